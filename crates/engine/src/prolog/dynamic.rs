//! Clauses as data: those that a query adds, removes and inspects.

mod store;

use std::hash::BuildHasher;

use herbrand_logic::Term;
use rustc_hash::FxBuildHasher;
use smallvec::smallvec;

pub(super) use self::store::{End, Store, Stored};
use self::store::{Keys, Rank};
use super::{
    cell::{Cell, Tag},
    code::{Address, Code, Origin},
    error::Stop,
    heap::{Constraints, Exporter},
    machine::{Alternative, Machine},
    procedures::{Definition, ProcedureId},
};
use crate::Limit;

/// How far a call has come through the clauses.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    procedure: ProcedureId,
    purpose: Purpose,
    generation: u64,
    rank: Rank,
}

/// What is done with a clause that matches. Unless it is called, the registers also hold a body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Call,
    Inspect,
    Remove,
}

/// The key of the compounds that have no hash of their own.
const UNHASHED: Cell = Cell::pointer(Tag::List, 0);
const LARGEST_HASHED: usize = 128;
/// With no more clauses than this, a call does not repay the hashing of its argument.
const LONGEST_UNHASHED: usize = 8;

impl Machine<'_> {
    pub(super) fn enter_store(
        &mut self,
        procedure: ProcedureId,
        purpose: Purpose,
    ) -> Result<Address, Stop> {
        let generation = self.store(procedure)?.generation();
        match self.advance(Cursor { procedure, purpose, generation, rank: Rank::MIN }) {
            Some(cursor) => self.try_stored(cursor),
            None => Ok(Code::FAIL),
        }
    }

    /// Tries the clause at the cursor, leaving a choice if others follow.
    pub(super) fn try_stored(&mut self, cursor: Cursor) -> Result<Address, Stop> {
        let arity = self.procedures[cursor.procedure].arity;
        let roots = arity + usize::from(cursor.purpose != Purpose::Call);
        self.barrier = self.choices.len();
        let rest = self.advance(cursor);
        if let Some(rest) = rest {
            self.push_choice(Alternative::Stored(rest), roots);
        }
        let Some(store) = &mut self.procedures[cursor.procedure].store else {
            return Ok(Code::FAIL);
        };
        if rest.is_some() {
            store.watch(cursor.generation);
        }
        let Some(clause) = store.get(cursor.rank) else { return Ok(Code::FAIL) };
        let (heap, arguments) = (&mut self.heap, &self.registers[..roots]);
        let fits = |&at: &usize| clause.record.key(at).admits(heap.key(heap.deref(arguments[at])));
        if let Some(argument) = (0..roots).find(|at| !fits(at)) {
            if (1..arity).contains(&argument) {
                let before = store.bytes();
                heap.fuel.spend(store.note_miss(argument));
                self.held_bytes += store.bytes() - before;
            }
            return Ok(Code::FAIL);
        }
        let has_marks = self.tracing.is_some() && clause.written.is_some();
        if cursor.purpose == Purpose::Call && (has_marks || clause.record.key(arity) != Cell::TRUE)
        {
            return self.rule_code(cursor);
        }
        let first = heap.load_roots(&clause.record);
        if !(0..roots).all(|at| heap.unify(arguments[at], heap[first + at])) {
            return Ok(Code::FAIL);
        }
        if cursor.purpose == Purpose::Remove {
            self.remove(cursor);
        }
        Ok(Code::PROCEED)
    }

    /// Adds a clause, given as the arguments of its head and then its body.
    pub(super) fn add_clause(
        &mut self,
        procedure: ProcedureId,
        roots: &[Cell],
        end: End,
    ) -> Result<(), Stop> {
        self.effects += 1;
        let clause = self.stored(roots, None)?;
        self.update_tables(procedure);
        let procedure = &mut self.procedures[procedure];
        procedure.marks.is_changed = true;
        if let Some(store) = &mut procedure.store {
            let before = store.bytes();
            store.add(clause, end);
            self.held_bytes += store.bytes() - before;
        } else {
            self.held_bytes += clause.bytes();
            procedure.pending.push((clause, end));
        }
        Ok(())
    }

    /// The clauses of a procedure, taken from the program's text on first use.
    pub(super) fn store(&mut self, id: ProcedureId) -> Result<&mut Store, Stop> {
        if self.procedures[id].store.is_none() {
            let (mut store, procedure) = (self.written_store(id)?, &mut self.procedures[id]);
            for (clause, end) in std::mem::take(&mut procedure.pending) {
                store.add(clause, end);
            }
            procedure.store = Some(Box::new(store));
        }
        self.rests_on_dynamic |= matches!(self.procedures[id].definition, Definition::Dynamic);
        Ok(self.procedures[id].store.get_or_insert_default())
    }

    #[cold]
    fn written_store(&mut self, id: ProcedureId) -> Result<Store, Stop> {
        let mut store = Store::default();
        let Some(source) = self.procedures[id].source.clone() else { return Ok(store) };
        if source.gap.is_some() {
            self.pass_gap(id)?;
        }
        for (index, clause) in (0..).zip(&source.clauses) {
            let (top, mut variables) = (self.heap.top(), Vec::new());
            let parts = clause.head().args().iter().chain([clause.body()]);
            let roots: Vec<_> =
                parts.map(|it| self.heap.import(&mut self.atoms, it, &mut variables)).collect();
            let before = store.bytes();
            store.add(self.stored(&roots, Some(index))?, End::Back);
            self.held_bytes += store.bytes() - before;
            self.heap.undo(top, self.heap.trail_top());
        }
        Ok(store)
    }

    fn stored(&mut self, roots: &[Cell], written: Option<u32>) -> Result<Stored, Limit> {
        let record = self.heap.record(roots, Constraints::Drop)?;
        let keys = match self.heap.deref(roots[0]) {
            _ if roots.len() == 1 => Keys::new(),
            first if first.is_compound() => {
                smallvec![record.key(0), self.hash_key(first).unwrap_or(UNHASHED)]
            }
            _ => smallvec![record.key(0)],
        };
        let clause = Stored::new(record, keys, written);
        self.heap.fuel.spend(12);
        self.check_room(clause.bytes())?;
        Ok(clause)
    }

    /// Tells small ground compounds apart, as programs often look up states that they have seen.
    fn hash_key(&mut self, compound: Cell) -> Option<Cell> {
        let record = self.heap.record_within(&[compound], Constraints::Drop, LARGEST_HASHED)?;
        record
            .is_ground()
            .then(|| Cell::pointer(Tag::Header, FxBuildHasher.hash_one(&record) as u32 as usize))
    }

    /// The cursor at the next clause that its call can see and that the indexes let through.
    fn advance(&mut self, cursor: Cursor) -> Option<Cursor> {
        let first = (self.procedures[cursor.procedure].arity > 0)
            .then(|| self.heap.deref(self.registers[0]));
        let is_long = self.procedures[cursor.procedure].store.as_ref()?.len() > LONGEST_UNHASHED;
        let keys: Keys = match first.filter(|it| !it.is_variable()) {
            None => Keys::new(),
            Some(first) => {
                match (is_long && first.is_compound()).then(|| self.hash_key(first)).flatten() {
                    Some(hash) => smallvec![hash, UNHASHED, Cell::ANY_KEY],
                    None => smallvec![self.heap.key(first), Cell::ANY_KEY],
                }
            }
        };
        let store = self.procedures[cursor.procedure].store.as_ref()?;
        let key_of = |argument: usize| self.heap.key(self.heap.deref(self.registers[argument]));
        let (rank, steps) = store.next(cursor.generation, cursor.rank, &keys, key_of);
        self.heap.fuel.spend(steps);
        Some(Cursor { rank: rank?, ..cursor })
    }

    fn rule_code(&mut self, cursor: Cursor) -> Result<Address, Stop> {
        let procedure = &mut self.procedures[cursor.procedure];
        let Some(clause) = procedure.store.as_mut().and_then(|it| it.get(cursor.rank)) else {
            return Ok(Code::FAIL);
        };
        if clause.code != Code::FAIL {
            return Ok(clause.code);
        }
        let module = procedure.module;
        let code = if let (Some(index), Some(source)) = (clause.written, procedure.source.clone()) {
            let (clause, place) =
                (&source.clauses[index as usize], source.id.clause(index as usize));
            self.compile(clause.head().args(), clause.body(), module, Origin::Clause(place))?
        } else {
            let (first, mut exporter) = (self.heap.load_roots(&clause.record), Exporter::default());
            let mut export =
                |at| exporter.export(&mut self.heap, &self.atoms, Cell::variable(first + at));
            let head = (0..procedure.arity).map(&mut export).collect::<Result<Vec<Term>, _>>()?;
            let body = export(procedure.arity)?;
            self.compile(&head, &body, module, Origin::Hidden)?
        };
        if let Some(clause) =
            self.procedures[cursor.procedure].store.as_mut().and_then(|it| it.get(cursor.rank))
        {
            clause.code = code;
        }
        Ok(code)
    }

    /// As in SWI-Prolog, `retract/1` also succeeds for a clause that has gone since it was called.
    fn remove(&mut self, Cursor { procedure, rank, .. }: Cursor) {
        let Some(store) = &mut self.procedures[procedure].store else { return };
        let before = store.bytes();
        if !store.remove(rank) {
            return;
        }
        self.heap.fuel.spend(6);
        self.effects += 1;
        if store.is_due_for_purge() {
            let in_use = self.choices.iter().filter_map(|choice| match choice.alternative {
                Alternative::Stored(cursor) if cursor.procedure == procedure => {
                    Some(cursor.generation)
                }
                _ => None,
            });
            store.purge(&in_use.collect(), self.choices.len() / 8);
        }
        self.held_bytes -= before - store.bytes();
        self.procedures[procedure].marks.is_changed = true;
        self.update_tables(procedure);
    }
}
