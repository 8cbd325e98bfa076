//! Selects the clauses of a static procedure that may match a call, and compiles each on first use.
//!
//! A call looks through a short list by the key of one argument. A long one is first narrowed by
//! a hash index on an argument that the call binds, built when it is first of use.

use std::{ops::Range, sync::Arc};

use herbrand_logic::{FxIndexMap, Predicate, Term};

use super::{
    cell::Cell,
    code::{Address, Code, Instruction, Origin},
    error::Stop,
    machine::{Alternative, Machine},
    procedures::{Definition, ProcedureId},
};

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    key: Cell,
    /// [`Code::FAIL`] until it is compiled.
    code: Address,
    clause: u32,
}

/// A range of the list of all candidates.
#[derive(Clone, Copy)]
pub(super) struct Candidates {
    first: u32,
    end: u32,
    /// The argument that their keys are of. It is out of range if there is none.
    key_argument: u32,
}

pub(super) struct StaticClauses {
    predicate: Arc<Predicate>,
    all: Candidates,
    /// The code of each clause, which several candidates may share.
    compiled: Vec<Address>,
    /// By argument, once built.
    indexes: Vec<Option<ArgumentIndex>>,
}

struct ArgumentIndex {
    by_key: FxIndexMap<Cell, Range<u32>>,
    /// For a key that no clause has.
    others: Range<u32>,
}

