//! Keeps large results within a number of bytes, and drops the least recently used.
//!
//! salsa's own eviction counts results, whatever their size, and works only between revisions. So a
//! memo holds a handle, and whoever finds the result gone computes it again.

use std::{
    any::Any,
    collections::BTreeMap,
    marker::PhantomData,
    sync::{Arc, Mutex, Weak},
};

use crate::{Program, database::lock};

/// A result of up to this many bytes is not worth an entry.
const SMALL: usize = 4 << 10;

type Value = Arc<dyn Any + Send + Sync>;

#[derive(Default)]
pub(crate) struct Cache(Arc<Mutex<Entries>>);

/// A result that may have been dropped. Two are equal only if both are still there to compare.
#[derive(Debug)]
pub(crate) struct Cached<T> {
    storage: Storage,
    result: PhantomData<T>,
}

#[derive(Debug, Clone)]
enum Storage {
    Small(Value),
    Large(Arc<Slot>),
}

#[derive(Debug)]
struct Slot {
    entries: Weak<Mutex<Entries>>,
    program: Program,
    bytes: usize,
    /// The key of its entry, and the result, which outlives the entry while someone uses it.
    state: Mutex<(u64, Weak<dyn Any + Send + Sync>)>,
}

#[derive(Default)]
struct Entries {
    /// By the time of their last use.
    by_age: BTreeMap<u64, Entry>,
    clock: u64,
    bytes: usize,
    capacity: usize,
}

struct Entry {
    program: Program,
    bytes: usize,
    _value: Value,
}

impl Cache {
    /// `capacity` holds from now on. The newest result is kept even if it alone is larger.
    pub(crate) fn insert<T: Any + Send + Sync>(
        &self,
        program: Program,
        value: Arc<T>,
        bytes: usize,
        capacity: usize,
    ) -> Cached<T> {
        if bytes <= SMALL {
            return Cached { storage: Storage::Small(value), result: PhantomData };
        }
        lock(&self.0).capacity = capacity;
        let state = Mutex::new((0, Weak::<T>::new() as Weak<_>));
        let slot = Slot { entries: Arc::downgrade(&self.0), program, bytes, state };
        slot.keep(value);
        Cached { storage: Storage::Large(Arc::new(slot)), result: PhantomData }
    }

    pub(crate) fn forget(&self, program: Program) {
        let mut entries = lock(&self.0);
        let gone = entries.by_age.extract_if(.., |_, entry| entry.program == program);
        entries.bytes -= gone.map(|(_, entry)| entry.bytes).sum::<usize>();
    }
}

impl<T: Any + Send + Sync> Cached<T> {
    pub(crate) fn get(&self) -> Option<Arc<T>> {
        let value = self.peek()?;
        self.restore(&value);
        Some(value)
    }

    pub(crate) fn get_or_restore(&self, compute: impl FnOnce() -> Arc<T>) -> Arc<T> {
        let value = self.peek().unwrap_or_else(compute);
        self.restore(&value);
        value
    }

    /// Takes back the result, computed anew.
    pub(crate) fn restore(&self, value: &Arc<T>) {
        if let Storage::Large(slot) = &self.storage {
            slot.keep(value.clone());
        }
    }

    /// 0 for a small one.
    pub(crate) fn bytes(&self) -> usize {
        if let Storage::Large(slot) = &self.storage { slot.bytes } else { 0 }
    }

    fn peek(&self) -> Option<Arc<T>> {
        let value = match &self.storage {
            Storage::Small(value) => value.clone(),
            Storage::Large(slot) => lock(&slot.state).1.upgrade()?,
        };
        value.downcast().ok()
    }
}

impl<T> Clone for Cached<T> {
    fn clone(&self) -> Cached<T> {
        Cached { storage: self.storage.clone(), result: PhantomData }
    }
}

impl<T: Any + Send + Sync + PartialEq> PartialEq for Cached<T> {
    fn eq(&self, other: &Cached<T>) -> bool {
        self.peek().zip(other.peek()).is_some_and(|(one, other)| one == other)
    }
}

impl Slot {
    fn keep(&self, value: Value) {
        let Some(entries) = self.entries.upgrade() else { return };
        let (mut state, mut entries) = (lock(&self.state), lock(&entries));
        let mut dropped = Vec::from_iter(entries.remove(state.0));
        while entries.bytes.saturating_add(self.bytes) > entries.capacity
            && let Some(&oldest) = entries.by_age.keys().next()
        {
            dropped.extend(entries.remove(oldest));
        }
        entries.clock += 1;
        entries.bytes += self.bytes;
        *state = (entries.clock, Arc::downgrade(&value));
        let entry = Entry { program: self.program, bytes: self.bytes, _value: value };
        entries.by_age.insert(state.0, entry);
        // Freeing a large result takes a while, so it comes after the locks are released.
        drop((state, entries));
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        let key = lock(&self.state).0;
        let _dropped = self.entries.upgrade().and_then(|entries| lock(&entries).remove(key));
    }
}

impl Entries {
    fn remove(&mut self, key: u64) -> Option<Entry> {
        self.by_age.remove(&key).inspect(|entry| self.bytes -= entry.bytes)
    }
}
