//! Answers a query by either strategy.

mod over_models;

use herbrand_catalog::Meaning;
use herbrand_hir::{Body, Effects, Goal, Reach, Summary, defined};
use herbrand_logic::{Clause, GoalRef, Predicate, PredicateId, Query};

use crate::{
    Answer, Answers, Caveats, Context, Ending, Limit, Reason, Strategy,
    component::Uncut,
    model::{KEPT_OF_UNFINISHED, MANY_FACTS},
    prolog,
    tabling::{Materialized, SearchInput, Solutions, TabledSearch},
};

/// Most loops of Prolog's search are proved within so many steps.
const STEPS_TO_SEE_A_LOOP: u64 = 50_000;

/// With no strategy given, it is `logic` where the goal has a model, else `prolog`. But a goal that
/// collects solutions or posts integer constraints is taken to be written for Prolog, if Prolog's
/// search for it ends.
pub fn solve(context: Context<'_>, query: &Query, strategy: Option<Strategy>) -> Answers {
    if strategy == Some(Strategy::Prolog) {
        return prolog::solve(context, query);
    }
    let mut summary = Summary::of([Body::of_query(context.program, query).root()]);
    // The query is not recursive, so what it builds itself cannot make it endless.
    summary.effects -= Effects::BUILDS_TERMS;
    let reach = Reach::of(context.program, &summary);
    let by_logic = || {
        let context = Context { models: &Uncut(context.models), ..context };
        solve_by_logic(context, query, &summary, &reach)
    };
    if strategy.is_some() {
        return by_logic();
    }
    if reach.effects.intersects(Effects::COLLECTS | Effects::CONSTRAINS) && reach.no_model.is_none()
    {
        return by_prolog_if_it_ends(context, query, by_logic);
    }
    let answers = by_logic();
    let has_no_model = match &answers.ending {
        Ending::Refused(_) => true,
        Ending::Partial(Reason::Unbound(culprit)) => inspects_variables(context, query, culprit),
        _ => false,
    };
    if has_no_model {
        prolog::solve(context, query)
    } else if answers.caveats.contains(Caveats::COLLECTED) {
        // Only a goal that was built at run time has shown this.
        unless_unfinished(prolog::solve(context, query), || answers)
    } else {
        answers
    }
}

/// As [`unless_unfinished`], sparing Prolog's search where its outcome is known.
fn by_prolog_if_it_ends(
    context: Context<'_>,
    query: &Query,
    by_logic: impl Fn() -> Answers,
) -> Answers {
    let glance = Context { budget: context.budget.at_most(STEPS_TO_SEE_A_LOOP), ..context };
    let (cycle, steps) = prolog::find_cycle(glance, query);
    let is_long = steps >= glance.budget.steps;
    let strategy = match cycle {
        Some(_) => Strategy::Logic,
        None if is_long && over_models::is_same_in_prolog(context, query) => Strategy::Prolog,
        None => return unless_unfinished(prolog::solve(context, query), by_logic),
    };
    match by_logic() {
        logic if logic.ending == Ending::Complete => Answers { strategy, ..logic },
        logic => unless_unfinished(prolog::solve(context, query), || logic),
    }
}

/// Prolog's answers, unless its search did not end and the model has them all.
fn unless_unfinished(prolog: Answers, by_logic: impl FnOnce() -> Answers) -> Answers {
    let is_unfinished = prolog.ending.is_endless()
        || matches!(
            prolog.ending,
            Ending::Partial(Reason::Limit(Limit::Steps(_) | Limit::Memory(_)))
        );
    if !is_unfinished {
        return prolog;
    }
    let logic = by_logic();
    let steps = prolog.steps.saturating_add(logic.steps);
    let is_better =
        logic.ending == Ending::Complete || prolog.answers.is_empty() && !logic.answers.is_empty();
    Answers { steps, ..if is_better { logic } else { prolog } }
}

fn solve_by_logic(
    context: Context<'_>,
    query: &Query,
    summary: &Summary,
    reach: &Reach,
) -> Answers {
    let effects = reach.effects;
    let solutions = match &reach.no_model {
        Some(reason) => Solutions::none(Ending::Refused(reason.clone().into())),
        None => search(context, query, effects, &Vec::from_iter(summary.callees())),
    };
    Answers {
        strategy: Strategy::Logic,
        answers: solutions.answers,
        undefined: solutions.undefined,
        output: String::new(),
        raised_by: None,
        ending: solutions.ending,
        caveats: solutions.caveats | effects.into(),
        steps: solutions.steps,
    }
}

