//! Why an atom holds, or why it does not.

mod attempts;
mod proof;

use std::{cmp::Reverse, sync::Arc};

use herbrand_engine::{Context, Limit, Reason};
use herbrand_hir::{Body, Effects, Reach, Semantics, defined};
use herbrand_logic::{Clause, ClauseRef, Predicate, PredicateId, Query, Term};

pub use self::{
    attempts::{Attempt, Blockage, Failure},
    proof::{Basis, Proof, ProofNode},
};
use crate::{
    search::{Aim, AnswerId, ProofSearch, TableId, Target},
    solver::{MeteredSolver, Truth},
};

#[derive(Debug, Clone)]
pub struct Why {
    pub truth: Truth,
    /// A proof of the goal, or of an instance if the goal has variables.
    pub proof: Option<Proof>,
    /// Unless it holds: the goal's own failure, and then those that it leads to, level by level.
    pub failures: Vec<Failure>,
    /// What cut short the search for a proof or for the furthest attempts.
    pub stopped: Option<Limit>,
    /// Its predicate has no clauses at all.
    pub is_undefined_predicate: bool,
}

impl Why {
    fn unexplained(truth: Truth) -> Why {
        Why {
            truth,
            proof: None,
            failures: Vec::new(),
            stopped: None,
            is_undefined_predicate: false,
        }
    }

    /// How far each clause gets whose head unifies with the goal.
    pub fn attempts(&self) -> &[Attempt] {
        self.failures.first().map_or(&[], |failure| &failure.attempts)
    }

    /// The attempts whose blocked goals lead no further, the deepest first. A goal that only needs
    /// itself is a cause where there is no other.
    pub fn causes(&self) -> Vec<&Attempt> {
        let ending_in = |is_wanted: fn(&Blockage) -> bool| {
            let mut failures = Vec::from_iter(&self.failures);
            failures.sort_by_key(|failure| Reverse(failure.depth));
            let attempts = failures.into_iter().flat_map(|failure| &failure.attempts);
            let blocked = attempts.filter(|attempt| attempt.truth != Truth::True);
            blocked.filter(|attempt| is_wanted(&attempt.blockage)).collect::<Vec<_>>()
        };
        let causes = ending_in(|it| {
            !matches!(it, Blockage::Failure(_) | Blockage::Repeated | Blockage::Circular)
        });
        if causes.is_empty() {
            return ending_in(|it| matches!(it, Blockage::Repeated | Blockage::Circular));
        }
        causes
    }
}

/// Explains an atom, or any other goal that has a model.
pub fn why(context: Context<'_>, query: &Query) -> Why {
    let reach = Reach::of_query(context.program, query);
    if let Some(reason) = reach.no_model {
        return Why::unexplained(Truth::Unknown(reason.into()));
    }
    let Some((predicate, goal)) = root_call(context.program, query) else {
        return Why { is_undefined_predicate: true, ..Why::unexplained(Truth::False) };
    };
    let mut search = new_search(context, Aim::Proof, reach.effects);
    let root = search.solver.admit(&goal).and_then(|()| search.add_root(&predicate, &goal));
    let found = root.and_then(|root| lowest_answer(&mut search, root));
    // Each later phase has a budget of its own, so that a long search still gets its explanation.
    search.solver = MeteredSolver::new(context);
    if let Ok(Some((answer, is_lowest))) = found {
        return match proof::build(&mut search, answer, is_lowest, &query.goal) {
            Ok(proof) => Why { proof: Some(proof), ..Why::unexplained(Truth::True) },
            Err(limit) => Why { stopped: Some(limit), ..Why::unexplained(Truth::True) },
        };
    }
    let truth = match search.solver.witness(&query.module, &query.goal, u64::MAX) {
        Ok(reply) => reply.truth(),
        Err(limit) => Truth::Unknown(Reason::Limit(limit)),
    };
    // The goals that blocked a search which was cut short are likely to use up any budget too.
    let steps = context.budget.steps / if found.is_err() { 8 } else { 1 };
    search.solver = MeteredSolver::with_steps(context, steps);
    let failures = match root {
        Ok(root) if truth != Truth::True => {
            attempts::failures(&mut search, root, reach.effects, found.is_ok())
        }
        _ => Vec::new(),
    };
    Why { failures, stopped: found.err(), ..Why::unexplained(truth) }
}

/// A proof of a goal that has a model, and the steps that the search took.
pub(crate) fn lowest_proof(context: Context<'_>, query: &Query) -> (Option<Proof>, u64) {
    let effects = Reach::of_query(context.program, query).effects;
    let mut search = new_search(context, Aim::Proof, effects);
    let proof = root_call(context.program, query).and_then(|(predicate, goal)| {
        let root = search.add_root(&predicate, &goal).ok()?;
        let (answer, is_lowest) = lowest_answer(&mut search, root).ok()??;
        proof::build(&mut search, answer, is_lowest, &query.goal).ok()
    });
    (proof, search.solver.meter.used())
}

pub(crate) fn new_search(context: Context<'_>, aim: Aim, effects: Effects) -> ProofSearch<'_> {
    ProofSearch::new(MeteredSolver::new(context), aim, effects.contains(Effects::CONVERTS_TEXT))
}

/// The call from which a search for a goal starts. `None` if its predicate is not defined.
pub(crate) fn root_call(program: &dyn Semantics, query: &Query) -> Option<(Arc<Predicate>, Term)> {
    let body = Body::of_query(program, query);
    match body.root().conjuncts().collect::<Vec<_>>()[..] {
        [only] if let Target::Defined(predicate) = Target::of(only) => {
            Some((predicate, only.term.clone()))
        }
        [only] if let Target::Undefined = Target::of(only) => None,
        _ => Some(as_clause(query, &body)),
    }
}

/// `None` for a fact.
pub(crate) fn lowered_body(program: &dyn Semantics, clause: &ClauseRef) -> Option<Arc<Body>> {
    program.lowered(&defined(program, &clause.predicate)?).body(clause.index as usize).cloned()
}

/// The name of the clause that stands for a goal which is no single atom.
const QUERY: &str = "?-";

fn as_clause(query: &Query, body: &Body) -> (Arc<Predicate>, Term) {
    let local = body.quantified_variables();
    let variables = query.goal.variables().into_iter().filter(|var| !local.contains(var));
    let head = Term::apply(QUERY, variables.map(Term::Var));
    let id = PredicateId::new(query.module.clone(), QUERY, head.args().len());
    let clause = Clause::new(head.clone(), query.goal.clone(), query.variables.clone());
    (Arc::new(Predicate { clauses: vec![clause], ..Predicate::new(id) }), head)
}

/// The first answer without conditions, and whether no answer with conditions was lower.
fn lowest_answer(
    search: &mut ProofSearch<'_>,
    root: TableId,
) -> Result<Option<(AnswerId, bool)>, Limit> {
    let mut lowest = u32::MAX;
    while let Some(id) = search.next()? {
        let answer = search.answer(id);
        if answer.item.table == root {
            lowest = lowest.min(answer.stage());
            if answer.conditions.is_empty() {
                return Ok(Some((id, answer.stage() == lowest)));
            }
        }
    }
    Ok(None)
}
