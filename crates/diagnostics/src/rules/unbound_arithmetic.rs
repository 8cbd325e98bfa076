use herbrand_analysis::{Context, unbound::Unevaluable};
use herbrand_hir::{Goal, GoalKind};
use herbrand_settings::Level;
use herbrand_syntax::Located;

use crate::{
    clause_context::ClauseContext,
    finding::{Anchor, Finding},
    modes::follow,
    reorder::move_after,
    rule::{Check, Levels, Rule},
    rules::singleton,
};

pub(crate) static RULE: Rule = Rule {
    code: "unbound-arithmetic",
    summary: "Arithmetic on a variable that cannot have a value yet.",
    explanation: "\
Prolog runs goals from left to right, and `is` and the comparisons need numbers at once: otherwise
they raise an instantiation error. A variable is reported if it is neither in the head nor in an
earlier goal that could bind it.

It sees through calls. A call is reported if it is given an unbound variable and cannot succeed
without evaluating that, and a predicate that leaves an argument alone does not bind it.",
    examples: Some((
        "size([], 0).\nsize([_|T], N) :- N is M + 1, size(T, M).\n",
        "size([], 0).\nsize([_|T], N) :- size(T, M), N is M + 1.\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(|cx| check(cx, None)), Check::Calls(check_through_calls)],
};

/// Prolog stops at the first such goal, so the clause gets one finding.
fn check(cx: &ClauseContext<'_>, analysis: Option<&Context<'_>>) -> Vec<Finding> {
    let culprit = follow(cx, analysis, |_, _| {});
    let culprit = culprit.filter(|it| !singleton::misspelt(cx).contains(&it.variable));
    culprit.map(|culprit| finding(cx, culprit)).into_iter().collect()
}

fn check_through_calls(cx: &ClauseContext<'_>, analysis: &Context<'_>) -> Vec<Finding> {
    let is_reported = follow(cx, None, |_, _| {}).is_some();
    if is_reported { Vec::new() } else { check(cx, Some(analysis)) }
}

fn finding(
    cx: &ClauseContext<'_>,
    Unevaluable { goal, variable, within }: Unevaluable<'_>,
) -> Finding {
    let name = cx.name(variable);
    let arguments = cx.arguments(goal).skip(goal.expressions().start);
    let operand =
        arguments.flat_map(Located::subterms).find(|it| it.term.as_var() == Some(variable));
    let needs = within.as_ref().and_then(|it| it.clause.as_ref());
    let needs = needs.map(|it| format!(", and the arithmetic in `{}` needs one", it.predicate));
    let problem = format!(
        "`{name}` has no value when {} runs{}, so Prolog raises an instantiation error.",
        cx.quote(cx.written(goal)),
        needs.unwrap_or_default()
    );
    let report = |advice: &str| {
        let place = operand.unwrap_or(cx.written(goal));
        let mut finding = Finding::new(&RULE, place, format!("{problem} {advice}"));
        finding
            .related
            .extend(within.clone().map(|it| (Anchor::Goal(it), "it is evaluated here".to_owned())));
        finding
    };
    let binds = |other: &Goal<'_>| {
        let bound = if other.builtin_name() == "is" { &other.args()[0] } else { other.term() };
        other.id > goal.id
            && matches!(other.kind, GoalKind::Call | GoalKind::Aggregate { .. })
            && !other.is_comparison()
            && bound.occurrences().any(|it| it == variable)
    };
    let mut later = goal.body.root().walk_where(|it| !matches!(it.kind, GoalKind::Not(_)));
    let Some(binder) = later.find(binds) else {
        return report("Give it a value first.");
    };
    report(&format!("Move this goal after {}.", cx.quote(cx.written(binder))))
        .related(cx.written(binder), format!("`{name}` gets its value only here"))
        .fixes(move_after(cx, goal, binder))
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_fix};

    #[test]
    fn only_what_is_certainly_unbound() {
        check(
            "unbound-arithmetic",
            r"
a(N) :- N is M + 1, n(M).
%            ^ warning: Move this goal after `n(M)`
b :- N is N + 1, N > 0.
%         ^ warning: Give it a value first
c :- \+ n(X), X > 0.
%             ^ warning: `X`
d(S) :- findall(X, n(X), _), S is X.
%                                 ^ warning: `X`
e(L) :- findall(X, ( X > 1, n(X) ), L).
%                    ^ warning: `X`
f --> { X > 1 }, [X].
%       ^ warning: `X`
square(X, Y) :- Y is X * X.
g :- ( n(X) ; true ), X > 0.
h :- freeze(X, X > 0), n(X).
i(L) :- maplist([X]>>(X > 0), L).
j :- forall(n(X), X > 0).
",
        );
    }

    #[test]
    fn through_calls() {
        check(
            "unbound-arithmetic",
            r"
double(X, Y) :- Y is 2 * X.
twice(X, Z) :- double(X, Y), double(Y, Z).
larger(X, Y, X) :- X >= Y, !.
larger(_, Y, Y).
skip(_).
either(X) :- var(X), !.
either(X) :- X > 0.
count(0).
count(N) :- N > 0.
a(Y) :- twice(X, Y), X = 3.
%             ^ warning: the arithmetic in `double/2` needs one
given(M) :- larger(_, 3, M).
b :- larger(_, 3, _).
%           ^ warning: `larger/3`
c(Y) :- skip(X), Y is X + 1.
%                     ^ warning: Give it a value first
d :- either(_), count(_).
e(X, Y) :- double(X, Y).
f :- catch(double(_, _), _, true).
",
        );
    }

    #[test]
    fn the_goal_moves_after_its_input() {
        check_fix(
            "unbound-arithmetic",
            "p(N) :-\n    N is M + 1,\n    nl,\n    n(M).\n",
            "p(N) :-\n    nl,\n    n(M),\n    N is M + 1.\n",
        );
    }
}
