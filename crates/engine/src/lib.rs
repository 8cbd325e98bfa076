//! Evaluation: least models bottom-up and with tables, and Prolog's own search.
//!
//! The engines see a program only through [`Semantics`]. They know no positions and no salsa, and
//! have no way to reach files, processes, the network or the environment.

pub mod constraints;
pub mod prolog;

mod agenda;
mod aggregate;
mod answer_text;
mod answers;
mod arithmetic;
mod bottom_up;
mod budget;
mod caveats;
mod component;
mod delay;
mod library;
mod model;
mod model_cache;
mod query;
mod relation;
mod size;
mod spelling;
mod status;
mod tabling;

use std::sync::Arc;

use herbrand_hir::Semantics;
use herbrand_logic::PredicateId;

pub use crate::{
    agenda::Agenda,
    answer_text::answer_text,
    answers::{Answer, Answers, Ending, Strategy},
    budget::{Budget, Limit, Meter, Observer, Unobserved},
    caveats::Caveats,
    component::{ComponentModel, evaluate_component},
    delay::Delay,
    model::Model,
    model_cache::ModelCache,
    query::solve,
    relation::Relation,
    status::{Reason, Status},
};

/// All that an evaluation is given.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a dyn Semantics,
    pub models: &'a dyn Models,
    pub budget: Budget,
    pub observer: &'a dyn Observer,
}

/// Gives the model of one of the program's own predicates, computing it on first demand.
pub trait Models {
    fn model(&self, predicate: &PredicateId) -> Arc<Model>;
}
