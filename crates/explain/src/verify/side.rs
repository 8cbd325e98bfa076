//! One predicate's relation in the program, in I or in T_P(I), and its answers to calls.

use std::{cell::RefCell, rc::Rc, sync::Arc};

use herbrand_engine::{Context, Ending, Limit, Model, Reason, Strategy, constraints::Constrained};
use herbrand_hir::{Effects, Reach, defined};
use herbrand_logic::{Bindings, FxIndexSet, Predicate, PredicateId, Term, subsumes};
use rustc_hash::FxHashMap;

use crate::solver::{MeteredSolver, Reply};

/// A call with more answers is taken to have no end of them.
const MAX_ANSWERS: usize = 300;
/// What a node of an answer that is kept is taken to cost.
const BYTES_PER_NODE: usize = 24;

pub(super) struct Side {
    pub(super) id: PredicateId,
    /// Without one the relation is empty, even where a library has a predicate of this name.
    pub(super) predicate: Option<Arc<Predicate>>,
    /// `Prolog` if it reaches a cut or another impure goal.
    pub(super) strategy: Strategy,
    pub(super) model: Option<Arc<Model>>,
    runs: RefCell<FxHashMap<(Strategy, Term), KnownRun>>,
}

/// A run, with the steps that it was allowed.
type KnownRun = (u64, Rc<Run>);

/// What came of one call.
pub(super) struct Run {
    /// The instances of the call that hold outright.
    pub(super) answers: FxIndexSet<Term>,
    /// Those that hold only under constraints such as `dif(X, a)`.
    pub(super) conditional: Vec<Term>,
    pub(super) has_undefined: bool,
    pub(super) ending: Ending,
    pub(super) steps: u64,
    /// Logic was stuck at a test such as `memberchk/2`, so these are Prolog's answers.
    pub(super) is_procedural: bool,
}

impl Side {
    pub(super) fn new(context: Context<'_>, id: &PredicateId) -> Side {
        let predicate = defined(context.program, id);
        let is_logic = predicate.as_ref().is_none_or(|it| is_read_as_logic(context, it));
        let model = predicate.as_ref().filter(|_| is_logic).map(|it| context.models.model(&it.id));
        let strategy = if is_logic { Strategy::Logic } else { Strategy::Prolog };
        Side { id: id.clone(), predicate, strategy, model, runs: RefCell::default() }
    }

    /// Whether its model lists it whole.
    pub(super) fn is_listed(&self) -> bool {
        self.predicate.is_none() || self.model.as_ref().is_some_and(|it| it.status.is_complete())
    }

    pub(super) fn facts(&self) -> impl Iterator<Item = Term> {
        self.model.iter().flat_map(|model| model.facts.atoms())
    }

    /// Whether every instance of an atom is among the facts of its model.
    pub(super) fn lists(&self, atom: &Term) -> bool {
        self.model.iter().any(|model| model.facts.matching(atom).any(|it| subsumes(&it, atom)))
    }

    pub(super) fn undefined(&self) -> impl Iterator<Item = &Term> {
        self.model.iter().flat_map(|model| &model.undefined)
    }

    /// By its own strategy. A ground call stops at its first answer.
    pub(super) fn run(
        &self,
        solver: &mut MeteredSolver<'_>,
        call: &Term,
        steps: u64,
    ) -> Result<Rc<Run>, Limit> {
        if self.is_listed() {
            return self.read_off(solver, call).map(Rc::new);
        }
        match self.strategy {
            Strategy::Prolog if !call.is_ground() => self.run_in_prolog(solver, call, steps),
            _ => self.remembered(Strategy::Logic, call, steps, || {
                let most = if call.is_ground() { 1 } else { MAX_ANSWERS };
                let mut run = self.ask(solver, Some(self.strategy), call, (steps, most))?;
                let is_stuck = run.needs_more() || matches!(run.ending, Ending::Refused(_));
                if self.strategy == Strategy::Logic && is_stuck {
                    // The engine knows which tests Prolog runs on unbound variables.
                    let other = self.ask(solver, None, call, (steps, most))?;
                    run = Run { is_procedural: other.ending != run.ending, ..other };
                }
                if call.is_ground() && !run.answers.is_empty() {
                    run.ending = Ending::Complete;
                }
                Ok(run)
            }),
        }
    }

    /// Prolog's search for all answers.
    pub(super) fn run_in_prolog(
        &self,
        solver: &mut MeteredSolver<'_>,
        call: &Term,
        steps: u64,
    ) -> Result<Rc<Run>, Limit> {
        self.remembered(Strategy::Prolog, call, steps, || {
            self.ask(solver, Some(Strategy::Prolog), call, (steps, MAX_ANSWERS))
        })
    }

    fn remembered(
        &self,
        kind: Strategy,
        call: &Term,
        steps: u64,
        run: impl FnOnce() -> Result<Run, Limit>,
    ) -> Result<Rc<Run>, Limit> {
        let key = (kind, call.clone());
        if let Some((allowed, known)) = self.runs.borrow().get(&key)
            && (*allowed >= steps || !known.is_out_of_steps())
        {
            return Ok(known.clone());
        }
        let run = Rc::new(run()?);
        self.runs.borrow_mut().insert(key, (steps, run.clone()));
        Ok(run)
    }

