//! The words for a goal that blocks an attempt.

use herbrand_db::Place;
use herbrand_explain::{Attempt, Blockage, Truth};

use crate::{Format, Viewer, wording};

impl Viewer<'_> {
    /// "`2 < 2` on line 4 fails".
    pub(crate) fn cause(&self, attempt: &Attempt) -> String {
        let goal = self.label_printer().named(&attempt.variables).print(&attempt.blocked);
        let place = self.blocked_place(attempt).map(|it| format!(" on {}", self.line_phrase(it)));
        format!("`{goal}`{} {}", place.unwrap_or_default(), self.blockage(attempt, None))
    }

    /// "`2 < 2` fails".
    pub(crate) fn blocked_goal(&self, attempt: &Attempt) -> String {
        let goal = self.label_printer().named(&attempt.variables).print(&attempt.blocked);
        format!("`{goal}` {}", self.blockage(attempt, None))
    }

    /// Of the blocked goal, or else of its clause.
    pub(crate) fn blocked_place(&self, attempt: &Attempt) -> Option<Place> {
        let goal = attempt.written.as_ref().and_then(|goal| self.program.goal_place(goal));
        goal.or_else(|| self.clause_place(attempt.clause.as_ref()?))
    }

    /// What becomes of the blocked goal, for a card in some format, or else for a sentence.
    pub(super) fn blockage(&self, attempt: &Attempt, format: Option<Format>) -> String {
        let words = match (&attempt.truth, &attempt.blockage) {
            (_, Blockage::Refuted { atom, .. }) => {
                let atom = self.label_printer().named(&[]).print(atom);
                let atom = format.map_or_else(|| format!("`{atom}`"), |it| it.code(&atom));
                return format!("fails, as {atom} holds");
            }
            (Truth::False, Blockage::NoClauses) => "fails: its predicate has no clauses",
            (Truth::False, Blockage::NoMatch) => "fails: no clause matches it",
            (Truth::False, Blockage::Repeated) => "fails, as shown elsewhere in the tree",
            (Truth::False, Blockage::Circular) => "fails: it needs itself",
            (Truth::False, Blockage::Unexplored) => "fails, and is not followed further",
            (Truth::False, _) => "fails",
            (Truth::Undefined, _) => "is undefined in the well-founded model",
            (Truth::True, _) => "the search stopped here",
            (Truth::Unknown(reason), _) => {
                let reason = wording::reason(self, reason, &attempt.variables);
                return format.unwrap_or_default().phrase(format!("is not decided: {reason}"));
            }
        };
        words.to_owned()
    }
}
