//! Finds a *recurrent set*: calls of which each leads to another before it gives any answer.
//!
//! The query is run as Prolog runs it, cuts and all. When a call differs from its ancestor only in
//! a counter or a growing term, the set of all such calls is run at once, with ranges for numbers.
//! That run stops wherever the members of the set would part ways, or an error might be raised.

use std::{cell::RefCell, ops::ControlFlow, sync::Arc};

use herbrand_catalog::{Impurity, Meaning};
use herbrand_engine::{Caveats, Ending};
use herbrand_hir::{Body, Goal, GoalKind};
use herbrand_logic::{Bindings, Predicate, Query, Term, deep};

use super::{
    Slice,
    range::{self, Range},
    slice::Source,
};
use crate::{
    Context,
    callee::{Definitions, as_called, searched},
};

const MAX_TERM_SIZE: u32 = 2_000;
/// The most calls on one branch. Each takes room on the stack, even after it has answered.
const MAX_CALLS: usize = 1_000;
/// The most steps that one set, or one built-in, is given.
const STEPS_PER_TRIAL: u64 = 20_000;

pub(super) struct Proof {
    /// All that was run.
    pub(super) slice: Slice,
    /// A cut or a failure decided what ran, so the loop of a smaller slice might be another.
    pub(super) has_pruned: bool,
    pub(super) is_silent: bool,
    /// Some number moves on for ever.
    pub(super) counts: bool,
}

enum Stop {
    Proved,
    Unknown,
    /// Drops the choices made since this barrier.
    Cut(usize),
}

type Flow = ControlFlow<Stop>;
type Next<'k, 'a, 'c> = &'k dyn Fn(&mut Run<'a, 'c>) -> Flow;

const FAIL: Flow = Flow::Continue(());
const UNKNOWN: Flow = Flow::Break(Stop::Unknown);

struct Run<'a, 'c> {
    definitions: &'a Definitions<'a>,
    cx: &'a Context<'c>,
    within: Option<&'a Slice>,
    last_step: u64,
    /// A set is being tried, so no further one is.
    is_trial: bool,
    bindings: Bindings,
    next_variable: u32,
    next_barrier: usize,
    calls: Vec<Call>,
    proof: Proof,
}

struct Call {
    predicate: Arc<Predicate>,
    /// As it was made, in canonical form.
    term: Term,
    parent: Option<usize>,
    has_answered: bool,
}

#[derive(Clone)]
struct Frame {
    offset: u32,
    source: Source,
    call: Option<usize>,
    barrier: usize,
}

pub(super) enum Outcome {
    Loops(Proof),
    Ends,
    Unknown,
}

impl Outcome {
    pub(super) fn proof(self) -> Option<Proof> {
        if let Outcome::Loops(proof) = self { Some(proof) } else { None }
    }
}

/// Runs a query for up to `steps`.
pub(super) fn run(
    definitions: &Definitions<'_>,
    query: &Body,
    within: Option<&Slice>,
    steps: u64,
    cx: &Context<'_>,
) -> Outcome {
    let mut run = Run {
        definitions,
        last_step: cx.steps_used() + steps,
        cx,
        within,
        is_trial: false,
        bindings: Bindings::default(),
        next_variable: query.variable_bound(),
        next_barrier: 1,
        calls: Vec::new(),
        proof: Proof { slice: Slice::default(), has_pruned: false, is_silent: true, counts: false },
    };
    let frame = Frame { offset: 0, source: Source::Query, call: None, barrier: 0 };
    let flow = run.goal(query.root(), &frame, &|run| {
        run.proof.is_silent = false;
        FAIL
    });
    match flow {
        Flow::Break(Stop::Proved) => Outcome::Loops(run.proof),
        Flow::Break(Stop::Unknown) => Outcome::Unknown,
        Flow::Break(Stop::Cut(_)) | Flow::Continue(()) => Outcome::Ends,
    }
}

impl<'a, 'c> Run<'a, 'c> {
    fn attempt(&mut self, explore: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let (mark, next_variable, calls) =
            (self.bindings.mark(), self.next_variable, self.calls.len());
        let flow = deep(|| explore(self));
        self.bindings.undo(mark);
        self.next_variable = next_variable;
        self.calls.truncate(calls);
        flow
    }

