//! The terms of a running query, and the trail that undoes changes to them.
//!
//! Every variable lives here, and every cell is tagged, even inside a blob. So a stale pointer
//! can do no harm to the collector, which therefore needs no maps of what is live.

mod attribute;
mod blob;
mod collect;
mod convert;
mod order;
mod record;
mod unify;

use std::ops::{Index, Range};

pub(super) use self::{
    attribute::{Attribute, Field},
    convert::Exporter,
    record::{Constraints, Record},
};
use herbrand_logic::OccursCheck;

use super::{
    atoms::Atom,
    cell::{Cell, Tag},
    fuel::Fuel,
};
use crate::Limit;

#[derive(Default)]
pub(super) struct Heap {
    cells: Vec<Cell>,
    /// The address and the old content of each changed cell that is older than `boundary`.
    trail: Vec<(usize, Cell)>,
    /// The cells from here on go away on backtracking, so changes to them need no undoing.
    boundary: usize,
    /// Backtracking leaves the cells below this, since a lasting copy is among them.
    frozen: usize,
    pub(super) fuel: Fuel,
    /// For each variable that was bound, the list of the goals that waited for it, or its attribute.
    /// They are seen to before anything else runs.
    pub(super) woken: Vec<Cell>,
    pub(super) has_suspended_goals: bool,
    pub(super) occurs_check: OccursCheck,
    pub(super) occurs_check_mattered: bool,
    /// A variable and a term that it occurs in, for which an error is about to be raised.
    pub(super) cycle: Option<Record>,
    /// A traversal gave up, so its result means nothing, and the query must stop.
    pub(super) has_overrun: bool,
    /// Two unbound variables were put in order, which their names alone do not decide.
    pub(super) has_ordered_variables: bool,
    /// `setarg/3` has put a variable into a compound, which may have been marked as ground.
    has_false_marks: bool,
    pairs: Vec<(Cell, Cell)>,
    visits: Vec<unify::Visit>,
}

/// A state that the heap can go back to without a choice.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    top: usize,
    trail_top: usize,
    woken: usize,
    boundary: usize,
}

impl Heap {
    #[inline]
    pub(super) fn top(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub(super) fn trail_top(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.trail)
    }

