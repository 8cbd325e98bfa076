//! Proves that Prolog's search for all answers to some query never ends.
//!
//! There are two methods. `lifting` finds an endless branch of the SLD tree, and `exhaustive` shows
//! that the search cannot stop short of it. `recurrent` follows Prolog step by step, so it copes
//! with cuts and arithmetic, but finds only loops in which the call that repeats gives no answer.

mod exhaustive;
mod lifting;
mod range;
mod recurrent;
mod slice;
mod witness;

use std::sync::Arc;

use herbrand_engine::{self as engine, Answers, Budget, Model, Models, Unobserved};
use herbrand_hir::{Body, Goal, Semantics};
use herbrand_logic::{PredicateId, Query, Term};

pub use self::slice::Slice;
use self::witness::Inputs;
use crate::{Context, Instantiation, Queries, callee::Definitions};

/// The steps for one run of a guessed query.
const STEPS_PER_GUESS: u64 = 30_000;

/// A query on which Prolog's search for all answers never ends.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Loop {
    pub witness: Query,
    /// A part of the program in which it still does not.
    pub slice: Slice,
    /// It is proved to give no answer at all.
    pub is_silent: bool,
    /// Some number moves on for ever.
    pub counts: bool,
}

/// Looks for a loop among the queries, with about `steps` for each method and for the slice.
pub(crate) fn prove(
    definitions: &Definitions<'_>,
    queries: &Queries,
    cx: &Context<'_>,
    steps: u64,
) -> Option<Loop> {
    let prover = Search { definitions, queries, cx, steps };
    // Of one query, the loop to show is the one that Prolog runs into.
    match queries.inputs.contains(&Instantiation::Ground) {
        true => prover.by_lifting().or_else(|| prover.by_running()),
        false => prover.by_running().or_else(|| prover.by_lifting()),
    }
}

/// Whether one query is seen to end, in a run that depends on nothing but the program.
pub(crate) fn is_seen_to_end(
    definitions: &Definitions<'_>,
    query: &Query,
    cx: &Context<'_>,
    steps: u64,
) -> bool {
    let body = Body::of_query(definitions.program, query);
    let outcome = recurrent::run(definitions, &body, None, steps, &cx.with_steps(steps));
    matches!(outcome, recurrent::Outcome::Ends)
}

struct Search<'a, 'c> {
    definitions: &'a Definitions<'a>,
    queries: &'a Queries,
    cx: &'a Context<'c>,
    steps: u64,
}

impl Search<'_, '_> {
    fn by_lifting(&self) -> Option<Loop> {
        let (body, cx) = (self.body(&self.queries.query), &self.cx.with_steps(self.steps));
        exhaustive::prove(self.definitions, &body, cx)?;
        let inputs = Inputs::new(&body, &self.queries.inputs);
        let (values, slice) = lifting::prove(self.definitions, &body, &inputs, None, cx)?;
        let witness = self.instance(&values);
        let (body, free) = (self.body(&witness), Queries::only(witness.clone()).inputs);
        let (inputs, mut left) = (Inputs::new(&body, &free), self.steps);
        let slice = slice.minimised(|trial| {
            let cx = &self.cx.with_steps(left.min(self.steps / 8));
            let proof = lifting::prove(self.definitions, &body, &inputs, Some(trial), cx);
            left = left.saturating_sub(cx.steps_used());
            Some(proof?.1)
        });
        Some(Loop { witness, slice, is_silent: false, counts: false })
    }

    fn by_running(&self) -> Option<Loop> {
        let guesses = Inputs::new(&self.body(&self.queries.query), &self.queries.inputs).guesses();
        let steps = if guesses.len() == 1 { self.steps } else { STEPS_PER_GUESS };
        let cx = &self.cx.with_steps(self.steps);
        guesses.iter().find_map(|values| {
            let witness = self.instance(values.args());
            let body = self.body(&witness);
            let proof = recurrent::run(self.definitions, &body, None, steps, cx).proof()?;
            let cx = &self.cx.with_steps(self.steps);
            let slice = proof.slice.minimised(|trial| {
                let trial = Some(trial).filter(|_| !proof.has_pruned);
                let smaller = recurrent::run(self.definitions, &body, Some(trial?), steps / 2, cx);
                Some(smaller.proof().filter(|it| !it.has_pruned)?.slice)
            });
            Some(Loop { witness, slice, is_silent: proof.is_silent, counts: proof.counts })
        })
    }

    /// The query with these values for its inputs.
    fn instance(&self, values: &[Term]) -> Query {
        let Queries { query, inputs } = self.queries;
        let goal = query.goal.substitute(&mut |var| match inputs[var.index()] {
            Instantiation::Ground => values[var.index()].clone(),
            Instantiation::Free | Instantiation::Any => Term::Var(var),
        });
        let name = |at: usize| query.variables.get(at).cloned().unwrap_or("_".into());
        let variables = goal.variables().iter().map(|var| name(var.index())).collect();
        Query { module: query.module.clone(), goal: goal.canonical(), variables }
    }

    fn body(&self, query: &Query) -> Body {
        Body::of_query(self.definitions.program, query)
    }
}

/// Whether a goal always succeeds once, and binds nothing.
fn only_writes(goal: Goal<'_>) -> bool {
    let call = (goal.builtin_name(), goal.args().len());
    matches!(call, ("write" | "writeln" | "writeq" | "write_canonical", 1) | ("nl", 0))
}

/// Runs a query in the Prolog engine, for too few steps to need cancelling.
pub(crate) fn run(program: &dyn Semantics, query: &Query, steps: u64) -> Answers {
    struct NoModels;

    impl Models for NoModels {
        fn model(&self, _: &PredicateId) -> Arc<Model> {
            Arc::new(Model::unlisted())
        }
    }

    let budget = Budget { steps, ..Budget::DEFAULT };
    let context = engine::Context { program, models: &NoModels, budget, observer: &Unobserved };
    engine::prolog::solve(context, query)
}
