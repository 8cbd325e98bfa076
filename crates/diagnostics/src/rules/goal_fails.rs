use herbrand_db::WrittenQuery;
use herbrand_engine::{Answers, Caveats, Ending};
use herbrand_logic::{Query, Term, conjuncts};
use herbrand_settings::Level;

use crate::{
    eval_context::{BlockContext, Effort},
    finding::Finding,
    rule::{Check, Levels, Rule},
    rules::unchecked,
};

pub(crate) static RULE: Rule = Rule {
    code: "goal-fails",
    summary: "A directive `:- Goal.` that has no answer.",
    explanation: "\
Prolog runs a directive while it loads the file, and expects it to succeed, so directives serve as
tests. It sees the clauses above it, and what earlier directives have asserted.
This is reported only for a goal that has no side effect, and only when it raises an error or
is proved to have no answer. A question `?- Goal.` may well have none.
To state that something must not hold, write the constraint `false :- Goal.`",
    examples: Some((
        "parent(ann, bob).\n:- parent(bob, ann).\n",
        "parent(ann, bob).\n:- parent(ann, bob).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Block(check)],
};

fn check(cx: &BlockContext<'_>) -> Vec<Finding> {
    let queries = cx.block.queries(cx.eval.view.db).iter();
    let directives = queries.filter(|query| unchecked::is_assertion(&cx.eval, query));
    directives.filter_map(|directive| finding(cx, directive)).collect()
}

fn finding<'db>(
    BlockContext { eval, block }: &BlockContext<'db>,
    directive: &WrittenQuery,
) -> Option<Finding> {
    let query = &directive.query;
    // The state before a directive is known, so it does not matter which predicates are dynamic.
    let before = eval.view.seen_by(*block, directive);
    // It is Prolog that runs a directive. The logic decides where that search does not end in time.
    let is_conclusive = |it: &Answers| {
        !it.answers.is_empty() || matches!(it.ending, Ending::Complete | Ending::Error(_))
    };
    let answers = eval.run_prolog(before, query, Effort::Medium).filter(is_conclusive);
    let answers = answers.or_else(|| eval.decide(before, query));
    if answers.as_ref().is_some_and(|it| !it.answers.is_empty()) {
        return None;
    }
    if let Some(Answers { ending: Ending::Error(ball), .. }) = &answers {
        let formal = ball.args().first().filter(|_| ball.is("error", 2)).unwrap_or(ball);
        let message = format!("This directive raises the error {}.", eval.quote(formal, &[]));
        return Some(Finding::new(&RULE, directive.goal(), message));
    }
    if let Some(cause) = unchecked::cause(eval, query, answers.as_ref()) {
        return Some(unchecked::finding(directive.goal().range(), unchecked::DIRECTIVE, &cause));
    }
    if !answers.is_some_and(|it| is_refutation(&it)) {
        return None;
    }
    let holds_later = before.is_partly_loaded()
        && eval.answers(query, 1, Effort::Medium).is_some_and(|it| !it.answers.is_empty());
    let message = format!(
        "This directive fails: {} has no answer{}.",
        eval.quote(&query.goal, &query.variables),
        if holds_later {
            " yet. It has one when loading is over, so move it down, or into `initialization/1`"
        } else {
            ""
        }
    );
    let finding = Finding::new(&RULE, directive.goal(), message);
    let goals = conjuncts(directive.goal());
    let fails_by = |count: &usize| {
        let goal = Term::conjunction(goals[..*count].iter().map(|goal| goal.term.clone()));
        eval.answers_in(before, &Query { goal, ..query.clone() }, Effort::Low)
            .is_some_and(|it| is_refutation(&it))
    };
    Some(match (1..goals.len().min(16)).find(fails_by) {
        Some(count) => finding.related(goals[count - 1], "no answer gets past this goal"),
        None => finding,
    })
}

fn is_refutation(answers: &Answers) -> bool {
    answers.ending == Ending::Complete
        && answers.answers.is_empty()
        && answers.undefined.is_empty()
        && !answers.caveats.intersects(Caveats::OCCURS_CHECK | Caveats::NO_SOLUTION)
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_all};

    #[test]
    fn directives_but_not_questions() {
        check_all(
            "
p(a).
:- p(a).
:- p(X), X = b.
%  ^^^^^^^^^^^ warning: `p(X), X = b` has no answer
:- member(c, [a, b]).
%  ^^^^^^^^^^^^^^^^^ warning: has no answer
?- p(b).
% ?- p(b).
:- absent.
%  ^^^^^^ warning: not defined
",
        );
    }

    #[test]
    fn not_for_impure_goals() {
        check("goal-fails", "p(a).\n:- p(X), write(X), nl, fail.\n");
    }

    #[test]
    fn a_directive_sees_the_state_before_it() {
        check(
            "goal-fails",
            r"
:- dynamic q/1.
p(a).
:- q(a).
%  ^^^^ warning: has no answer yet
:- \+ p(b), \+ q(_).
:- assertz(q(a)).
:- q(a).
:- initialization(p(b)).
p(b).
",
        );
    }
}
