//! One program as the specification of another.

use herbrand_engine::{Budget, Context};
use herbrand_explain::{Specification, Verification, VerifyOptions};
use herbrand_logic::PredicateId;

use crate::{ProgramView, resolve::modules};

impl ProgramView<'_> {
    /// This program as the specification of `program`. It depends on every edit.
    pub fn specification_of(&self, program: ProgramView<'_>) -> Specification<'_> {
        let module = self.module().clone();
        let exports = modules(self.db, self.program).exports.get(&module).map(|exports| {
            let id = |(name, arity): &(_, u32)| PredicateId {
                module: module.clone(),
                name: Clone::clone(name),
                arity: *arity,
            };
            exports.predicates.keys().map(id).collect()
        });
        let blocks = self.files().iter().flat_map(|&file| self.blocks(file));
        let heads = blocks.flat_map(|placed| placed.block.pldoc_heads(self.db));
        let declarations = heads.map(|(_, text)| text).collect();
        Specification {
            program: self,
            module,
            home: program.module().clone(),
            exports,
            declarations,
        }
    }

    /// The budget's results limit the counterexamples of each kind.
    pub fn verify(
        self,
        spec: ProgramView<'_>,
        options: &VerifyOptions,
        budget: Budget,
    ) -> Verification {
        let context = Context { budget, ..self.context() };
        herbrand_explain::verify(context, &spec.specification_of(self), options)
    }
}
