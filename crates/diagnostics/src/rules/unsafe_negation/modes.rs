//! Which arguments a call binds.

use herbrand_catalog::Meaning;
use herbrand_hir::{Body, Callee, Goal};
use herbrand_logic::{Clause, Predicate, PredicateId, Var, deep};
use rustc_hash::FxHashMap;

use crate::{binding::escapes, site::Site};

/// Whether a call can give a value to a variable in this argument.
pub(super) fn may_bind(goal: Goal<'_>, index: usize) -> bool {
    match &goal.callee {
        Some(Callee::Defined(predicate)) => predicate.meta.is_empty(),
        Some(Callee::Builtin(builtin)) => {
            matches!(builtin.meaning, Meaning::Primitive | Meaning::Clauses | Meaning::Function)
                && builtin.parameters.get(index).is_some_and(|parameter| !parameter.input)
                && builtin.arity > 1
                && !goal.is_comparison()
                && !matches!(builtin.name, "\\=" | "dif")
        }
        _ => false,
    }
}

pub(super) struct Modes<'a> {
    site: &'a Site<'a>,
    /// An argument that is still being judged counts as bound, so that recursion can bind it.
    known: FxHashMap<(PredicateId, usize), bool>,
    /// How many more clauses may be looked at.
    fuel: u32,
}

impl<'a> Modes<'a> {
    pub(super) fn new(site: &'a Site<'a>) -> Modes<'a> {
        Modes { site, known: FxHashMap::default(), fuel: 200 }
    }

    /// Whether a call of the clause under check grounds an argument, whatever it is given.
    pub(super) fn always_binds(&mut self, goal: Goal<'_>, index: usize) -> bool {
        let is_own = |callee: &Predicate| Some(&callee.id) == self.site.predicate().as_ref();
        !matches!(&goal.callee, Some(Callee::Defined(callee)) if is_own(callee))
            && self.grounds(goal, index)
    }

    fn grounds(&mut self, goal: Goal<'_>, index: usize) -> bool {
        let others_are_ground =
            || goal.term().args().iter().enumerate().all(|(at, it)| at == index || it.is_ground());
        match &goal.callee {
            Some(Callee::Defined(predicate)) => self.predicate_grounds(predicate, index),
            _ if matches!(goal.builtin_name(), "member" | "between") => {
                may_bind(goal, index) && others_are_ground()
            }
            _ => false,
        }
    }

    fn predicate_grounds(&mut self, predicate: &Predicate, index: usize) -> bool {
        let key = (predicate.id.clone(), index);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        self.known.insert(key.clone(), true);
        let grounds = predicate.gap.is_none()
            && !predicate.dynamic
            && predicate
                .clauses
                .iter()
                .all(|it| deep(|| self.clause_grounds(predicate, it, index)));
        if !grounds {
            // What was concluded meanwhile may have rested on this.
            self.known.retain(|_, grounds| !*grounds);
        }
        self.known.insert(key, grounds);
        grounds
    }

    fn clause_grounds(&mut self, predicate: &Predicate, clause: &Clause, index: usize) -> bool {
        let Some(fuel) = self.fuel.checked_sub(1) else { return false };
        self.fuel = fuel;
        let targets = clause.head().args()[index].variables().into_iter().collect();
        let body = Body::of_clause(&self.site.program, &predicate.id.module, clause);
        let mut grounded = |goal: Goal<'_>| -> Vec<Var> {
            let arguments = goal.term().args().iter().enumerate();
            let grounded = arguments.filter(|(at, it)| !it.is_ground() && self.grounds(goal, *at));
            grounded.flat_map(|(_, argument)| argument.occurrences()).collect()
        };
        // A body that ends in `fail` binds all vacuously, but it is a guard on an input.
        !body.root().conjuncts().any(Goal::is_dead_end)
            && escapes(body.root(), &[], targets, &mut grounded).is_empty()
    }
}
