//! Whether a call is given something smaller than its clause was.
//!
//! This proves no termination. It recognises the usual ways of counting down, and leans towards
//! yes, since a yes only withholds a warning.

use herbrand_hir::{Body, Goal, Semantics};
use herbrand_logic::{Predicate, PredicateId, Term};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Trend {
    Shrinks,
    Stays,
    Grows,
}

pub(super) fn trend(program: &dyn Semantics, head: &Term, body: Goal<'_>, call: &Term) -> Trend {
    let mut judge = Judge { program, assumed: Vec::new(), fuel: 2_000 };
    let mut pairs =
        call.args().iter().flat_map(|new| head.args().iter().map(move |old| (new, old)));
    if pairs.any(|(new, old)| judge.is_smaller(new, old, body)) {
        return Trend::Shrinks;
    }
    let is_built = |new: &Term| !new.is_ground() && new.is_compound() && !head.args().contains(new);
    let computes = body.walk().any(|goal| goal.builtin_name() == "is");
    if computes || call.args().iter().any(is_built) { Trend::Grows } else { Trend::Stays }
}

struct Judge<'p> {
    program: &'p dyn Semantics,
    /// The predicates being judged, which are taken at their word when they recurse.
    assumed: Vec<PredicateId>,
    fuel: u32,
}

impl Judge<'_> {
    fn is_smaller(&mut self, new: &Term, old: &Term, body: Goal<'_>) -> bool {
        if !self.spend() || new == old {
            return false;
        }
        if let (Some(new), Some(old)) = (new.as_int(), old.as_int()) {
            return new < old;
        }
        let parts = old.variables();
        if !new.is_ground()
            && new.size() < old.size()
            && new.occurrences().all(|it| parts.contains(&it))
        {
            return true;
        }
        let is_part = |term: &Term| term.as_var().is_some_and(|var| parts.contains(&var));
        let mut unknowns = new.subterms().filter(|it| it.as_var().is_some() && !is_part(it));
        unknowns.any(|new| body.walk().any(|goal| self.goal_shrinks(goal, new, &is_part)))
    }

    fn goal_shrinks(&mut self, goal: Goal<'_>, new: &Term, is_old: &dyn Fn(&Term) -> bool) -> bool {
        let has_new = |term: &Term| term.is_compound() && term.subterms().any(|it| it == new);
        match (goal.builtin_name(), goal.term().args()) {
            _ if !self.spend() => false,
            ("is", [value, expression]) if value == new => {
                matches!(expression.shape(), Some(("-" | "/" | "//" | "div" | "mod" | ">>", [old, _])) if is_old(old))
            }
            ("<" | "succ" | "member", [small, old]) | (">", [old, small]) => {
                small == new && is_old(old)
            }
            ("plus", [one, other, old]) | ("append", [one, other, old]) if is_old(old) => {
                one == new || other == new
            }
            ("select", [one, old, other]) => is_old(old) && (one == new || other == new),
            ("=", [left, right]) => {
                (is_old(left) && has_new(right)) || (is_old(right) && has_new(left))
            }
            (_, arguments) => {
                let Some(callee) = goal.predicate() else { return false };
                let Some(small) = arguments.iter().position(|it| it == new) else { return false };
                let mut olds = (0..arguments.len()).filter(|&at| is_old(&arguments[at]));
                olds.any(|large| self.predicate_shrinks(callee, small, large))
            }
        }
    }

    fn predicate_shrinks(&mut self, predicate: &Predicate, small: usize, large: usize) -> bool {
        if self.assumed.contains(&predicate.id) {
            return true;
        }
        self.assumed.push(predicate.id.clone());
        let shrinks = !predicate.clauses.is_empty()
            && self.assumed.len() < 16
            && predicate.clauses.iter().all(|clause| {
                let (arguments, module) = (clause.head().args(), &predicate.id.module);
                let body = Body::of_clause(self.program, module, clause);
                self.is_smaller(&arguments[small], &arguments[large], body.root())
            });
        self.assumed.pop();
        shrinks
    }

    fn spend(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }
}
