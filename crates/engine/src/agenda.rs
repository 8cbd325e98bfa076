//! The work that a tabled search has waiting, lowest level first.

use std::{cmp::Ordering, collections::BinaryHeap};

/// Each level holds finitely many tasks, so every task gets its turn. Within a level the order is
/// depth first and left to right, which finds answers early and in the order of the clauses.
pub struct Agenda<T> {
    heap: BinaryHeap<Entry<T>>,
    /// That of the running task.
    level: u32,
    /// What the running task has added on its own level or below, which comes next.
    urgent: Vec<(u32, T)>,
    count: i64,
}

struct Entry<T> {
    level: u32,
    urgency: i64,
    task: T,
}

impl<T> Default for Agenda<T> {
    fn default() -> Agenda<T> {
        Agenda { heap: BinaryHeap::new(), level: 0, urgent: Vec::new(), count: 0 }
    }
}

impl<T> Agenda<T> {
    pub fn push(&mut self, level: u32, task: T) {
        if level <= self.level {
            return self.urgent.push((level, task));
        }
        self.count += 1;
        self.heap.push(Entry { level, urgency: -self.count, task });
    }

    pub fn pop(&mut self) -> Option<(u32, T)> {
        // The heap has nothing below the running task's level.
        let only = if self.urgent.len() == 1 { self.urgent.pop() } else { None };
        while let Some((level, task)) = self.urgent.pop() {
            self.count += 1;
            self.heap.push(Entry { level, urgency: self.count, task });
        }
        let (level, task) = only.or_else(|| self.heap.pop().map(|it| (it.level, it.task)))?;
        self.level = level;
        Some((level, task))
    }

    /// Whether the running task has added any that should run before it goes on.
    pub fn has_urgent(&self) -> bool {
        !self.urgent.is_empty()
    }
}

impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.level.cmp(&self.level).then(self.urgency.cmp(&other.urgency))
    }
}

impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.urgency == other.urgency
    }
}

impl<T> Eq for Entry<T> {}
