//! Why an atom holds, or why it does not.

mod attempts;
mod proof;

use std::sync::Arc;

use herbrand_engine::{Context, Limit, Reason};
use herbrand_hir::{Body, Effects, Reach};
use herbrand_logic::{Clause, Predicate, PredicateId, Query, Term};

pub use self::{
    attempts::Attempt,
    proof::{Basis, Proof, ProofNode},
};
use crate::{
    search::{Aim, AnswerId, ProofSearch, Target},
    solver::{MeteredSolver, Truth},
};

#[derive(Debug, Clone)]
pub struct Why {
    pub truth: Truth,
    /// A proof of the goal, or of an instance if the goal has variables.
    pub proof: Option<Proof>,
    /// Unless it holds: how far each clause whose head unifies with it gets.
    pub attempts: Vec<Attempt>,
    /// What cut short the search for a proof or for the furthest attempts.
    pub stopped: Option<Limit>,
    /// Its predicate has no clauses at all.
    pub is_undefined_predicate: bool,
}

/// Explains an atom, or any other goal that has a model.
pub fn why(context: Context<'_>, query: &Query) -> Why {
    let unexplained = |truth| Why {
        truth,
        proof: None,
        attempts: Vec::new(),
        stopped: None,
        is_undefined_predicate: false,
    };
    let reach = Reach::of_query(context.program, query);
    if let Some(reason) = reach.no_model {
        return unexplained(Truth::Unknown(reason.into()));
    }
    let mut search = ProofSearch::new(
        MeteredSolver::new(context),
        Aim::Proof,
        reach.effects.contains(Effects::CONVERTS_TEXT),
    );
    let body = Body::of_query(context.program, query);
    let (predicate, goal) = match body.root().conjuncts().collect::<Vec<_>>()[..] {
        [only] if let Target::Defined(predicate) = Target::of(only) => {
            (predicate, only.term.clone())
        }
        [only] if let Target::Undefined = Target::of(only) => {
            return Why { is_undefined_predicate: true, ..unexplained(Truth::False) };
        }
        _ => as_clause(query, &body),
    };
    let found = lowest_answer(&mut search, &predicate, &goal);
    // Each later phase has a budget of its own, so that a long search still gets its explanation.
    search.solver = MeteredSolver::new(context);
    if let Ok(Some((answer, is_lowest))) = found {
        return match proof::build(&mut search, answer, is_lowest, &query.goal) {
            Ok(proof) => Why { proof: Some(proof), ..unexplained(Truth::True) },
            Err(limit) => Why { stopped: Some(limit), ..unexplained(Truth::True) },
        };
    }
    let truth = match search.solver.witness(&query.module, &query.goal, u64::MAX) {
        Ok(reply) => reply.truth(),
        Err(limit) => Truth::Unknown(Reason::Limit(limit)),
    };
    // The goals that blocked a search which was cut short are likely to use up any budget too.
    let steps = context.budget.steps / if found.is_err() { 8 } else { 1 };
    search.solver = MeteredSolver::with_steps(context, steps);
    let attempts = if truth == Truth::True { Vec::new() } else { attempts::list(&mut search) };
    Why { attempts, stopped: found.err(), ..unexplained(truth) }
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
    predicate: &Arc<Predicate>,
    goal: &Term,
) -> Result<Option<(AnswerId, bool)>, Limit> {
    search.solver.admit(goal)?;
    let root = search.add_root(predicate, goal)?;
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
