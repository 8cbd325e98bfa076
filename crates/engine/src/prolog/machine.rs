//! The state of a running query: registers, frames and choices.
//!
//! This is Warren's abstract machine, but that every variable lives on the heap.

use herbrand_hir::Semantics;
use herbrand_logic::{GoalRef, Notation};

use super::{
    atoms::{Atom, Atoms},
    builtins::{Input, State},
    cell::Cell,
    clauses::Candidates,
    code::{Address, Code},
    cycles::Watches,
    dynamic::Cursor,
    error::Stop,
    heap::{Heap, Record},
    procedures::{ProcedureId, Procedures},
    purity::Purity,
    tables::Tables,
    tracing::Tracing,
};
use crate::{Limit, Meter, Reason};

pub(super) struct Machine<'a> {
    pub(super) program: &'a dyn Semantics,
    pub(super) notation: Notation,
    pub(super) meter: Meter<'a>,
    pub(super) atoms: Atoms,
    pub(super) code: Code,
    pub(super) procedures: Procedures,

    pub(super) heap: Heap,
    pub(super) registers: Vec<Cell>,
    /// The frames. Each holds its slots, last first, then its continuation and its parent.
    pub(super) stack: Vec<Cell>,
    /// The end of the current frame.
    pub(super) frame: usize,
    /// The frames below this are needed by a choice.
    protected: usize,
    pub(super) continuation: Address,
    pub(super) choices: Vec<Choice>,
    /// The arguments that the choices restore.
    pub(super) saved: Vec<Cell>,
    /// The number of choices when the current procedure was called.
    pub(super) barrier: usize,
    /// The instruction that last left the fast path, for errors to name.
    pub(super) at: Address,

    /// The choices whose removal runs a goal, oldest first.
    pub(super) cleanups: Vec<usize>,
    /// The exception on its way to a handler.
    pub(super) ball: Option<Record>,
    /// The goal that raised an exception which nothing catches.
    pub(super) raised_by: Option<GoalRef>,
    pub(super) state: State,
    pub(super) tables: Tables,
    pub(super) watches: Watches,
    pub(super) purity: Purity<'a>,
    pub(super) tracing: Option<Box<Tracing>>,
    pub(super) pauses_at_trace: bool,
    /// `None` unless the host has a console.
    pub(super) input: Option<Input>,
    /// Why the answers are not all, though the search may end.
    pub(super) gap: Option<Reason>,
    pub(super) rests_on_dynamic: bool,
    /// Counts the changes that backtracking does not undo, or that a call's arguments do not show.
    pub(super) effects: u64,

    /// The cells at the bottom of the heap that never move.
    pub(super) pinned: usize,
    /// The memory held outside the stacks, the code and the atoms.
    pub(super) held_bytes: usize,
    memory_limit: usize,
    next_collection: usize,
}

/// What a machine keeps from one query to the next, if the program is the same.
#[derive(Default)]
pub(super) struct Compiled {
    atoms: Atoms,
    code: Code,
    procedures: Procedures,
    registers: Vec<Cell>,
}

/// A point to go back to.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) alternative: Alternative,
    pub(super) heap_top: u32,
    pub(super) trail_top: u32,
    stack_top: u32,
    frame: u32,
    continuation: Address,
    /// Where its arguments start in [`Machine::saved`].
    pub(super) saved: u32,
    pub(super) is_catch: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Alternative {
    Code(Address),
    Clauses(ProcedureId, Candidates),
    Stored(Cursor),
}

impl Choice {
    /// Whether it is no alternative: it leads to a fail port, or a soft cut has disarmed it.
    pub(super) fn only_fails(&self) -> bool {
        matches!(self.alternative, Alternative::Code(Code::FAIL | Code::FAIL_PORT))
    }
}

const LINK_SIZE: usize = 2;
/// A vector reserves up to twice its length, and its earlier copies may take as much again.
const VECTOR_WEIGHT: usize = 4;
const STEPS_PER_POLL: u64 = 4096;
const FIRST_COLLECTION: usize = 1 << 18;

