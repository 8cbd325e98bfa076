//! Semi-naive evaluation of ground relations.

use std::sync::Arc;

use herbrand_logic::Predicate;

use crate::{Context, Limit, Meter, Relation};

pub(crate) struct Derived {
    /// One for each member, in order.
    pub(crate) relations: Vec<Relation>,
    /// What stopped it short of the fixpoint. Every fact derived is true all the same.
    pub(crate) stopped: Option<Limit>,
}

/// Evaluates a component, or declines if it is not of the kind that this engine is for.
pub(crate) fn evaluate(
    context: Context<'_>,
    members: &[Arc<Predicate>],
    meter: &mut Meter<'_>,
) -> Option<Derived> {
    let _ = (context, members, meter);
    None
}
