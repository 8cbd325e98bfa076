//! The standard order, for terms on the heap.

use std::cmp::Ordering;

use super::Heap;
use crate::prolog::{
    atoms::Atoms,
    cell::{Cell, Tag},
};

impl Heap {
    #[inline]
    pub(crate) fn compare(&mut self, atoms: &Atoms, left: Cell, right: Cell) -> Ordering {
        if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
            return left.cmp(&right);
        }
        let (mut pair, mut visited) = ((left, right), 0);
        let order = loop {
            let (left, right) = (self.deref(pair.0), self.deref(pair.1));
            let order = self.compare_roots(atoms, left, right);
            if order.is_ne() || (left.is_compound() && !self.pair_up(left, right, &mut visited)) {
                break order;
            }
            let Some(next) = self.pairs.pop() else { break Ordering::Equal };
            pair = next;
        };
        self.pairs.clear();
        self.fuel.spend_on_cells(visited);
        order
    }

    pub(crate) fn are_identical(&mut self, atoms: &Atoms, left: Cell, right: Cell) -> bool {
        if !left.is_pointer() || !right.is_pointer() {
            return self.deref(left) == self.deref(right);
        }
        let had_ordered = self.has_ordered_variables;
        let order = self.compare(atoms, left, right);
        self.has_ordered_variables = had_ordered;
        order.is_eq()
    }

    fn compare_roots(&mut self, atoms: &Atoms, left: Cell, right: Cell) -> Ordering {
        let rank = |term: Cell| match term.tag() {
            Tag::Variable => 0,
            Tag::Int | Tag::Blob => 1,
            Tag::Atom => 2,
            _ => 3,
        };
        if left == right || rank(left) != rank(right) {
            return rank(left).cmp(&rank(right));
        }
        if let (Some(left), Some(right)) = (self.functor(left), self.functor(right)) {
            let key = |it: Cell| (it.arity(), &atoms[it.name()]);
            return if left == right { Ordering::Equal } else { key(left).cmp(&key(right)) };
        }
        if let (Some(left), Some(right)) = (self.value(left), self.value(right)) {
            return herbrand_logic::compare(&left, &right);
        }
        self.has_ordered_variables = true;
        left.address().cmp(&right.address())
    }
}
