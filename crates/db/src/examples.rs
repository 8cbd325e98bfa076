//! What is shown of a predicate whose model says little: facts from small inputs, and examples.
//!
//! Each result has a fixed budget, so the editor and the command line show the same.

use std::sync::Arc;

use herbrand_analysis::examples::{Calls, Example, Generated, Runner, Unsteadfast, Values};
use herbrand_engine::{Model, Models, Reason, Status};
use herbrand_logic::{Clause, ClauseRef, FxIndexSet, PredicateId, Query, Term, Var};

use crate::{Db, Definition, Program, ProgramView, is_test_predicate, programs_of};

/// For each thing that is memoised here.
const STEPS: u64 = 1_500_000;
/// For tracing all the queries and tests of a program.
const STEPS_FOR_QUERIES: u64 = 3_000_000;
/// A model with so many facts needs no more.
const ENOUGH_FACTS: usize = 20;
/// So many facts of a model are put to Prolog, in a program of at most so many clauses.
const MOST_CONFIRMED: usize = 28;
const MAX_CLAUSES: usize = 5_000;
/// So many calls of a predicate are taken from the queries, and from so many suites of the
/// program's first files.
const MAX_OBSERVED: usize = 8;
const MAX_SUITES: usize = 3;
const MAX_TESTED_FILES: usize = 16;
/// Callers are looked for so many levels up, and so many of them are run.
const MAX_LEVELS: usize = 3;
const MAX_CALLERS: usize = 3;

/// A result with the steps that it took.
#[derive(Debug, PartialEq, Eq)]
pub struct Metered<T> {
    pub value: T,
    pub steps: u64,
}

