//! Follows a body in Prolog's order, and knows which variables no goal has had a chance to bind.

use herbrand_hir::{Goal, GoalKind};
use herbrand_logic::{Term, Var, deep};

use crate::site::Site;

/// What the goals so far, on any path to this point, have done with each variable.
pub(crate) struct Progress<'a> {
    uses: Vec<Use<'a>>,
    trail: Vec<(Var, Use<'a>)>,
    /// How many negations and collections enclose this point.
    depth: u32,
}

#[derive(Clone, Copy)]
enum Use<'a> {
    None,
    /// Only a test that binds nothing has seen it, at this depth.
    Tested(Goal<'a>, u32),
    MaybeBound,
}

/// Calls `visit` for each call of the body that runs where it is written.
pub(crate) fn for_each_call<'a>(
    site: &'a Site<'a>,
    mut visit: impl FnMut(Goal<'a>, &Progress<'a>),
) {
    let Some(body) = site.body() else { return };
    let mut uses = vec![Use::None; site.variables.len()];
    // The others are the lists of a grammar rule and the arguments of closures.
    uses.resize(uses.len().max(body.body.variable_bound() as usize), Use::MaybeBound);
    Progress { uses, trail: Vec::new(), depth: 0 }.follow(body, &mut visit);
}

impl<'a> Progress<'a> {
    /// Whether no goal can have bound the variable. A caller still can, if it is in the head.
    pub(crate) fn is_untouched(&self, var: Var) -> bool {
        !matches!(self.uses[var.index()], Use::MaybeBound)
    }

    /// The negation or disequality that has met the variable before any other goal.
    pub(crate) fn early_test(&self, var: Var) -> Option<Goal<'a>> {
        match self.uses[var.index()] {
            Use::Tested(test, depth) if depth == self.depth => Some(test),
            _ => None,
        }
    }

    fn follow(&mut self, goal: Goal<'a>, visit: &mut impl FnMut(Goal<'a>, &Progress<'a>)) {
        deep(|| match goal.kind {
            GoalKind::And | GoalKind::Apply => goal.parts().for_each(|it| self.follow(it, visit)),
            GoalKind::Or | GoalKind::If { .. } => self.follow_branches(goal, visit),
            GoalKind::Not(_) => {
                self.follow_apart(goal, visit);
                self.test(goal);
            }
            GoalKind::Cut => {}
            GoalKind::Dynamic | GoalKind::Lambda | GoalKind::NotCallable => self.touch(&goal.term),
            GoalKind::Call | GoalKind::NotUnifiable | GoalKind::Aggregate { .. } => {
                self.follow_call(goal, visit);
            }
        });
    }

    fn follow_call(&mut self, goal: Goal<'a>, visit: &mut impl FnMut(Goal<'a>, &Progress<'a>)) {
        visit(goal, self);
        match (goal.kind, goal.builtin_name(), goal.args()) {
            (GoalKind::NotUnifiable, ..) | (_, "\\==", [Term::Var(_), Term::Var(_)]) => {
                self.test(goal);
            }
            (GoalKind::Aggregate { is_grouped: false }, _, [_, _, result]) => {
                self.follow_apart(goal, visit);
                self.touch(result);
            }
            (_, "once" | "ignore", _) => goal.parts().for_each(|part| self.follow(part, visit)),
            _ => self.touch(&goal.term),
        }
    }

    fn follow_branches(&mut self, goal: Goal<'a>, visit: &mut impl FnMut(Goal<'a>, &Progress<'a>)) {
        let (mark, mut changes) = (self.trail.len(), Vec::new());
        for branch in goal.branches() {
            branch.goals().for_each(|goal| self.follow(goal, visit));
            changes
                .extend(self.trail[mark..].iter().map(|(var, _)| (*var, self.uses[var.index()])));
            self.undo(mark);
        }
        for (var, change) in changes {
            self.advance(var, change);
        }
    }

    /// Follows goals whose bindings are thrown away afterwards.
    fn follow_apart(&mut self, goal: Goal<'a>, visit: &mut impl FnMut(Goal<'a>, &Progress<'a>)) {
        let mark = self.trail.len();
        self.depth += 1;
        goal.parts().for_each(|part| self.follow(part, visit));
        self.depth -= 1;
        self.undo(mark);
    }

    fn test(&mut self, test: Goal<'a>) {
        for var in test.term().occurrences() {
            self.advance(var, Use::Tested(test, self.depth));
        }
    }

    fn touch(&mut self, term: &Term) {
        term.occurrences().for_each(|var| self.advance(var, Use::MaybeBound));
    }

    fn advance(&mut self, var: Var, new: Use<'a>) {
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
