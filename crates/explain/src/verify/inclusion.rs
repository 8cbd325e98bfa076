//! Whether one relation lies within another. Each of the four verdicts is such an inclusion.

use std::sync::Arc;

use herbrand_engine::{Limit, Model, Reason, Strategy};
use herbrand_logic::{FxIndexSet, PredicateId, Term, subsumes};
use rustc_hash::FxHashMap;

use super::{Undecided, worlds::Worlds};
use crate::{
    solver::{MeteredSolver, Truth},
    universe::instances,
};

/// One predicate's relation in the program's model, in I, or in T_P(I).
pub(super) struct Side {
    id: PredicateId,
    /// `None` for a predicate that nothing defines.
    model: Option<Arc<Model>>,
    asked: FxHashMap<Term, Truth>,
}

/// The terms that stand in for the universe.
pub(super) struct Range {
    /// A verdict is about the atoms over these.
    pub(super) terms: Vec<Term>,
    /// They are all the terms up to the depth.
    pub(super) is_whole: bool,
    /// Small terms, some of them deeper, with which to look further for counterexamples.
    pub(super) probes: Vec<Term>,
}

#[derive(Default)]
pub(super) struct Finding {
    /// Ground atoms that are proved to be in the first relation and not in the second.
    pub(super) outside: FxIndexSet<Term>,
    /// Why some atom was not decided.
    pub(super) undecided: Option<Undecided>,
    /// Only the atoms over the range were compared.
    pub(super) used_range: bool,
}

const STEPS_PER_ATOM: u64 = 200_000;
/// After this many undecided atoms, the others are unlikely to fare better.
const MAX_DOUBTS: usize = 25;
/// How many atoms are tried beyond the range, of each kind, and how many instances of each.
const PROBES: usize = 300;
const INSTANCES_PER_PROBE: usize = 16;
const MAX_PROBE_SIZE: u32 = 200;

impl Side {
    pub(super) fn new(id: PredicateId, model: Option<Arc<Model>>) -> Side {
        Side { id, model, asked: FxHashMap::default() }
    }

    /// Whether its model lists it whole.
    pub(super) fn is_listed(&self) -> bool {
        self.model.as_ref().is_none_or(|model| model.status.is_complete())
    }

    fn lacks_what_it_does_not_list(&self) -> bool {
        self.is_listed() && self.model.iter().all(|model| model.undefined.is_empty())
    }

    fn lists(&self, atom: &Term) -> bool {
        let lists = |model: &Arc<Model>| model.facts.matching(atom).any(|it| subsumes(&it, atom));
        self.model.as_ref().is_some_and(lists)
    }

    fn truth(&mut self, solver: &mut MeteredSolver<'_>, atom: &Term) -> Result<Truth, Limit> {
        if self.is_listed() {
            let mut undefined = self.model.iter().flat_map(|model| &model.undefined);
            return Ok(match self.lists(atom) {
                true => Truth::True,
                false if undefined.any(|it| subsumes(it, atom)) => Truth::Undefined,
                false => Truth::False,
            });
        }
        if let Some(truth) = self.asked.get(atom) {
            return Ok(truth.clone());
        }
        let truth = solver.witness(&self.id.module, atom, STEPS_PER_ATOM)?.truth();
        self.asked.insert(atom.clone(), truth.clone());
        Ok(truth)
    }
}

pub(super) fn check(
    solver: &mut MeteredSolver<'_>,
    range: &Range,
    inner: &mut Side,
    outer: &mut Side,
) -> Finding {
    let mut check = Check { solver, range, inner, outer, finding: Finding::default(), doubts: 0 };
    if let Err(limit) = check.within_range() {
        check.finding.undecided.get_or_insert(Undecided::Program(Reason::Limit(limit)));
    }
    if check.finding.used_range && !range.probes.is_empty() {
        // What is left open beyond the range takes nothing from the verdict.
        let undecided = check.finding.undecided.clone();
        check.doubts = 0;
        _ = check.beyond_range();
        check.finding.undecided = undecided;
    }
    check.finding
}

