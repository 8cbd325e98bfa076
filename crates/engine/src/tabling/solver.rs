//! The state of a tabled evaluation, and its main loop.

use std::rc::Rc;

use herbrand_logic::{Bindings, Mark, Mismatch, Notation, Term, unshared_size};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    SearchInput,
    answer_set::{Answer, Truth, unpack},
    code::{Code, ProcedureId},
    estimate::Estimator,
    expand::Expansion,
    export::Exporter,
    root::{Root, Witnesses},
    rule::{LiteralSet, Rule},
    select::Order,
    store::StoreLiterals,
    table::{Condition, Consumer, ConsumerId, Table, TableId},
};
use crate::{Agenda, Caveats, Limit, Meter, Reason, constraints, prolog::Functions};

/// Resolution with a table for each call, in the manner of SLG.
///
/// A *branch* is a clause part of the way through its body. It runs the built-in goals that have
/// their inputs, picks a call, and waits on that call's table, going on once for each answer. A
/// goal that never gets its inputs is handed to the caller with the answer. If nobody is left to
/// hand it to, the table is *partial*: it may lack answers, and so may all that read it. Only
/// constraints may stay in an answer to the end: see [`super::store`].
///
/// Tasks are taken by level: the depth of their table plus the height of their proof so far. So the
/// search is fair, and finds low proofs first.
///
/// A table is *complete* when neither it nor any that it waits on has work left, or as soon as it
/// has an answer as general as its call. A negation waits for that. Where negations wait for each
/// other, they go on under a *condition*, and when their tables are complete, the well-founded model
/// of those conditions says which answers hold.
pub(super) struct Solver<'a> {
    pub(super) code: Code<'a>,
    pub(super) estimator: Estimator,
    pub(super) order: Order,
    pub(super) meter: Meter<'a>,
    pub(super) notation: Notation,
    pub(super) functions: Functions,
    pub(super) constraints: constraints::Solver,
    pub(super) literals: StoreLiterals,
    /// Whether a call may be made for just the values that its variables can still take.
    pub(super) passes_domains: bool,
    /// For the tables of such calls, the goals `X in D` on their variables.
    pub(super) domains: FxHashMap<TableId, Vec<Term>>,
    pub(super) agenda: Agenda<Task>,
    pub(super) tables: Vec<Table>,
    pub(super) calls: FxHashMap<(ProcedureId, Term), Known>,
    pub(super) consumers: Vec<Option<Consumer>>,
    pub(super) free_consumers: Vec<ConsumerId>,
    /// Points that long bodies have reached, so that they pass each once.
    pub(super) visited: FxHashSet<(TableId, *const Rule, LiteralSet, Term)>,
    /// What each aggregate has made of a complete table.
    pub(super) collected: FxHashMap<TableId, Rc<[Term]>>,
    /// Tables that may have just run out of work.
    pub(super) quiet: Vec<TableId>,
    /// Holds every table that is not complete, the newest last.
    pub(super) unfinished: Vec<TableId>,
    /// Those of the running branch.
    pub(super) bindings: Bindings,
    pub(super) no_bindings: Mark,
    pub(super) exporter: Exporter,
    pub(super) witnesses: Option<Witnesses>,
    pub(super) has_reordered: bool,
    pub(super) caveats: Caveats,
    pub(super) next_sweep: u64,
}

pub(super) enum Task {
    Expand(Box<Expansion>),
    Wake(ConsumerId),
}

/// What became of a call.
#[derive(Clone, Copy)]
pub(super) enum Known {
    Table(TableId),
    /// It was the last goal of this table's clause, and gave its answers straight to that table.
    Merged(TableId),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Limit(Limit),
    Refused(Box<Reason>),
}

pub(super) type Flow<T = ()> = Result<T, Stop>;

