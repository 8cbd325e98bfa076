//! The pure library: the clauses that define the built-ins which the catalog marks `Clauses`.

use std::sync::{Arc, LazyLock};

use herbrand_catalog::{Builtin, Meaning, named};
use herbrand_logic::{MemoryProgram, Predicate, PredicateId, Symbol, Term};

/// The module of all our own predicates. A goal in it reaches them and the built-ins, never a
/// program's own. Their closure arguments arrive qualified with the caller's module.
pub const MODULE: Symbol = Symbol::short("$library");

/// The module in which a goal reaches the integer constraint of its name, whatever is loaded. The
/// goals that an answer is left with can be run again in it.
pub const CONSTRAINTS: Symbol = Symbol::short("$clp");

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

/// The built-in that a goal of [`CONSTRAINTS`] reaches.
pub fn constraint(name: &str, arity: u32) -> Option<&'static Builtin> {
    named(name).iter().find(|it| it.arity == arity && it.meaning == Meaning::Constraint)
}

/// A goal that an answer is left with, in a form that can be run in any module.
pub fn restated(goal: &Term) -> Term {
    match goal.shape().and_then(|(name, args)| constraint(name, args.len() as u32)) {
        Some(_) => Term::compound(":", [Term::Atom(CONSTRAINTS), goal.clone()]),
        None => goal.clone(),
    }
}

/// A pure predicate of [`MODULE`], helpers included.
pub fn find(id: &PredicateId) -> Option<Arc<Predicate>> {
    PURE.predicates.get(id).cloned()
}

/// Reads a part of [`MODULE`] that is compiled into the binary.
pub fn read(text: &'static str) -> MemoryProgram {
    herbrand_syntax::read_program(text, &MODULE).expect("the library is valid Prolog")
}
