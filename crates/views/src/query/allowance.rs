//! What is left for the queries of one report, so that a file of many cannot multiply the limits.

use herbrand_engine::{Answer, Answers, Ending, Limit, Reason};
use herbrand_explain::{BYTES_PER_SYMBOL, printed_size};
use herbrand_logic::Term;

use crate::{Viewer, extent::MAX_BYTES};

/// All queries of a file together may take this many times the steps of one.
const TOTAL_BUDGETS: u64 = 3;
/// After that each query gets this many steps, enough for most, until one more budget is spent.
const LAST_STEPS: u64 = 200_000;

pub(super) struct Allowance {
    steps_of_one: u64,
    spent: u64,
    bytes: usize,
    /// Each search for a near spelling reads the names of all predicates.
    suggestions: usize,
}

impl Allowance {
    pub(super) fn new(viewer: &Viewer<'_>) -> Allowance {
        let steps_of_one = viewer.program.budget().steps;
        Allowance { steps_of_one, spent: 0, bytes: MAX_BYTES, suggestions: 20 }
    }

    pub(super) fn steps(&self) -> u64 {
        let left = |budgets| self.steps_of_one.saturating_mul(budgets).saturating_sub(self.spent);
        let last = left(TOTAL_BUDGETS + 1).clamp(LAST_STEPS / 100, LAST_STEPS);
        left(TOTAL_BUDGETS).max(last).min(self.steps_of_one)
    }

    pub(super) fn may_suggest(&mut self) -> bool {
        self.suggestions.checked_sub(1).inspect(|left| self.suggestions = *left).is_some()
    }

    /// Pays for a result, and drops from it what the report has no room to print. `repeated`
    /// is printed again with each answer.
    pub(super) fn pay_for(&mut self, result: &mut Answers, repeated: Option<&Term>) {
        self.spent = self.spent.saturating_add(result.steps);
        let mut fits = |bytes: u64| {
            self.bytes = self.bytes.saturating_sub(bytes.try_into().unwrap_or(usize::MAX));
            self.bytes > 0 || bytes == 0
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
