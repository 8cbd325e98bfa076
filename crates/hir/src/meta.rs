//! Infers which arguments of the program's own predicates are goals, where nothing declares it.
//!
//! `twice(G) :- G, G.` calls its argument, and so does whatever passes an argument on to it.

use std::sync::Arc;

use herbrand_logic::{
    Clause, FxIndexSet, MetaArgument, Predicate, PredicateId, Term, strip_module,
};

use crate::{Body, Goal, GoalKind, Semantics, defined};

/// An argument is followed through at most this many others.
const MAX_FOLLOWED: usize = 32;

/// What the clauses of a predicate do with one of its arguments.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ArgumentUse {
    called: Option<Inferred>,
    /// The arguments of other predicates that it becomes, and whether under a negation.
    passed: FxIndexSet<(PredicateId, usize, bool)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Inferred {
    pub(crate) role: MetaArgument,
    /// It may run under a negation.
    pub(crate) is_negative: bool,
}

/// One for each argument.
pub fn argument_uses(program: &dyn Semantics, predicate: &Predicate) -> Arc<[ArgumentUse]> {
    let mut uses = vec![ArgumentUse::default(); predicate.id.arity as usize];
    for clause in predicate.clauses.iter().filter(|clause| !clause.is_fact()) {
        let body = Body::without_inference(program, &predicate.id.module, clause);
        for goal in body.goals() {
            let is_negative = goal.is_negative;
            if let Some((own, role)) = called_argument(clause, goal) {
                let called = uses[own].called.get_or_insert(Inferred { role, is_negative });
                called.is_negative |= is_negative;
            }
            let Some(callee) = goal.predicate() else { continue };
            for (index, arg) in goal.args().iter().enumerate().take(MAX_FOLLOWED) {
                if let Some(own) = position_in_head(clause, arg) {
                    uses[own].passed.insert((callee.id.clone(), index, is_negative));
                }
            }
        }
    }
    uses.into()
}

/// Whether a clause, whose body this is, runs one of its arguments as a goal. If no clause of a
/// program does, there is nothing to infer.
pub fn calls_argument(clause: &Clause, body: &Body) -> bool {
    body.goals().any(|goal| called_argument(clause, goal).is_some())
}

/// How the argument at `index` is run, if some clause may run it.
pub(crate) fn infer(
    program: &dyn Semantics,
    predicate: &Arc<Predicate>,
    index: usize,
) -> Option<Inferred> {
    let mut uses = program.argument_uses(predicate);
    uses.get(index)?;
    let mut reached = FxIndexSet::from_iter([(predicate.id.clone(), index, false)]);
    let mut found: Option<Inferred> = None;
    for next in 0..MAX_FOLLOWED {
        let Some((id, index, is_negated)) = reached.get_index(next).cloned() else { break };
        if next > 0 {
            let Some(callee) = defined(program, &id) else { continue };
            uses = program.argument_uses(&callee);
        }
        let Some(ArgumentUse { called, passed }) = uses.get(index) else { continue };
        if let Some(called) = called {
            found.get_or_insert(*called).is_negative |= is_negated || called.is_negative;
        }
        let passed = passed.iter().take(MAX_FOLLOWED).cloned();
        reached.extend(passed.map(|(id, index, negates)| (id, index, is_negated || negates)));
    }
    found
}

/// The position in the head of the argument that a goal runs, and how it runs it.
fn called_argument(clause: &Clause, goal: Goal<'_>) -> Option<(usize, MetaArgument)> {
    let (name, [closure, more @ ..]) = goal.term().shape()? else { return None };
    let role = match (goal.kind, name) {
        (GoalKind::Dynamic, "phrase") => MetaArgument::Grammar,
        (GoalKind::Dynamic, _) => MetaArgument::Closure(u8::try_from(more.len()).ok()?),
        _ => return None,
    };
    Some((position_in_head(clause, closure)?, role))
}

fn position_in_head(clause: &Clause, term: &Term) -> Option<usize> {
    term.as_var()?;
    strip_module(clause.head()).1.args().iter().position(|arg| arg == term)
}