impl<'db> ProgramView<'db> {
    /// For a relation that needs an input, true facts that its model lacks. They are the answers to
    /// calls with small inputs.
    pub fn tried_facts(self, definition: Definition<'db>) -> &'db Metered<Vec<Term>> {
        tried_facts(self.db, definition)
    }

    /// The model of a predicate with its [`ProgramView::tried_facts`].
    pub fn model_to_show(self, id: &PredicateId) -> Arc<Model> {
        let model = self.model(id);
        match self
            .definition(id)
            .filter(|_| needs_input(&model))
            .map(|it| &self.tried_facts(it).value)
        {
            Some(facts) if !facts.is_empty() => Arc::new(model.with_facts(id, facts)),
            _ => model,
        }
    }

    /// One of the first facts of a predicate with rules, if Prolog does not confirm it.
    pub fn unconfirmed_fact(self, definition: Definition<'db>) -> &'db Metered<Option<Example>> {
        unconfirmed_fact(self.db, definition)
    }

    /// Whether it takes examples to show what a predicate does, as its facts do not.
    pub fn needs_examples(self, definition: Definition<'db>) -> bool {
        let (id, predicate) = (definition.id(self.db), definition.predicate(self.db));
        let model = self.model_to_show(id);
        !model.status.is_complete()
            && model.facts.len() < 2
            && !predicate.clauses.iter().all(Clause::is_fact)
            && !is_test_predicate(id)
    }

    pub fn examples(self, definition: Definition<'db>) -> &'db Metered<Vec<Example>> {
        examples(self.db, definition)
    }

    /// What a variable of a clause stands for when its predicate's examples run.
    pub fn values_in_examples(self, clause: &ClauseRef, variable: Var) -> Values {
        let Some(definition) = self.definition(&clause.predicate) else { return Values::default() };
        let mut examples = self.examples(definition).value.clone();
        // Beside calls that succeed, the inputs of one that fails would pass for good ones.
        if examples.iter().any(|it| !it.answers.is_empty()) {
            examples.retain(|it| !it.answers.is_empty());
        }
        self.metered(STEPS, |runner| runner.values(&examples, clause, variable)).value
    }

    /// The clauses whose cut comes too late.
    pub fn unsteadfast(self, definition: Definition<'db>) -> &'db Metered<Vec<Unsteadfast>> {
        unsteadfast(self.db, definition)
    }

    fn metered<T>(self, steps: u64, work: impl FnOnce(&Runner<'_>) -> T) -> Metered<T> {
        let cx = self.analysis(steps);
        let value = work(&Runner { cx: &cx, engine: self.context() });
        Metered { value, steps: cx.steps_used() }
    }
}

fn needs_input(model: &Model) -> bool {
    matches!(model.status, Status::Unknown(Reason::Unbound(_))) && model.facts.len() < ENOUGH_FACTS
}

#[salsa::tracked]
fn tried_facts<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Metered<Vec<Term>> {
    let view = definition.program(db).view(db);
    let model = view.model(definition.id(db));
    view.metered(STEPS, |runner| match needs_input(&model) {
        true => runner.facts(definition.predicate(db), &model.facts.atoms().collect::<Vec<_>>()),
        false => Vec::new(),
    })
}

#[salsa::tracked]
fn unconfirmed_fact<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Metered<Option<Example>> {
    let (program, predicate) = (definition.program(db), definition.predicate(db));
    let view = program.view(db);
    // Prolog's search with tables is the model's own.
    if predicate.tabled
        || is_test_predicate(&predicate.id)
        || !is_small(db, program)
        || predicate.clauses.iter().all(Clause::is_fact)
    {
        return Metered { value: None, steps: 0 };
    }
    let model = view.model_to_show(&predicate.id);
    let facts: Vec<_> = model.facts.atoms().take(MOST_CONFIRMED).collect();
    let was_tried = !view.tried_facts(definition).value.is_empty();
    view.metered(STEPS, |runner| runner.unconfirmed(predicate, &facts, was_tried))
}

/// Each run compiles the clauses that it reaches, which a large table of facts makes slow.
#[salsa::tracked(returns(copy))]
fn is_small(db: &dyn Db, program: Program) -> bool {
    let mut clauses = 0;
    program.view(db).definitions().iter().all(|it| {
        clauses += it.predicate(db).clauses.len();
        clauses <= MAX_CLAUSES
    })
}

#[salsa::tracked]
fn examples<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Metered<Vec<Example>> {
    let (program, id) = (definition.program(db), definition.id(db));
    let mut shared_steps = 0;
    let from_callers = || {
        let calls = |&caller: &Definition<'db>| {
            let calls = calls_of_caller(db, caller).get(id)?.iter();
            Some(calls.map(|call| (caller.id(db).clone(), call.clone())).collect())
        };
        callers(db, definition).iter().find_map(calls).unwrap_or_default()
    };
    let own = || {
        let found = generated(db, definition);
        shared_steps = found.steps;
        &found.value
    };
    let found = program.view(db).metered(STEPS, |runner| {
        runner.examples(definition.predicate(db), observed(db, definition), from_callers, own)
    });
    Metered { steps: found.steps + shared_steps, ..found }
}

#[salsa::tracked]
fn unsteadfast<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Metered<Vec<Unsteadfast>> {
    let (view, generated) = (definition.program(db).view(db), generated(db, definition));
    let found =
        view.metered(STEPS, |it| it.unsteadfast(definition.predicate(db), &generated.value));
    Metered { steps: found.steps + generated.steps, ..found }
}

#[salsa::tracked]
fn generated<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Metered<Generated> {
    definition.program(db).view(db).metered(STEPS, |it| it.generate(definition.predicate(db)))
}

/// The calls of one predicate that the program's queries and tests make.
#[salsa::tracked(returns(deref))]
fn observed<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Vec<Query> {
    let program = definition.program(db);
    let programs = [program].into_iter().chain(suites(db, program).iter().copied());
    let calls = programs.filter_map(|it| calls_of_queries(db, it).get(definition.id(db)));
    calls.flatten().take(MAX_OBSERVED).cloned().collect()
}

/// The programs of the `.plt` files that test its files.
#[salsa::tracked(returns(deref))]
fn suites(db: &dyn Db, program: Program) -> Vec<Program> {
    let files = program.view(db).files().iter().take(MAX_TESTED_FILES);
    let suites = files.flat_map(|file| file.suites(db)).map(|suite| programs_of(db, suite)[0]);
    suites.filter(|&it| it != program).take(MAX_SUITES).collect()
}

#[salsa::tracked]
fn calls_of_queries(db: &dyn Db, program: Program) -> Calls {
    program.view(db).metered(STEPS_FOR_QUERIES, |it| it.calls_of(queries(db, program))).value
}

/// Past this, an edit that leaves the queries as they were runs none of them again.
#[salsa::tracked(returns(deref))]
fn queries(db: &dyn Db, program: Program) -> Vec<Query> {
    let view = program.view(db);
    let written =
        view.files().iter().flat_map(|&file| view.queries(file)).map(|it| it.written.query.clone());
    let tests = view.all_tests().iter().map(|test| match test.options() {
        // A condition only holds the test off.
        Some(options) if options.cases == Term::TRUE && options.setup == Term::TRUE => {
            test.body.clone()
        }
        _ => test.query(),
    });
    written.chain(tests).collect::<FxIndexSet<_>>().into_iter().collect()
}

#[salsa::tracked]
fn calls_of_caller<'db>(db: &'db dyn Db, caller: Definition<'db>) -> Calls {
    let calls = generated(db, caller).value.best_calls();
    caller.program(db).view(db).metered(STEPS, |runner| runner.calls_of(calls)).value
}

/// Some predicates that lead to this one, the outermost first. Those know what to pass as an
/// accumulator, and helpers on the way may not.
#[salsa::tracked(returns(deref))]
fn callers<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Vec<Definition<'db>> {
    let view = definition.program(db).view(db);
    let (graph, definitions) = (view.dependency_graph(), view.definitions());
    let mut chain = Vec::from_iter(graph.nodes.get_index_of(definition.id(db)));
    while let Some(&last) = chain.last().filter(|_| chain.len() <= MAX_LEVELS) {
        let calling = graph.edges.iter().filter(|it| it.to == last && !chain.contains(&it.from));
        let is_test = |node: usize| is_test_predicate(graph.predicate(node));
        let Some(edge) =
            calling.filter(|it| !is_test(it.from)).min_by_key(|it| graph.is_on_cycle(it))
        else {
            break;
        };
        chain.push(edge.from);
    }
    chain
        .iter()
        .skip(1)
        .rev()
        .filter_map(|&node| definitions.get(node).copied())
        .take(MAX_CALLERS)
        .collect()
}
