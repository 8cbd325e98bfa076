use herbrand_catalog::Impurity;
use herbrand_engine::{Models, Reason};
use herbrand_hir::{Effects, Goal, GoalKind, Obstacle, Position, Semantics};
use herbrand_settings::{Level, Profile};

use crate::{
    clause_context::ClauseContext,
    eval_context::SccContext,
    finding::{Anchor, Finding},
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "impure",
    summary: "A goal that has no logical reading.",
    explanation: "\
The cut, tests such as `var/1`, `assert/1` and its kin, lambdas, exceptions, input and output all
depend on how Prolog searches. So does the order of the list that `findall/3` gives, and so do
`once/1` and `->` where the condition has several answers. A predicate that uses them, and any that
calls it, has no least model. Its queries still run, by Prolog's strategy. The first such goal of a
predicate is reported.

An aggregate, or a condition that gives values, is reported only if it turns out to leave no model.
The profile `datalog` reports them all.",
    examples: Some((
        "max(X, Y, X) :- X >= Y, !.\nmax(_, Y, Y).\n",
        "max(X, Y, X) :- X >= Y.\nmax(X, Y, Y) :- X < Y.\n",
    )),
    levels: Levels::of_purity(Level::Information),
    checks: &[
        Check::Sentence(|cx| check(cx).into_iter().collect()),
        Check::Scc(|scc, _| when_evaluated(scc).into_iter().collect()),
    ],
};

fn check(cx: &ClauseContext<'_>) -> Option<Finding> {
    let body = cx.body().filter(|_| !cx.is_directive())?;
    let is_datalog = cx.settings.profile == Profile::Datalog;
    let obstacle = |goal: Goal<'_>| if is_datalog { goal.no_formula() } else { goal.obstacle() };
    let (goal, effect) = body.walk().find_map(|goal| match obstacle(goal)? {
        Obstacle::Impure(impurity) => Some((goal, impurity.describe())),
        Obstacle::Forbidden => Some((goal, "reaches outside the program")),
        Obstacle::Unavailable | Obstacle::Unread(_) => None,
    })?;
    let (place, cause) = match goal.kind {
        GoalKind::Cut => (goal, format!("The cut {effect}")),
        GoalKind::Lambda => (goal, format!("A lambda {effect}")),
        GoalKind::If { .. } => (goal.part(0), "This condition gives values".to_owned()),
        _ => (goal, format!("`{}` {effect}", goal.name()?)),
    };
    let outcome = match cx.predicate() {
        _ if goal.collects() => "this clause is outside Datalog".to_owned(),
        Some(predicate) => format!("`{predicate}` has no least model"),
        None => "this clause has no logical reading".to_owned(),
    };
    let proviso = if goal.position == Position::Inferred { " once that is run" } else { "" };
    let message = format!("{cause}, so {outcome}{proviso}.");
    Some(Finding { once_for: cx.predicate(), ..Finding::new(&RULE, cx.written(place), message) })
}

/// A goal that collects solutions, where evaluating it has shown that there is no model.
fn when_evaluated(scc: &SccContext<'_>) -> Option<Finding> {
    let view = &scc.eval.view;
    let summaries: Vec<_> = scc.members.values().map(|it| view.lowered(it)).collect();
    let collects = summaries.iter().any(|it| it.summary.effects.contains(Effects::COLLECTS));
    let is_reported = summaries.iter().any(|it| it.summary.no_model.is_some());
    if !collects || is_reported || view.settings().profile == Profile::Datalog {
        return None;
    }
    let model = scc.eval.model(scc.members.keys().next()?);
    let Reason::Impure(at, impurity) = model.status.reason()? else { return None };
    let clause = at.clause.as_ref()?;
    let body =
        summaries[scc.members.get_index_of(&clause.predicate)?].body(clause.index as usize)?;
    let goal = Some(body.goal(at.id?)).filter(|goal| goal.collects())?;
    let (place, cause) = match impurity {
        Impurity::Cut => (goal.part(0), "Only the first answer of this goal is used".to_owned()),
        Impurity::RecursiveAggregate => {
            (goal, format!("`{}` {}", goal.name()?, impurity.describe()))
        }
        _ => return None,
    };
    let message = format!("{cause}, so `{}` has no least model.", clause.predicate);
    Some(Finding::new(&RULE, Anchor::Goal(place.reference(Some(clause.clone()))), message))
}

#[cfg(test)]
mod tests {
    use herbrand_settings::Profile;

    use crate::fixture::{check, check_in};

    #[test]
    fn the_first_impure_goal_of_each_predicate() {
        check(
            "impure",
            "
first(X) :- n(X), !, write(X).
%                 ^ information: so `first/1` has no least model
first(X) :- write(X).
show(L) :- maplist(writeln, L), !.
%                  ^^^^^^^ information: `writeln/1` does input or output
word --> [a], { var(_) }.
%               ^^^^^^ information: `word/2`
caller(X) :- first(X).
:- write(hello).
",
        );
    }

    #[test]
    fn a_goal_that_collects_is_reported_only_if_it_leaves_no_model() {
        check(
            "impure",
            "
n(1). n(2).
total(T) :- aggregate_all(sum(N), n(N), T).
large(L) :- ( n(N), N > 1 -> L = N ; L = none ).
some(S) :- ( n(N) -> S = N ; S = none ).
%            ^^^^ information: Only the first answer
own(C) :- aggregate_all(count, own(_), C).
%         ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ information: depends on it
all(L) :- findall(N, n(N), L).
%         ^^^^^^^^^^^^^^^^^^^ information: collects
",
        );
    }

    #[test]
    fn the_profiles() {
        let counting =
            "p(L) :- setof(X, q(X), L).\n%       ^^^^^^^^^^^^^^^^^ error: outside Datalog\n";
        check_in(Profile::Datalog, "impure", counting);
        check_in(Profile::Prolog, "impure", "p :- !.\n");
        check_in(Profile::Datalog, "impure", "p :- !.\n%    ^ error: cut\n");
    }
}
