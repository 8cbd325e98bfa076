//! Proves that a search never ends.
//!
//! Let a call A lead to a variant A₁ of itself, while nothing changes that a call could see other
//! than through its arguments. Then A₁ does just what A did, and leads to A₂, and so on, unless
//! what follows an answer of A cuts the chain or leaves the query. That gives two proofs.
//!
//! - A gave no answer between the calls Aₙ and Aₙ₊₁. By the same repetition A₁ gives none between
//!   Aₙ₊₁ and Aₙ₊₂, and so on for ever. The cycle is *silent*, whatever the program does.
//! - Nothing that the query reaches can cut, halt or raise an error.
//!
//! Watching calls is slow, so it is done in spells: one at the start, and then one each time that
//! the steps have doubled, for a small share of them.

use std::hash::BuildHasher;

use herbrand_logic::Term;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    Cycle, CycleCall,
    cell::Cell,
    code::{Address, Code},
    error::Stop,
    heap::{Constraints, Exporter, Record},
    machine::Machine,
    procedures::ProcedureId,
};
use crate::{Ending, Limit, Reason};

#[derive(Default)]
pub(super) struct Watches {
    /// The calls since the spell began or the state last changed.
    calls: Vec<Watch>,
    /// The calls before those. A call's number is its index plus this, plus one.
    forgotten: usize,
    /// The newest call with each hash.
    newest: FxHashMap<u64, usize>,
    /// The running calls by depth, as of the newest call.
    path: Vec<usize>,
    /// [`Machine::effects`] when the first of the calls was made.
    effects: u64,
    /// The steps that this spell may still take.
    budget: u64,
    /// The most cells in a call that this spell looks at.
    largest_call: usize,
    /// When the next spell begins, if there is one.
    next_spell: Option<u64>,
    /// The step at which to stop looking for a better proof.
    patience: Option<u64>,
    is_impatient: bool,
    pub(super) proof: Option<Cycle>,
}

struct Watch {
    procedure: ProcedureId,
    arguments: Record,
    at: Address,
    parent: Option<usize>,
    depth: usize,
    /// The call before it that has the same hash.
    namesake: Option<usize>,
    /// The A of the chain in which it is an Aₙ.
    root: usize,
    has_variant: bool,
    /// The number of calls made when it last gave an answer.
    answered: usize,
}

const STEPS_PER_WATCH: u64 = 16;

impl Watches {
    /// For a query that is run for its answers.
    pub(super) fn in_passing() -> Watches {
        Watches { budget: 8192, largest_call: 256, ..Watches::default() }
    }

    /// For a query that is run only to find a cycle.
    pub(super) fn intent() -> Watches {
        Watches { budget: 1 << 20, largest_call: 256, is_impatient: true, ..Watches::default() }
    }

    /// Whether calls are to be watched, after this many steps.
    #[inline]
    pub(super) fn is_due(&mut self, steps: u64) -> bool {
        if self.next_spell.take_if(|start| steps >= *start).is_some() {
            self.budget = (steps / 128).clamp(2048, 1 << 22);
            self.largest_call = (self.budget as usize / 16).max(256);
        }
        self.budget > 0
    }

    fn spend(&mut self, cost: u64, steps: u64) {
        self.budget = self.budget.saturating_sub(cost);
        if self.budget == 0 {
            self.forget();
            self.next_spell = Some(2 * steps + 16_384);
        }
    }

    fn forget(&mut self) {
        self.forgotten += self.calls.len();
        self.calls.clear();
        self.newest.clear();
        self.path.clear();
    }

    fn index(&self, number: Cell) -> Option<usize> {
        number.as_count().checked_sub(self.forgotten + 1)
    }

    /// Adds a call, and gives the nearest running call that it is a variant of.
    fn add(
        &mut self,
        procedure: ProcedureId,
        arguments: Record,
        at: Address,
        parent: Option<usize>,
    ) -> Option<usize> {
        let (index, depth) = (self.calls.len(), parent.map_or(0, |it| self.calls[it].depth + 1));
        self.path.resize(depth, usize::MAX);
        for running in std::iter::successors(parent, |&it| self.calls[it].parent) {
            if std::mem::replace(&mut self.path[self.calls[running].depth], running) == running {
                break;
            }
        }
        let namesake = self.newest.insert(FxBuildHasher.hash_one((procedure, &arguments)), index);
        let mut namesakes = std::iter::successors(namesake, |&it| self.calls[it].namesake);
        let variant = namesakes.find(|&it| {
            let call = &self.calls[it];
            self.budget = self.budget.saturating_sub(1);
            self.path.get(call.depth) == Some(&it)
                && call.procedure == procedure
                && call.arguments == arguments
        });
        let chain = variant.filter(|&it| !std::mem::replace(&mut self.calls[it].has_variant, true));
        let root = chain.map_or(index, |it| self.calls[it].root);
        self.calls.push(Watch {
            procedure,
            arguments,
            at,
            parent,
            depth,
            namesake,
            root,
            has_variant: false,
            answered: 0,
        });
        variant
    }
}

