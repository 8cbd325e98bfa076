//! What a search has found out about the calls that it made.

use herbrand_logic::{PredicateId, Term};

use super::{Item, ProofSearch, TableId, Target, rule::Instruction};
use crate::condition::Literal;

impl ProofSearch<'_> {
    /// The table of a variant of `goal`, if one was called.
    pub(crate) fn table_of(&self, predicate: &PredicateId, goal: &Term) -> Option<TableId> {
        self.tables.find(predicate, goal.canonical())
    }

    /// Those with conditions count.
    pub(crate) fn has_answers(&self, table: TableId) -> bool {
        !self.tables[table].known.is_empty()
    }

    /// For each clause that was tried, its furthest attempt and the goal at which that stands.
    pub(crate) fn furthest_attempts(&self, table: TableId) -> Vec<(Item, Literal)> {
        self.furthest.range((table, 0)..=(table, u32::MAX)).map(|(_, it)| it.clone()).collect()
    }

    /// Each call of one of the program's predicates, after the table for which it was made.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (TableId, &PredicateId, &Term)> {
        self.consumers.iter().filter_map(|(item, goal)| {
            match item.rule.code.get(item.position)? {
                Instruction::Prove(_, Target::Defined(callee), _) => {
                    Some((item.table, &callee.id, goal))
                }
                _ => None,
            }
        })
    }
}
