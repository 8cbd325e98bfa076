//! The pure library: the clauses that define the built-ins which the catalog marks `Clauses`.

use std::sync::{Arc, LazyLock};

use herbrand_catalog::Builtin;
use herbrand_logic::{MemoryProgram, Predicate, PredicateId, Symbol};

/// The module of all our own predicates. A goal in it reaches them and the built-ins, never a
/// program's own. Their closure arguments arrive qualified with the caller's module.
pub const MODULE: Symbol = Symbol::short("$library");

pub static PURE: LazyLock<MemoryProgram> = LazyLock::new(|| {
    read(concat!(
        include_str!("library/lists.pl"),
        include_str!("library/goals.pl"),
        include_str!("library/reif.pl")
    ))
});

/// The clauses of a built-in whose meaning is `Clauses`.
pub fn definition(builtin: &Builtin) -> Option<Arc<Predicate>> {
    find(&PredicateId::new(MODULE, builtin.name, builtin.arity as usize))
}

/// A pure predicate of [`MODULE`], helpers included.
pub fn find(id: &PredicateId) -> Option<Arc<Predicate>> {
    PURE.predicates.get(id).cloned()
}

/// Reads a part of [`MODULE`] that is compiled into the binary.
pub fn read(text: &'static str) -> MemoryProgram {
    herbrand_syntax::read_program(text, &MODULE).expect("the library is valid Prolog")
}
