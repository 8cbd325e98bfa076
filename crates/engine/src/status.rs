//! How much is known of a relation, and why not more.

use herbrand_catalog::Impurity;
use herbrand_hir::{NoModel, Obstacle};
use herbrand_logic::{Gap, GoalRef, PredicateId, Symbol};

use crate::Limit;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Status {
    /// The whole relation, proved so.
    Complete,
    /// Every fact is true, and more may exist.
    Partial(Reason),
    /// It has no model, or cannot be listed.
    Unknown(Reason),
}

/// The root cause, which may lie in a predicate that is only called. Each [`GoalRef`] is a goal in
/// the user's own text, never one inside our library.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reason {
    Limit(Limit),
    Impure(GoalRef, Impurity),
    /// The goal calls something that exists and that we cannot evaluate.
    Unavailable(GoalRef),
    /// The goal would reach outside the sandbox.
    Forbidden(GoalRef),
    /// The goal's predicate is not defined here, but what was not read may define it.
    Unread(GoalRef, Symbol),
    /// The goal needs a value that nothing gives it, as `X > 0` does in `pos(X) :- X > 0.`
    Unbound(GoalRef),
    /// Something was concluded from an answer of the goal whose constraints may have no solution.
    Undecided(GoalRef),
    /// Some atoms hold under constraints, and are in [`crate::Model::conditional`].
    Conditional,
    Gap(PredicateId, Gap),
    /// Prolog's search is proved never to end, and to give no more answers.
    Loops,
    /// Prolog's search is proved never to end, but more answers may come.
    Endless,
    /// The query called `halt`.
    Halted,
}

impl From<NoModel> for Reason {
    fn from(reason: NoModel) -> Reason {
        match reason {
            NoModel::Goal(goal, Obstacle::Impure(impurity)) => Reason::Impure(goal, impurity),
            NoModel::Goal(goal, Obstacle::Forbidden) => Reason::Forbidden(goal),
            NoModel::Goal(goal, Obstacle::Unavailable) => Reason::Unavailable(goal),
            NoModel::Goal(goal, Obstacle::Unread(source)) => Reason::Unread(goal, source),
            NoModel::Gap(predicate, gap) => Reason::Gap(predicate, gap),
        }
    }
}

impl Status {
    pub fn is_complete(&self) -> bool {
        *self == Status::Complete
    }

    pub fn reason(&self) -> Option<&Reason> {
        match self {
            Status::Complete => None,
            Status::Partial(reason) | Status::Unknown(reason) => Some(reason),
        }
    }
}