const LONGEST_SCAN: u32 = 8;

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn try_clauses(
        &mut self,
        procedure: ProcedureId,
        candidates: Candidates,
    ) -> Result<Address, Stop> {
        self.barrier = self.choices.len();
        let key = self.call_key(candidates.key_argument as usize);
        let listed =
            &self.procedures.candidates[candidates.first as usize..candidates.end as usize];
        let mut matches = (candidates.first..).zip(listed).filter(|(_, it)| it.key.admits(key));
        let Some((chosen, &Candidate { code, .. })) = matches.next() else { return Ok(Code::FAIL) };
        if let Some((first, _)) = matches.find(|(_, it)| !self.is_ruled_out(procedure, it.clause)) {
            let rest = Alternative::Clauses(procedure, Candidates { first, ..candidates });
            self.push_choice(rest, self.procedures[procedure].arity);
        }
        if code == Code::FAIL {
            self.compile_candidate(procedure, chosen as usize)
        } else {
            Ok(code)
        }
    }

    /// Takes the first of `candidates`, which the newest choice holds.
    #[inline(always)]
    pub(super) fn retry_clauses(
        &mut self,
        procedure: ProcedureId,
        candidates: Candidates,
    ) -> Result<Address, Stop> {
        self.barrier = self.choices.len() - 1;
        let key = self.call_key(candidates.key_argument as usize);
        let admits = |&at: &u32| {
            let candidate = &self.procedures.candidates[at as usize];
            candidate.key.admits(key) && !self.is_ruled_out(procedure, candidate.clause)
        };
        match (candidates.first + 1..candidates.end).find(admits) {
            Some(first) => {
                self.choices[self.barrier].alternative =
                    Alternative::Clauses(procedure, Candidates { first, ..candidates });
            }
            None => self.drop_choices(self.barrier),
        }
        match self.procedures.candidates[candidates.first as usize].code {
            Code::FAIL => self.compile_candidate(procedure, candidates.first as usize),
            code => Ok(code),
        }
    }

    pub(super) fn enter_static(&mut self, procedure: ProcedureId) -> Result<Address, Stop> {
        let Some(mut clauses) =
            self.procedures[procedure].clauses.take().or_else(|| self.load(procedure))
        else {
            return Ok(Code::FAIL);
        };
        let mut best = clauses.all;
        for argument in 0..clauses.indexes.len() {
            let key = self.call_key(argument);
            if best.len() <= LONGEST_SCAN || key == Cell::ANY_KEY {
                continue;
            }
            let StaticClauses { predicate, all, indexes, .. } = &mut *clauses;
            let index =
                indexes[argument].get_or_insert_with(|| self.index(predicate, *all, argument));
            let Range { start: first, end } = *index.by_key.get(&key).unwrap_or(&index.others);
            if end - first < best.len() {
                best = Candidates { first, end, ..best };
            }
        }
        if self.call_key(best.key_argument as usize) != Cell::ANY_KEY {
            self.heap.fuel.spend(best.len() as usize / 64);
        }
        self.procedures[procedure].clauses = Some(clauses);
        self.try_clauses(procedure, best)
    }

    #[inline(always)]
    fn call_key(&self, argument: usize) -> Cell {
        self.registers.get(argument).map_or(Cell::ANY_KEY, |&it| self.heap.key(self.heap.deref(it)))
    }

    #[cold]
    fn compile_candidate(&mut self, id: ProcedureId, candidate: usize) -> Result<Address, Stop> {
        let (procedure, index) =
            (&self.procedures[id], self.procedures.candidates[candidate].clause as usize);
        let Some(clauses) = &procedure.clauses else { return Ok(Code::FAIL) };
        let mut code = clauses.compiled[index];
        if code == Code::FAIL {
            let clause = clauses.predicate.clauses[index].clone();
            let origin = match &procedure.source {
                // The clause that follows the last `=>` rule is not written.
                Some(source) if index < source.clauses.len() => {
                    Origin::Clause(source.id.clause(index))
                }
                _ => Origin::Hidden,
            };
            code = self.compile(clause.head().args(), clause.body(), procedure.home(), origin)?;
        }
        if let Some(clauses) = &mut self.procedures[id].clauses {
            clauses.compiled[index] = code;
        }
        self.procedures.candidates[candidate].code = code;
        Ok(code)
    }

    #[cold]
    fn load(&mut self, procedure: ProcedureId) -> Option<Box<StaticClauses>> {
        let Definition::Static(predicate) = self.procedures[procedure].definition.clone() else {
            return None;
        };
        let (arity, first) = (predicate.id.arity as usize, self.procedures.candidates.len() as u32);
        let has_keys = |&at: &usize| {
            predicate.clauses.iter().any(|it| it.head().args()[at].as_var().is_none())
        };
        let key_argument = (0..arity).find(has_keys).unwrap_or(usize::MAX);
        for (clause, written) in (0..).zip(&predicate.clauses) {
            let key =
                written.head().args().get(key_argument).map_or(Cell::ANY_KEY, |it| self.key_of(it));
            self.procedures.candidates.push(Candidate { key, code: Code::FAIL, clause });
        }
        if predicate.gap.is_some() {
            self.note_gap(procedure);
            let code = self.code.emit(Instruction::MissingClause(procedure));
            self.procedures.candidates.push(Candidate {
                key: Cell::ANY_KEY,
                code,
                clause: u32::MAX,
            });
        }
        let end = self.procedures.candidates.len() as u32;
        let all = Candidates { first, end, key_argument: key_argument as u32 };
        if all.len() <= LONGEST_SCAN {
            let home = self.procedures[procedure].home();
            // The tracer shows the comparisons that guards would skip.
            let guarded = if self.traces(home) { &[] } else { &*predicate.clauses };
            let guards = guarded.iter().map(|it| self.guard_of(it, home)).collect();
            let procedure = &mut self.procedures[procedure];
            (procedure.direct, procedure.guards) = (Some(all), guards);
        }
        let compiled = vec![Code::FAIL; predicate.clauses.len()];
        let indexes = (0..arity).map(|_| None).collect();
        Some(Box::new(StaticClauses { predicate, all, compiled, indexes }))
    }

    /// Each key's list also holds the clauses that have a variable there, so that it keeps their order.
    #[cold]
    fn index(&mut self, predicate: &Predicate, all: Candidates, argument: usize) -> ArgumentIndex {
        let heads = predicate.clauses.iter().map(|clause| clause.head());
        let mut keys: Vec<_> = heads.map(|head| self.key_of(&head.args()[argument])).collect();
        keys.resize(all.len() as usize, Cell::ANY_KEY);
        let mut by_key = FxIndexMap::from_iter([(Cell::ANY_KEY, 0..0)]);
        for &key in &keys {
            by_key.entry(key).or_insert(0..0).end += 1;
        }
        let open = std::mem::take(&mut by_key[0].end);
        if open as usize * by_key.len() > 8 * keys.len() + 4096 {
            return ArgumentIndex { by_key: FxIndexMap::default(), others: all.first..all.end };
        }
        let candidates = &mut self.procedures.candidates;
        let mut end = candidates.len() as u32;
        for range in by_key.values_mut() {
            (*range, end) = (end..end, end + range.end + open);
        }
        candidates.resize(end as usize, candidates[all.first as usize]);
        for (position, key) in (all.first as usize..).zip(keys) {
            let mut add = |range: &mut Range<u32>| {
                candidates[range.end as usize] = candidates[position];
                range.end += 1;
            };
            if key == Cell::ANY_KEY {
                by_key.values_mut().for_each(add)
            } else {
                add(&mut by_key[&key])
            }
        }
        self.held_bytes += 48 * by_key.len();
        ArgumentIndex { others: by_key[0].clone(), by_key }
    }

    fn key_of(&mut self, term: &Term) -> Cell {
        self.heap.fuel.spend(2);
        match term {
            Term::Var(_) => Cell::ANY_KEY,
            Term::Atom(name) => Cell::atom(self.atoms.intern(name)),
            Term::Compound(it) => Cell::functor(self.atoms.intern(it.name()), it.args().len()),
            _ => self.heap.tentatively(|heap| {
                let constant = heap.constant(term);
                heap.key(constant)
            }),
        }
    }
}

impl Candidates {
    fn len(self) -> u32 {
        self.end - self.first
    }
}
