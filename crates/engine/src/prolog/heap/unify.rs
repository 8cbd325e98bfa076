//! Unification, always with the occurs check.
//!
//! Two flags keep the check from making linear programs quadratic. A loose variable is in no
//! compound, so binding it needs no check. And a check marks the subterms that it finds ground,
//! so that no later one enters them.

use herbrand_logic::OccursCheck;
use rustc_hash::FxHashSet;

use super::{Constraints, Heap, blob};
use crate::prolog::cell::{Cell, Tag};

/// What is left to do with the argument at an address.
#[derive(Clone, Copy)]
pub(super) enum Visit {
    Enter(u32),
    Leave(u32),
}

impl Heap {
    #[inline(always)]
    pub(crate) fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        if left == right {
            return true;
        }
        if !left.is_pointer() && !right.is_pointer() {
            return false;
        }
        if left.is_variable() && !right.is_variable() {
            return self.bind_checked(left, right);
        }
        self.unify_in_full(left, right)
    }

    pub(crate) fn unifiable(&mut self, left: Cell, right: Cell) -> bool {
        self.tentatively(|heap| heap.unify(left, right))
    }

    /// The variables that the unifier of two terms binds, each with its value.
    pub(crate) fn unifier(&mut self, left: Cell, right: Cell) -> Option<Vec<(Cell, Cell)>> {
        let trail_top = self.trail_top();
        self.tentatively(|heap| {
            heap.unify(left, right).then(|| {
                let changes = heap.trail[trail_top..].iter();
                let bound = changes.filter(|(at, old)| old.is_variable() && old.address() == *at);
                // A mark of groundness may rest on the bindings that are about to be undone.
                bound.map(|&(at, old)| (old, heap[at].unmarked())).collect()
            })
        })
    }

    /// Whether binding `variable` to a compound with this argument would make an infinite term.
    #[inline(always)]
    pub(crate) fn occurs(&mut self, variable: Cell, term: Cell) -> bool {
        term.may_hold_variables() && self.occurs_in_open_term(variable, term)
    }

    /// As `unify_with_occurs_check/2`, which fails on a cycle whatever the flag says.
    pub(crate) fn unify_soundly(&mut self, left: Cell, right: Cell) -> bool {
        let flag = std::mem::replace(&mut self.occurs_check, OccursCheck::Fail);
        let unifies = self.unify(left, right);
        self.occurs_check = flag;
        unifies
    }

    /// The distinct unbound variables, from left to right.
    pub(crate) fn variables(&mut self, term: Cell) -> Vec<Cell> {
        let (mut seen, mut variables) = (FxHashSet::default(), Vec::new());
        self.find_variable(self.deref(term), |variable| {
            variables.extend(seen.insert(variable.address()).then_some(variable));
            false
        });
        variables
    }

    pub(crate) fn is_ground(&mut self, term: Cell) -> bool {
        !self.find_variable(self.deref(term), |_| true)
    }

    #[inline(always)]
    fn bind_checked(&mut self, variable: Cell, value: Cell) -> bool {
        if !variable.is_loose() && self.occurs(variable, value) {
            return false;
        }
        self.bind(variable, value);
        true
    }

    fn unify_in_full(&mut self, left: Cell, right: Cell) -> bool {
        let (mut pair, mut visited) = ((left, right), 0);
        let unifies = loop {
            if !self.unify_roots(pair.0, pair.1, &mut visited) {
                self.pairs.clear();
                break false;
            }
            let Some((left, right)) = self.pairs.pop() else { break true };
            pair = (self.deref(left), self.deref(right));
        };
        self.fuel.spend_on_cells(visited);
        unifies
    }

    #[inline(always)]
    fn unify_roots(&mut self, left: Cell, right: Cell, visited: &mut usize) -> bool {
        match (left.tag(), right.tag()) {
            _ if left == right => true,
            (Tag::Variable, Tag::Variable) => {
                self.join(left, right);
                true
            }
            (Tag::Variable, _) => self.bind_checked(left, right),
            (_, Tag::Variable) => self.bind_checked(right, left),
            (Tag::List, Tag::List) | (Tag::Structure, Tag::Structure) => {
                self.functor(left) == self.functor(right) && self.pair_up(left, right, visited)
            }
            (Tag::Blob, Tag::Blob) => {
                *visited += self[left.address()].blob_length() / 4;
                blob::content(&self.cells, left) == blob::content(&self.cells, right)
            }
            _ => false,
        }
    }

    /// Queues the arguments of two compounds with one functor. False if there were too many.
    #[inline(always)]
    pub(super) fn pair_up(&mut self, left: Cell, right: Cell, visited: &mut usize) -> bool {
        if left.address() == right.address() {
            return true;
        }
        for (left, right) in self.arguments(left).zip(self.arguments(right)).rev() {
            self.pairs.push((self.cells[left], self.cells[right]));
            *visited += 1;
        }
        if *visited > self.traversal_limit() {
            self.overrun();
        }
        !self.has_overrun
    }

    /// Binds the younger variable to the older, unless that would wake goals for nothing.
    fn join(&mut self, left: Cell, right: Cell) {
        let rank = |it: Cell| (!it.is_suspended(), it.address());
        let (bound, kept) = if rank(left) > rank(right) { (left, right) } else { (right, left) };
        let kept = if bound.is_loose() { kept } else { self.enclose(kept) };
        self.bind(bound, kept);
    }

    fn occurs_in_open_term(&mut self, variable: Cell, term: Cell) -> bool {
        let occurs = self.find_variable(term, |other| other.address() == variable.address());
        if occurs && !self.has_overrun {
            self.note_cycle(variable, term);
        }
        occurs
    }

    #[cold]
    fn note_cycle(&mut self, variable: Cell, term: Cell) {
        match self.occurs_check {
            OccursCheck::Off => self.occurs_check_mattered = true,
            OccursCheck::Fail => {}
            OccursCheck::Error => {
                self.cycle = self.record(&[variable, term], Constraints::Drop).ok();
                self.fuel.interrupt();
            }
        }
    }

    /// Whether a dereferenced term has a variable that passes `test`.
    #[inline]
    fn find_variable(&mut self, term: Cell, mut test: impl FnMut(Cell) -> bool) -> bool {
        if term.is_variable() || !self.is_open(term) {
            return term.is_variable() && test(term);
        }
        let mut visited = self.enter(term);
        let found = loop {
            match self.visits.pop() {
                None => break false,
                Some(Visit::Leave(address)) => self.mark_if_ground(address as usize),
                Some(Visit::Enter(address)) => {
                    let argument = self.deref(self[address as usize]);
                    if argument.is_variable() {
                        if test(argument) {
                            break true;
                        }
                    } else if self.is_open(argument) {
                        self.visits.push(Visit::Leave(address));
                        visited += self.enter(argument);
                        if visited > self.traversal_limit() {
                            self.overrun();
                            break true;
                        }
                    }
                }
            }
        };
        self.visits.clear();
        self.fuel.spend_on_cells(visited);
        found
    }

    #[inline]
    fn is_open(&self, term: Cell) -> bool {
        term.may_hold_variables() || (self.has_false_marks && term.is_compound())
    }

    #[inline]
    fn enter(&mut self, compound: Cell) -> usize {
        let arguments = self.arguments(compound);
        for address in arguments.clone().rev() {
            if self.is_open(self.cells[address]) {
                self.visits.push(Visit::Enter(address as u32));
            }
        }
        arguments.len()
    }

    /// The mark is trailed like a binding, as backtracking may unbind what is inside.
    #[inline]
    fn mark_if_ground(&mut self, address: usize) {
        let compound = self.deref(self[address]);
        if self.arguments(compound).all(|at| !self.deref(self[at]).may_hold_variables()) {
            self.assign(address, compound.known_ground());
        }
    }
}
