//! The one form of an answer that rests on constraints, and the solver that gives it.
//!
//! Any engine can hand its `dif/2` goals and integer constraints to a [`Solver`] as terms. They are
//! posted on the Prolog machine, whose propagators are the only ones there are.

pub(crate) mod known;

use herbrand_logic::{Notation, Term, compare};

pub use crate::prolog::FunctionError as SolveError;
use crate::{Meter, prolog::Functions};

/// All the instances of a term that satisfy some goals.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Constrained {
    /// Variables are numbered from 0 as they first occur here, and then in the goals.
    pub term: Term,
    /// Each domain as `X in 3..5`, and then the other constraints that do not follow from those, in
    /// the standard order. A variable that is only here may have any value that satisfies them.
    pub goals: Vec<Term>,
    /// The goals are known to have a solution. Otherwise there may be no instance at all.
    pub is_satisfiable: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Narrows the domains, which does not find every contradiction.
    Propagate,
    /// Also searches for a solution: to the end where the domains are finite, and else near zero.
    /// Goals that have one and do not bear on the term are dropped.
    Decide,
}

/// Keep one for a whole evaluation: it holds the library's compiled clauses.
#[derive(Default)]
pub struct Solver {
    functions: Functions,
}

impl Solver {
    /// What is left of `term` under `goals`, which are run in their order. Each is `=/2`, `dif/2` or
    /// a built-in whose meaning is `Constraint`, with no module.
    ///
    /// There is no result if they are unsatisfiable or would raise a type error, and more than one
    /// only if a goal enumerates, as `label/1` does.
    pub fn solve(
        &mut self,
        term: &Term,
        goals: &[Term],
        effort: Effort,
        notation: &Notation,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Constrained>, SolveError> {
        self.solve_first(usize::MAX, term, goals, effort, notation, meter)
    }

    /// As [`Solver::solve`], with no more results than `most`.
    pub(crate) fn solve_first(
        &mut self,
        most: usize,
        term: &Term,
        goals: &[Term],
        effort: Effort,
        notation: &Notation,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Constrained>, SolveError> {
        let found = self.functions.post(term, goals, (effort, most), notation, meter)?;
        Ok(found.into_iter().map(Constrained::normalised).collect())
    }
}

impl Constrained {
    /// With its variables numbered as they first occur, and its goals in their given order.
    pub fn new(term: Term, goals: Vec<Term>, is_satisfiable: bool) -> Constrained {
        let whole = Term::compound("whole", [term].into_iter().chain(goals)).canonical();
        Constrained {
            term: whole.args()[0].clone(),
            goals: whole.args()[1..].to_vec(),
            is_satisfiable,
        }
    }

    fn normalised(mut self) -> Constrained {
        if self.goals.is_empty() {
            return self;
        }
        let is_other = |goal: &Term| !goal.is("in", 2);
        self.goals.sort_by(|a, b| is_other(a).cmp(&is_other(b)).then_with(|| compare(a, b)));
        self.goals.dedup();
        Constrained::new(self.term, self.goals, self.is_satisfiable)
    }
}
