//! The rows that rules read, with the indexes that plans have asked for.

use smallvec::SmallVec;

use super::{
    id_set::IdSet,
    range::{SortedIndex, Sum},
    set_map::{SetMap, Tuple},
    stop::BATCH,
};
use crate::{
    Limit, Meter,
    relation::{Id, Rows},
};

/// A table, by its place among those of the evaluation.
pub(super) type TableId = usize;

/// Positions in a row or in the registers.
pub(super) type Picks = SmallVec<[usize; 4]>;

/// Distinct rows. They do not change during a round.
pub(super) struct Table {
    pub(super) rows: Rows,
    pub(super) kind: TableKind,
    indexes: Vec<Index>,
    sorted: Vec<SortedIndex>,
    /// How many values each column had when there were `counted` rows.
    distinct: Vec<usize>,
    counted: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TableKind {
    /// Facts of a lower relation.
    Fixed,
    /// The facts of all earlier rounds. The table after it is its `Recent` one.
    Growing,
    /// The facts that were new in the last round.
    Recent,
}

/// What an index holds for each row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Entry {
    /// The one column that is not in the key.
    Column(usize),
    Position,
}

struct Index {
    key: Picks,
    entry: Entry,
    map: SetMap,
    /// How many rows it has taken in. It catches up only when a plan that uses it is run.
    covered: usize,
}

impl Table {
    pub(super) fn new(rows: Rows, kind: TableKind) -> Table {
        Table {
            rows,
            kind,
            indexes: Vec::new(),
            sorted: Vec::new(),
            distinct: Vec::new(),
            counted: 0,
        }
    }

    /// Names an index, without building it.
    pub(super) fn declare_index(&mut self, key: Picks, entry: Entry) -> usize {
        let known = self.indexes.iter().position(|it| it.entry == entry && it.key == key);
        known.unwrap_or_else(|| {
            self.indexes.push(Index { map: SetMap::new(key.len()), key, entry, covered: 0 });
            self.indexes.len() - 1
        })
    }

    /// As [`Table::declare_index`], for a table that does not grow.
    pub(super) fn declare_sorted_index(&mut self, key: Picks, of: Sum) -> usize {
        let known = self.sorted.iter().position(|it| it.key == key && it.of == of);
        known.unwrap_or_else(|| {
            self.sorted.push(SortedIndex::new(key, of));
            self.sorted.len() - 1
        })
    }

    pub(super) fn sorted_index(&self, index: usize) -> &SortedIndex {
        &self.sorted[index]
    }

    pub(super) fn sorted_index_mut(&mut self, index: usize) -> (&Rows, &mut SortedIndex) {
        (&self.rows, &mut self.sorted[index])
    }

    /// How many rows the index has yet to take in.
    pub(super) fn backlog(&self, index: usize) -> usize {
        self.rows.len() - self.indexes[index].covered
    }

    pub(super) fn update_index(
        &mut self,
        index: usize,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let Index { key, entry, map, covered } = &mut self.indexes[index];
        let picks = key.as_slice();
        while *covered < self.rows.len() {
            let batch = *covered..self.rows.len().min(*covered + SetMap::BULK);
            let (before, row) = (map.bytes(), |item| self.rows.get(batch.start + item));
            let id = |item| match *entry {
                Entry::Column(column) => row(item)[column],
                Entry::Position => (batch.start + item) as Id,
            };
            let key = |item| Tuple { source: row(item), picks };
            map.update_all(batch.len(), key, |item, set| set.insert_new(id(item)));
            *covered = batch.end;
            meter.reallocate(before, map.bytes())?;
            meter.spend(batch.len())?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn index(&self, index: usize) -> &SetMap {
        &self.indexes[index].map
    }

    /// Drops every row, and keeps the indexes declared.
    pub(super) fn clear(&mut self, meter: &mut Meter<'_>) -> Result<(), Limit> {
        self.rows.truncate(0);
        self.distinct.clear();
        self.counted = 0;
        for index in self.sorted.iter_mut().filter(|index| index.is_built) {
            meter.release(size_of_val(index.entries.as_slice()));
            *index = SortedIndex::new(index.key.clone(), index.of.clone());
        }
        self.indexes.iter_mut().filter(|index| index.covered > 0).try_for_each(|index| {
            let before = index.map.bytes();
            index.map.clear();
            index.covered = 0;
            meter.reallocate(before, index.map.bytes())
        })
    }

    /// Counts the values in each column, unless the last count is still about right.
    pub(super) fn count_distinct(&mut self, meter: &mut Meter<'_>) -> Result<(), Limit> {
        if self.rows.len() < 2 * self.counted + 16 {
            return Ok(());
        }
        let mut values: Vec<_> = (0..self.rows.width()).map(|_| IdSet::default()).collect();
        for (position, row) in self.rows.iter().enumerate() {
            values.iter_mut().zip(row).for_each(|(values, &id)| _ = values.insert(id));
            if position % BATCH == 0 {
                meter.spend(position.min(BATCH) * row.len() / 8)?;
            }
        }
        self.distinct = values.iter().map(IdSet::len).collect();
        self.counted = self.rows.len();
        Ok(())
    }

    /// An estimate of how many combinations of values the columns hold; at least 1.
    pub(super) fn combinations(&self, columns: impl Iterator<Item = usize>) -> f64 {
        let len = self.rows.len().max(1) as f64;
        let values = |column| self.distinct.get(column).map_or(len.sqrt(), |&it: &usize| it as f64);
        columns.map(values).product::<f64>().min(len)
    }
}
