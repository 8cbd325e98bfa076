//! Finds the clauses that a call may match.

use herbrand_logic::{Predicate, Symbol, Term};
use rustc_hash::FxHashMap;

/// The clauses of a predicate by what they have in one argument.
#[derive(Default)]
pub(super) struct ClauseIndex {
    by_key: FxHashMap<Key, Vec<u32>>,
    /// Those with a variable there.
    general: Vec<u32>,
    /// Ground compounds are told apart as wholes, which only a ground argument can make use of.
    by_functor: FxHashMap<Key, Vec<u32>>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Ground(Term),
    Functor(Symbol, usize),
}

impl ClauseIndex {
    pub(super) fn new(predicate: &Predicate, place: usize) -> ClauseIndex {
        let mut index = ClauseIndex::default();
        for (clause, number) in predicate.clauses.iter().zip(0..) {
            let arg = &clause.head().args()[place];
            match Key::of(arg) {
                Some(key) => index.by_key.entry(key).or_default().push(number),
                None => index.general.push(number),
            }
            if let Some(functor) = Key::functor(arg) {
                index.by_functor.entry(functor).or_default().push(number);
            }
        }
        index
    }

    /// The numbers of the clauses that may match, in three ascending runs.
    pub(super) fn matching(&self, arg: &Term) -> [&[u32]; 3] {
        fn find(map: &FxHashMap<Key, Vec<u32>>, key: Option<Key>) -> &[u32] {
            key.and_then(|key| map.get(&key)).map_or(&[], Vec::as_slice)
        }
        match arg.is_ground() {
            true => {
                let patterns = find(&self.by_key, Key::functor(arg));
                [&self.general, patterns, find(&self.by_key, Key::of(arg))]
            }
            false => [&self.general, find(&self.by_functor, Key::functor(arg)), &[]],
        }
    }
}

impl Key {
    /// The whole of a ground term, the functor of another compound, and nothing of a variable.
    pub(super) fn of(term: &Term) -> Option<Key> {
        if term.is_ground() { Some(Key::Ground(term.clone())) } else { Key::functor(term) }
    }

    pub(super) fn functor(term: &Term) -> Option<Key> {
        let Term::Compound(compound) = term else { return None };
        Some(Key::Functor(compound.name().clone(), compound.args().len()))
    }
}
