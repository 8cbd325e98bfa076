//! Finds the clause behind a counterexample, by Shapiro's method with the specification as oracle.
//!
//! A wrong atom is followed down to a clause whose body is true in I, and a missing one to an atom
//! that no clause gives from I.

use herbrand_hir::{Body, Goal, defined};
use herbrand_logic::{Bindings, ClauseRef, FxIndexSet, PredicateId, Symbol, Term};

use super::{
    Counterexample, Fault,
    worlds::{Scope, World, Worlds},
};
use crate::{
    solver::{MeteredSolver, Reply, Truth},
    universe::instances,
};

const STEPS_PER_GOAL: u64 = 200_000;
/// How many calls deep an atom is followed.
const MAX_DEPTH: usize = 50;
/// How many ground instances of a true body are tried.
const GROUNDINGS: usize = 50;

pub(super) struct Diagnosis<'d, 'a> {
    pub(super) solver: MeteredSolver<'a>,
    pub(super) worlds: &'d Worlds<'d>,
    pub(super) scope: Scope,
    /// For the variables that a body leaves unbound.
    pub(super) constants: &'d [Term],
}

impl Diagnosis<'_, '_> {
    pub(super) fn wrong(&mut self, id: &PredicateId, atom: &Term) -> Option<Fault> {
        let (mut id, mut atom) = (id.clone(), atom.clone());
        for _ in 0..MAX_DEPTH {
            if let Some((clause, instance)) = self.false_instances(&id, &atom).into_iter().next() {
                let body = if instance.is(":-", 2) { &instance.args()[1] } else { &Term::TRUE };
                let helpers = self.helpers(&id.module, body);
                return Some(Fault::FalseClause { clause, instance, helpers });
            }
            let (_, body) = self.giving(&id, &atom, &id.module.clone())?;
            let scope = self.worlds.scope(self.scope);
            (id, atom) = self
                .premises(&id.module, &body)
                .into_iter()
                .find(|(id, atom)| self.truth(&scope[id].module, atom) == Some(false))?;
        }
        None
    }

    pub(super) fn missing(&mut self, id: &PredicateId, example: &Counterexample) -> Option<Fault> {
        let (mut id, mut atom, mut call) = (id.clone(), example.atom.clone(), example.call.clone());
        for _ in 0..MAX_DEPTH {
            let Some((clause, body)) = self.giving(&id, &atom, &self.intended(&id)) else {
                return self.uncovered(&id, atom);
            };
            let mut premises = self.premises(&id.module, &body).into_iter();
            let Some(lacking) =
                premises.find(|(id, atom)| self.truth(&id.module, atom) == Some(false))
            else {
                return self
                    .cut_before(&clause, &call)
                    .map(|clause| Fault::CutOff { atom, clause });
            };
            (id, atom, call) = (lacking.0, lacking.1.clone(), lacking.1);
        }
        None
    }

    /// For each clause that gives `atom` from I, an instance that does.
    pub(super) fn false_instances(
        &mut self,
        id: &PredicateId,
        atom: &Term,
    ) -> Vec<(ClauseRef, Term)> {
        let (module, mut found) = (self.intended(id), Vec::new());
        for (clause, body) in self.matching(id, atom) {
            if body.is("true", 0) {
                found.push((clause, atom.clone()));
            } else if let Some(body) = self.true_instance(&module, &body) {
                found.push((clause, Term::compound(":-", [atom.clone(), body])));
            }
        }
        found
    }

    /// The first clause that gives `atom` when its body runs in `module`, with that body.
    fn giving(
        &mut self,
        id: &PredicateId,
        atom: &Term,
        module: &Symbol,
    ) -> Option<(ClauseRef, Term)> {
        let mut clauses = self.matching(id, atom).into_iter();
        clauses.find_map(|(clause, body)| Some((clause, self.true_instance(module, &body)?)))
    }

    /// The clause that gets furthest towards `atom`. `None` unless every clause is seen to fail.
    fn uncovered(&mut self, id: &PredicateId, atom: Term) -> Option<Fault> {
        let (module, mut furthest) = (self.intended(id), None::<(usize, ClauseRef, Term)>);
        for (clause, body) in self.matching(id, &atom) {
            let (passed, goal) = self.blocking_goal(&module, &body)?;
            if furthest.as_ref().is_none_or(|(most, ..)| passed > *most) {
                furthest = Some((passed, clause, goal));
            }
        }
        Some(match furthest {
            Some((_, clause, goal)) => Fault::Blocked { atom, clause, goal },
            None => Fault::Uncovered { predicate: id.clone(), atom },
        })
    }

