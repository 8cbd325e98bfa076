//! The library predicates that are written in Prolog.
//!
//! Those in `pure/` are the meaning of the built-ins that the catalog marks `Clauses`. Those in
//! `procedural/` may use cuts and the machine's helpers, and only Prolog's own search runs them.

use std::sync::{Arc, LazyLock};

use herbrand_catalog::Builtin;
use herbrand_logic::{MemoryProgram, Predicate, PredicateId, Symbol};

/// The module of all these predicates. A goal in it reaches them and the built-ins, never a
/// program's own. Their closure arguments arrive qualified with the caller's module.
pub(crate) const MODULE: Symbol = Symbol::short("$library");

/// The clauses of a built-in whose meaning is `Clauses`.
pub(crate) fn definition(builtin: &Builtin) -> Option<Arc<Predicate>> {
    find(&PredicateId::new(MODULE, builtin.name, builtin.arity as usize))
}

/// A pure predicate of [`MODULE`], helpers included.
pub(crate) fn find(id: &PredicateId) -> Option<Arc<Predicate>> {
    PURE.predicates.get(id).cloned()
}

/// The clauses that Prolog's own search runs for a built-in or a helper.
pub(crate) fn procedure(name: &str, arity: usize) -> Option<Arc<Predicate>> {
    let id = PredicateId::new(MODULE, name, arity);
    PROCEDURAL.predicates.get(&id).cloned().or_else(|| find(&id))
}

pub(crate) static PROCEDURAL: LazyLock<MemoryProgram> = LazyLock::new(|| {
    read(concat!(
        include_str!("library/procedural/control.pl"),
        include_str!("library/procedural/database.pl"),
        include_str!("library/procedural/lists.pl"),
        include_str!("library/procedural/output.pl"),
        include_str!("library/procedural/sets.pl"),
        include_str!("library/procedural/solutions.pl"),
        include_str!("library/procedural/terms.pl"),
        include_str!("library/procedural/text.pl"),
    ))
});

pub(crate) static PURE: LazyLock<MemoryProgram> = LazyLock::new(|| {
    read(concat!(include_str!("library/pure/lists.pl"), include_str!("library/pure/goals.pl")))
});

fn read(text: &str) -> MemoryProgram {
    herbrand_syntax::read_program(text, &MODULE).expect("the library is valid Prolog")
}
