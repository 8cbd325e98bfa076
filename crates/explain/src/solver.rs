//! Puts questions to the engines, and charges them all to one budget.

use std::sync::Arc;

use herbrand_engine::{
    Answer, Budget, Context, Ending, Limit, Meter, Model, Reason, Strategy,
    constraints::Constrained, solve,
};
use herbrand_hir::defined;
use herbrand_logic::{Bindings, FxIndexSet, GoalRef, PredicateId, Query, Symbol, Term, Var};
use rustc_hash::FxHashMap;

use crate::size::open_size;

/// What is proved of a goal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Truth {
    /// Some instance of it holds.
    True,
    False,
    /// The well-founded model leaves it undefined.
    Undefined,
    Unknown(Reason),
}

impl Truth {
    /// `None` unless it is proved true or false.
    pub fn known(&self) -> Option<bool> {
        match self {
            Truth::True => Some(true),
            Truth::False => Some(false),
            Truth::Undefined | Truth::Unknown(_) => None,
        }
    }
}

pub(crate) struct MeteredSolver<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) meter: Meter<'a>,
    /// The whole model is wanted anyway, so no question is worth a search of its own.
    pub(crate) prefers_models: bool,
    /// How often each predicate has been asked about.
    asked: FxHashMap<PredicateId, u32>,
}

/// The engine's reply, in terms of the goal that was asked.
pub(crate) struct Reply {
    /// The goal's instance for each answer that rests on no constraint, with its variables numbered
    /// from 0.
    pub(crate) instances: Vec<Term>,
    /// All the answers in their order, if any does rest on a constraint. Where the search was
    /// complete, the ending is then [`Reason::Conditional`] or [`Reason::Undecided`].
    constrained: Vec<Constrained>,
    /// [`Reply::answers`] are all that there are.
    pub(crate) is_exhaustive: bool,
    /// Some other instance is undefined in the well-founded model.
    pub(crate) has_undefined: bool,
    pub(crate) output: String,
    pub(crate) ending: Ending,
}

impl<'a> MeteredSolver<'a> {
    /// What it costs to set up an evaluation.
    const STEPS_PER_QUESTION: u64 = 100;

