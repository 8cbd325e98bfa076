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
//!
//! A comparison with a value that is known reads a [`range`] of a sorted index. Aggregates, and the
//! goals that are left to the top-down engine, are worked out once for each value of their inputs.

mod best;
mod compile;
mod dictionary;
mod fixpoint;
mod id_set;
mod join;
mod pattern;
mod plan;
mod planner;
mod range;
mod rule;
mod set_map;
mod sink;
mod stop;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use herbrand_hir::Body;
use herbrand_logic::{Clause, Predicate, PredicateId, Query, Term};

use crate::{Caveats, Context, Limit, Meter, Relation, tabling::Solutions};

pub(crate) struct Derived {
    /// One for each member, in order.
    pub(crate) relations: Vec<Relation>,
    /// What stopped it short of the fixpoint. Every fact derived is true all the same.
    pub(crate) stopped: Option<Limit>,
    pub(crate) caveats: Caveats,
}

/// The engine for the goals that this one cannot run. With it, rules may be more than plain Datalog.
#[derive(Clone, Copy)]
pub(crate) struct TopDown<'a> {
    pub(crate) solve: Solve<'a>,
    /// Such rules are left to that engine if they read fewer facts, as it is then just as fast.
    pub(crate) least_facts: usize,
}

/// Gives the body of a member's clause, by its index.
type Bodies<'a> = &'a dyn Fn(&Arc<Predicate>, usize) -> Option<Arc<Body>>;

/// Answers a query within so many steps.
type Solve<'a> = &'a dyn Fn(&Query, u64) -> Solutions;

#[derive(Clone, Copy)]
struct Task<'a> {
    members: &'a [Arc<Predicate>],
    bodies: Bodies<'a>,
    /// For a specialised predicate, the atom of which its clauses give all true instances.
    pattern: Option<&'a Term>,
    /// The predicates whose models wait for this evaluation.
    waiting: &'a [Arc<Predicate>],
    top_down: Option<TopDown<'a>>,
}

/// Evaluates a component, or declines if it is not of the kind that this engine is for.
///
/// It takes range-restricted clauses that negate no member. Without `top_down`, they must be plain
/// Datalog over lower relations that are complete, ground and two-valued.
pub(crate) fn evaluate(
    context: Context<'_>,
    members: &[Arc<Predicate>],
    top_down: Option<TopDown<'_>>,
    meter: &mut Meter<'_>,
) -> Option<Derived> {
    let bodies = &|member: &_, index| context.program.lowered(member).body(index).cloned();
    Task { members, bodies, pattern: None, waiting: members, top_down }.run(context, meter)
}

/// Evaluates a query as the body of a rule with this head.
pub(crate) fn evaluate_query(
    context: Context<'_>,
    head: Term,
    body: &Arc<Body>,
    top_down: TopDown<'_>,
    meter: &mut Meter<'_>,
) -> Option<Derived> {
    let id = PredicateId::of(&herbrand_hir::library::MODULE, &head)?;
    let clauses = vec![Clause::new(head, body.root().term().clone(), Vec::new())];
    let members = &[Arc::new(Predicate { clauses, ..Predicate::new(id) })];
    let (bodies, top_down) = (&|_: &_, _| Some(body.clone()), Some(top_down));
    Task { members, bodies, pattern: None, waiting: &[], top_down }.run(context, meter)
}

impl Task<'_> {
    fn run(self, context: Context<'_>, meter: &mut Meter<'_>) -> Option<Derived> {
        // Ids and row positions have 32 bits, and each is counted as 8 bytes or more.
        let addressable = (u32::MAX as usize).saturating_mul(8);
        *meter = meter.clone().with_memory(context.budget.memory.min(addressable));
        let compiled = compile::compile(context, self, meter)?;
        let stated = self.members.iter().map(|member| member.clauses.len());
        let facts: usize = compiled.imports.iter().map(|it| it.0.facts.len()).chain(stated).sum();
        let least = self.top_down.filter(|_| compiled.is_extended && self.pattern.is_none());
        if least.is_some_and(|it| facts < it.least_facts) {
            return None;
        }
        fixpoint::run(context, self, compiled, meter)
    }
}
