//! The library predicates that only Prolog's own search runs. They may use cuts and the machine's
//! helpers. The pure ones, which also have a model, are in [`herbrand_hir::library`].

use std::sync::{Arc, LazyLock};

use herbrand_hir::library::{MODULE, find, read};
use herbrand_logic::{MemoryProgram, Predicate, PredicateId};

/// The clauses that Prolog's own search runs for a built-in or a helper.
pub(crate) fn procedure(name: &str, arity: usize) -> Option<Arc<Predicate>> {
    let id = PredicateId::new(MODULE, name, arity);
    PROCEDURAL.predicates.get(&id).cloned().or_else(|| find(&id))
}

pub(crate) static PROCEDURAL: LazyLock<MemoryProgram> = LazyLock::new(|| {
    read(concat!(
        include_str!("library/procedural/control.pl"),
        include_str!("library/procedural/database.pl"),
        include_str!("library/procedural/dates.pl"),
        include_str!("library/procedural/input.pl"),
        include_str!("library/procedural/limits.pl"),
        include_str!("library/procedural/lists.pl"),
        include_str!("library/procedural/output.pl"),
        include_str!("library/procedural/plunit.pl"),
        include_str!("library/procedural/reif.pl"),
        include_str!("library/procedural/sets.pl"),
        include_str!("library/procedural/solutions.pl"),
        include_str!("library/procedural/terms.pl"),
        include_str!("library/procedural/text.pl"),
        include_str!("library/procedural/integers.pl"),
    ))
});
