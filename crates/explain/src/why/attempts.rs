//! How far each clause gets towards an atom that has no proof.

use herbrand_engine::{Limit, Reason};
use herbrand_logic::{ClauseRef, GoalRef, Symbol, Term, Var, letter_name};

use super::QUERY;
use crate::{
    condition::Literal,
    search::{Item, ProofSearch, Target},
    solver::Truth,
};

#[derive(Debug, Clone)]
pub struct Attempt {
    /// `None` if the goal that was asked is no single atom.
    pub clause: Option<ClauseRef>,
    /// The goals that held, in the order of the clause.
    pub passed: Vec<Term>,
    pub blocked: Term,
    /// What is proved of the blocked goal.
    pub truth: Truth,
    /// If that goal is a negation: the atom that holds, and so refutes it.
    pub refuted_by: Option<Term>,
    /// The blocked goal's predicate has no clauses at all.
    pub is_undefined_predicate: bool,
    /// The names of the variables in these terms, by number.
    pub variables: Vec<Symbol>,
}

pub(super) fn list(search: &mut ProofSearch<'_>) -> Vec<Attempt> {
    let furthest = std::mem::take(&mut search.furthest);
    let steps = search.solver.meter.remaining() / (furthest.len() as u64 + 1);
    furthest.into_values().map(|(item, blocked)| attempt(search, &item, blocked, steps)).collect()
}

fn attempt(search: &mut ProofSearch<'_>, item: &Item, blocked: Literal, steps: u64) -> Attempt {
    let tried = search.trail(item).into_iter().map(|(goal, _)| item.frame.instance(&goal.goal));
    let has_held = |goal: &Term| item.frame.waiting.iter().all(|waiting| waiting.goal != *goal);
    let passed = tried.filter(has_held).collect();
    let (truth, refuted_by) = judge(search, &blocked, steps)
        .unwrap_or_else(|limit| (Truth::Unknown(Reason::Limit(limit)), None));
    let target = Target::of(blocked.lower(search.solver.context.program).root());
    Attempt {
        clause: Some(item.rule.source.clone()).filter(|source| source.predicate.name != QUERY),
        passed,
        truth,
        refuted_by,
        is_undefined_predicate: matches!(target, Target::Undefined),
        variables: variable_names(item),
        blocked: blocked.goal,
    }
}

/// The search may have been cut short, so what it did not find is not taken to be false.
fn judge(
    search: &mut ProofSearch<'_>,
    literal @ Literal { module, goal, shared, .. }: &Literal,
    steps: u64,
) -> Result<(Truth, Option<Term>), Limit> {
    let solver = &mut search.solver;
    let Some(inner) = literal.lower(solver.context.program).root().negated() else {
        return Ok((solver.witness(module, goal, steps)?.truth(), None));
    };
    let reply = solver.witness(module, &inner, steps)?;
    Ok(match reply.truth() {
        Truth::True if shared.as_ref().is_some_and(|shared| !shared.is_ground()) => {
            let goal = GoalRef::new(None, goal.clone());
            (Truth::Unknown(Reason::Unbound(goal)), None)
        }
        Truth::True => {
            let witness = reply.instances.into_iter().next().filter(|_| goal.args().len() == 1);
            (Truth::False, witness.filter(Term::is_ground))
        }
        Truth::False => (Truth::True, None),
        truth => (truth, None),
    })
}

/// A free variable takes the name of the clause's first variable that it is the value of.
fn variable_names(item: &Item) -> Vec<Symbol> {
    let unnamed = |number| Symbol::from(format!("_{}", letter_name(number)));
    let mut names: Vec<_> = (0..item.frame.free as usize).map(unnamed).collect();
    for (value, name) in item.frame.values.iter().zip(&item.rule.variables).rev() {
        if let Term::Var(Var(number)) = value {
            names[*number as usize] = name.clone();
        }
    }
    names
}