    fn ask(
        &self,
        solver: &mut MeteredSolver<'_>,
        strategy: Option<Strategy>,
        call: &Term,
        limits: (u64, usize),
    ) -> Result<Run, Limit> {
        let before = solver.meter.used();
        let reply = solver.ask(strategy, &self.id.module, call, limits)?;
        let (answers, Reply { has_undefined, ending, is_exhaustive, .. }) =
            (reply.answers(), reply);
        let ending = if is_exhaustive { Ending::Complete } else { ending };
        if ending == Ending::Partial(Reason::Limit(Limit::Interrupted)) {
            return Err(Limit::Interrupted);
        }
        let steps = solver.meter.used() - before;
        let mut run = Run { has_undefined, ending, steps, ..Run::empty() };
        for Constrained { term: instance, goals, is_satisfiable } in answers {
            // The answers are kept and compared, so they are paid for by their size.
            solver.meter.charge(u64::from(instance.size()))?;
            solver.meter.allocate(BYTES_PER_NODE * instance.size() as usize)?;
            match goals.is_empty() && is_satisfiable {
                true => _ = run.answers.insert(instance.canonical()),
                false => run.conditional.push(instance.canonical()),
            }
        }
        Ok(run)
    }

    fn read_off(&self, solver: &mut MeteredSolver<'_>, call: &Term) -> Result<Run, Limit> {
        let instance = |fact: &Term| {
            let mut bindings = Bindings::default();
            bindings.unify(call, &fact.shifted(call.variable_bound())).ok()?;
            Some(bindings.resolve(call).canonical())
        };
        let mut run = Run::empty();
        solver.meter.charge(20)?;
        for fact in self.model.iter().flat_map(|model| model.facts.matching(call)) {
            solver.meter.charge(4 * u64::from(fact.size()))?;
            if run.answers.len() == MAX_ANSWERS {
                run.ending = Ending::Partial(Reason::Limit(Limit::Results(MAX_ANSWERS)));
                break;
            }
            run.answers.extend(instance(&fact));
        }
        run.has_undefined = self.undefined().any(|atom| instance(atom).is_some());
        Ok(run)
    }
}

/// A predicate that collects answers or commits to one means what Prolog makes of it, unless it has
/// a complete model that Prolog's search cannot list, as in a rule base with left recursion.
fn is_read_as_logic(context: Context<'_>, predicate: &Arc<Predicate>) -> bool {
    const STEPS: u64 = 200_000;
    let (id, program) = (&predicate.id, context.program);
    let reach = Reach::of(program, &program.lowered(predicate).summary);
    if !reach.effects.contains(Effects::IMPURE) {
        return true;
    }
    let loops = || {
        let limits = (STEPS, usize::MAX);
        let open =
            MeteredSolver::new(context).ask(Strategy::Prolog, &id.module, &id.open_goal(), limits);
        open.is_ok_and(|it| matches!(it.ending, Ending::Partial(_)))
    };
    reach.no_model.is_none() && context.models.model(id).status.is_complete() && loops()
}

impl Run {
    fn empty() -> Run {
        let (answers, conditional) = Default::default();
        Run {
            answers,
            conditional,
            has_undefined: false,
            ending: Ending::Complete,
            steps: 0,
            is_procedural: false,
        }
    }

    /// Its answers, conditional or not.
    pub(super) fn all(&self) -> impl Iterator<Item = &Term> {
        self.answers.iter().chain(&self.conditional)
    }

    /// Whether every instance of an atom is an answer.
    pub(super) fn covers(&self, atom: &Term) -> bool {
        self.answers.contains(atom)
            || self.answers.iter().any(|it| !it.is_ground() && subsumes(it, atom))
    }

    pub(super) fn is_complete(&self) -> bool {
        self.ending == Ending::Complete && !self.has_undefined
    }

    /// Whether no more answers can come, for a good reason or a bad one.
    pub(super) fn is_over(&self) -> bool {
        self.is_complete()
            || matches!(
                self.ending,
                Ending::Error(_) | Ending::Partial(Reason::Loops | Reason::Halted)
            )
    }

    pub(super) fn is_out_of_steps(&self) -> bool {
        matches!(self.ending, Ending::Partial(Reason::Limit(Limit::Steps(_))))
    }

    /// Whether it stopped for want of an argument.
    pub(super) fn needs_more(&self) -> bool {
        match &self.ending {
            Ending::Error(ball) => {
                ball.is("error", 2) && ball.args()[0].is("instantiation_error", 0)
            }
            ending => matches!(ending, Ending::Partial(Reason::Unbound(_))),
        }
    }

    /// What makes every call like it hopeless: a goal that cannot be run, or unknown clauses.
    pub(super) fn obstacle(&self) -> Option<&Reason> {
        match &self.ending {
            Ending::Partial(
                Reason::Limit(_)
                | Reason::Unbound(_)
                | Reason::Loops
                | Reason::Endless
                | Reason::Halted,
            ) => None,
            Ending::Partial(reason) | Ending::Refused(reason) => Some(reason),
            Ending::Complete | Ending::Error(_) => None,
        }
    }
}