    /// How many goals of a body hold together, and the next as they leave it.
    fn blocking_goal(&mut self, module: &Symbol, body: &Term) -> Option<(usize, Term)> {
        let lowered = Body::of_goal(self.solver.context.program, module, body, 0);
        let goals: Vec<_> = lowered.root().conjuncts().map(|goal| goal.term_in(module)).collect();
        let mut bindings = Bindings::default();
        for (passed, goal) in goals.iter().enumerate() {
            let prefix = Term::conjunction(goals[..=passed].iter().cloned());
            let reply = self.ask(module, &prefix)?;
            if let Some(instance) = reply.instances.first() {
                bindings = Bindings::default();
                bindings.unify(&prefix, &instance.shifted(lowered.variable_bound())).ok()?;
            } else if matches!(reply.truth(), Truth::False | Truth::Undefined)
                && !reply.has_undefined
            {
                return Some((passed, bindings.resolve(goal).canonical()));
            }
        }
        None
    }

    /// The first clause with a cut that Prolog enters for `call`, up to the given one.
    fn cut_before(&mut self, last: &ClauseRef, call: &Term) -> Option<ClauseRef> {
        let (program, id) = (self.solver.context.program, &last.predicate);
        let earlier = self.matching(id, call).into_iter().filter(|it| it.0.index <= last.index);
        for (clause, body) in earlier {
            let lowered = Body::of_goal(program, &id.module, &body, 0);
            let goals = lowered.root().conjuncts();
            let guard =
                goals.take_while(|goal| !goal.has_cut()).map(|goal| goal.term_in(&id.module));
            let guard = Term::conjunction(guard.collect::<Vec<_>>());
            if lowered.root().has_cut() && self.truth(&id.module, &guard) == Some(true) {
                return Some(clause);
            }
        }
        None
    }

    /// The clauses whose heads unify with `goal`, each with its body after that.
    fn matching(&mut self, id: &PredicateId, goal: &Term) -> Vec<(ClauseRef, Term)> {
        let Some(predicate) = defined(self.solver.context.program, id) else { return Vec::new() };
        // The next question stops if this overdraws the meter.
        _ = self.solver.meter.spend(predicate.clauses.len());
        let matches = predicate.clauses.iter().enumerate().filter_map(|(index, clause)| {
            let mut bindings = Bindings::default();
            bindings.unify(clause.head(), &goal.shifted(clause.variables().len() as u32)).ok()?;
            Some((id.clause(index), bindings.resolve(clause.body())))
        });
        matches.collect()
    }

    /// An instance of a body that holds, as ground as a negation's local variables allow.
    fn true_instance(&mut self, module: &Symbol, body: &Term) -> Option<Term> {
        let body = self.ask(module, body)?.instances.into_iter().next()?;
        let bindable =
            Body::of_goal(self.solver.context.program, module, &body, 0).bindable_variables();
        let variables: FxIndexSet<_> =
            body.occurrences().filter(|var| bindable.contains(var)).collect();
        // The answer may leave constraints on its variables, so each grounding is checked.
        let mut groundings = instances(&body, &variables, self.constants).take(GROUNDINGS);
        let ground =
            groundings.find(|it| variables.is_empty() || self.truth(module, it) == Some(true));
        Some(ground.as_ref().unwrap_or(&body).canonical())
    }

    /// The ground atoms of a true body on which the specification has a say.
    fn premises(&self, module: &Symbol, body: &Term) -> Vec<(PredicateId, Term)> {
        let lowered = Body::of_goal(self.solver.context.program, module, body, 0);
        let atoms = lowered.root().conjuncts().filter(|goal| goal.term().is_ground());
        let atoms = atoms.filter_map(|goal| Some((called(goal)?, goal.term().clone())));
        atoms.filter(|(id, _)| self.worlds.scope(self.scope).contains_key(id)).collect()
    }

    /// The program's predicates in a body on which the specification has no say.
    fn helpers(&self, module: &Symbol, body: &Term) -> Vec<PredicateId> {
        let lowered = Body::of_goal(self.solver.context.program, module, body, 0);
        let called: FxIndexSet<_> =
            lowered.goals().filter_map(|goal| Some(&goal.predicate()?.id)).collect();
        called
            .into_iter()
            .filter(|id| !self.worlds.scope(self.scope).contains_key(*id))
            .cloned()
            .collect()
    }

    fn intended(&self, id: &PredicateId) -> Symbol {
        World::Intended(self.scope).module(&id.module)
    }

    fn ask(&mut self, module: &Symbol, goal: &Term) -> Option<Reply> {
        self.solver.ask(None, module, goal, (STEPS_PER_GOAL, 1)).ok()
    }

    fn truth(&mut self, module: &Symbol, goal: &Term) -> Option<bool> {
        self.ask(module, goal)?.truth().known()
    }
}

/// The program's predicate that a goal calls, even if it is not defined.
fn called(goal: Goal<'_>) -> Option<PredicateId> {
    goal.predicate().map(|predicate| predicate.id.clone()).or_else(|| goal.name())
}
