//! The predicate dependency graph and its components.

use herbrand_logic::{FxIndexSet, MetaArgument, Predicate, PredicateId, Program};
use petgraph::{Graph, algo::kosaraju_scc};

use crate::{Callee, calls};

/// A predicate of the program that another one calls.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Dependency {
    pub predicate: PredicateId,
    pub negative: bool,
}

/// The program's own predicates that the clauses are seen to call, each once for each sign.
///
/// A goal built at run time can reach others, so an engine that meets one asks for its clauses,
/// never for its model.
pub fn dependencies(program: &dyn Program, predicate: &Predicate) -> Vec<Dependency> {
    let module = &predicate.id.module;
    let rules = predicate.clauses.iter().filter(|clause| !clause.is_ground_fact());
    let found =
        rules.flat_map(|rule| calls(program, module, rule.body(), MetaArgument::Closure(0)));
    let distinct: FxIndexSet<_> = found
        .filter_map(|call| match call.callee {
            Callee::Defined(it) => {
                Some(Dependency { predicate: it.id.clone(), negative: call.negative })
            }
            _ => None,
        })
        .collect();
    distinct.into_iter().collect()
}

/// Groups the nodes `0..count` into those that reach each other. A group comes after all that it
/// has an edge to, and lists its nodes in ascending order.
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
    let groups = kosaraju_scc(&graph).into_iter().map(|group| {
        let mut nodes: Vec<_> = group.into_iter().map(|node| node.index()).collect();
        nodes.sort_unstable();
        nodes
    });
    groups.collect()
}