/// The steps and bytes that things cost, as measured.
pub(super) mod cost {
    pub(crate) const TASK: u64 = 4;
    pub(crate) const GOAL: u64 = 1;
    pub(crate) const UNIFICATION: u64 = 5;
    pub(crate) const CALL: u64 = 8;
    pub(crate) const TABLE: u64 = 16;
    pub(crate) const CONSUMER: u64 = 10;
    pub(crate) const ANSWER: u64 = 8;
    pub(crate) const COMPOUND: u64 = 4;
    /// In a comparison of ground terms.
    pub(crate) const NODES_PER_STEP: u64 = 16;

    pub(crate) const COMPOUND_BYTES: usize = 112;
    pub(crate) const TABLE_BYTES: usize = 320;
    pub(crate) const CONSUMER_BYTES: usize = 320;
    pub(crate) const BINDING_BYTES: usize = 24;
    pub(crate) const ANSWER_BYTES: usize = 72;
}

/// Looking for cycles that have ended takes at most this part of the steps.
const SWEEP_SPACING: u64 = 16;

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::Limit(limit)
    }
}

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Stop {
        Stop::Refused(Box::new(reason))
    }
}

impl<'a> Solver<'a> {
    pub(super) fn new(input: SearchInput<'a>, order: Order, memory: usize) -> Solver<'a> {
        let bindings = Bindings::default();
        Solver {
            code: Code::new(input),
            estimator: Estimator::default(),
            order,
            meter: Meter::new(0, input.context.observer).with_memory(memory),
            notation: input.context.program.notation(),
            functions: Functions::default(),
            constraints: constraints::Solver::default(),
            literals: StoreLiterals::default(),
            passes_domains: true,
            domains: FxHashMap::default(),
            agenda: Agenda::default(),
            tables: Vec::new(),
            calls: FxHashMap::default(),
            consumers: Vec::new(),
            free_consumers: Vec::new(),
            visited: FxHashSet::default(),
            collected: FxHashMap::default(),
            quiet: Vec::new(),
            unfinished: Vec::new(),
            no_bindings: bindings.mark(),
            bindings,
            exporter: Exporter::default(),
            witnesses: None,
            has_reordered: false,
            caveats: Caveats::empty(),
            next_sweep: 0,
        }
    }

    /// Works until the root is complete, which it tells, or has `wanted` answers, or for `steps`.
    pub(super) fn run(&mut self, root: Root, steps: u64, wanted: usize) -> Flow<bool> {
        let until = self.meter.used().saturating_add(steps);
        while !self.tables[root.table].is_complete {
            if self.meter.used() >= until || self.has_answers(root, wanted) {
                return Ok(false);
            }
            if self.meter.used() >= self.next_sweep {
                let before = self.meter.used();
                self.sweep(root.table)?;
                let spent = (self.meter.used() - before).max(256);
                self.next_sweep = self.meter.used() + SWEEP_SPACING * spent;
                continue;
            }
            match self.agenda.pop() {
                Some((level, task)) => self.perform(level, task)?,
                None => self.sweep_newest()?,
            }
        }
        Ok(true)
    }

    pub(super) fn add_table(
        &mut self,
        procedure: ProcedureId,
        width: usize,
        depth: u32,
    ) -> TableId {
        self.meter.hold(cost::TABLE_BYTES);
        self.unfinished.push(self.tables.len());
        self.tables.push(Table::new(procedure, width, depth));
        self.tables.len() - 1
    }

    pub(super) fn schedule(&mut self, expansion: Expansion) {
        let table = &mut self.tables[expansion.table];
        table.tasks += 1;
        let level = table.depth.saturating_add(expansion.height);
        self.agenda.push(level, Task::Expand(Box::new(expansion)));
    }

    /// Records an answer that holds under some conditions, and wakes those that wait for it.
    pub(super) fn add_answer(
        &mut self,
        id: TableId,
        mut answer: Answer,
        conditions: Vec<Condition>,
    ) -> Flow {
        let table = &mut self.tables[id];
        if !table.is_complete && !table.admits(&answer)? {
            return self.charge(2 * cost::ANSWER);
        }
        let mut work = cost::ANSWER;
        if table.is_complete || table.answers.has_more_general(&answer.values, &mut work) {
            return self.charge(work);
        }
        // The best value so far holds only if no better one comes.
        let truth = if conditions.is_empty() && table.best.is_none() {
            Truth::True
        } else {
            Truth::Pending
        };
        let mut known = None;
        for place in table.answers.variants(&answer.values) {
            let variant = &table.answers[place];
            work += 1 + unshared_size(&variant.values, &answer.values) / cost::NODES_PER_STEP;
            let is_outright = variant.truth == Truth::True && variant.residue.is_none();
            if is_outright || variant.residue == answer.residue {
                known = Some(place);
                break;
            }
        }
        let place = known.unwrap_or(table.answers.len());
        let is_general = answer.residue.is_none() && is_open(&answer.values, table.width);
        if known.is_none() {
            // Whoever asked will print the root's answers, node by node.
            work += if table.depth == 0 { u64::from(answer.values.size()) } else { 0 };
            answer.truth = truth;
            let nodes = table.answers.push(answer);
            work += 2 * nodes;
            self.meter.hold(cost::ANSWER_BYTES * (1 + nodes as usize));
        } else if table.answers[place].truth == Truth::True {
            return self.charge(work);
        }
        table.answers.set_truth(place, truth);
        if truth == Truth::Pending {
            self.meter.hold(cost::ANSWER_BYTES + size_of_val(conditions.as_slice()));
            table.delays.get_or_insert_default().supports.push((place, conditions));
        } else if is_general {
            self.complete_early(id);
        }
        if known.is_none() {
            work += self.wake_consumers(id);
        }
        self.charge(work)
    }

    /// Whether a true answer of the table has these values as an instance.
    pub(super) fn is_covered(&self, id: TableId, values: &Term) -> bool {
        let answers = &self.tables[id].answers;
        let is_outright =
            |place: usize| answers[place].truth == Truth::True && answers[place].residue.is_none();
        answers.variants(values).any(is_outright) || answers.has_more_general(values, &mut 0)
    }

    pub(super) fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let outcome = self.bindings.unify(left, right);
        self.caveats |= Caveats::OCCURS_CHECK.when(outcome == Err(Mismatch::OccursCheck));
        outcome.is_ok()
    }