    pub(crate) fn new(context: Context<'a>) -> MeteredSolver<'a> {
        MeteredSolver::with_steps(context, context.budget.steps)
    }

    /// Its own limit is `steps`. No single question gets more than the budget's.
    pub(crate) fn with_steps(context: Context<'a>, steps: u64) -> MeteredSolver<'a> {
        MeteredSolver {
            context,
            meter: Meter::new(steps, context.observer).with_memory(context.budget.memory),
            prefers_models: false,
            asked: FxHashMap::default(),
        }
    }

    /// Pays for one pass over the variables of a term, and refuses a term that is too large.
    pub(crate) fn admit(&mut self, term: &Term) -> Result<(), Limit> {
        if term.size() > Budget::TERM_SIZE {
            return Err(Limit::TermSize);
        }
        self.meter.charge(1 + 4 * open_size(term) as u64)
    }

    /// Runs a goal for at most so many steps, or to so many answers. With no strategy, the engine
    /// chooses one.
    pub(crate) fn ask(
        &mut self,
        strategy: impl Into<Option<Strategy>>,
        module: &Symbol,
        goal: &Term,
        limits: (u64, usize),
    ) -> Result<Reply, Limit> {
        self.ask_about(goal, strategy.into(), module, goal, limits)
    }

    /// As [`MeteredSolver::ask`], with the instances of `shown` for answers.
    pub(crate) fn ask_about(
        &mut self,
        shown: &Term,
        strategy: Option<Strategy>,
        module: &Symbol,
        goal: &Term,
        (steps, results): (u64, usize),
    ) -> Result<Reply, Limit> {
        self.admit(goal)?;
        let mut numbers = Renumbering::default();
        let shown = numbers.apply(shown);
        // Named, so that the answers are told apart by all of them.
        let mut variables = vec!["V".into(); numbers.count() as usize];
        let goal = numbers.apply(goal);
        variables.resize(numbers.count() as usize, "_V".into());
        let own_variables = numbers.0;
        let query = Query { module: module.clone(), goal, variables };
        let budget = self.meter.child(Budget { results, ..self.context.budget.at_most(steps) });
        let mut answers = solve(Context { budget, ..self.context }, &query, strategy);
        self.meter.charge(answers.steps.min(budget.steps) + Self::STEPS_PER_QUESTION)?;
        let is_exhaustive = answers.ending == Ending::Complete;
        if is_exhaustive && !answers.answers.iter().all(Answer::is_certain) {
            answers.ending =
                Ending::Partial(match answers.answers.iter().all(|it| it.is_undecided) {
                    true => Reason::Undecided(GoalRef::new(None, query.goal.clone())),
                    false => Reason::Conditional,
                });
        }
        if let Ending::Partial(reason) | Ending::Refused(reason) = &mut answers.ending
            && let Some(GoalRef { clause: None, goal, .. }) = culprit(reason)
        {
            let own = |var: Var| own_variables.get_index(var.index()).copied().unwrap_or(var);
            *goal = goal.substitute(&mut |var| Term::Var(own(var)));
        }
        let instance = |it: &Answer| shown.substitute(&mut |var| it.values[var.index()].clone());
        let instances: Vec<_> =
            answers.answers.iter().filter(|it| it.is_certain()).map(instance).collect();
        let mut constrained = Vec::new();
        if instances.len() < answers.answers.len() {
            constrained.extend(answers.answers.into_iter().map(|it| Constrained {
                term: instance(&it),
                goals: it.residue,
                is_satisfiable: !it.is_undecided,
            }));
        }
        Ok(Reply {
            instances,
            constrained,
            is_exhaustive,
            has_undefined: !answers.undefined.is_empty(),
            output: answers.output,
            ending: answers.ending,
        })
    }

    /// Asks for one correct answer.
    pub(crate) fn witness(
        &mut self,
        module: &Symbol,
        goal: &Term,
        steps: u64,
    ) -> Result<Reply, Limit> {
        let Some(model) = self.model_worth_having(module, goal) else {
            return self.ask(Strategy::Logic, module, goal, (steps, 1));
        };
        self.admit(goal)?;
        self.meter.charge(20)?;
        let instance = model.facts.matching(goal).next().map(|fact| {
            let mut bindings = Bindings::default();
            _ = bindings.unify(goal, &fact.shifted(goal.variable_bound()));
            bindings.resolve(goal).canonical()
        });
        Ok(Reply {
            constrained: Vec::new(),
            is_exhaustive: true,
            instances: Vec::from_iter(instance),
            has_undefined: false,
            output: String::new(),
            ending: Ending::Complete,
        })
    }

    /// Each question starts its search afresh, so after many the whole relation comes cheaper.
    fn model_worth_having(&mut self, module: &Symbol, goal: &Term) -> Option<Arc<Model>> {
        const MANY: u32 = 64;
        let id = PredicateId::of(module, goal)?;
        let asked = self.asked.entry(id.clone()).or_default();
        *asked = asked.saturating_add(1);
        let predicate = (*asked > MANY || self.prefers_models)
            .then(|| defined(self.context.program, &id))??;
        let model = self.context.models.model(&predicate.id);
        (model.status.is_complete() && model.undefined.is_empty()).then_some(model)
    }
}

impl Reply {
    pub(crate) fn truth(&self) -> Truth {
        match &self.ending {
            _ if !self.instances.is_empty() => Truth::True,
            Ending::Complete if !self.has_undefined => Truth::False,
            Ending::Complete | Ending::Error(_) => Truth::Undefined,
            Ending::Partial(reason) | Ending::Refused(reason) => Truth::Unknown(reason.clone()),
        }
    }

    /// Every answer, with the constraints that it rests on.
    pub(crate) fn answers(&self) -> Vec<Constrained> {
        if !self.constrained.is_empty() {
            return self.constrained.clone();
        }
        let outright = |term: &Term| Constrained {
            term: term.clone(),
            goals: Vec::new(),
            is_satisfiable: true,
        };
        self.instances.iter().map(outright).collect()
    }

    pub(crate) fn has_constraints(&self) -> bool {
        !self.constrained.is_empty()
    }

    /// An instance that holds for some values of its variables, if not for all.
    pub(crate) fn satisfiable(&self) -> Option<&Term> {
        let constrained = self.constrained.iter().find(|it| it.is_satisfiable);
        self.instances.first().or(constrained.map(|it| &it.term))
    }
}

/// The goal at fault, if the reason names one.
pub(crate) fn culprit(reason: &mut Reason) -> Option<&mut GoalRef> {
    match reason {
        Reason::Impure(goal, _)
        | Reason::Unavailable(goal)
        | Reason::Forbidden(goal)
        | Reason::Unread(goal, _)
        | Reason::Undecided(goal)
        | Reason::Unbound(goal) => Some(goal),
        _ => None,
    }
}

/// Numbers the variables of several terms from 0, as they first occur.
#[derive(Default)]
pub(crate) struct Renumbering(FxIndexSet<Var>);

impl Renumbering {
    pub(crate) fn apply(&mut self, term: &Term) -> Term {
        term.substitute(&mut |var| Term::var(self.0.insert_full(var).0 as u32))
    }

    pub(crate) fn count(&self) -> u32 {
        self.0.len() as u32
    }
}
