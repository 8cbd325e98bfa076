//! The steps of Martelli and Montanari's unification algorithm.

use herbrand_logic::{Bindings, Mismatch, Term, Var};

#[derive(Debug, Clone)]
pub struct Unification {
    pub steps: Vec<UnifyStep>,
    /// The steps stop early, as they are too many or too large to show. The result is exact.
    pub steps_are_partial: bool,
    pub result: Result<Unifier, Mismatch>,
}

#[derive(Debug, Clone)]
pub struct Unifier {
    /// Most general and idempotent, in the order of the variables.
    pub bindings: Vec<(Var, Term)>,
    /// What it makes of each of the terms.
    pub instance: Term,
}

#[derive(Debug, Clone)]
pub struct UnifyStep {
    /// The equations that are still to be solved. The rule applies to the first.
    pub equations: Vec<(Term, Term)>,
    pub rule: UnifyRule,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnifyRule {
    /// The two sides are the same.
    Delete,
    /// They have the same functor, so their arguments must be equal.
    Decompose,
    /// The variable goes on the left.
    Swap,
    /// The variable is replaced by the term everywhere else.
    Eliminate,
    Fail(Mismatch),
}

const MAX_STEPS: usize = 200;
/// The most nodes in the equations of a step.
const MAX_SIZE: u64 = 2_000;

/// Unifies two terms whose variables are numbered together.
pub fn unify(left: &Term, right: &Term) -> Unification {
    unify_all(left, std::slice::from_ref(right))
}

/// Unifies a set of terms, by an equation between each and the next.
pub fn unify_all(left: &Term, others: &[Term]) -> Unification {
    let mut bindings = Bindings::default();
    let start = bindings.mark();
    let mut equations =
        Vec::from_iter([left].into_iter().chain(others).cloned().zip(others.iter().cloned()));
    let (mut steps, mut outcome) = (Vec::new(), Ok(()));
    while outcome.is_ok() && steps.len() < MAX_STEPS && is_worth_showing(&equations) {
        let before = equations.clone();
        let rule = rewrite(&mut equations, &mut bindings);
        steps.push(UnifyStep { equations: before, rule });
        if let UnifyRule::Fail(mismatch) = rule {
            outcome = Err(mismatch);
        }
    }
    let steps_are_partial = outcome.is_ok() && !equations.is_empty();
    let outcome = outcome
        .and_then(|()| equations.iter().try_for_each(|(left, right)| bindings.unify(left, right)));
    let result = outcome.map(|()| {
        let mut bound = bindings.bound_since(start).to_vec();
        bound.sort_unstable();
        // One pass resolves each variable once, however often the values share it.
        let all = bound.iter().copied().map(Term::Var).chain([left.clone()]);
        let all = bindings.resolve(&Term::compound("all", all));
        let instance = all.args()[bound.len()].clone();
        Unifier { bindings: bound.into_iter().zip(all.args().iter().cloned()).collect(), instance }
    });
    Unification { steps, steps_are_partial, result }
}

fn is_worth_showing(equations: &[(Term, Term)]) -> bool {
    let sizes = equations.iter().flat_map(|(left, right)| [left.size(), right.size()]);
    (1..=MAX_SIZE).contains(&sizes.map(u64::from).sum())
}

fn rewrite(equations: &mut Vec<(Term, Term)>, bindings: &mut Bindings) -> UnifyRule {
    let (left, right) = equations.remove(0);
    match (&left, &right) {
        _ if left == right => UnifyRule::Delete,
        (Term::Var(var), _) if right.occurrences().any(|other| other == *var) => {
            UnifyRule::Fail(Mismatch::OccursCheck)
        }
        (Term::Var(var), _) => {
            bindings.bind(*var, right);
            for (left, right) in equations {
                (*left, *right) = (bindings.resolve(left), bindings.resolve(right));
            }
            UnifyRule::Eliminate
        }
        (_, Term::Var(_)) => {
            equations.insert(0, (right, left));
            UnifyRule::Swap
        }
        (Term::Compound(a), Term::Compound(b))
            if a.name() == b.name() && a.args().len() == b.args().len() =>
        {
            equations.splice(..0, a.args().iter().cloned().zip(b.args().iter().cloned()));
            UnifyRule::Decompose
        }
        _ => UnifyRule::Fail(Mismatch::Clash),
    }
}
