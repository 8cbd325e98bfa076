//! Freeness: which variables are certainly still unbound, because no goal has had a chance to bind
//! them. Where groundness proves that a call is safe, this proves that it is not.

use std::sync::Arc;

use herbrand_catalog::{Impurity, Meaning};
use herbrand_engine::Limit;
use herbrand_hir::{Goal, GoalKind, Negation, defined};
use herbrand_logic::{Clause, GoalRef, Predicate, PredicateId, Term, Var, deep};

use crate::{ArgSet, Context, fixpoint::solve, is_open, types::operands};

/// What a call does with the arguments that are distinct unbound variables.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fate {
    may_succeed: bool,
    /// These are unbound in every answer, and still distinct.
    unbound: ArgSet,
    /// Some clause tests these by a negation or `\=`.
    tested: ArgSet,
    /// Arithmetic that meets one of them, and which one.
    error: Option<(GoalRef, usize)>,
}

/// A goal that cannot succeed, since it or a goal that it calls evaluates an unbound variable.
#[derive(Debug, Clone)]
pub struct Unevaluable<'b> {
    pub goal: Goal<'b>,
    pub variable: Var,
    /// The arithmetic, if that is in another clause.
    pub within: Option<GoalRef>,
}

/// Tells what a predicate does with unbound arguments. `None` says that it may bind them all.
pub type Callees<'a> = &'a mut dyn FnMut(&PredicateId, ArgSet) -> Option<Fate>;

/// What the goals so far, on any path to this point, have done with each variable.
pub struct Progress<'b> {
    uses: Vec<Use<'b>>,
    trail: Vec<(Var, Use<'b>)>,
    /// How many negations and collections enclose this point.
    depth: u32,
    /// The variables that a caller may have bound, though no goal has.
    doubtful: u32,
    first_error: Option<Unevaluable<'b>>,
}

#[derive(Clone, Copy)]
enum Use<'b> {
    None,
    /// Only a test that binds nothing has seen it, at this depth.
    Tested(Goal<'b>, u32),
    MaybeBound,
}

struct Walk<'w, 'b> {
    progress: Progress<'b>,
    callees: Callees<'w>,
    visit: &'w mut dyn FnMut(Goal<'b>, &Progress<'b>),
}

/// Follows a body in Prolog's order, and calls `visit` for each call that runs where it is written.
///
/// The variables below `in_head` are those of the head, and those from `named` on were added by
/// lowering. The result is the first goal that evaluates a variable which no caller can bind.
pub fn follow<'b>(
    body: Goal<'b>,
    (in_head, named): (u32, u32),
    callees: Callees<'_>,
    visit: &mut dyn FnMut(Goal<'b>, &Progress<'b>),
) -> Option<Unevaluable<'b>> {
    let mut uses = vec![Use::None; named as usize];
    uses.resize(named.max(body.body.variable_bound()) as usize, Use::MaybeBound);
    let mut walk = Walk { progress: Progress::new(uses, in_head), callees, visit };
    walk.goal(body);
    walk.progress.first_error
}

/// What the program's own predicate does with the arguments `free`.
pub fn fate(cx: &Context<'_>, id: &PredicateId, free: ArgSet) -> Option<Fate> {
    let start = |&(_, free): &(PredicateId, ArgSet)| Fate::never(free);
    let solved = solve(cx, [(id.clone(), free)], &start, |(id, free), unknowns| {
        let previous = unknowns.previous().clone();
        let Some(predicate) = defined(cx.program, id).filter(|it| !is_open(it) && !it.tabled)
        else {
            return Ok(Fate::BINDS);
        };
        // Most predicates plainly give these arguments values, and need not be read.
        let groundness = cx.groundness(&predicate);
        let others = (0..id.arity as usize).filter(|&at| !free.contains(at)).collect();
        if groundness.is_safe(others)
            && groundness.on_success(others).is_none_or(|it| free.is_subset(it))
        {
            return Ok(Fate::BINDS);
        }
        let callees = &mut |id: &PredicateId, free| Some(unknowns.get((id.clone(), free)));
        of_clauses(cx, &predicate, *free, previous, callees)
    });
    solved.ok()?.into_values().next()
}

