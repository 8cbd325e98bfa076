//! The model of one group of mutually recursive predicates.

use std::sync::Arc;

use herbrand_logic::{Predicate, PredicateId, Program, Term};

use crate::{Budget, Context, Models, Relation, Status};

/// What is known of one predicate's relation.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Model {
    pub status: Status,
    /// The true atoms, most general only. Small proofs come first where the relation is partial.
    pub facts: Relation,
    /// The atoms that the well-founded model leaves undefined.
    pub undefined: Vec<Term>,
    /// It is, or calls, a dynamic predicate, so no diagnostic may rest on it.
    pub rests_on_dynamic: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ComponentModel {
    /// One for each member, in order.
    pub models: Vec<Arc<Model>>,
    pub steps: u64,
}

/// Evaluates a component. It asks `context.models` only for predicates that the members reach
/// through [`crate::dependencies`], and never for a member.
pub fn evaluate_component(context: Context<'_>, members: &[Arc<Predicate>]) -> ComponentModel {
    let _ = (context, members);
    todo!()
}

/// Whether a rule of this predicate may build a new term or number, judged from its own clauses.
pub fn may_build_terms(predicate: &Predicate) -> bool {
    let _ = predicate;
    todo!()
}

/// The models of a program that does not change, each computed once, in plain loops.
pub struct ModelCache<'a> {
    program: &'a dyn Program,
    budget: Budget,
}

impl<'a> ModelCache<'a> {
    pub fn new(program: &'a dyn Program, budget: Budget) -> ModelCache<'a> {
        ModelCache { program, budget }
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            program: self.program,
            models: self,
            budget: self.budget,
            observer: &crate::Unobserved,
        }
    }
}

impl Models for ModelCache<'_> {
    fn model(&self, _: &PredicateId) -> Arc<Model> {
        todo!()
    }
}
