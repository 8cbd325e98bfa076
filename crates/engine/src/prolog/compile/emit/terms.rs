//! The instructions that match and build terms.

use herbrand_logic::{Term, deep};

use super::{Emitted, Emitter};
use crate::prolog::{
    cell::Cell,
    code::{Instruction, Part, Slot, Source},
    heap::Constraints,
    machine::Machine,
};

/// A ground term of more nodes is copied as a block, not built by instructions.
const LARGEST_BUILT_CONSTANT: u32 = 12;

impl Emitter<'_, '_> {
    /// Unifies what is in `source` with a pattern.
    pub(super) fn get(&mut self, pattern: &Term, source: Slot) -> Emitted {
        let mut pending = vec![(pattern, source)];
        while let Some((pattern, source)) = pending.pop() {
            let instruction = if let Some(var) = self.unset(pattern) {
                Instruction::Move { target: self.define(var), source: Source::Slot(source) }
            } else if is_built(pattern) {
                let (mut parts, first_nested) = (Vec::new(), pending.len());
                for argument in pattern.args() {
                    parts.push(self.simple_part(argument).unwrap_or_else(|| {
                        let slot = self.temporary();
                        pending.push((argument, slot));
                        Part::New(slot)
                    }));
                }
                pending[first_nested..].reverse();
                match (self.functor(pattern), &*parts) {
                    (Cell::CONS, &[head, tail]) => Instruction::GetList { source, head, tail },
                    (functor, _) => {
                        Instruction::GetStructure { source, functor, parts: self.store(parts) }
                    }
                }
            } else {
                Instruction::Unify(source, self.source(pattern)?)
            };
            self.emit(instruction);
        }
        Ok(())
    }

    /// Builds a term in `target`.
    pub(super) fn put(&mut self, term: &Term, target: Slot) -> Emitted {
        let instruction = if is_built(term) {
            let mut nested = Vec::new();
            for argument in term.args() {
                let is_simple = argument.as_var().is_some() || self.immediate(argument).is_some();
                nested.push(if is_simple { None } else { Some(deep(|| self.source(argument))?) });
            }
            let parts = term.args().iter().zip(nested);
            let parts: Vec<_> = parts
                .filter_map(|(it, built)| built.map(Part::Old).or_else(|| self.simple_part(it)))
                .collect();
            match (self.functor(term), &*parts) {
                (Cell::CONS, &[head, tail]) => Instruction::PutList { target, head, tail },
                (functor, _) => {
                    Instruction::PutStructure { target, functor, parts: self.store(parts) }
                }
            }
        } else if term.as_var().is_some() || self.immediate(term).is_some() {
            match self.source(term)? {
                Source::Slot(slot) if slot == target => return Ok(()),
                source => Instruction::Move { target, source },
            }
        } else {
            Instruction::Load { target, constant: self.constant(term)? }
        };
        self.emit(instruction);
        Ok(())
    }

    /// Where a term is, once it is built.
    pub(super) fn source(&mut self, term: &Term) -> Emitted<Source> {
        match self.simple_part(term) {
            Some(Part::Old(source)) => Ok(source),
            Some(Part::New(slot)) => {
                self.emit(Instruction::NewVariable(slot));
                Ok(Source::Slot(slot))
            }
            None => {
                let slot = self.temporary();
                self.put(term, slot).map(|()| Source::Slot(slot))
            }
        }
    }

    /// As [`Emitter::source`], for one of several operands. A new variable must not take the
    /// register of another whose last use is in the same instruction.
    pub(super) fn source_apart(&mut self, term: &Term) -> Emitted<Source> {
        for var in term.occurrences() {
            self.variables[var.index()].wanted_in = None;
        }
        self.source(term)
    }

    /// `None` unless the term is a variable, or fits a cell.
    fn simple_part(&mut self, term: &Term) -> Option<Part> {
        Some(match term.as_var() {
            Some(var) if self.unset(term).is_some() => Part::New(self.define(var)),
            Some(var) => Part::Old(Source::Slot(self.read(var))),
            None => Part::Old(Source::Constant(self.immediate(term)?)),
        })
    }

    fn immediate(&mut self, term: &Term) -> Option<Cell> {
        match term {
            Term::Atom(name) => Some(Cell::atom(self.machine.atoms.intern(name))),
            _ => Cell::int(term.as_int()?),
        }
    }

    fn functor(&mut self, compound: &Term) -> Cell {
        let name = compound.name().map(|name| self.machine.atoms.intern(name));
        name.map_or(Cell::NIL, |name| Cell::functor(name, compound.args().len()))
    }

    fn constant(&mut self, term: &Term) -> Emitted<u32> {
        let Machine { heap, atoms, code, .. } = self.machine;
        let record = heap.tentatively(|heap| {
            let root = heap.import(atoms, term, &mut Vec::new());
            heap.record(&[root], Constraints::Drop)
        })?;
        code.extra_bytes += record.bytes();
        code.constants.push(record);
        Ok(code.constants.len() as u32 - 1)
    }
}

fn is_built(term: &Term) -> bool {
    term.is_compound() && !(term.is_ground() && term.size() > LARGEST_BUILT_CONSTANT)
}