impl<'a> Machine<'a> {
    /// The cell that says which watched call is running.
    pub(super) const WATCH_CELL: usize = Heap::RESERVED;
    /// The cell that lists the values of `b_setval/2`.
    pub(super) const GLOBALS_CELL: usize = Heap::RESERVED + 1;

    pub(super) fn new(
        program: &'a dyn Semantics,
        notation: Notation,
        meter: Meter<'a>,
        memory: usize,
        Compiled { atoms, code, procedures, registers }: Compiled,
    ) -> Machine<'a> {
        let mut heap = Heap::new();
        heap.push(Cell::ZERO);
        heap.push(Cell::NIL);
        heap.occurs_check = notation.flags.occurs_check;
        Machine {
            program,
            notation,
            meter,
            atoms,
            code,
            procedures,
            pinned: heap.top(),
            heap,
            registers,
            stack: Vec::new(),
            frame: 0,
            protected: 0,
            continuation: Code::ANSWER,
            choices: Vec::new(),
            saved: Vec::new(),
            barrier: 0,
            at: Code::FAIL,
            cleanups: Vec::new(),
            ball: None,
            raised_by: None,
            state: State::default(),
            tables: Tables::default(),
            watches: Watches::default(),
            purity: Purity::default(),
            tracing: None,
            pauses_at_trace: false,
            input: None,
            gap: None,
            rests_on_dynamic: false,
            effects: 0,
            held_bytes: 0,
            // Addresses have 32 bits.
            memory_limit: memory.min(u32::MAX as usize * 4),
            next_collection: FIRST_COLLECTION.min(memory / 128),
        }
    }

    pub(super) fn into_compiled(self) -> Compiled {
        let Machine { atoms, code, procedures, registers, .. } = self;
        Compiled { atoms, code, procedures, registers }
    }

    /// Makes ready to run with these arguments. What is on the heap now stays where it is.
    pub(super) fn start(&mut self, arguments: &[Cell]) {
        self.pinned = self.heap.top();
        self.push_choice(Alternative::Code(Code::EXHAUSTED), 0);
        self.barrier = self.choices.len();
        self.set_arguments(arguments);
    }

    pub(super) fn steps(&self) -> u64 {
        self.meter.used() + self.heap.fuel.spent()
    }

    pub(super) fn reserve_registers(&mut self, count: usize) {
        if self.registers.len() < count {
            self.registers.resize(count, Cell::ZERO);
        }
    }

    pub(super) fn set_arguments(&mut self, arguments: &[Cell]) {
        self.reserve_registers(arguments.len());
        self.registers[..arguments.len()].copy_from_slice(arguments);
    }

    #[inline(always)]
    pub(super) fn frame_index(&self, slot: usize) -> usize {
        self.frame - LINK_SIZE - 1 - slot
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self, slots: usize) {
        let end = self.stack_top() + slots + LINK_SIZE;
        if end > self.stack.len() {
            self.grow_stack(end);
        }
        let link = [Cell::count(self.continuation as usize), Cell::count(self.frame)];
        self.stack[end - LINK_SIZE..end].copy_from_slice(&link);
        self.frame = end;
    }

    #[inline(always)]
    pub(super) fn deallocate(&mut self) {
        (self.continuation, self.frame) = self.link(self.frame);
    }

    /// Unlinks the frames right above the current one that only return to `address`.
    pub(super) fn skip_frames_of(&mut self, address: Address) {
        while let (continuation, parent) = self.link(self.frame)
            && continuation == address
        {
            self.stack.copy_within(parent - LINK_SIZE..parent, self.frame - LINK_SIZE);
        }
    }

    /// Where the current goal returns to, and then each of its callers.
    pub(super) fn continuations(&self) -> impl Iterator<Item = Address> {
        let first = Some((self.continuation, self.frame));
        std::iter::successors(first, |&(_, frame)| (frame > 0).then(|| self.link(frame)))
            .map(|it| it.0)
    }

    #[inline(always)]
    pub(super) fn push_choice(&mut self, alternative: Alternative, arguments: usize) {
        self.protected = self.stack_top();
        self.heap.set_boundary(self.heap.top());
        self.heap.fuel.spend(1);
        self.choices.push(Choice {
            alternative,
            heap_top: self.heap.top() as u32,
            trail_top: self.heap.trail_top() as u32,
            stack_top: self.protected as u32,
            frame: self.frame as u32,
            continuation: self.continuation,
            saved: self.saved.len() as u32,
            is_catch: false,
        });
        self.saved.extend_from_slice(&self.registers[..arguments]);
    }

    /// Drops all but the oldest `kept` choices.
    #[inline(always)]
    pub(super) fn drop_choices(&mut self, kept: usize) {
        let Some(first_dropped) = self.choices.get(kept) else { return };
        self.saved.truncate(first_dropped.saved as usize);
        self.choices.truncate(kept);
        if let Some(newest) = self.choices.last() {
            self.protected = newest.stack_top as usize;
            self.heap.set_boundary(newest.heap_top as usize);
        }
    }

    /// Goes back to the newest choice, and gives the instruction to go on with.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Result<Address, Stop> {
        self.heap.fuel.spend(1);
        if self.heap.fuel.is_out() {
            self.heap.woken.clear();
            self.raise_cycle()?;
            self.poll(0)?;
            self.trace_redo()?;
        }
        let Some(choice) = self.choices.last() else { return Ok(Code::EXHAUSTED) };
        self.heap.undo(choice.heap_top as usize, choice.trail_top as usize);
        (self.frame, self.continuation) = (choice.frame as usize, choice.continuation);
        let arguments = &self.saved[choice.saved as usize..];
        self.registers[..arguments.len()].copy_from_slice(arguments);
        let older = self.choices.len() - 1;
        match choice.alternative {
            Alternative::Code(address) => {
                self.drop_choices(older);
                Ok(address)
            }
            Alternative::Clauses(procedure, rest) => self.retry_clauses(procedure, rest),
            Alternative::Stored(cursor) => {
                self.drop_choices(older);
                self.try_stored(cursor)
            }
        }
    }

    /// Schedules the cleanup goals of the choices that a cut is about to drop.
    #[cold]
    pub(super) fn wake_cleanups(&mut self, kept: usize) {
        while let Some(index) = self.cleanups.pop_if(|index| *index >= kept) {
            let goal = self.saved[self.choices[index].saved as usize + 1];
            let is_done = self.heap.new_variable();
            let suspension = self.heap.compound(Atom::MINUS, &[is_done, goal]);
            let goals = self.heap.list(&[suspension]);
            self.heap.wake(goals);
        }
    }

    /// Runs the woken goals, and then goes on at `address` with `live` registers as they are now.
    #[cold]
    pub(super) fn run_woken(&mut self, address: Address, live: usize) -> Address {
        self.heap.fuel.spend_on_cells(live);
        self.allocate(live + 2);
        let (first, last) = (self.frame_index(live + 1), self.frame_index(0));
        self.stack[first..last - 1].copy_from_slice(&self.registers[..live]);
        self.stack[last - 1] = Cell::count(address as usize);
        self.stack[last] = Cell::count(live);
        self.continuation = Code::RESUME;
        let woken = std::mem::take(&mut self.heap.woken);
        let goals = self.heap.list(&woken);
        self.call_library(Atom::WAKE, &[goals])
    }

    /// As [`Machine::run_woken`], in the middle of a clause.
    #[cold]
    pub(super) fn interrupt_clause(&mut self, address: Address) -> Address {
        self.run_woken(address, self.code.block_at(address).map_or(0, |block| block.registers))
    }

    pub(super) fn resume(&mut self) -> Address {
        let last = self.frame_index(0);
        let (live, address) = (self.stack[last].as_count(), self.stack[last - 1].as_count());
        self.registers[..live].copy_from_slice(&self.stack[last - 1 - live..last - 1]);
        self.deallocate();
        address as Address
    }

    /// Settles the steps taken, and keeps memory within its limit. `live` registers are in use.
    #[inline(never)]
    pub(super) fn poll(&mut self, live: usize) -> Result<(), Limit> {
        if self.heap.top() > self.next_collection || self.bytes() > self.memory_limit {
            self.collect(live);
            // With less room than this, collections would follow each other without end.
            self.check_room(self.memory_limit / 32)?;
        }
        self.settle()?;
        if self.watches.is_due(self.meter.used()) {
            self.heap.fuel.interrupt();
        }
        Ok(())
    }

    /// A long run of built-ins, each of which may do much, need not pass a call or a return.
    #[inline]
    pub(super) fn poll_if_overdue(&mut self) -> Result<(), Limit> {
        if self.heap.fuel.is_far_out() {
            self.settle()?;
            self.heap.fuel.interrupt();
            self.check_room(0)?;
        }
        Ok(())
    }

    /// Charges the meter with the fuel that was spent.
    pub(super) fn settle(&mut self) -> Result<(), Limit> {
        if self.heap.has_overrun {
            return Err(Limit::TermSize);
        }
        let charged = self.meter.charge(self.heap.fuel.spent());
        self.heap.fuel.refill(self.meter.remaining().min(STEPS_PER_POLL));
        // The tracer and the console are served on the slow paths only.
        if self.tracing.is_some() || self.has_output_to_show() {
            self.heap.fuel.interrupt();
        }
        charged
    }

    pub(super) fn has_output_to_show(&self) -> bool {
        self.state.is_output_new && self.input.is_some()
    }

    /// Checks, before a built-in takes it, that there is this much memory.
    pub(super) fn check_room(&self, bytes: usize) -> Result<(), Limit> {
        let fits =
            self.bytes().saturating_add(bytes.saturating_mul(VECTOR_WEIGHT)) <= self.memory_limit;
        if fits { Ok(()) } else { Err(Limit::Memory(self.memory_limit)) }
    }

    /// An upper estimate, in which the allocator's slack doubles all that is not in a vector.
    fn bytes(&self) -> usize {
        let stacks =
            size_of_val(&*self.choices) + size_of::<Cell>() * (self.saved.len() + self.stack_top());
        let vectors = stacks + self.heap.bytes() + self.code.bytes() + self.procedures.bytes();
        VECTOR_WEIGHT * vectors + 2 * (self.atoms.bytes() + self.held_bytes)
    }

    fn collect(&mut self, live: usize) {
        let stack_top = self.stack_top();
        let roots = &mut [
            &mut self.registers[..live],
            &mut self.stack[..stack_top],
            &mut self.saved,
            &mut self.state.globals.values,
        ];
        self.heap.collect(self.pinned, roots, &mut self.choices);
        let visited = self.heap.top()
            + self.heap.trail_top()
            + stack_top
            + self.saved.len()
            + self.choices.len();
        self.heap.fuel.spend(visited / 2);
        // Garbage may fill only half of the room that is left, as a built-in cannot collect it.
        let room = self.memory_limit.saturating_sub(self.bytes())
            / (2 * VECTOR_WEIGHT * size_of::<Cell>());
        self.next_collection = self.heap.top() + FIRST_COLLECTION.max(2 * visited).min(room);
    }

    #[inline(always)]
    fn stack_top(&self) -> usize {
        self.frame.max(self.protected)
    }

    #[inline(always)]
    fn link(&self, frame: usize) -> (Address, usize) {
        let link = &self.stack[frame - LINK_SIZE..frame];
        (link[0].as_count() as Address, link[1].as_count())
    }

    #[cold]
    fn grow_stack(&mut self, end: usize) {
        self.stack.resize(end + 256, Cell::ZERO);
    }
}
