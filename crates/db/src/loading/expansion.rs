//! What `term_expansion` and `goal_expansion` may touch. Their clauses are never run.

use herbrand_engine::prolog::Footprint;
use herbrand_logic::{
    Agent, Clause, Gap, Goal, PredicateId, Program as _, Term, listed, names, strip_module,
};

use super::{Event, Step, doubts, steps};
use crate::{
    Db, Program, ProgramView,
    link::{expanded_heads, may_expand},
};

#[salsa::tracked(returns(deref))]
pub(super) fn of_written_hooks(db: &dyn Db, program: Program) -> Vec<Event> {
    let written = program.view(db).as_written();
    let hooks =
        ["term_expansion", "goal_expansion"].into_iter().flat_map(|it| written.namesakes(it));
    let mut events = Vec::new();
    for predicate in hooks.filter_map(|id| Some(written.definition(id)?.predicate(db))) {
        // A clause that we cannot see may rewrite anything into anything.
        let unseen = predicate.has_unsupported_clauses.then(|| {
            Clause::new(
                predicate.id.open_goal(),
                Term::TRUE,
                vec!["_".into(); predicate.id.arity as usize],
            )
        });
        events.extend(of_hook(written, &predicate.id, predicate.clauses.iter().chain(&unseen)));
    }
    events
}

/// The gaps that these clauses leave, if they are those of a hook.
pub(super) fn of_hook<'a>(
    written: ProgramView<'_>,
    id: &PredicateId,
    clauses: impl Iterator<Item = &'a Clause>,
) -> Vec<Event> {
    let Some(agent) = agent_of(id) else { return Vec::new() };
    let mut events = Vec::new();
    for clause in clauses {
        let args = clause.head().args();
        let (input, output) = (strip_module(&args[0]).1, &args[args.len() / 2]);
        let rewritten = match agent {
            Agent::TermExpansion => sources(written, input),
            _ => callees(written, id, input),
        };
        // The hook runs, and what it gives may be run too. Both are made of the terms that it sees.
        let mut footprint = Footprint::of(&written, &id.module, clause.body());
        let heads = heads(output).filter(|_| agent == Agent::TermExpansion);
        if heads.is_none() {
            let read = rewritten.iter().map(|id| (id.module.clone(), id.open_goal()));
            let directives =
                steps(written.db, written.program).iter().filter(|it| matches(input, it));
            let directives = directives.map(|it| (it.query.module.clone(), it.query.goal.clone()));
            let built = Term::compound("call", [Term::var(0), clause.head().clone()]);
            footprint.add(&written, read.chain(directives).chain([(id.module.clone(), built)]));
        }
        events.extend(doubts(written, &written, &footprint, agent));
        events.extend(rewritten.into_iter().map(|id| Event::Gap(id, Gap::Changes(agent))));
        if agent == Agent::TermExpansion {
            let may_gain = |id: &PredicateId| match &heads {
                Some(heads) => heads.iter().any(|head| may_expand(head, id)),
                None => footprint.spells_names || footprint.names.contains(&id.name),
            };
            let gaining = ordinary(written).filter(may_gain);
            events.extend(gaining.map(|id| Event::Gap(id, Gap::Additions(agent))));
            events.push(Event::UnknownDefinitions(agent));
        }
    }
    events
}

/// Whether a written clause of `term_expansion` may match the directive of a step.
pub(super) fn may_rewrite(written: ProgramView<'_>, step: &Step) -> bool {
    expanded_heads(written.db, written.program).iter().any(|input| matches(input, step))
}

fn matches(input: &Term, step: &Step) -> bool {
    match input.shape() {
        Some((":-" | "?-", [goal])) => {
            goal.name().is_none_or(|name| Some(name) == step.query.goal.name())
        }
        Some(_) => false,
        None => true,
    }
}

fn agent_of(id: &PredicateId) -> Option<Agent> {
    match (id.name.as_str(), id.arity) {
        ("term_expansion", 2 | 4) => Some(Agent::TermExpansion),
        ("goal_expansion", 2 | 4) => Some(Agent::GoalExpansion),
        _ => None,
    }
}

/// The predicates that are not hooks.
fn ordinary(written: ProgramView<'_>) -> impl Iterator<Item = PredicateId> {
    written.predicates().into_iter().filter(|id| agent_of(id).is_none())
}

/// The predicates whose clauses may match the first argument of `term_expansion`.
fn sources(written: ProgramView<'_>, input: &Term) -> Vec<PredicateId> {
    let head = head_of(input);
    ordinary(written).filter(|id| may_expand(head, id)).collect()
}

/// The predicates whose calls may match the first argument of `goal_expansion`. A gap in the callee,
/// even a built-in, reaches every clause and query that calls it.
fn callees(written: ProgramView<'_>, hook: &PredicateId, input: &Term) -> Vec<PredicateId> {
    let has_rules = |id: &PredicateId| {
        let definition = written.definition(id);
        definition.is_some_and(|it| !it.predicate(written.db).clauses.iter().all(Clause::is_fact))
    };
    let module = if hook.module == "system" { &names::USER } else { &hook.module };
    match (Goal::of(input), PredicateId::of(module, input)) {
        (Goal::Call(_), Some(call)) => {
            let own = written.namesakes(&call.name).filter(|id| id.arity == call.arity).cloned();
            own.chain(written.definition(&call).is_none().then(|| call.clone())).collect()
        }
        _ => ordinary(written).filter(has_rules).collect(),
    }
}

/// The heads of the clauses that `term_expansion` gives, if its second argument shows them all.
fn heads(output: &Term) -> Option<Vec<&Term>> {
    let heads: Vec<_> = listed(output).into_iter().map(head_of).collect();
    let is_plain = |head: &&Term| {
        head.is_callable() && !matches!(head.shape(), Some((":-" | "?-", [_]) | (":", [_, _])))
    };
    heads.iter().all(is_plain).then_some(heads)
}

/// A grammar rule stays whole, as its head lacks two arguments.
fn head_of(clause: &Term) -> &Term {
    let clause = strip_module(clause).1;
    match clause.shape() {
        Some((":-" | "=>", [head, _])) => strip_module(head).1,
        _ => clause,
    }
}
