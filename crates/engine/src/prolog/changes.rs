//! What a query has done to the machine's database, as edits to a program.
//!
//! A machine lives for one query. Whoever wants its effects to last, as loading does, applies the
//! [`Changes`] to a program and gives that program to the next query. Global variables, records,
//! counters and the values of flags travel in the same way, as facts of the library's module.

use herbrand_hir::library;
use herbrand_logic::{Clause, Notation, PredicateId, Symbol, Term, letter_name};

use super::{
    cell::Cell,
    dynamic::End,
    heap::{Exporter, Record},
    machine::Machine,
    procedures::{Definition, ProcedureId},
};
use crate::Limit;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Changes {
    pub edits: Vec<Edit>,
    /// The operators and flags as the query left them.
    pub notation: Notation,
    /// Prolog would make these very changes. It may not, if the query used a random number or the
    /// time, if a unification failed by the occurs check alone, or if a clause was too large to keep.
    pub are_certain: bool,
}

/// The changes to one predicate.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub id: PredicateId,
    /// It was abolished, so it has lost the clauses and the properties that it had.
    pub is_reset: bool,
    /// False only where it was abolished and not made again.
    pub is_dynamic: bool,
    /// `dynamic/1` was called for it.
    pub is_declared: bool,
    /// The places of the old clauses that are gone, in ascending order.
    pub removed: Vec<u32>,
    pub prepended: Vec<Clause>,
    pub appended: Vec<Clause>,
}

/// What the query has done to a procedure, beyond what its clauses show.
#[derive(Default, Clone, Copy)]
pub(super) struct Marks {
    pub(super) is_changed: bool,
    pub(super) is_reset: bool,
    pub(super) is_declared: bool,
}

impl Edit {
    pub fn new(id: PredicateId) -> Edit {
        let (removed, prepended, appended) = Default::default();
        let (is_reset, is_dynamic, is_declared) = (false, true, false);
        Edit { id, is_reset, is_dynamic, is_declared, removed, prepended, appended }
    }

    /// Whether it is to the state that the library keeps, which no goal of a program can call.
    pub fn is_internal(id: &PredicateId) -> bool {
        id.module == library::MODULE
    }

    /// Edits a list that has one item for each clause. `item` makes that of a new clause.
    pub fn apply<T>(&self, items: &mut Vec<T>, item: impl Fn(&Clause) -> T) {
        if self.is_reset {
            items.clear();
        } else if !self.removed.is_empty() {
            let (mut places, mut removed) = (0.., self.removed.iter().copied().peekable());
            items.retain(|_| places.next().and_then(|at| removed.next_if_eq(&at)).is_none());
        }
        items.splice(..0, self.prepended.iter().map(&item));
        items.extend(self.appended.iter().map(&item));
    }
}

impl Machine<'_> {
    /// Takes the database apart, so no query can run on this machine afterwards.
    pub(super) fn take_changes(&mut self) -> Changes {
        let ids = (0..).map(ProcedureId).zip(self.procedures.iter());
        let changed: Vec<_> = ids.filter(|(_, it)| it.marks.is_changed).map(|(id, _)| id).collect();
        let mut edits: Vec<_> = changed.into_iter().map(|id| self.take_edit(id)).collect();
        edits.extend(self.edit_of_globals());
        let are_certain = edits.iter().all(Result::is_ok)
            && !self.state.has_varied
            && !self.heap.occurs_check_mattered;
        let edits = edits.into_iter().flatten().collect();
        Changes { edits, notation: self.notation.clone(), are_certain }
    }

    fn take_edit(&mut self, id: ProcedureId) -> Result<Edit, Limit> {
        let mut edit = Edit::new(self.predicate_id(id));
        let procedure = &mut self.procedures[id];
        Marks { is_reset: edit.is_reset, is_declared: edit.is_declared, .. } = procedure.marks;
        edit.is_dynamic = matches!(procedure.definition, Definition::Dynamic);
        let mut added = std::mem::take(&mut procedure.pending);
        // Of those added at the front, the last comes first.
        added.sort_by_key(|(_, end)| *end == End::Back);
        let fronts = added.partition_point(|(_, end)| *end == End::Front);
        added[..fronts].reverse();
        if let Some(store) = procedure.store.take() {
            let mut is_kept =
                vec![false; procedure.source.as_ref().map_or(0, |it| it.clauses.len())];
            for (clause, end) in store.into_clauses() {
                match clause.written.and_then(|index| is_kept.get_mut(index as usize)) {
                    Some(is_kept) => *is_kept = true,
                    None => added.push((clause, end)),
                }
            }
            edit.removed.extend((0..).zip(is_kept).filter(|(_, it)| !it).map(|(index, _)| index));
        }
        for (stored, end) in added {
            let clause = self.export_clause(&edit.id, &stored.record)?;
            if end == End::Front { &mut edit.prepended } else { &mut edit.appended }.push(clause);
        }
        Ok(edit)
    }

    fn export_clause(&mut self, id: &PredicateId, record: &Record) -> Result<Clause, Limit> {
        let top = self.heap.top();
        let first = self.heap.load_roots(record);
        let roots: Vec<_> = (first..=first + id.arity as usize).map(Cell::variable).collect();
        let clause = self.clause_of(&id.name, &roots);
        self.heap.undo(top, self.heap.trail_top());
        clause
    }

    /// The clause with these arguments in its head, and then this body.
    pub(super) fn clause_of(&mut self, name: &Symbol, roots: &[Cell]) -> Result<Clause, Limit> {
        let mut exporter = Exporter::default();
        let parts = roots.iter().map(|&root| exporter.export(&mut self.heap, &self.atoms, root));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        let body = parts.pop().unwrap_or(Term::TRUE);
        let variables = (0..exporter.variables.len()).map(|it| letter_name(it).into()).collect();
        Ok(Clause::new(Term::apply(name.clone(), parts), body, variables))
    }
}
