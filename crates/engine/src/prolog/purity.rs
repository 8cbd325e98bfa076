//! What the effects of a query tell of its whole search.

use herbrand_hir::{DependencyGraph, Effects, Reach};
use herbrand_logic::{Predicate, PredicateId, Query, Term};
use rustc_hash::FxHashMap;

use super::machine::Machine;

/// Each finding is worked out when it is first asked for.
#[derive(Default)]
pub(super) struct Purity<'a> {
    pub(super) query: Option<&'a Query>,
    effects: Option<Effects>,
    negates_itself: FxHashMap<PredicateId, bool>,
}

impl Machine<'_> {
    /// Whether it visits every branch of its SLD tree: nothing cuts, halts or raises an error.
    pub(super) fn is_exhaustive(&mut self) -> bool {
        !self.query_effects().intersects(Effects::MAY_PRUNE | Effects::MAY_ABORT)
    }

    /// Whether nothing depends on a failure, so that more clauses could only add answers.
    pub(super) fn is_definite(&mut self) -> bool {
        !self.query_effects().contains(Effects::MAY_PRUNE)
    }

    /// Whether the predicate is seen to depend on its own negation.
    pub(super) fn negates_itself(&mut self, predicate: &Predicate) -> bool {
        *self.purity.negates_itself.entry(predicate.id.clone()).or_insert_with(|| {
            let graph = DependencyGraph::below(self.program, [predicate.id.clone()], |_| true);
            self.heap.fuel.spend(8 * (graph.nodes.len() + graph.edges.len()));
            let own = graph.component_of(0);
            graph.negative_cycles().any(|edge| graph.component_of(edge.from) == own)
        })
    }

    fn query_effects(&mut self) -> Effects {
        let Some(query) = self.purity.query else { return Effects::all() };
        *self.purity.effects.get_or_insert_with(|| Reach::of_query(self.program, query).effects)
    }
}

impl Purity<'_> {
    pub(super) fn goal(&self) -> Term {
        self.query.map_or(Term::TRUE, |query| query.goal.clone())
    }
}
