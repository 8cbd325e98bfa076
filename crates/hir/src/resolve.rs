//! Name resolution: what a goal calls.

use std::sync::Arc;

use herbrand_catalog::{self as catalog, Builtin};
use herbrand_logic::{Lookup, MetaArgument, Predicate, PredicateId, Program, Symbol};

use crate::library;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Callee {
    /// One of the program's own, which wins over a library's and a built-in.
    Defined(Arc<Predicate>),
    Builtin(&'static Builtin),
    /// Nothing that was read defines it, but this, which could not be read, may.
    Unread(Symbol),
    /// Empty in a model, and an existence error in Prolog.
    Undefined,
}

/// Finds what a call to `id.name/id.arity` from `id.module` reaches.
pub fn resolve(program: &dyn Program, id: &PredicateId) -> Callee {
    if id.module == library::MODULE {
        let helper = || library::find(id).map_or(Callee::Undefined, Callee::Defined);
        return catalog::find(&id.name, id.arity).map_or_else(helper, Callee::Builtin);
    }
    if id.module == library::CONSTRAINTS {
        return library::constraint(&id.name, id.arity).map_or(Callee::Undefined, Callee::Builtin);
    }
    let builtin = match program.lookup(id) {
        Lookup::Defined(predicate) => return Callee::Defined(predicate),
        Lookup::Imported { library, original } => catalog::find_in(&library, &original, id.arity),
        Lookup::Absent => catalog::find(&id.name, id.arity),
    };
    match builtin {
        Some(builtin) => Callee::Builtin(builtin),
        None => program.unread().map_or(Callee::Undefined, Callee::Unread),
    }
}

/// The program's own predicate that a call reaches, if there is one.
pub fn defined(program: &dyn Program, id: &PredicateId) -> Option<Arc<Predicate>> {
    if let Lookup::Defined(predicate) = program.lookup(id) { Some(predicate) } else { None }
}

impl Callee {
    /// How the callee is declared to use its argument at `index`.
    pub fn meta_argument(&self, index: usize) -> MetaArgument {
        let declared = match self {
            Callee::Defined(predicate) => predicate.meta.get(index).copied(),
            Callee::Builtin(builtin) => builtin.parameters.get(index).map(|it| it.meta),
            Callee::Unread(_) | Callee::Undefined => None,
        };
        declared.unwrap_or(MetaArgument::Data)
    }
}
