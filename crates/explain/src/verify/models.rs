//! Models for a comparison, which has little use for one that cannot be finished.

use std::sync::Arc;

use herbrand_engine::{Budget, Limit, Model, ModelCache, Models, Observer, Reason, Status};
use herbrand_hir::Semantics;
use herbrand_logic::PredicateId;

const QUICK_STEPS: u64 = 30_000;
/// So many whole budgets may go to models that do not come out complete.
const MAX_IN_VAIN: u64 = 12;

/// Gives a relation the whole budget only if a first look leaves hope that it is finite.
pub(super) struct FrugalModels<'a> {
    quick: ModelCache<'a>,
    thorough: ModelCache<'a>,
}

impl<'a> FrugalModels<'a> {
    pub(super) fn new(
        program: &'a dyn Semantics,
        budget: Budget,
        observer: &'a dyn Observer,
    ) -> FrugalModels<'a> {
        let quick = Budget { steps: budget.steps.min(QUICK_STEPS), ..budget };
        FrugalModels {
            quick: ModelCache::observed(program, quick, observer),
            thorough: ModelCache::observed(program, budget, observer),
        }
    }

    pub(super) fn steps_in_vain(&self) -> u64 {
        self.quick.steps_in_vain().saturating_add(self.thorough.steps_in_vain())
    }
}

impl Models for FrugalModels<'_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        let first = self.quick.model(id);
        let ran_out = matches!(first.status, Status::Partial(Reason::Limit(Limit::Steps(_))));
        // Facts with variables or of ever new sizes are those of a relation on all lists or trees.
        let mut sizes: Vec<_> = first.facts.atoms().take(100).map(|fact| fact.size()).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let looks_infinite = !first.facts.is_ground() || sizes.len() > 2;
        let may_waste =
            self.thorough.steps_in_vain() / MAX_IN_VAIN < self.thorough.context().budget.steps;
        if ran_out && !looks_infinite && may_waste { self.thorough.model(id) } else { first }
    }
}
