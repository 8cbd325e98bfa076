//! What clause bodies mean: the one layer under the engines, the diagnostics and the views.
//!
//! Start with [`Body`], an arena of goals whose names are resolved. `lower` builds one, and is the
//! only code that knows how `call/N`, `forall/2`, `not/1`, `phrase/2,3` and lambdas are spelt.
//! `scope` decides which variables are local to a negation. A [`Summary`] holds the [`Effects`] and
//! the dependencies of some bodies, and the [`DependencyGraph`] joins those of a program.
//!
//! This crate knows no positions and no salsa, and evaluates nothing.

pub mod library;

mod aggregate;
mod body;
mod cached;
mod digraph;
mod effects;
mod graph;
mod lower;
mod meta;
mod resolve;
mod scope;
mod summary;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use herbrand_logic::{MemoryProgram, Predicate, Program};

pub use crate::{
    aggregate::{Aggregate, Reduction},
    body::{Body, Branch, Goal, GoalData, GoalKind, Negation, Position},
    cached::Cached,
    digraph::{Digraph, components},
    effects::{Effects, Obstacle, is_pattern},
    graph::{DependencyGraph, Edge},
    lower::{SourceMap, goals_in},
    meta::{ArgumentUse, argument_uses, calls_argument},
    resolve::{Callee, defined, resolve},
    summary::{Dependency, Lowered, NoModel, Reach, Summary},
};

/// A program that can be asked for the lowered form of its predicates.
///
/// The database memoises both methods. Any other program can keep the defaults.
pub trait Semantics: Program + Upcast {
    fn lowered(&self, predicate: &Arc<Predicate>) -> Arc<Lowered> {
        Lowered::new(self.upcast(), predicate)
    }

    /// See [`argument_uses`]. It may be empty if no predicate of the program calls an argument.
    fn argument_uses(&self, predicate: &Predicate) -> Arc<[ArgumentUse]> {
        argument_uses(self.upcast(), predicate)
    }
}

/// Lets a default method of [`Semantics`] pass its program on.
pub trait Upcast {
    fn upcast(&self) -> &dyn Semantics;
}

impl<T: Semantics> Upcast for T {
    fn upcast(&self) -> &dyn Semantics {
        self
    }
}

impl Semantics for MemoryProgram {}
