//! Propagators, and the queue that runs them until none has more to say.
//!
//! A propagator is a structure on the heap: its status, its kind and its arguments. It may remove
//! only values that are in no solution, and once all its variables are bound it must decide. It
//! retires when every choice of the remaining values satisfies it.

use std::{collections::VecDeque, ops::Range};

use super::{Halt, Outcome, Store, linear::Relation};
use crate::prolog::{
    atoms::Atom,
    cell::{Cell, Tag},
    heap::{Attribute, Field, Heap},
};

/// The address of the structure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Propagator(usize);

/// With the arguments of each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A truth value, a constant, and a coefficient and an operand for each term of a sum.
    Linear(Relation),
    /// The function's number, its two operands and its result.
    Function,
    /// A truth value, an operand, and a domain as a term.
    Member,
    /// The operands. One whose value the others have lost is replaced by `[]`.
    Different,
    /// As `Different`, and it also looks for a matching.
    Distinct,
    /// The index, the value, and the items.
    Element,
    /// The list of the rows that are still possible, and the operands.
    Tuple,
    /// The order and two operands, as in `zcompare/3`.
    Order,
}

/// What a propagator waits for. Each event implies those after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Event {
    Value,
    Bounds,
    Domain,
}

/// The costly propagators wait until the cheap ones are done.
#[derive(Default)]
pub(super) struct Queue {
    cheap: VecDeque<Propagator>,
    costly: VecDeque<Propagator>,
}

const KINDS: [Kind; 10] = [
    Kind::Linear(Relation::Equal),
    Kind::Linear(Relation::Unequal),
    Kind::Linear(Relation::AtMost),
    Kind::Function,
    Kind::Member,
    Kind::Different,
    Kind::Element,
    Kind::Order,
    Kind::Tuple,
    Kind::Distinct,
];
const LISTS: [Field; 3] = [Field::OnValue, Field::OnBounds, Field::OnDomain];

const IDLE: Cell = Cell::count(0);
const QUEUED: Cell = Cell::count(1);
const RETIRED: Cell = Cell::count(2);

impl Propagator {
    fn status(self) -> usize {
        self.0 + 1
    }

    /// The address of an argument.
    #[inline]
    pub(super) fn at(self, argument: usize) -> usize {
        self.0 + 3 + argument
    }
}

impl Store<'_, '_> {
    /// Makes a propagator, which waits for `event` on each variable among its arguments.
    pub(super) fn add(&mut self, kind: Kind, arguments: &[Cell], event: Event) -> Propagator {
        let propagator = self.create(kind, arguments);
        for &argument in arguments {
            self.subscribe(propagator, argument, event);
        }
        propagator
    }

    /// Makes a propagator that runs once, and waits for nothing yet.
    pub(super) fn create(&mut self, kind: Kind, arguments: &[Cell]) -> Propagator {
        let heap = &mut self.machine.heap;
        let propagator = Propagator(heap.top());
        heap.open_compound(Atom::PROPAGATOR, arguments.len() + 2);
        heap.push(IDLE);
        heap.push(Cell::count(KINDS.iter().position(|&it| it == kind).unwrap_or(0)));
        for &argument in arguments {
            heap.push_argument(argument);
        }
        self.spend(2 + arguments.len());
        self.enqueue(propagator);
        propagator
    }

    pub(super) fn subscribe(&mut self, propagator: Propagator, operand: Cell, event: Event) {
        let operand = self.deref(operand);
        if operand.is_variable() {
            let attribute = self.attribute(operand);
            self.prepend(attribute, LISTS[event as usize], propagator);
        }
    }

    #[inline]
    pub(super) fn kind(&self, propagator: Propagator) -> Kind {
        KINDS[self.machine.heap[propagator.0 + 2].as_count()]
    }

    #[inline]
    pub(super) fn argument(&self, propagator: Propagator, index: usize) -> Cell {
        self.read(propagator.at(index))
    }

    #[inline]
    pub(super) fn read(&self, address: usize) -> Cell {
        self.deref(self.machine.heap[address])
    }

    /// The addresses of the arguments from `first` on.
    #[inline]
    pub(super) fn arguments(&self, propagator: Propagator, first: usize) -> Range<usize> {
        propagator.at(first)..propagator.0 + 1 + self.machine.heap[propagator.0].arity()
    }

    #[inline]
    pub(super) fn retire(&mut self, propagator: Propagator) {
        // Backtracking must not bring it back as queued.
        self.machine.heap.set_flag(propagator.status(), IDLE);
        self.machine.heap.assign(propagator.status(), RETIRED);
    }

