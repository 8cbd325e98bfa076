//! The one fixpoint driver: chaotic iteration with a worklist, over unknowns found on demand.

use std::{cell::RefCell, collections::BTreeSet, hash::Hash, sync::Arc};

use herbrand_engine::Limit;
use herbrand_hir::{DependencyGraph, defined};
use herbrand_logic::{FxIndexMap, FxIndexSet, Predicate, PredicateId};
use rustc_hash::FxHashMap;

use crate::{Context, is_open};

/// The values so far, as one step of [`solve`] sees them.
pub struct Unknowns<'s, K, V> {
    start: &'s dyn Fn(&K) -> V,
    entries: FxIndexMap<K, Entry<V>>,
    pending: BTreeSet<usize>,
    current: usize,
}

struct Entry<V> {
    value: V,
    changes: u32,
    readers: FxIndexSet<usize>,
}

/// Solves a system of equations, one for each key that the roots come to depend on.
///
/// Every unknown begins at `start`. `step` gives its next value, and is run again whenever a value
/// that it read has changed. It must move only one way, so it joins or widens with
/// [`Unknowns::previous`]. The roots come first in the result.
pub fn solve<K: Clone + Eq + Hash, V: Clone + PartialEq>(
    cx: &Context<'_>,
    roots: impl IntoIterator<Item = K>,
    start: &dyn Fn(&K) -> V,
    mut step: impl FnMut(&K, &mut Unknowns<'_, K, V>) -> Result<V, Limit>,
) -> Result<FxIndexMap<K, V>, Limit> {
    let (entries, pending) = Default::default();
    let mut unknowns = Unknowns { start, entries, pending, current: 0 };
    roots.into_iter().for_each(|root| _ = unknowns.index(root));
    // The newest go first, as they tend to be the callees.
    while let Some(current) = unknowns.pending.pop_last() {
        cx.charge(10)?;
        unknowns.current = current;
        let key = unknowns.entries.get_index(current).expect("it was added").0.clone();
        let value = step(&key, &mut unknowns)?;
        let entry = &mut unknowns.entries[current];
        if value != entry.value {
            (entry.value, entry.changes) = (value, entry.changes + 1);
            unknowns.pending.extend(&entry.readers);
        }
    }
    Ok(unknowns.entries.into_iter().map(|(key, entry)| (key, entry.value)).collect())
}

impl<K: Eq + Hash, V: Clone> Unknowns<'_, K, V> {
    /// The value so far. The current step is run again if it changes.
    pub fn get(&mut self, key: K) -> V {
        let index = self.index(key);
        self.entries[index].readers.insert(self.current);
        self.entries[index].value.clone()
    }

    /// The value that the current step replaces.
    pub fn previous(&self) -> &V {
        &self.entries[self.current].value
    }

    /// How often that value has changed, which tells a domain when to widen.
    pub fn changes(&self) -> u32 {
        self.entries[self.current].changes
    }

    pub fn keys(&self) -> impl Iterator<Item = &K> {
        self.entries.keys()
    }

    fn index(&mut self, key: K) -> usize {
        self.entries.get_index_of(&key).unwrap_or_else(|| {
            let entry =
                Entry { value: (self.start)(&key), changes: 0, readers: Default::default() };
            self.pending.insert(self.entries.len());
            self.entries.insert_full(key, entry).0
        })
    }
}

/// What a domain knows of a predicate, whatever the call.
pub trait Summary: PartialEq + Sized {
    /// The budget of a component. Each of its rules adds a hundredth.
    const STEPS: u64;

    /// Of a predicate that has no answers. The iteration starts here.
    fn never(predicate: &Predicate) -> Self;

    /// Says nothing.
    fn unknown(predicate: &Predicate) -> Self;

    /// Goes once over the clauses, and joins what they give with [`Round::previous`].
    fn step(
        cx: &Context<'_>,
        predicate: &Arc<Predicate>,
        round: &mut Round<'_, '_, Self>,
    ) -> Result<Self, Limit>;
}

/// Gives the summary of a predicate in a lower component, or in the pure library.
pub type Below<'a, S> = &'a dyn Fn(&Arc<Predicate>) -> Arc<S>;

/// The summaries so far, as one [`Summary::step`] sees them.
pub struct Round<'r, 's, S> {
    members: &'r FxHashMap<&'r PredicateId, usize>,
    unknowns: &'r mut Unknowns<'s, usize, Arc<S>>,
    below: Below<'r, S>,
}

impl<S> Round<'_, '_, S> {
    pub fn of(&mut self, callee: &Arc<Predicate>) -> Arc<S> {
        match self.members.get(&callee.id) {
            Some(&member) => self.unknowns.get(member),
            None => (self.below)(callee),
        }
    }

    /// Whether it is in the component, so that its summary may still change.
    pub fn is_member(&self, predicate: &Predicate) -> bool {
        self.members.contains_key(&predicate.id)
    }

    pub fn previous(&self) -> Arc<S> {
        self.unknowns.previous().clone()
    }

    /// See [`Unknowns::changes`].
    pub fn changes(&self) -> u32 {
        self.unknowns.changes()
    }
}

/// The summary of each member of a component. It has its own budget, whatever is left in `cx`, so
/// the result does not depend on who asks first.
pub fn summarise<S: Summary>(
    cx: &Context<'_>,
    members: &[Arc<Predicate>],
    below: Below<'_, S>,
) -> Vec<Arc<S>> {
    let rules: usize = members.iter().map(|it| cx.program.lowered(it).bodies().count()).sum();
    let cx = &cx.with_steps(S::STEPS + S::STEPS / 100 * rules.min(2_000) as u64);
    let numbers = &members.iter().enumerate().map(|(number, it)| (&it.id, number)).collect();
    let start = |&member: &usize| Arc::new(S::never(&members[member]));
    let solved = solve(cx, 0..members.len(), &start, |&member, unknowns| {
        let (predicate, mut round) =
            (&members[member], Round { members: numbers, unknowns, below });
        if is_open(predicate) {
            return Ok(Arc::new(S::unknown(predicate)));
        }
        S::step(cx, predicate, &mut round).map(Arc::new)
    });
    match solved {
        Ok(summaries) => summaries.into_values().collect(),
        Err(_) => members.iter().map(|it| Arc::new(S::unknown(it))).collect(),
    }
}

/// Computes summaries on demand and keeps them, where no database does.
pub struct Memo<S>(RefCell<FxHashMap<PredicateId, Arc<S>>>);

impl<S> Default for Memo<S> {
    fn default() -> Memo<S> {
        Memo(RefCell::default())
    }
}

impl<S: Summary> Memo<S> {
    /// `below` must come back here for the program's own predicates.
    pub fn get(&self, cx: &Context<'_>, predicate: &Predicate, below: Below<'_, S>) -> Arc<S> {
        let is_new = |id: &PredicateId| !self.0.borrow().contains_key(id);
        if is_new(&predicate.id) {
            let graph = DependencyGraph::below(cx.program, [predicate.id.clone()], is_new);
            for nodes in &graph.components {
                let members =
                    nodes.iter().filter_map(|&it| defined(cx.program, graph.predicate(it)));
                let members: Vec<_> = members.collect();
                let summaries = summarise(cx, &members, below);
                self.0.borrow_mut().extend(members.iter().map(|it| it.id.clone()).zip(summaries));
            }
        }
        let found = self.0.borrow().get(&predicate.id).cloned();
        found.unwrap_or_else(|| Arc::new(S::unknown(predicate)))
    }
}
