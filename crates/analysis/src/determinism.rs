//! Determinism: how many answers a call has.
//!
//! A call has at most one if its clauses exclude each other, by their heads, their tests or a cut,
//! and the goals after the last cut of each have at most one. It cannot fail if the clauses that
//! cannot fail cover all inputs of its types. Recursive calls are assumed to do as well as is being
//! proved, which is sound by induction on the length of a finite search.

mod choice;
mod coverage;
mod goals;
mod guards;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use herbrand_engine::Limit;
use herbrand_logic::{Clause, FxIndexMap, Predicate, PredicateId, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use self::{
    choice::{Alternative, choose},
    goals::Goals,
};
use crate::{
    ArgSet, Context, Instantiation,
    fixpoint::solve,
    groundness::GroundVariables,
    is_open,
    types::{Calls, Type},
};

/// The calls of one predicate that are told apart by their types.
const MAX_VARIANTS: usize = 8;
/// A larger table of facts is only checked for a repeated key.
const MAX_ROWS: usize = 48;

/// What is assumed of one argument of a call.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Argument {
    Ground(Type),
    Free,
    Any,
}

/// What is proved of a call. Each field is false where nothing is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cardinality {
    pub at_most_one: bool,
    /// If its search ends and raises no error, it has an answer.
    pub cannot_fail: bool,
    /// It raises no error, unless arithmetic is undefined for its numbers or memory runs out.
    pub cannot_raise: bool,
}

impl Argument {
    pub fn instantiation(&self) -> Instantiation {
        match self {
            Argument::Ground(_) => Instantiation::Ground,
            Argument::Free => Instantiation::Free,
            Argument::Any => Instantiation::Any,
        }
    }

    /// Its type at the call.
    pub fn given(&self) -> Type {
        if let Argument::Ground(own) = self { own.clone() } else { Type::any() }
    }

    fn map(&self, change: impl Fn(&Type) -> Type) -> Argument {
        if let Argument::Ground(own) = self { Argument::Ground(change(own)) } else { self.clone() }
    }
}

impl From<Instantiation> for Argument {
    fn from(instantiation: Instantiation) -> Argument {
        match instantiation {
            Instantiation::Ground => Argument::Ground(Type::any()),
            Instantiation::Free => Argument::Free,
            Instantiation::Any => Argument::Any,
        }
    }
}

impl Cardinality {
    pub const UNKNOWN: Cardinality =
        Cardinality { at_most_one: false, cannot_fail: false, cannot_raise: false };
    const DET: Cardinality =
        Cardinality { at_most_one: true, cannot_fail: true, cannot_raise: true };
    const TEST: Cardinality = Cardinality { cannot_fail: false, ..Cardinality::DET };

    fn and(self, other: Cardinality) -> Cardinality {
        Cardinality {
            at_most_one: self.at_most_one && other.at_most_one,
            cannot_fail: self.cannot_fail && other.cannot_fail,
            cannot_raise: self.cannot_raise && other.cannot_raise,
        }
    }

    fn as_test(self) -> Cardinality {
        Cardinality { cannot_raise: self.cannot_raise, ..Cardinality::TEST }
    }
}

pub fn cardinality(cx: &Context<'_>, predicate: &Arc<Predicate>, call: &[Argument]) -> Cardinality {
    let mut calls = Calls::new(cx);
    let mut variants: FxHashMap<PredicateId, (Arc<Predicate>, FxHashSet<Vec<Argument>>)> =
        FxHashMap::from_iter([(predicate.id.clone(), (predicate.clone(), FxHashSet::default()))]);
    let root = (predicate.id.clone(), call.to_vec());
    let solved = solve(cx, [root], &|_| Cardinality::DET, |(id, call), unknowns| {
        let (predicate, previous) = (variants[id].0.clone(), *unknowns.previous());
        let mut callees = |callee: &Arc<Predicate>, call: Vec<Argument>| {
            let entry = variants.entry(callee.id.clone());
            let (_, known) = entry.or_insert_with(|| (callee.clone(), FxHashSet::default()));
            let mut call: Vec<_> = call.iter().map(|arg| arg.map(Type::shortened)).collect();
            if known.len() >= MAX_VARIANTS && !known.contains(&call) {
                call = call.iter().map(|arg| arg.map(|_| Type::any())).collect();
            }
            known.insert(call.clone());
            unknowns.get((callee.id.clone(), call))
        };
        Ok(of_clauses(cx, &predicate, call, &mut calls, &mut callees)?.and(previous))
    });
    solved.map_or(Cardinality::UNKNOWN, |all: FxIndexMap<_, _>| all[0])
}

