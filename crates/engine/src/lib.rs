//! Evaluation: least models bottom-up and with tables, and Prolog's own search.
//!
//! The engines see a program only through [`Program`]. They know no positions and no salsa, and
//! have no way to reach files, processes, the network or the environment.

pub mod prolog;

mod answers;
mod arithmetic;
mod bottom_up;
mod budget;
mod callee;
mod calls;
mod dependencies;
mod library;
mod model;
mod model_cache;
mod query;
mod relation;
mod status;
mod survey;
mod tabling;

use std::sync::Arc;

use herbrand_logic::{PredicateId, Program};

pub use crate::{
    answers::{Answer, Answers, Ending, Strategy},
    budget::{Budget, Limit, Meter, Observer, Unobserved},
    callee::{Callee, resolve},
    calls::{Call, calls},
    dependencies::{Dependency, components, dependencies},
    model::{ComponentModel, Model, evaluate_component},
    model_cache::ModelCache,
    query::solve,
    relation::Relation,
    status::{Reason, Status},
    survey::{may_build_terms, obstacle, obstacles},
};

/// All that an evaluation is given.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a dyn Program,
    pub models: &'a dyn Models,
    pub budget: Budget,
    pub observer: &'a dyn Observer,
}

/// Gives the model of one of the program's own predicates, computing it on first demand.
pub trait Models {
    fn model(&self, predicate: &PredicateId) -> Arc<Model>;
}
