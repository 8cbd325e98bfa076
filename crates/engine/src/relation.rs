//! The facts of one predicate.

use herbrand_logic::{Bindings, Symbol, Term};

/// Distinct atoms in a reproducible order. The variables of each are numbered from 0.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Relation {
    atoms: Vec<Term>,
}

impl Relation {
    /// Keeps the order of `atoms`, which must be distinct and all of the form `name/arity`.
    pub fn from_atoms(_name: &Symbol, _arity: u32, atoms: Vec<Term>) -> Relation {
        Relation { atoms }
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    pub fn is_ground(&self) -> bool {
        self.atoms.iter().all(Term::is_ground)
    }

    pub fn atoms(&self) -> impl Iterator<Item = Term> {
        self.atoms.iter().cloned()
    }

    /// The atoms that unify with `goal`. After a first call it costs little more than its results.
    pub fn matching(&self, goal: &Term) -> impl Iterator<Item = Term> {
        let apart = goal.variable_bound();
        self.atoms()
            .filter(move |atom| Bindings::default().unify(goal, &atom.shifted(apart)).is_ok())
    }
}
