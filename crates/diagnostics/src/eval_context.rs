//! The context of the rules that run the engines, with the meter of the steps that they take.

use std::{cell::RefCell, sync::Arc};

use herbrand_analysis::Prover;
use herbrand_db::{Block, Component, Db, Definition, ProgramView};
use herbrand_engine::{
    self as engine, Answers, Budget, Caveats, Context, Ending, Meter, Model, ModelCache, Models,
    Strategy, Unobserved,
};
use herbrand_hir::{ArgumentUse, Body, Effects, Lowered, Semantics, Summary};
use herbrand_logic::{
    FxIndexMap, FxIndexSet, Lookup, Notation, Predicate, PredicateId, Printer, Program, Query,
    Symbol, Term,
};

use crate::{effects, finding::Finding};

/// A component of the dependency graph that is being checked.
pub(crate) struct SccContext<'db> {
    pub(crate) eval: EvalContext<'db>,
    pub(crate) members: FxIndexMap<&'db PredicateId, &'db Arc<Predicate>>,
    pub(crate) effects: Effects,
    pub(crate) is_recursive: bool,
}

/// A block whose queries and constraints are being checked.
pub(crate) struct BlockContext<'db> {
    pub(crate) eval: EvalContext<'db>,
    pub(crate) block: Block<'db>,
}

/// The one way in which rules reach the engines.
pub(crate) struct EvalContext<'db> {
    pub(crate) view: ProgramView<'db>,
    meter: RefCell<Meter<'static>>,
    /// The larger budget with which constraints and assertions are tried again.
    second_try: Option<Budget>,
    models: RefCell<FxIndexSet<Definition<'db>>>,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Checked<'db> {
    pub(crate) findings: Vec<Finding>,
    pub(crate) steps: u64,
    /// The models that were used. They are shared, so their steps are not among ours.
    pub(crate) models: Vec<Definition<'db>>,
}

/// How many steps one query may take.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Effort {
    /// For a search that may well be endless, and whose failure loses little.
    Low,
    /// For a search through finite relations.
    Medium,
    /// For a constraint or a directive, whose answer the user has asked for.
    Full,
}

impl Effort {
    pub(crate) fn for_effects(effects: Effects) -> Effort {
        if effects.contains(Effects::BUILDS_TERMS) { Effort::Low } else { Effort::Medium }
    }
}

impl<'db> SccContext<'db> {
    pub(crate) fn new(db: &'db dyn Db, component: Component<'db>) -> SccContext<'db> {
        let members = component.members(db);
        SccContext {
            eval: EvalContext::new(members[0].program(db).view(db)),
            members: members.iter().map(|it| (it.id(db), it.predicate(db))).collect(),
            effects: effects::of_predicate(db, members[0]),
            is_recursive: component.is_recursive(db),
        }
    }

    /// Whether it is proved that the members can call each other only finitely often, from ground
    /// arguments.
    pub(crate) fn descends(&self) -> bool {
        let members: Vec<_> = self.members.values().map(|&it| it.clone()).collect();
        self.eval.prove(self.eval.view, |prover| prover.descends(&members))
    }

    pub(crate) fn has(&self, id: &PredicateId) -> bool {
        self.members.contains_key(id)
    }
}

impl<'db> EvalContext<'db> {
    /// What it takes to set up any evaluation, in steps.
    const OVERHEAD: u64 = 200;

