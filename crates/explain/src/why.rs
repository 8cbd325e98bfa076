//! Why an atom holds, or why it does not.

mod attempts;
pub(crate) mod bodies;
pub(crate) mod prolog;
mod proof;

use std::{cmp::Reverse, sync::Arc};

use herbrand_engine::{Budget, Context, Limit, Reason, Strategy, solve};
use herbrand_hir::{Body, Effects, Reach, Semantics};
use herbrand_logic::{Clause, Predicate, PredicateId, Query, Symbol, Term};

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
    /// Under Prolog's, `truth` says whether its search finds an answer.
    pub strategy: Strategy,
    /// Why logic could not explain it, where Prolog's strategy was not asked for.
    pub no_model: Option<Reason>,
    /// The exception that ended Prolog's search before an answer.
    pub error: Option<Term>,
}

/// How a goal is to be explained.
#[derive(Debug, Clone, Copy, Default)]
pub struct Approach<'a> {
    /// With none it is `logic` where the goal has a model, else `prolog`.
    pub strategy: Option<Strategy>,
    /// The query that the goal is an answer to. Prolog may answer it otherwise than its instance.
    pub origin: Option<&'a Query>,
}

impl Why {
    fn unexplained(truth: Truth) -> Why {
        Why {
            truth,
            proof: None,
            failures: Vec::new(),
            stopped: None,
            is_undefined_predicate: false,
            strategy: Strategy::Logic,
            no_model: None,
            error: None,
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

/// Explains a goal by logic where it has a model, and else by Prolog's strategy.
pub fn why(context: Context<'_>, query: &Query) -> Why {
    why_by(context, query, Approach::default())
}

pub fn why_by(context: Context<'_>, query: &Query, approach: Approach<'_>) -> Why {
    let mut no_model = None;
    if approach.strategy != Some(Strategy::Prolog) {
        let why = by_logic(context, query);
        match &why.truth {
            Truth::Unknown(reason)
                if approach.strategy.is_none() && needs_prolog(context, query, reason) =>
            {
                no_model = Some(reason.clone());
            }
            _ => return why,
        }
    }
    let as_answer = |origin| prolog::proof_of_answer(context, origin, Some(&query.goal)).ok();
    let why = match approach.origin.and_then(as_answer) {
        Some(proof) => Why { proof: Some(proof), ..Why::unexplained(Truth::True) },
        None => prolog::why(context, query),
    };
    Why { strategy: Strategy::Prolog, no_model, ..why }
}

/// Whether Prolog's strategy answers a goal that logic leaves undecided for this reason.
pub(crate) fn needs_prolog(context: Context<'_>, query: &Query, reason: &Reason) -> bool {
    match reason {
        Reason::Impure(..) | Reason::Unavailable(_) | Reason::Forbidden(_) | Reason::Unread(..) => {
            true
        }
        Reason::Unbound(_) => {
            let budget = Budget { results: 1, ..context.budget };
            solve(Context { budget, ..context }, query, None).strategy == Strategy::Prolog
        }
        _ => false,
    }
}

fn by_logic(context: Context<'_>, query: &Query) -> Why {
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

/// A proof of a goal that has a model, if one is found within so many of a solver's steps.
pub(crate) fn proof_within(
    solver: &mut MeteredSolver<'_>,
    module: &Symbol,
    goal: Term,
    steps: u64,
) -> Option<Proof> {
    let budget = solver.meter.child(solver.context.budget.at_most(steps));
    let context = Context { budget, ..solver.context };
    let variables = vec!["V".into(); goal.variable_bound() as usize];
    let query = Query { module: module.clone(), goal, variables };
    let mut search =
        new_search(context, Aim::Proof, Reach::of_query(context.program, &query).effects);
    let proof = root_call(context.program, &query).and_then(|(predicate, goal)| {
        let root = search.add_root(&predicate, &goal).ok()?;
        let (answer, is_lowest) = lowest_answer(&mut search, root).ok()??;
        proof::build(&mut search, answer, is_lowest, &query.goal).ok()
    });
    // An overdraft stops the solver's next question.
    _ = solver.meter.charge(search.solver.meter.used());
    proof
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

/// The name of the clause that stands for a goal which is no single atom.
pub(crate) const QUERY: &str = "?-";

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