struct Check<'c, 'a> {
    solver: &'c mut MeteredSolver<'a>,
    range: &'c Range,
    inner: &'c mut Side,
    outer: &'c mut Side,
    finding: Finding,
    doubts: usize,
}

impl Check<'_, '_> {
    fn within_range(&mut self) -> Result<(), Limit> {
        if !self.inner.is_listed() {
            return self.all_instances(&self.inner.id.open_goal());
        }
        let Some(model) = self.inner.model.clone() else { return Ok(()) };
        let is_same = self.outer.model.as_ref().is_some_and(|outer| outer.facts == model.facts);
        let facts = model.facts.atoms().take_while(|_| !is_same).map(|it| (it, true));
        for (atom, is_true) in facts.chain(model.undefined.iter().map(|it| (it.clone(), false))) {
            // The models are paid for, so comparing them takes no steps.
            if self.solver.context.observer.poll(self.solver.meter.used()).is_break() {
                return Err(Limit::Interrupted);
            }
            match self.outer.lists(&atom) {
                true => {}
                false if !atom.is_ground() => self.all_instances(&atom)?,
                false if is_true && self.outer.lacks_what_it_does_not_list() => {
                    self.finding.outside.insert(atom);
                }
                false => self.compare(atom)?,
            }
        }
        Ok(())
    }

    fn all_instances(&mut self, atom: &Term) -> Result<(), Limit> {
        self.finding.used_range |= !atom.is_ground();
        self.some_instances(atom, &self.range.terms, usize::MAX)?;
        if self.range.is_whole { Ok(()) } else { Err(Limit::Results(self.range.terms.len())) }
    }

    fn beyond_range(&mut self) -> Result<(), Limit> {
        let (Some(model), probes) = (self.inner.model.clone(), &self.range.probes) else {
            return Ok(());
        };
        for fact in model.facts.atoms().take(PROBES).filter(|fact| fact.size() <= MAX_PROBE_SIZE) {
            self.some_instances(&fact, probes, INSTANCES_PER_PROBE)?;
        }
        if self.inner.is_listed() {
            return Ok(());
        }
        // A relation that cannot be listed often computes its last argument from the others.
        let goal = self.inner.id.open_goal();
        let mut inputs = goal.variables();
        inputs.pop();
        for goal in instances(&goal, &inputs, probes).take(PROBES) {
            let limits = (STEPS_PER_ATOM / 4, 2);
            let reply = self.solver.ask(Strategy::Logic, &self.inner.id.module, &goal, limits)?;
            for fact in reply.instances.iter().filter(|fact| fact.size() <= MAX_PROBE_SIZE) {
                self.some_instances(fact, probes, 2)?;
            }
        }
        Ok(())
    }

    fn some_instances(&mut self, atom: &Term, terms: &[Term], most: usize) -> Result<(), Limit> {
        for instance in instances(atom, &atom.variables(), terms).take(most) {
            if self.doubts >= MAX_DOUBTS {
                break;
            }
            self.solver.meter.charge(50 + 4 * u64::from(instance.size()))?;
            self.compare(instance)?;
        }
        Ok(())
    }

    fn compare(&mut self, atom: Term) -> Result<(), Limit> {
        let outer = self.outer.truth(self.solver, &atom)?;
        if outer == Truth::True {
            return Ok(());
        }
        let undecided = match (self.inner.truth(self.solver, &atom)?, outer) {
            (Truth::False, _) => return Ok(()),
            (Truth::True, Truth::False) => {
                self.finding.outside.insert(atom);
                return Ok(());
            }
            (Truth::Unknown(reason), _) | (_, Truth::Unknown(reason)) => Worlds::undecided(reason),
            _ => Undecided::Undefined(atom),
        };
        self.doubts += 1;
        self.finding.undecided.get_or_insert(undecided);
        Ok(())
    }
}
