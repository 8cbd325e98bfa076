//! Tables, and the branches that wait on them.

use std::rc::Rc;

use herbrand_logic::{Term, Var};
use smallvec::SmallVec;

use super::{
    answer_set::AnswerSet,
    branch::{Branch, Residual},
    code::ProcedureId,
    collect::Collector,
    moded::BestAnswers,
};
use crate::Reason;

pub(super) type TableId = usize;
pub(super) type ConsumerId = usize;

/// All that is known of one call, up to the names of its variables.
pub(super) struct Table {
    pub(super) procedure: ProcedureId,
    /// How many variables the call has.
    pub(super) width: u32,
    /// How many calls lie between the root and its first.
    pub(super) depth: u32,
    /// The arguments of the call are distinct variables.
    pub(super) is_open: bool,
    pub(super) answers: AnswerSet,
    /// Its answers may hold a text that a conversion gave.
    pub(super) has_made_text: bool,
    /// No answer will be added.
    pub(super) is_complete: bool,
    /// Why true instances may be missing even so. Nothing is concluded from their absence.
    pub(super) partial: Option<Rc<Reason>>,
    /// Its tasks that are on the agenda or running.
    pub(super) tasks: u32,
    /// Its branches that wait on another table, or on its own negation.
    pub(super) waits: u32,
    /// The tables that it waits on, or did.
    pub(super) callees: SmallVec<[TableId; 2]>,
    pub(super) consumers: SmallVec<[ConsumerId; 2]>,
    pub(super) delays: Option<Box<Delays>>,
    /// Present if it keeps only the best value of an argument.
    pub(super) best: Option<Box<BestAnswers>>,
}

/// What cannot be decided until a table is complete.
#[derive(Default)]
pub(super) struct Delays {
    /// Each way to prove a pending answer.
    pub(super) supports: Vec<(usize, Vec<Condition>)>,
    /// Values whose branch could go no further. They make the table partial unless an answer covers them.
    pub(super) floundered: Vec<(Term, Rc<Reason>)>,
}

/// What a branch has assumed in order to go on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Condition {
    /// The answer at this place holds.
    Answer(TableId, usize),
    /// This ground call does not.
    Absent(TableId),
}

/// A branch that has made a call.
pub(super) struct Consumer {
    pub(super) branch: Branch,
    pub(super) bindings: Box<[(Var, Term)]>,
    pub(super) callee: TableId,
    pub(super) polarity: Polarity,
    /// It is woken when the callee has more answers than this.
    pub(super) seen: usize,
    pub(super) is_queued: bool,
    /// It is among the callee's consumers, as it is until that is complete.
    pub(super) is_registered: bool,
}

pub(super) enum Polarity {
    /// Goes on with each answer, whose values it gives to these variables.
    Positive(SmallVec<[Var; 4]>),
    /// Goes on if there is no answer. A negation that is not ground may have to be put back.
    Negative(Option<Residual>),
    /// Goes on once the callee is complete, with what this goal makes of all its answers.
    Collecting(Box<Collector>),
    /// It was negative, and has gone on before the callee was complete.
    Resumed,
}

impl Table {
    pub(super) fn new(procedure: ProcedureId, width: usize, depth: u32) -> Table {
        Table {
            procedure,
            width: width as u32,
            depth,
            is_open: false,
            has_made_text: false,
            answers: AnswerSet::default(),
            is_complete: false,
            partial: None,
            tasks: 0,
            waits: 0,
            callees: SmallVec::new(),
            consumers: SmallVec::new(),
            delays: None,
            best: None,
        }
    }

    pub(super) fn mark_partial(&mut self, reason: Option<Rc<Reason>>) {
        if self.partial.is_none() && !self.is_complete {
            self.partial = reason;
        }
    }
}

impl Polarity {
    /// Whether it has something to do when its callee is complete, whatever the answers.
    pub(super) fn awaits_completion(&self) -> bool {
        matches!(self, Polarity::Negative(_) | Polarity::Collecting(_))
    }
}

impl Consumer {
    /// Whether it keeps its own table from being complete. Reading its own answers does not.
    pub(super) fn holds_up_its_table(&self) -> bool {
        self.callee != self.branch.table || !matches!(self.polarity, Polarity::Positive(_))
    }
}

impl Condition {
    /// Tells conditions apart where they must be part of a term.
    pub(super) fn numbers(self) -> [i64; 2] {
        match self {
            Condition::Answer(table, place) => [table as i64, place as i64],
            Condition::Absent(table) => [table as i64, -1],
        }
    }
}
