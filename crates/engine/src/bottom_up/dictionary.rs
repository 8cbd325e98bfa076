//! The terms of one evaluation, and the conversion between terms and ids.

use std::{hash::BuildHasher, mem};

use hashbrown::{HashTable, hash_table::Entry};
use herbrand_logic::{Symbol, Term};
use rustc_hash::FxBuildHasher;

use super::{set_map::hash, stop::BATCH};
use crate::{
    Limit, Meter, Relation,
    arithmetic::digit_bytes,
    relation::{Id, Rows},
};

/// Numbers ground terms densely, in order of first appearance.
///
/// A compound that has been built or taken apart once is also known by its *parts*: the ids of its
/// arguments from last to first, then that of its name. Doing so again then touches no term.
#[derive(Default)]
pub(super) struct Dictionary {
    terms: Vec<Term>,
    by_term: HashTable<Id>,
    parts: Vec<Id>,
    /// Where the parts of each term lie. Those past the end are not known, as are empty ones.
    spans: Vec<Span>,
    by_parts: HashTable<(Span, Id)>,
    /// What it has grown by since it was last accounted for.
    new_bytes: usize,
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

const UNNUMBERED: Id = Id::MAX;
/// What an entry of either table takes, with the room that it keeps to grow in.
const ENTRY_BYTES: usize = 48;

impl Dictionary {
    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }

    pub(super) fn terms(&self) -> &[Term] {
        &self.terms
    }

    #[inline]
    pub(super) fn term(&self, id: Id) -> &Term {
        &self.terms[id as usize]
    }

    #[inline]
    pub(super) fn intern(&mut self, term: &Term) -> Id {
        let stored = |id: &Id| &self.terms[*id as usize];
        let rehash = |id: &Id| FxBuildHasher.hash_one(stored(id));
        match self.by_term.entry(FxBuildHasher.hash_one(term), |id| stored(id) == term, rehash) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                let id = *entry.insert(self.terms.len() as Id).get();
                self.terms.push(term.clone());
                self.new_bytes += ENTRY_BYTES + digit_bytes(term);
                id
            }
        }
    }

    /// The parts of a compound. Any other term has none.
    #[inline]
    pub(super) fn parts(&mut self, id: Id) -> &[Id] {
        let known = self.spans.get(id as usize).copied().filter(|span| span.start < span.end);
        known.unwrap_or_else(|| self.take_apart(id)).of(&self.parts)
    }

    /// The compound that has these parts.
    #[inline]
    pub(super) fn compound(&mut self, parts: &[Id]) -> Id {
        let has_parts = |(span, _): &(Span, Id)| span.of(&self.parts).iter().eq(parts);
        match self.by_parts.find(hash(parts.iter().copied()), has_parts) {
            Some(&(_, id)) => id,
            None => self.put_together(parts),
        }
    }

    /// Charges for the terms that are new since the last call.
    #[inline]
    pub(super) fn account(&mut self, meter: &mut Meter<'_>) -> Result<(), Limit> {
        if self.new_bytes == 0 {
            return Ok(());
        }
        let bytes = mem::take(&mut self.new_bytes);
        meter.allocate(bytes)?;
        meter.spend(bytes / 16)
    }

    /// All the rows of a relation, in the ids of this dictionary.
    pub(super) fn import(
        &mut self,
        relation: &Relation,
        meter: &mut Meter<'_>,
    ) -> Result<Rows, Limit> {
        let mut own_ids = Vec::with_capacity(relation.terms().len());
        for terms in relation.terms().chunks(BATCH) {
            own_ids.extend(terms.iter().map(|term| self.intern(term)));
            meter.spend(terms.len())?;
            self.account(meter)?;
        }
        let mut rows = relation.rows().clone();
        // The first relation to be imported keeps its ids, and so can share its rows.
        if own_ids.iter().copied().eq(0..own_ids.len() as Id) {
            return Ok(rows);
        }
        for ids in rows.segments_mut() {
            ids.iter_mut().for_each(|id| *id = own_ids[*id as usize]);
            meter.allocate(size_of_val(ids))?;
            meter.spend(ids.len() / 8)?;
        }
        Ok(rows)
    }

    /// Makes a relation of each set of rows, with just the terms that it mentions.
    pub(super) fn export<'a>(
        &self,
        named_rows: impl Iterator<Item = (&'a Symbol, Rows)>,
        meter: &mut Meter<'_>,
    ) -> Vec<Relation> {
        let mut new_ids = vec![UNNUMBERED; self.len()];
        let mut mentioned = Vec::new();
        let relations = named_rows.map(|(name, mut rows)| {
            for ids in rows.segments_mut() {
                for id in ids.iter_mut() {
                    let new_id = &mut new_ids[*id as usize];
                    if *new_id == UNNUMBERED {
                        *new_id = mentioned.len() as Id;
                        mentioned.push(*id);
                    }
                    *id = *new_id;
                }
                // It is too late to stop, but not to be cancelled.
                _ = meter.spend(ids.len() / 16);
            }
            let terms = mentioned.drain(..).map(|id| {
                new_ids[id as usize] = UNNUMBERED;
                self.term(id).clone()
            });
            Relation::from_rows(name, terms.collect(), rows)
        });
        relations.collect()
    }

    fn take_apart(&mut self, id: Id) -> Span {
        let Term::Compound(compound) = self.term(id) else { return Span::default() };
        let (compound, start) = (compound.clone(), self.parts.len());
        for part in compound.args().iter().rev().chain([&Term::Atom(compound.name().clone())]) {
            let part = self.intern(part);
            self.parts.push(part);
        }
        self.note_parts(id, start)
    }

    fn put_together(&mut self, parts: &[Id]) -> Id {
        let mut terms = parts.iter().rev().map(|&part| self.term(part).clone());
        let Some(Term::Atom(name)) = terms.next() else { unreachable!("parts end in a name") };
        let id = self.intern(&Term::compound(name, terms));
        self.new_bytes += 64 + size_of::<Term>() * parts.len();
        self.parts.extend_from_slice(parts);
        self.note_parts(id, self.parts.len() - parts.len());
        id
    }

    /// Notes that the parts from `start` to the end are those of `id`.
    fn note_parts(&mut self, id: Id, start: usize) -> Span {
        let span = Span { start: start as u32, end: self.parts.len() as u32 };
        self.spans.resize(self.terms.len(), Span::default());
        self.spans[id as usize] = span;
        let rehash = |(span, _): &(Span, Id)| hash(span.of(&self.parts).iter().copied());
        self.by_parts.insert_unique(rehash(&(span, id)), (span, id), rehash);
        self.new_bytes += ENTRY_BYTES + 8 * (self.parts.len() - start);
        span
    }
}

impl Span {
    #[inline]
    fn of(self, parts: &[Id]) -> &[Id] {
        &parts[self.start as usize..self.end as usize]
    }
}
