//! What the cuts of a predicate say of how it is meant to be called.

use herbrand_hir::{Body, Semantics};
use herbrand_logic::Predicate;

/// Whether some clause picks its cases by the shape of an argument and then cuts. Such a predicate
/// expects inputs of certain shapes, which its text does not state.
pub(crate) fn dispatches_with_cuts(program: &dyn Semantics, predicate: &Predicate) -> bool {
    predicate.clauses.iter().filter(|clause| !clause.is_fact()).take(256).any(|clause| {
        clause.head().args().iter().any(|argument| argument.as_var().is_none())
            && Body::of_clause(program, &predicate.id.module, clause).root().has_cut()
    })
}
