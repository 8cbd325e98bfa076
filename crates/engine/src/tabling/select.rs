//! Picks the goal that a branch runs next.

use std::{rc::Rc, sync::Arc};

use herbrand_hir::{Body, GoalKind};
use herbrand_logic::{GoalRef, Symbol, Term};
use smallvec::SmallVec;

use super::{
    branch::{Branch, Residual},
    code::{Author, Conjunct, Origin, ProcedureId},
    estimate::{CallEstimate, Instantiation, Mode, Termination},
    export::{is_ground, spine},
    rule::{Kind, Literal, places},
    solver::{Flow, Solver, cost},
    store::Progress,
};
use crate::{Budget, Limit, Reason};

/// Under either order, a goal waits until it has the values that it needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// The leftmost goal that can run.
    Written,
    /// All tests that can run, and then the call that is most likely to end soon.
    Estimated,
}

#[derive(Clone, Copy)]
pub(super) enum Slot {
    Body(usize),
    Residue(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) slot: Slot,
    pub(super) procedure: ProcedureId,
}

pub(super) enum Selection {
    Call(Choice),
    Failed,
    /// All goals are done, or wait for values that no goal here will give.
    Nothing,
    /// The same, but one has its values and cannot be evaluated within a limit.
    PastLimit(Limit),
}

/// What one goal does as things stand.
pub(super) enum Step {
    Holds,
    Fails,
    Waits,
    PastLimit(Limit),
    Calls(ProcedureId),
    Becomes(Rc<Literal>),
    /// It is a constraint for the solver.
    Posts,
    /// It is a labeling, and all the calls before it are done.
    Enumerates,
}

/// A range with more numbers than this yields to any goal that may narrow it.
const LONG_RANGE: i64 = 100_000;

impl Order {
    pub(super) fn other(self) -> Order {
        if self == Order::Written { Order::Estimated } else { Order::Written }
    }
}

impl From<bool> for Step {
    fn from(holds: bool) -> Step {
        if holds { Step::Holds } else { Step::Fails }
    }
}

