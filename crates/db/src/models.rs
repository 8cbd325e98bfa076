//! Models, memoised for each group of mutually recursive predicates, and answers to queries.

use std::{
    cell::{Cell, RefCell},
    ops::ControlFlow,
    sync::Arc,
};

use herbrand_engine::{
    self as engine, Answers, Budget, ComponentModel, Context, Limit, Model, Models, Observer,
    Reason, Status, Strategy,
};
use herbrand_logic::{Lookup, Predicate, PredicateId, Program as _, Query, deep};
use rustc_hash::FxHashMap;

use crate::{
    Component, Db, Definition, Program, ProgramView,
    cache::Cached,
    graph::{builds_terms, membership},
    stage::Stage,
};

/// However many components share the budget, each gets this many steps.
const MIN_SHARE: u64 = 100_000;
/// How much of the default memory holds results. The rest is for two evaluations at once.
const CACHE_BYTES: usize = 192 << 20;

/// A component's models, one for each member, and the steps that they took.
struct Evaluated {
    models: Vec<Cached<Model>>,
    steps: u64,
}

impl<'db> ProgramView<'db> {
    /// What the engines need to evaluate in this program. Every read is tracked and cancellable.
    pub fn context(&self) -> Context<'_> {
        debug_assert!(self.stage != Stage::Written, "evaluation needs the program as it is loaded");
        Context { program: self, models: self, budget: self.budget(), observer: self }
    }

    pub fn host_budget(self) -> Budget {
        self.db.shared().host.budget()
    }

    /// The host's budget, as the settings change it.
    pub fn budget(self) -> Budget {
        let mut budget = self.host_budget();
        let settings = self.settings();
        let lifted = |limit| if limit == 0 { u64::MAX } else { limit };
        budget.memory = settings.memory.scale(budget.memory);
        if let Some(steps) = settings.steps {
            (budget.steps, budget.finite_is_free) = (lifted(steps), false);
        }
        if let Some(limit) = settings.limit {
            budget.results = lifted(limit).try_into().unwrap_or(usize::MAX);
            budget.sample = usize::MAX;
        }
        budget
    }

    /// See [`crate::Host::second_try_budget`]. There is none where the settings give the steps.
    pub fn second_try_budget(self) -> Option<Budget> {
        let (budget, settings) = (self.db.shared().host.second_try_budget()?, self.settings());
        let memory = settings.memory.scale(budget.memory);
        settings.steps.is_none().then_some(Budget { memory, ..budget })
    }

    /// The steps that a predicate's model took. Whoever asks for many models sums these, and stops.
    pub fn model_cost(self, definition: Definition<'db>) -> u64 {
        if membership(self.db, definition).is_deep {
            evaluate_in_order(self.db, self.program);
        }
        let component = self.component_of(definition);
        evaluate(self.db, component).steps / component.members(self.db).len() as u64
    }

    /// The memoised answers to a query, of which at most `limit` are sought.
    pub fn answers(self, query: &Query, strategy: Option<Strategy>, limit: usize) -> Arc<Answers> {
        let stage = if self.is_partly_loaded() { self.stage } else { Stage::Loaded };
        let cached = answers(self.db, self.program, stage, query.clone(), strategy, limit);
        cached.get_or_restore(|| ProgramView { stage, ..self }.solve(query, strategy, limit))
    }

    fn solve(self, query: &Query, strategy: Option<Strategy>, limit: usize) -> Arc<Answers> {
        let budget = Budget { results: limit, ..self.budget() };
        let models = &Inputs::new(self, false);
        Arc::new(engine::solve(Context { budget, models, ..self.context() }, query, strategy))
    }

    pub(crate) fn cache<T: Send + Sync + 'static>(self, result: Arc<T>, bytes: usize) -> Cached<T> {
        let capacity = *cache_capacity(self.db, self.program);
        self.db.shared().cache.insert(self.program, result, bytes, capacity)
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
        restored_model(self.db, definition)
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

