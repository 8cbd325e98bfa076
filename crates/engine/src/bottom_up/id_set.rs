//! A set of ids that takes the form that suits its size and density.

use hashbrown::HashTable;

use crate::relation::Id;

/// The order of iteration depends only on what was inserted, and in which order.
pub(super) enum IdSet {
    Few { len: u8, ids: [Id; FEW] },
    Sparse(Box<Sparse>),
    Dense { len: u32, words: Box<[u64]> },
}

pub(super) struct Sparse {
    ids: Vec<Id>,
    highest: Id,
    /// Empty while `ids` is short enough to search.
    table: HashTable<Id>,
}

const FEW: usize = 5;
const SEARCHABLE: usize = 64;

impl Default for IdSet {
    fn default() -> IdSet {
        IdSet::Few { len: 0, ids: [0; FEW] }
    }
}

impl IdSet {
    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            IdSet::Few { len, .. } => *len as usize,
            IdSet::Sparse(sparse) => sparse.ids.len(),
            IdSet::Dense { len, .. } => *len as usize,
        }
    }

    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            IdSet::Few { .. } => 0,
            IdSet::Sparse(it) => size_of::<Sparse>() + 4 * it.ids.capacity() + 8 * it.table.len(),
            IdSet::Dense { words, .. } => 8 * words.len(),
        }
    }

    #[inline(always)]
    pub(super) fn contains(&self, id: Id) -> bool {
        match self {
            IdSet::Few { len, ids } => ids.iter().take(*len as usize).any(|&it| it == id),
            IdSet::Sparse(sparse) => sparse.contains(id),
            IdSet::Dense { words, .. } => words.get(word(id)).is_some_and(|it| it & bit(id) != 0),
        }
    }

    /// Says whether the id is new.
    #[inline(always)]
    pub(super) fn insert(&mut self, id: Id) -> bool {
        let is_new = !self.contains(id);
        if is_new {
            self.insert_new(id);
        }
        is_new
    }

    /// Inserts an id that is known to be absent.
    #[inline(always)]
    pub(super) fn insert_new(&mut self, id: Id) {
        match self {
            IdSet::Dense { len, words } if word(id) < words.len() => {
                words[word(id)] |= bit(id);
                *len += 1;
            }
            IdSet::Few { len, ids } if (*len as usize) < FEW => {
                ids[*len as usize] = id;
                *len += 1;
            }
            IdSet::Sparse(sparse) if !is_dense(sparse.ids.len(), sparse.highest.max(id)) => {
                sparse.push(id);
            }
            _ => self.reshape_with(id),
        }
    }

    #[inline(always)]
    pub(super) fn iter(&self) -> Iter<'_> {
        let (listed, words): (&[Id], &[u64]) = match self {
            IdSet::Few { len, ids } => (&ids[..*len as usize], &[]),
            IdSet::Sparse(sparse) => (&sparse.ids, &[]),
            IdSet::Dense { words, .. } => (&[], words),
        };
        Iter { listed, words, mask: words, next_word: 0, bits: 0 }
    }

    /// Its ids, less any that are quickly seen not to be in `other`.
    #[inline(always)]
    pub(super) fn iter_within<'a>(&'a self, other: &'a IdSet) -> Iter<'a> {
        match other {
            IdSet::Dense { words, .. } => Iter { mask: words, ..self.iter() },
            _ => self.iter(),
        }
    }

    /// Appends the ids that `known` lacks to `missing`, and says how many steps that took.
    #[inline(always)]
    pub(super) fn difference(&self, known: &IdSet, missing: &mut Vec<Id>) -> usize {
        let (IdSet::Dense { words, .. }, IdSet::Dense { words: known, .. }) = (self, known) else {
            self.iter().filter(|&id| !known.contains(id)).for_each(|id| missing.push(id));
            return self.len() / 4;
        };
        // Most unions add nothing, and this loop finds that out in vector instructions.
        let (shared, beyond) = words.split_at(words.len().min(known.len()));
        let news = shared.iter().zip(known).fold(0, |news, (word, known)| news | (word & !known));
        if beyond.iter().fold(news, |news, word| news | word) != 0 {
            for (index, word) in words.iter().enumerate() {
                let mut bits = word & !known.get(index).unwrap_or(&0);
                while bits != 0 {
                    missing.push(index as Id * 64 + bits.trailing_zeros());
                    bits &= bits - 1;
                }
            }
        }
        words.len() / 32
    }

    #[cold]
    fn reshape_with(&mut self, id: Id) {
        let len = self.len() + 1;
        // A bit set may thin out well past the point where it would be chosen, so that a set
        // does not go back and forth.
        if let IdSet::Dense { words, .. } = self
            && is_dense(3 * len, id)
        {
            let mut grown = vec![0; (word(id) + 1).max(words.len() + words.len() / 2)];
            grown[..words.len()].copy_from_slice(words);
            *words = grown.into();
            return self.insert_new(id);
        }
        let highest = self.iter().fold(id, Id::max);
        let ids = self.iter().chain([id]);
        *self = if is_dense(len, highest) {
            let mut words = vec![0; word(highest) + 1];
            ids.for_each(|id| words[word(id)] |= bit(id));
            IdSet::Dense { len: len as u32, words: words.into() }
        } else {
            let mut sparse =
                Sparse { ids: Vec::with_capacity(16), highest, table: HashTable::new() };
            ids.for_each(|id| sparse.push(id));
            IdSet::Sparse(Box::new(sparse))
        };
    }
}

