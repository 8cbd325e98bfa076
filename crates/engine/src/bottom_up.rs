//! Semi-naive evaluation of ground relations.
//!
//! Terms are numbered by a [`dictionary`] that lasts for one component, and facts are rows of those
//! ids in a [`table`]. Each clause is [`compile`]d to a [`rule`]. The [`fixpoint`] applies every
//! rule once, and from then on only the variants of a rule that read a fact of the last round. A
//! round sees nothing of its own, so rounds are the stages of T_P, with lower relations as given.
//!
//! To apply a rule, the [`planner`] orders its literals into a [`plan`], and a [`join`] runs that
//! into the [`sink`] of the head. Indexes and sinks are both a [`set_map`] from some columns to an
//! [`id_set`], which turns into a bit set where it is dense. So the innermost loop of most joins
//! is a difference of two sets, and a fact that is derived again costs a fraction of an instruction.

mod compile;
mod dictionary;
mod fixpoint;
mod id_set;
mod join;
mod pattern;
mod plan;
mod planner;
mod rule;
mod set_map;
mod sink;
mod stop;
mod table;
#[cfg(test)]
mod tests;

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
///
/// It takes range-restricted clauses that negate no member, over lower relations that are
/// complete, ground and two-valued.
pub(crate) fn evaluate(
    context: Context<'_>,
    members: &[Arc<Predicate>],
    meter: &mut Meter<'_>,
) -> Option<Derived> {
    // Ids and row positions have 32 bits, and each is counted as 8 bytes or more.
    let addressable = (u32::MAX as usize).saturating_mul(8);
    *meter = meter.clone().with_memory(context.budget.memory.min(addressable));
    let compiled = compile::compile(context, members, meter)?;
    fixpoint::run(context, members, compiled, meter)
}