fn of_clauses(
    cx: &Context<'_>,
    predicate: &Arc<Predicate>,
    call: &[Argument],
    calls: &mut Calls<'_>,
    callees: &mut dyn FnMut(&Arc<Predicate>, Vec<Argument>) -> Cardinality,
) -> Result<Cardinality, Limit> {
    if is_open(predicate) || call.len() > ArgSet::CAPACITY {
        return Ok(Cardinality::UNKNOWN);
    }
    let given = ArgSet::matching(call, |arg| matches!(arg, Argument::Ground(_)));
    if predicate.clauses.len() > MAX_ROWS && predicate.clauses.iter().all(Clause::is_ground_fact) {
        let cannot_fail = call.iter().all(|arg| *arg == Argument::Free);
        return Ok(Cardinality {
            at_most_one: is_key(cx, predicate, given)?,
            cannot_fail,
            cannot_raise: true,
        });
    }
    let (lowered, types): (_, Vec<_>) =
        (cx.program.lowered(predicate), call.iter().map(Argument::given).collect());
    let mut alternatives = Vec::new();
    for (index, clause) in predicate.clauses.iter().enumerate() {
        let head = clause.head().args();
        cx.charge(4 + u64::from(clause.head().size().min(1_000)))?;
        let inputs = given.iter().map(|position| head[position].clone()).collect();
        let passed = head.iter().zip(call).filter(|(_, arg)| **arg != Argument::Free);
        let bound: Vec<_> = passed.flat_map(|(term, _)| term.occurrences()).collect();
        let mut alternative = match lowered.body(index) {
            None => Alternative::of_fact(inputs, clause.head().variable_bound()),
            Some(body) => {
                let ground = GroundVariables::of(cx, head, given, body)?;
                let typings = calls.typings(head, &types, body)?;
                let mut fresh: FxHashSet<_> = (0..body.variable_bound()).map(Var).collect();
                bound.iter().for_each(|var| _ = fresh.remove(var));
                Goals { cx, ground, typings, callees }.alternative(
                    inputs,
                    None,
                    body.root(),
                    &mut fresh,
                )?
            }
        };
        let is_single = |term: &Term| {
            term.as_var().is_some_and(|var| bound.iter().filter(|&&it| it == var).count() == 1)
        };
        let mut unknown = head.iter().zip(call).filter(|(_, arg)| **arg == Argument::Any);
        alternative.cardinality.cannot_fail &= unknown.all(|(term, _)| is_single(term));
        alternatives.push(alternative);
    }
    let types: Vec<_> = given.iter().map(|position| types[position].clone()).collect();
    let mut found = choose(cx, &types, &alternatives)?;
    // Where Prolog would loop, a table fails.
    found.cannot_fail &= !predicate.tabled;
    Ok(found)
}

/// Whether no two rows of a table agree in these columns.
fn is_key(cx: &Context<'_>, table: &Predicate, columns: ArgSet) -> Result<bool, Limit> {
    let mut seen = FxHashSet::default();
    for rows in table.clauses.chunks(16) {
        cx.charge(1)?;
        let key = |row: &Clause| -> smallvec::SmallVec<[Term; 2]> {
            columns.iter().map(|column| row.head().args()[column].clone()).collect()
        };
        if !rows.iter().all(|row| seen.insert(key(row))) {
            return Ok(false);
        }
    }
    Ok(true)
}
