//! Proves that nothing can end Prolog's search before it has been through the whole tree.

use std::sync::Arc;

use herbrand_hir::{Body, Goal, GoalKind};
use herbrand_logic::{FxIndexMap, Predicate, PredicateId, Term, Var};
use rustc_hash::FxHashSet;

use crate::{
    Context,
    callee::{Definitions, outermost, searched},
};

/// The predicates that are reached, each with which arguments are integers in all its answers.
type Reached = FxIndexMap<PredicateId, (Arc<Predicate>, Vec<bool>)>;

/// Succeeds if no goal that the query reaches can raise an error, halt or change the program.
pub(super) fn prove(definitions: &Definitions<'_>, query: &Body, cx: &Context<'_>) -> Option<()> {
    let mut reached = Reached::default();
    reach(query, &mut reached)?;
    let mut next = 0;
    while let Some((_, (predicate, _))) = reached.get_index(next) {
        cx.charge(20 + predicate.clauses.len() as u64).ok()?;
        for (_, body) in definitions.lowered(predicate).bodies() {
            reach(body, &mut reached)?;
        }
        next += 1;
    }
    // Every argument is taken for an integer until a clause says otherwise.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for at in (0..reached.len()).rev() {
            let (predicate, mut columns) = reached[at].clone();
            let lowered = definitions.lowered(&predicate);
            for (index, clause) in predicate.clauses.iter().enumerate() {
                cx.charge(2 + u64::from(clause.body().size())).ok()?;
                let known = lowered.body(index).map(|it| integers(it, &reached));
                let known = known.unwrap_or(Some(FxHashSet::default()))?;
                for (column, arg) in columns.iter_mut().zip(clause.head().args()) {
                    *column &= !arg.is_compound() && is_total(arg, &known);
                }
            }
            has_changed |= reached[at].1 != columns;
            reached[at].1 = columns;
        }
    }
    integers(query, &reached).map(drop)
}

fn reach(body: &Body, reached: &mut Reached) -> Option<()> {
    for goal in goals_run(body.root()) {
        if let Some(predicate) = searched(goal) {
            let columns = vec![true; predicate.id.arity as usize];
            reached.entry(predicate.id.clone()).or_insert((predicate, columns));
        } else if !is_harmless(goal) {
            return None;
        }
    }
    Some(())
}

/// Without those that are passed to a predicate, which would have to build a goal to run them.
fn goals_run(goal: Goal<'_>) -> impl Iterator<Item = Goal<'_>> {
    goal.walk_where(|it| it.kind != GoalKind::Call)
}

/// Arithmetic counts, as its operands are checked apart.
fn is_harmless(goal: Goal<'_>) -> bool {
    match (goal.kind, goal.builtin_name()) {
        (GoalKind::Dynamic | GoalKind::NotCallable | GoalKind::Lambda, _) => false,
        (GoalKind::Aggregate { .. }, _) => false,
        (GoalKind::Call, "=" | "is" | "fail" | "false" | "dif") => true,
        (GoalKind::Call, "var" | "nonvar" | "atom" | "atomic" | "number" | "integer") => true,
        (GoalKind::Call, _) => goal.is_comparison() || super::only_writes(goal),
        _ => true,
    }
}

/// The variables that are integers after a body, unless its arithmetic may raise an error.
fn integers(body: &Body, reached: &Reached) -> Option<FxHashSet<Var>> {
    let mut known = FxHashSet::default();
    for goal in outermost(body.root()) {
        let mut expressions = goals_run(goal).flat_map(|it| &it.args()[it.expressions()]);
        expressions.all(|it| is_total(it, &known)).then_some(())?;
        let columns = match searched(goal) {
            Some(predicate) => &reached[&predicate.id].1[..],
            None if goal.builtin_name() == "is" => &[true],
            None => &[],
        };
        let given = goal.args().iter().zip(columns).filter(|(_, is_integer)| **is_integer);
        known.extend(given.filter_map(|(arg, _)| arg.as_var()));
    }
    Some(known)
}

/// Whether an expression certainly has an integer for its value.
fn is_total(expression: &Term, integers: &FxHashSet<Var>) -> bool {
    expression.subterms().all(|part| match part {
        Term::Var(var) => integers.contains(var),
        Term::Int(_) => true,
        _ => matches!(part.shape(), Some(("+" | "-" | "*" | "min" | "max", [_, _]))),
    })
}
