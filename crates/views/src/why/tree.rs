//! A proof or a failure as one tree, which passes from a failed negation into a proof.

use std::ptr;

use herbrand_explain::{Attempt, Blockage, Proof, Truth, Why};
use herbrand_logic::Term;

use super::{
    WhyView,
    proof::{CUT, Shown},
};
use crate::draw::{Card, Tone, Tree};

pub(super) enum Part<'a> {
    /// The goal that was asked, where it has no proof.
    Goal,
    Clause(&'a Attempt),
    Passed(&'a Attempt, &'a Term),
    Blocked(&'a Attempt),
    /// A node of a proof. A subproof that is used again is unfolded again.
    Proved(&'a Proof, usize),
}

/// For each failure, whether the way to the first cause passes through it.
pub(super) struct MainPath(Vec<bool>);

impl MainPath {
    pub(super) fn new(why: &Why) -> MainPath {
        let first = why.causes().first().copied();
        let mut path = MainPath(vec![false; why.failures.len()]);
        // A failure comes after the one that leads to it.
        for (place, failure) in why.failures.iter().enumerate().rev() {
            let is_first = |attempt| first.is_some_and(|first| ptr::eq(first, attempt));
            path.0[place] = failure.attempts.iter().any(|it| is_first(it) || path.follows(it));
        }
        path
    }

    fn follows(&self, attempt: &Attempt) -> bool {
        matches!(attempt.blockage, Blockage::Failure(place) if self.0[place])
    }
}

impl<'a> WhyView<'a, '_> {
    pub(super) fn root(&self) -> Part<'a> {
        self.why.proof.as_ref().map_or(Part::Goal, |proof| Part::Proved(proof, 0))
    }

    /// The attempts of the failure that a blocked goal leads to.
    fn below(&self, attempt: &Attempt) -> &'a [Attempt] {
        match attempt.blockage {
            Blockage::Failure(place) => &self.why.failures[place].attempts,
            _ => &[],
        }
    }

    fn clause_label(&self, attempt: &Attempt) -> String {
        self.viewer.the_clause(attempt.clause.as_ref())
    }

    fn goal_card(&self, attempt: &Attempt, goal: &Term, tone: Tone, note: String) -> Card {
        let label = self.viewer.label_printer().named(&attempt.variables).print(goal);
        Card { note: Some(note), clause: attempt.clause.clone(), ..Card::new(label, tone) }
    }
}

impl<'a> Tree for WhyView<'a, '_> {
    type Node = Part<'a>;

    fn children(&self, part: &Part<'a>) -> Vec<Part<'a>> {
        let goals = |attempt: &'a Attempt| {
            let passed = attempt.passed.iter().map(|goal| Part::Passed(attempt, goal));
            passed.chain([Part::Blocked(attempt)]).collect()
        };
        match *part {
            Part::Goal => match self.why.attempts() {
                [only] if only.clause.is_none() => goals(only),
                attempts => attempts.iter().map(Part::Clause).collect(),
            },
            Part::Clause(attempt) => goals(attempt),
            Part::Passed(..) => Vec::new(),
            Part::Blocked(Attempt { blockage: Blockage::Refuted { proof, .. }, .. }) => {
                proof.iter().map(|proof| Part::Proved(proof, 0)).collect()
            }
            Part::Blocked(attempt) => match self.below(attempt) {
                [only] => goals(only),
                attempts => attempts.iter().map(Part::Clause).collect(),
            },
            Part::Proved(proof, node) => {
                self.premises(proof, node).into_iter().map(|it| Part::Proved(proof, it)).collect()
            }
        }
    }

    fn card(&self, part: &Part<'a>) -> Card {
        match *part {
            Part::Goal => Card::new(self.goal(), tone(&self.why.truth)),
            Part::Clause(attempt) => Card {
                clause: attempt.clause.clone(),
                is_prose: true,
                ..Card::new(self.clause_label(attempt), Tone::Plain)
            },
            Part::Passed(attempt, goal) => {
                let note = if goal.is("!", 0) { CUT } else { "holds" };
                self.goal_card(attempt, goal, Tone::Good, note.to_owned())
            }
            Part::Blocked(attempt) => {
                let note = match self.below(attempt) {
                    [only] => format!("fails in {}", self.clause_label(only)),
                    _ => self.viewer.blockage(attempt, Some(self.format)),
                };
                self.goal_card(attempt, &attempt.blocked, tone(&attempt.truth), note)
            }
            Part::Proved(proof, node) => self.proof_card(proof, Shown { node, repeated: false }),
        }
    }

    fn main_child(&self, siblings: &[Part<'a>]) -> Option<usize> {
        siblings.iter().position(|part| match part {
            Part::Blocked(_) => true,
            Part::Clause(attempt) => self.main_path.follows(attempt),
            _ => false,
        })
    }
}

fn tone(truth: &Truth) -> Tone {
    match truth.known() {
        Some(true) => Tone::Good,
        Some(false) => Tone::Bad,
        None => Tone::Open,
    }
}
