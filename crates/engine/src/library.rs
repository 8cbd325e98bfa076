//! The library predicates that are written in Prolog.

use std::sync::Arc;

use herbrand_catalog::Builtin;
use herbrand_logic::{Predicate, PredicateId, Symbol, symbol};

/// The module of all these predicates. A goal in it reaches them and the built-ins, never a
/// program's own. Their closure arguments arrive qualified with the caller's module.
pub const MODULE: Symbol = symbol!("$library");

/// The clauses of a built-in whose meaning is `Clauses`, or of another that is written in Prolog.
pub fn definition(builtin: &Builtin) -> Option<Arc<Predicate>> {
    let _ = builtin;
    todo!()
}

/// A predicate of [`MODULE`], helpers included.
pub fn find(id: &PredicateId) -> Option<Arc<Predicate>> {
    let _ = id;
    todo!()
}
