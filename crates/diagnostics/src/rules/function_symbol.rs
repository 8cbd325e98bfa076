use herbrand_logic::{MetaArgument, Statement, conjuncts, disjuncts};
use herbrand_settings::Level;
use herbrand_syntax::Located;

use crate::{
    clause_context::ClauseContext,
    finding::Finding,
    rule::{Check, Levels, Rule},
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
    checks: &[Check::Sentence(|cx| check(cx).into_iter().collect())],
};

fn check(cx: &ClauseContext<'_>) -> Option<Finding> {
    if cx.is_directive() || matches!(cx.statement, Statement::Invalid(_)) {
        return None;
    }
    if cx.is_grammar_rule() {
        let message = "A grammar rule works on lists, which Datalog does not have.";
        return Some(Finding::new(&RULE, cx.root.span().name, message));
    }
    let heads = disjuncts(cx.head?).into_iter().flat_map(conjuncts);
    let calls = cx.calls().filter(|(call, _)| cx.is_plain && call.expressions().is_empty());
    let data = calls.flat_map(|(call, callee)| {
        let is_goal = move |index| {
            call.builtin().is_some() && callee.meta_argument(index) == MetaArgument::Closure(0)
        };
        cx.arguments(call).enumerate().filter(move |(index, _)| !is_goal(*index)).map(|it| it.1)
    });
    let mut arguments = heads.flat_map(Located::args).chain(data);
    let compound = arguments.find(|argument| argument.term.is_compound())?;
    let message = format!(
        "{} is a {}, but in Datalog an argument is a constant or a variable.",
        cx.quote(compound),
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