    /// Gives `explore` a barrier for its cuts.
    fn behind_barrier(&mut self, explore: impl FnOnce(&mut Self, usize) -> Flow) -> Flow {
        let barrier = self.next_barrier;
        self.next_barrier += 1;
        match self.attempt(|this| explore(this, barrier)) {
            Flow::Break(Stop::Cut(own)) if own == barrier => FAIL,
            flow => flow,
        }
    }

    fn charge(&mut self, steps: u64) -> Flow {
        let is_over = self.cx.charge(steps).is_err() || self.cx.steps_used() > self.last_step;
        if is_over { UNKNOWN } else { FAIL }
    }

    fn goal(&mut self, goal: Goal<'_>, frame: &Frame, next: Next<'_, 'a, 'c>) -> Flow {
        self.proof.slice.keep(&frame.source, Some(goal.id));
        self.charge(8)?;
        let term = || goal.term.shifted(frame.offset);
        match (goal.kind, goal.builtin_name()) {
            (GoalKind::And, _) => self.sequence(&goal.parts().collect::<Vec<_>>(), frame, next),
            (GoalKind::Or, _) => {
                goal.parts().try_for_each(|part| self.attempt(|this| this.goal(part, frame, next)))
            }
            (GoalKind::If { is_soft: false, .. }, _) => self.branch(
                goal.part(0),
                frame,
                &|this| this.goal(goal.part(1), frame, next),
                &|this| goal.parts().nth(2).map_or(FAIL, |it| this.goal(it, frame, next)),
            ),
            (GoalKind::Not(_), _) => self.branch(goal.part(0), frame, &|_| FAIL, next),
            (GoalKind::Call, "once") if goal.parts().len() == 1 => {
                self.branch(goal.part(0), frame, next, &|_| FAIL)
            }
            (GoalKind::Cut, _) => {
                self.proof.has_pruned = true;
                next(self)?;
                Flow::Break(Stop::Cut(frame.barrier))
            }
            (GoalKind::Apply, _) => self.opaque(goal.part(0), frame, next),
            (GoalKind::Dynamic, _) => {
                let term = self.resolve(&term())?;
                let body = Body::of_goal(
                    self.definitions.program,
                    &goal.module,
                    &term,
                    self.next_variable,
                );
                if body.root().kind == GoalKind::Dynamic || term.subterms().any(range::is_set) {
                    return UNKNOWN;
                }
                self.next_variable = body.variable_bound();
                self.opaque(
                    body.root(),
                    &Frame { offset: 0, source: Source::Hidden, ..*frame },
                    next,
                )
            }
            (GoalKind::Aggregate { .. }, "findall") if goal.args().len() == 3 => {
                self.find_all(goal.part(0), term().args(), frame, next)
            }
            (GoalKind::Call | GoalKind::NotUnifiable, _) => match searched(goal) {
                Some(predicate) => {
                    self.proof.slice.note_call(&frame.source, goal.id);
                    let term = as_called(goal, &predicate).shifted(frame.offset);
                    self.call(&predicate, &term, frame.call, next)
                }
                None => self.builtin(goal, &term(), next),
            },
            _ => UNKNOWN,
        }
    }