/// `\+ \+ Goal`, `forall/2` and `\+ var(X)` are written for variables that may be unbound.
pub fn is_meant_for_unbound(test: Goal<'_>) -> bool {
    let (GoalKind::Not(negation), Some(negated)) = (test.kind, test.parts().next()) else {
        return false;
    };
    let is_inspection = |meaning| meaning == Meaning::Impure(Impurity::VariableTest);
    negation == Negation::ForAll
        || matches!(negated.kind, GoalKind::Not(_))
        || negated.builtin().is_some_and(|it| is_inspection(it.meaning))
}

/// In `\+ (p(X), q(X))` the variable is the negation's own, even if its name is used again later.
pub fn is_bound_within(test: Goal<'_>, var: Var) -> bool {
    let goals = test.parts().flat_map(Goal::conjuncts);
    goals.filter(|goal| goal.term().occurrences().any(|it| it == var)).count() > 1
}

fn of_clauses(
    cx: &Context<'_>,
    predicate: &Arc<Predicate>,
    free: ArgSet,
    mut fate: Fate,
    callees: Callees<'_>,
) -> Result<Fate, Limit> {
    let lowered = cx.program.lowered(predicate);
    for (index, clause) in predicate.clauses.iter().enumerate() {
        if fate.may_succeed && fate.unbound.is_empty() {
            return Ok(Fate::BINDS);
        }
        cx.charge(u64::from(clause.head().size()) + u64::from(clause.body().size()))?;
        let (head, body) = (clause.head().args(), lowered.body(index).map(|body| body.root()));
        let variables =
            body.map_or(0, |it| it.body.variable_bound()).max(clause.head().variable_bound());
        // Only the arguments are in question, so the clause's own variables count as bound.
        let mut uses = vec![Use::MaybeBound; variables as usize];
        for (is_free, own) in [(true, Use::None), (false, Use::MaybeBound)] {
            let args = (0..head.len()).filter(|&at| free.contains(at) == is_free);
            args.flat_map(|at| head[at].occurrences()).for_each(|var| uses[var.index()] = own);
        }
        let mut walk = Walk { progress: Progress::new(uses, 0), callees, visit: &mut |_, _| {} };
        let may_succeed = body.is_none_or(|body| walk.goal(body));
        let error = walk.progress.first_error.take();
        let is_sure = error
            .as_ref()
            .is_some_and(|it| it.within.is_none() && runs_first(clause, free, it.goal));
        fate.error = fate.error.or_else(|| {
            let Unevaluable { goal, variable, within } = error?;
            let position = free.iter().find(|&it| head[it] == Term::Var(variable))?;
            Some((
                within.unwrap_or_else(|| goal.reference(Some(predicate.id.clause(index)))),
                position,
            ))
        });
        if is_sure {
            break;
        }
        fate.may_succeed |= may_succeed;
        for position in free.iter().filter(|_| may_succeed) {
            let var = single_variable(clause.head(), &head[position]);
            let Some(var) = var.filter(|&var| walk.progress.is_untouched(var)) else {
                fate.unbound = fate.unbound.without(position);
                continue;
            };
            let is_early = |test: Goal<'_>| {
                !is_meant_for_unbound(test)
                    && !is_bound_within(test, var)
                    && test.builtin_name() != "\\=="
            };
            if walk.progress.early_test(var).is_some_and(is_early) {
                fate.tested = fate.tested.with(position);
            }
        }
    }
    Ok(if fate.may_succeed && fate.unbound.is_empty() { Fate::BINDS } else { fate })
}

