//! What the effects of a query tell of its whole search.

use std::sync::Arc;

use herbrand_hir::{Body, DependencyGraph, Effects, Goal, Position, Reach, defined};
use herbrand_logic::{Predicate, PredicateId, Query, Term};
use rustc_hash::FxHashMap;

use super::machine::Machine;

/// Each finding is worked out when it is first asked for.
#[derive(Default)]
pub(super) struct Purity<'a> {
    pub(super) query: Option<&'a Query>,
    effects: Option<Effects>,
    negates_itself: FxHashMap<PredicateId, bool>,
    is_linear: FxHashMap<PredicateId, bool>,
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

    /// Whether each clause of the predicate's component calls that component at most once, and does
    /// the same whenever it is given the same answer by that call.
    pub(super) fn is_linear(&mut self, predicate: &Arc<Predicate>) -> bool {
        let may_change =
            self.query_effects().intersects(Effects::CHANGES_STATE | Effects::BUILDS_GOALS);
        *self.purity.is_linear.entry(predicate.id.clone()).or_insert_with(|| {
            let program = self.program;
            let graph = DependencyGraph::below(program, [predicate.id.clone()], |_| true);
            self.heap.fuel.spend(16 * (graph.nodes.len() + graph.edges.len()));
            let effects = Reach::of(program, &program.lowered(predicate).summary).effects;
            let own = graph.component_of(0);
            let is_recursive = |goal: &Goal<'_>| {
                let node = goal.predicate().and_then(|it| graph.nodes.get_index_of(&it.id));
                node.is_some_and(|node| graph.component_of(node) == own)
            };
            let is_linear = |body: &Body| {
                let mut calls = body.goals().filter(is_recursive);
                calls.next().is_none_or(|it| it.position == Position::Direct && !it.is_negative)
                    && calls.next().is_none()
            };
            let mut members = graph.components[own]
                .iter()
                .filter_map(|&it| defined(program, graph.predicate(it)));
            let may_differ = effects.intersects(Effects::IMPURE | Effects::BUILDS_GOALS)
                || may_change && effects.contains(Effects::DYNAMIC);
            !may_differ
                && members.all(|it| program.lowered(&it).bodies().all(|(_, body)| is_linear(body)))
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
