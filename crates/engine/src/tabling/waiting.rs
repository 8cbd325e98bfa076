//! How a branch waits for a table, and goes on with its answers or with their absence.

use herbrand_logic::Var;

use super::{
    answer_set::{Answer, Truth, unpack},
    branch::{Branch, Residual},
    export::shift,
    solver::{Outcome, Solver, Task, cost, is_open},
    table::{Condition, Role, TableId, Waiter, WaiterId},
};
use crate::Reason;

impl Solver<'_> {
    /// Lets a waiter go on with what it has waited for, and returns its table.
    pub(super) fn wake(&mut self, id: WaiterId, level: u32) -> Outcome<TableId> {
        let mut waiter = self.waiters[id].take().expect("a waiter is kept while it is queued");
        let table = waiter.branch.table;
        if !self.tables[table].is_complete {
            self.charge(waiter.bindings.len() as u64 / 2)?;
            for (var, value) in &waiter.bindings {
                self.bindings.bind(*var, value.clone());
            }
            match &mut waiter.role {
                Role::Reads(_) => self.read_answers(&mut waiter, level)?,
                Role::Denies(undecided) => {
                    let undecided = undecided.take();
                    (waiter.role, waiter.seen) = (Role::Spent, usize::MAX);
                    if let Some(branch) = self.deny(waiter.branch.clone(), waiter.callee, undecided)
                    {
                        self.advance(branch)?;
                    }
                }
                Role::Spent => {}
            }
        }
        waiter.is_queued = false;
        self.waiters[id] = Some(waiter);
        self.queue_or_drop(id);
        Ok(table)
    }

    /// Queues those that wait for a table's new answer, and returns how many there are.
    pub(super) fn wake_readers(&mut self, table: TableId) -> u64 {
        let count = self.tables[table].waiters.len();
        for place in 0..count {
            self.queue_or_drop(self.tables[table].waiters[place]);
        }
        count as u64 / 2
    }

    /// Queues a waiter that has something to do, and drops one that never will again.
    pub(super) fn queue_or_drop(&mut self, id: WaiterId) {
        let Some(waiter) = self.waiters[id].as_ref().filter(|it| !it.is_queued) else { return };
        let callee = &self.tables[waiter.callee];
        let has_work = callee.answers.len() > waiter.seen
            || callee.is_complete && matches!(waiter.role, Role::Denies(_));
        if has_work && !self.tables[waiter.branch.table].is_complete {
            self.queue(id);
        } else if !waiter.is_registered {
            self.meter.release(cost::WAITER_BYTES + waiter.bindings.len() * cost::BINDING_BYTES);
            self.waiters[id] = None;
            self.free_waiters.push(id);
        }
    }

    pub(super) fn queue(&mut self, id: WaiterId) {
        let Some(waiter) = &mut self.waiters[id] else { return };
        waiter.is_queued = true;
        let next = self.tables[waiter.callee].answers.get(waiter.seen);
        let height = waiter.branch.height.max(next.map_or(0, |answer| answer.height + 1));
        let table = &mut self.tables[waiter.branch.table];
        table.tasks += 1;
        self.agenda.push(table.depth.saturating_add(height), Task::Wake(id));
    }

    /// Puts the running branch aside until its callee has more than `seen` answers, or is complete.
    pub(super) fn wait(
        &mut self,
        branch: Branch,
        callee: TableId,
        role: Role,
        seen: usize,
    ) -> Outcome {
        let bound = self.bindings.bound_since(self.no_bindings).iter();
        let bindings: Box<[_]> =
            bound.filter_map(|&var| Some((var, self.bindings.get(var)?.clone()))).collect();
        let (owner, size) = (branch.table, bindings.len());
        let is_registered = !self.tables[callee].is_complete;
        let waiter =
            Waiter { branch, bindings, callee, role, seen, is_queued: false, is_registered };
        let id = self.free_waiters.pop().unwrap_or_else(|| {
            self.waiters.push(None);
            self.waiters.len() - 1
        });
        if is_registered {
            self.tables[callee].waiters.push(id);
            let owner = &mut self.tables[owner];
            owner.waits += u32::from(waiter.holds_up_its_table());
            if owner.callees.last() != Some(&callee) {
                owner.callees.push(callee);
            }
        }
        self.waiters[id] = Some(waiter);
        self.meter.hold(cost::WAITER_BYTES + size * cost::BINDING_BYTES);
        self.queue_or_drop(id);
        self.charge(cost::WAITER + size as u64)
    }

    fn read_answers(&mut self, waiter: &mut Waiter, level: u32) -> Outcome {
        let Role::Reads(variables) = &waiter.role else { return Ok(()) };
        let mark = self.bindings.mark();
        // Steps are checked between tasks, so one task takes only so many.
        for _ in 0..64 {
            let table = &self.tables[waiter.branch.table];
            let Some(answer) = self.tables[waiter.callee].answers.get(waiter.seen) else { break };
            let is_due = table.depth.saturating_add(answer.height + 1) <= level;
            if !is_due || table.is_complete || self.agenda.has_urgent() {
                break;
            }
            waiter.seen += 1;
            let (branch, place) = (waiter.branch.clone(), waiter.seen - 1);
            if let Some(branch) = self.take_answer(branch, waiter.callee, place, variables)? {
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
    ) -> Outcome<Option<Branch>> {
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
    pub(super) fn deny(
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
        if table.is_complete && is_empty && table.doubt.is_none() {
            return Some(branch);
        }
        if let Some(doubt) = table.doubt.clone().filter(|_| table.is_complete) {
            let is_own_fault = undecided.is_some() && matches!(*doubt, Reason::Unbound(_));
            if !is_own_fault {
                self.tables[branch.table].cast_doubt(Some(doubt));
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
