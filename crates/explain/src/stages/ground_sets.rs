//! The stages as the ground atoms that they stand for.

use herbrand_engine::Context;
use herbrand_logic::{Bindings, FxIndexSet, Term};

use super::{Derived, Stages};
use crate::{
    definitions::own_predicates,
    size::printed_size,
    solver::{MeteredSolver, Truth},
    theory::BaseAtom,
    universe::{Signature, Universe, instances},
};

/// The new ground atoms of each stage, where variables range over the terms up to a depth. Also
/// whether some instances are missing, as they are too deep, too many or not decided.
pub fn ground_stages(
    context: Context<'_>,
    stages: &Stages,
    depth: usize,
) -> (Vec<Vec<Derived>>, bool) {
    const STEPS_PER_INSTANCE: u64 = 100_000;
    let mut signature = Signature::of(context.program, &own_predicates(context.program));
    signature.invent_constant();
    let (mut ground, mut solver) =
        (GroundAtoms::new(&signature, depth), MeteredSolver::new(context));
    let (mut seen, mut listed) = (FxIndexSet::default(), Vec::new());
    for stage in &stages.stages {
        let mut new = Vec::new();
        for derived in stage {
            let id = &derived.clause.predicate;
            for instance in ground.instances(&(id.clone(), derived.atom.clone())) {
                if !derived.conditions.is_empty() {
                    let mut bindings = Bindings::default();
                    _ = bindings.unify(&derived.atom, &instance.1);
                    let conditions = derived.conditions.iter().map(herbrand_hir::library::restated);
                    let goal = bindings.resolve(&Term::conjunction(conditions));
                    let truth =
                        solver.witness(&id.module, &goal, STEPS_PER_INSTANCE).map(|it| it.truth());
                    ground.lacks_instances |= !matches!(truth, Ok(Truth::True | Truth::False));
                    if truth != Ok(Truth::True) {
                        continue;
                    }
                }
                if seen.insert(instance.clone()) {
                    let (atom, clause) = (instance.1, derived.clause.clone());
                    new.push(Derived { atom, conditions: Vec::new(), clause });
                }
            }
        }
        listed.push(new);
    }
    (listed, ground.lacks_instances)
}

/// Lists the ground instances of atoms, until it has no more room.
pub(super) struct GroundAtoms {
    terms: Vec<Term>,
    is_whole_universe: bool,
    /// The symbols that may still be listed.
    room: u64,
    pub(super) lacks_instances: bool,
}

impl GroundAtoms {
    const MOST_PER_ATOM: usize = 10_000;

    pub(super) fn new(signature: &Signature, depth: usize) -> GroundAtoms {
        let Universe { terms, is_whole } = Universe::new(signature, depth, Self::MOST_PER_ATOM);
        let is_whole_universe = is_whole && signature.is_finite();
        GroundAtoms { terms, is_whole_universe, room: 2_000_000, lacks_instances: false }
    }

    pub(super) fn instances(&mut self, (id, atom): &BaseAtom) -> Vec<BaseAtom> {
        if atom.is_ground() {
            return vec![(id.clone(), atom.clone())];
        }
        let (variables, mut found) = (atom.variables(), Vec::new());
        self.lacks_instances |= !self.is_whole_universe;
        for instance in instances(atom, &variables, &self.terms) {
            self.room = self.room.saturating_sub(printed_size(&instance));
            if self.room == 0 || found.len() == Self::MOST_PER_ATOM {
                self.lacks_instances = true;
                break;
            }
            found.push((id.clone(), instance));
        }
        found
    }
}
