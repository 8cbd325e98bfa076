//! Takes in the facts that rules derive for one predicate, and drops the duplicates.

use smallvec::{SmallVec, smallvec};

use super::{
    id_set::IdSet,
    set_map::{SetMap, Tuple},
    stop::BATCH,
    table::Picks,
};
use crate::{
    Limit, Meter,
    relation::{Id, Rows},
};

/// Facts come to it with their set column moved to the end.
pub(super) struct Sink {
    /// The facts that are new in this round.
    fresh: Rows,
    known: SetMap,
    set_column: usize,
    count: usize,
    most: usize,
}

impl Sink {
    pub(super) fn new(arity: usize, set_column: usize, most: usize) -> Sink {
        Sink {
            fresh: Rows::new(arity),
            known: SetMap::for_tuples(arity),
            set_column,
            count: 0,
            most,
        }
    }

    pub(super) fn has_fresh(&self) -> bool {
        !self.fresh.is_empty()
    }

    /// Gives the facts that are new in this round, and keeps the empty `spare` for the next.
    pub(super) fn take_fresh(&mut self, spare: Rows) -> Rows {
        let width = self.fresh.width();
        if self.set_column + 1 < width {
            for row in self.fresh.segments_mut().flat_map(|ids| ids.chunks_exact_mut(width)) {
                (self.set_column..width - 1).for_each(|column| row.swap(column, width - 1));
            }
        }
        std::mem::replace(&mut self.fresh, spare)
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, fact: Tuple<'_>, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let before = self.known.bytes();
        if !self.known.insert_tuple(fact) {
            return Ok(());
        }
        self.fresh.push(fact.ids());
        self.account(1, before, meter)
    }

    /// Inserts rows whose columns are in their natural order.
    pub(super) fn insert_all(&mut self, rows: &Rows, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let others = (0..rows.width()).filter(|&column| column != self.set_column);
        let picks: Picks = others.chain([self.set_column]).take(rows.width()).collect();
        let picks = picks.as_slice();
        let fact = |item| Tuple { source: rows.get(item), picks };
        let (bytes, len) = (self.known.bytes(), self.fresh.len());
        let mut is_new: SmallVec<[bool; 16]> = smallvec![false; rows.len()];
        let insert = |item, set: &mut IdSet| is_new[item] = set.insert(fact(item).split().1);
        self.known.update_all(rows.len(), |item| fact(item).split().0, insert);
        (0..rows.len())
            .filter(|&item| is_new[item])
            .for_each(|item| self.fresh.push(fact(item).ids()));
        self.account(self.fresh.len() - len, bytes, meter)
    }

    /// Finds which of `lasts` would make a new fact after `prefix`, and says how many steps it took.
    #[inline(always)]
    pub(super) fn missing(&self, prefix: Tuple<'_>, lasts: &IdSet, missing: &mut Vec<Id>) -> usize {
        const NONE: &IdSet = &IdSet::Few { len: 0, ids: [0; _] };
        missing.clear();
        lasts.difference(self.known.get(prefix).unwrap_or(NONE), missing)
    }

    /// Inserts facts that are known to be new: `prefix`, followed by each of `lasts`.
    #[inline(always)]
    pub(super) fn insert_new(
        &mut self,
        prefix: Tuple<'_>,
        lasts: &[Id],
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        for batch in lasts.chunks(BATCH) {
            let before = self.known.bytes();
            self.known.update(prefix, |set| batch.iter().for_each(|&last| set.insert_new(last)));
            match *prefix.picks {
                [] => batch.iter().for_each(|&last| self.fresh.push([last])),
                [first] => {
                    let first = prefix.source[first];
                    batch.iter().for_each(|&last| self.fresh.push([first, last]));
                }
                _ => batch.iter().for_each(|&last| self.fresh.push(prefix.ids().chain([last]))),
            }
            self.account(batch.len(), before, meter)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn account(
        &mut self,
        added: usize,
        bytes_before: usize,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        self.count += added;
        if self.count > self.most {
            return Err(Limit::Results(self.most));
        }
        // A row is held twice: among the recent ones, and among all.
        let row_bytes = 2 * size_of::<Id>() * self.fresh.width();
        meter.reallocate(bytes_before, self.known.bytes() + added * row_bytes)?;
        meter.spend(added / 2)
    }
}
