//! SLD resolution as Prolog does it.

use herbrand_catalog::Builtin;
use herbrand_logic::{GoalRef, Notation, Query, Term};

use crate::{Answers, Context, Limit, Meter};

/// Runs a query to its last answer, or to a limit. Nothing that it asserts outlives it.
pub fn solve(context: Context<'_>, query: &Query) -> Answers {
    let _ = (context, query);
    todo!()
}

/// Proves, if it can, that Prolog's search for all answers never ends. It stops at the proof.
pub fn find_cycle(context: Context<'_>, query: &Query) -> Option<Cycle> {
    let _ = (context, query);
    todo!()
}

/// A chain of calls whose last is a variant of the call that it started from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cycle {
    /// The call that comes back, as it was when it was made.
    pub start: Term,
    /// The calls that lead from it to its variant, each made by a clause of the one before.
    pub calls: Vec<CycleCall>,
    /// The answers that the query gave before the proof.
    pub answers_before: usize,
    /// It is proved that no more answers come. Otherwise they may, even without end.
    pub is_silent: bool,
    pub rests_on_dynamic: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CycleCall {
    pub written: GoalRef,
    /// The call as it was when it was made.
    pub instance: Term,
}

/// Runs built-ins whose meaning is `Function`. Keep one for a whole evaluation: it holds the
/// library's compiled clauses.
#[derive(Default)]
pub struct Functions {}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FunctionError {
    /// Too little of the goal is bound.
    Unbound,
    /// It needs something that has no fixed value, as `sum_list([random(9)], S)` does.
    Unavailable,
    Limit(Limit),
}

impl Functions {
    /// The true instances of `goal`, each with its variables numbered from 0. A goal that would
    /// raise a type, domain or evaluation error has none.
    pub fn call(
        &mut self,
        builtin: &Builtin,
        goal: &Term,
        notation: &Notation,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Term>, FunctionError> {
        let _ = (builtin, goal, notation, meter);
        todo!()
    }
}
