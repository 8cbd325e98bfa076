//! The clauses that a goal runs, for the provers that follow calls down from a query.

use std::{cell::RefCell, sync::Arc};

use herbrand_hir::{Goal, GoalKind, Lowered, Semantics, library};
use herbrand_logic::{MetaArgument, Predicate, PredicateId, Term};
use rustc_hash::FxHashMap;

use crate::{clauses_called, is_open};

/// The lowered predicates of a program and of the library.
pub(crate) struct Definitions<'p> {
    pub(crate) program: &'p dyn Semantics,
    lowered: RefCell<FxHashMap<PredicateId, Arc<Lowered>>>,
}

impl<'p> Definitions<'p> {
    pub(crate) fn new(program: &'p dyn Semantics) -> Definitions<'p> {
        Definitions { program, lowered: Default::default() }
    }

    pub(crate) fn lowered(&self, predicate: &Arc<Predicate>) -> Arc<Lowered> {
        let lower = || match is_library(&predicate.id) {
            true => Lowered::new(self.program, predicate),
            false => self.program.lowered(predicate),
        };
        self.lowered.borrow_mut().entry(predicate.id.clone()).or_insert_with(lower).clone()
    }
}

/// The predicate through whose clauses a goal searches, just as they are written.
///
/// Prolog's own libraries do not all search as ours does, so only some of those count.
pub(crate) fn searched(goal: Goal<'_>) -> Option<Arc<Predicate>> {
    let is_alike = matches!(
        (goal.builtin_name(), goal.args().len()),
        ("" | "member" | "select" | "last" | "nextto" | "maplist" | "foldl" | "repeat", _)
            | ("append", 3)
    );
    let predicate = clauses_called(goal).filter(|_| is_alike && goal.kind == GoalKind::Call)?;
    (!is_open(&predicate) && !predicate.tabled).then_some(predicate)
}

/// The goal as it meets the heads of `predicate`: its closures say which module they come from.
pub(crate) fn as_called(goal: Goal<'_>, predicate: &Predicate) -> Term {
    let args = goal.args().iter().enumerate().map(|(index, arg)| {
        match goal.callee.as_ref().map(|callee| callee.meta_argument(index)) {
            None | Some(MetaArgument::Data) => arg.clone(),
            Some(_) => arg.clone().qualified(&goal.module, &predicate.id.module),
        }
    });
    Term::apply(predicate.id.name.clone(), args)
}

pub(crate) fn is_library(id: &PredicateId) -> bool {
    id.module == library::MODULE
}

/// The goals of a body's outermost conjunction.
pub(crate) fn outermost(root: Goal<'_>) -> Vec<Goal<'_>> {
    if root.kind == GoalKind::And { root.parts().collect() } else { vec![root] }
}

pub(crate) fn tuple(terms: impl IntoIterator<Item = Term>) -> Term {
    Term::compound("-", terms)
}
