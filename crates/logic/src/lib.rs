//! Terms, clauses and programs, with unification and term printing.
//!
//! This crate knows no source text and no positions. Two files that differ only in layout and
//! comments give equal values here, which is what lets an edit re-evaluate nothing.

pub mod grammar;

mod bindings;
mod clause;
mod compound;
mod directive;
mod flags;
mod goal;
mod notation;
mod operators;
mod order;
mod print;
mod program;
mod statement;
mod symbol;
mod term;
mod token;

pub use crate::{
    bindings::{Bindings, Mark, Mismatch, is_variant, subsumes, unshared_size},
    clause::{Clause, ClauseRef, GoalId, GoalRef, Query},
    compound::Compound,
    directive::{Directive, Indicator, LoadKind, Property, indicators, listed},
    flags::{Flags, OccursCheck},
    goal::{Goal, Subterms, conjuncts, disjuncts, strip_module},
    notation::{Dialect, Notation, Quotes},
    operators::{Fixity, Operator, OperatorError, Operators, Specifier},
    order::compare,
    print::{Printed, Printer, VariableNames, letter_name},
    program::{
        Agent, Gap, Lookup, MemoryProgram, MetaArgument, Predicate, PredicateId, Program, TableMode,
    },
    statement::Statement,
    symbol::{Symbol, names},
    term::{Float, Term, Var},
    token::{
        format_float, is_atom_start, is_identifier_char, is_invisible, is_symbol_char,
        is_variable_start, quote_atom,
    },
};

/// A hash map that iterates in insertion order, so that results are reproducible.
pub type FxIndexMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A hash set that iterates in insertion order.
pub type FxIndexSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// Runs one level of a recursion over terms, growing the stack if it is nearly used up.
///
/// A list is as deep as it is long, so every recursion over a term goes through here.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
