//! Types: for each argument, a regular set of terms that includes its value in every answer.
//!
//! The summary of a predicate is for a call about which nothing is known. That says little of
//! `append/3`, so a call whose arguments are known better is analysed again with their types, down
//! to a fixed depth.

pub(crate) mod arithmetic;
mod clash;
mod flow;
mod intended;
mod regular;
#[cfg(test)]
mod tests;
mod words;

use std::sync::Arc;

use herbrand_engine::Limit;
use herbrand_hir::Body;
use herbrand_logic::{Clause, GoalId, Predicate, PredicateId, Term};
use rustc_hash::FxHashMap;

use self::flow::{Callees, Flow};
pub use self::{
    arithmetic::operands,
    clash::{Clash, clash},
    flow::Typing,
    intended::Intended,
    regular::{Kinds, Label, Type},
};
use crate::{
    Context, Summary,
    fixpoint::{Round, solve},
    is_open,
};

/// A type that has grown so often becomes `any`.
const MAX_CHANGES: u32 = 12;
/// Calls are analysed again through so many levels of predicates,
const MAX_DEPTH: u32 = 4;
/// of at most so many clauses,
const MAX_CLAUSES: usize = 48;
/// until the budget has paid so many steps.
const STEPS_FOR_CALLS: u64 = 100_000;

/// The type of each argument in the answers to a call. `None` if it has no answer.
pub type Success = Option<Vec<Type>>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Types {
    pub success: Success,
}

impl Summary for Types {
    const STEPS: u64 = 300_000;

    fn never(_: &Predicate) -> Types {
        Types { success: None }
    }

    fn unknown(predicate: &Predicate) -> Types {
        Types { success: Some(vec![Type::any(); predicate.id.arity as usize]) }
    }

    fn step(
        cx: &Context<'_>,
        predicate: &Arc<Predicate>,
        round: &mut Round<'_, '_, Types>,
    ) -> Result<Types, Limit> {
        let (previous, changes) = (round.previous().success.clone(), round.changes());
        let (mut calls, mut is_recursive) = (Calls::new(cx), false);
        let mut callees = |callee: &Arc<Predicate>, call: &[Type]| {
            is_recursive |= round.is_member(callee);
            match round.is_member(callee) {
                true => Ok(round.of(callee).success.clone()),
                false => calls.success(callee, call),
            }
        };
        let found = answers(cx, predicate, &[], previous.clone(), &mut callees)?;
        Ok(Types { success: if is_recursive { widen(&previous, found, changes) } else { found } })
    }
}

/// Analyses calls with the types of their arguments, and remembers the results.
pub struct Calls<'c> {
    cx: &'c Context<'c>,
    known: FxHashMap<(PredicateId, Vec<Type>), Success>,
    depth: u32,
}

/// The types of the variables before each goal of a body.
pub struct Typings(Vec<Option<Typing>>);