    pub(crate) fn new(view: ProgramView<'db>) -> EvalContext<'db> {
        let meter = RefCell::new(file_meter(view));
        EvalContext { view, meter, second_try: None, models: RefCell::default() }
    }

    pub(crate) fn for_second_try(view: ProgramView<'db>, budget: Budget) -> EvalContext<'db> {
        EvalContext {
            meter: RefCell::new(second_try_meter(budget)),
            second_try: Some(budget),
            ..EvalContext::new(view)
        }
    }

    /// Looks for one answer to a constraint or an assertion, by whichever strategy it takes.
    pub(crate) fn decide(&self, view: ProgramView<'db>, query: &Query) -> Option<Answers> {
        let context = self.context(1, Effort::Full)?;
        let answers = match self.second_try {
            Some(budget) => self.decide_from_models(view, query, context.budget, budget),
            None if view.is_partly_loaded() => {
                engine::solve(Context { budget: context.budget, ..view.context() }, query, None)
            }
            None => engine::solve(context, query, None),
        };
        self.charge(answers.steps);
        Some(answers)
    }

    /// The memoised models have the smaller budget, so this computes its own.
    fn decide_from_models(
        &self,
        view: ProgramView<'db>,
        query: &Query,
        small: Budget,
        large: Budget,
    ) -> Answers {
        let models = ModelCache::observed(&view, large, &view);
        let summary = Summary::of([Body::of_query(&view, query).root()]);
        let is_complete = |id| models.model(id).status.is_complete();
        let has_models = summary.callees().next().is_some() && summary.callees().all(is_complete);
        // A search from the goal has failed before, so it gets little time before the models are read.
        let steps = if has_models { small.steps } else { large.steps };
        let budget = Budget { steps, results: 1, ..large };
        let answers = engine::solve(Context { budget, ..models.context() }, query, None);
        self.charge(models.steps_in_vain());
        answers
    }

    /// How Prolog's search for a first answer goes, in the program at some stage of loading.
    pub(crate) fn run_prolog(
        &self,
        view: ProgramView<'db>,
        query: &Query,
        effort: Effort,
    ) -> Option<Answers> {
        let budget = self.context(1, effort)?.budget;
        let answers = engine::prolog::solve(Context { budget, ..view.context() }, query);
        self.charge(answers.steps);
        Some(answers)
    }

    /// The first correct answers, unless the file's budget is spent.
    pub(crate) fn answers(&self, query: &Query, results: usize, effort: Effort) -> Option<Answers> {
        let context = self.context(results, effort)?;
        let context = match effort {
            Effort::Full => context,
            _ => Context { models: &FiniteOnly(self), ..context },
        };
        let answers = engine::solve(context, query, Some(Strategy::Logic));
        self.charge(answers.steps);
        Some(answers)
    }

    /// The first correct answer in the program at another stage of loading.
    pub(crate) fn answers_in(
        &self,
        view: ProgramView<'db>,
        query: &Query,
        effort: Effort,
    ) -> Option<Answers> {
        if !view.is_partly_loaded() {
            return self.answers(query, 1, effort);
        }
        let budget = self.context(1, effort)?.budget;
        let answers =
            engine::solve(Context { budget, ..view.context() }, query, Some(Strategy::Logic));
        self.charge(answers.steps);
        Some(answers)
    }

    /// Whether it is proved that no instance of the goal is true, or even undefined.
    pub(crate) fn refutes(&self, query: &Query, effort: Effort) -> bool {
        self.answers(query, 1, effort).is_some_and(|it| {
            it.ending == Ending::Complete
                && it.answers.is_empty()
                && it.undefined.is_empty()
                && !it.caveats.intersects(Caveats::DYNAMIC | Caveats::OCCURS_CHECK)
        })
    }

    /// The first true instances of `template` under the goal of the query.
    pub(crate) fn instances(
        &self,
        template: &Term,
        query: &Query,
        results: usize,
        effort: Effort,
    ) -> Vec<Term> {
        let answers = self.answers(query, results, effort).map(|it| it.answers).unwrap_or_default();
        let certain = answers.into_iter().filter(|answer| answer.is_certain());
        certain.map(|it| template.substitute(&mut |var| it.values[var.index()].clone())).collect()
    }

    /// The proof that Prolog's search for all answers never ends, if one is found.
    pub(crate) fn cycle(&self, query: &Query, effort: Effort) -> Option<engine::prolog::Cycle> {
        let context = self.context(usize::MAX, effort)?;
        let (cycle, steps) = engine::prolog::find_cycle(context, query);
        self.charge(steps);
        cycle.filter(|cycle| !cycle.rests_on_dynamic)
    }

    /// Runs an analysis on a small budget, and pays for it.
    pub(crate) fn analyse<T>(&self, work: impl FnOnce(&herbrand_analysis::Context<'_>) -> T) -> T {
        let analysis =
            self.view.analysis(if self.meter.borrow().is_overdrawn() { 0 } else { 200_000 });
        let result = work(&analysis);
        _ = self.meter.borrow_mut().charge(analysis.steps_used());
        result
    }

    pub(crate) fn charge(&self, steps: u64) {
        self.view.db.unwind_if_revision_cancelled();
        _ = self.meter.borrow_mut().charge(steps.saturating_add(EvalContext::OVERHEAD));
    }

    /// Asks the termination prover. That keeps its own budgets, and what it used is paid for.
    pub(crate) fn prove<T>(
        &self,
        view: ProgramView<'_>,
        ask: impl FnOnce(&Prover<'_, '_>) -> T,
    ) -> T {
        let analysis = view.analysis(0);
        let prover = Prover::new(&analysis);
        let answer = ask(&prover);
        self.charge(prover.steps_used());
        answer
    }

    /// A term in backticks, as the program would write it.
    pub(crate) fn quote(&self, term: &Term, variables: &[Symbol]) -> String {
        format!("`{}`", self.printer().named(variables).spaced().up_to(120).print(term))
    }

    pub(crate) fn printer(&self) -> Printer<'db> {
        Printer::new(self.view.top_level_notation())
    }

    pub(crate) fn conclude(self, findings: Vec<Finding>) -> Checked<'db> {
        let models = self.models.into_inner().into_iter().collect();
        Checked { findings, steps: self.meter.into_inner().used(), models }
    }

    fn context(&self, results: usize, effort: Effort) -> Option<Context<'_>> {
        let whole = self.view.budget();
        let steps = match effort {
            Effort::Low => 40_000,
            Effort::Medium => whole.steps / 8,
            Effort::Full => whole.steps,
        };
        let budget = Budget { results, ..whole.at_most(steps) };
        let context = Context { program: self, models: self, budget, observer: &self.view };
        (!self.meter.borrow().is_overdrawn()).then_some(context)
    }
}

