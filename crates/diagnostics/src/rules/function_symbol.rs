use herbrand_logic::{MetaArgument, Statement, conjuncts, disjuncts};
use herbrand_settings::Level;
use herbrand_syntax::Located;

use crate::{
    finding::Finding,
    rule::{Check, Levels, Rule},
    site::Site,
};

pub(crate) static RULE: Rule = Rule {
    code: "function-symbol",
    summary: "An argument that is a compound term or a list.",
    explanation: "\
In Datalog every argument is a constant or a variable, which keeps the least model finite. The
expressions of `is` and of comparisons do not count. The first compound argument of a clause is
reported.",
    examples: Some(("born(ann, date(1990, 5, 17)).\n", "born(ann, 1990, 5, 17).\n")),
    levels: Levels { pure: Level::Off, datalog: Level::Error, prolog: Level::Off },
    checks: &[Check::Sentence(|site| check(site).into_iter().collect())],
};

fn check(site: &Site<'_>) -> Option<Finding> {
    if site.is_directive() || matches!(site.statement, Statement::Invalid(_)) {
        return None;
    }
    if site.is_grammar_rule() {
        let message = "A grammar rule works on lists, which Datalog does not have.";
        return Some(Finding::new(&RULE, site.root.span().name, message));
    }
    let heads = disjuncts(site.head?).into_iter().flat_map(conjuncts);
    let calls = site.calls().filter(|(call, _)| site.is_plain && call.expressions().is_empty());
    let data = calls.flat_map(|(call, callee)| {
        let is_goal = move |index| {
            call.builtin().is_some() && callee.meta_argument(index) == MetaArgument::Closure(0)
        };
        site.arguments(call).enumerate().filter(move |(index, _)| !is_goal(*index)).map(|it| it.1)
    });
    let mut arguments = heads.flat_map(Located::args).chain(data);
    let compound = arguments.find(|argument| argument.term.is_compound())?;
    let message = format!(
        "{} is a {}, but in Datalog an argument is a constant or a variable.",
        site.quote(compound),
        if compound.term.is("[|]", 2) { "list" } else { "compound term" }
    );
    Some(Finding::new(&RULE, compound, message))
}

#[cfg(test)]
mod tests {
    use herbrand_settings::Profile;

    use crate::fixture::{check, check_in};

    #[test]
    fn compound_arguments_but_not_arithmetic() {
        check_in(
            Profile::Datalog,
            "function-symbol",
            r"
:- dynamic n/1.
n(s(0)).
% ^^^^ error: compound term
p(X) :- n(X), \+ n([X]).
%                  ^^^ error: list
q(Y) :- n(X), Y is X + 1, Y > X * 2.
",
        );
    }

    #[test]
    fn it_is_off_by_default() {
        check("function-symbol", "n(s(0)).\n");
    }
}
