//! A map from tuples of ids to sets of ids.

use std::hash::Hasher;

use hashbrown::{HashTable, hash_table::Entry};
use rustc_hash::FxHasher;

use super::id_set::IdSet;
use crate::relation::{Groups, Id, Rows};

/// Every index is one of these. So is every set of tuples, which maps all columns but the last to
/// the values in the last.
pub(super) struct SetMap {
    keys: Rows,
    sets: Vec<IdSet>,
    /// The position of each key of one id, by that id. Ids are dense, so this needs no hashing.
    direct: Vec<u32>,
    /// The positions of wider keys.
    hashed: HashTable<u32>,
    bytes: usize,
}

/// A tuple that is read in place: the ids at `picks` in `source`, a row or the registers.
#[derive(Clone, Copy)]
pub(super) struct Tuple<'a> {
    pub(super) source: &'a [Id],
    pub(super) picks: &'a [usize],
}

const ABSENT: u32 = u32::MAX;

impl SetMap {
    /// How many keys [`SetMap::update_all`] is best given: a few milliseconds of work.
    pub(super) const BULK: usize = 1 << 18;

    pub(super) fn new(key_width: usize) -> SetMap {
        let keys = Rows::new(key_width);
        SetMap { keys, sets: Vec::new(), direct: Vec::new(), hashed: HashTable::new(), bytes: 0 }
    }

    /// An empty set of tuples.
    pub(super) fn for_tuples(width: usize) -> SetMap {
        SetMap::new(width.saturating_sub(1))
    }

    pub(super) fn keys(&self) -> &Rows {
        &self.keys
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline(always)]
    pub(super) fn get(&self, key: Tuple<'_>) -> Option<&IdSet> {
        self.sets.get(self.position(key) as usize)
    }

    /// Changes the set of `key`, which is empty at first.
    #[inline(always)]
    pub(super) fn update<T>(&mut self, key: Tuple<'_>, change: impl FnOnce(&mut IdSet) -> T) -> T {
        let position = self.find_or_add(key);
        self.change(position, change)
    }

    /// Changes the set of each of `count` keys. Those of one set are taken together, and in order,
    /// as a large map is slow to visit at random.
    #[inline]
    pub(super) fn update_all<'k>(
        &mut self,
        count: usize,
        key: impl Fn(usize) -> Tuple<'k>,
        mut change: impl FnMut(usize, &mut IdSet),
    ) {
        if count < self.sets.len().max(1024) {
            return (0..count).for_each(|item| self.update(key(item), |set| change(item, set)));
        }
        let positions: Vec<_> = (0..count).map(|item| self.find_or_add(key(item))).collect();
        let groups = Groups::new(self.sets.len(), count, |item| positions[item]);
        for position in 0..self.sets.len() as u32 {
            let items = groups.of(position).iter();
            self.change(position, |set| items.for_each(|&item| change(item as usize, set)));
        }
    }

    #[inline]
    pub(super) fn contains_tuple(&self, tuple: Tuple<'_>) -> bool {
        let (key, last) = tuple.split();
        self.get(key).is_some_and(|set| set.contains(last))
    }

    /// Says whether the tuple is new.
    #[inline(always)]
    pub(super) fn insert_tuple(&mut self, tuple: Tuple<'_>) -> bool {
        let (key, last) = tuple.split();
        self.update(key, |set| set.insert(last))
    }

    /// Takes time in proportion to the keys, however many there once were.
    pub(super) fn clear(&mut self) {
        if self.keys.width() == 1 {
            self.keys.iter().for_each(|key| self.direct[key[0] as usize] = ABSENT);
        }
        self.hashed = HashTable::new();
        self.keys.truncate(0);
        self.sets.clear();
        self.bytes = 4 * self.direct.len();
    }

    #[inline(always)]
    fn position(&self, key: Tuple<'_>) -> u32 {
        match *key.picks {
            [pick] => self.direct.get(key.source[pick] as usize).copied().unwrap_or(ABSENT),
            [] if self.sets.is_empty() => ABSENT,
            [] => 0,
            _ => self.find_wide(key),
        }
    }

    #[inline(always)]
    fn change<T>(&mut self, position: u32, change: impl FnOnce(&mut IdSet) -> T) -> T {
        let set = &mut self.sets[position as usize];
        let before = set.heap_bytes();
        let outcome = change(set);
        self.bytes = self.bytes + set.heap_bytes() - before;
        outcome
    }

    #[inline(always)]
    fn find_or_add(&mut self, key: Tuple<'_>) -> u32 {
        if key.picks.len() > 1 {
            return self.find_or_add_wide(key);
        }
        match self.position(key) {
            ABSENT => self.add_narrow(key),
            position => position,
        }
    }

    fn find_wide(&self, key: Tuple<'_>) -> u32 {
        let found = self.hashed.find(hash(key.ids()), |&it| key.is(self.keys.get(it as usize)));
        found.copied().unwrap_or(ABSENT)
    }

    fn find_or_add_wide(&mut self, key: Tuple<'_>) -> u32 {
        let stored = |position: &u32| self.keys.get(*position as usize);
        let rehash = |position: &u32| hash(stored(position).iter().copied());
        match self.hashed.entry(hash(key.ids()), |it| key.is(stored(it)), rehash) {
            Entry::Occupied(entry) => return *entry.get(),
            Entry::Vacant(entry) => entry.insert(self.sets.len() as u32),
        };
        self.add(key)
    }

    fn add_narrow(&mut self, key: Tuple<'_>) -> u32 {
        if let Some(id) = key.ids().next().map(|id| id as usize) {
            if self.direct.len() <= id {
                self.bytes += 4 * (id + 1 - self.direct.len());
                self.direct.resize(id + 1, ABSENT);
            }
            self.direct[id] = self.sets.len() as u32;
        }
        self.add(key)
    }

    #[inline]
    fn add(&mut self, key: Tuple<'_>) -> u32 {
        self.keys.push(key.ids());
        self.sets.push(IdSet::default());
        // Twice their size, for the room that vectors and tables keep to grow in.
        self.bytes += 2 * (size_of::<IdSet>() + 4 * key.picks.len() + 5);
        self.sets.len() as u32 - 1
    }
}

impl<'a> Tuple<'a> {
    #[inline(always)]
    pub(super) fn ids(self) -> impl Iterator<Item = Id> {
        self.picks.iter().map(move |&pick| self.source[pick])
    }

    /// All but the last id, and the last. The empty tuple is taken to end in 0.
    #[inline(always)]
    pub(super) fn split(self) -> (Tuple<'a>, Id) {
        match self.picks.split_last() {
            Some((&last, picks)) => (Tuple { picks, ..self }, self.source[last]),
            None => (self, 0),
        }
    }

    #[inline(always)]
    fn is(self, row: &[Id]) -> bool {
        self.ids().zip(row).all(|(left, &right)| left == right)
    }
}

#[inline(always)]
pub(super) fn hash(ids: impl Iterator<Item = Id>) -> u64 {
    let mut hasher = FxHasher::default();
    ids.for_each(|id| hasher.write_u32(id));
    hasher.finish()
}
