//! Follows a query through the ports of Byrd's box model.
//!
//! In a traced run the compiler puts a [`Mark`] before and after each of the user's goals. Each
//! call makes a *box*, which is a term on the heap, so backtracking restores the chain of running
//! calls by itself. A box also leaves a choice that leads to its fail port. That choice is dropped
//! if the call exits with no other choice above it, so the program cannot tell it from none.
//!
//! An untraced run has no marks, and the machine looks for the tracer only on its slow paths.

use std::cell::OnceCell;

use herbrand_hir::Body;
use herbrand_logic::Term;

use super::{
    atoms::Atom,
    cell::Cell,
    code::{Address, Code, Origin},
    error::{Pause, Stop},
    heap::{Heap, Record},
    machine::{Alternative, Machine},
    procedures::ProcedureId,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Port {
    Call,
    /// The head of one of the program's written clauses has matched the call.
    Unify,
    Exit,
    /// Backtracking has come to an alternative of this call: a clause, or a branch of one.
    Redo,
    Fail,
    /// An exception is leaving the call.
    Exception,
}

/// What the compiler adds to a traced clause. The numbers are those of a [`Unit`] or a [`Site`].
#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// It is given the clause's variables.
    Unify(u32),
    /// It is given the goal.
    Call(u32),
    Exit,
    /// `call/N` has no box of its own, and lends its place to the goal that it calls.
    MetaCall(u32),
    /// A cut or a negation has held. It has no ports, but is part of the proof.
    Held(u32),
    Fail,
    /// Takes an exception on to the next box.
    Unwind,
}

pub(super) struct Tracing {
    pub(super) units: Vec<Unit>,
    pub(super) sites: Vec<Site>,
    pub(super) keeps_proof: bool,
    /// Whether the machine pauses at ports.
    pub(super) is_on: bool,
    /// Whether `trace/0` and `notrace/0` change that.
    pub(super) has_switch: bool,
    /// The address of the cell that holds the innermost running box.
    running: usize,
    calls: usize,
    /// The latest port, and the number of its box.
    latest: (Port, usize),
    /// An exception that is passing through boxes, and the choice of its handler.
    pub(super) unwinding: Option<(Record, usize)>,
}

/// A body that was compiled with marks.
pub(super) struct Unit {
    pub(super) origin: Origin,
    pub(super) sites: std::ops::Range<usize>,
    /// Lowered when the place of one of its goals is first asked for.
    pub(super) body: OnceCell<Option<Body>>,
}

/// A goal of a [`Unit`].
pub(super) struct Site {
    pub(super) unit: u32,
    pub(super) goal: Term,
    /// `None` for a control construct.
    pub(super) procedure: Option<ProcedureId>,
}

/// A box. It is valid until the machine runs on, as a collection may move it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct CallBox(pub(super) Cell);

/// The arguments of a box. Those that are not known are `[]`.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Goal,
    Number,
    Depth,
    Parent,
    /// The index of the choice that leads to its fail port.
    Choice,
    Site,
    /// Its site if that is in the user's text, and else the written goal that it runs within.
    Place,
    /// The place of the goal that it is running.
    Position,
    /// The unit of the clause that it is trying.
    Clause,
    /// A term that has the variables of that clause as its arguments.
    Variables,
    /// The boxes that have exited within it, the newest first.
    Children,
}

const STEPS_PER_PORT: usize = 4;

impl CallBox {
    pub(super) fn get(self, heap: &Heap, field: Field) -> Option<Cell> {
        Some(heap.deref(heap[self.address(field)])).filter(|&it| it != Cell::NIL)
    }

    pub(super) fn index(self, heap: &Heap, field: Field) -> Option<usize> {
        self.get(heap, field).map(Cell::as_count)
    }

    pub(super) fn parent(self, heap: &Heap) -> Option<CallBox> {
        self.get(heap, Field::Parent).map(CallBox)
    }

    fn set(self, heap: &mut Heap, field: Field, value: Cell) {
        heap.assign(self.address(field), value);
    }

    fn address(self, field: Field) -> usize {
        self.0.address() + 1 + field as usize
    }
}

