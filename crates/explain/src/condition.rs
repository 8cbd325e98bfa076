//! Goals that the engines decide: built-ins, library predicates and negations.

use std::rc::Rc;

use herbrand_engine::{Delay, Ending, Limit, Reason, Strategy, constraints::Constrained};
use herbrand_hir::{Body, Goal, GoalKind, Semantics};
use herbrand_logic::{FxIndexSet, Symbol, Term, Var, subsumes};
use rustc_hash::FxHashMap;

use crate::solver::{MeteredSolver, Renumbering, Truth};

/// One goal of a body.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub(crate) module: Symbol,
    pub(crate) goal: Term,
    /// For a negation, a term that holds its variables that are not local to it.
    pub(crate) shared: Option<Term>,
    /// For an aggregate, a term that holds the variables that it waits for.
    inputs: Option<Term>,
    /// It speaks of the arguments of `shared` or `inputs`, or else of `goal`.
    delay: Delay,
    /// It is a labeling, which gives values only together with the constraints before it.
    pub(crate) enumerates: bool,
}

impl Literal {
    /// Of a goal that is no conjunction, disjunction or if-then-else.
    pub(crate) fn of(goal: Goal<'_>) -> Literal {
        let (module, term) = (goal.module.clone(), goal.term.clone());
        match goal.kind {
            GoalKind::Not(_) | GoalKind::NotUnifiable => Literal::negation(goal, term),
            GoalKind::Call => {
                let enumerates = goal.builtin().is_some_and(|it| it.enumerates());
                Literal { delay: Delay::of(goal).0, enumerates, ..Literal::undelayed(module, term) }
            }
            _ if let Some(aggregate) = goal.aggregate() => {
                let delay = Delay::Ground(aggregate.inputs.len());
                let inputs = Some(Term::apply("part", aggregate.inputs.into_iter().map(Term::Var)));
                Literal { inputs, delay, ..Literal::undelayed(module, term) }
            }
            _ => Literal::undelayed(module, term),
        }
    }

    pub(crate) fn undelayed(module: Symbol, goal: Term) -> Literal {
        Literal { module, goal, shared: None, inputs: None, delay: Delay::Never, enumerates: false }
    }

    /// A negation that shares the variables that `scope` does.
    pub(crate) fn negation(scope: Goal<'_>, goal: Term) -> Literal {
        let (delay, shared) = Delay::of_negation(scope);
        Literal { shared: Some(shared), delay, ..Literal::undelayed(scope.module.clone(), goal) }
    }

    /// That `goal` has no answer, for the values of the `shared` variables.
    pub(crate) fn denial(module: Symbol, goal: Term, shared: FxIndexSet<Var>) -> Literal {
        let delay = Delay::Ground(shared.len());
        let shared = Some(Term::apply("part", shared.into_iter().map(Term::Var)));
        Literal { shared, delay, ..Literal::undelayed(module, Term::compound("\\+", [goal])) }
    }

    pub(crate) fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Literal {
        let (goal, shared) = (change(&self.goal), self.shared.as_ref().map(&mut change));
        let inputs = self.inputs.as_ref().map(change);
        Literal { module: self.module.clone(), goal, shared, inputs, ..*self }
    }

    pub(crate) fn lower(&self, program: &dyn Semantics) -> Body {
        Body::of_goal(program, &self.module, &self.goal, 0)
    }

    fn is_delayed(&self) -> bool {
        let args = self.awaited().unwrap_or(&self.goal).args();
        !self.delay.is_over(|place| args[place].is_ground())
    }

    fn awaited(&self) -> Option<&Term> {
        self.shared.as_ref().or(self.inputs.as_ref())
    }

    /// The goal to ask the engines. They would take a given list to say something of the order in
    /// which an aggregate finds its solutions, so its result is left open.
    fn question(&self) -> Term {
        match (&self.inputs, self.goal.name(), self.goal.args()) {
            (Some(_), Some(name), [others @ .., _]) => {
                let result = Term::var(self.goal.variable_bound());
                Term::apply(name.clone(), others.iter().cloned().chain([result])).canonical()
            }
            _ => self.goal.clone(),
        }
    }
}

#[derive(Clone)]
pub(crate) enum Decision {
    /// All the instances that are true, each with its variables numbered from 0. Perhaps none.
    Instances(Rc<[Term]>),
    /// It holds as it stands.
    Holds,
    /// It needs more bindings or more work, or cannot be evaluated at all.
    Undecided,
}

