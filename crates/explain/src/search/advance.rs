//! Runs a partial proof up to its next call, or to the end of its clause.

use herbrand_engine::Limit;
use herbrand_logic::{Term, subsumes};

use super::{Aim, Frame, Item, ProofSearch, Target, rule::Instruction};
use crate::{
    condition::{Decision, Effort, Literal},
    solver::Renumbering,
};

impl ProofSearch<'_> {
    pub(super) fn advance(&mut self, item: Item) -> Result<(), Limit> {
        let mut pending = vec![item];
        while let Some(item) = pending.pop() {
            self.solver.meter.charge(8 + item.frame.values.len() as u64)?;
            if self.wake(&item, Effort::Probe, &mut pending)? {
                continue;
            }
            let rule = item.rule.clone();
            let at = |position| Item { position, ..item.clone() };
            match rule.code.get(item.position) {
                None => self.finish(item, &mut pending)?,
                Some(Instruction::Prove(literal, target, _)) => {
                    self.prove(item, literal, target, &mut pending)?
                }
                Some(Instruction::Fork(starts)) => {
                    self.solver.meter.charge((starts.len() * item.frame.values.len()) as u64)?;
                    pending.extend(starts.iter().rev().map(|&start| at(start)));
                }
                Some(&Instruction::Jump(position)) => pending.push(Item { position, ..item }),
                Some(Instruction::Join) if self.is_first_to_join(&item)? => {
                    pending.push(Item { position: item.position + 1, ..item });
                }
                Some(Instruction::Join) => {}
            }
        }
        Ok(())
    }

    fn prove(
        &mut self,
        item: Item,
        literal: &Literal,
        target: &Target,
        next: &mut Vec<Item>,
    ) -> Result<(), Limit> {
        let literal = literal.map(|term| item.frame.instance(term));
        let waits_to_label = item.frame.waiting.iter().any(|it| it.enumerates);
        match target {
            Target::Defined(_) if waits_to_label && self.narrow(&item, next)? => {}
            Target::Defined(predicate) => {
                self.note_attempt(&item, &literal);
                self.call(item, predicate, literal.goal)?;
            }
            Target::Undefined => self.note_attempt(&item, &literal),
            Target::Other => {
                let mut item = self.past_goal(item, None)?;
                item.frame.waiting.push(literal);
                next.push(item);
            }
        }
        Ok(())
    }

    /// Decides the first waiting goal that can be decided, if there is one.
    fn wake(&mut self, item: &Item, effort: Effort, next: &mut Vec<Item>) -> Result<bool, Limit> {
        for (index, literal) in item.frame.waiting.iter().enumerate() {
            let rest = || {
                let mut frame = item.frame.clone();
                frame.waiting.remove(index);
                frame
            };
            let frames = match literal.goal.shape() {
                Some(("=", [left, right])) => {
                    Vec::from_iter(rest().unified(&mut self.solver, [left, right], &[])?)
                }
                _ => match self.conditions.decide(&mut self.solver, literal, effort)? {
                    Decision::Undecided => continue,
                    decision => self.outcomes(rest(), &literal.goal, &decision)?,
                },
            };
            self.proceed(item, literal, frames, next);
            return Ok(true);
        }
        Ok(false)
    }

    fn finish(&mut self, item: Item, next: &mut Vec<Item>) -> Result<(), Limit> {
        let Some(first) = item.frame.waiting.first() else { return self.conclude(item) };
        if self.one_instance_is_enough(&item)? {
            let (all, decision) = self.conditions.satisfy(&mut self.solver, &item.frame.waiting)?;
            if !matches!(decision, Decision::Undecided) {
                let rest = Frame { waiting: Vec::new(), ..item.frame.clone() };
                let frames = self.outcomes(rest, &all, &decision)?;
                self.proceed(&item, &Literal::undelayed(first.module.clone(), all), frames, next);
                return Ok(());
            }
        }
        if self.wake(&item, Effort::Final, next)? || self.narrow(&item, next)? {
            return Ok(());
        }
        let waiting = &item.frame.waiting;
        if self.is_asked(&item) && self.conditions.met_constraint && waiting.len() > 1 {
            // Each constraint alone may well have a solution.
            let all = waiting.iter().map(|it| it.goal.clone().qualified(&it.module, &first.module));
            self.note_attempt(
                &item,
                &Literal::undelayed(first.module.clone(), Term::conjunction(all)),
            );
        } else {
            self.note_attempt(&item, first);
        }
        self.conclude(item)
    }

    /// Solves the waiting goals together, as constraints need, and tells whether that got further.
    /// Under an answer that still has constraints, the goals go on waiting as they were written.
    fn narrow(&mut self, item: &Item, next: &mut Vec<Item>) -> Result<bool, Limit> {
        let waiting = &item.frame.waiting;
        if !self.conditions.met_constraint {
            return Ok(false);
        }
        let effort =
            if waiting.iter().any(|it| it.enumerates) { Effort::Final } else { Effort::Probe };
        let Some((all, answers)) =
            self.conditions.solutions(&mut self.solver, waiting, None, effort)?
        else {
            return Ok(false);
        };
        if answers.iter().any(|it| !it.goals.is_empty() && subsumes(&it.term, &all)) {
            return Ok(false);
        }
        let (rest, mut frames) = (Frame { waiting: Vec::new(), ..item.frame.clone() }, Vec::new());
        for answer in answers.iter() {
            let frame = if answer.goals.is_empty() { &rest } else { &item.frame };
            let instance = answer.term.shifted(frame.free);
            frames.extend(frame.unified(&mut self.solver, [&all, &instance], &[])?);
        }
        self.proceed(item, &Literal::undelayed(waiting[0].module.clone(), all), frames, next);
        Ok(true)
    }

    /// Whether it does not matter which values satisfy the waiting goals.
    fn one_instance_is_enough(&mut self, item: &Item) -> Result<bool, Limit> {
        let head = item.frame.instance(item.rule.clause.head());
        self.solver.admit(&head)?;
        let variables = head.variables();
        let mut waiting = item.frame.waiting.iter().flat_map(|literal| literal.goal.occurrences());
        Ok(self.is_asked(item) || waiting.all(|var| !variables.contains(&var)))
    }

    fn outcomes(
        &mut self,
        frame: Frame,
        goal: &Term,
        decision: &Decision,
    ) -> Result<Vec<Frame>, Limit> {
        let Decision::Instances(instances) = decision else { return Ok(vec![frame]) };
        let unify = |instance: &Term| {
            frame.unified(&mut self.solver, [goal, &instance.shifted(frame.free)], &[]).transpose()
        };
        instances.iter().filter_map(unify).collect()
    }

    fn proceed(&mut self, item: &Item, goal: &Literal, frames: Vec<Frame>, next: &mut Vec<Item>) {
        if frames.is_empty() {
            self.note_attempt(item, goal);
        }
        if self.aim == Aim::Calls && self.decided.insert((item.table, goal.clone())) {
            self.solver.meter.hold(100 + item.frame.bytes());
        }
        let with =
            |frame| Item { frame, passed: item.passed + 1, rule: item.rule.clone(), ..*item };
        next.extend(frames.into_iter().rev().map(with));
    }

    /// Items come lowest first, so a later one with the same future has nothing to add.
    fn is_first_to_join(&mut self, item: &Item) -> Result<bool, Limit> {
        let mut numbers = Renumbering::default();
        let values = item.frame.values.iter().zip(&item.rule.last_use);
        let live = values.filter(|&(_, &last)| last > item.position);
        let values = live.map(|(value, _)| numbers.apply(value)).collect();
        let waiting = item.frame.waiting.iter().map(|it| it.map(|term| numbers.apply(term)));
        let future = Frame { values, waiting: waiting.collect(), free: 0 };
        self.solver.meter.allocate(160 + future.bytes())?;
        Ok(self.joined.insert((item.table, item.number, item.position, future)))
    }

    fn is_asked(&self, item: &Item) -> bool {
        self.aim == Aim::Proof && self.first_root == Some(item.table)
    }

    fn note_attempt(&mut self, item: &Item, goal: &Literal) {
        let is_further = |(best, _): &(Item, Literal)| item.passed > best.passed;
        let key = (item.table, item.number);
        if self.aim == Aim::Proof
            && self.furthest.get(&key).is_none_or(is_further)
            && self.furthest.insert(key, (item.clone(), goal.clone())).is_none()
        {
            self.solver.meter.hold(200 + item.frame.bytes());
        }
    }
}
