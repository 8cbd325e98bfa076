//! The work that is waiting, lowest level first.

use std::{cmp::Ordering, collections::BinaryHeap};

/// Each level holds finitely many tasks, so every task gets its turn. Within a level the order is
/// depth first and left to right, which finds answers early and in the order of the clauses.
pub(super) struct Agenda<T> {
    heap: BinaryHeap<Entry<T>>,
    /// What the running task has added.
    added: Vec<(u32, T)>,
    count: u64,
}

struct Entry<T> {
    level: u32,
    number: u64,
    task: T,
}

impl<T> Agenda<T> {
    pub(super) fn new() -> Agenda<T> {
        Agenda { heap: BinaryHeap::new(), added: Vec::new(), count: 0 }
    }

    pub(super) fn push(&mut self, level: u32, task: T) {
        self.added.push((level, task));
    }

    pub(super) fn pop(&mut self) -> Option<(u32, T)> {
        if let [(level, _)] = self.added[..]
            && self.heap.peek().is_none_or(|next| level <= next.level)
        {
            return self.added.pop();
        }
        while let Some((level, task)) = self.added.pop() {
            self.count += 1;
            self.heap.push(Entry { level, number: self.count, task });
        }
        self.heap.pop().map(|entry| (entry.level, entry.task))
    }

    /// Whether the running task has added any.
    pub(super) fn has_grown(&self) -> bool {
        !self.added.is_empty()
    }
}

impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.level.cmp(&self.level).then(self.number.cmp(&other.number))
    }
}

impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<T> Eq for Entry<T> {}
