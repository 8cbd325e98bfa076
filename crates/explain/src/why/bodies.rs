//! The lowered bodies in which the tracer's goals stand.

use std::sync::Arc;

use herbrand_hir::{Body, Semantics, defined};
use herbrand_logic::{ClauseRef, Query};
use rustc_hash::FxHashMap;

pub(crate) struct Bodies<'a> {
    program: &'a dyn Semantics,
    known: FxHashMap<Option<ClauseRef>, Option<Arc<Body>>>,
}

impl<'a> Bodies<'a> {
    pub(crate) fn new(program: &'a dyn Semantics, query: &Query) -> Bodies<'a> {
        let own = Arc::new(Body::of_query(program, query));
        Bodies { program, known: FxHashMap::from_iter([(None, Some(own))]) }
    }

    /// Whether the query is one call of one of the program's predicates.
    pub(crate) fn asks_one_atom(&mut self) -> bool {
        self.get(&None).is_some_and(|body| {
            let goals = Vec::from_iter(body.root().conjuncts());
            matches!(goals[..], [only] if only.predicate().is_some())
        })
    }

    /// That of a clause, or of the query.
    pub(crate) fn get(&mut self, clause: &Option<ClauseRef>) -> Option<Arc<Body>> {
        let lower = || lowered_body(self.program, clause.as_ref()?);
        self.known.entry(clause.clone()).or_insert_with(lower).clone()
    }
}

/// `None` for a fact.
pub(crate) fn lowered_body(program: &dyn Semantics, clause: &ClauseRef) -> Option<Arc<Body>> {
    program.lowered(&defined(program, &clause.predicate)?).body(clause.index as usize).cloned()
}
