//! The dependency graph of a program, and its components as things that can be memoised on.

use herbrand_hir::{Dependency, DependencyGraph, Effects};
use rustc_hash::FxHashMap;

use crate::{Db, Definition, Program, ProgramView};

/// Predicates that call each other, or a single one that is not recursive.
#[salsa::tracked(debug)]
pub struct Component<'db> {
    #[returns(copy)]
    pub(crate) program: Program,
    #[returns(deref)]
    pub members: Vec<Definition<'db>>,
    #[tracked]
    #[returns(copy)]
    pub is_recursive: bool,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Components<'db> {
    /// Each comes after those that it calls.
    all: Vec<Component<'db>>,
    memberships: FxHashMap<Definition<'db>, Membership<'db>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Membership<'db> {
    pub(crate) component: Component<'db>,
    /// Its place among the members.
    pub(crate) index: usize,
    /// Too many components lie below it for salsa to go down them by recursion.
    pub(crate) is_deep: bool,
}

/// The most levels of components that are demanded by plain recursion.
const MAX_RECURSION: usize = 48;

impl<'db> ProgramView<'db> {
    /// Its first nodes are the program's [`ProgramView::definitions`], in order.
    pub fn dependency_graph(self) -> &'db DependencyGraph {
        dependency_graph(self.db, self.program)
    }

    /// Each comes after those that it calls.
    pub fn components(self) -> &'db [Component<'db>] {
        &components(self.db, self.program).all
    }

    pub fn component_of(self, definition: Definition<'db>) -> Component<'db> {
        membership(self.db, definition).component
    }
}

#[salsa::tracked(returns(copy))]
pub(crate) fn membership<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Membership<'db> {
    components(db, definition.program(db)).memberships[&definition]
}

/// Whether a rule of the predicate itself may build a new term or number.
#[salsa::tracked(returns(copy))]
pub(crate) fn builds_terms<'db>(db: &'db dyn Db, definition: Definition<'db>) -> bool {
    definition.lowered(db).summary.effects.contains(Effects::BUILDS_TERMS)
}

#[salsa::tracked]
fn components<'db>(db: &'db dyn Db, program: Program) -> Components<'db> {
    let (graph, definitions) = (dependency_graph(db, program), program.view(db).definitions());
    let mut components = Components { all: Vec::new(), memberships: FxHashMap::default() };
    for ((number, nodes), height) in graph.components.iter().enumerate().zip(graph.heights()) {
        let members: Vec<_> = nodes.iter().filter_map(|&it| definitions.get(it).copied()).collect();
        if members.is_empty() {
            continue;
        }
        let component = Component::new(db, program, members, graph.is_recursive(number));
        components.all.push(component);
        for (index, &member) in component.members(db).iter().enumerate() {
            let is_deep = height >= MAX_RECURSION;
            components.memberships.insert(member, Membership { component, index, is_deep });
        }
    }
    components
}

#[salsa::tracked]
fn dependency_graph(db: &dyn Db, program: Program) -> DependencyGraph {
    let definitions = program.view(db).definitions();
    let ids = definitions.iter().map(|definition| definition.id(db).clone());
    DependencyGraph::new(ids, |node, _| definitions.get(node).map_or(&[][..], |&it| edges(db, it)))
}

/// An edit that leaves these as they were does not reach the graph.
#[salsa::tracked(returns(deref))]
fn edges<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Vec<Dependency> {
    definition.lowered(db).summary.dependencies.iter().cloned().collect()
}
