//! Explains a program's meaning: stages, proofs, SLD trees, unifiers, ground instances and the
//! completion, with their text and SVG forms.
//!
//! Results are plain data that name clauses by [`herbrand_logic::ClauseRef`]. This crate knows no
//! salsa, no LSP and no positions, and it evaluates no built-in itself: the engines do.

mod formula;
mod notations;

pub use crate::notations::{ClausalForm, Disjunction, Notations};