    fn sequence(&mut self, goals: &[Goal<'_>], frame: &Frame, next: Next<'_, 'a, 'c>) -> Flow {
        let Some((&first, rest)) = goals.split_first() else { return next(self) };
        deep(|| self.goal(first, frame, &|this| this.sequence(rest, frame, next)))
    }

    /// Runs a goal whose cuts stay inside it.
    fn opaque(&mut self, goal: Goal<'_>, frame: &Frame, next: Next<'_, 'a, 'c>) -> Flow {
        self.behind_barrier(|this, barrier| {
            this.goal(goal, &Frame { barrier, ..frame.clone() }, next)
        })
    }

    fn branch(
        &mut self,
        condition: Goal<'_>,
        frame: &Frame,
        then: Next<'_, 'a, 'c>,
        otherwise: Next<'_, 'a, 'c>,
    ) -> Flow {
        self.behind_barrier(|this, barrier| {
            this.opaque(condition, frame, &|this| {
                this.proof.has_pruned = true;
                then(this)?;
                Flow::Break(Stop::Cut(barrier))
            })?;
            this.proof.has_pruned = true;
            otherwise(this)
        })
    }

    fn find_all(
        &mut self,
        goal: Goal<'_>,
        args: &[Term],
        frame: &Frame,
        next: Next<'_, 'a, 'c>,
    ) -> Flow {
        let found = RefCell::new(Vec::new());
        self.opaque(goal, frame, &|this| {
            found.borrow_mut().push(this.resolve(&args[0])?);
            FAIL
        })?;
        self.proof.has_pruned = true;
        let items: Vec<_> =
            found.into_inner().iter().map(|it| self.renamed(&it.canonical())).collect();
        self.unify(&args[2], &Term::list(items), next)
    }

    fn builtin(&mut self, goal: Goal<'_>, term: &Term, next: Next<'_, 'a, 'c>) -> Flow {
        let term = self.resolve(term)?;
        let holds = match (goal.builtin_name(), term.args()) {
            _ if super::only_writes(goal) => Some(true),
            ("fail" | "false", _) => Some(false),
            ("=", [a, b]) => return self.unify(a, b, next),
            ("\\=", [a, b]) => range::unify(&mut Bindings::default(), a, b).map(|it| !it),
            (name @ ("==" | "\\=="), [a, b]) if term.is_ground() => {
                range::unify(&mut Bindings::default(), a, b).map(|it| it == (name == "=="))
            }
            ("is", [a, b]) => match Range::of(b) {
                Some(value) => return self.unify(a, &value.to_term(), next),
                None => None,
            },
            (name, [a, b]) => Range::of(a).zip(Range::of(b)).and_then(|(a, b)| a.compare(name, b)),
            _ => None,
        };
        match holds {
            Some(true) => next(self),
            Some(false) => FAIL,
            None => self.evaluate(goal, &term, next),
        }
    }

    /// Has the engine run a built-in whose answers depend on its arguments alone.
    fn evaluate(&mut self, goal: Goal<'_>, term: &Term, next: Next<'_, 'a, 'c>) -> Flow {
        let is_repeatable = match (goal.builtin().map(|it| it.meaning), goal.builtin_name()) {
            (_, "format") => goal.args().len() < 3,
            (_, "==" | "\\==") => true,
            // The order of variables is that of their addresses.
            (Some(Meaning::Function), _) => {
                let args = term.args().iter().filter(|it| !it.is_ground());
                args.clone().all(|it| it.as_var().is_some()) && args.count() < 2
            }
            (Some(Meaning::Primitive | Meaning::Clauses), _) => true,
            (meaning, _) => meaning == Some(Meaning::Impure(Impurity::VariableTest)),
        };
        let varies = |it: &Term| {
            let name = it.name().map_or("", |name| name.as_str());
            range::is_set(it) || matches!(name, "random" | "random_float" | "cputime" | "realtime")
        };
        if !is_repeatable || goal.parts().len() > 0 || term.subterms().any(varies) {
            return UNKNOWN;
        }
        let canonical = term.canonical();
        let variables = vec!["X".into(); canonical.variable_bound() as usize];
        let query = Query { module: goal.module.clone(), goal: canonical, variables };
        let answers = super::run(self.definitions.program, &query, STEPS_PER_TRIAL);
        self.charge(1_000 + answers.steps)?;
        if answers.ending != Ending::Complete || answers.caveats.contains(Caveats::OCCURS_CHECK) {
            return UNKNOWN;
        }
        answers.answers.iter().try_for_each(|answer| {
            if !answer.is_certain() {
                return UNKNOWN;
            }
            let instance = query.goal.substitute(&mut |var| answer.values[var.index()].clone());
            self.attempt(|this| {
                let instance = this.renamed(&instance);
                this.unify(term, &instance, next)
            })
        })
    }

    fn call(
        &mut self,
        predicate: &Arc<Predicate>,
        term: &Term,
        parent: Option<usize>,
        next: Next<'_, 'a, 'c>,
    ) -> Flow {
        let made = self.resolve(term)?.canonical();
        self.compare_with_ancestors(predicate, &made, parent)?;
        let (number, lowered) = (self.calls.len(), self.definitions.lowered(predicate));
        if number >= MAX_CALLS {
            return UNKNOWN;
        }
        let answer: Next<'_, 'a, 'c> = &|this| {
            this.calls[number].has_answered = true;
            this.charge(8)?;
            deep(|| next(this))
        };
        self.behind_barrier(|this, barrier| {
            this.calls.push(Call {
                predicate: predicate.clone(),
                term: made,
                parent,
                has_answered: false,
            });
            predicate.clauses.iter().enumerate().try_for_each(|(index, clause)| {
                let (head, body) = (clause.head(), lowered.body(index));
                let (offset, source) = (this.next_variable, Source::of(predicate.id.clause(index)));
                this.charge(if head.is_ground() { 6 } else { 5 * u64::from(head.size()) })?;
                if !source.is_in(this.within) {
                    return FAIL;
                }
                this.attempt(|this| {
                    this.next_variable +=
                        body.map_or(head.variable_bound(), |it| it.variable_bound());
                    let frame = Frame { offset, source, call: Some(number), barrier };
                    this.unify(term, &head.shifted(offset), &|this| {
                        this.proof.slice.keep(&frame.source, None);
                        match body {
                            Some(body) => this.goal(body.root(), &frame, answer),
                            None => answer(this),
                        }
                    })
                })
            })
        })
    }