impl Tracing {
    /// Makes the box of the query, which must be done before the machine is started.
    pub(super) fn new(heap: &mut Heap, goal: Cell, variables: &[Cell]) -> Tracing {
        let mut fields = [Cell::NIL; Field::Children as usize + 1];
        fields[Field::Goal as usize] = goal;
        fields[Field::Number as usize] = Cell::ZERO;
        fields[Field::Depth as usize] = Cell::ZERO;
        fields[Field::Variables as usize] = heap.compound(Atom::MINUS, variables);
        let query = heap.compound(Atom::MINUS, &fields);
        let running = heap.top();
        heap.push(query);
        Tracing {
            units: Vec::new(),
            sites: Vec::new(),
            keeps_proof: false,
            is_on: true,
            has_switch: false,
            running,
            calls: 0,
            latest: (Port::Call, 0),
            unwinding: None,
        }
    }

    pub(super) fn running(&self, heap: &Heap) -> CallBox {
        CallBox(heap[self.running])
    }

    pub(super) fn running_address(&self) -> usize {
        self.running
    }

    /// Whether the running box was called after this choice was made.
    fn is_within(&self, heap: &Heap, choice: usize) -> bool {
        self.running(heap).index(heap, Field::Choice).is_some_and(|own| own > choice)
    }

    /// Carries out a mark, and gives the port that it has come to.
    fn pass(
        &mut self,
        machine: &mut Machine<'_>,
        mark: Mark,
        term: Cell,
    ) -> Option<(Port, CallBox)> {
        let (running, heap) = (self.running(&machine.heap), &mut machine.heap);
        match mark {
            Mark::Unify(unit) => {
                running.set(heap, Field::Clause, Cell::count(unit as usize));
                running.set(heap, Field::Variables, term);
                Some((Port::Unify, running))
            }
            Mark::Call(site) => {
                let call = self.open(machine, site, term);
                machine.heap.assign(self.running, call.0);
                machine.push_choice(Alternative::Code(Code::FAIL_PORT), 0);
                Some((Port::Call, call))
            }
            Mark::MetaCall(site) => {
                self.move_to(heap, site);
                None
            }
            Mark::Held(site) => {
                let held = self.open(machine, site, term);
                self.add_child(&mut machine.heap, held);
                None
            }
            Mark::Exit => {
                self.leave(heap);
                self.add_child(heap, running);
                let choice = running.index(heap, Field::Choice)?;
                if choice + 1 == machine.choices.len() {
                    machine.drop_choices(choice);
                }
                Some((Port::Exit, running))
            }
            Mark::Fail => {
                self.leave(heap);
                Some((Port::Fail, running))
            }
            Mark::Unwind => {
                self.leave(heap);
                Some((Port::Exception, running))
            }
        }
    }

    fn open(&mut self, machine: &mut Machine<'_>, site: u32, goal: Cell) -> CallBox {
        let (parent, heap) = (self.running(&machine.heap), &mut machine.heap);
        self.move_to(heap, site);
        self.calls += 1;
        let place = parent.get(heap, Field::Position).unwrap_or(Cell::NIL);
        let depth = parent.index(heap, Field::Depth).unwrap_or(0) + 1;
        let [number, depth, choice, site] =
            [self.calls, depth, machine.choices.len(), site as usize].map(Cell::count);
        let unknown = Cell::NIL;
        let fields =
            [goal, number, depth, parent.0, choice, site, place, place, unknown, unknown, unknown];
        CallBox(heap.compound(Atom::MINUS, &fields))
    }

    fn move_to(&self, heap: &mut Heap, site: u32) {
        if self.units[self.sites[site as usize].unit as usize].origin != Origin::Hidden {
            self.running(heap).set(heap, Field::Position, Cell::count(site as usize));
        }
    }

    fn leave(&self, heap: &mut Heap) {
        if let Some(parent) = self.running(heap).parent(heap) {
            heap.assign(self.running, parent.0);
        }
    }

    fn add_child(&self, heap: &mut Heap, child: CallBox) {
        if self.keeps_proof {
            let parent = self.running(heap);
            let older = parent.get(heap, Field::Children).unwrap_or(Cell::NIL);
            let children = heap.list_with_tail(&[child.0], older);
            parent.set(heap, Field::Children, children);
        }
    }

    /// Pauses the machine at a port, unless the tracer is switched off.
    fn report(
        &mut self,
        heap: &Heap,
        port: Port,
        call: CallBox,
        next: Address,
    ) -> Result<(), Stop> {
        self.latest = (port, call.index(heap, Field::Number).unwrap_or(0));
        if self.is_on { Err(Stop::Pause(Pause::Port(port, call), next)) } else { Ok(()) }
    }
}

