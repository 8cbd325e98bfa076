//! One step of resolution: which goal is selected, and the ways to go on from it.

use std::sync::Arc;

use herbrand_catalog::{Builtin, Impurity, Meaning};
use herbrand_engine::{Callee, Ending, Limit, Reason, Strategy, calls};
use herbrand_logic::{
    Gap, Goal, MetaArgument, Predicate, PredicateId, Symbol, Term, Var, disjuncts,
};
use rustc_hash::FxHashSet;

use super::{
    Open, Selection, Step,
    builder::Builder,
    goals::{Pending, State, with_explicit_calls},
};
use crate::{
    condition::{Decision, Effort, Literal},
    oracle::Allowance,
    scope::{called, negated},
};

#[derive(Default)]
pub(super) struct Expansion {
    pub(super) selected: usize,
    pub(super) alternatives: Vec<Alternative>,
    /// Why there may be more alternatives than those.
    pub(super) rest: Option<Open>,
    /// The goal is a cut with this barrier.
    pub(super) cut: Option<usize>,
    pub(super) output: String,
    pub(super) undefined: Option<PredicateId>,
}

pub(super) enum Alternative {
    Clause(Arc<Predicate>, u32),
    /// The goal becomes this instance of itself, under these constraints. Their variables are
    /// numbered from 0.
    Answer(Term, Vec<Term>),
    /// These goals take its place.
    Goals(Step, Vec<Pending>),
}

type Taken = (Step, Vec<(Var, Term)>, State);

/// The most answers of one built-in goal that are drawn.
const MAX_ANSWERS: usize = 1_000;