/// The engines look up all that a query can reach before they take a step, so lookups are charged.
impl Program for EvalContext<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        let found = self.view.lookup(id);
        let clauses = if let Lookup::Defined(it) = &found { it.clauses.len() } else { 0 };
        _ = self.meter.borrow_mut().spend(20 + clauses / 8);
        found
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.view.predicates()
    }

    fn unread(&self) -> Option<Symbol> {
        self.view.unread()
    }

    fn notation(&self) -> Notation {
        self.view.notation()
    }
}

impl Semantics for EvalContext<'_> {
    fn lowered(&self, predicate: &Arc<Predicate>) -> Arc<Lowered> {
        self.view.lowered(predicate)
    }

    fn argument_uses(&self, predicate: &Predicate) -> Arc<[ArgumentUse]> {
        self.view.argument_uses(predicate)
    }
}

/// Gives an empty, partial model for a relation that may be infinite, as listing one takes a whole budget.
struct FiniteOnly<'s, 'db>(&'s EvalContext<'db>);

impl Models for FiniteOnly<'_, '_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        let view = self.0.view;
        let effects = view.definition(id).map(|it| effects::of_predicate(view.db, it));
        if !effects.is_some_and(|it| it.contains(Effects::BUILDS_TERMS | Effects::RECURSIVE)) {
            return self.0.model(id);
        }
        Arc::new(Model::unlisted())
    }
}

impl Models for EvalContext<'_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        self.models.borrow_mut().extend(self.view.definition(id));
        self.view.model(id)
    }
}

/// For all the checks of one file.
pub(crate) fn file_meter(view: ProgramView<'_>) -> Meter<'static> {
    Meter::new(view.budget().steps.saturating_mul(2), &Unobserved)
}

/// For all the second tries of one file.
pub(crate) fn second_try_meter(budget: Budget) -> Meter<'static> {
    Meter::new(budget.steps, &Unobserved)
}

/// A query whose answers give a value to each of the first `variables` variables, none of which
/// is local to a negation.
pub(crate) fn open_query(module: &Symbol, goal: Term, variables: usize) -> Query {
    Query { module: module.clone(), goal, variables: vec!["X".into(); variables] }
}
