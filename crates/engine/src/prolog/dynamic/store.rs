//! The clauses of one dynamic predicate, in order and indexed.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use crate::prolog::{
    cell::Cell,
    code::{Address, Code},
    heap::Record,
};

/// A call sees the clauses as they were when it began. Every change starts a new generation, and
/// a removed clause is kept aside for as long as an older call may still come back for it.
///
/// The first argument is always indexed. Another is, once it has turned down many clauses.
#[derive(Default)]
pub(in crate::prolog) struct Store {
    live: BTreeMap<Rank, Stored>,
    by_first: Index,
    /// Each with its argument.
    by_others: Vec<(usize, Index)>,
    /// The clauses that were tried in vain since an index was last added.
    misses: usize,
    removed: BTreeMap<Rank, Stored>,
    generation: u64,
    /// The newest generation that a choice has been left in.
    watched: u64,
    next_purge: usize,
    /// Of the live and the removed clauses.
    clause_bytes: usize,
}

/// A clause's place in the order: its generation, negated if it was added at the front.
pub(super) type Rank = i64;

pub(super) type Keys = SmallVec<[Cell; 3]>;

pub(in crate::prolog) struct Stored {
    /// The arguments of the head, and then the body.
    pub(in crate::prolog) record: Record,
    /// Those of its first argument.
    keys: Keys,
    born: u64,
    died: u64,
    /// Its place among the clauses in the program's text.
    pub(in crate::prolog) written: Option<u32>,
    /// Of a rule; [`Code::FAIL`] until it is compiled.
    pub(super) code: Address,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::prolog) enum End {
    Front,
    Back,
}

/// The live clauses under each key of one argument.
#[derive(Default)]
struct Index(BTreeSet<(Cell, Rank)>);

const ENTRY_BYTES: usize = 32;
/// An argument is indexed after this many misses, and one more for each clause.
const TOLERATED_MISSES: usize = 64;

impl Store {
    pub(in crate::prolog) fn len(&self) -> usize {
        self.live.len()
    }

    /// In order, each with the end that it was added at.
    pub(in crate::prolog) fn into_clauses(self) -> impl Iterator<Item = (Stored, End)> {
        self.live.into_iter().map(|(rank, it)| (it, if rank < 0 { End::Front } else { End::Back }))
    }

    pub(super) fn bytes(&self) -> usize {
        self.clause_bytes + ENTRY_BYTES * self.by_others.len() * self.live.len()
    }

    pub(super) fn generation(&self) -> u64 {
        self.generation
    }

    /// Notes that a call of this generation has left a choice.
    pub(super) fn watch(&mut self, generation: u64) {
        self.watched = self.watched.max(generation);
    }

    pub(super) fn get(&mut self, rank: Rank) -> Option<&mut Stored> {
        self.live.get_mut(&rank).or_else(|| self.removed.get_mut(&rank))
    }

    pub(super) fn add(&mut self, mut clause: Stored, end: End) {
        self.generation += 1;
        clause.born = self.generation;
        let rank = if end == End::Back { clause.born as Rank } else { -(clause.born as Rank) };
        self.by_first.0.extend(clause.keys.iter().map(|&key| (key, rank)));
        for (argument, index) in &mut self.by_others {
            index.0.insert((clause.record.key(*argument), rank));
        }
        self.clause_bytes += clause.bytes();
        self.live.insert(rank, clause);
    }

    /// False if the clause is gone already.
    pub(super) fn remove(&mut self, rank: Rank) -> bool {
        let Some(mut clause) = self.live.remove(&rank) else { return false };
        for &key in &clause.keys {
            self.by_first.0.remove(&(key, rank));
        }
        for (argument, index) in &mut self.by_others {
            index.0.remove(&(clause.record.key(*argument), rank));
        }
        self.generation += 1;
        clause.died = self.generation;
        if clause.born > self.watched {
            self.clause_bytes -= clause.bytes();
        } else {
            self.removed.insert(rank, clause);
        }
        true
    }

    pub(super) fn is_due_for_purge(&self) -> bool {
        self.removed.len() > self.next_purge
    }

    /// Drops the removed clauses that no generation in use sees. Finding those took `work`.
    pub(super) fn purge(&mut self, in_use: &BTreeSet<u64>, work: usize) {
        let unseen =
            self.removed.extract_if(.., |_, it| in_use.range(it.born..it.died).next().is_none());
        self.clause_bytes -= unseen.map(|(_, clause)| clause.bytes()).sum::<usize>();
        self.next_purge = 2 * self.removed.len() + work + 16;
    }

    /// Notes that a clause did not match in this argument, and says how many steps that took.
    pub(super) fn note_miss(&mut self, argument: usize) -> usize {
        self.misses += 1;
        let is_indexed = || self.by_others.iter().any(|it| it.0 == argument);
        if self.misses <= TOLERATED_MISSES + self.len() || self.len() <= 8 || is_indexed() {
            return 0;
        }
        let entries = self.live.iter().map(|(&rank, clause)| (clause.record.key(argument), rank));
        self.by_others.push((argument, Index(entries.collect())));
        self.misses = 0;
        4 * self.len()
    }

    /// The clause after `rank` that a call of `generation` may match, and the steps that it took.
    ///
    /// `keys` are those of the call's first argument, and none if that is unbound.
    pub(super) fn next(
        &self,
        generation: u64,
        rank: Rank,
        keys: &[Cell],
        key_of: impl Fn(usize) -> Cell,
    ) -> (Option<Rank>, usize) {
        let last = generation as Rank;
        let (first, mut steps) = ((rank + 1).max(-last), 0);
        if first > last {
            return (None, 2);
        }
        let live = self.next_live(first, last, keys, key_of, &mut steps);
        if generation == self.generation {
            return (live, steps);
        }
        let mut passed = 0;
        let removed = self.removed.range(first..=live.unwrap_or(last)).find(|(_, clause)| {
            passed += 1;
            clause.died > generation
                && (keys.is_empty() || clause.keys.iter().any(|it| keys.contains(it)))
        });
        (removed.map(|it| *it.0).or(live), steps + passed / 2)
    }

    /// The indexes take turns to skip ahead, until they agree on a clause.
    fn next_live(
        &self,
        mut first: Rank,
        last: Rank,
        keys: &[Cell],
        key_of: impl Fn(usize) -> Cell,
        steps: &mut usize,
    ) -> Option<Rank> {
        loop {
            *steps += 2 + keys.len();
            let proposed = match keys {
                [] => *self.live.range(first..=last).next()?.0,
                _ => self.by_first.next(keys, first, last)?,
            };
            first = proposed;
            for (argument, index) in &self.by_others {
                let key = key_of(*argument);
                if key != Cell::ANY_KEY {
                    *steps += 2;
                    first = index.next(&[key, Cell::ANY_KEY], first, last)?;
                }
            }
            if first == proposed {
                return Some(first);
            }
        }
    }
}

impl Index {
    fn next(&self, keys: &[Cell], first: Rank, last: Rank) -> Option<Rank> {
        let under = |&key: &Cell| self.0.range((key, first)..=(key, last)).next().map(|it| it.1);
        keys.iter().filter_map(under).min()
    }
}

impl Stored {
    pub(super) fn new(record: Record, keys: Keys, written: Option<u32>) -> Stored {
        Stored { record, keys, born: 0, died: u64::MAX, written, code: Code::FAIL }
    }

    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<Stored>() + self.record.bytes() + ENTRY_BYTES * self.keys.len()
    }
}
