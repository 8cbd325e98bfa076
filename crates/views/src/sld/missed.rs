//! How many answers Prolog misses in a loop. The drawn part of a tree cannot tell: there may be
//! more below it, and those in it may repeat one that Prolog has given.

use herbrand_engine::{Answer, Answers, Budget, Context, Ending, Reason, Strategy, solve};
use herbrand_logic::{FxIndexSet, Query, Term, subsumes};

/// As many as a lens counts.
const MAX_ANSWERS: usize = 1_000;

pub(super) enum Missed {
    Exactly(usize),
    AtLeast(usize),
}

/// `None` unless Prolog is proved to give no more answers, and the correct ones are known.
pub(super) fn missed_answers(context: Context<'_>, query: &Query) -> Option<Missed> {
    let budget = Budget { steps: context.budget.steps / 4, results: MAX_ANSWERS, ..context.budget };
    let run = |strategy| solve(Context { budget, ..context }, query, Some(strategy));
    let prolog = run(Strategy::Prolog);
    if prolog.ending != Ending::Partial(Reason::Loops) {
        return None;
    }
    let logic = run(Strategy::Logic);
    let (found, correct) = (rows(query, &prolog)?, rows(query, &logic)?);
    let is_found = |row: &Term| found.contains(row) || found.iter().any(|it| subsumes(it, row));
    match (correct.iter().filter(|row| !is_found(row)).count(), logic.ending) {
        (missed, Ending::Complete) if logic.undefined.is_empty() => Some(Missed::Exactly(missed)),
        (missed @ 1.., Ending::Complete | Ending::Partial(_)) => Some(Missed::AtLeast(missed)),
        _ => None,
    }
}

/// Each answer as one term. `None` if one has constraints, which subsumption does not see.
fn rows(query: &Query, answers: &Answers) -> Option<FxIndexSet<Term>> {
    let row = |answer: &Answer| {
        let values = query.shown_variables().map(|(number, _)| answer.values[number].clone());
        answer.is_certain().then(|| Term::compound("row", values))
    };
    answers.answers.iter().map(row).collect()
}