impl Machine<'_> {
    /// Looks at a call that is about to be made, if a spell is on.
    pub(super) fn watch(&mut self, procedure: ProcedureId) -> Result<(), Stop> {
        let steps = self.steps();
        if self.watches.patience.is_some_and(|last| steps > last) {
            return Err(end(Reason::Endless));
        }
        if self.watches.budget == 0 {
            return Ok(());
        }
        self.effects += u64::from(std::mem::take(&mut self.heap.has_ordered_variables));
        if std::mem::replace(&mut self.watches.effects, self.effects) != self.effects {
            self.watches.forget();
        }
        let (arguments, largest) =
            (&self.registers[..self.procedures[procedure].arity], self.watches.largest_call);
        let record = self.heap.record_within(arguments, Constraints::Keep, largest);
        let cost = STEPS_PER_WATCH + record.as_ref().map_or(largest, Record::len) as u64 / 2;
        if let Some(record) = record.filter(|it| !it.has_constraints()) {
            let parent = self.heap[Machine::WATCH_CELL];
            let variant = self.watches.add(procedure, record, self.at, self.watches.index(parent));
            if let Some(variant) = variant {
                self.weigh_cycle(variant)?;
            }
            self.enter_watch(parent);
        }
        self.watches.spend(cost, steps);
        Ok(())
    }

    pub(super) fn leave_watch(&mut self) -> Address {
        let [number, parent] = [0, 1].map(|slot| self.stack[self.frame_index(slot)]);
        if let Some(index) = self.watches.index(number) {
            self.watches.calls[index].answered = self.watches.calls.len();
            self.heap.assign(Machine::WATCH_CELL, parent);
        } else {
            // Each answer of a recursive generator would pass all the frames of an old spell.
            self.skip_frames_of(Code::LEAVE_WATCH);
        }
        self.deallocate();
        Code::PROCEED
    }

    /// Puts a frame between the newest call and its continuation, which sees it give an answer.
    fn enter_watch(&mut self, parent: Cell) {
        let number = Cell::count(self.watches.forgotten + self.watches.calls.len());
        self.allocate(2);
        for (slot, value) in [number, parent].into_iter().enumerate() {
            let index = self.frame_index(slot);
            self.stack[index] = value;
        }
        self.continuation = Code::LEAVE_WATCH;
        self.heap.assign(Machine::WATCH_CELL, number);
    }

    /// The newest call is a variant of the running call `start`.
    fn weigh_cycle(&mut self, start: usize) -> Result<(), Stop> {
        let calls = &self.watches.calls;
        let root = calls[calls.len() - 1].root;
        let is_silent =
            calls[start].answered == 0 || (root <= start && calls[root].answered <= start);
        // The missing clauses of a predicate might have ended the search.
        if self.gap.is_some()
            || (!is_silent && (self.watches.proof.is_some() || !self.is_exhaustive()))
        {
            return Ok(());
        }
        self.watches.proof = Some(self.cycle_from(start, is_silent)?);
        if self.watches.is_impatient {
            self.watches.patience = Some(4 * self.steps() + 4096);
        }
        if is_silent { Err(end(Reason::Loops)) } else { Ok(()) }
    }

    fn cycle_from(&mut self, start: usize, is_silent: bool) -> Result<Cycle, Limit> {
        let newest = self.watches.calls.len() - 1;
        let chain = std::iter::successors(Some(newest), |&it| self.watches.calls[it].parent);
        let chain: Vec<usize> = chain.take_while(|&it| it != start).collect();
        let mut calls = Vec::new();
        for &index in chain.iter().rev() {
            if let Some(written) = self.code.written_at(self.watches.calls[index].at) {
                calls.push(CycleCall { written, instance: self.watched_goal(index)? });
            }
        }
        if calls.is_empty() {
            let written = self.culprit(None);
            calls.push(CycleCall { written, instance: self.watched_goal(newest)? });
        }
        let start = self.watched_goal(start)?;
        Ok(Cycle {
            start,
            calls,
            answers_before: 0,
            is_silent,
            rests_on_dynamic: self.rests_on_dynamic,
        })
    }

    fn watched_goal(&mut self, index: usize) -> Result<Term, Limit> {
        let Watch { procedure, arguments, .. } = &self.watches.calls[index];
        let (procedure, mut exporter) = (&self.procedures[*procedure], Exporter::default());
        let first = self.heap.load_roots(arguments);
        let export = |at| exporter.export(&mut self.heap, &self.atoms, Cell::variable(first + at));
        let arguments = (0..procedure.arity).map(export).collect::<Result<Vec<_>, _>>()?;
        Ok(Term::apply(self.atoms[procedure.name].clone(), arguments))
    }
}

fn end(reason: Reason) -> Stop {
    Stop::End(Box::new(Ending::Partial(reason)))
}
