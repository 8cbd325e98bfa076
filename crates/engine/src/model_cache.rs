//! The models of a program that does not change.

use std::{cell::RefCell, sync::Arc};

use herbrand_logic::{FxIndexMap, Lookup, Predicate, PredicateId, Program};
use rustc_hash::FxHashMap;

use crate::{
    Budget, Context, Model, Models, Observer, Unobserved, components, dependencies,
    evaluate_component,
};

/// The models of a program that does not change, each computed once, in plain loops.
pub struct ModelCache<'a> {
    program: &'a dyn Program,
    budget: Budget,
    observer: &'a dyn Observer,
    models: RefCell<FxHashMap<PredicateId, Arc<Model>>>,
}

impl<'a> ModelCache<'a> {
    pub fn new(program: &'a dyn Program, budget: Budget) -> ModelCache<'a> {
        ModelCache::observed(program, budget, &Unobserved)
    }

    pub fn observed(
        program: &'a dyn Program,
        budget: Budget,
        observer: &'a dyn Observer,
    ) -> ModelCache<'a> {
        ModelCache { program, budget, observer, models: RefCell::default() }
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            program: self.program,
            models: self,
            budget: self.budget,
            observer: self.observer,
        }
    }

    /// Evaluates a predicate and all below it that has no model yet, the lowest first.
    fn evaluate(&self, top: Arc<Predicate>) {
        let mut missing = FxIndexMap::from_iter([(top.id.clone(), top)]);
        let (mut edges, mut caller) = (Vec::new(), 0);
        while let Some((_, predicate)) = missing.get_index(caller) {
            for dependency in dependencies(self.program, predicate) {
                if !self.models.borrow().contains_key(&dependency.predicate) {
                    let callee = self.predicate(&dependency.predicate);
                    edges.push((caller, missing.insert_full(dependency.predicate, callee).0));
                }
            }
            caller += 1;
        }
        for group in components(missing.len(), edges) {
            let mut members: Vec<_> = group.into_iter().map(|it| missing[it].clone()).collect();
            // What a budget is spent on must not depend on which member was asked for first.
            members.sort_by(|left, right| left.id.cmp(&right.id));
            let models = evaluate_component(self.context(), &members).models;
            let ids = members.iter().map(|member| member.id.clone());
            self.models.borrow_mut().extend(ids.zip(models));
        }
    }

    fn predicate(&self, id: &PredicateId) -> Arc<Predicate> {
        match self.program.lookup(id) {
            Lookup::Defined(predicate) => predicate,
            _ => Arc::new(Predicate::new(id.clone())),
        }
    }
}

impl Models for ModelCache<'_> {
    fn model(&self, id: &PredicateId) -> Arc<Model> {
        if let Some(model) = self.models.borrow().get(id) {
            return model.clone();
        }
        let predicate = self.predicate(id);
        if !self.models.borrow().contains_key(&predicate.id) {
            self.evaluate(predicate.clone());
        }
        self.models.borrow()[&predicate.id].clone()
    }
}
