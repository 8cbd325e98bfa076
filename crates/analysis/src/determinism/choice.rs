//! A choice among the clauses of a predicate, or among the branches of a disjunction.

use herbrand_engine::Limit;
use herbrand_logic::{Bindings, Term};

use super::{
    Cardinality,
    coverage::{Row, covers},
    guards::{Guard, contradict},
};
use crate::{Context, types::Type};

/// One clause or branch.
pub(super) struct Alternative {
    /// What it has in the places where the choice is given ground terms.
    pub(super) inputs: Vec<Term>,
    /// Its goals that only test the variables of `inputs`.
    pub(super) guards: Vec<Guard>,
    /// The sides of its other unifications.
    pub(super) equations: Vec<(Term, Term)>,
    pub(super) variable_bound: u32,
    /// Of its goals, where `cannot_fail` takes for granted that `inputs` match and `guards` hold.
    pub(super) cardinality: Cardinality,
    /// Each of its answers has cut off the later alternatives.
    pub(super) commits: bool,
    /// It may cut them off, and then fail.
    pub(super) may_strand: bool,
}

/// `types` are those of the inputs.
pub(super) fn choose(
    cx: &Context<'_>,
    types: &[Type],
    alternatives: &[Alternative],
) -> Result<Cardinality, Limit> {
    let mut at_most_one = alternatives.iter().all(|it| it.cardinality.at_most_one);
    for (index, first) in alternatives.iter().enumerate().filter(|(_, it)| !it.commits) {
        for second in &alternatives[index + 1..] {
            at_most_one = at_most_one && are_exclusive(cx, first, second)?;
            if !at_most_one {
                break;
            }
        }
    }
    let sure = alternatives.iter().filter(|it| it.cardinality.cannot_fail);
    let rows: Vec<_> = sure.map(|it| Row::new(&it.inputs, &it.guards)).collect();
    let cannot_raise = alternatives.iter().all(|it| it.cardinality.cannot_raise);
    let cannot_fail =
        cannot_raise && !alternatives.iter().any(|it| it.may_strand) && covers(cx, types, &rows)?;
    Ok(Cardinality { at_most_one, cannot_fail, cannot_raise })
}

/// Whether no ground input lets both succeed.
fn are_exclusive(
    cx: &Context<'_>,
    first: &Alternative,
    second: &Alternative,
) -> Result<bool, Limit> {
    let apart = |term: &Term| term.shifted(first.variable_bound);
    let inputs = first.inputs.iter().cloned().zip(second.inputs.iter().map(apart));
    let others = second.equations.iter().map(|(left, right)| (apart(left), apart(right)));
    let mut bindings = Bindings::default();
    for (left, right) in inputs.chain(first.equations.iter().cloned()).chain(others) {
        let unifies = bindings.unify(&left, &right).is_ok();
        cx.charge(2 + bindings.take_compared())?;
        if !unifies {
            return Ok(true);
        }
    }
    let guards = first.guards.iter().cloned().chain(second.guards.iter().map(|it| it.map(apart)));
    let mut size = 0;
    let resolved = guards.map(|guard| {
        guard.map(|term| {
            let resolved = bindings.resolve(term);
            size += u64::from(resolved.size());
            resolved
        })
    });
    let resolved = resolved.collect();
    cx.charge(size)?;
    contradict(cx, resolved)
}