/// Starts from the goal, which touches only what it needs, and turns to whole models if that fails.
fn search(
    context: Context<'_>,
    query: &Query,
    effects: Effects,
    called: &[&PredicateId],
) -> Solutions {
    let budget = context.budget;
    let is_finite = !effects.intersects(Effects::BUILDS_TERMS | Effects::MAY_BE_INFINITE);
    let complete = |id: &PredicateId| {
        Some(context.models.model(id)).filter(|model| model.status.is_complete())
    };
    let attempt = |materialized: Materialized<'_>, steps| {
        read_off(context, query, materialized).unwrap_or_else(|| {
            TabledSearch::new(SearchInput { context, materialized, effects, is_finite })
                .query(query, steps)
        })
    };

    let wants_all = is_finite && budget.results == usize::MAX;
    let worth_listing = |predicate: &Predicate, is_open: bool| {
        let clauses = &predicate.clauses;
        let is_table = clauses.len() >= MANY_FACTS && clauses.iter().all(Clause::is_ground_fact);
        let has_rules = || !clauses.iter().all(Clause::is_fact);
        (is_table || is_open && wants_all && has_rules()).then(|| complete(&predicate.id))?
    };
    let overflowing = |predicate: &Predicate, _| {
        Some(context.models.model(&predicate.id)).filter(|model| model.has_filled_memory())
    };
    if wants_all && let Some(solutions) = read_off(context, query, &overflowing) {
        return solutions;
    }
    let input = SearchInput { context, materialized: &worth_listing, effects, is_finite };
    if wants_all && let Some(solutions) = over_models::solve(input, query) {
        return solutions;
    }
    let first = attempt(&worth_listing, budget.steps);
    let Ending::Partial(Reason::Limit(Limit::Steps(_) | Limit::Memory(_) | Limit::TermSize)) =
        first.ending
    else {
        return first;
    };
    let is_free = is_finite && budget.finite_is_free;
    let has_models = || !called.is_empty() && called.iter().all(|id| complete(id).is_some());
    if !is_free && !has_models() {
        return first;
    }
    let steps = if is_free { u64::MAX } else { budget.steps / 4 };
    let second = attempt(&|predicate, _| complete(&predicate.id), steps);
    let steps = first.steps + second.steps;
    let is_better = match second.ending {
        Ending::Partial(Reason::Limit(Limit::Steps(_))) | Ending::Refused(_) => false,
        Ending::Complete => true,
        _ => second.answers.len() >= first.answers.len(),
    };
    Solutions { steps, ..if is_better { second } else { first } }
}

/// The answers of a query that only asks for a relation which is at hand, as `path(X, Y)` does.
fn read_off(
    context: Context<'_>,
    query: &Query,
    materialized: Materialized<'_>,
) -> Option<Solutions> {
    let id = PredicateId::of(&query.module, &query.goal)?;
    if query.goal != id.open_goal()
        || query.shown_variables().count() != query.variables.len()
        || query.variables.len() != id.arity as usize
    {
        return None;
    }
    let model = materialized(&*defined(context.program, &id)?, true)?;
    let (count, wanted) = (model.facts.len(), context.budget.results);
    let (ending, most) = match model.status.reason() {
        Some(reason) => (Ending::Partial(reason.clone()), KEPT_OF_UNFINISHED),
        None if count > wanted => (Ending::Partial(Reason::Limit(Limit::Results(wanted))), wanted),
        None => (Ending::Complete, count),
    };
    let rows = (0..count.min(most))
        .map(|fact| Answer::outright(model.facts.arguments(fact).cloned().collect()));
    let undefined =
        model.undefined.iter().map(|atom| Answer::outright(atom.args().to_vec())).collect();
    let (steps, caveats) = (count.min(most) as u64, model.caveats);
    Some(Solutions {
        answers: rows.collect(),
        undefined,
        caveats,
        steps,
        ..Solutions::none(ending)
    })
}

/// Whether a goal that was left with an unbound variable is one that Prolog would run all the
/// same, as it does `X == Y`, `atom(X)` and `memberchk(K-V, Pairs)`. Used so, it is impure.
fn inspects_variables(context: Context<'_>, query: &Query, culprit: &GoalRef) -> bool {
    let module = culprit.clause.as_ref().map_or(&query.module, |it| &it.predicate.module);
    let inspects = |goal: Goal<'_>| {
        let is_function = goal.builtin().is_some_and(|it| it.meaning == Meaning::Function);
        is_function || matches!(goal.builtin_name(), "==" | "\\==")
    };
    Body::of_goal(context.program, module, &culprit.goal, 0).goals().any(inspects)
}
