use herbrand_analysis::{
    Type, is_open,
    types::{Calls, Clash, Kinds, Typing, clash, operands},
};
use herbrand_hir::{Body, Goal, GoalKind, Semantics};
use herbrand_logic::{ClauseRef, Predicate, Symbol, Term};
use herbrand_settings::Level;

use crate::{
    effects,
    eval_context::{Effort, EvalContext, SccContext, open_query},
    finding::{Anchor, Finding},
    rule::{Check, Levels, Rule},
    rules::never_holds,
    usage::is_rewritten,
};

pub(crate) static RULE: Rule = Rule {
    code: "type-clash",
    summary: "A goal that must fail or raise an error, as an argument is of the wrong kind.",
    explanation: "\
The kinds are numbers, atoms, strings, lists and each other functor. The [inferred
types](analysis.md#types) say what an argument can be when the goal runs, and what it must be for the
goal to succeed. It is also reported if arithmetic meets a column of numbers that has an atom such as
`'20'` among them.

One constant against another is no clash. Nor is anything reported in a negation or a condition, for
a call of a dynamic, undefined or empty predicate or one that throws, or in a clause that has `never-holds`.",
    examples: Some((
        "age(ann, 31).\nage(bob, '20').\nadult(X) :- age(X, Age), Age >= 18.\n",
        "age(ann, 31).\nage(bob, 20).\nadult(X) :- age(X, Age), Age >= 18.\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Scc(check)],
};

/// The rule that is being checked.
struct Case<'a, 'db> {
    eval: &'a EvalContext<'db>,
    predicate: &'a Predicate,
    clause: ClauseRef,
    body: &'a Body,
    /// An earlier clause may keep some calls from reaching this one.
    follows_cut: bool,
}

fn check(scc: &SccContext<'_>, earlier: &[Finding]) -> Vec<Finding> {
    let refuted = earlier.iter().filter(|finding| finding.code == never_holds::RULE.code);
    let refuted: Vec<_> = refuted.filter_map(|finding| clause_of(&finding.anchor)).collect();
    let (eval, mut findings) = (&scc.eval, Vec::new());
    for predicate in
        scc.members.values().filter(|it| !is_open(it) && !is_rewritten(eval.view, &it.id))
    {
        let mut follows_cut = false;
        for (index, body) in eval.lowered(predicate).bodies() {
            let case =
                Case { eval, predicate, clause: predicate.id.clause(index), body, follows_cut };
            if !refuted.contains(&&case.clause) {
                findings.extend(case.first_clash());
            }
            follows_cut |= body.root().has_cut();
        }
    }
    findings
}

impl Case<'_, '_> {
    fn first_clash(&self) -> Option<Finding> {
        self.eval.analyse(|analysis| {
            let typings = Calls::new(analysis).typings(&[], &[], self.body).ok()?;
            let is_entered =
                |goal: Goal<'_>| goal.kind != GoalKind::Call || goal.builtin_name() == "once";
            let mut goals = self.body.root().walk_where(is_entered);
            goals.find_map(|goal| {
                let typing = typings
                    .before(goal.id)
                    .filter(|_| goal.kind == GoalKind::Call && !goal.is_negative)?;
                match clash(analysis, goal, typing).ok()? {
                    Some(clash) => Some(self.finding(goal, &clash)),
                    None => self.mixed_column(goal, typing),
                }
            })
        })
    }

    fn finding(
        &self,
        goal: Goal<'_>,
        Clash { position, term, found, expected }: &Clash<'_>,
    ) -> Finding {
        let (is, must_be) = match (in_words(found), in_words(expected)) {
            (Some(found), Some(expected)) if found != expected => {
                (found.to_owned(), expected.to_owned())
            }
            (own, other) => {
                let spell = |words: Option<&str>, it: &Type| {
                    words
                        .filter(|_| own != other)
                        .map_or_else(|| format!("of the type `{it}`"), str::to_owned)
                };
                (spell(own, found), spell(other, expected))
            }
        };
        let (fate, demand) = match goal.name() {
            _ if goal.expressions().contains(position) => {
                ("raises a type error", "arithmetic needs a number".to_owned())
            }
            _ if goal.builtin_name() == "=" => {
                ("fails", format!("{} is {must_be}", self.quote(&goal.args()[0])))
            }
            name => {
                let name = name.map(|it| it.to_string()).unwrap_or_default();
                (
                    "cannot succeed",
                    format!("argument {} of `{name}` must be {must_be}", position + 1),
                )
            }
        };
        let message = format!(
            "{} {fate}: {} is {is}, and {demand}.",
            self.quote(&goal.shown()),
            self.quote(term)
        );
        let mut finding = Finding::new(&RULE, self.anchor(goal), message);
        let callee = goal
            .predicate()
            .map(|it| (Anchor::Head(it.id.clause(0)), format!("`{}` is defined here", it.id)));
        finding.related.extend(callee);
        finding
    }

    /// Arithmetic on a variable whose values are mostly numbers, with an instance where it is not.
    fn mixed_column(&self, goal: Goal<'_>, typing: &Typing) -> Option<Finding> {
        let evaluated = goal.args()[goal.expressions()].iter().flat_map(operands);
        let mut mixed = evaluated.filter(|operand| {
            let own = typing.of(operand);
            let kinds = own.possible_kinds();
            kinds.intersects(Kinds::NUMBER)
                && kinds.intersects(Kinds::PLAIN_ATOM | Kinds::STRING)
                && !own.kinds().contains(Kinds::EVALUABLE)
        });
        let variable = mixed.next().filter(|_| !self.follows_cut)?;
        let conjuncts: Vec<_> = self.body.root().conjuncts().collect();
        let before = &conjuncts[..conjuncts.iter().position(|it| it.id == goal.id)?];
        let source = before.iter().find(|it| it.term().has_inside(variable))?;
        let effects = effects::of_goals(self.eval.view, before.iter().copied());
        let module = Some(&self.predicate.id.module).filter(|_| effects.is_settled())?;
        let template = Term::compound("-", [variable.clone(), source.term().clone()]);
        let (kind, instance) = [("atom", "an atom"), ("string", "a string")].into_iter().find_map(
            |(test, kind)| {
                let goals = before.iter().map(|it| it.term_in(module));
                let goal =
                    Term::conjunction(goals.chain([Term::compound(test, [variable.clone()])]));
                let query = open_query(module, goal, self.body.variable_bound() as usize);
                let mut found = self
                    .eval
                    .instances(&template, &query, 4, Effort::for_effects(effects))
                    .into_iter();
                Some((kind, found.find(|it| is_unevaluable(&it.args()[0]))?))
            },
        )?;
        let [value, fact] = [0, 1].map(|at| self.eval.quote(&instance.args()[at], &[]));
        let message = format!(
            "{} raises a type error where {} is {value}, which is {kind} and no number, as in {fact}.",
            self.quote(goal.term()),
            self.quote(variable)
        );
        let mut finding = Finding::new(&RULE, self.anchor(goal), message);
        finding.witness = Some(self.eval.printer().spaced().up_to(400).print(&instance.args()[1]));
        let row = source.predicate().and_then(|table| {
            let index = table.clauses.iter().position(|it| *it.head() == instance.args()[1])?;
            Some((Anchor::Head(table.id.clause(index)), format!("{value} is written here")))
        });
        finding.related.extend(row);
        Some(finding)
    }

    fn anchor(&self, goal: Goal<'_>) -> Anchor {
        Anchor::Goal(goal.reference(Some(self.clause.clone())))
    }

    fn quote(&self, term: &Term) -> String {
        let own: &[Symbol] = self.predicate.clauses[self.clause.index as usize].variables();
        self.eval.quote(term, &self.body.variable_names(own))
    }
}

/// Arithmetic takes a string of one character for its code.
fn is_unevaluable(value: &Term) -> bool {
    match value {
        Term::String(text) => text.chars().count() != 1,
        _ => Kinds::of(value) == Kinds::PLAIN_ATOM,
    }
}

fn in_words(own: &Type) -> Option<&'static str> {
    let kinds = [
        (Kinds::NUMBER, "a number"),
        (Kinds::ATOM, "an atom"),
        (Kinds::STRING, "a string"),
        (Kinds::NIL | Kinds::CONS, "a list"),
    ];
    let plain = kinds.into_iter().find(|(kinds, _)| own.is_within(*kinds)).map(|it| it.1);
    let is_evaluable = own.kinds().contains(Kinds::EVALUABLE) && own.is_subset(&Type::evaluable());
    plain.or(is_evaluable.then_some("a number or an arithmetic expression"))
}

fn clause_of(anchor: &Anchor) -> Option<&ClauseRef> {
    match anchor {
        Anchor::Text(_) | Anchor::Elsewhere(_) => None,
        Anchor::Clause(clause) | Anchor::Head(clause) | Anchor::Name(clause) => Some(clause),
        Anchor::Goal(goal) | Anchor::Argument(goal, _) => goal.clause.as_ref(),
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn a_clash_of_kinds() {
        check(
            "type-clash",
            r"
double(X, Y) :- Y is 2 * X.
size([], 0).
size([_|T], N) :- size(T, M), N is M + 1.
area(square(S), A) :- A is S * S.
a(L, D) :- L = [_, _|_], double(L, D), !.
%                        ^^^^^^^^^^^^ warning: `L` is a list, and argument 1 of `double/2`
b(L, M) :- size(L, N), size(N, M), !.
%                      ^^^^^^^^^^ warning: `N` is a number
c(A) :- area(circle(2), A), !.
%       ^^^^^^^^^^^^^^^^^^ warning: `square(evaluable)`
d(S) :- sum_list([one, two], S), !.
%       ^^^^^^^^^^^^^^^^^^^^^^^ warning: `list(one | two)`
e(N) :- N is n + 1, !.
%       ^^^^^^^^^^ warning: raises a type error
",
        );
    }

    #[test]
    fn a_column_with_an_atom_among_its_numbers() {
        check(
            "type-clash",
            r"
age(ann, 31). age(bob, '20'). young(ann).
adult(X) :- age(X, A), A >= 18.
%                      ^^^^^^^ warning: as in `age(bob, '20')`
guarded(X) :- age(X, A), number(A), A >= 18.
joined(X) :- young(X), age(X, A), A >= 18.
",
        );
    }

    #[test]
    fn what_is_left_alone() {
        check(
            "type-clash",
            r"
:- dynamic stored/1.
stored(1).
colour(red).
first([X|_], X).
none(X) :- none(X).
a :- colour(blue), !.
b(X) :- first([], X), !.
c :- \+ colour(1), ( colour([]) -> true ; true ), !.
d :- stored([]), missing([]), none(1), !.
e :- colour(1).
f(Y) :- X = 1 + 2, Y is X * pi, !.
:- meta_predicate with(:).
with(_:_).
h :- with([]), !.
g :- catch(atom_length(f(x), []), _, true).
",
        );
    }
}
