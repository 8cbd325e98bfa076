//! Decides where each variable of a clause is kept.
//!
//! Registers do not survive a call or a jump. These split a clause into stretches, and a variable
//! that occurs in more than one stretch is kept in the frame.

use herbrand_logic::{Term, Var};

use super::flatten::{Body, Step};
use crate::prolog::code::Slot;

#[derive(Clone, Default)]
pub(super) struct Variable {
    /// The occurrences that have no instruction yet.
    pub(super) remaining: u32,
    /// Its place in the frame, if it needs one.
    pub(super) frame: Option<u32>,
    /// The register in which a call wants it.
    pub(super) wanted_in: Option<u32>,
    /// It first occurs in a branch and is used past it, so it is made before the body starts.
    pub(super) is_made_early: bool,
    /// Where it is, once an instruction has set it.
    pub(super) slot: Option<Slot>,
    stretch: usize,
    branch_end: usize,
}

/// The variables by number, and the size of the frame.
pub(super) fn classify(head: &[Term], body: &Body) -> (Vec<Variable>, u32) {
    let mut variables = vec![Variable::default(); body.variables as usize];
    let mut frame_size = 0;
    let mut note = |var: Var, position, stretch, branch_end| {
        let variable = &mut variables[var.index()];
        if variable.remaining == 0 {
            (variable.stretch, variable.branch_end) = (stretch, branch_end);
        }
        variable.remaining += 1;
        variable.is_made_early |= position >= variable.branch_end;
        if variable.stretch != stretch && variable.frame.is_none() {
            variable.frame = Some(frame_size);
            frame_size += 1;
        }
    };
    for var in head.iter().flat_map(Term::occurrences).chain(body.barrier) {
        note(var, 0, 0, usize::MAX);
    }
    let mut stretch = 0;
    for (position, (step, &branch_end)) in body.steps.iter().zip(&body.branch_ends).enumerate() {
        match step {
            Step::Inline { goal, .. } | Step::Call { goal, .. } | Step::Trace(_, goal) => {
                goal.occurrences().for_each(|var| note(var, position, stretch, branch_end));
            }
            Step::SaveChoices(var) | Step::Cut(var) | Step::SoftCut(var) => {
                note(*var, position, stretch, branch_end);
            }
            _ => {}
        }
        stretch += usize::from(matches!(step, Step::Call { .. } | Step::Label(_)));
    }
    for step in &body.steps {
        let Step::Call { goal, .. } = step else { continue };
        for (register, argument) in (0..).zip(goal.args()) {
            if let Term::Var(var) = argument {
                variables[var.index()].wanted_in.get_or_insert(register);
            }
        }
    }
    (variables, frame_size)
}
