//! Queries that need a large relation whole, and are best run as one more rule over the models.

use std::{cell::RefCell, sync::Arc};

use herbrand_hir::{
    Body, DependencyGraph, Effects, Goal, GoalKind, Reach, Reduction, Summary, defined,
};
use herbrand_logic::{Clause, Query, Term};
use rustc_hash::FxHashSet;

use crate::{
    Answer, Context, Ending, Meter,
    bottom_up::{self, TopDown},
    model::MANY_FACTS,
    tabling::{SearchInput, Solutions, TabledSearch},
};

/// Answers a query over finite relations, if a search would start by listing a large one.
pub(super) fn solve(input: SearchInput<'_>, query: &Query) -> Option<Solutions> {
    let context = input.context;
    let body = Arc::new(Body::of_query(context.program, query));
    let first = first_call(body.root())?;
    let predicate =
        first.predicate().filter(|_| first.args().iter().all(|it| it.as_var().is_some()))?;
    let is_plain = body.goals().count() == 1 && query.goal == predicate.id.open_goal();
    let below = DependencyGraph::below(context.program, [predicate.id.clone()], |_| true);
    // Another relation may be far larger than the part of it that the query asks for.
    let is_at_hand = |goal: Goal<'_>| {
        goal.predicate().is_none_or(|it| {
            below.nodes.contains_key(&it.id) || it.clauses.iter().all(Clause::is_fact)
        })
    };
    if is_plain
        || !body.goals().all(is_at_hand)
        || context.models.model(&predicate.id).facts.len() < MANY_FACTS
    {
        return None;
    }
    let width = query.goal.variable_bound().max(query.variables.len() as u32);
    let bindable = body.bindable_variables();
    let columns: Vec<_> =
        query.goal.variables().into_iter().filter(|it| bindable.contains(it)).collect();
    let head = Term::apply("query", columns.iter().map(|&var| Term::Var(var)));
    let search = RefCell::new(TabledSearch::new(input));
    let solve = |query: &Query, steps| search.borrow_mut().all_answers(query, steps);
    let steps = if context.budget.finite_is_free { u64::MAX } else { context.budget.steps };
    let mut meter = Meter::new(steps, context.observer);
    let top_down = TopDown { solve: &solve, least_facts: 0 };
    let derived = bottom_up::evaluate_query(context, head, &body, top_down, &mut meter)?;
    let rows = derived.relations.first().filter(|_| derived.stopped.is_none())?;

    let answers = (0..rows.len()).map(|row| {
        let mut values = vec![None; width as usize];
        columns
            .iter()
            .zip(rows.arguments(row))
            .for_each(|(var, it)| values[var.index()] = Some(it.clone()));
        let mut unbound = 0..;
        let value = |it: Option<Term>| it.unwrap_or_else(|| Term::var(unbound.next().unwrap_or(0)));
        values.into_iter().map(value).collect::<Vec<_>>()
    });
    // Answers that differ only in hidden variables are one.
    let shown: Vec<_> = query.shown_variables().map(|(number, _)| number).collect();
    let (hides, mut seen) =
        (columns.iter().any(|it| !shown.contains(&it.index())), FxHashSet::default());
    let is_new = |values: &Vec<Term>| {
        !hides || seen.insert(Vec::from_iter(shown.iter().map(|&it| values[it].clone())))
    };
    let read =
        Summary::of([body.root()]).callees().map(|id| context.models.model(id).caveats).collect();
    Some(Solutions {
        answers: answers.filter(is_new).map(Answer::outright).collect(),
        caveats: derived.caveats | read,
        steps: meter.used(),
        ..Solutions::none(Ending::Complete)
    })
}

/// Whether the query is one aggregate over a tabled Datalog relation. Prolog's search for such a
/// relation ends, raises no error, and gives each fact once.
pub(super) fn is_same_in_prolog(context: Context<'_>, query: &Query) -> bool {
    let (program, body) = (context.program, Body::of_query(context.program, query));
    let Some(aggregate) = body.root().aggregate().filter(|it| it.groups.is_empty()) else {
        return false;
    };
    let call = body.root().part(0);
    let Some(predicate) = call.predicate().filter(|it| it.tabled) else { return false };
    let effects = Reach::of(program, &Summary::of([call])).effects;
    let graph = DependencyGraph::below(program, [predicate.id.clone()], |_| true);
    let is_tabled = |node| defined(program, graph.predicate(node)).is_some_and(|it| it.tabled);
    matches!(aggregate.reduction, Reduction::Count | Reduction::Set(_))
        && effects.is_definite()
        && !effects.contains(Effects::BUILDS_TERMS)
        && graph.edges.iter().all(|edge| !graph.is_on_cycle(edge) || is_tabled(edge.to))
}

/// The call that a search runs first, unless a built-in comes before it.
fn first_call(mut goal: Goal<'_>) -> Option<Goal<'_>> {
    loop {
        goal = goal.conjuncts().next()?;
        if goal.kind == GoalKind::Call {
            return Some(goal);
        }
        goal.aggregate().filter(|it| it.inputs.is_empty())?;
        goal = goal.part(0);
    }
}