/// The instances of a goal that hold, each with the constraints that it is left with.
type Solutions = Rc<[Constrained]>;

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Effort {
    /// Later goals may bind more of it, so an endless enumeration is soon given up.
    Probe,
    /// Nothing is left to bind more of it.
    Final,
}

/// Decides literals by their fixed meaning, whatever their place in the body.
pub(crate) struct Conditions {
    decided: FxHashMap<(Literal, Effort), Decision>,
    /// What [`Conditions::solutions`] has found, for a module, a goal and an effort.
    solved: FxHashMap<(Symbol, Term, Effort), Option<Solutions>>,
    /// The steps for a final try. It halves whenever one runs out, so that endless goals together
    /// leave most of the budget to the rest.
    patience: u64,
    /// Some aggregate, or some negation other than a disequality, was tried.
    pub(crate) met_negation: bool,
    /// Some literal had an answer with constraints, so literals may decide more together than alone.
    pub(crate) met_constraint: bool,
    /// Some literal was neither true nor false in the well-founded model, and counted as not true.
    pub(crate) met_undefined: bool,
}

impl Conditions {
    const PROBE_STEPS: u64 = 20_000;
    const REMEMBERED: usize = 20_000;

    pub(crate) fn new(solver: &MeteredSolver<'_>) -> Conditions {
        let patience = solver.context.budget.steps.min(1 << 32) / 4;
        Conditions {
            decided: FxHashMap::default(),
            solved: FxHashMap::default(),
            patience,
            met_constraint: false,
            met_negation: false,
            met_undefined: false,
        }
    }

    pub(crate) fn decide(
        &mut self,
        solver: &mut MeteredSolver<'_>,
        literal: &Literal,
        effort: Effort,
    ) -> Result<Decision, Limit> {
        // A negation that nothing will make ground may still hold for all instances, or for none.
        if literal.is_delayed() && (effort == Effort::Probe || literal.shared.is_none()) {
            return Ok(Decision::Undecided);
        }
        solver.admit(&literal.goal)?;
        let mut numbers = Renumbering::default();
        let key = (literal.map(|term| numbers.apply(term)), effort);
        if let Some(decision) = self.decided.get(&key) {
            return Ok(decision.clone());
        }
        let decision = match &key.0.shared {
            Some(shared) => self.negation(solver, &key.0, shared)?,
            None => self.positive(solver, &key.0, effort)?,
        };
        if self.decided.len() >= Self::REMEMBERED {
            self.decided.clear();
        }
        self.decided.insert(key, decision.clone());
        Ok(decision)
    }

    /// One instance in which all of `literals` hold: their conjunction, and that instance of it.
    pub(crate) fn satisfy(
        &mut self,
        solver: &mut MeteredSolver<'_>,
        literals: &[Literal],
    ) -> Result<(Term, Decision), Limit> {
        let Some(Literal { module: home, .. }) = literals.first() else {
            return Ok((Term::TRUE, Decision::Holds));
        };
        let (all, can_be_asked) = conjunction(solver, home, literals)?;
        if !can_be_asked {
            return Ok((all, Decision::Undecided));
        }
        let reply = solver.witness(home, &all, self.final_steps(&all))?;
        let decision = match reply.satisfiable() {
            Some(instance) => Decision::Instances([instance.clone()].into()),
            None if reply.has_constraints() => Decision::Undecided,
            None => self.not_true(&reply.truth()),
        };
        Ok((all, decision))
    }

    /// A term, and all its instances in which `literals` hold together, if those are known. The
    /// term is `shown`, or else their conjunction.
    pub(crate) fn solutions(
        &mut self,
        solver: &mut MeteredSolver<'_>,
        literals: &[Literal],
        shown: Option<&Term>,
        effort: Effort,
    ) -> Result<Option<(Term, Solutions)>, Limit> {
        let Some(Literal { module: home, .. }) = literals.first() else { return Ok(None) };
        let (all, true) = conjunction(solver, home, literals)? else { return Ok(None) };
        let shown = shown.unwrap_or(&all).clone();
        let key =
            (home.clone(), Term::compound("-", [shown.clone(), all.clone()]).canonical(), effort);
        if !self.solved.contains_key(&key) {
            let steps = match effort {
                Effort::Probe => Self::probe_steps(&all),
                Effort::Final => self.final_steps(&all),
            };
            let reply =
                solver.ask_about(&shown, Some(Strategy::Logic), home, &all, (steps, usize::MAX))?;
            self.met_undefined |= reply.has_undefined;
            if effort == Effort::Final && matches!(reply.ending, Ending::Partial(Reason::Limit(_)))
            {
                self.patience /= 2;
            }
            if self.solved.len() >= Self::REMEMBERED {
                self.solved.clear();
            }
            let answers = reply.is_exhaustive.then(|| Rc::<[_]>::from(reply.answers()));
            solver.meter.allocate(256 * answers.as_ref().map_or(1, |it| it.len()))?;
            self.solved.insert(key.clone(), answers);
        }
        Ok(self.solved[&key].clone().map(|answers| (shown, answers)))
    }