    /// Those of a variable that have not retired, the oldest first.
    pub(super) fn propagators(&mut self, attribute: Attribute) -> Vec<Propagator> {
        let mut all = Vec::new();
        for list in LISTS {
            all.extend(self.live_in(attribute, list));
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    pub(super) fn has_propagators(&mut self, variable: Cell) -> bool {
        let heap = &mut self.machine.heap;
        let Some(attribute) = heap.attribute(variable) else { return false };
        LISTS.into_iter().any(|list| first_live(heap, attribute, list) != Cell::NIL)
    }

    #[inline]
    pub(super) fn schedule(&mut self, attribute: Attribute, event: Event) {
        let mut visited = 0;
        for &list in &LISTS[event as usize..] {
            let mut rest = self.field(attribute, list);
            while rest.tag() == Tag::List {
                self.enqueue(Propagator(self.machine.heap[rest.address()].address()));
                (rest, visited) = (self.machine.heap[rest.address() + 1], visited + 1);
            }
        }
        self.spend(1 + visited / 8);
        self.machine.heap.note_change();
    }

    /// Hands the propagators of a variable to the one that it is now bound to.
    pub(super) fn inherit_propagators(&mut self, heir: Attribute, bound: Attribute) -> Outcome {
        for list in LISTS {
            for propagator in self.live_in(bound, list) {
                self.prepend(heir, list, propagator);
            }
        }
        for propagator in self.propagators(bound) {
            match self.kind(propagator) {
                Kind::Linear(relation) => self.merge_terms(propagator, relation)?,
                Kind::Different | Kind::Distinct => self.refuse_repeats(propagator)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Makes a change, and then runs the propagators that it concerns until all are at rest.
    #[inline]
    pub(super) fn propagating(&mut self, change: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let outcome = change(self).and_then(|()| self.run_queue());
        while self.dequeue().is_some() {}
        self.state().parts_read = 0;
        if !self.state().endless_changes.is_empty() {
            self.state().endless_changes = Default::default();
        }
        outcome
    }

    fn run_queue(&mut self) -> Outcome {
        while let Some(propagator) = self.dequeue() {
            self.pause()?;
            match self.kind(propagator) {
                Kind::Linear(relation) => self.run_linear(propagator, relation),
                Kind::Function => self.run_function(propagator),
                Kind::Member => self.run_member(propagator),
                Kind::Different => self.run_different(propagator),
                Kind::Distinct => self.run_distinct(propagator),
                Kind::Element => self.run_element(propagator),
                Kind::Tuple => self.run_tuple(propagator),
                Kind::Order => self.run_order(propagator),
            }?;
        }
        Ok(())
    }

    /// Counts a step, and lets the machine look at its limits.
    #[inline]
    pub(super) fn pause(&mut self) -> Outcome {
        self.spend(1);
        self.machine.poll_if_overdue()?;
        match self.machine.state.integers.deadline {
            Some(deadline) if self.machine.steps() > deadline => Err(Halt::OutOfTime),
            _ => Ok(()),
        }
    }

    #[inline]
    fn enqueue(&mut self, propagator: Propagator) {
        if self.machine.heap[propagator.status()] == IDLE {
            self.machine.heap.set_flag(propagator.status(), QUEUED);
            match self.kind(propagator) {
                Kind::Distinct | Kind::Tuple => self.state().queue.costly.push_back(propagator),
                _ => self.state().queue.cheap.push_back(propagator),
            }
        }
    }

    #[inline]
    fn dequeue(&mut self) -> Option<Propagator> {
        loop {
            let queue = &mut self.state().queue;
            let propagator = queue.cheap.pop_front().or_else(|| queue.costly.pop_front())?;
            if self.machine.heap[propagator.status()] == QUEUED {
                self.machine.heap.set_flag(propagator.status(), IDLE);
                return Some(propagator);
            }
        }
    }

    fn live_in(&mut self, attribute: Attribute, list: Field) -> Vec<Propagator> {
        let heap = &mut self.machine.heap;
        let all = heap.items(heap[attribute.at(list)]).0.into_iter();
        all.map(|it| Propagator(it.address())).filter(|it| heap[it.status()] != RETIRED).collect()
    }

    fn prepend(&mut self, attribute: Attribute, field: Field, propagator: Propagator) {
        let heap = &mut self.machine.heap;
        let older = first_live(heap, attribute, field);
        let list = Cell::pointer(Tag::List, heap.top());
        heap.push(Cell::pointer(Tag::Structure, propagator.0));
        heap.push(older);
        heap.assign(attribute.at(field), list);
        heap.note_change();
    }
}

/// What is left of a list of propagators after those that have retired.
fn first_live(heap: &mut Heap, attribute: Attribute, list: Field) -> Cell {
    let is_retired = |heap: &Heap, it: Cell| is_retired(heap, Propagator(it.address()));
    heap.skip_while(heap[attribute.at(list)], is_retired)
}

pub(super) fn is_retired(heap: &Heap, propagator: Propagator) -> bool {
    heap[propagator.status()] == RETIRED
}
