use herbrand_db::{Block, Db, QueryOrigin, TextRange, WrittenQuery};
use herbrand_engine::{Answers, Ending, Limit, Reason};
use herbrand_hir::{Effects, Reach, defined};
use herbrand_logic::{Clause, Gap, GoalRef, Query, Statement};
use herbrand_settings::Level;

use crate::{
    eval_context::EvalContext,
    finding::Finding,
    rule::{Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "unchecked",
    summary: "A constraint or an assertion that was not decided.",
    explanation: "\
No violation was found, but that proves nothing, so it must not read as a pass. It is reported for
a constraint `false :- Body.`, and for a directive `:- Goal.` that has no side effect and so serves
as a test. The message gives the cause: a limit, an error, a goal that cannot be evaluated, or a
predicate that the running program changes.

An editor gives each the budget of a lens. `herbrand check` goes on with the budget of
`herbrand model`, and the setting `steps` replaces both.",
    examples: Some((
        ":- dynamic stock/1.\nsell :- assertz(stock(0)).\nfalse :- stock(N), N < 0.\n",
        "stock(3).\nfalse :- stock(N), N < 0.\n",
    )),
    levels: Levels::always(Level::Warning),
    // The rules `constraint-violated` and `goal-fails` report it.
    checks: &[],
};

pub(crate) const CONSTRAINT: &str = "constraint";
pub(crate) const DIRECTIVE: &str = "directive";

pub(crate) fn finding(place: TextRange, what: &str, cause: &str) -> Finding {
    Finding::new(&RULE, place, format!("This {what} was not decided: {cause}."))
}

/// Why a search that found no answer proves nothing. `None` if it does, or if a syntax error that
/// is reported anyway is the cause.
pub(crate) fn cause(
    eval: &EvalContext<'_>,
    query: &Query,
    answers: Option<&Answers>,
) -> Option<String> {
    let Some(answers) = answers else { return Some(OUT_OF_BUDGET.to_owned()) };
    let quote = |at: &GoalRef| {
        let clause = at.clause.as_ref();
        let clause = clause.and_then(|it| Some((defined(&eval.view, &it.predicate)?, it.index)));
        let names = clause
            .as_ref()
            .and_then(|(predicate, index)| predicate.clauses.get(*index as usize))
            .map(Clause::variables);
        eval.quote(&at.goal, names.unwrap_or(&query.variables))
    };
    let reason = match &answers.ending {
        Ending::Complete if answers.undefined.is_empty() => return None,
        Ending::Complete => return Some("it rests on recursion through negation".to_owned()),
        Ending::Error(ball) => return Some(format!("Prolog raises {}", eval.quote(ball, &[]))),
        Ending::Partial(reason) | Ending::Refused(reason) => reason,
    };
    Some(match reason {
        Reason::Limit(Limit::Memory(_)) => {
            "the search ran out of memory. The setting `memory` allows more".to_owned()
        }
        Reason::Limit(_) => "the search was cut short. The setting `steps` allows more".to_owned(),
        Reason::Loops | Reason::Endless => "Prolog's search never ends".to_owned(),
        Reason::Unbound(at) => format!("{} needs a value that no goal gives it", quote(at)),
        Reason::Undecided(at) => {
            format!("{} leaves constraints that may have no solution", quote(at))
        }
        Reason::Conditional => "it rests on atoms that hold only under constraints".to_owned(),
        Reason::Impure(at, _)
        | Reason::Unavailable(at)
        | Reason::Forbidden(at)
        | Reason::Unread(at, _) => format!("Herbrand cannot evaluate {}", quote(at)),
        Reason::Gap(_, Gap::BrokenClause) => return None,
        Reason::Gap(id, _) => format!("not all clauses of `{id}` are known"),
        Reason::Halted => "it calls `halt`".to_owned(),
    })
}

/// Whether a query is a directive that is there only to succeed.
pub(crate) fn is_assertion(eval: &EvalContext<'_>, written: &WrittenQuery) -> bool {
    // What is undefined is reported by its own rule.
    let others = Effects::CHANGES_STATE | Effects::SIDE_EFFECT | Effects::UNDEFINED;
    matches!(written.origin, QueryOrigin::Directive | QueryOrigin::Initialization)
        && !Reach::of_query(&eval.view, &written.query).effects.intersects(others)
}

/// For a block that was not evaluated at all.
pub(crate) fn all_in<'db>(db: &'db dyn Db, block: Block<'db>) -> Vec<Finding> {
    let items = block.items(db).iter();
    let constraints = items.filter(|item| matches!(item.statement, Ok(Statement::Constraint(_))));
    let constraints = constraints.map(|item| finding(item.range, CONSTRAINT, OUT_OF_BUDGET));
    let eval = EvalContext::new(block.program(db).request_view(db));
    let directives = block.queries(db).iter().filter(|query| is_assertion(&eval, query));
    let directives = directives.map(|it| finding(it.goal().range(), DIRECTIVE, OUT_OF_BUDGET));
    constraints.chain(directives).collect()
}

const OUT_OF_BUDGET: &str =
    "the checks before it used up the file's budget. The setting `steps` allows more";
