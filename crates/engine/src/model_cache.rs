//! The models of a program that does not change.

use std::{
    cell::{Cell, RefCell},
    sync::Arc,
};

use herbrand_hir::{DependencyGraph, Semantics, defined};
use herbrand_logic::{Predicate, PredicateId};
use rustc_hash::FxHashMap;

use crate::{
    Budget, ComponentModel, Context, Model, Models, Observer, Unobserved, evaluate_component,
};

/// The models of a program that does not change, each computed once, in plain loops.
pub struct ModelCache<'a> {
    program: &'a dyn Semantics,
    budget: Budget,
    observer: &'a dyn Observer,
    models: RefCell<FxHashMap<PredicateId, Arc<Model>>>,
    steps_in_vain: Cell<u64>,
}

impl<'a> ModelCache<'a> {
    pub fn new(program: &'a dyn Semantics, budget: Budget) -> ModelCache<'a> {
        ModelCache::observed(program, budget, &Unobserved)
    }

    pub fn observed(
        program: &'a dyn Semantics,
        budget: Budget,
        observer: &'a dyn Observer,
    ) -> ModelCache<'a> {
        ModelCache {
            program,
            budget,
            observer,
            models: RefCell::default(),
            steps_in_vain: Cell::new(0),
        }
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            program: self.program,
            models: self,
            budget: self.budget,
            observer: self.observer,
        }
    }

    /// The steps that went into models which did not come out complete.
    pub fn steps_in_vain(&self) -> u64 {
        self.steps_in_vain.get()
    }

    /// Evaluates a predicate and all below it that has no model yet, the lowest first.
    fn evaluate(&self, top: PredicateId) {
        let is_missing = |id: &PredicateId| !self.models.borrow().contains_key(id);
        let graph = DependencyGraph::below(self.program, [top], is_missing);
        for component in &graph.components {
            let members = component.iter().map(|&node| self.predicate(graph.predicate(node)));
            let mut members: Vec<_> = members.collect();
            // What a budget is spent on must not depend on which member was asked for first.
            members.sort_by(|left, right| left.id.cmp(&right.id));
            let ComponentModel { models, steps } = evaluate_component(self.context(), &members);
            if !models.iter().all(|model| model.status.is_complete()) {
                self.steps_in_vain.update(|sum| sum.saturating_add(steps));
            }
            let ids = members.iter().map(|member| member.id.clone());
            self.models.borrow_mut().extend(ids.zip(models));
        }
    }

    fn predicate(&self, id: &PredicateId) -> Arc<Predicate> {
        defined(self.program, id).unwrap_or_else(|| Arc::new(Predicate::new(id.clone())))
    }
}

impl Models for ModelCache<'_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        if let Some(model) = self.models.borrow().get(id) {
            return model.clone();
        }
        let predicate = self.predicate(id);
        if !self.models.borrow().contains_key(&predicate.id) {
            self.evaluate(predicate.id.clone());
        }
        self.models.borrow()[&predicate.id].clone()
    }
}
