use herbrand_analysis::declaration::{Declaration, Fault, Refutation};
use herbrand_hir::defined;
use herbrand_logic::PredicateId;
use herbrand_settings::Level;

use crate::{
    eval_context::{BlockContext, EvalContext},
    finding::Finding,
    rule::{Check, Levels, Rule},
    usage::is_rewritten,
};

pub(crate) static RULE: Rule = Rule {
    code: "declaration-mismatch",
    summary: "A PlDoc line whose mode, type or determinism a query refutes.",
    explanation: "\
A line such as `%! last(+List:list, -Item) is det.` is checked if it is there, and never required. It
is reported only with a witness: a query that the line allows, and that raises an instantiation
error, gives an answer of another type, or has more or fewer answers than the line says. A loop
refutes `det` and `semidet`, not `multi` or `nondet`.

An input without a type is taken to have the one that is [inferred](analysis.md#types) for it. An
input whose type Herbrand does not know, or a closure, leaves the line unchecked.",
    examples: Some((
        "%! first(+List:list, -Item) is det.\nfirst([Item|_], Item).\n",
        "%! first(+List:list, -Item) is semidet.\nfirst([Item|_], Item).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Block(check)],
};

fn check(cx: &BlockContext<'_>) -> Vec<Finding> {
    let (eval, scope) = (&cx.eval, cx.block.scope(cx.eval.view.db));
    let findings = cx.block.pldoc_heads(eval.view.db).into_iter().filter_map(|(range, text)| {
        let declaration = Declaration::parse(&text)?;
        let id =
            PredicateId::new(scope.module.clone(), declaration.name, declaration.parameters.len());
        let predicate = defined(&eval.view, &id).filter(|it| !is_rewritten(eval.view, &it.id))?;
        let refutation = eval.analyse(|analysis| declaration.refute(analysis, &predicate))?;
        let Refutation { witness, .. } = &refutation;
        let mut finding = Finding::new(&RULE, range, message(eval, &declaration, &refutation));
        finding.witness =
            Some(eval.printer().named(&witness.variables).spaced().print(&witness.goal));
        Some(finding)
    });
    findings.collect()
}

fn message(
    eval: &EvalContext<'_>,
    declaration: &Declaration<'_>,
    refutation: &Refutation,
) -> String {
    let witness = eval.quote(&refutation.witness.goal, &refutation.witness.variables);
    let declared = declaration.determinism.map(|it| it.to_string()).unwrap_or_default();
    let typed = |position: usize| {
        let parameter = &declaration.parameters[position];
        format!("`{}` is declared as `{}`", parameter.name, parameter.type_name)
    };
    match &refutation.fault {
        Fault::InstantiationError => format!(
            "This mode does not work: {witness} raises an instantiation error. Mark what must be given with `+`."
        ),
        Fault::Loops => format!("This is declared `{declared}`, but Prolog loops on {witness}."),
        Fault::SeveralAnswers => {
            format!("This is declared `{declared}`, but {witness} has more than one answer.")
        }
        Fault::NoAnswer => format!("This is declared `{declared}`, but {witness} fails."),
        Fault::WrongOutput(position, value) => {
            format!(
                "{}, but {witness} gives it the value {}.",
                typed(*position),
                eval.quote(value, &[])
            )
        }
        Fault::WrongInput(position, actual) => {
            format!("{}, but it must be `{actual}`, so {witness} cannot succeed.", typed(*position))
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn each_kind_of_claim_is_refuted_with_a_witness() {
        check(
            "declaration-mismatch",
            r"
%! even(-N) is semidet.
%  ^^^^^^^^^^^^^^^^^^^^ warning: Prolog loops on `even(X)`
even(s(s(N))) :- even(N).
even(0).
%! pick(-Item, +List) is semidet.
%  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: more than one answer
pick(X, [X|_]).
pick(X, [_|T]) :- pick(X, T).
%! first(+List:list, -Item) is det.
%  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: `first([], X)` fails
first([X|_], X).
%% double(-X, +Y:integer)
%  ^^^^^^^^^^^^^^^^^^^^^^ warning: instantiation error
double(X, Y) :- Y is 2 * X.
%! half(+X:integer, -Y:integer) is det.
%  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: the value `0.5`
half(X, Y) :- Y is X / 2.
%! head(+X:atom, -Y) is semidet.
%  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: `X` is declared as `atom`
head([X|_], X).
",
        );
    }

    #[test]
    fn what_is_true_or_not_understood_is_left_alone() {
        check(
            "declaration-mismatch",
            r"
%! size(+List, -N:nonneg) is det.
size([], 0).
size([_|T], N) :- size(T, M), N is M + 1.
%! nat(-N) is multi.
nat(0).
nat(s(N)) :- nat(N).
%! only(+Set:singleton, -Item) is det.
only([X], X).
%! inverse(+N:positive_integer, -R:number) is det.
inverse(N, R) :- N > 0, R is 1 / N.
%! next(?N, ?M) is det.
next(N, M) :- succ(N, M).
%! key(+Pair, -Key) is det.
key(Pair, Key) :- Pair =.. [-, Key, _].
%! twice(:Goal) is det.
twice(G) :- G, G.
",
        );
    }
}