    fn compare_with_ancestors(
        &mut self,
        predicate: &Arc<Predicate>,
        new: &Term,
        parent: Option<usize>,
    ) -> Flow {
        let ancestors = std::iter::successors(parent, |&it| self.calls[it].parent);
        let silent = ancestors.map(|it| &self.calls[it]).take_while(|it| !it.has_answered);
        let (mut walked, mut olds) = (0, Vec::new());
        for call in silent {
            walked += 2;
            olds.extend((call.predicate.id == predicate.id).then_some(&call.term));
        }
        if olds.iter().any(|old| range::covers(old, new)) {
            return Flow::Break(Stop::Proved);
        }
        let is_due = olds.len().is_power_of_two() && !self.is_trial;
        let old = olds.first().filter(|_| is_due).map(|&it| it.clone());
        self.charge(walked)?;
        let Some(old) = old else { return FAIL };
        // First every number keeps its direction, and then one at a time.
        let mut tried = Vec::new();
        for only in [None, Some(1), Some(2), Some(3)] {
            let mut moved = 0;
            let set = range::extrapolate(&old, new, &mut || {
                moved += 1;
                only.is_none_or(|it| it == moved)
            });
            let Some(set) = set.filter(|it| !tried.contains(it)) else { continue };
            if self.is_recurrent(predicate, &set) {
                self.proof.counts = moved > 0;
                return Flow::Break(Stop::Proved);
            }
            tried.push(set);
        }
        FAIL
    }

    fn is_recurrent(&mut self, predicate: &Arc<Predicate>, set: &Term) -> bool {
        let (last_step, slice, has_pruned) =
            (self.last_step, self.proof.slice.clone(), self.proof.has_pruned);
        (self.is_trial, self.last_step) =
            (true, last_step.min(self.cx.steps_used() + STEPS_PER_TRIAL));
        let flow = self.attempt(|this| {
            let set = this.renamed(set);
            this.call(predicate, &set, None, &|_| UNKNOWN)
        });
        (self.is_trial, self.last_step) = (false, last_step);
        let is_proved = matches!(flow, Flow::Break(Stop::Proved));
        if !is_proved {
            (self.proof.slice, self.proof.has_pruned) = (slice, has_pruned);
        }
        is_proved
    }

    fn unify(&mut self, left: &Term, right: &Term, next: Next<'_, 'a, 'c>) -> Flow {
        match range::unify(&mut self.bindings, left, right) {
            Some(true) => next(self),
            Some(false) => FAIL,
            None => UNKNOWN,
        }
    }

    fn resolve(&mut self, term: &Term) -> ControlFlow<Stop, Term> {
        let term = self.bindings.resolve(term);
        self.charge(8 * u64::from(term.size()))?;
        match term.size() < MAX_TERM_SIZE {
            true => ControlFlow::Continue(term),
            false => ControlFlow::Break(Stop::Unknown),
        }
    }

    fn renamed(&mut self, term: &Term) -> Term {
        let renamed = term.shifted(self.next_variable);
        self.next_variable += term.variable_bound();
        renamed
    }
}
