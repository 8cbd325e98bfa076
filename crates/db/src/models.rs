//! Models, memoised for each group of mutually recursive predicates, and answers to queries.

use std::{ops::ControlFlow, sync::Arc};

use herbrand_engine::{
    self as engine, Answers, Budget, ComponentModel, Context, Model, Models, Observer, Strategy,
};
use herbrand_logic::{Lookup, Predicate, PredicateId, Program as _, Query, deep};

use crate::{
    Component, Db, Definition, Program, ProgramView,
    graph::{builds_terms, membership},
    stage::Stage,
};

/// However many components share the budget, each gets this many steps.
const MIN_SHARE: u64 = 100_000;

impl<'db> ProgramView<'db> {
    /// What the engines need to evaluate in this program. Every read is tracked and cancellable.
    pub fn context(&self) -> Context<'_> {
        debug_assert!(self.stage != Stage::Written, "evaluation needs the program as it is loaded");
        Context { program: self, models: self, budget: self.budget(), observer: self }
    }

    /// The host's budget, as the settings change it.
    pub fn budget(self) -> Budget {
        let mut budget = self.db.shared().host.budget();
        let settings = self.settings();
        let lifted = |limit| if limit == 0 { u64::MAX } else { limit };
        if let Some(steps) = settings.steps {
            (budget.steps, budget.finite_is_free) = (lifted(steps), false);
        }
        if let Some(limit) = settings.limit {
            budget.results = lifted(limit).try_into().unwrap_or(usize::MAX);
            budget.sample = usize::MAX;
        }
        budget
    }

    /// The steps that a predicate's model took. Whoever asks for many models sums these, and stops.
    pub fn model_cost(self, definition: Definition<'db>) -> u64 {
        self.as_loaded().model(definition.id(self.db));
        let component = self.component_of(definition);
        evaluate(self.db, component).steps / component.members(self.db).len() as u64
    }

    /// The memoised answers to a query, of which at most `limit` are sought.
    pub fn answers(self, query: &Query, strategy: Option<Strategy>, limit: usize) -> Arc<Answers> {
        let stage = if self.is_partly_loaded() { self.stage } else { Stage::Loaded };
        answers(self.db, self.program, stage, query.clone(), strategy, limit).clone()
    }
}

impl Models for ProgramView<'_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        if let Stage::Before(step) = self.stage {
            return self.model_before(step, id);
        }
        let view = self.as_loaded();
        let Some(definition) = view.definition(id) else { return view.model_of_nothing(id) };
        if membership(self.db, definition).is_deep {
            evaluate_in_order(self.db, self.program);
        }
        model(self.db, definition).clone()
    }
}

impl Observer for ProgramView<'_> {
    fn poll(&self, steps: u64) -> ControlFlow<()> {
        self.db.unwind_if_revision_cancelled();
        self.db.shared().host.poll(steps)
    }
}

impl ProgramView<'_> {
    fn model_of_nothing(&self, id: &PredicateId) -> Arc<Model> {
        let predicate = match self.lookup(id) {
            Lookup::Defined(broken) => broken,
            _ => Arc::new(Predicate::new(id.clone())),
        };
        engine::evaluate_component(self.context(), &[predicate]).models.remove(0)
    }
}

/// The models below a component that is being evaluated. If they are deep, they are ready.
struct Lower<'db>(ProgramView<'db>);

impl Models for Lower<'_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        match self.0.definition(id) {
            Some(definition) => deep(|| model(self.0.db, definition).clone()),
            None => self.0.model_of_nothing(id),
        }
    }
}

#[salsa::tracked(lru = 512)]
fn answers(
    db: &dyn Db,
    program: Program,
    stage: Stage,
    query: Query,
    strategy: Option<Strategy>,
    limit: usize,
) -> Arc<Answers> {
    let view = ProgramView { stage, ..program.view(db) };
    let budget = Budget { results: limit, ..view.budget() };
    Arc::new(engine::solve(Context { budget, ..view.context() }, &query, strategy))
}

/// Equal results stop here, so a change in one member of a component spares callers of the others.
#[salsa::tracked]
fn model<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Arc<Model> {
    let member = membership(db, definition);
    evaluate(db, member.component).models[member.index].clone()
}

#[salsa::tracked(no_eq)]
fn evaluate<'db>(db: &'db dyn Db, component: Component<'db>) -> ComponentModel {
    let view = component.program(db).view(db);
    let members: Vec<_> = component.members(db).iter().map(|it| it.predicate(db).clone()).collect();
    let budget = *component_budget(db, view.program);
    let context = Context { program: &view, models: &Lower(view), budget, observer: &view };
    engine::evaluate_component(context, &members)
}

/// salsa recurses to compute and to check a result, so long chains are done bottom-up, in a loop.
#[salsa::tracked]
fn evaluate_in_order(db: &dyn Db, program: Program) {
    for &component in program.view(db).components() {
        for &member in component.members(db) {
            model(db, member);
        }
    }
}

#[salsa::tracked]
pub(crate) fn component_budget(db: &dyn Db, program: Program) -> Budget {
    let budget = program.view(db).budget();
    if budget.steps == u64::MAX {
        return budget;
    }
    let components = program.view(db).components();
    let may_be_endless =
        |it: &&Component<'_>| it.members(db).iter().any(|&it| builds_terms(db, it));
    let claims = components.iter().filter(may_be_endless).count() + components.len() / 256;
    // A power of four changes seldom, and every change evaluates everything again.
    let share = budget.steps / 4u64.pow(claims.max(1).ilog(4));
    Budget { steps: share.max(MIN_SHARE).min(budget.steps), ..budget }
}
