//! What a path learns from a goal that failed: a negation, a condition, or the way to a cut.
//!
//! After `down(0) :- !.`, no later clause is reached by a call that has, or comes to have, a `0`
//! there. So the instances for which the goal certainly succeeds are excluded from the path.

use std::cell::RefCell;

use herbrand_hir::{Body, Goal, GoalKind};
use herbrand_logic::{Bindings, Term, deep, subsumes};

use super::{Frame, Next, Specializer};
use crate::{
    callee::{outermost, tuple},
    is_open,
    termination::{Literal, builtins},
};

/// The most facts that are read to find where a goal succeeds.
const MAX_FACTS: usize = 16;

/// When a clause takes its cut.
#[derive(Clone)]
pub(super) struct Cut {
    /// The variables of the call that the caller may have bound.
    watched: Term,
    /// An instance of those that reaches the guard.
    pattern: Term,
    /// What holds of the pattern if the cut is not taken all the same.
    guard: Option<Literal>,
}

impl<'a, 'c> Specializer<'a, 'c> {
    /// The ways in which a clause certainly takes its first cut.
    pub(super) fn cut_of(&mut self, call: &Term, head: &Term, body: &Body) -> Option<Vec<Cut>> {
        let goals = outermost(body.root());
        let Some(cut) = goals.iter().position(|it| it.kind == GoalKind::Cut) else {
            return Some(Vec::new());
        };
        let (watched, found) = (self.watched(call)?, RefCell::new(Vec::new()));
        let guard = goals[..cut].last().filter(|it| it.expressions().len() == 2);
        self.attempt(1, |this| {
            let frame = this.enter(head, Some(body), 0)?;
            if this.state.bindings.unify(call, &head.shifted(frame.offset)).is_err() {
                return Some(());
            }
            this.certainly(&goals[..cut - usize::from(guard.is_some())], frame, &|this| {
                let guard = match guard {
                    Some(&guard) => Some(this.failed_comparison(guard, frame)?),
                    None => None,
                };
                let (watched, pattern) = (watched.clone(), this.resolve(&watched)?);
                found.borrow_mut().push(Cut { watched, pattern, guard });
                Some(())
            })
        })?;
        Some(found.into_inner())
    }

    /// Notes that no earlier clause has cut. It gives back the cuts that have a guard.
    pub(super) fn exclude(&mut self, cuts: &[Cut]) -> Vec<Cut> {
        let plain = cuts.iter().filter(|cut| cut.guard.is_none());
        self.state.exclusions.extend(plain.map(|cut| (cut.pattern.clone(), cut.watched.clone())));
        cuts.iter().filter(|cut| cut.guard.is_some()).cloned().collect()
    }

    /// Notes that the guard failed of each earlier clause that this call must have entered.
    pub(super) fn negate_guards(&mut self, cuts: Vec<Cut>) {
        for Cut { watched, pattern, guard } in cuts {
            let (call, shift) = (self.state.bindings.resolve(&watched), self.state.next_variable);
            let Some(guard) = guard.filter(|_| subsumes(&pattern, &call)) else { continue };
            let (own, mut matched) = (pattern.variables(), Bindings::default());
            let is_closed =
                guard.args.iter().flat_map(Term::occurrences).all(|it| own.contains(&it));
            if is_closed && matched.unify(&call, &pattern.shifted(shift)).is_ok() {
                let args =
                    guard.args.iter().map(|it| matched.resolve(&it.shifted(shift))).collect();
                self.state.literals.push(Literal { args, ..guard });
            }
        }
    }

    /// Notes that a goal has no answer.
    pub(super) fn deny(&mut self, goal: Goal<'_>, frame: Frame) -> Option<()> {
        if goal.expressions().len() == 2 {
            let literal = self.failed_comparison(goal, frame)?;
            self.state.literals.push(literal);
            return Some(());
        }
        let watched = self.watched(&goal.term.shifted(frame.offset))?;
        let found = RefCell::new(Vec::new());
        self.attempt(1, |this| {
            this.certainly(&outermost(goal), frame, &|this| {
                found.borrow_mut().push((this.resolve(&watched)?, watched.clone()));
                Some(())
            })
        })?;
        self.state.exclusions.extend(found.into_inner());
        Some(())
    }

    fn failed_comparison(&mut self, goal: Goal<'_>, frame: Frame) -> Option<Literal> {
        let term = self.resolve(&goal.term.shifted(frame.offset))?;
        builtins::comparison(goal.builtin_name(), term.args(), false)
    }

    /// The variables of a term that are not certainly unbound.
    fn watched(&mut self, term: &Term) -> Option<Term> {
        let touched = self.touched_variables()?;
        let variables = self.resolve(term)?.variables().into_iter();
        Some(tuple(variables.filter(|it| touched.contains(it)).map(Term::Var)))
    }

    /// Calls `found` for some of the answers that the goals have, and for nothing else.
    fn certainly(
        &mut self,
        goals: &[Goal<'_>],
        frame: Frame,
        found: Next<'_, 'a, 'c>,
    ) -> Option<()> {
        let Some((&goal, rest)) = goals.split_first() else { return found(self) };
        let next: Next<'_, 'a, 'c> = &|this| deep(|| this.certainly(rest, frame, found));
        let term = goal.term.shifted(frame.offset);
        match (goal.kind, goal.predicate(), term.args()) {
            (GoalKind::Call, None, [a, b]) if goal.builtin_name() == "=" => {
                self.state.bindings.unify(a, b).map_or(Some(()), |()| next(self))
            }
            (GoalKind::Apply, ..) => self.certainly(&outermost(goal.part(0)), frame, next),
            (GoalKind::Dynamic, ..) => match self.lower(goal, &term) {
                Some(body) => self.certainly(&[body.root()], Frame { offset: 0, ..frame }, next),
                None => Some(()),
            },
            (GoalKind::Call, Some(predicate), _) if !is_open(predicate) => {
                let facts = predicate.clauses.iter().take_while(|it| it.is_fact());
                facts.take(MAX_FACTS).try_for_each(|fact| {
                    self.attempt(1, |this| {
                        let head = fact.head().shifted(this.enter(fact.head(), None, 0)?.offset);
                        this.state.bindings.unify(&term, &head).map_or(Some(()), |()| next(this))
                    })
                })
            }
            _ => Some(()),
        }
    }
}
