use herbrand_db::{QueryOrigin, WrittenQuery};
use herbrand_engine::Ending;
use herbrand_hir::{Effects, Reach};
use herbrand_logic::{Query, Term, conjuncts};
use herbrand_settings::Level;

use crate::{
    effects,
    finding::Finding,
    rule::{Check, Levels, Rule},
    study::{Effort, Passage},
};

pub(crate) static RULE: Rule = Rule {
    code: "goal-fails",
    summary: "A directive `:- Goal.` that has no answer.",
    explanation: "\
Prolog runs a directive while it loads the file, and expects it to succeed, so directives serve as
tests. It sees the clauses above it, and what earlier directives have asserted.
This is reported only for a pure goal, and only when it is proved that there is no answer. A
question `?- Goal.` may well have none. To state that something must not hold, write the constraint
`false :- Goal.`",
    examples: Some((
        "parent(ann, bob).\n:- parent(bob, ann).\n",
        "parent(ann, bob).\n:- parent(ann, bob).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Passage(check)],
};

fn check(passage: &Passage<'_>) -> Vec<Finding> {
    let queries = passage.block.queries(passage.study.view.db).iter();
    let directives = queries
        .filter(|it| matches!(it.origin, QueryOrigin::Directive | QueryOrigin::Initialization));
    directives.filter_map(|directive| finding(passage, directive)).collect()
}

fn finding<'db>(
    Passage { study, block }: &Passage<'db>,
    directive: &WrittenQuery,
) -> Option<Finding> {
    let query = &directive.query;
    if effects::of_query(study.view, query).contains(Effects::IMPURE)
        || Reach::of_query(&study.view, query).effects.contains(Effects::UNDEFINED)
    {
        return None;
    }
    // The state before a directive is known, so it does not matter which predicates are dynamic.
    let before = study.view.seen_by(*block, directive);
    let fails = |view, query: &Query, effort| {
        study.answers_in(view, query, effort).is_some_and(|it| {
            it.ending == Ending::Complete
                && it.answers.is_empty()
                && it.undefined.is_empty()
                && !it.occurs_check_mattered
        })
    };
    if !fails(before, query, Effort::Utmost) {
        return None;
    }
    let holds_later = before.is_partly_loaded()
        && study.answers(query, 1, Effort::Thorough).is_some_and(|it| !it.answers.is_empty());
    let message = format!(
        "This directive fails: {} has no answer{}.",
        study.quote(&query.goal, &query.variables),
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
        fails(before, &Query { goal, ..query.clone() }, Effort::Glance)
    };
    Some(match (1..goals.len().min(16)).find(fails_by) {
        Some(count) => finding.related(goals[count - 1], "no answer gets past this goal"),
        None => finding,
    })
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