impl Solver<'_> {
    /// Runs the goals that need no table, and picks one of the others.
    pub(super) fn select(&mut self, branch: &mut Branch) -> Flow<Selection> {
        let mut choices = SmallVec::<[Choice; 4]>::new();
        loop {
            let (mut has_passed_over, mut must_repeat, mut past_limit) = (false, false, None);
            let (mut body, mut residue) = (places(branch.todo), 0);
            let (mut ready, mut labelings) = (Vec::new(), Vec::new());
            loop {
                let slot = match residue < branch.residue.len() {
                    true => Slot::Residue(residue),
                    false => match body.next() {
                        Some(place) => Slot::Body(place),
                        None => break,
                    },
                };
                let step = self.step(branch, slot, &choices)?;
                if let Step::Holds | Step::Becomes(_) = step {
                    must_repeat |= has_passed_over;
                    self.has_reordered |= !choices.is_empty();
                } else {
                    has_passed_over = true;
                    residue += usize::from(matches!(slot, Slot::Residue(_)));
                }
                match step {
                    Step::Fails => return Ok(Selection::Failed),
                    Step::Holds => branch.remove(slot),
                    Step::Waits => {}
                    Step::Posts => ready.push(slot),
                    Step::Enumerates => labelings.push(slot),
                    Step::PastLimit(limit) => past_limit = Some(limit),
                    Step::Becomes(literal) => {
                        let (goal, blame) = (literal.goal.clone(), branch.get(slot).2.clone());
                        branch.remove(slot);
                        branch.residue.insert(residue, Residual::new(literal, goal, blame));
                    }
                    Step::Calls(procedure) => {
                        choices.push(Choice { slot, procedure });
                        if self.order == Order::Written {
                            break;
                        }
                    }
                }
            }
            let has_store =
                !(ready.is_empty() && labelings.is_empty() && branch.residue.is_empty());
            if has_store && !must_repeat {
                let mut progress = self.propagate(branch, &ready)?;
                while let (Progress::Unchanged, Some(slot)) = (&progress, labelings.first()) {
                    progress = self.enumerate(branch, *slot)?;
                    labelings.remove(0);
                }
                match progress {
                    Progress::Unchanged => {}
                    Progress::Changed => must_repeat = true,
                    Progress::Failed => return Ok(Selection::Failed),
                    Progress::PastLimit(limit) => return Ok(Selection::PastLimit(limit)),
                }
            }
            if must_repeat {
                choices.clear();
            } else if choices.is_empty() {
                return Ok(past_limit.map_or(Selection::Nothing, Selection::PastLimit));
            } else {
                let best = if choices.len() == 1 { 0 } else { self.best(branch, &choices)? };
                self.has_reordered |= best != 0;
                return Ok(Selection::Call(choices.swap_remove(best)));
            }
        }
    }

    /// A guess at whether the open call to a procedure ends.
    pub(super) fn open_termination(&mut self, procedure: ProcedureId) -> Termination {
        self.estimator.estimate(&mut self.code, procedure, Mode::FREE).end
    }

    /// A guess at what a call would do with the values that its arguments have now.
    pub(super) fn estimate(&mut self, procedure: ProcedureId, args: &[Term]) -> CallEstimate {
        let mode = Mode::of(args.iter().map(|arg| self.instantiation(arg)));
        self.estimator.estimate(&mut self.code, procedure, mode)
    }

    fn step(&mut self, branch: &mut Branch, slot: Slot, earlier: &[Choice]) -> Flow<Step> {
        self.meter.charge(cost::GOAL)?;
        let mut next_variable = branch.next_variable;
        let (literal, goal, blame) = branch.get(slot);
        let args = goal.args();
        if !literal.delay.is_over(|place| is_ground(&self.bindings, &args[place])) {
            return Ok(Step::Waits);
        }
        let step = match &literal.kind {
            &(Kind::Call(procedure)
            | Kind::Not(procedure)
            | Kind::Collect(procedure, _)
            | Kind::Conditional { procedure, .. }
            | Kind::Function(_, procedure)) => Step::Calls(procedure),
            &Kind::Primitive(primitive) => {
                self.primitive(primitive, args, &mut next_variable, blame)?
            }
            Kind::Constraint(builtin) => self.constraint(builtin, branch, slot, earlier)?,
            Kind::Posted => Step::Waits,
            Kind::Built(module) => self.build(goal, module, &mut next_variable, blame)?,
            Kind::Unavailable => return Err(Reason::Unavailable(GoalRef::clone(blame)).into()),
        };
        branch.next_variable = next_variable;
        Ok(step)
    }

    fn build(
        &mut self,
        goal: &Term,
        module: &Symbol,
        next_variable: &mut u32,
        blame: &GoalRef,
    ) -> Flow<Step> {
        let callable = self.bindings.resolve(&goal.args()[0]);
        if callable.size() > Budget::TERM_SIZE {
            return Ok(Step::PastLimit(Limit::TermSize));
        }
        let args = [callable].into_iter().chain(goal.args()[1..].iter().cloned());
        let goal = Term::compound(goal.name().cloned().unwrap_or_default(), args);
        self.charge(2 * cost::CALL + 3 * cost::COMPOUND)?;
        let body = Body::of_goal(&self.code.program, module, &goal, *next_variable);
        if body.root().kind == GoalKind::Dynamic {
            return Ok(Step::Waits);
        }
        if let Some(reason) = self.code.vet(&body, blame) {
            return Err(reason.into());
        }
        *next_variable = body.variable_bound();
        let whole = Conjunct::holds(body.root());
        let origin = Origin { body: Arc::new(body), author: Author::Other };
        Ok(Step::Becomes(self.code.literal(whole, &origin)))
    }

    /// The leftmost of the calls that are most likely to end, unless a later one is sure to end
    /// and to narrow the search.
    fn best(&mut self, branch: &Branch, choices: &[Choice]) -> Flow<usize> {
        let mut best = None;
        for (place, choice) in choices.iter().enumerate() {
            // An earlier call may give a variable an expression, which a constraint accepts only
            // while the variable is not yet an integer.
            if self.code.constrains(choice.procedure)
                && self.shares_variable(branch, choice.slot, &choices[..place])?
            {
                continue;
            }
            let (literal, goal, _) = branch.get(choice.slot);
            let args = literal.passed(goal);
            let mode = Mode::of(args.iter().map(|arg| self.instantiation(arg)));
            let estimate = self.estimator.estimate(&mut self.code, choice.procedure, mode);
            let is_range = choice.procedure == ProcedureId::BETWEEN;
            let is_function = matches!(literal.kind, Kind::Function(..));
            let end = match is_range {
                true => self.termination_of_range(args),
                // `atom_chars(X, ['1'])` accepts the number 1 but gives only the atom, so it must
                // not overtake the goal that was meant to give it X.
                false if is_function && !mode.is_ground(args.len()) => Termination::Likely,
                // It may need a value from an earlier goal, though it does not wait for one.
                false if matches!(literal.kind, Kind::Collect(..)) => {
                    estimate.end.max(Termination::Likely)
                }
                false => estimate.end,
            };
            let is_test = is_function || mode.is_ground(args.len());
            let is_bound = args.iter().any(|arg| self.bindings.walk(arg).as_var().is_none());
            let freedom = if is_test { 0 } else { 1 + u8::from(is_range || !is_bound) };
            let rank = (end.max(Termination::Likely), estimate.waits);
            let is_better = best.is_none_or(|(_, best_rank, best_freedom)| {
                rank < best_rank
                    || rank == best_rank && end == Termination::Certain && freedom < best_freedom
            });
            if is_better {
                best = Some((place, rank, freedom));
                if is_test && rank == (Termination::Likely, false) {
                    break;
                }
            }
        }
        self.charge(2 * choices.len() as u64)?;
        Ok(best.map_or(0, |(place, ..)| place))
    }

    fn instantiation(&self, arg: &Term) -> Instantiation {
        if is_ground(&self.bindings, arg) {
            return Instantiation::Ground;
        }
        if *spine(&self.bindings, arg).1 == Term::NIL {
            Instantiation::List
        } else {
            Instantiation::Unknown
        }
    }

    fn termination_of_range(&self, args: &[Term]) -> Termination {
        match (self.bindings.walk(&args[0]), self.bindings.walk(&args[1])) {
            (Term::Int(low), Term::Int(high)) if high.saturating_sub(*low) < LONG_RANGE => {
                Termination::Certain
            }
            (_, high) if high.is_number() => Termination::Possible,
            _ => Termination::Never,
        }
    }
}
