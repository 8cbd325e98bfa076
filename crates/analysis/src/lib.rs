//! What can be proved of a predicate without running it, by abstract interpretation.
//!
//! Start with [`fixpoint`], the one driver. Each domain is a module of its own. A domain that does
//! not depend on the call is a [`Summary`], which is computed for one component at a time, so that
//! the database can memoise it. Every claim is proved, and "don't know" is always allowed: it is
//! the answer for a dynamic predicate, a gap, an unknown goal and a budget that has run out.
//!
//! This crate knows no positions and no salsa.

pub mod declaration;
pub mod examples;
pub mod fixpoint;
pub mod groundness;
pub mod range;
pub mod trials;
pub mod types;
pub mod unbound;

mod bdd;
mod builtins;
mod callee;
mod context;
mod determinism;
mod mode;
mod nontermination;
mod report;
mod sizes;
mod small_terms;
mod termination;

pub use crate::{
    context::{Analyses, Context, Standalone, clauses_called, is_open},
    determinism::{Argument, Cardinality, cardinality},
    fixpoint::{Summary, summarise},
    groundness::Groundness,
    mode::{ArgSet, Instantiation, Mode},
    nontermination::{Loop, Slice},
    report::{CallReport, Determinism, overview},
    small_terms::SmallTerms,
    termination::{Cure, Prover, Queries, Termination},
    types::{Intended, Type, Types},
};
