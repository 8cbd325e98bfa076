//! The predicate dependency graph, with its strata.

use herbrand_engine::{Callee, Context, calls, components};
use herbrand_logic::{FxIndexMap, FxIndexSet, MetaArgument, PredicateId};

use crate::definitions::own_predicates;

#[derive(Debug, Clone)]
pub struct Graph {
    /// The program's own predicates, and then those that it calls and nothing defines.
    pub nodes: Vec<GraphNode>,
    pub edges: Vec<Edge>,
}

#[derive(Debug, Clone)]
pub struct GraphNode {
    pub predicate: PredicateId,
    pub is_defined: bool,
    /// The most negative edges between components on a path from it. In a stratified program this
    /// is the lowest stratum that it can have, from 0.
    pub stratum: usize,
    /// Shared by the predicates that call each other. A callee's is never greater.
    pub component: usize,
}

/// `from` calls `to`. Both are places in [`Graph::nodes`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub negative: bool,
}

impl Graph {
    /// The nodes of each stratum, lowest first. `None` if there is recursion through negation.
    pub fn strata(&self) -> Option<Vec<Vec<usize>>> {
        if self.negative_cycles().next().is_some() {
            return None;
        }
        let count = self.nodes.iter().map(|node| node.stratum + 1).max();
        let mut strata = vec![Vec::new(); count.unwrap_or(0)];
        for (index, node) in self.nodes.iter().enumerate() {
            strata[node.stratum].push(index);
        }
        Some(strata)
    }

    /// The negative edges that lie on a cycle.
    pub fn negative_cycles(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.negative && self.is_on_cycle(edge))
    }

    pub fn is_on_cycle(&self, edge: &Edge) -> bool {
        self.nodes[edge.from].component == self.nodes[edge.to].component
    }
}

pub fn graph(context: Context<'_>) -> Graph {
    let predicates = own_predicates(context.program);
    let mut defined: FxIndexMap<_, _> = predicates.iter().map(|it| (it.id.clone(), true)).collect();
    let mut edges = FxIndexSet::default();
    for (from, predicate) in predicates.iter().enumerate() {
        let (program, module) = (context.program, &predicate.id.module);
        let rules = predicate.clauses.iter().filter(|clause| !clause.is_fact());
        for call in rules.flat_map(|it| calls(program, module, it.body(), MetaArgument::Closure(0)))
        {
            let (id, is_defined) = match call.callee {
                Callee::Defined(callee) => (callee.id.clone(), true),
                Callee::Undefined | Callee::Unread(_) => (call.id, false),
                Callee::Builtin(_) => continue,
            };
            let to = defined.insert_full(id, is_defined).0;
            edges.insert(Edge { from, to, negative: call.negative });
        }
    }
    let node =
        |(predicate, is_defined)| GraphNode { predicate, is_defined, stratum: 0, component: 0 };
    let mut graph =
        Graph { nodes: defined.into_iter().map(node).collect(), edges: Vec::from_iter(edges) };
    stratify(&mut graph);
    graph
}

fn stratify(Graph { nodes, edges }: &mut Graph) {
    let groups = components(nodes.len(), edges.iter().map(|edge| (edge.from, edge.to)));
    for (component, members) in groups.iter().enumerate() {
        members.iter().for_each(|&member| nodes[member].component = component);
    }
    let mut callees_first = edges.clone();
    callees_first.sort_by_key(|edge| nodes[edge.from].component);
    let mut strata = vec![0; groups.len()];
    for edge in callees_first {
        let (from, to) = (nodes[edge.from].component, nodes[edge.to].component);
        if from != to {
            strata[from] = strata[from].max(strata[to] + usize::from(edge.negative));
        }
    }
    nodes.iter_mut().for_each(|node| node.stratum = strata[node.component]);
}
