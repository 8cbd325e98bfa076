//! The terms of one evaluation, and the passage between terms and ids.

use std::{borrow::Cow, hash::BuildHasher};

use hashbrown::{HashTable, hash_table::Entry};
use herbrand_logic::{Symbol, Term, deep};
use rustc_hash::FxBuildHasher;

use super::{allowance::Allowance, rule::Slots};
use crate::{
    Limit, Relation,
    relation::{Id, Rows},
};

/// Numbers ground terms densely, in order of first appearance.
#[derive(Default)]
pub(super) struct Dictionary {
    terms: Vec<Term>,
    ids: HashTable<Id>,
}

/// The values of variables, as far as a match has got.
pub(super) struct Match<'a> {
    pub(super) values: &'a mut [Id],
    pub(super) bound: Slots,
}

const UNNUMBERED: Id = Id::MAX;

impl Dictionary {
    /// What an entry takes, with the room that the dictionary keeps to grow in.
    pub(super) const ENTRY_BYTES: usize = 48;

    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub(super) fn term(&self, id: Id) -> &Term {
        &self.terms[id as usize]
    }

    #[inline]
    pub(super) fn intern(&mut self, term: &Term) -> Id {
        let stored = |id: &Id| &self.terms[*id as usize];
        let rehash = |id: &Id| FxBuildHasher.hash_one(stored(id));
        match self.ids.entry(FxBuildHasher.hash_one(term), |id| stored(id) == term, rehash) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                let id = *entry.insert(self.terms.len() as Id).get();
                self.terms.push(term.clone());
                id
            }
        }
    }

    /// `term` with each variable replaced by its value.
    #[inline]
    pub(super) fn instance<'a>(&'a self, term: &'a Term, values: &[Id]) -> Cow<'a, Term> {
        match term {
            Term::Var(var) => Cow::Borrowed(self.term(values[var.index()])),
            _ if term.is_ground() => Cow::Borrowed(term),
            _ => Cow::Owned(term.substitute(&mut |var| self.term(values[var.index()]).clone())),
        }
    }

    #[inline]
    pub(super) fn match_id(&mut self, pattern: &Term, id: Id, found: &mut Match<'_>) -> bool {
        match pattern {
            Term::Var(var) if found.bound.contains(var.index()) => found.values[var.index()] == id,
            Term::Var(var) => {
                found.values[var.index()] = id;
                found.bound = found.bound | Slots::one(var.index());
                true
            }
            _ if pattern.is_ground() => pattern == self.term(id),
            _ => self.match_term(pattern, &self.term(id).clone(), found),
        }
    }

    /// Whether the ground `term` is an instance of `pattern`, whose free variables it then binds.
    pub(super) fn match_term(
        &mut self,
        pattern: &Term,
        term: &Term,
        found: &mut Match<'_>,
    ) -> bool {
        match pattern {
            Term::Var(var) if found.bound.contains(var.index()) => {
                self.term(found.values[var.index()]) == term
            }
            Term::Var(_) => {
                let id = self.intern(term);
                self.match_id(pattern, id, found)
            }
            _ if pattern.is_ground() => pattern == term,
            _ if pattern.name() != term.name() || pattern.args().len() != term.args().len() => {
                false
            }
            _ => {
                let mut pairs = pattern.args().iter().zip(term.args());
                deep(|| pairs.all(|(pattern, term)| self.match_term(pattern, term, found)))
            }
        }
    }

    /// All the rows of a relation, in the ids of this dictionary.
    pub(super) fn import(
        &mut self,
        relation: &Relation,
        allowance: &mut Allowance<'_, '_>,
    ) -> Result<Rows, Limit> {
        let mut own_ids = Vec::with_capacity(relation.terms().len());
        for terms in relation.terms().chunks(Allowance::BATCH) {
            own_ids.extend(terms.iter().map(|term| self.intern(term)));
            allowance.spend(terms.len())?;
        }
        let mut rows = relation.rows().clone();
        for ids in rows.ids_mut().chunks_mut(Allowance::BATCH) {
            ids.iter_mut().for_each(|id| *id = own_ids[*id as usize]);
            allowance.allocate(size_of_val(ids))?;
            allowance.spend(ids.len() / 8)?;
        }
        Ok(rows)
    }

    /// Makes a relation of each set of rows, with just the terms that it mentions.
    pub(super) fn export<'a>(
        &self,
        named_rows: impl Iterator<Item = (&'a Symbol, Rows)>,
        allowance: &mut Allowance<'_, '_>,
    ) -> Vec<Relation> {
        let mut new_ids = vec![UNNUMBERED; self.len()];
        let mut mentioned = Vec::new();
        let relations = named_rows.map(|(name, mut rows)| {
            for ids in rows.ids_mut().chunks_mut(Allowance::BATCH) {
                for id in ids.iter_mut() {
                    let new_id = &mut new_ids[*id as usize];
                    if *new_id == UNNUMBERED {
                        *new_id = mentioned.len() as Id;
                        mentioned.push(*id);
                    }
                    *id = *new_id;
                }
                // It is too late to stop, but not to be cancelled.
                _ = allowance.spend(ids.len() / 16);
            }
            let terms = mentioned.drain(..).map(|id| {
                new_ids[id as usize] = UNNUMBERED;
                self.term(id).clone()
            });
            Relation::from_rows(name, terms.collect(), rows)
        });
        relations.collect()
    }
}
