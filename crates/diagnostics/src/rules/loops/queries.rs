//! The queries in a file on which Prolog loops without an answer.

use herbrand_analysis::{Loop, Queries};
use herbrand_db::{ProgramView, WrittenQuery};
use herbrand_engine::{self as engine, Budget, Caveats, Context, Ending, Reason};
use herbrand_hir::Effects;
use herbrand_logic::Query;

use super::{RULE, chain, slice, with_cycle};
use crate::{
    effects,
    eval_context::{BlockContext, EvalContext},
    finding::Finding,
};

pub(super) fn check(cx: &BlockContext<'_>) -> Vec<Finding> {
    let queries = cx.block.queries(cx.eval.view.db).iter();
    queries.filter_map(|query| check_query(cx, query)).collect()
}

fn check_query(
    BlockContext { eval, block }: &BlockContext<'_>,
    written: &WrittenQuery,
) -> Option<Finding> {
    let (query, view) = (&written.query, eval.view.seen_by(*block, written));
    let effects = effects::of_query(eval.view, query);
    if !effects.intersects(Effects::RECURSIVE | Effects::BUILDS_GOALS) {
        return None;
    }
    let queries = Queries::only(query.clone());
    if eval.prove(view, |prover| prover.terminates(&queries)) {
        return None;
    }
    let found = eval.prove(view, |prover| prover.glance_for_loop(&queries));
    let (verdict, cycle) = match &found {
        Some(Loop { is_silent: true, .. }) => ("Prolog never answers this query", None),
        _ => {
            let (is_silent, cycle) = run(eval, view, query, found.is_some())?;
            let open =
                "Prolog's search for this query never ends, and found no answer while it was tried";
            (if is_silent { "Prolog never answers this query" } else { open }, cycle)
        }
    };
    let round = cycle.as_ref().map(|it| format!(": the calls go round, {}", chain(eval, it)));
    let message = format!("{verdict}{}.", round.unwrap_or_default());
    let witness = Some(eval.printer().named(&query.variables).print(&query.goal));
    let finding = Finding { witness, ..Finding::new(&RULE, written.goal(), message) };
    let finding = cycle.iter().fold(finding, |finding, it| with_cycle(eval, finding, it));
    let found = found.or_else(|| eval.prove(view, |prover| prover.explain_loop(&queries)));
    Some(found.iter().fold(finding, |finding, it| slice::explained(eval, finding, &queries, it)))
}

/// Runs a query as its lens does. If it loops with no answer, this says whether it is proved that
/// none ever comes, and gives the calls that go round if they are known.
fn run(
    eval: &EvalContext<'_>,
    view: ProgramView<'_>,
    query: &Query,
    is_endless: bool,
) -> Option<(bool, Option<engine::prolog::Cycle>)> {
    let steps = view.budget().steps.min(Budget::DEFAULT.steps) / 8;
    let budget = Budget { steps, results: 1, ..view.budget() };
    let context = Context { budget, ..view.context() };
    let answers = engine::prolog::solve(context, query);
    eval.charge(answers.steps);
    let loops = answers.ending.is_endless()
        || is_endless && matches!(answers.ending, Ending::Partial(Reason::Limit(_)));
    if !loops || !answers.answers.is_empty() || answers.caveats.contains(Caveats::OCCURS_CHECK) {
        return None;
    }
    let (cycle, steps) = engine::prolog::find_cycle(context, query);
    eval.charge(steps);
    Some((answers.ending == Ending::Partial(Reason::Loops), cycle))
}
