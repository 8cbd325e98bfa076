//! The signed predicate dependency graph, with its components and strata.

use std::ops::BitOr;

use herbrand_logic::{FxIndexMap, FxIndexSet, PredicateId};

use crate::{Dependency, NoModel, Semantics, components, defined};

/// Nodes go by their place in `nodes`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DependencyGraph {
    /// The roots and then what they call, each with whether it is defined.
    pub nodes: FxIndexMap<PredicateId, bool>,
    /// In the order of the nodes that they leave.
    pub edges: Vec<Edge>,
    /// The nodes that call each other. A component comes after all that it calls.
    pub components: Vec<Vec<usize>>,
    component_of: Vec<usize>,
}

/// `from` calls `to`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub is_negative: bool,
    /// See [`Dependency::is_aggregated`].
    pub is_aggregated: bool,
    /// See [`Dependency::is_inferred`].
    pub is_inferred: bool,
}

impl Edge {
    /// Whether the caller needs the callee's whole relation, as a negation and an aggregate do.
    pub fn is_strict(&self) -> bool {
        self.is_negative || self.is_aggregated
    }
}

impl DependencyGraph {
    /// Of the whole program, with its own predicates first and in order.
    pub fn of(program: &dyn Semantics) -> DependencyGraph {
        DependencyGraph::below(program, program.predicates(), |_| true)
    }

    /// Of some predicates and all that they reach through those that `keep` accepts.
    pub fn below(
        program: &dyn Semantics,
        roots: impl IntoIterator<Item = PredicateId>,
        keep: impl Fn(&PredicateId) -> bool,
    ) -> DependencyGraph {
        DependencyGraph::new(roots, |_, id| {
            let lowered = defined(program, id).map(|predicate| program.lowered(&predicate));
            let all = lowered.iter().flat_map(|it| &it.summary.dependencies);
            all.filter(|it| keep(&it.predicate)).cloned().collect::<Vec<_>>()
        })
    }

