use herbrand_catalog::{Impurity, Meaning};
use herbrand_engine::Callee;
use herbrand_settings::Level;

use crate::{
    body::Form,
    finding::Finding,
    rule::{Check, Levels, Rule},
    site::Site,
};

pub(crate) static RULE: Rule = Rule {
    code: "impure",
    summary: "A goal that has no logical reading.",
    explanation: "\
The cut, tests such as `var/1`, `assert/1` and its kin, `findall/3` and its kin, exceptions, input
and output all depend on how Prolog searches. A predicate that uses them, and any that calls it, has
no least model. Its queries still run, by Prolog's strategy. The first such goal of a clause is
reported.",
    examples: Some((
        "max(X, Y, X) :- X >= Y, !.\nmax(_, Y, Y).\n",
        "max(X, Y, X) :- X >= Y.\nmax(X, Y, Y) :- X < Y.\n",
    )),
    levels: Levels::of_purity(Level::Information),
    checks: &[Check::Sentence(|site| check(site).into_iter().collect())],
};

fn check(site: &Site<'_>) -> Option<Finding> {
    let body = site.body.as_ref().filter(|_| !site.is_directive())?;
    let cut = body.walk().find(|it| matches!(it.form, Form::Cut));
    let cut = cut.map(|cut| (cut.goal, "The cut".to_owned(), Impurity::Cut.describe()));
    let call = site.calls.iter().find_map(|call| {
        let Callee::Builtin(builtin) = call.callee else { return None };
        let effect = match builtin.meaning {
            Meaning::Impure(impurity) => impurity.describe(),
            Meaning::Forbidden => "reaches outside the program",
            _ => return None,
        };
        Some((call.goal, format!("`{}`", call.id), effect))
    });
    let (goal, name, effect) = cut.into_iter().chain(call).min_by_key(|it| it.0.range().start())?;
    let outcome = match site.predicate() {
        Some(predicate) => format!("`{predicate}` has no least model"),
        None => "this clause has no logical reading".to_owned(),
    };
    Some(Finding::new(&RULE, goal, format!("{name} {effect}, so {outcome}.")))
}

#[cfg(test)]
mod tests {
    use herbrand_settings::Profile;

    use crate::fixture::{check, check_in};

    #[test]
    fn the_first_impure_goal_of_each_clause() {
        check(
            "impure",
            "
first(X) :- n(X), !, write(X).
%                 ^ information: so `first/1` has no least model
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