impl Sparse {
    #[inline]
    fn contains(&self, id: Id) -> bool {
        if self.ids.len() <= SEARCHABLE {
            // With no early exit, the comparisons are made several at a time.
            return self.ids.iter().fold(false, |found, &it| found | (it == id));
        }
        self.table.find(hash(&id), |&it| it == id).is_some()
    }

    #[inline]
    fn push(&mut self, id: Id) {
        self.ids.push(id);
        self.highest = self.highest.max(id);
        if self.ids.len() > SEARCHABLE {
            for id in &self.ids[self.table.len()..] {
                self.table.insert_unique(hash(id), *id, hash);
            }
        }
    }
}

/// Whether a bit set would take at most about three words for each id.
#[inline]
fn is_dense(len: usize, highest: Id) -> bool {
    word(highest) <= 3 * len + 4
}

#[inline]
fn word(id: Id) -> usize {
    id as usize / 64
}

#[inline]
fn bit(id: Id) -> u64 {
    1 << (id % 64)
}

#[inline]
fn hash(id: &Id) -> u64 {
    u64::from(*id).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
}

pub(super) struct Iter<'a> {
    listed: &'a [Id],
    words: &'a [u64],
    mask: &'a [u64],
    next_word: usize,
    bits: u64,
}

impl Iterator for Iter<'_> {
    type Item = Id;

    #[inline(always)]
    fn next(&mut self) -> Option<Id> {
        if let Some(id) = self.listed.split_off_first() {
            return Some(*id);
        }
        while self.bits == 0 {
            self.bits = self.words.get(self.next_word)? & self.mask.get(self.next_word)?;
            self.next_word += 1;
        }
        let id = (self.next_word as Id - 1) * 64 + self.bits.trailing_zeros();
        self.bits &= self.bits - 1;
        Some(id)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn random_set(random: &mut fastrand::Rng) -> (IdSet, BTreeSet<Id>) {
        let (mut set, mut expected) = (IdSet::default(), BTreeSet::new());
        // Each burst has a range of its own, so that a set changes form in both directions.
        for _ in 0..random.usize(0..4) {
            let range = 1 << random.u32(1..20);
            for _ in 0..1 << random.u32(0..9) {
                let id = random.u32(0..range);
                assert_eq!(set.insert(id), expected.insert(id));
            }
        }
        (set, expected)
    }

    #[test]
    fn every_form_behaves_as_a_set() {
        for seed in 0..1000 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let ((left, left_ids), (right, right_ids)) = (random_set(random), random_set(random));
            assert_eq!(left.len(), left_ids.len());
            assert_eq!(BTreeSet::from_iter(left.iter()), left_ids);
            let shared = left.iter_within(&right).filter(|&id| right.contains(id));
            assert_eq!(BTreeSet::from_iter(shared), &left_ids & &right_ids);
            let mut missing = Vec::new();
            left.difference(&right, &mut missing);
            missing.sort_unstable();
            assert_eq!(missing, Vec::from_iter(&left_ids - &right_ids));
        }
    }
}