/// The models that one evaluation reads. It holds the large ones until it ends, so that none is
/// computed twice, and gets no more of them than fit its memory.
struct Inputs<'db> {
    view: ProgramView<'db>,
    /// They lie below a component that is being evaluated. If they are deep, they are ready.
    are_lower: bool,
    held: RefCell<FxHashMap<Definition<'db>, Arc<Model>>>,
    bytes: Cell<usize>,
}

impl<'db> Inputs<'db> {
    fn new(view: ProgramView<'db>, are_lower: bool) -> Inputs<'db> {
        Inputs { view, are_lower, held: RefCell::default(), bytes: Cell::new(0) }
    }
}

impl Models for Inputs<'_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        let Inputs { view, are_lower, .. } = *self;
        if view.is_partly_loaded() {
            return view.model(id);
        }
        let Some(definition) = view.definition(id) else { return view.model_of_nothing(id) };
        if let Some(held) = self.held.borrow().get(&definition) {
            return held.clone();
        }
        let mut found =
            if are_lower { deep(|| restored_model(view.db, definition)) } else { view.model(id) };
        let (bytes, held) = (model(view.db, definition).bytes(), self.bytes.get());
        if bytes == 0 {
            return found;
        }
        let memory = component_budget(view.db, view.program).memory;
        if held == 0 || held + bytes <= memory {
            self.bytes.set(held + bytes);
        } else {
            let mut unlisted = Model::unlisted();
            unlisted.status = Status::Partial(Reason::Limit(Limit::Memory(memory)));
            unlisted.caveats = found.caveats;
            found = Arc::new(unlisted);
        }
        self.held.borrow_mut().insert(definition, found.clone());
        found
    }
}

/// A predicate's model, computed again if the cache has dropped it.
fn restored_model<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Arc<Model> {
    model(db, definition).get().unwrap_or_else(|| {
        let member = membership(db, definition);
        let models = compute(db, member.component).models;
        let cached = evaluate(db, member.component).models.iter();
        cached.zip(&models).for_each(|(cached, model)| cached.restore(model));
        models[member.index].clone()
    })
}

fn compute<'db>(db: &'db dyn Db, component: Component<'db>) -> ComponentModel {
    let view = component.program(db).view(db);
    let members: Vec<_> = component.members(db).iter().map(|it| it.predicate(db).clone()).collect();
    let (budget, models) = (*component_budget(db, view.program), &Inputs::new(view, true));
    engine::evaluate_component(
        Context { program: &view, models, budget, observer: &view },
        &members,
    )
}

#[salsa::tracked(lru = 512)]
fn answers(
    db: &dyn Db,
    program: Program,
    stage: Stage,
    query: Query,
    strategy: Option<Strategy>,
    limit: usize,
) -> Cached<Answers> {
    let view = ProgramView { stage, ..program.view(db) };
    let answers = view.solve(&query, strategy, limit);
    view.cache(answers.clone(), answers.bytes())
}

/// Equal results stop here, so a change in one member of a component spares callers of the others.
#[salsa::tracked]
fn model<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Cached<Model> {
    let member = membership(db, definition);
    evaluate(db, member.component).models[member.index].clone()
}

#[salsa::tracked(no_eq)]
fn evaluate<'db>(db: &'db dyn Db, component: Component<'db>) -> Evaluated {
    let view = component.program(db).view(db);
    let ComponentModel { models, steps } = compute(db, component);
    Evaluated {
        models: models.iter().map(|it| view.cache(it.clone(), it.bytes())).collect(),
        steps,
    }
}

#[salsa::tracked]
fn cache_capacity(db: &dyn Db, program: Program) -> usize {
    program.view(db).settings().memory.scale(CACHE_BYTES)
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
    let components = program.view(db).components();
    let may_be_endless =
        |it: &&Component<'_>| it.members(db).iter().any(|&it| builds_terms(db, it));
    let claims = components.iter().filter(may_be_endless).count() + components.len() / 256;
    // A power of four changes seldom, and every change evaluates everything again.
    budget.share(4u64.pow(claims.max(1).ilog(4)), MIN_SHARE)
}
