//! Range restriction: which variables a body binds, whatever the order of its goals.
//!
//! This is groundness in a model, where every call of a predicate grounds its arguments.

use std::cell::Cell;

use herbrand_engine::Limit;
use herbrand_hir::{Branch, Goal, GoalKind};
use herbrand_logic::{GoalId, Term, Var, deep};
use rustc_hash::FxHashSet;

use crate::bdd::{Bdd, Built, Diagrams};

/// Those of `targets` that some way through the body leaves unbound, once `given` are bound.
///
/// It takes time linear in the size of the body, and gives none where that is not enough.
pub fn unbound_by(body: Goal<'_>, given: &[Var], targets: Vec<Var>) -> Vec<Var> {
    unbound_on_way(body, given, targets, None)
}

/// A branch that leaves a variable unbound where another might have bound it.
pub fn guilty_branch<'b>(body: Goal<'b>, given: &[Var], var: Var) -> Option<Branch<'b>> {
    const MAX_TRIED: usize = 4;
    let mentions = |goal: Goal<'_>| goal.term().occurrences().any(|it| it == var);
    let is_choice = |goal: &Goal<'_>| matches!(goal.kind, GoalKind::Or | GoalKind::If { .. });
    let goals =
        body.walk_where(|it| is_choice(&it) || matches!(it.kind, GoalKind::And | GoalKind::Apply));
    let choices = goals.filter(|it| is_choice(it) && !it.is_condition() && mentions(*it));
    let escapes = |choice: Goal<'_>, branch: &Branch<'_>| {
        !unbound_on_way(body, given, vec![var], Some((choice.id, branch.goal.id))).is_empty()
    };
    choices.take(MAX_TRIED).find_map(|choice| {
        let (others, silent): (Vec<_>, Vec<_>) =
            choice.branches().into_iter().partition(|it| it.goals().any(mentions));
        let guilty = silent.into_iter().take(MAX_TRIED).find(|it| escapes(choice, it))?;
        others.iter().take(MAX_TRIED).any(|it| !escapes(choice, it)).then_some(guilty)
    })
}

/// `taken` is a disjunction, and the one branch of it that counts.
fn unbound_on_way(
    body: Goal<'_>,
    given: &[Var],
    mut targets: Vec<Var>,
    taken: Option<(GoalId, GoalId)>,
) -> Vec<Var> {
    let calls = body.conjuncts().filter(|&goal| grounds_all(goal));
    let bound: FxHashSet<_> =
        calls.flat_map(|it| it.term().occurrences()).chain(given.iter().copied()).collect();
    targets.retain(|var| !bound.contains(var));
    if targets.is_empty() {
        return targets;
    }
    let steps = Cell::new(5_000 + 32 * u64::from(body.term().size()));
    let charge = || steps.get().checked_sub(1).map(|left| steps.set(left)).ok_or(Limit::Steps(0));
    let mut flow = Flow { bdds: Diagrams::new(&charge), bound, taken };
    let Ok(state) = flow.goals([body]) else { return Vec::new() };
    let relevant: FxHashSet<_> = flow.bdds.export(state, |it| it).variables().collect();
    targets.retain(|var| {
        let own = flow.bdds.all([var.0]);
        state != Bdd::FALSE && !relevant.contains(&var.0)
            || flow.bdds.implies(state, own).is_ok_and(|it| it != Bdd::TRUE)
    });
    targets
}

fn grounds_all(goal: Goal<'_>) -> bool {
    use GoalKind::{Cut, If, Not, NotUnifiable, Or};
    !matches!(goal.kind, Not(_) | NotUnifiable | Cut | Or | If { .. })
        && !matches!(goal.builtin_name(), "=" | "is" | "dif")
        && !goal.is_comparison()
}

struct Flow<'c> {
    bdds: Diagrams<'c>,
    /// These are left out of the formulas.
    bound: FxHashSet<Var>,
    taken: Option<(GoalId, GoalId)>,
}

impl Flow<'_> {
    fn goals<'b>(&mut self, goals: impl IntoIterator<Item = Goal<'b>>) -> Built {
        let goals: Vec<_> = goals.into_iter().flat_map(Goal::conjuncts).collect();
        // From the right, each conjunct tends to add its nodes at the root.
        goals.into_iter().try_rfold(Bdd::TRUE, |state, goal| {
            let own = deep(|| self.goal(goal))?;
            self.bdds.and(own, state)
        })
    }

    fn goal(&mut self, goal: Goal<'_>) -> Built {
        match (goal.kind, goal.builtin_name(), goal.args()) {
            (GoalKind::Or | GoalKind::If { .. }, ..) => {
                let only = self.taken.filter(|(choice, _)| *choice == goal.id).map(|it| it.1);
                let branches = goal.branches().into_iter();
                branches.filter(|it| only.is_none_or(|only| only == it.goal.id)).try_fold(
                    Bdd::FALSE,
                    |others, branch| {
                        let own = self.goals(branch.goals())?;
                        self.bdds.or(others, own)
                    },
                )
            }
            (_, "=", [left, right]) => {
                equations(left, right).try_fold(Bdd::TRUE, |state, (left, right)| {
                    let (left, right) = (self.ground(left), self.ground(right));
                    let same = self.bdds.iff(left, right)?;
                    self.bdds.and(state, same)
                })
            }
            (_, "is", [value, expression]) => {
                let (expression, value) = (self.ground(expression), self.ground(value));
                self.bdds.implies(expression, value)
            }
            _ if goal.is_dead_end() => Ok(Bdd::FALSE),
            _ if grounds_all(goal) => Ok(self.ground(goal.term())),
            _ => Ok(Bdd::TRUE),
        }
    }

    fn ground(&mut self, term: &Term) -> Bdd {
        self.bdds.all(term.occurrences().filter(|var| !self.bound.contains(var)).map(|var| var.0))
    }
}

/// An equation taken apart, as far as both sides have the same functors.
pub(crate) fn equations<'t>(
    left: &'t Term,
    right: &'t Term,
) -> impl Iterator<Item = (&'t Term, &'t Term)> {
    let mut pending = vec![(left, right)];
    std::iter::from_fn(move || {
        loop {
            let (left, right) = pending.pop()?;
            if !left.is_compound() || !left.name().is_some_and(|it| right.is(it, left.args().len()))
            {
                return Some((left, right));
            }
            pending.extend(left.args().iter().zip(right.args()));
        }
    })
}