    fn positive(
        &mut self,
        solver: &mut MeteredSolver<'_>,
        literal: &Literal,
        effort: Effort,
    ) -> Result<Decision, Limit> {
        let (module, goal) = (&literal.module, &literal.question());
        self.met_negation |= literal.inputs.is_some();
        let steps = match effort {
            Effort::Probe if !goal.is_ground() => Self::probe_steps(goal),
            _ => self.final_steps(goal),
        };
        let limits = (steps, usize::MAX);
        let reply = solver.ask(Strategy::Logic, module, goal, limits)?;
        self.met_constraint |= reply.has_constraints();
        if goal.is_ground() && reply.truth() == Truth::True {
            return Ok(Decision::Holds);
        }
        match &reply.ending {
            Ending::Complete => {
                self.met_undefined |= reply.has_undefined;
                solver.meter.allocate(128 * reply.instances.len())?;
                return Ok(Decision::Instances(reply.instances.into()));
            }
            Ending::Partial(Reason::Limit(_)) if steps > Self::probe_steps(goal) => {
                self.patience /= 2;
            }
            _ => {}
        }
        Ok(Decision::Undecided)
    }

    /// With unbound variables that are not local, it is decided only for all instances or none.
    fn negation(
        &mut self,
        solver: &mut MeteredSolver<'_>,
        literal @ Literal { module, goal, .. }: &Literal,
        shared: &Term,
    ) -> Result<Decision, Limit> {
        let program = solver.context.program;
        let Some(inner) = literal.lower(program).root().negated() else {
            return Ok(Decision::Undecided);
        };
        self.met_negation |= !goal.is("\\=", 2);
        let unbound: FxIndexSet<_> = shared.variables();
        let bindable = || Body::of_goal(program, module, &inner, 0).bindable_variables();
        if !unbound.is_empty() && !bindable().is_superset(&unbound.iter().copied().collect()) {
            return Ok(Decision::Undecided);
        }
        let reply = solver.witness(module, &inner, self.final_steps(goal))?;
        Ok(match reply.truth() {
            Truth::False => Decision::Holds,
            _ if unbound.is_empty() && reply.satisfiable().is_some() => {
                Decision::Instances(Rc::default())
            }
            Truth::True if subsumes(&reply.instances[0], &inner) => {
                Decision::Instances(Rc::default())
            }
            Truth::True => Decision::Undecided,
            Truth::Undefined if !unbound.is_empty() => Decision::Undecided,
            truth => self.not_true(&truth),
        })
    }

    fn not_true(&mut self, truth: &Truth) -> Decision {
        if let Truth::Unknown(reason) = truth {
            self.patience >>= u32::from(matches!(reason, Reason::Limit(_)));
            return Decision::Undecided;
        }
        self.met_undefined |= *truth == Truth::Undefined;
        Decision::Instances(Rc::default())
    }

    fn probe_steps(goal: &Term) -> u64 {
        Self::PROBE_STEPS + 200 * u64::from(goal.size())
    }

    fn final_steps(&self, goal: &Term) -> u64 {
        self.patience.max(Self::probe_steps(goal))
    }
}

/// As one goal of `home`, and whether the engines would give that the same meaning.
fn conjunction(
    solver: &mut MeteredSolver<'_>,
    home: &Symbol,
    literals: &[Literal],
) -> Result<(Term, bool), Limit> {
    let goals = literals.iter().map(|it| it.goal.clone().qualified(&it.module, home));
    let all = Term::conjunction(goals);
    solver.admit(&all)?;
    // The engine would take a variable that is left only in negations to be local to them.
    let outer = Body::of_goal(solver.context.program, home, &all, 0).bindable_variables();
    let mut shared = literals.iter().filter_map(Literal::awaited).flat_map(Term::occurrences);
    let is_faithful = shared.all(|var| outer.contains(&var));
    Ok((all, is_faithful))
}