/// Whether every call that tries the clause comes to this goal.
fn runs_first(clause: &Clause, free: ArgSet, goal: Goal<'_>) -> bool {
    let args = clause.head().args();
    let given: Vec<_> =
        (0..args.len()).filter(|&it| !free.contains(it)).map(|it| args[it].as_var()).collect();
    let always_matches =
        given.iter().enumerate().all(|(at, var)| var.is_some() && !given[..at].contains(var));
    always_matches && is_first_in(goal.body.root(), goal)
}

fn is_first_in(whole: Goal<'_>, goal: Goal<'_>) -> bool {
    let is_control =
        |it: &Goal<'_>| matches!(it.kind, GoalKind::And | GoalKind::Or | GoalKind::If { .. });
    std::iter::successors(Some(whole), |it| it.parts().next().filter(|_| is_control(it)))
        .any(|it| it.id == goal.id)
}

/// The argument, if it is a variable that occurs nowhere else in `whole`.
fn single_variable(whole: &Term, arg: &Term) -> Option<Var> {
    arg.as_var().filter(|&var| whole.occurrences().filter(|&it| it == var).nth(1).is_none())
}

impl Fate {
    const BINDS: Fate =
        Fate { may_succeed: true, unbound: ArgSet::EMPTY, tested: ArgSet::EMPTY, error: None };

    fn never(free: ArgSet) -> Fate {
        Fate { may_succeed: false, unbound: free, ..Fate::BINDS }
    }
}

impl<'b> Progress<'b> {
    fn new(uses: Vec<Use<'b>>, doubtful: u32) -> Progress<'b> {
        Progress { uses, trail: Vec::new(), depth: 0, doubtful, first_error: None }
    }

    /// Whether no goal can have bound the variable. A caller still can, if it is in the head.
    pub fn is_untouched(&self, var: Var) -> bool {
        !matches!(self.uses[var.index()], Use::MaybeBound)
    }

    /// The negation or disequality, or the call of one, that has met the variable before any other
    /// goal.
    pub fn early_test(&self, var: Var) -> Option<Goal<'b>> {
        match self.uses[var.index()] {
            Use::Tested(test, depth) if depth == self.depth => Some(test),
            _ => None,
        }
    }

    fn is_unbound(&self, var: Var) -> bool {
        var.0 >= self.doubtful && self.is_untouched(var)
    }

    fn test(&mut self, test: Goal<'b>, term: &Term) {
        term.occurrences().for_each(|var| self.advance(var, Use::Tested(test, self.depth)));
    }

    fn touch(&mut self, term: &Term) {
        term.occurrences().for_each(|var| self.advance(var, Use::MaybeBound));
    }

    fn advance(&mut self, var: Var, new: Use<'b>) {
        let old = self.uses[var.index()];
        if matches!((old, new), (Use::None, _) | (Use::Tested(..), Use::MaybeBound)) {
            self.trail.push((var, old));
            self.uses[var.index()] = new;
        }
    }

    fn undo(&mut self, mark: usize) {
        for (var, old) in self.trail.drain(mark..).rev() {
            self.uses[var.index()] = old;
        }
    }
}

