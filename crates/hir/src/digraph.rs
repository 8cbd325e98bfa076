//! Strongly connected components and cycles of a directed graph.

use std::collections::VecDeque;

use petgraph::{Graph, algo::kosaraju_scc};

/// Nodes and edges go by their numbers.
pub struct Digraph {
    edges: Vec<(usize, usize)>,
    leaving: Vec<Vec<usize>>,
    component: Vec<usize>,
}

impl Digraph {
    pub fn new(nodes: usize, edges: Vec<(usize, usize)>) -> Digraph {
        let (mut leaving, mut component) = (vec![Vec::new(); nodes], vec![0; nodes]);
        for (edge, &(from, _)) in edges.iter().enumerate() {
            leaving[from].push(edge);
        }
        for (number, members) in components(nodes, edges.iter().copied()).into_iter().enumerate() {
            members.into_iter().for_each(|node| component[node] = number);
        }
        Digraph { edges, leaving, component }
    }

    pub fn is_on_cycle(&self, edge: usize) -> bool {
        let (from, to) = self.edges[edge];
        self.component[from] == self.component[to]
    }

    /// A shortest cycle that starts with an edge that is on one.
    pub fn cycle_through(&self, first: usize) -> Vec<usize> {
        let (goal, start) = self.edges[first];
        let mut reached_by = vec![None; self.leaving.len()];
        reached_by[start] = Some(first);
        let mut pending = VecDeque::from([start]);
        while let Some(node) = pending.pop_front().filter(|_| reached_by[goal].is_none()) {
            for &edge in &self.leaving[node] {
                let to = self.edges[edge].1;
                if reached_by[to].is_none() {
                    reached_by[to] = Some(edge);
                    pending.push_back(to);
                }
            }
        }
        let previous = |&edge: &usize| reached_by[self.edges[edge].0].filter(|_| edge != first);
        let mut cycle: Vec<_> = std::iter::successors(reached_by[goal], previous).collect();
        cycle.reverse();
        cycle
    }
}

/// The strongly connected components of the nodes `0..count`. Each comes after all that it has an
/// edge to, and lists its nodes in ascending order.
pub fn components(
    count: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let mut graph = Graph::<(), ()>::with_capacity(count, 0);
    for _ in 0..count {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from as u32, to as u32)));
    // Unlike `tarjan_scc`, this does not recurse down a long chain.
    let components = kosaraju_scc(&graph).into_iter().map(|component| {
        let mut nodes: Vec<_> = component.into_iter().map(|node| node.index()).collect();
        nodes.sort_unstable();
        nodes
    });
    components.collect()
}
