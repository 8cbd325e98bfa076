//! What is left for the queries of one report, so that a file of many cannot multiply the limits.

use herbrand_engine::{Answer, Answers, Budget, Ending, Limit, Meter, Reason, Unobserved};
use herbrand_explain::{BYTES_PER_SYMBOL, printed_size};
use herbrand_logic::Term;

use crate::{Viewer, extent::MAX_BYTES};

/// All queries of a file together may take this many times the steps of one.
const TOTAL_BUDGETS: u64 = 3;
/// After that each query gets this many steps, enough for most, until one more budget is spent.
const LAST_STEPS: u64 = 200_000;

pub(super) struct ReportBudget {
    /// Its memory is the text of the report.
    meter: Meter<'static>,
    /// The part of the meter's steps that is handed out only in small portions.
    reserve: u64,
    /// Each search for a near spelling reads the names of all predicates.
    suggestions: usize,
}

impl ReportBudget {
    pub(super) fn new(viewer: &Viewer<'_>) -> ReportBudget {
        let steps = viewer.program.budget().steps;
        let meter = Meter::new(steps.saturating_mul(TOTAL_BUDGETS + 1), &Unobserved);
        let reserve = if steps == u64::MAX { 0 } else { steps };
        ReportBudget { meter: meter.with_memory(MAX_BYTES), reserve, suggestions: 20 }
    }

    pub(super) fn for_query(&self, wanted: Budget) -> Budget {
        let left = self.meter.remaining();
        let steps = left.saturating_sub(self.reserve).max(left.clamp(LAST_STEPS / 100, LAST_STEPS));
        Budget { steps: steps.min(wanted.steps), ..wanted }
    }

    pub(super) fn charge(&mut self, steps: u64) {
        _ = self.meter.charge(steps);
    }

    pub(super) fn may_suggest(&mut self) -> bool {
        self.suggestions.checked_sub(1).inspect(|left| self.suggestions = *left).is_some()
    }

    /// Pays for a result, and drops from it what the report has no room to print. `repeated`
    /// is printed again with each answer.
    pub(super) fn pay_for(&mut self, result: &mut Answers, repeated: Option<&Term>) {
        self.charge(result.steps);
        let mut fits = |bytes: u64| {
            self.meter.allocate(bytes.try_into().unwrap_or(usize::MAX)).is_ok() || bytes == 0
        };
        let mut is_cut = !fits(result.output.len() as u64);
        if is_cut {
            result.output.clear();
        }
        let repeated = repeated.map_or(0, printed_size);
        let size = |answer: &Answer| {
            repeated + answer.values.iter().chain(&answer.residue).map(printed_size).sum::<u64>()
        };
        for answers in [&mut result.answers, &mut result.undefined] {
            let fitting = answers.iter().take_while(|it| fits(BYTES_PER_SYMBOL * size(it))).count();
            is_cut |= fitting < answers.len();
            answers.truncate(fitting);
        }
        if is_cut {
            result.ending = Ending::Partial(Reason::Limit(Limit::Output));
        }
    }
}