impl<'b> Walk<'_, 'b> {
    /// Whether the goal may succeed. The goals after one that cannot are followed all the same.
    fn goal(&mut self, goal: Goal<'b>) -> bool {
        deep(|| match goal.kind {
            GoalKind::And | GoalKind::Apply => self.sequence(goal.parts()),
            GoalKind::Or | GoalKind::If { .. } => self.branches(goal),
            GoalKind::Not(_) => {
                self.apart(goal);
                self.progress.test(goal, goal.term());
                true
            }
            GoalKind::Cut => true,
            GoalKind::Dynamic | GoalKind::Lambda | GoalKind::NotCallable => {
                self.progress.touch(goal.term());
                true
            }
            GoalKind::Call | GoalKind::NotUnifiable | GoalKind::Aggregate { .. } => self.call(goal),
        })
    }

    fn sequence(&mut self, goals: impl Iterator<Item = Goal<'b>>) -> bool {
        goals.fold(true, |so_far, goal| self.goal(goal) & so_far)
    }

    fn call(&mut self, goal: Goal<'b>) -> bool {
        (self.visit)(goal, &self.progress);
        match (goal.kind, goal.builtin_name(), goal.args()) {
            (GoalKind::NotUnifiable, ..) | (_, "\\==", [Term::Var(_), Term::Var(_)]) => {
                self.progress.test(goal, goal.term());
            }
            (GoalKind::Aggregate { is_grouped: false }, _, [_, _, result]) => {
                self.apart(goal);
                self.progress.touch(result);
            }
            (_, "once", _) => return self.sequence(goal.parts()),
            (_, "ignore", _) => _ = self.sequence(goal.parts()),
            _ => match goal.predicate() {
                Some(predicate) => return self.own_predicate(goal, &predicate.id),
                None => return self.builtin(goal),
            },
        }
        true
    }

    fn builtin(&mut self, goal: Goal<'b>) -> bool {
        let evaluated = goal.args()[goal.expressions()].iter().flat_map(operands);
        let unbound = evaluated.filter_map(Term::as_var).find(|&it| self.progress.is_unbound(it));
        if let Some(variable) = unbound {
            self.progress.first_error.get_or_insert(Unevaluable { goal, variable, within: None });
        }
        self.progress.touch(goal.term());
        unbound.is_none()
    }

    fn own_predicate(&mut self, goal: Goal<'b>, id: &PredicateId) -> bool {
        let (args, progress) = (goal.args(), &mut self.progress);
        let passed = |arg: &Term| single_variable(goal.term(), arg);
        let args = &args[..args.len().min(ArgSet::CAPACITY)];
        let untouched =
            ArgSet::matching(args, |it| passed(it).is_some_and(|it| progress.is_untouched(it)));
        let free =
            ArgSet::matching(args, |it| it.as_var().is_some_and(|it| progress.is_unbound(it)));
        let free = free.intersection(untouched);
        let fate = if free.is_empty() { None } else { (self.callees)(id, free) };
        for (position, arg) in goal.args().iter().enumerate() {
            // What is said of the others must not rest on a variable that a caller may have bound.
            let own = match untouched.contains(position) && !free.contains(position) {
                true => (self.callees)(id, free.with(position)).filter(|it| it.may_succeed),
                false => fate.clone(),
            };
            match own.filter(|it| it.unbound.contains(position)) {
                Some(own) if own.tested.contains(position) => progress.test(goal, arg),
                Some(_) => {}
                None => progress.touch(arg),
            }
        }
        let Some(Fate { may_succeed: false, error, .. }) = fate else { return true };
        if let Some((within, position)) = error
            && let Some(variable) = args[position].as_var()
        {
            progress.first_error.get_or_insert(Unevaluable {
                goal,
                variable,
                within: Some(within),
            });
        }
        progress.touch(goal.term());
        false
    }

    fn branches(&mut self, goal: Goal<'b>) -> bool {
        let (mark, mut changes, mut may_succeed) = (self.progress.trail.len(), Vec::new(), false);
        for branch in goal.branches() {
            may_succeed |= self.sequence(branch.goals());
            let Progress { trail, uses, .. } = &self.progress;
            changes.extend(trail[mark..].iter().map(|(var, _)| (*var, uses[var.index()])));
            self.progress.undo(mark);
        }
        changes.into_iter().for_each(|(var, change)| self.progress.advance(var, change));
        let error = self.progress.first_error.as_ref().filter(|it| it.within.is_none());
        may_succeed && !error.is_some_and(|it| is_first_in(goal, it.goal))
    }

    /// Follows goals whose bindings are thrown away afterwards.
    fn apart(&mut self, goal: Goal<'b>) {
        let mark = self.progress.trail.len();
        self.progress.depth += 1;
        self.sequence(goal.parts());
        self.progress.depth -= 1;
        self.progress.undo(mark);
    }
}