impl<'c> Calls<'c> {
    pub fn new(cx: &'c Context<'c>) -> Calls<'c> {
        Calls { cx, known: FxHashMap::default(), depth: 0 }
    }

    pub fn success(&mut self, predicate: &Arc<Predicate>, call: &[Type]) -> Result<Success, Limit> {
        let summary = self.cx.types(predicate);
        let Some(general) = &summary.success else { return Ok(None) };
        let says_no_more = general.iter().zip(call).all(|(general, own)| general.is_subset(own));
        let key = (predicate.id.clone(), call.to_vec());
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        if says_no_more
            || is_open(predicate)
            || predicate.clauses.len() > MAX_CLAUSES
            || self.depth >= MAX_DEPTH
            || self.cx.steps_used() > STEPS_FOR_CALLS
        {
            return Ok(summary.success.clone());
        }
        self.depth += 1;
        let special = self.specialise(predicate, call);
        self.depth -= 1;
        let both =
            special?.map(|it| it.iter().zip(general).map(|(a, b)| a.intersection(b)).collect());
        let success = both.filter(|types: &Vec<_>| !types.iter().any(Type::is_empty));
        self.known.insert(key, success.clone());
        Ok(success)
    }

    /// Follows a body once the arguments of `head` have the types `call`.
    pub fn typings(&mut self, head: &[Term], call: &[Type], body: &Body) -> Result<Typings, Limit> {
        let (cx, before) = (self.cx, vec![None; body.goals().count()]);
        let callees = &mut |callee: &Arc<Predicate>, call: &[Type]| self.success(callee, call);
        let mut flow = Flow { cx, callees, before };
        flow.clause(head, Some(body), call)?;
        Ok(Typings(flow.before))
    }

    /// One unknown holds the types of the call, joined with those of its recursive calls, and the
    /// types of their answers.
    fn specialise(&mut self, predicate: &Arc<Predicate>, call: &[Type]) -> Result<Success, Limit> {
        let (cx, start) = (self.cx, |(): &()| (Some(call.to_vec()), None));
        let solved = solve(cx, [()], &start, |(), unknowns| {
            let (calls, success): (Success, Success) = unknowns.previous().clone();
            let (mut more_calls, mut is_recursive) = (calls.clone(), false);
            let mut callees = |callee: &Arc<Predicate>, call: &[Type]| {
                if callee.id != predicate.id {
                    return self.success(callee, call);
                }
                (more_calls, is_recursive) = (join(more_calls.take(), Some(call.to_vec())), true);
                Ok(unknowns.get(()).1)
            };
            let call = calls.as_deref().unwrap_or_default();
            let found = answers(cx, predicate, call, success.clone(), &mut callees)?;
            if !is_recursive {
                return Ok((calls, found));
            }
            let changes = unknowns.changes();
            Ok((widen(&calls, more_calls, changes), widen(&success, found, changes)))
        })?;
        Ok(solved.into_values().next().and_then(|(_, success)| success))
    }
}

impl Typings {
    /// `None` if the goal is never reached, or is passed to a predicate that we do not follow.
    pub fn before(&self, goal: GoalId) -> Option<&Typing> {
        self.0[goal.index()].as_ref()
    }
}

/// Joins the answers of each clause to `known`. An empty `call` says nothing of the arguments.
fn answers(
    cx: &Context<'_>,
    predicate: &Arc<Predicate>,
    call: &[Type],
    mut known: Success,
    callees: Callees<'_>,
) -> Result<Success, Limit> {
    let lowered = cx.program.lowered(predicate);
    let mut flow = Flow { cx, callees, before: Vec::new() };
    for (index, clause) in predicate.clauses.iter().enumerate() {
        // Nearly every row of a large table ends here, and costs no more than reading it did.
        if !adds_nothing(clause, &known) {
            let body = lowered.body(index).map(|body| &**body);
            known = join(known, flow.clause(clause.head().args(), body, call)?);
        }
    }
    Ok(known)
}

fn adds_nothing(clause: &Clause, known: &Success) -> bool {
    let is_known = |types: &Vec<Type>| {
        types.iter().zip(clause.head().args()).all(|(own, arg)| own.contains(arg))
    };
    clause.is_ground_fact() && known.as_ref().is_some_and(is_known)
}

fn join(left: Success, right: Success) -> Success {
    match (left, right) {
        (Some(left), Some(right)) => {
            Some(left.iter().zip(&right).map(|(a, b)| a.union(b)).collect())
        }
        (left, right) => left.or(right),
    }
}

/// `new` includes `old`.
fn widen(old: &Success, new: Success, changes: u32) -> Success {
    let Some(old) = old else { return new };
    let widened = old.iter().zip(new?).map(|(old, new)| match changes {
        _ if new.is_subset(old) => old.clone(),
        ..MAX_CHANGES => new.shortened(),
        _ if new.is_list() => Type::list(&Type::any()),
        _ => Type::any(),
    });
    Some(widened.collect())
}
