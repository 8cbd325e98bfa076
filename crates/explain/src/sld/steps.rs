//! One step of resolution: which goal is selected, and the ways to go on from it.

use std::sync::Arc;

use herbrand_catalog::Meaning;
use herbrand_engine::{Ending, Limit, Reason, Strategy, constraints::Constrained};
use herbrand_hir::{Body, Callee, Effects, Goal, GoalKind, Reach, Summary};
use herbrand_logic::{Clause, Gap, Predicate, PredicateId, Symbol, Term, Var};

use super::{
    Open, Selection, Step,
    builder::Builder,
    goals::{Pending, State},
};
use crate::condition::{Decision, Effort, Literal};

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
    /// The goal becomes this instance of itself, whose variables are numbered from 0.
    Instance(Term),
    /// Prolog's answer to the goal under the constraints so far, which it replaces.
    Answer(Constrained),
    /// These goals take its place.
    Goals(Step, Vec<Pending>),
}

type Taken = (Step, Vec<(Var, Term)>, State);

/// The most answers of one built-in goal that are drawn.
const MAX_ANSWERS: usize = 1_000;

impl Builder<'_> {
    pub(super) fn expansion(&mut self, state: &State, depth: usize) -> Result<Expansion, Open> {
        self.solver.meter.charge(50)?;
        let picked = self.picks.get(&self.path).copied().filter(|&it| it < state.goals.len());
        let is_leftmost = self.selection == Selection::Leftmost && picked.is_none_or(|it| it == 0);
        if is_leftmost && !state.has_early_cut {
            let first = &state.goals[0];
            return match self.by_clauses(self.lower(first).root(), first.barrier, depth)? {
                Some(expansion) => Ok(expansion),
                None => self.by_prolog(state, 0),
            };
        }
        if state.reach_of_cuts().is_some() {
            return Err(Open::CutOutOfOrder);
        }
        if let Some(picked) = picked {
            return self.out_of_turn(state, picked, depth)?.ok_or(Open::PickedTooEarly);
        }
        for selected in (0..state.goals.len()).rev() {
            if let Some(expansion) = self.out_of_turn(state, selected, depth)? {
                return Ok(expansion);
            }
        }
        let is_dif = |it: &Pending| self.lower(it).root().builtin_name() == "dif";
        let selected = state.goals.iter().rposition(is_dif).ok_or(Open::Floundered)?;
        Ok(Expansion { selected, ..self.by_prolog(state, selected)? })
    }

    /// Expands any one of the goals, unless it cannot be decided yet.
    fn out_of_turn(
        &mut self,
        state: &State,
        selected: usize,
        depth: usize,
    ) -> Result<Option<Expansion>, Open> {
        let pending = &state.goals[selected];
        // A conditional commits to what is bound when it runs, so it waits for its turn.
        let body = self.lower(pending);
        let is_constraint =
            body.root().builtin().is_some_and(|it| it.meaning == Meaning::Constraint);
        let expansion = match body.root().kind {
            GoalKind::If { .. } if selected > 0 && !pending.goal.is_ground() => None,
            GoalKind::If { .. } => self.by_logic(state, selected)?,
            _ => match self.by_clauses(body.root(), pending.barrier, depth)? {
                // Constraints may be posted in any order, but one may still lack its list.
                None if is_constraint => Some(self.by_prolog(state, selected)?)
                    .filter(|it| !matches!(it.rest, Some(Open::Error(_)))),
                None => self.by_logic(state, selected)?,
                expansion => expansion,
            },
        };
        Ok(expansion.map(|expansion| Expansion { selected, ..expansion }))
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
        let mut goal = state.goals[selected].goal.clone();
        let is_answer = matches!(alternative, Alternative::Answer(_));
        let (step, head, mut next) = match alternative {
            Alternative::Goals(step, goals) => {
                return Ok(Some((step, Vec::new(), state.replacing(selected, goals))));
            }
            Alternative::Clause(predicate, number) => {
                let clause = &predicate.clauses[number as usize];
                self.solver.admit(clause.head())?;
                self.solver.admit(clause.body())?;
                self.names.introduce(clause.variables(), depth + 1);
                let (module, body) = (&predicate.id.module, clause.body().shifted(apart));
                let body = Body::of_goal(&self.program, module, &body, 0);
                let next = state.replacing(selected, Pending::list(body.root(), depth));
                (Step::Clause(predicate.id.clause(number as usize)), clause.head().clone(), next)
            }
            Alternative::Instance(instance) => {
                self.names
                    .introduce(&vec!["_".into(); instance.variable_bound() as usize], depth + 1);
                (Step::Builtin, instance, state.replacing(selected, Vec::new()))
            }
            Alternative::Answer(answer) => {
                goal = state.under_constraints([goal]);
                let mut next = state.replacing(selected, Vec::new());
                self.adopt_constraints(&mut next, &answer, depth);
                (Step::Builtin, answer.term, next)
            }
        };
        let (mark, own) =
            (self.bindings.mark(), if step == Step::Builtin { apart } else { self.names.next() });
        let applies = match self.bindings.unify(&goal, &head.shifted(apart)) {
            Ok(()) if is_answer => Ok(true),
            Ok(()) => self.propagate(&mut next, depth),
            Err(_) => Ok(false),
        };
        if applies != Ok(true) {
            self.bindings.undo(mark);
            self.names.truncate(apart);
            return applies.map(|_| None);
        }
        // The variables of an engine's answer are no part of the derivation.
        let shown = self.bindings.bound_since(mark).iter().filter(|var| var.0 < own);
        let mgu = shown.map(|&var| (var, self.bindings.resolve(&Term::Var(var)))).collect();
        next.terms_mut().for_each(|term| *term = self.bindings.resolve(term));
        self.bindings.undo(mark);
        next.terms_mut().try_for_each(|term| self.solver.admit(term))?;
        Ok(Some((step, mgu, next)))
    }

    pub(super) fn lower(&self, pending: &Pending) -> Body {
        Body::of_goal(&self.program, &pending.module, &pending.goal, self.names.next())
    }

    /// Expands a control construct or a call of one of the program's own predicates.
    fn by_clauses(
        &mut self,
        goal: Goal<'_>,
        barrier: usize,
        depth: usize,
    ) -> Result<Option<Expansion>, Open> {
        let list = |body| Pending::list(body, barrier);
        let branches = match (goal.kind, &goal.callee) {
            (GoalKind::Cut, _) => {
                let alternatives = vec![Alternative::Goals(Step::Cut, Vec::new())];
                let cut = Some(barrier);
                return Ok(Some(Expansion { alternatives, cut, ..Expansion::default() }));
            }
            (GoalKind::Or, _) => goal.parts().map(list).collect(),
            (GoalKind::If { is_soft, .. }, _) => {
                let (module, condition) = (&goal.module, goal.part(0));
                let mut taken = Pending::list(condition, depth + 1);
                taken.extend((!is_soft).then(|| Pending::control(module, Term::atom("!"), depth)));
                taken.extend(list(goal.part(1)));
                let fails = Term::compound("\\+", [condition.term_in(module)]);
                let guard = is_soft.then(|| Pending::control(module, fails, barrier));
                let refused =
                    goal.parts().nth(2).map(|it| guard.into_iter().chain(list(it)).collect());
                [taken].into_iter().chain(refused).collect()
            }
            (GoalKind::Apply, _) => {
                let added = goal.body.variable_bound() - self.names.next();
                self.names.introduce(&vec!["S".into(); added as usize], depth + 1);
                vec![Pending::list(goal.part(0), depth + 1)]
            }
            (GoalKind::Call, Some(Callee::Defined(predicate))) => {
                return self.by_call(predicate, &goal.term);
            }
            (GoalKind::Call, Some(Callee::Undefined)) => {
                return Ok(Some(Expansion { undefined: goal.name(), ..Expansion::default() }));
            }
            _ => return Ok(None),
        };
        Ok(Some(control(branches)))
    }

    fn by_call(
        &mut self,
        predicate: &Arc<Predicate>,
        goal: &Term,
    ) -> Result<Option<Expansion>, Open> {
        // These are not resolved by plain unification, so Prolog runs the call as one step.
        if predicate.gap == Some(Gap::SingleSided) || !predicate.blocks.is_empty() {
            return Ok(None);
        }
        self.ignores_tables |= predicate.tabled;
        let rest =
            predicate.gap.clone().map(|gap| Open::Stopped(Reason::Gap(predicate.id.clone(), gap)));
        if predicate.gap.as_ref().is_some_and(|gap| !gap.keeps_clauses()) {
            return Ok(Some(Expansion { rest, ..Expansion::default() }));
        }
        let clauses = self.definitions.clauses(predicate, goal, &mut self.solver.meter)?;
        let alternatives = clauses.into_iter().map(|it| Alternative::Clause(predicate.clone(), it));
        Ok(Some(Expansion { alternatives: alternatives.collect(), rest, ..Expansion::default() }))
    }

    /// Has the Prolog engine run a goal, as one step.
    fn by_prolog(&mut self, state: &State, selected: usize) -> Result<Expansion, Open> {
        let Pending { module, goal, .. } = &state.goals[selected];
        if self.changes_state(module, goal) {
            return Err(Open::ChangesState);
        }
        let steps = self.solver.meter.remaining() / 8;
        let limits = (steps, MAX_ANSWERS);
        let constrained = state.under_constraints([goal.clone()]);
        let reply = self.solver.ask(Strategy::Prolog, module, &constrained, limits)?;
        self.solver.meter.charge(reply.output.len() as u64)?;
        let alternatives = reply.answers().into_iter().map(Alternative::Answer);
        let rest = match reply.ending {
            Ending::Complete => None,
            _ if reply.is_exhaustive => None,
            Ending::Partial(reason) | Ending::Refused(reason) => Some(Open::Stopped(reason)),
            Ending::Error(error) => Some(Open::Error(error)),
        };
        let (alternatives, output) = (alternatives.collect(), reply.output);
        Ok(Expansion { alternatives, rest, output, ..Expansion::default() })
    }

    /// Decides a goal by its fixed meaning, if enough of it is bound.
    fn by_logic(&mut self, state: &State, selected: usize) -> Result<Option<Expansion>, Open> {
        // What is local to a negation depends on the other goals, so all are lowered together.
        let goals =
            state.goals.iter().map(|it| it.goal.clone().qualified(&it.module, &self.query.module));
        let (head, body) = (
            Term::list(state.values.iter().cloned()),
            Term::compound(",", [Term::TRUE, Term::conjunction(goals)]),
        );
        self.solver.admit(&body)?;
        let resolvent = Clause::new(head, body, Vec::new());
        let body = Body::of_clause(&self.program, &self.query.module, &resolvent);
        let literal = Literal::of(body.root().part(selected));
        let effort = if selected == 0 { Effort::Final } else { Effort::Probe };
        self.conditions.met_undefined = false;
        let alternatives = match self.conditions.decide(&mut self.solver, &literal, effort)? {
            Decision::Undecided => return Ok(None),
            _ if self.conditions.met_undefined => return Err(Open::Floundered),
            Decision::Holds => vec![Alternative::Goals(Step::Builtin, Vec::new())],
            Decision::Instances(instances) => {
                instances.iter().cloned().map(Alternative::Instance).collect()
            }
        };
        Ok(Some(Expansion { alternatives, ..Expansion::default() }))
    }

    /// Lets the constraints follow a step's bindings, and tells whether they can still hold.
    fn propagate(&mut self, state: &mut State, depth: usize) -> Result<bool, Limit> {
        let before = state.under_constraints([]);
        let constraints = self.bindings.resolve(&before);
        self.solver.admit(&constraints)?;
        if constraints == before {
            return Ok(true);
        }
        let reply =
            self.solver.ask(Strategy::Prolog, &self.query.module, &constraints, (u64::MAX, 2))?;
        // A frozen goal may have several answers, or raise an error. It is then left as it is.
        match (reply.is_exhaustive, reply.answers().as_slice()) {
            (true, []) => Ok(false),
            (true, [only]) => {
                let instance = only.term.shifted(self.names.next());
                self.adopt_constraints(state, only, depth);
                Ok(self.bindings.unify(&constraints, &instance).is_ok())
            }
            _ => Ok(true),
        }
    }

    /// Gives the variables of an answer the next numbers, and puts its constraints in force.
    fn adopt_constraints(&mut self, state: &mut State, answer: &Constrained, depth: usize) {
        state.residue = answer.goals.iter().map(|goal| goal.shifted(self.names.next())).collect();
        state.is_undecided = !answer.is_satisfiable;
        let count = answer.goals.iter().chain([&answer.term]).map(Term::variable_bound).max();
        self.names.introduce(&vec!["_".into(); count.unwrap_or(0) as usize], depth + 1);
    }

    /// Whether a goal may assert, retract or set something. Each goal that the engine runs starts
    /// from the program as written, so the tree cannot go past such a one.
    pub(super) fn changes_state(&mut self, module: &Symbol, goal: &Term) -> bool {
        let summary = Summary::of([Body::of_goal(&self.program, module, goal, 0).root()]);
        let reach = Reach::of(&self.program, &summary);
        self.solver.meter.charge(4 * reach.predicates() as u64).is_err()
            || reach.effects.contains(Effects::CHANGES_STATE)
    }
}

fn control(branches: Vec<Vec<Pending>>) -> Expansion {
    let alternatives = branches.into_iter().map(|goals| Alternative::Goals(Step::Control, goals));
    Expansion { alternatives: alternatives.collect(), ..Expansion::default() }
}
