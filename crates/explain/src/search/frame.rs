//! What a partial proof of a clause has found out so far.

use herbrand_engine::Limit;
use herbrand_logic::{Bindings, FxIndexSet, Term};

use crate::{
    condition::Literal,
    size::open_size,
    solver::{MeteredSolver, Renumbering},
};

/// Its free variables are numbered from 0 as they first occur, so that equal frames are variants.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Frame {
    /// The value of each variable of the clause.
    pub(crate) values: Vec<Term>,
    /// The goals that were passed over, because they cannot be decided yet.
    pub(crate) waiting: Vec<Literal>,
    /// The number of free variables.
    pub(crate) free: u32,
}

impl Frame {
    pub(super) fn unbound(variables: usize) -> Frame {
        let free = variables as u32;
        Frame { values: (0..free).map(Term::var).collect(), waiting: Vec::new(), free }
    }

    /// A part of the clause, with these values.
    pub(crate) fn instance(&self, term: &Term) -> Term {
        term.substitute(&mut |var| self.values[var.index()].clone())
    }

    /// The frame in which `left` and `right` are equal and `more` waits too, if they unify.
    pub(super) fn unified(
        &self,
        solver: &mut MeteredSolver<'_>,
        [left, right]: [&Term; 2],
        more: &[Literal],
    ) -> Result<Option<Frame>, Limit> {
        solver.admit(left)?;
        solver.admit(right)?;
        let mut bindings = Bindings::default();
        if bindings.unify(left, right).is_err() {
            return Ok(None);
        }
        let mut numbers = Renumbering::default();
        let mut admitted = Ok(());
        let mut refine = |term: &Term| {
            let term = if admitted.is_ok() { bindings.resolve(term) } else { Term::NIL };
            admitted = admitted.and_then(|()| solver.admit(&term));
            if admitted.is_ok() { numbers.apply(&term) } else { Term::NIL }
        };
        let values = self.values.iter().map(&mut refine).collect();
        let waiting: FxIndexSet<_> =
            self.waiting.iter().chain(more).map(|literal| literal.map(&mut refine)).collect();
        admitted?;
        Ok(Some(Frame { values, waiting: Vec::from_iter(waiting), free: numbers.count() }))
    }

    /// Roughly what it takes to keep it, in bytes. Ground values are shared with their source.
    pub(super) fn bytes(&self) -> usize {
        let terms = self.values.iter().chain(self.waiting.iter().map(|literal| &literal.goal));
        terms.map(|term| 40 * open_size(term)).sum()
    }
}
