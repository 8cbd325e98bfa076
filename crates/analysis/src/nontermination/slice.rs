//! Failure slices (Neumerkel and Mesnard, 1999): a program with `false` in place of some goals.
//!
//! If a slice loops, so does the program, whatever is done to the part that the slice hides.

use std::collections::BTreeSet;

use herbrand_hir::{Body, Goal, GoalKind};
use herbrand_logic::{ClauseRef, FxIndexMap, GoalId, Term, deep};

use crate::callee::is_library;

/// The goals that stay. Every other goal, and every clause that is not listed, is `false`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Slice {
    pub query: BTreeSet<GoalId>,
    /// The program's own, in the order in which the search meets them. A fact has no goals.
    pub clauses: FxIndexMap<ClauseRef, BTreeSet<GoalId>>,
    /// The last call that the program's own text makes on the way to the repetition.
    pub call: Option<(ClauseRef, GoalId)>,
}

/// The text that a body comes from.
#[derive(Debug, Clone)]
pub(super) enum Source {
    Query,
    Clause(ClauseRef),
    /// The library, or a goal that was built at run time.
    Hidden,
}

impl Source {
    pub(super) fn of(clause: ClauseRef) -> Source {
        if is_library(&clause.predicate) { Source::Hidden } else { Source::Clause(clause) }
    }

    /// Whether a search that keeps to a slice may enter it.
    pub(super) fn is_in(&self, slice: Option<&Slice>) -> bool {
        match (self, slice) {
            (Source::Clause(clause), Some(slice)) => slice.clauses.contains_key(clause),
            _ => true,
        }
    }
}

impl Slice {
    /// What is left of a body in which `kept` stay.
    pub fn body(body: &Body, kept: &BTreeSet<GoalId>) -> Term {
        sliced(body.root(), kept)
    }

    /// The outermost goals of a body that do not stay.
    pub fn hidden<'b>(body: &'b Body, kept: &BTreeSet<GoalId>) -> Vec<Goal<'b>> {
        let goals = body.root().walk_where(|it| kept.contains(&it.id) && is_control(it));
        goals.filter(|goal| !kept.contains(&goal.id)).collect()
    }

    pub(super) fn keep(&mut self, source: &Source, goal: Option<GoalId>) {
        match source {
            Source::Query => self.query.extend(goal),
            Source::Clause(clause) => self.clauses.entry(clause.clone()).or_default().extend(goal),
            Source::Hidden => {}
        }
    }

    pub(super) fn note_call(&mut self, source: &Source, goal: GoalId) {
        match source {
            Source::Query => self.call = None,
            Source::Clause(clause) => self.call = Some((clause.clone(), goal)),
            Source::Hidden => {}
        }
    }

    /// Hides clauses for as long as `prove` finds a loop in the rest: first many at a time, and
    /// in the end each one alone.
    pub(super) fn minimised(mut self, mut prove: impl FnMut(&Slice) -> Option<Slice>) -> Slice {
        let mut count = self.clauses.len().div_ceil(2);
        while count > 0 && self.clauses.len() > 1 {
            let mut start = 0;
            while start < self.clauses.len() {
                let mut trial = self.clone();
                trial.clauses.drain(start..self.clauses.len().min(start + count));
                match prove(&trial) {
                    Some(smaller) => self = smaller,
                    None => start += count,
                }
            }
            count /= 2;
        }
        self
    }
}

fn is_control(goal: Goal<'_>) -> bool {
    matches!(goal.kind, GoalKind::And | GoalKind::Or | GoalKind::If { .. })
}

fn sliced(goal: Goal<'_>, kept: &BTreeSet<GoalId>) -> Term {
    let part = |goal| deep(|| sliced(goal, kept));
    let either = |right, left| Term::compound(";", [left, right]);
    match goal.kind {
        _ if !kept.contains(&goal.id) => Term::atom("false"),
        GoalKind::And => {
            let reached = goal.parts().take_while(|it| kept.contains(&it.id)).count();
            Term::conjunction(goal.parts().take(reached + 1).map(part).collect::<Vec<_>>())
        }
        GoalKind::Or => goal.parts().rev().map(part).reduce(either).unwrap_or(Term::TRUE),
        GoalKind::If { is_soft, .. } => {
            let arrow = if is_soft { "*->" } else { "->" };
            let then = Term::compound(arrow, [part(goal.part(0)), part(goal.part(1))]);
            goal.parts().nth(2).map_or(then.clone(), |otherwise| either(part(otherwise), then))
        }
        _ => goal.term_in(&goal.body.root().module),
    }
}
