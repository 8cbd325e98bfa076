//! The tables of calls, and the order in which their work is done.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, VecDeque},
    ops,
    sync::Arc,
};

use herbrand_engine::{Agenda, Limit, Meter};
use herbrand_logic::{FxIndexMap, FxIndexSet, Predicate, PredicateId, Term};
use rustc_hash::FxHashSet;

use super::{AnswerId, ConsumerId};
use crate::{condition::Literal, index::Index};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TableId(u32);

pub(super) struct Table {
    pub(super) predicate: Arc<Predicate>,
    pub(super) call: Term,
    /// Every answer, with the conditions under which it holds.
    pub(super) known: FxHashSet<(Term, Vec<Literal>)>,
    /// The unconditional answers that have variables.
    pub(super) general: Index<AnswerId>,
    pub(super) published: Index<AnswerId>,
    pub(super) consumers: Index<ConsumerId>,
    /// The fewest calls that lead here from a root.
    depth: u32,
    callees: FxIndexSet<TableId>,
    /// Each with the height of the highest proof that it builds on.
    tasks: BinaryHeap<Reverse<(u32, Task)>>,
    scheduled: Option<Turn>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    /// Tries the clause with this number.
    Start(u32),
    Resume(ConsumerId, AnswerId),
    /// Offers an answer to the consumers. It comes last, so that a stage is finished before the
    /// next one, which may be far larger, is even planned.
    Publish(AnswerId),
}

/// When a table's first task is due.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Turn {
    /// The table's depth plus the task's height: any proof of a root that needs it is higher.
    pub(crate) level: u32,
    /// All answers of this level have been found.
    pub(crate) publishing: bool,
}

#[derive(Default)]
pub(super) struct Tables {
    tables: FxIndexMap<(PredicateId, Term), Table>,
    /// An entry is stale unless its turn is the one for which the table is still scheduled.
    agenda: Agenda<(Turn, TableId)>,
}

impl Tables {
    /// The table of a call whose variables are numbered from 0, and whether it is new.
    pub(super) fn entry(&mut self, predicate: &Arc<Predicate>, call: Term) -> (TableId, bool) {
        let count = self.tables.len();
        let entry = self.tables.entry((predicate.id.clone(), call.clone()));
        let id = TableId(entry.index() as u32);
        entry.or_insert_with(|| Table {
            predicate: predicate.clone(),
            call,
            known: FxHashSet::default(),
            general: Index::default(),
            published: Index::default(),
            consumers: Index::default(),
            depth: u32::MAX,
            callees: FxIndexSet::default(),
            tasks: BinaryHeap::new(),
            scheduled: None,
        });
        (id, self.tables.len() > count)
    }

    pub(super) fn find(&self, predicate: &PredicateId, call: Term) -> Option<TableId> {
        Some(TableId(self.tables.get_index_of(&(predicate.clone(), call))? as u32))
    }

    /// Notes a call of `callee`, which is a root if it has no caller. A shorter way to a table
    /// brings forward its work, and that of all it calls.
    pub(super) fn link(
        &mut self,
        caller: Option<TableId>,
        callee: TableId,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        if caller.is_some_and(|caller| !self[caller].callees.insert(callee)) {
            return Ok(());
        }
        let depth = caller.map_or(0, |caller| self[caller].depth + 1);
        let mut pending = VecDeque::from([(callee, depth)]);
        while let Some((table, depth)) = pending.pop_front() {
            meter.charge(2)?;
            if depth < self[table].depth {
                self[table].depth = depth;
                self.reschedule(table);
                pending.extend(self[table].callees.iter().map(|&callee| (callee, depth + 1)));
            }
        }
        Ok(())
    }

    pub(super) fn plan(&mut self, table: TableId, height: u32, task: Task) {
        self[table].tasks.push(Reverse((height, task)));
        self.reschedule(table);
    }

    pub(super) fn next_task(&mut self) -> Option<(Turn, TableId, u32, Task)> {
        let (turn, table) = loop {
            let (_, (turn, table)) = self.agenda.pop()?;
            if self[table].scheduled.take_if(|scheduled| *scheduled == turn).is_some() {
                break (turn, table);
            }
        };
        let Reverse((height, task)) = self[table].tasks.pop()?;
        self.reschedule(table);
        Some((turn, table, height, task))
    }

    fn reschedule(&mut self, id: TableId) {
        let table = &mut self[id];
        let turn = table.tasks.peek().map(|&Reverse((height, task))| Turn {
            level: table.depth.saturating_add(height),
            publishing: matches!(task, Task::Publish(_)),
        });
        if std::mem::replace(&mut table.scheduled, turn) != turn
            && let Some(turn) = turn
        {
            let level = turn.level.saturating_mul(2).saturating_add(turn.publishing.into());
            self.agenda.push(level, (turn, id));
        }
    }
}

impl ops::Index<TableId> for Tables {
    type Output = Table;

    fn index(&self, id: TableId) -> &Table {
        &self.tables[id.0 as usize]
    }
}

impl ops::IndexMut<TableId> for Tables {
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id.0 as usize]
    }
}
