//! Finds the tables that will get no more answers, and settles what waited for that.

use std::rc::Rc;

use herbrand_hir::components;
use herbrand_logic::FxIndexSet;

use super::{
    answer_set::Truth,
    solver::{Flow, Solver},
    table::{Condition, Polarity, TableId},
    well_founded::{self, GroundRule},
};
use crate::{Limit, Reason};

const STEPS_PER_NODE: u64 = 8;

impl Solver<'_> {
    /// Completes the tables that have run out of work and are on no cycle, and so on upwards.
    pub(super) fn complete_quiet_tables(&mut self) -> Flow {
        while let Some(id) = self.quiet.pop() {
            let table = &self.tables[id];
            if table.is_complete {
                self.release_consumers(id);
            } else if table.tasks == 0 && table.waits == 0 {
                self.complete(&[id])?;
            }
        }
        Ok(())
    }

    /// For a table that has an answer as general as its call, to which nothing can be added.
    pub(super) fn complete_early(&mut self, id: TableId) {
        let table = &mut self.tables[id];
        (table.is_complete, table.partial) = (true, None);
        for (place, _) in table.delays.take().into_iter().flat_map(|it| it.supports) {
            if table.answers[place].truth == Truth::Pending {
                table.answers.set_truth(place, Truth::Withdrawn);
            }
        }
        self.quiet.push(id);
    }

    /// For when the agenda is empty. Starting low keeps the sweep small.
    pub(super) fn sweep_newest(&mut self) -> Flow {
        while self.unfinished.pop_if(|&mut id| self.tables[id].is_complete).is_some() {}
        self.unfinished.last().copied().map_or(Ok(()), |id| self.sweep(id))
    }

    /// Deals with the cycles below a table that have run out of work.
    pub(super) fn sweep(&mut self, top: TableId) -> Flow {
        let mut reached = FxIndexSet::from_iter([top]);
        let (mut edges, mut caller) = (Vec::new(), 0);
        while let Some(&id) = reached.get_index(caller) {
            let mut callees = std::mem::take(&mut self.tables[id].callees);
            callees.retain(|callee| !self.tables[*callee].is_complete);
            edges.extend(callees.iter().map(|&callee| (caller, reached.insert_full(callee).0)));
            self.tables[id].callees = callees;
            caller += 1;
        }
        self.charge(STEPS_PER_NODE * reached.len() as u64 + 2 * edges.len() as u64)?;
        for group in components(reached.len(), edges) {
            let mut group: Vec<_> = group.into_iter().map(|node| reached[node]).collect();
            group.retain(|&id| !self.tables[id].is_complete);
            group.sort_unstable();
            if self.is_at_rest(&group) && !self.resume_negations(&group) {
                self.refuse_recursive_collection(&group)?;
                self.complete(&group)?;
                self.complete_quiet_tables()?;
            }
        }
        Ok(())
    }

    /// Ends a search short, keeping the pending answers whose conditions are known to hold.
    pub(super) fn abandon(&mut self, limit: Limit) {
        let mut group = std::mem::take(&mut self.unfinished);
        group.retain(|&id| !self.tables[id].is_complete);
        self.close(&group, Some(Rc::new(Reason::Limit(limit))));
    }

    /// Why a table would lack answers if it got no more.
    pub(super) fn partial_at_end(&self, id: TableId) -> Option<&Rc<Reason>> {
        let table = &self.tables[id];
        let mut floundered = table.delays.iter().flat_map(|it| &it.floundered);
        let uncovered = floundered.find(|(values, _)| !self.is_covered(id, values));
        uncovered.map(|(_, reason)| reason).or(table.partial.as_ref())
    }

    /// The truth of some conditions whose tables are closed.
    pub(super) fn truth_of(&self, conditions: &[Condition]) -> Truth {
        match self.ground_rule(0, conditions, &FxIndexSet::default()) {
            Some(rule) if rule.is_undefined => Truth::Undefined,
            Some(_) => Truth::True,
            None => Truth::Withdrawn,
        }
    }

    /// Whether a sorted group of tables has no work, and waits for nothing outside.
    fn is_at_rest(&self, group: &[TableId]) -> bool {
        let is_settled =
            |id: &TableId| self.tables[*id].is_complete || group.binary_search(id).is_ok();
        let mut tables = group.iter().map(|&id| &self.tables[id]);
        tables.all(|table| table.tasks == 0 && table.callees.iter().all(is_settled))
    }

    /// Lets the negations within a group go on under a condition, and tells if there were any.
    fn resume_negations(&mut self, group: &[TableId]) -> bool {
        let consumers = group.iter().flat_map(|&id| self.tables[id].consumers.iter().copied());
        let is_within = |&id: &usize| {
            self.consumers[id].as_ref().is_some_and(|consumer| {
                matches!(consumer.polarity, Polarity::Negative(_))
                    && group.binary_search(&consumer.branch.table).is_ok()
            })
        };
        let blocked: Vec<_> = consumers.filter(is_within).collect();
        blocked.iter().for_each(|&id| self.queue(id));
        !blocked.is_empty()
    }

    fn complete(&mut self, group: &[TableId]) -> Flow {
        let partial = group.iter().find_map(|&id| self.partial_at_end(id)).cloned();
        let work = self.close(group, partial);
        group.iter().try_for_each(|&id| self.check_best_answers(id))?;
        group.iter().for_each(|&id| self.release_consumers(id));
        self.charge(work)
    }

    /// Marks tables complete and decides their pending answers. Returns the steps that it took.
    fn close(&mut self, group: &[TableId], partial: Option<Rc<Reason>>) -> u64 {
        let mut supports = Vec::new();
        for &id in group {
            let table = &mut self.tables[id];
            table.mark_partial(partial.clone());
            table.is_complete = true;
            table.callees = Default::default();
            if partial.is_some() {
                table.withdraw_best_answers();
            }
            let own = table.delays.take().into_iter().flat_map(|it| it.supports);
            let pending = own.filter(|(place, _)| table.answers[*place].truth == Truth::Pending);
            supports.extend(pending.map(|(place, conditions)| ((id, place), conditions)));
        }
        if supports.is_empty() {
            return group.len() as u64;
        }
        let atoms: FxIndexSet<_> = supports.iter().map(|(answer, _)| *answer).collect();
        let rules = supports.iter().filter_map(|(answer, conditions)| {
            self.ground_rule(atoms.get_index_of(answer)?, conditions, &atoms)
        });
        let (values, work) = well_founded::model(atoms.len(), &rules.collect::<Vec<_>>());
        for (&(id, place), value) in atoms.iter().zip(values) {
            let truth = match value {
                Some(true) => Truth::True,
                // With answers missing, what is not true may be anything.
                None if partial.is_none() => Truth::Undefined,
                _ => Truth::Withdrawn,
            };
            self.tables[id].answers.set_truth(place, truth);
        }
        work + STEPS_PER_NODE * supports.len() as u64
    }

    /// One way to prove a pending answer, unless one of its conditions is known to be false.
    fn ground_rule(
        &self,
        head: usize,
        conditions: &[Condition],
        atoms: &FxIndexSet<(TableId, usize)>,
    ) -> Option<GroundRule> {
        let mut rule = GroundRule { head, ..GroundRule::default() };
        for &condition in conditions {
            let (id, place, is_positive) = match condition {
                Condition::Answer(id, place) => (id, place, true),
                Condition::Absent(id) => (id, 0, false),
            };
            let table = &self.tables[id];
            let truth = table.answers.get(place).map_or(Truth::Withdrawn, |answer| answer.truth);
            match (truth, is_positive) {
                (Truth::True, true) => {}
                (Truth::True, false) | (Truth::Withdrawn, true) => return None,
                (Truth::Undefined, _) => rule.is_undefined = true,
                (_, false) if table.partial.is_some() => rule.is_undefined = true,
                (Truth::Withdrawn, false) => {}
                (Truth::Pending, true) => rule.positive.push(atoms.get_index_of(&(id, place))?),
                (Truth::Pending, false) => rule.negative.push(atoms.get_index_of(&(id, place))?),
            }
        }
        Some(rule)
    }

    fn release_consumers(&mut self, id: TableId) {
        let partial = self.tables[id].partial.clone();
        for consumer_id in std::mem::take(&mut self.tables[id].consumers) {
            let Some(consumer) = &mut self.consumers[consumer_id] else { continue };
            consumer.is_registered = false;
            let owner = &mut self.tables[consumer.branch.table];
            owner.waits -= u32::from(consumer.holds_up_its_table());
            if !consumer.polarity.awaits_completion() {
                owner.mark_partial(partial.clone());
            }
            self.quiet.push(consumer.branch.table);
            self.queue_or_drop(consumer_id);
        }
    }
}