    /// Also collects what compiling, comparing and exporting have cost since the last charge.
    pub(super) fn charge(&mut self, steps: u64) -> Flow {
        let built = std::mem::take(&mut self.exporter.built);
        let compiled = std::mem::take(&mut self.code.work);
        // A second solver has only a share of the memory, but the limit to name is the whole.
        let allocated =
            self.meter.allocate(built as usize * cost::COMPOUND_BYTES + compiled as usize * 8);
        allocated.map_err(|_| Limit::Memory(self.code.input.context.budget.memory))?;
        let compared = self.bindings.take_compared() / cost::NODES_PER_STEP;
        Ok(self.meter.charge(steps + built * cost::COMPOUND + compiled + compared)?)
    }

    fn has_answers(&self, root: Root, wanted: usize) -> bool {
        let table = &self.tables[root.table];
        // Pending answers do not count, and are left to the checks between turns.
        table.answers.len() >= wanted
            && table.delays.as_ref().is_none_or(|it| it.supports.is_empty())
    }

    fn perform(&mut self, level: u32, task: Task) -> Flow {
        self.charge(cost::TASK)?;
        self.bindings.undo(self.no_bindings);
        let table = match task {
            Task::Expand(expansion) => {
                let table = expansion.table;
                self.expand(*expansion)?;
                table
            }
            Task::Wake(consumer) => self.wake(consumer, level)?,
        };
        self.tables[table].tasks -= 1;
        self.quiet.push(table);
        self.complete_quiet_tables()
    }
}

/// Whether the values are distinct variables, one for each of the call's.
pub(super) fn is_open(values: &Term, width: u32) -> bool {
    values.variable_bound() == width
        && unpack(values, width as usize).iter().all(|value| value.as_var().is_some())
}
