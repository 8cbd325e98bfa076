//! Models, memoised for each group of mutually recursive predicates, and answers to queries.

use std::{ops::ControlFlow, sync::Arc};

use herbrand_engine::{
    self as engine, Answers, Budget, ComponentModel, Context, Model, Models, Observer, Strategy,
};
use herbrand_logic::{Lookup, Predicate, PredicateId, Program as _, Query, deep};
use rustc_hash::FxHashMap;

use crate::{Db, Definition, Program, ProgramView};

/// Below this many levels of components, a model is demanded by plain recursion.
const MAX_RECURSION: u32 = 48;
/// However many components share the budget, each gets this many steps.
const MIN_SHARE: u64 = 100_000;

/// Predicates that call each other, or a single one that is not recursive.
#[salsa::tracked(debug)]
pub struct Component<'db> {
    #[returns(copy)]
    program: Program,
    #[returns(deref)]
    pub members: Vec<Definition<'db>>,
    #[tracked]
    #[returns(copy)]
    pub is_recursive: bool,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Graph<'db> {
    /// Each comes after those that it calls.
    components: Vec<Component<'db>>,
    places: FxHashMap<Definition<'db>, GraphPlace<'db>>,
    /// Into how many parts the budget is divided.
    shares: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
struct GraphPlace<'db> {
    component: Component<'db>,
    member: usize,
    is_deep: bool,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Node<'db> {
    callees: Vec<Definition<'db>>,
    may_build_terms: bool,
}

impl<'db> ProgramView<'db> {
    /// What the engines need to evaluate in this program. Every read is tracked and cancellable.
    pub fn context(&self) -> Context<'_> {
        Context { program: self, models: self, budget: self.budget(), observer: self }
    }

    /// Each comes after those that it calls.
    pub fn components(self) -> &'db [Component<'db>] {
        &graph(self.db, self.program).components
    }

    pub fn component_of(self, definition: Definition<'db>) -> Component<'db> {
        place(self.db, definition).component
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
        self.model(definition.id(self.db));
        let component = self.component_of(definition);
        evaluate(self.db, component).steps / component.members(self.db).len() as u64
    }

    /// The memoised answers to a query, of which at most `limit` are sought.
    pub fn answers(self, query: &Query, strategy: Option<Strategy>, limit: usize) -> Arc<Answers> {
        answers(self.db, self.program, query.clone(), strategy, limit).clone()
    }
}

impl Models for ProgramView<'_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        let Some(definition) = self.definition(id) else { return self.model_of_nothing(id) };
        if place(self.db, definition).is_deep {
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
    query: Query,
    strategy: Option<Strategy>,
    limit: usize,
) -> Arc<Answers> {
    let view = program.view(db);
    let budget = Budget { results: limit, ..view.budget() };
    Arc::new(engine::solve(Context { budget, ..view.context() }, &query, strategy))
}

/// Equal results stop here, so a change in one member of a component spares callers of the others.
#[salsa::tracked]
fn model<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Arc<Model> {
    let place = place(db, definition);
    evaluate(db, place.component).models[place.member].clone()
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
    for &component in &graph(db, program).components {
        for &member in component.members(db) {
            model(db, member);
        }
    }
}

#[salsa::tracked]
fn component_budget(db: &dyn Db, program: Program) -> Budget {
    let budget = program.view(db).budget();
    if budget.steps == u64::MAX {
        return budget;
    }
    let share = budget.steps / graph(db, program).shares;
    Budget { steps: share.max(MIN_SHARE).min(budget.steps), ..budget }
}

#[salsa::tracked(returns(copy))]
fn place<'db>(db: &'db dyn Db, definition: Definition<'db>) -> GraphPlace<'db> {
    graph(db, definition.program(db)).places[&definition]
}

#[salsa::tracked]
fn graph<'db>(db: &'db dyn Db, program: Program) -> Graph<'db> {
    let definitions = program.view(db).definitions();
    let numbers: FxHashMap<_, _> = definitions.iter().zip(0..).collect();
    let nodes: Vec<_> = definitions.iter().map(|&definition| node(db, definition)).collect();
    let callees = |from: usize| nodes[from].callees.iter().map(|callee| numbers[callee]);
    let edges = (0..nodes.len()).flat_map(|from| callees(from).map(move |to| (from, to)));

    let mut graph = Graph { components: Vec::new(), places: FxHashMap::default(), shares: 1 };
    let mut depths = vec![0; nodes.len()];
    let mut possibly_endless = 0;
    for group in engine::components(nodes.len(), edges) {
        let below = group.iter().flat_map(|&from| callees(from)).map(|to| depths[to]).max();
        let depth = below.unwrap_or(0) + 1;
        let members = group.iter().map(|&it| definitions[it]).collect();
        let is_recursive = group.len() > 1 || callees(group[0]).any(|it| it == group[0]);
        let component = Component::new(db, program, members, is_recursive);
        graph.components.push(component);
        possibly_endless += usize::from(group.iter().any(|&it| nodes[it].may_build_terms));
        for (member, number) in group.into_iter().enumerate() {
            depths[number] = depth;
            let place = GraphPlace { component, member, is_deep: depth > MAX_RECURSION };
            graph.places.insert(definitions[number], place);
        }
    }
    // A power of four changes seldom, and every change evaluates everything again.
    let claims = (possibly_endless + graph.components.len() / 256).max(1);
    graph.shares = 4u64.pow(claims.ilog(4));
    graph
}

#[salsa::tracked]
fn node<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Node<'db> {
    let (view, predicate) = (definition.program(db).view(db), definition.predicate(db));
    let dependencies = engine::dependencies(&view, predicate);
    let callees = dependencies.iter().filter_map(|it| view.definition(&it.predicate)).collect();
    Node { callees, may_build_terms: engine::may_build_terms(&view, predicate) }
}