    /// `dependencies` is asked once for each defined node, in order.
    pub fn new<D: AsRef<[Dependency]>>(
        roots: impl IntoIterator<Item = PredicateId>,
        mut dependencies: impl FnMut(usize, &PredicateId) -> D,
    ) -> DependencyGraph {
        let mut nodes: FxIndexMap<_, _> = roots.into_iter().map(|id| (id, true)).collect();
        let (mut edges, mut from) = (FxIndexMap::default(), 0);
        while let Some((id, &is_defined)) = nodes.get_index(from) {
            let own = is_defined.then(|| dependencies(from, id));
            for dependency in own.iter().flat_map(AsRef::as_ref) {
                let Dependency {
                    ref predicate,
                    is_defined,
                    is_negative,
                    is_aggregated,
                    is_inferred,
                } = *dependency;
                let to = nodes.insert_full(predicate.clone(), is_defined).0;
                // What is both called and passed on has one edge for each sign.
                let edge = edges.entry((from, to, is_negative, is_aggregated));
                edge.or_insert(Edge { from, to, is_negative, is_aggregated, is_inferred })
                    .is_inferred &= is_inferred;
            }
            from += 1;
        }
        let edges: Vec<Edge> = edges.into_values().collect();
        let components = components(nodes.len(), edges.iter().map(|edge| (edge.from, edge.to)));
        let mut component_of = vec![0; nodes.len()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| component_of[member] = number);
        }
        DependencyGraph { nodes, edges, components, component_of }
    }

    pub fn predicate(&self, node: usize) -> &PredicateId {
        self.nodes.get_index(node).expect("nodes are numbered from 0").0
    }

    pub fn component_of(&self, node: usize) -> usize {
        self.component_of[node]
    }

    pub fn edges_from(&self, node: usize) -> &[Edge] {
        let later = &self.edges[self.edges.partition_point(|edge| edge.from < node)..];
        &later[..later.partition_point(|edge| edge.from == node)]
    }

    pub fn is_on_cycle(&self, edge: &Edge) -> bool {
        self.component_of[edge.from] == self.component_of[edge.to]
    }

    pub fn is_recursive(&self, component: usize) -> bool {
        self.edges_from_component(component).any(|edge| self.is_on_cycle(edge))
    }

    /// The negative edges that lie on a cycle. A stratified program has none.
    pub fn negative_cycles(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.is_negative && self.is_on_cycle(edge))
    }

    /// For each component, the most strict edges between components on a path from it. In a
    /// stratified program this is the lowest stratum that it can have, from 0.
    pub fn strata(&self) -> Vec<usize> {
        self.longest_paths(|edge| usize::from(edge.is_strict()))
    }

    /// The nodes of each stratum, lowest first. `None` if a strict edge lies on a cycle.
    pub fn stratification(&self) -> Option<Vec<Vec<usize>>> {
        if self.edges.iter().any(|edge| edge.is_strict() && self.is_on_cycle(edge)) {
            return None;
        }
        let levels = self.strata();
        let mut strata = vec![Vec::new(); levels.iter().max().map_or(0, |top| top + 1)];
        for (node, &component) in self.component_of.iter().enumerate() {
            strata[levels[component]].push(node);
        }
        Some(strata)
    }

    /// For each component, the most components that lie below it on one path.
    pub fn heights(&self) -> Vec<usize> {
        self.longest_paths(|_| 1)
    }

    /// For each component, the union of `own` over its members and all that they reach.
    pub fn accumulate<T: Copy + Default + BitOr<Output = T>>(
        &self,
        own: impl Fn(usize) -> T,
    ) -> Vec<T> {
        let mut values: Vec<T> = Vec::with_capacity(self.components.len());
        for (component, members) in self.components.iter().enumerate() {
            let below = self.edges_below(component).map(|(_, to)| values[to]);
            values
                .push(members.iter().map(|&it| own(it)).chain(below).fold(T::default(), T::bitor));
        }
        values
    }

    /// The predicates that aggregate over their own component, each with that aggregate.
    pub fn recursive_aggregates<'a>(
        &'a self,
        program: &'a dyn Semantics,
    ) -> impl Iterator<Item = (usize, NoModel)> + 'a {
        let cyclic = self.edges.iter().filter(|edge| edge.is_aggregated && self.is_on_cycle(edge));
        cyclic.filter_map(|edge| {
            let (caller, callee) = (self.predicate(edge.from), self.predicate(edge.to));
            let lowered = program.lowered(&defined(program, caller)?);
            Some((edge.from, lowered.aggregate_over(caller, |id| id == callee)?))
        })
    }

    /// The nearest reason of each predicate that certainly has no model.
    pub fn no_models(&self, program: &dyn Semantics) -> FxIndexMap<PredicateId, NoModel> {
        let recursive: FxIndexMap<_, _> = self.recursive_aggregates(program).collect();
        self.spread(|node, id| {
            let own = program.lowered(&defined(program, id)?).summary.no_model.clone();
            own.or_else(|| recursive.get(&node).cloned())
        })
    }

    /// The nearest reason of each predicate whose meaning first-order formulas cannot give.
    pub fn no_formulas(&self, program: &dyn Semantics) -> FxIndexMap<PredicateId, NoModel> {
        self.spread(|_, id| program.lowered(&defined(program, id)?).summary.no_formula.clone())
    }

    /// For each predicate, the nearest value that `own` gives to it or to one that it calls.
    pub fn spread<T: Clone>(
        &self,
        own: impl Fn(usize, &PredicateId) -> Option<T>,
    ) -> FxIndexMap<PredicateId, T> {
        let nodes = self.nodes.keys().enumerate();
        let mut found: FxIndexMap<_, _> =
            nodes.filter_map(|(node, id)| Some((node, own(node, id)?))).collect();
        let mut callers = vec![FxIndexSet::default(); self.nodes.len()];
        for edge in self.edges.iter().filter(|edge| !edge.is_inferred) {
            callers[edge.to].insert(edge.from);
        }
        let mut next = 0;
        while let Some((&node, reason)) = found.get_index(next) {
            let reason = reason.clone();
            for &caller in &callers[node] {
                found.entry(caller).or_insert_with(|| reason.clone());
            }
            next += 1;
        }
        found.into_iter().map(|(node, reason)| (self.predicate(node).clone(), reason)).collect()
    }

    fn longest_paths(&self, length: impl Fn(&Edge) -> usize) -> Vec<usize> {
        let mut longest: Vec<usize> = Vec::with_capacity(self.components.len());
        for component in 0..self.components.len() {
            let paths = self.edges_below(component).map(|(edge, to)| longest[to] + length(edge));
            longest.push(paths.max().unwrap_or(0));
        }
        longest
    }

    /// The edges that leave a component, each with the component that it enters.
    fn edges_below(&self, component: usize) -> impl Iterator<Item = (&Edge, usize)> {
        let leaving = self.edges_from_component(component).filter(|edge| !self.is_on_cycle(edge));
        leaving.map(|edge| (edge, self.component_of[edge.to]))
    }

    fn edges_from_component(&self, component: usize) -> impl Iterator<Item = &Edge> {
        self.components[component].iter().flat_map(|&member| self.edges_from(member))
    }
}
