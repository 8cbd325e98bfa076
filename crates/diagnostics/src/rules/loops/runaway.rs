//! Proves loops in which no call comes back, because a counter or a term moves on for ever.
//!
//! The rule in question has only facts above it, so every call reaches it. Its head matches each
//! call that it makes, and only arithmetic on integers runs before that call. So the search never
//! ends, unless a fact answers some call and the goals after the call then cut or raise an error.
//! Hence there must be no such goals, or no fact that matches a call after the first.

use herbrand_logic::{Clause, Predicate, Term, conjuncts, subsumes};
use rustc_hash::FxHashMap;

use super::candidates::Recursion;

pub(super) enum Runaway {
    /// The witness is the last fact that the counter passes.
    Counter(Term),
    Growth(Term),
}

pub(super) fn prove(predicate: &Predicate, recursion: &Recursion) -> Option<Runaway> {
    let index = recursion.call.clause.as_ref()?.index as usize;
    let (facts, rule) = (&predicate.clauses[..index], &predicate.clauses[index]);
    if predicate.gap.is_some() || !facts.iter().all(Clause::is_fact) {
        return None;
    }
    let (head, call, goals) = (rule.head(), &recursion.call.goal, conjuncts(rule.body()));
    let before = &goals[..goals.iter().position(|&goal| goal == call)?];
    if head.name() != call.name() || !subsumes(head, call) {
        return None;
    }
    if goals.len() == 1 && call.size() > head.size() {
        return Some(Runaway::Growth(head.substitute(&mut |_| Term::atom("a"))));
    }
    let is_open = head.args().iter().zip(0..).all(|(argument, at)| *argument == Term::var(at));
    let values = computed(before, head.args().len() as u32).filter(|_| is_open)?;
    let witness = (0..head.args().len()).find_map(|counter| {
        let step = step(values.get(&call.args()[counter])?, &head.args()[counter])?;
        let keys = facts.iter().map(|fact| Some((fact.head().args()[counter].as_int()?, fact)));
        let keys: Vec<_> = keys.collect::<Option<_>>()?;
        let (_, last) = keys.into_iter().max_by_key(|(key, _)| i128::from(*key) * step)?;
        Some(last.head().substitute(&mut |_| Term::Int(1)))
    })?;
    // Each argument that is computed with starts as an integer, and is given one again.
    let is_operand = |term: &Term| values.values().any(|it| it.subterms().any(|part| part == term));
    let stays_integer = |at: usize| {
        let next = &call.args()[at];
        witness.args()[at].as_int().is_some()
            && (values.contains_key(next) || *next == head.args()[at])
    };
    let mut operands = (0..head.args().len()).filter(|&at| is_operand(&head.args()[at]));
    operands.all(stays_integer).then(|| Runaway::Counter(witness.clone()))
}

/// The expression of each variable, if the goals do nothing but give new variables the sums,
/// differences and products of integers and of the first `arity` variables.
fn computed<'a>(goals: &[&'a Term], arity: u32) -> Option<FxHashMap<&'a Term, &'a Term>> {
    let is_total = |part: &Term| match part {
        Term::Var(var) => var.0 < arity,
        _ => part.as_int().is_some() || ["+", "-", "*"].iter().any(|name| part.is(name, 2)),
    };
    let mut values = FxHashMap::default();
    for goal in goals {
        let Some(("is", [new @ Term::Var(var), expression])) = goal.shape() else { return None };
        if var.0 < arity || !expression.subterms().all(is_total) || values.contains_key(new) {
            return None;
        }
        values.insert(new, expression);
    }
    Some(values)
}

/// 1 if the expression is `counter + n` with a positive `n`, and -1 if it is `counter - n`.
fn step(expression: &Term, counter: &Term) -> Option<i128> {
    match expression.shape()? {
        ("+", [old, Term::Int(1..)]) if old == counter => Some(1),
        ("-", [old, Term::Int(1..)]) if old == counter => Some(-1),
        _ => None,
    }
}
