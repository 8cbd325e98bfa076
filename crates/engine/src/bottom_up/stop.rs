//! The ways in which an evaluation ends early.

use crate::Limit;

/// How many cheap things a loop may do between two charges.
pub(super) const BATCH: usize = 4096;

pub(super) enum Stop {
    Limit(Limit),
    /// The component is not of the kind that this engine is for.
    Declined,
    /// A search for one solution has found it. This never leaves the search.
    Found,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::Limit(limit)
    }
}