impl Builder<'_> {
    pub(super) fn expansion(&mut self, state: &State, depth: usize) -> Result<Expansion, Open> {
        self.oracle.charge(50)?;
        if self.selection == Selection::Leftmost {
            return match self.by_clauses(&state.goals[0], depth)? {
                Some(expansion) => Ok(expansion),
                None => self.by_prolog(state),
            };
        }
        if state.reach_of_cuts().is_some() {
            return Err(Open::CutOutOfOrder);
        }
        for (selected, pending) in state.goals.iter().enumerate().rev() {
            // A conditional commits to what is bound when it runs, so it waits for its turn.
            let expansion = match Goal::of(&pending.goal) {
                Goal::If { .. } if selected > 0 && !pending.goal.is_ground() => None,
                Goal::If { .. } => self.by_logic(state, selected)?,
                _ => match self.by_clauses(pending, depth)? {
                    None => self.by_logic(state, selected)?,
                    expansion => expansion,
                },
            };
            if let Some(expansion) = expansion {
                return Ok(Expansion { selected, ..expansion });
            }
        }
        Err(Open::Floundered)
    }

    /// The step, its unifier and the state that it leads to, unless it does not apply.
    pub(super) fn take(
        &mut self,
        state: &State,
        selected: usize,
        alternative: Alternative,
        depth: usize,
    ) -> Result<Option<Taken>, Limit> {
        let apart = self.names.next();
        let (step, head, mut next) = match alternative {
            Alternative::Goals(step, goals) => {
                return Ok(Some((step, Vec::new(), state.replacing(selected, goals))));
            }
            Alternative::Clause(predicate, number) => {
                let clause = &predicate.clauses[number as usize];
                self.oracle.admit(clause.head())?;
                self.oracle.admit(clause.body())?;
                self.names.introduce(clause.variables(), depth + 1);
                let body = with_explicit_calls(&clause.body().shifted(apart));
                let next =
                    state.replacing(selected, Pending::list(&predicate.id.module, &body, depth));
                (Step::Clause(predicate.id.clause(number as usize)), clause.head().clone(), next)
            }
            Alternative::Answer(instance, residue) => {
                let count = residue.iter().chain([&instance]).map(Term::variable_bound).max();
                self.names.introduce(&vec!["_".into(); count.unwrap_or(0) as usize], depth + 1);
                let mut next = state.replacing(selected, Vec::new());
                next.residue.extend(residue.iter().map(|goal| goal.shifted(apart)));
                (Step::Builtin, instance, next)
            }
        };
        let mark = self.bindings.mark();
        if self.bindings.unify(&state.goals[selected].goal, &head.shifted(apart)).is_err() {
            self.names.truncate(apart);
            return Ok(None);
        }
        // The variables of an engine's answer are no part of the derivation.
        let bound = self.bindings.bound_since(mark).iter();
        let shown = bound.filter(|var| step != Step::Builtin || var.0 < apart);
        let mgu = shown.map(|&var| (var, self.bindings.resolve(&Term::Var(var)))).collect();
        next.terms_mut().for_each(|term| *term = self.bindings.resolve(term));
        self.bindings.undo(mark);
        next.terms_mut().try_for_each(|term| self.oracle.admit(term))?;
        Ok(self.residue_is_satisfiable(&mut next)?.then_some((step, mgu, next)))
    }

    /// Expands a control construct or a call of one of the program's own predicates.
    fn by_clauses(&mut self, pending: &Pending, depth: usize) -> Result<Option<Expansion>, Open> {
        let Pending { module, goal, barrier } = pending;
        let list = |body: &Term| Pending::list(module, body, *barrier);
        let branches = match Goal::of(goal) {
            Goal::Cut => {
                let alternatives = vec![Alternative::Goals(Step::Cut, Vec::new())];
                let cut = Some(*barrier);
                return Ok(Some(Expansion { alternatives, cut, ..Expansion::default() }));
            }
            Goal::Or(..) => disjuncts(goal).into_iter().map(list).collect(),
            Goal::If { condition, then, otherwise, soft } => {
                let mut taken = Pending::list(module, condition, depth + 1);
                if !soft {
                    taken.extend(Pending::list(module, &Term::atom("!"), depth));
                }
                taken.extend(list(then));
                let guard = soft.then(|| Term::compound("\\+", [condition.clone()]));
                let refused = otherwise.map(|it| guard.iter().chain([it]).flat_map(list).collect());
                [taken].into_iter().chain(refused).collect()
            }
            Goal::Call(_) => return self.by_call(pending, depth),
            _ => return Ok(None),
        };
        Ok(Some(control(branches)))
    }

    fn by_call(&mut self, pending: &Pending, depth: usize) -> Result<Option<Expansion>, Open> {
        let Pending { module, goal, .. } = pending;
        let Some(id) = PredicateId::of(module, goal) else { return Ok(None) };
        let predicate = match self.definitions.callee(id.clone()) {
            Callee::Defined(predicate) => predicate,
            Callee::Undefined => {
                return Ok(Some(Expansion { undefined: Some(id), ..Expansion::default() }));
            }
            Callee::Builtin(_) | Callee::Unread(_) => {
                let mut next = self.names.next();
                let inner = called(self.oracle.context.program, module, goal, &mut next);
                let new = vec!["S".into(); (next - self.names.next()) as usize];
                self.names.introduce(&new, depth + 1);
                let goals = |inner| Pending::list(module, &with_explicit_calls(&inner), depth + 1);
                return Ok(inner.map(|inner| control(vec![goals(inner)])));
            }
        };
        self.ignores_tables |= predicate.tabled;
        let rest =
            predicate.gap.clone().map(|gap| Open::Stopped(Reason::Gap(predicate.id.clone(), gap)));
        if predicate.gap > Some(Gap::BrokenClause) {
            return Ok(Some(Expansion { rest, ..Expansion::default() }));
        }
        let clauses = self.definitions.clauses(&predicate, goal, &mut self.oracle.meter)?;
        let alternatives = clauses.into_iter().map(|it| Alternative::Clause(predicate.clone(), it));
        Ok(Some(Expansion { alternatives: alternatives.collect(), rest, ..Expansion::default() }))
    }

    /// Has the Prolog engine run the first goal, as one step.
    fn by_prolog(&mut self, state: &State) -> Result<Expansion, Open> {
        let Pending { module, goal, .. } = &state.goals[0];
        if self.changes_state(module, goal) {
            return Err(Open::ChangesState);
        }
        let steps = self.oracle.meter.remaining() / 8;
        let allowance = Allowance { steps, answers: MAX_ANSWERS };
        let constrained = Term::conjunction(state.residue.iter().chain([goal]).cloned());
        let reply = self.oracle.ask(Strategy::Prolog, module, &constrained, allowance)?;
        self.oracle.charge(reply.output.len() as u64)?;
        let answers = reply.instances.iter().zip(reply.residues);
        let alternatives = answers.map(|(instance, residue)| {
            let goal = state.residue.iter().fold(instance, |rest, _| &rest.args()[1]);
            Alternative::Answer(goal.clone(), residue)
        });
        let rest = match reply.ending {
            Ending::Complete => None,
            Ending::Partial(reason) | Ending::Refused(reason) => Some(Open::Stopped(reason)),
            Ending::Error(error) => Some(Open::Error(error)),
        };
        let (alternatives, output) = (alternatives.collect(), reply.output);
        Ok(Expansion { alternatives, rest, output, ..Expansion::default() })
    }

    /// Decides a goal by its fixed meaning, if enough of it is bound.
    fn by_logic(&mut self, state: &State, selected: usize) -> Result<Option<Expansion>, Open> {
        let Pending { module, goal, .. } = &state.goals[selected];
        let shared = negated(self.oracle.context.program, module, goal).map(|_| {
            let others = state.goals.iter().enumerate().filter(|&(index, _)| index != selected);
            let others = others.map(|(_, other)| &other.goal).chain(&state.values);
            let elsewhere: FxHashSet<_> = others.flat_map(Term::occurrences).collect();
            let variables = goal.variables().into_iter();
            Term::list(variables.filter(|var| elsewhere.contains(var)).map(Term::Var))
        });
        let literal = Literal { module: module.clone(), goal: goal.clone(), shared };
        let effort = if selected == 0 { Effort::Final } else { Effort::Probe };
        self.conditions.met_undefined = false;
        let alternatives = match self.conditions.decide(&mut self.oracle, &literal, effort)? {
            Decision::Undecided => return Ok(None),
            _ if self.conditions.met_undefined => return Err(Open::Floundered),
            Decision::Holds => vec![Alternative::Goals(Step::Builtin, Vec::new())],
            Decision::Instances(instances) => {
                instances.iter().map(|it| Alternative::Answer(it.clone(), Vec::new())).collect()
            }
        };
        Ok(Some(Expansion { alternatives, ..Expansion::default() }))
    }

    /// Also drops the constraints that can no longer be violated.
    fn residue_is_satisfiable(&mut self, state: &mut State) -> Result<bool, Limit> {
        let mut kept = Vec::new();
        for constraint in std::mem::take(&mut state.residue) {
            let allowance = Allowance { steps: u64::MAX, answers: 1 };
            let reply =
                self.oracle.ask(Strategy::Prolog, &self.query.module, &constraint, allowance)?;
            if reply.instances.is_empty() && reply.ending == Ending::Complete {
                return Ok(false);
            }
            if (reply.instances.is_empty() || reply.has_residue()) && !kept.contains(&constraint) {
                kept.push(constraint);
            }
        }
        state.residue = kept;
        Ok(true)
    }

    /// Whether a goal may assert, retract or set something. Each goal that the engine runs starts
    /// from the program as written, so the tree cannot go past such a one.
    pub(super) fn changes_state(&mut self, module: &Symbol, goal: &Term) -> bool {
        let program = self.oracle.context.program;
        let mut seen = FxHashSet::default();
        let mut pending = vec![(module.clone(), goal.clone())];
        while let Some((module, body)) = pending.pop() {
            if self.oracle.charge(4 * u64::from(body.size())).is_err() {
                return true;
            }
            for call in calls(program, &module, &body, MetaArgument::Closure(0)) {
                match call.callee {
                    Callee::Builtin(builtin) if is_state_change(builtin) => return true,
                    Callee::Defined(predicate) if seen.insert(predicate.id.clone()) => {
                        let rules = predicate.clauses.iter().filter(|clause| !clause.is_fact());
                        pending.extend(
                            rules.map(|it| (predicate.id.module.clone(), it.body().clone())),
                        );
                        // A goal that is passed as data may be called later.
                        pending
                            .extend(call.goal.args().iter().map(|it| (module.clone(), it.clone())));
                    }
                    _ => {}
                }
            }
        }
        false
    }
}

fn control(branches: Vec<Vec<Pending>>) -> Expansion {
    let alternatives = branches.into_iter().map(|goals| Alternative::Goals(Step::Control, goals));
    Expansion { alternatives: alternatives.collect(), ..Expansion::default() }
}

fn is_state_change(builtin: &Builtin) -> bool {
    let only_reads = ["clause", "predicate_property"].contains(&builtin.name)
        || builtin.name.starts_with("current_");
    builtin.meaning == Meaning::Impure(Impurity::Database) && !only_reads
}
