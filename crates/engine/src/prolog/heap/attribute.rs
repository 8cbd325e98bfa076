//! What the heap knows of a variable that must be an integer.
//!
//! The cell after such a variable points at its *attribute*, a structure that holds the goals that
//! wait for it, its domain and its propagators. All of that is made of ordinary cells, so it is
//! trailed, copied and collected like any term.

use std::ops::Range;

use super::Heap;
use crate::prolog::{
    atoms::Atom,
    cell::{Cell, Tag},
};

/// The address of an attribute.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Attribute(usize);

/// The arguments of an attribute.
#[derive(Clone, Copy)]
pub(crate) enum Field {
    Variable = 1,
    Goals,
    /// An integer, or `[]` if there is no bound.
    Min,
    Max,
    /// `[]` for an interval, else what lies between the bounds.
    Holes,
    /// The propagators that wait for its value, for a new bound, and for any change.
    OnValue,
    OnBounds,
    OnDomain,
}

const ARITY: usize = Field::OnDomain as usize;
const FUNCTOR: Cell = Cell::functor(Atom::INTEGER, ARITY);

impl Attribute {
    /// Of the structure that is handed to `'$wake'/1` in place of a list of goals.
    pub(crate) fn of(structure: Cell) -> Option<Attribute> {
        (structure.tag() == Tag::Structure).then(|| Attribute(structure.address()))
    }

    #[inline]
    pub(crate) fn at(self, field: Field) -> usize {
        self.0 + field as usize
    }
}

impl Heap {
    /// The cell that lists all integer variables, the newest first. Some may be bound by now.
    pub(crate) const INTEGERS_CELL: usize = 0;
    /// The cell that points at the top that the heap had when integer constraints last changed.
    pub(crate) const CHANGE_CELL: usize = 1;
    /// The cell that numbers the latest commitment on this branch that could not be justified.
    pub(crate) const DOUBT_CELL: usize = 2;

    pub(crate) const RESERVED: usize = 3;

    /// A heap with nothing on it but those cells.
    pub(crate) fn new() -> Heap {
        Heap { cells: vec![Cell::NIL, Cell::NIL, Cell::ZERO], ..Heap::default() }
    }

    /// Of a dereferenced term.
    #[inline]
    pub(crate) fn attribute(&self, term: Cell) -> Option<Attribute> {
        term.is_suspended().then(|| Attribute::of(self[term.address() + 1]))?
    }

    /// Gives an unbound variable that has none an attribute, which admits every integer.
    pub(crate) fn add_attribute(&mut self, variable: Cell) -> Attribute {
        let goals = self.suspended_on(variable);
        let variable = self.make_suspended(variable);
        let attribute = Attribute(self.top());
        self.cells.extend([FUNCTOR, variable, goals]);
        self.cells.resize(attribute.0 + 1 + ARITY, Cell::NIL);
        self.assign(variable.address() + 1, Cell::pointer(Tag::Structure, attribute.0));
        self.register(variable);
        attribute
    }

    /// Lists the integer variables among some cells that were just copied to the heap.
    #[cold]
    pub(super) fn register_copies(&mut self, copied: Range<usize>) {
        for address in copied {
            if self[address] == FUNCTOR {
                self.register(self[Attribute(address).at(Field::Variable)]);
            }
        }
    }

    /// The order of addresses is that of time, and the collector keeps it.
    #[inline]
    pub(crate) fn note_change(&mut self) {
        if !self.has_changed_since(self.boundary) {
            let now = self.push_variable();
            self.assign(Heap::CHANGE_CELL, now);
        }
    }

    /// Whether integer constraints have changed since the heap had this top.
    #[inline]
    pub(crate) fn has_changed_since(&self, top: usize) -> bool {
        let change = self[Heap::CHANGE_CELL];
        change.is_variable() && change.address() >= top
    }

    /// Changes a cell that holds no pointer, and that is changed back before any backtracking.
    #[inline]
    pub(crate) fn set_flag(&mut self, address: usize, value: Cell) {
        self.cells[address] = value;
    }

    fn register(&mut self, variable: Cell) {
        let older = self.skip_while(self[Heap::INTEGERS_CELL], |_, it| !it.is_variable());
        let all = Cell::pointer(Tag::List, self.top());
        self.cells.extend([variable, older]);
        self.assign(Heap::INTEGERS_CELL, all);
        self.note_change();
    }
}
