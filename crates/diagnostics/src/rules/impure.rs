use herbrand_hir::{GoalKind, Obstacle, Position};
use herbrand_settings::Level;

use crate::{
    clause_context::ClauseContext,
    finding::Finding,
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "impure",
    summary: "A goal that has no logical reading.",
    explanation: "\
The cut, tests such as `var/1`, `assert/1` and its kin, `findall/3` and its kin, exceptions, input
and output all depend on how Prolog searches. So do a lambda, and an if-then-else that takes a value
from the first answer of its condition. A predicate that uses them, and any that calls it, has no
least model. Its queries still run, by Prolog's strategy. The first such goal of a predicate is
reported.",
    examples: Some((
        "max(X, Y, X) :- X >= Y, !.\nmax(_, Y, Y).\n",
        "max(X, Y, X) :- X >= Y.\nmax(X, Y, Y) :- X < Y.\n",
    )),
    levels: Levels::of_purity(Level::Information),
    checks: &[Check::Sentence(|cx| check(cx).into_iter().collect())],
};

fn check(cx: &ClauseContext<'_>) -> Option<Finding> {
    let body = cx.body().filter(|_| !cx.is_directive())?;
    let (goal, effect) = body.walk().find_map(|goal| match goal.obstacle()? {
        Obstacle::Impure(impurity) => Some((goal, impurity.describe())),
        Obstacle::Forbidden => Some((goal, "reaches outside the program")),
        Obstacle::Unavailable | Obstacle::Unread(_) => None,
    })?;
    let (place, cause) = match goal.kind {
        GoalKind::Cut => (goal, format!("The cut {effect}")),
        GoalKind::Lambda => (goal, format!("A lambda {effect}")),
        GoalKind::If { .. } => {
            (goal.part(0), "Only the first answer of this condition is used".to_owned())
        }
        _ => (goal, format!("`{}` {effect}", goal.name()?)),
    };
    let outcome = match cx.predicate() {
        Some(predicate) => format!("`{predicate}` has no least model"),
        None => "this clause has no logical reading".to_owned(),
    };
    let proviso = if goal.position == Position::Inferred { " once that is run" } else { "" };
    let message = format!("{cause}, so {outcome}{proviso}.");
    Some(Finding { once_for: cx.predicate(), ..Finding::new(&RULE, cx.written(place), message) })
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
    fn the_profiles() {
        check_in(Profile::Prolog, "impure", "p :- !.\n");
        check_in(Profile::Datalog, "impure", "p :- !.\n%    ^ error: cut\n");
    }
}
