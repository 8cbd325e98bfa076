//! Copies of terms that outlive backtracking.

use rustc_hash::FxHashMap;

use super::{Heap, blob, key};
use crate::{
    Limit,
    prolog::{
        atoms::Atom,
        cell::{Cell, Tag},
    },
};

/// Some terms, laid out as on a heap of their own with their roots first.
/// The records of variants are equal.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Record {
    cells: Box<[Cell]>,
    is_ground: bool,
    has_constraints: bool,
}

/// What a copy does with the goals that wait for its variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Constraints {
    Keep,
    Drop,
}

impl Heap {
    pub(crate) fn record(
        &mut self,
        roots: &[Cell],
        constraints: Constraints,
    ) -> Result<Record, Limit> {
        self.record_within(roots, constraints, self.traversal_limit()).ok_or(Limit::TermSize)
    }

    /// `None` if it would take more than `limit` cells.
    pub(crate) fn record_within(
        &mut self,
        roots: &[Cell],
        constraints: Constraints,
        limit: usize,
    ) -> Option<Record> {
        let mut copy = Vec::with_capacity(roots.len() + 13);
        copy.extend_from_slice(roots);
        // By address: the copies of variables, and of the propagators that they share.
        let (mut variables, mut has_constraints) = (FxHashMap::default(), false);
        // The cells before `next` are done; those after it still point into the heap.
        let mut next = 0;
        while next < copy.len() && copy.len() <= limit {
            let (term, end) = (self.deref(copy[next]), copy.len());
            copy[next] = match term.tag() {
                Tag::Variable => *variables.entry(term.address()).or_insert_with(|| {
                    if constraints == Constraints::Drop || !term.is_suspended() {
                        return Cell::variable(next);
                    }
                    // When its turn comes, the first of these finds this entry.
                    copy.extend([term, self[term.address() + 1]]);
                    has_constraints = true;
                    Cell::suspended_variable(end)
                }),
                Tag::Structure
                    if has_constraints && self[term.address()].name() == Atom::PROPAGATOR =>
                {
                    *variables.entry(term.address()).or_insert_with(|| {
                        copy.extend_from_slice(
                            &self.cells[term.address()..self.arguments(term).end],
                        );
                        Cell::pointer(Tag::Structure, end)
                    })
                }
                Tag::List | Tag::Structure => {
                    copy.extend_from_slice(&self.cells[term.address()..self.arguments(term).end]);
                    Cell::pointer(term.tag(), end)
                }
                Tag::Blob => {
                    copy.extend_from_slice(blob::content(&self.cells, term));
                    Cell::pointer(Tag::Blob, end)
                }
                _ => term,
            };
            next += 1;
        }
        self.fuel.spend(2 + copy.len() / 4);
        (copy.len() <= limit).then(|| Record {
            cells: copy.into(),
            is_ground: variables.is_empty(),
            has_constraints,
        })
    }

    /// Copies a record to the heap, and gives the address of its first root.
    pub(crate) fn load_roots(&mut self, record: &Record) -> usize {
        let base = self.top();
        self.fuel.spend(record.len() / 16);
        self.cells.extend(record.cells.iter().map(|&cell| match cell.tag() {
            Tag::List | Tag::Structure if record.is_ground => {
                cell.moved_to(base + cell.address()).known_ground()
            }
            _ if cell.is_pointer() => cell.moved_to(base + cell.address()),
            _ => cell,
        }));
        if record.has_constraints {
            self.register_copies(base..self.top());
        }
        base
    }

    /// Copies a record to the heap, and gives its first root.
    pub(crate) fn load(&mut self, record: &Record) -> Cell {
        if !record.cells[0].is_pointer() {
            return record.cells[0];
        }
        let root = self.load_roots(record);
        self[root]
    }
}

impl Record {
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Record>() + size_of_val(&*self.cells) + 16
    }

    /// The index key of a root.
    #[inline]
    pub(crate) fn key(&self, root: usize) -> Cell {
        key(&self.cells, self.cells[root])
    }

    pub(crate) fn is_ground(&self) -> bool {
        self.is_ground
    }

    pub(crate) fn has_constraints(&self) -> bool {
        self.has_constraints
    }
}
