//! The program's clauses, indexed by their heads.

use std::sync::Arc;

use herbrand_engine::{Limit, Meter};
use herbrand_hir::defined;
use herbrand_logic::{Predicate, PredicateId, Program, Term};
use rustc_hash::FxHashMap;

use crate::index::Index;

#[derive(Default)]
pub(crate) struct Definitions {
    heads: FxHashMap<PredicateId, Index<u32>>,
}

impl Definitions {
    /// In order, the numbers of the clauses whose heads may unify with `goal`.
    pub(crate) fn clauses(
        &mut self,
        predicate: &Arc<Predicate>,
        goal: &Term,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<u32>, Limit> {
        if let Some(heads) = self.heads.get_mut(&predicate.id) {
            return heads.candidates(goal, meter);
        }
        meter.charge(predicate.clauses.len() as u64)?;
        let heads = self.heads.entry(predicate.id.clone()).or_default();
        for (number, clause) in (0..).zip(&predicate.clauses) {
            heads.push(clause.head().clone(), number);
        }
        heads.candidates(goal, meter)
    }
}

/// The program's own predicates, in order of first definition.
pub(crate) fn own_predicates(program: &dyn Program) -> Vec<Arc<Predicate>> {
    program.predicates().iter().filter_map(|id| defined(program, id)).collect()
}