impl Machine<'_> {
    /// Carries out the mark at `here`, and gives the instruction to go on with.
    #[cold]
    pub(super) fn trace(&mut self, here: Address, mark: Mark, term: Cell) -> Result<Address, Stop> {
        let next = match mark {
            Mark::Fail => Code::FAIL,
            Mark::Unwind => {
                self.throw_unless_in_box()?;
                here
            }
            _ if !self.heap.woken.is_empty() => return Ok(self.interrupt_clause(here)),
            _ => here + 1,
        };
        let Some(mut tracing) = self.tracing.take() else { return Ok(next) };
        self.heap.fuel.spend(STEPS_PER_PORT);
        let port = tracing.pass(self, mark, term);
        let pause = port.map(|(port, call)| tracing.report(&self.heap, port, call, next));
        self.tracing = Some(tracing);
        pause.unwrap_or(Ok(())).map(|()| next)
    }

    /// Reports the redo port of the call that the newest choice belongs to. The machine then
    /// comes here once more, and finds nothing to report.
    #[cold]
    pub(super) fn trace_redo(&mut self) -> Result<(), Stop> {
        let (Some(tracing), [_, .., choice]) = (&mut self.tracing, &*self.choices) else {
            return Ok(());
        };
        if self.ball.is_some() || choice.only_fails() {
            return Ok(());
        }
        let failed = tracing.running(&self.heap).index(&self.heap, Field::Number);
        self.heap.undo(choice.heap_top as usize, choice.trail_top as usize);
        let (heap, call) = (&self.heap, tracing.running(&self.heap));
        let (Some(number), Some(site)) =
            (call.index(heap, Field::Number), call.index(heap, Field::Site))
        else {
            return Ok(());
        };
        let is_own =
            tracing.sites[site].procedure.is_some_and(|it| self.procedures[it].builtin.is_none());
        // A head that does not match is passed over in silence, and so is all within a built-in.
        let has_tried = !matches!(tracing.latest, (Port::Call | Port::Redo, it) if it == number);
        let has_exited = failed != Some(number);
        if has_exited || (is_own && has_tried) {
            return tracing.report(heap, Port::Redo, call, Code::FAIL);
        }
        Ok(())
    }

    /// Keeps an exception for [`Mark::Unwind`] if it has boxes to leave, or else gives it back.
    pub(super) fn trace_exception(&mut self, ball: Record) -> Option<Record> {
        if self.tracing.is_none() {
            return Some(ball);
        }
        let handler = self.handler().unwrap_or(0);
        match &mut self.tracing {
            Some(tracing) if tracing.is_within(&self.heap, handler) => {
                tracing.unwinding = Some((ball, handler));
                None
            }
            _ => Some(ball),
        }
    }

    /// Throws the kept exception again once it has left all the boxes above its handler.
    fn throw_unless_in_box(&mut self) -> Result<(), Stop> {
        let Some(tracing) = &mut self.tracing else { return Ok(()) };
        match tracing.unwinding.take() {
            Some((ball, handler)) if !tracing.is_within(&self.heap, handler) => {
                Err(Stop::Throw(ball))
            }
            unwinding => {
                tracing.unwinding = unwinding;
                Ok(())
            }
        }
    }

    /// Whether the goals of this module get marks. Those of our library never do.
    pub(super) fn traces(&self, module: Atom) -> bool {
        self.tracing.is_some() && module != Atom::LIBRARY
    }
}

/// `trace/0`.
pub(super) fn switch_on(machine: &mut Machine<'_>, _: ProcedureId) -> Result<Address, Stop> {
    let is_first = !std::mem::replace(&mut machine.state.has_called_trace, true);
    if let Some(tracing) = &mut machine.tracing {
        tracing.is_on |= tracing.has_switch;
    }
    if is_first && machine.pauses_at_trace {
        return Err(Stop::Pause(Pause::Trace, Code::PROCEED));
    }
    Ok(Code::PROCEED)
}

/// `notrace/0` and `nodebug/0`.
pub(super) fn switch_off(machine: &mut Machine<'_>, _: ProcedureId) -> Result<Address, Stop> {
    if let Some(tracing) = &mut machine.tracing {
        tracing.is_on &= !tracing.has_switch;
    }
    Ok(Code::PROCEED)
}
