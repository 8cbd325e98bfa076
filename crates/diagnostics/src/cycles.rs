//! Cycles in a directed graph, as lists of edges.

use std::collections::VecDeque;

use herbrand_engine::components;

/// Nodes and edges go by their numbers.
pub(crate) struct Digraph {
    edges: Vec<(usize, usize)>,
    leaving: Vec<Vec<usize>>,
    component: Vec<usize>,
}

impl Digraph {
    pub(crate) fn new(nodes: usize, edges: Vec<(usize, usize)>) -> Digraph {
        let (mut leaving, mut component) = (vec![Vec::new(); nodes], vec![0; nodes]);
        for (edge, &(from, _)) in edges.iter().enumerate() {
            leaving[from].push(edge);
        }
        for (number, members) in components(nodes, edges.iter().copied()).into_iter().enumerate() {
            members.into_iter().for_each(|node| component[node] = number);
        }
        Digraph { edges, leaving, component }
    }

    pub(crate) fn is_on_cycle(&self, edge: usize) -> bool {
        let (from, to) = self.edges[edge];
        self.component[from] == self.component[to]
    }

    /// A shortest cycle that starts with an edge that is on one.
    pub(crate) fn cycle_through(&self, first: usize) -> Vec<usize> {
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
