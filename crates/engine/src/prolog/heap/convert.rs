//! Between terms on the heap and those that the rest of Herbrand uses.

use herbrand_logic::{FxIndexSet, Term, deep};

use super::Heap;
use crate::{
    Budget, Limit,
    prolog::{atoms::Atoms, cell::Cell},
};

/// Turns terms of the heap into [`Term`]s, numbering variables across them as they first occur.
#[derive(Default)]
pub(crate) struct Exporter {
    /// The address of each variable, by number.
    pub(crate) variables: FxIndexSet<usize>,
    /// The nodes made so far, with long constants counting for more.
    pub(crate) size: usize,
}

impl Heap {
    /// `variables` holds the cell of each variable by number, and grows as needed.
    pub(crate) fn import(
        &mut self,
        atoms: &mut Atoms,
        term: &Term,
        variables: &mut Vec<Cell>,
    ) -> Cell {
        while variables.len() < term.variable_bound() as usize {
            variables.push(self.push_variable());
        }
        self.fuel.spend(term.size() as usize);
        let mut pending = Vec::new();
        let root = self.import_root(atoms, term, variables, &mut pending);
        while let Some((address, term)) = pending.pop() {
            self.cells[address] = self.import_root(atoms, term, variables, &mut pending);
        }
        root
    }

    pub(crate) fn export(&mut self, atoms: &Atoms, term: Cell) -> Result<Term, Limit> {
        Exporter::default().export(self, atoms, term)
    }

    fn import_root<'t>(
        &mut self,
        atoms: &mut Atoms,
        term: &'t Term,
        variables: &[Cell],
        pending: &mut Vec<(usize, &'t Term)>,
    ) -> Cell {
        match term {
            Term::Var(var) => self.enclose(variables[var.index()]),
            Term::Atom(name) => Cell::atom(atoms.intern(name)),
            Term::Compound(it) => {
                let compound = self.open_compound(atoms.intern(it.name()), it.args().len());
                pending.extend((self.top()..).zip(it.args()));
                self.cells.resize(self.top() + it.args().len(), Cell::ZERO);
                if term.is_ground() { compound.known_ground() } else { compound }
            }
            _ => self.constant(term),
        }
    }
}

impl Exporter {
    pub(crate) fn export(
        &mut self,
        heap: &mut Heap,
        atoms: &Atoms,
        term: Cell,
    ) -> Result<Term, Limit> {
        // Lists and numerals nest in their last argument, so that one is followed in a loop.
        let (mut spine, mut done) = (Vec::new(), Vec::new());
        let mut term = heap.deref(term);
        while let Some(last) = heap.arguments(term).next_back() {
            self.count(heap, 1)?;
            spine.push((term, done.len()));
            for address in heap.arguments(term).start..last {
                done.push(deep(|| self.export(heap, atoms, heap[address]))?);
            }
            term = heap.deref(heap[last]);
        }
        let leaf = self.leaf(heap, atoms, term)?;
        Ok(spine.into_iter().rfold(leaf, |last, (compound, first)| {
            let name = heap.functor(compound).unwrap_or(Cell::NIL).name();
            Term::compound(atoms[name].clone(), done.drain(first..).chain([last]))
        }))
    }

    /// The cells of the variables, by number, as [`Heap::import`] takes them.
    pub(crate) fn variable_cells(&self) -> Vec<Cell> {
        self.variables.iter().map(|&address| Cell::variable(address)).collect()
    }

    fn leaf(&mut self, heap: &mut Heap, atoms: &Atoms, term: Cell) -> Result<Term, Limit> {
        let length = heap.blob_kind(term).map_or(0, |_| heap[term.address()].blob_length());
        self.count(heap, 1 + length / 8)?;
        Ok(match heap.functor(term) {
            Some(functor) if term.is_compound() => {
                Term::compound(atoms[functor.name()].clone(), [])
            }
            Some(atom) => Term::Atom(atoms[atom.name()].clone()),
            None => heap
                .value(term)
                .unwrap_or_else(|| Term::var(self.variables.insert_full(term.address()).0 as u32)),
        })
    }

    fn count(&mut self, heap: &mut Heap, nodes: usize) -> Result<(), Limit> {
        heap.fuel.spend(2);
        self.size += nodes;
        if self.size > Budget::TERM_SIZE as usize { Err(Limit::TermSize) } else { Ok(()) }
    }
}
