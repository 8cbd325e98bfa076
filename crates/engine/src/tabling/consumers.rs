//! How a branch waits for a table, and goes on with its answers or with their absence.

use herbrand_logic::Var;

use super::{
    answer_set::{Answer, Truth, unpack},
    branch::{Branch, Residual},
    export::shift,
    solver::{Flow, Solver, Task, cost, is_open},
    table::{Condition, Consumer, ConsumerId, Polarity, TableId},
};
use crate::Reason;

impl Solver<'_> {
    /// Lets a consumer go on with what it has waited for, and returns its table.
    pub(super) fn wake(&mut self, id: ConsumerId, level: u32) -> Flow<TableId> {
        let mut consumer =
            self.consumers[id].take().expect("a consumer is kept while it is queued");
        let table = consumer.branch.table;
        if !self.tables[table].is_complete {
            self.charge(consumer.bindings.len() as u64 / 2)?;
            for (var, value) in &consumer.bindings {
                self.bindings.bind(*var, value.clone());
            }
            match &mut consumer.polarity {
                Polarity::Positive(_) => self.read_answers(&mut consumer, level)?,
                Polarity::Negative(undecided) => {
                    let undecided = undecided.take();
                    (consumer.polarity, consumer.seen) = (Polarity::Resumed, usize::MAX);
                    if let Some(branch) =
                        self.negate(consumer.branch.clone(), consumer.callee, undecided)
                    {
                        self.advance(branch)?;
                    }
                }
                Polarity::Collecting(collector) => {
                    if self.collect(&consumer.branch, consumer.callee, collector)? {
                        (consumer.polarity, consumer.seen) = (Polarity::Resumed, usize::MAX);
                    } else {
                        consumer.seen = self.tables[consumer.callee].answers.len();
                    }
                }
                Polarity::Resumed => {}
            }
        }
        consumer.is_queued = false;
        self.consumers[id] = Some(consumer);
        self.queue_or_drop(id);
        Ok(table)
    }

    /// Queues those that wait for a table's new answer, and returns how many there are.
    pub(super) fn wake_consumers(&mut self, table: TableId) -> u64 {
        let count = self.tables[table].consumers.len();
        for place in 0..count {
            self.queue_or_drop(self.tables[table].consumers[place]);
        }
        count as u64 / 2
    }

    /// Queues a consumer that has something to do, and drops one that never will again.
    pub(super) fn queue_or_drop(&mut self, id: ConsumerId) {
        let Some(consumer) = self.consumers[id].as_ref().filter(|it| !it.is_queued) else { return };
        let callee = &self.tables[consumer.callee];
        let has_work = callee.answers.len() > consumer.seen
            || callee.is_complete && consumer.polarity.awaits_completion();
        if has_work && !self.tables[consumer.branch.table].is_complete {
            self.queue(id);
        } else if !consumer.is_registered {
            self.meter
                .release(cost::CONSUMER_BYTES + consumer.bindings.len() * cost::BINDING_BYTES);
            self.consumers[id] = None;
            self.free_consumers.push(id);
        }
    }

    pub(super) fn queue(&mut self, id: ConsumerId) {
        let Some(consumer) = &mut self.consumers[id] else { return };
        consumer.is_queued = true;
        let next = self.tables[consumer.callee].answers.get(consumer.seen);
        let height = consumer.branch.height.max(next.map_or(0, |answer| answer.height + 1));
        let table = &mut self.tables[consumer.branch.table];
        table.tasks += 1;
        self.agenda.push(table.depth.saturating_add(height), Task::Wake(id));
    }

    /// Puts the running branch aside until its callee has more than `seen` answers, or is complete.
    pub(super) fn wait(
        &mut self,
        branch: Branch,
        callee: TableId,
        polarity: Polarity,
        seen: usize,
    ) -> Flow {
        let bound = self.bindings.bound_since(self.no_bindings).iter();
        let bindings: Box<[_]> =
            bound.filter_map(|&var| Some((var, self.bindings.get(var)?.clone()))).collect();
        let (owner, size) = (branch.table, bindings.len());
        let is_registered = !self.tables[callee].is_complete;
        let consumer =
            Consumer { branch, bindings, callee, polarity, seen, is_queued: false, is_registered };
        let id = self.free_consumers.pop().unwrap_or_else(|| {
            self.consumers.push(None);
            self.consumers.len() - 1
        });
        if is_registered {
            self.tables[callee].consumers.push(id);
            let owner = &mut self.tables[owner];
            owner.waits += u32::from(consumer.holds_up_its_table());
            if owner.callees.last() != Some(&callee) {
                owner.callees.push(callee);
            }
        }
        self.consumers[id] = Some(consumer);
        self.meter.hold(cost::CONSUMER_BYTES + size * cost::BINDING_BYTES);
        self.queue_or_drop(id);
        self.charge(cost::CONSUMER + size as u64)
    }

    fn read_answers(&mut self, consumer: &mut Consumer, level: u32) -> Flow {
        let Polarity::Positive(variables) = &consumer.polarity else { return Ok(()) };
        let mark = self.bindings.mark();
        // Steps are checked between tasks, so one task takes only so many.
        for _ in 0..64 {
            let table = &self.tables[consumer.branch.table];
            let Some(answer) = self.tables[consumer.callee].answers.get(consumer.seen) else {
                break;
            };
            let is_due = table.depth.saturating_add(answer.height + 1) <= level;
            if !is_due || table.is_complete || self.agenda.has_urgent() {
                break;
            }
            consumer.seen += 1;
            let (branch, place) = (consumer.branch.clone(), consumer.seen - 1);
            if let Some(branch) = self.take_answer(branch, consumer.callee, place, variables)? {
                self.advance(branch)?;
            }
            self.bindings.undo(mark);
        }
        Ok(())
    }

    /// Gives the variables of a call their values in one answer.
    pub(super) fn take_answer(
        &mut self,
        mut branch: Branch,
        callee: TableId,
        place: usize,
        variables: &[Var],
    ) -> Flow<Option<Branch>> {
        if self.tables[callee].has_made_text {
            self.tables[branch.table].has_made_text = true;
            self.try_other_spellings(&branch, callee, place, variables)?;
        }
        let answer = &self.tables[callee].answers[place];
        match answer.truth {
            Truth::True => {}
            Truth::Withdrawn => return Ok(None),
            Truth::Pending | Truth::Undefined => branch.assume(Condition::Answer(callee, place)),
        }
        let offset = branch.next_variable;
        let (mut work, mut bound) = (cost::TASK, answer.values.variable_bound());
        for (&var, value) in variables.iter().zip(unpack(&answer.values, variables.len())) {
            self.bindings.bind(var, shift(value, offset, &mut work));
        }
        for residual in answer.residue.iter().flat_map(|residue| residue.iter()) {
            bound = bound.max(residual.goal.variable_bound());
            let goal = shift(&residual.goal, offset, &mut work);
            branch.residue.push(Residual::new(
                residual.literal.clone(),
                goal,
                residual.blame.clone(),
            ));
        }
        branch.next_variable += bound;
        branch.height = branch.height.max(answer.height + 1);
        self.meter.hold((work - cost::TASK) as usize * cost::COMPOUND_BYTES / 16);
        self.charge(work + branch.residue.len() as u64).map(|()| Some(branch))
    }

    /// Decides a negation by its table, which is complete unless waiting longer would not help.
    pub(super) fn negate(
        &mut self,
        mut branch: Branch,
        callee: TableId,
        undecided: Option<Residual>,
    ) -> Option<Branch> {
        let table = &self.tables[callee];
        let holds_for_all =
            |answer: &Answer| answer.truth == Truth::True && is_open(&answer.values, table.width);
        let is_empty = table.answers.iter().all(|answer| answer.truth == Truth::Withdrawn);
        if table.answers.iter().any(holds_for_all) {
            return None;
        }
        if table.is_complete && is_empty && table.partial.is_none() {
            return Some(branch);
        }
        if let Some(partial) = table.partial.clone().filter(|_| table.is_complete) {
            let is_own_fault = undecided.is_some() && matches!(*partial, Reason::Unbound(_));
            if !is_own_fault {
                self.tables[branch.table].mark_partial(Some(partial));
                return None;
            }
        }
        match undecided {
            Some(residual) => branch.residue.push(Residual { is_undecided: true, ..residual }),
            None => branch.assume(Condition::Absent(callee)),
        }
        Some(branch)
    }
}
