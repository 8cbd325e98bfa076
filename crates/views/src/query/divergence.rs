//! Where Prolog would answer a query otherwise than the logic does.

use herbrand_db::BACKGROUND_BUDGET;
use herbrand_engine::{Answers, Budget, Caveats, Context, Ending, Limit, Reason, Strategy, prolog};
use herbrand_hir::Reach;
use herbrand_logic::{Query, Term};

use super::budget::ReportBudget;
use crate::{Viewer, collected, wording};

/// With more answers than this, comparing them would take longer than finding them.
const MOST_COMPARED: usize = 10_000;
/// Prolog's search first gets this many steps, in which it mostly ends or is proved to loop.
const FIRST_STEPS: u64 = 20_000;
/// On the command line it then gets this many, or a quarter of what the logic took.
const MORE_STEPS: u64 = 2_000_000;

pub(super) struct Divergence {
    pub(super) note: String,
    /// How Prolog's search turns out, if it is proved not to end.
    pub(super) endless: Option<Ending>,
}

pub(super) fn find(
    viewer: &Viewer<'_>,
    query: &Query,
    answers: &Answers,
    budget: &mut ReportBudget,
) -> Option<Divergence> {
    let plain = |note| Divergence { note, endless: None };
    if answers.strategy == Strategy::Prolog {
        let string = is_string_for_list(&answers.ending).then(|| STRING.to_owned());
        return string.or_else(|| in_the_model(viewer, query, answers, budget)).map(plain);
    }
    if matches!(answers.ending, Ending::Refused(_)) || answers.answers.len() > MOST_COMPARED {
        return None;
    }
    if answers.ending == Ending::Complete
        && answers.answers.is_empty()
        && let Some(id) = Reach::of_query(&viewer.program, query).undefined
    {
        return Some(plain(match viewer.program.is_partly_loaded() {
            true => format!("it needs `{id}`, which is not loaded at this point"),
            false => wording::undefined(&id),
        }));
    }
    let theirs = run_prolog(viewer, query, answers, budget);
    if answers.caveats.contains(Caveats::COLLECTED) && theirs.ending == Ending::Complete {
        let difference = collected::other_result(viewer, query, answers, &theirs);
        return difference.map(collected::with_cause).map(plain);
    }
    let gap = wording::strategy_gap(answers, &theirs)?;
    let note = match &theirs.ending {
        ending if is_string_for_list(ending) => format!("{gap}: {STRING}"),
        Ending::Error(ball) => {
            format!("{gap}: {}", wording::error(viewer.printer().named(&[]), ball))
        }
        ending if ending.is_endless() || gap.ends_with("repeats") => gap,
        _ => format!("{gap}, as it runs the goals in their written order"),
    };
    Some(Divergence { note, endless: Some(theirs.ending).filter(Ending::is_endless) })
}

const STRING: &str = "a string is not a list. Write the text in backquotes, or set the flag \
                      `double_quotes` to `codes`";

/// What the model says instead of Prolog's answers to a query that collects solutions.
fn in_the_model(
    viewer: &Viewer<'_>,
    query: &Query,
    prolog: &Answers,
    report: &mut ReportBudget,
) -> Option<String> {
    let is_comparable = prolog.ending == Ending::Complete && prolog.answers.len() <= MOST_COMPARED;
    if !is_comparable || !collected::collects(viewer, query) {
        return None;
    }
    let context = viewer.program.context();
    let budget = report.for_query(context.budget).at_most(MORE_STEPS.max(4 * prolog.steps));
    let context = Context { budget: Budget { results: MOST_COMPARED, ..budget }, ..context };
    let logic = herbrand_engine::solve(context, query, Some(Strategy::Logic));
    report.charge(logic.steps);
    collected::other_result(viewer, query, prolog, &logic).map(collected::with_cause)
}

fn run_prolog(
    viewer: &Viewer<'_>,
    query: &Query,
    ours: &Answers,
    report: &mut ReportBudget,
) -> Answers {
    let context = viewer.program.context();
    let mut run = |steps: u64| {
        let budget = report.for_query(context.budget).at_most(steps.min(BACKGROUND_BUDGET.steps));
        let budget = Budget { results: MOST_COMPARED, ..budget };
        let answers = prolog::solve(Context { budget, ..context }, query);
        report.charge(answers.steps);
        answers
    };
    let first = run(FIRST_STEPS);
    if !matches!(first.ending, Ending::Partial(Reason::Limit(Limit::Steps(_)))) {
        return first;
    }
    // In an editor it gets what the lens got, so that the two say the same.
    let is_editor = viewer.program.host_budget() == BACKGROUND_BUDGET;
    run(if is_editor { u64::MAX } else { MORE_STEPS.max(ours.steps / 4) })
}

fn is_string_for_list(ending: &Ending) -> bool {
    let Ending::Error(ball) = ending else { return false };
    let formal = ball.args().first().and_then(Term::shape);
    matches!(formal, Some(("type_error", [kind, Term::String(_)])) if kind.is("list", 0))
}
