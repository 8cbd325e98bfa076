//! The result of a query, under either strategy.

use herbrand_logic::{GoalRef, Term};

use crate::{Caveats, Reason};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Strategy {
    /// The correct answers, each once, whatever the order of clauses and goals.
    Logic,
    /// Leftmost goal, clauses top down, depth first.
    Prolog,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answers {
    pub strategy: Strategy,
    pub answers: Vec<Answer>,
    /// Instances that the well-founded model leaves undefined.
    pub undefined: Vec<Answer>,
    pub output: String,
    pub ending: Ending,
    /// With [`Ending::Error`], the innermost goal of the user's text that was running.
    pub raised_by: Option<GoalRef>,
    pub caveats: Caveats,
    pub steps: u64,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Answer {
    /// The value of each variable of the query, by number. Variables that are left in the values
    /// are numbered from 0 across them all.
    pub values: Vec<Term>,
    /// Goals such as `dif(X, a)` that the values must still satisfy.
    pub residue: Vec<Term>,
    /// It rests on constraints that may have no solution, so it may stand for no instance at all.
    pub is_undecided: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ending {
    /// These are all the answers.
    Complete,
    /// More may exist.
    Partial(Reason),
    /// Under `logic`: the goal has no model. Under `prolog`: it reached a goal that cannot be run.
    Refused(Reason),
    /// An exception that nothing caught.
    Error(Term),
}

impl Answer {
    /// One that holds whatever its variables stand for.
    pub fn outright(values: Vec<Term>) -> Answer {
        Answer { values, residue: Vec::new(), is_undecided: false }
    }

    /// Whether it holds whatever its variables stand for.
    pub fn is_certain(&self) -> bool {
        self.residue.is_empty() && !self.is_undecided
    }
}

impl Ending {
    /// Whether Prolog's search is proved never to end.
    pub fn is_endless(&self) -> bool {
        matches!(self, Ending::Partial(Reason::Loops | Reason::Endless))
    }
}
