//! A rule as nested loops over registers.

use std::rc::Rc;

use herbrand_logic::Term;
use smallvec::SmallVec;

use super::{
    pattern::Pattern,
    range::Range,
    rule::{Call, Collect, Slot, Slots},
    table::{Picks, TableId},
};
use crate::arithmetic::Comparison;

/// Each step runs the steps after it once for each of its solutions.
#[derive(Default)]
pub(super) struct Plan {
    pub(super) steps: Vec<Step>,
    /// The indexes that must be up to date when it runs.
    pub(super) indexes: SmallVec<[(TableId, usize); 2]>,
    pub(super) sorted_indexes: Vec<(TableId, usize)>,
    pub(super) memos: usize,
    /// An estimate of the work of one run.
    pub(super) cost: f64,
}

pub(super) enum Step {
    /// Loads each row of a table.
    Scan {
        table: TableId,
        loads: Loads,
    },
    /// Loads each key of an index.
    Keys {
        table: TableId,
        index: usize,
        loads: Loads,
    },
    /// Loads each row whose position the index holds.
    Lookup {
        probe: Probe,
        loads: Loads,
    },
    /// Loads each row that a sorted index has within the range.
    Range {
        probe: Probe,
        range: Box<Range>,
        loads: Loads,
    },
    /// Loads each id that is in all the sets. It walks the smallest, so that a cyclic join never
    /// meets more tuples than its result could have.
    Intersect {
        sets: Vec<Probe>,
        slot: Slot,
    },
    /// As `Intersect`, right before a `Memo` whose last live variable is `slot`. The ids that the
    /// memo has seen are dropped a whole set at a time.
    Unseen {
        sets: Vec<Probe>,
        slot: Slot,
    },
    /// As `Intersect`, where `slot` is all that the head lacks, and its last column. The facts that
    /// are already known are dropped a whole set at a time.
    Union {
        sets: Vec<Probe>,
        slot: Slot,
    },
    /// Goes on if whether the set holds the value of `slot` is `expected`.
    Contains {
        set: Probe,
        slot: Slot,
        expected: bool,
    },
    /// Goes on if whether the instance of `value` matches `pattern` is `expected`.
    Unify {
        pattern: Pattern,
        value: Pattern,
        expected: bool,
    },
    /// Goes on if the two values differ.
    Differ(Slot, Slot),
    Is {
        pattern: Pattern,
        expression: Term,
    },
    Compare {
        comparison: Comparison,
        left: Term,
        right: Term,
    },
    /// Matches each integer of a range.
    Count {
        low: Term,
        high: Term,
        pattern: Pattern,
    },
    /// Goes on if the last lies between the first two.
    Between([Term; 3]),
    /// Runs the next steps up to their `Found`, and goes on at `after` if whether they got there is
    /// `expected`.
    Search {
        expected: bool,
        after: usize,
    },
    Found,
    /// Runs the steps at each of these places. Each run of them ends in a `Jump` to the same step.
    Branch(Vec<usize>),
    Jump(usize),
    /// Goes on unless the later steps, which read only `live`, have already run with these values.
    /// This keeps a long chain of joins or disjunctions from taking exponential time.
    Memo {
        memo: usize,
        live: Picks,
    },
    Cached(Box<Cached>),
    /// Takes the values of these variables as a solution of the innermost `Cached` step's goal.
    Gather(Picks),
    /// Derives the head.
    Emit,
}

/// Goes on at `after` with each result that matches the pattern.
pub(super) struct Cached {
    pub(super) cache: usize,
    /// What its results depend on. A group that has no value yet is `None`.
    pub(super) key: Vec<Option<Slot>>,
    pub(super) source: Source,
    pub(super) pattern: Pattern,
    pub(super) after: usize,
}

pub(super) enum Source {
    /// With the variables whose values it is given.
    Call(Rc<Call>, Slots),
    /// The next steps run its goal.
    Collect(Rc<Collect>),
}

/// The set that an index holds for the values of `key`.
pub(super) struct Probe {
    pub(super) table: TableId,
    pub(super) index: usize,
    pub(super) key: Picks,
}

/// Columns, each with the register that it goes to.
pub(super) type Loads = SmallVec<[(usize, Slot); 2]>;
