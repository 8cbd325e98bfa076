//! Keeps the best value of a column for each combination of the others, for a table with a mode.
//!
//! Rules read a fact as soon as it is the best so far. If one that they have read is bettered later,
//! the fixpoint is computed again from the best facts alone, which must give them all once more.

use std::cmp::Ordering;

use herbrand_logic::{TableMode, compare};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::dictionary::Dictionary;
use crate::{
    Limit, Meter,
    relation::{Id, Rows},
};

type Key = SmallVec<[Id; 4]>;

pub(super) struct Best {
    column: usize,
    /// How a better value compares with a worse.
    better: Ordering,
    /// Each with the round in which it came.
    values: FxHashMap<Key, (Id, u32)>,
    round: u32,
    /// A fact that rules have read is no longer the best.
    pub(super) has_withdrawn: bool,
    /// No value changes any more.
    pub(super) is_final: bool,
}

impl Best {
    pub(super) fn new(&(column, mode): &(usize, TableMode)) -> Best {
        let better = if mode == TableMode::Min { Ordering::Less } else { Ordering::Greater };
        let values = FxHashMap::default();
        Best { column, better, values, round: 0, has_withdrawn: false, is_final: false }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    /// Those of a round's new facts that are the best so far.
    pub(super) fn filter(
        &mut self,
        fresh: &Rows,
        dictionary: &Dictionary,
        meter: &mut Meter<'_>,
    ) -> Result<Rows, Limit> {
        let column = self.column;
        let key =
            |row: &[Id]| Key::from_iter(row[..column].iter().chain(&row[column + 1..]).copied());
        let (mut kept, mut has_bettered) = (Rows::new(fresh.width()), false);
        self.round += 1;
        for row in fresh.iter() {
            meter.spend(2)?;
            let value = row[column];
            if self.is_final {
                if self.values.get(&key(row)).is_some_and(|best| best.0 == value) {
                    kept.push(row.iter().copied());
                }
                continue;
            }
            let known = self.values.len();
            let (best, round) = self.values.entry(key(row)).or_insert((value, self.round));
            if *best != value {
                if compare(dictionary.term(value), dictionary.term(*best)) != self.better {
                    continue;
                }
                self.has_withdrawn |= *round < self.round;
                has_bettered |= *round == self.round;
                (*best, *round) = (value, self.round);
            }
            meter.allocate((self.values.len() - known) * 64)?;
            kept.push(row.iter().copied());
        }
        if !has_bettered {
            return Ok(kept);
        }
        let mut last = Rows::new(fresh.width());
        for row in kept.iter().filter(|row| self.values[&key(row)].0 == row[column]) {
            last.push(row.iter().copied());
        }
        meter.spend(kept.len()).map(|()| last)
    }
}