    /// Follows bound variables to an unbound one, or to a term that is none.
    #[inline(always)]
    pub(super) fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_variable() {
            let next = self.cells[cell.address()];
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    /// The functor of a compound, or an atom itself.
    #[inline]
    pub(super) fn functor(&self, term: Cell) -> Option<Cell> {
        match term.tag() {
            Tag::Atom => Some(term),
            Tag::List => Some(Cell::CONS),
            Tag::Structure => Some(self.cells[term.address()]),
            _ => None,
        }
    }

    /// The addresses of the arguments; a term that is no compound has none.
    #[inline]
    pub(super) fn arguments(&self, term: Cell) -> Range<usize> {
        let address = term.address();
        match term.tag() {
            Tag::List => address..address + 2,
            Tag::Structure => address + 1..address + 1 + self.cells[address].arity(),
            _ => 0..0,
        }
    }

    /// The dereferenced arguments, if the term is a compound with this name and `N` of them.
    #[inline]
    pub(super) fn parts<const N: usize>(&self, term: Cell, name: Atom) -> Option<[Cell; N]> {
        let first = self.arguments(term).start;
        (self.functor(term) == Some(Cell::functor(name, N)))
            .then(|| std::array::from_fn(|at| self.deref(self.cells[first + at])))
    }

    /// The dereferenced items of a list, and what follows them.
    pub(super) fn items(&mut self, list: Cell) -> (Vec<Cell>, Cell) {
        let mut items = Vec::new();
        let tail = self.walk_list(list, |item| items.push(item));
        (items, tail)
    }

    /// Visits the items of a list, and gives what follows them.
    #[inline]
    pub(super) fn walk_list(&mut self, list: Cell, mut visit: impl FnMut(Cell)) -> Cell {
        self.skip_while(list, |_, item| {
            visit(item);
            true
        })
    }

    /// What is left of a list after the dereferenced items that pass a test.
    #[inline(always)]
    pub(super) fn skip_while(
        &mut self,
        list: Cell,
        mut test: impl FnMut(&Heap, Cell) -> bool,
    ) -> Cell {
        let (mut rest, mut count) = (self.deref(list), 0);
        // Only `setarg/3` can make a list longer than the heap, by tying it into a ring.
        while rest.tag() == Tag::List
            && count < self.top()
            && test(self, self.deref(self[rest.address()]))
        {
            (rest, count) = (self.deref(self[rest.address() + 1]), count + 1);
        }
        self.fuel.spend_on_cells(count);
        rest
    }

    /// Whether the keys of two dereferenced terms, or of their first arguments, rule out a unifier.
    #[inline(always)]
    pub(super) fn plainly_differ(&self, left: Cell, right: Cell) -> bool {
        let first = |term| {
            self.arguments(term).next().map_or(Cell::ANY_KEY, |at| self.key(self.deref(self[at])))
        };
        !self.key(left).admits(self.key(right))
            || (left.is_compound() && !first(left).admits(first(right)))
    }

    /// What tells apart the clauses that may match a dereferenced term.
    #[inline(always)]
    pub(super) fn key(&self, term: Cell) -> Cell {
        key(&self.cells, term)
    }

    #[inline]
    pub(super) fn push(&mut self, cell: Cell) {
        self.cells.push(cell);
    }

    /// A variable as the next argument of the compound that is being built.
    #[inline]
    pub(super) fn push_variable(&mut self) -> Cell {
        let variable = Cell::variable(self.top());
        self.push(variable);
        variable
    }

    /// A variable that is part of no compound.
    #[inline]
    pub(super) fn new_variable(&mut self) -> Cell {
        let variable = Cell::loose_variable(self.top());
        self.push(variable);
        variable
    }

    /// Adds an existing term as the next argument of the compound that is being built.
    #[inline(always)]
    pub(super) fn push_argument(&mut self, term: Cell) -> Cell {
        let term = self.enclose(term);
        self.push(term);
        term
    }

    pub(super) fn compound(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        let compound = self.open_compound(name, arguments.len());
        for &argument in arguments {
            self.push_argument(argument);
        }
        compound
    }

    /// Starts a compound, whose arguments must be pushed next.
    pub(super) fn open_compound(&mut self, name: Atom, arity: usize) -> Cell {
        let (address, functor) = (self.top(), Cell::functor(name, arity));
        if functor == Cell::CONS {
            return Cell::pointer(Tag::List, address);
        }
        self.push(functor);
        Cell::pointer(Tag::Structure, address)
    }

    pub(super) fn list(&mut self, items: &[Cell]) -> Cell {
        self.list_with_tail(items, Cell::NIL)
    }

    pub(super) fn list_with_tail(&mut self, items: &[Cell], tail: Cell) -> Cell {
        self.fuel.spend_on_cells(items.len());
        items.iter().rfold(tail, |tail, &item| {
            let list = Cell::pointer(Tag::List, self.top());
            let parts = [self.push_argument(item), self.push_argument(tail)];
            if parts.iter().any(|it| it.may_hold_variables()) { list } else { list.known_ground() }
        })
    }

    /// Changes a cell until backtracking.
    #[inline(always)]
    pub(super) fn assign(&mut self, address: usize, value: Cell) {
        let old = std::mem::replace(&mut self.cells[address], value);
        if address < self.boundary {
            self.trail.push((address, old));
        }
    }

    /// Changes an argument of a compound until backtracking.
    pub(super) fn replace_argument(&mut self, address: usize, value: Cell) {
        let value = self.enclose(value);
        self.distrust_marks_if_open(value);
        self.assign(address, value);
    }

    /// Changes an argument of a compound for good.
    pub(super) fn overwrite(&mut self, address: usize, value: Cell) {
        self.distrust_marks_if_open(value);
        if std::mem::replace(&mut self.cells[address], value).is_pointer() {
            self.fuel.spend_on_cells(self.trail.len());
            self.trail.iter_mut().filter(|it| it.0 == address).for_each(|it| it.1 = value);
        }
    }

    /// Dereferences a term that is about to become an argument.
    #[inline(always)]
    pub(super) fn enclose(&mut self, term: Cell) -> Cell {
        let term = self.deref(term);
        if !term.is_loose() {
            return term;
        }
        let variable = Cell::variable(term.address());
        self.cells[term.address()] = variable;
        variable
    }

    /// Binds an unbound variable, with no occurs check.
    #[inline(always)]
    pub(super) fn bind(&mut self, variable: Cell, value: Cell) {
        self.assign(variable.address(), value);
        if variable.is_suspended() {
            self.wake(self.cells[variable.address() + 1]);
        }
    }

    #[cold]
    pub(super) fn wake(&mut self, goals: Cell) {
        self.woken.push(goals);
        self.fuel.interrupt();
    }

    /// Makes a suspension `IsDone-Goal` wake when the unbound variable is bound.
    pub(super) fn suspend(&mut self, variable: Cell, goal: Cell) {
        let goals = self.list_with_tail(&[goal], self.suspended_on(variable));
        let variable = self.make_suspended(variable);
        self.assign(self.goals_address(variable), goals);
    }

    /// The list of goals that wait for an unbound variable, the newest first.
    pub(super) fn suspended_on(&self, variable: Cell) -> Cell {
        if variable.is_suspended() { self.cells[self.goals_address(variable)] } else { Cell::NIL }
    }

    fn goals_address(&self, suspended: Cell) -> usize {
        self.attribute(suspended).map_or(suspended.address() + 1, |it| it.at(Field::Goals))
    }

    /// Binds an unbound variable to one that goals can wait for, unless it is one.
    fn make_suspended(&mut self, variable: Cell) -> Cell {
        if variable.is_suspended() {
            return variable;
        }
        self.has_suspended_goals = true;
        let suspended = Cell::suspended_variable(self.top());
        self.cells.extend([suspended, Cell::NIL]);
        self.bind(variable, suspended);
        suspended
    }

    /// Notes the top of the heap at the newest choice.
    #[inline(always)]
    pub(super) fn set_boundary(&mut self, top: usize) {
        self.boundary = top.max(self.frozen);
    }

    /// A copy that outlasts every choice there is now.
    pub(super) fn lasting_copy(&mut self, term: Cell) -> Result<Cell, Limit> {
        if !term.is_pointer() {
            return Ok(term);
        }
        let record = self.record(&[term], Constraints::Drop)?;
        let copy = self.load(&record);
        (self.frozen, self.boundary) = (self.top(), self.top());
        Ok(copy)
    }

    /// Goes back to when the heap and the trail had these sizes.
    #[inline(always)]
    pub(super) fn undo(&mut self, top: usize, trail_top: usize) {
        while self.trail.len() > trail_top
            && let Some((address, old)) = self.trail.pop()
        {
            self.cells[address] = old;
        }
        self.cells.truncate(top.max(self.frozen));
    }

    /// What an old cell held when the trail had each of these sizes, which must not increase.
    pub(super) fn past_values(
        &self,
        address: usize,
        times: impl Iterator<Item = usize>,
    ) -> Vec<Cell> {
        let (mut value, mut now) = (self.cells[address], self.trail.len());
        let at = |then: usize| {
            let undone = &self.trail[then..std::mem::replace(&mut now, then)];
            value = undone.iter().find(|it| it.0 == address).map_or(value, |it| it.1);
            value
        };
        times.map(at).collect()
    }

    /// Runs `test` and then undoes all that it did.
    pub(super) fn tentatively<T>(&mut self, test: impl FnOnce(&mut Heap) -> T) -> T {
        let mark = self.mark_now();
        let result = test(self);
        self.restore(mark);
        result
    }

    /// Trails every change from here on, until [`Heap::restore`].
    #[inline]
    pub(super) fn mark_now(&mut self) -> Mark {
        let (top, trail_top, woken) = (self.top(), self.trail_top(), self.woken.len());
        Mark { top, trail_top, woken, boundary: std::mem::replace(&mut self.boundary, top) }
    }

    #[inline]
    pub(super) fn restore(&mut self, mark: Mark) {
        self.undo(mark.top, mark.trail_top);
        self.woken.truncate(mark.woken);
        self.boundary = mark.boundary;
    }

    /// Any compound that is marked as ground may be about to hold this value.
    fn distrust_marks_if_open(&mut self, value: Cell) {
        self.has_false_marks = self.has_false_marks || !self.is_ground(value);
    }

    /// The most cells that one traversal may visit. Only a term that shares subterms has more.
    fn traversal_limit(&self) -> usize {
        (4 * self.top()).max(1 << 23)
    }

    #[cold]
    fn overrun(&mut self) {
        self.has_overrun = true;
        self.fuel.interrupt();
    }
}

impl Index<usize> for Heap {
    type Output = Cell;

    #[inline(always)]
    fn index(&self, address: usize) -> &Cell {
        &self.cells[address]
    }
}

#[inline(always)]
fn key(cells: &[Cell], term: Cell) -> Cell {
    if term.tag() == Tag::List {
        Cell::CONS
    } else if !term.is_pointer() {
        term
    } else if term.is_variable() {
        Cell::ANY_KEY
    } else if term.tag() == Tag::Structure {
        cells[term.address()]
    } else {
        blob::key(cells, term)
    }
}
