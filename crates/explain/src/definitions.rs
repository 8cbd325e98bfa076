//! The program's predicates, looked up once and indexed by their heads.

use std::sync::Arc;

use herbrand_engine::{Callee, Limit, Meter, resolve};
use herbrand_logic::{Lookup, Predicate, PredicateId, Program, Term};
use rustc_hash::FxHashMap;

use crate::index::Index;

pub(crate) struct Definitions<'a> {
    program: &'a dyn Program,
    callees: FxHashMap<PredicateId, Callee>,
    heads: FxHashMap<PredicateId, Index<u32>>,
}

impl<'a> Definitions<'a> {
    pub(crate) fn new(program: &'a dyn Program) -> Definitions<'a> {
        Definitions { program, callees: FxHashMap::default(), heads: FxHashMap::default() }
    }

    pub(crate) fn callee(&mut self, id: PredicateId) -> Callee {
        self.callees.entry(id).or_insert_with_key(|id| resolve(self.program, id)).clone()
    }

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

pub(crate) fn defined(program: &dyn Program, id: &PredicateId) -> Option<Arc<Predicate>> {
    if let Lookup::Defined(predicate) = program.lookup(id) { Some(predicate) } else { None }
}
