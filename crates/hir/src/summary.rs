//! What can be told of whole predicates and queries before anything runs.

use std::{collections::VecDeque, sync::Arc};

use herbrand_catalog::Impurity;
use herbrand_logic::{FxIndexSet, Gap, GoalRef, Predicate, PredicateId, Query};
use rustc_hash::FxHashSet;

use crate::{
    Body, Callee, DependencyGraph, Effects, Goal, GoalKind, Obstacle, Position, Semantics, defined,
    is_pattern, library,
};

/// A predicate with the bodies of its rules lowered. Facts have none.
#[derive(Debug, PartialEq, Eq)]
pub struct Lowered {
    /// Each with the index of its clause, in order.
    bodies: Vec<(u32, Arc<Body>)>,
    pub summary: Summary,
}

/// What some bodies do themselves, and what they call.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Summary {
    pub effects: Effects,
    /// The first reason why there is certainly no model.
    pub no_model: Option<NoModel>,
    /// The first reason why they cannot be written as first-order formulas.
    pub no_formula: Option<NoModel>,
    pub dependencies: FxIndexSet<Dependency>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NoModel {
    Goal(GoalRef, Obstacle),
    Gap(PredicateId, Gap),
}

/// A predicate that is called, other than a built-in.
///
/// A goal that is built at run time can reach others, so an engine that meets one asks for its
/// clauses, never for its model.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Dependency {
    pub predicate: PredicateId,
    pub is_defined: bool,
    pub is_negative: bool,
    /// An aggregate ranges over it, so it must be complete first.
    pub is_aggregated: bool,
    /// It is only passed to a predicate that may run it.
    pub is_inferred: bool,
}

/// The summary of some bodies together with all that they call, however indirectly.
#[derive(Default)]
pub struct Reach {
    pub effects: Effects,
    /// The nearest reason why there is certainly no model.
    pub no_model: Option<NoModel>,
    /// The nearest predicate that is called and not defined.
    pub undefined: Option<PredicateId>,
    /// Each with whether the way to it was inferred.
    visited: FxHashSet<(PredicateId, bool)>,
}

impl Lowered {
    pub fn new(program: &dyn Semantics, predicate: &Predicate) -> Arc<Lowered> {
        let (id, mut bodies, mut summary) = (&predicate.id, Vec::new(), Summary::default());
        summary.effects.set(Effects::DYNAMIC, predicate.dynamic);
        summary.effects.set(Effects::GAP, predicate.gap.is_some());
        let leaves_tree = predicate.tabled || !predicate.blocks.is_empty();
        summary.effects.set(Effects::MAY_ABORT, leaves_tree || predicate.gap.is_some());
        if let Some(gap) = predicate.gap.as_ref().filter(|gap| !gap.keeps_clauses()) {
            summary.effects |= Effects::IMPURE;
            summary.no_model = Some(NoModel::Gap(id.clone(), gap.clone()));
        }
        if !predicate.table_modes.is_empty() {
            summary.effects |= Effects::IMPURE | Effects::MODED | Effects::NEGATION;
            let gap = |what: &str| NoModel::Gap(id.clone(), Gap::Unsupported(what.into()));
            summary.no_formula = Some(gap("a table that keeps only the best value"));
            // Values that come from different facts make a row that no clause derives.
            if predicate.table_modes.len() > 1 {
                summary.no_model.get_or_insert(gap("a table with several modes"));
            }
        }
        summary.no_formula = summary.no_model.clone().or(summary.no_formula);
        let clauses = predicate.clauses.iter().enumerate();
        for (index, clause) in clauses.filter(|(_, clause)| !clause.is_ground_fact()) {
            if clause.head().args().iter().any(is_pattern) {
                summary.effects |= Effects::BUILDS_TERMS;
            }
            if !clause.is_fact() {
                let body = Body::of_clause(program, &id.module, clause);
                summary.add(body.root(), |goal| goal.reference(Some(id.clause(index))));
                bodies.push((index as u32, Arc::new(body)));
            }
        }
        bodies.shrink_to_fit();
        summary.dependencies.shrink_to_fit();
        Arc::new(Lowered { bodies, summary })
    }

    /// The body of the clause at `index`, unless that is a fact.
    pub fn body(&self, index: usize) -> Option<&Arc<Body>> {
        let place = self.bodies.binary_search_by_key(&index, |(own, _)| *own as usize).ok()?;
        Some(&self.bodies[place].1)
    }

    /// The first aggregate that ranges over one of the predicates that `is_member` accepts.
    pub fn aggregate_over(
        &self,
        own: &PredicateId,
        is_member: impl Fn(&PredicateId) -> bool,
    ) -> Option<NoModel> {
        let is_called = |it: &Dependency| it.is_aggregated && !it.is_inferred;
        self.summary.dependencies.iter().find(|it| is_called(it) && is_member(&it.predicate))?;
        self.bodies().find_map(|(index, body)| {
            let mut calls = body.goals().filter(|goal| goal.is_aggregated);
            let call = calls.find(|goal| goal.predicate().is_some_and(|it| is_member(&it.id)))?;
            let mut around = std::iter::successors(call.parent(), |it| it.parent());
            let aggregate = around.find(|it| matches!(it.kind, GoalKind::Aggregate { .. }))?;
            let obstacle = Obstacle::Impure(Impurity::RecursiveAggregate);
            Some(NoModel::Goal(aggregate.reference(Some(own.clause(index))), obstacle))
        })
    }

    /// The body of each rule, with the index of its clause.
    pub fn bodies(&self) -> impl Iterator<Item = (usize, &Arc<Body>)> {
        self.bodies.iter().map(|(index, body)| (*index as usize, body))
    }
}

impl Summary {
    /// Of some goals of a query, or of any body whose clause does not matter.
    pub fn of<'b>(goals: impl IntoIterator<Item = Goal<'b>>) -> Summary {
        let mut summary = Summary::default();
        goals.into_iter().for_each(|goal| summary.add(goal, |goal| goal.reference(None)));
        summary
    }

    /// The program's own predicates that are called where they are written.
    pub fn callees(&self) -> impl Iterator<Item = &PredicateId> {
        let called = self.dependencies.iter().filter(|it| it.is_defined && !it.is_inferred);
        called.map(|it| &it.predicate)
    }

    /// The first predicate that is needed and not defined. Under a negation or an aggregate it takes
    /// nothing away.
    pub fn undefined(&self) -> Option<&PredicateId> {
        let missing = self
            .dependencies
            .iter()
            .find(|it| !it.is_defined && !it.is_negative && !it.is_aggregated);
        missing.map(|it| &it.predicate).filter(|_| self.effects.contains(Effects::UNDEFINED))
    }

    fn add(&mut self, root: Goal<'_>, refer: impl Fn(Goal<'_>) -> GoalRef) {
        for goal in root.walk().filter(|goal| !goal.is_likely_data()) {
            let is_inferred = goal.position == Position::Inferred;
            let effects = goal.own_effects();
            self.effects |= effects;
            if effects.contains(Effects::IMPURE) && !is_inferred {
                let reason = |obstacle| NoModel::Goal(refer(goal), obstacle);
                self.no_model = self.no_model.take().or_else(|| goal.obstacle().map(reason));
                self.no_formula = self.no_formula.take().or_else(|| goal.no_formula().map(reason));
            }
            let predicate = match &goal.callee {
                Some(Callee::Defined(helper)) if helper.id.module == library::MODULE => None,
                Some(Callee::Defined(predicate)) => Some(predicate.id.clone()),
                Some(Callee::Undefined | Callee::Unread(_)) => goal.name(),
                Some(Callee::Builtin(_)) | None => None,
            };
            let (is_defined, is_negative) = (goal.predicate().is_some(), goal.is_negative);
            self.dependencies.extend(predicate.map(|predicate| Dependency {
                predicate,
                is_defined,
                is_negative,
                is_aggregated: goal.is_aggregated,
                is_inferred,
            }));
        }
    }
}

impl Reach {
    pub fn of(program: &dyn Semantics, summary: &Summary) -> Reach {
        let mut reach = Reach::default();
        reach.add(program, summary);
        if reach.no_model.is_none() && reach.effects.contains(Effects::COLLECTS) {
            let graph = DependencyGraph::below(program, summary.callees().cloned(), |_| true);
            reach.no_model = graph.recursive_aggregates(program).next().map(|(_, reason)| reason);
        }
        reach
    }

    pub fn of_query(program: &dyn Semantics, query: &Query) -> Reach {
        Reach::of(program, &Summary::of([Body::of_query(program, query).root()]))
    }

    /// Takes in more bodies. A predicate that was reached before is not read again.
    pub fn add(&mut self, program: &dyn Semantics, summary: &Summary) {
        let mut pending = VecDeque::new();
        self.visit(summary, false, &mut pending);
        while let Some((id, is_inferred)) = pending.pop_front() {
            if let Some(predicate) = defined(program, &id) {
                self.visit(&program.lowered(&predicate).summary, is_inferred, &mut pending);
            }
        }
    }

    /// How many predicates have been read.
    pub fn predicates(&self) -> usize {
        self.visited.len()
    }

    fn visit(
        &mut self,
        summary: &Summary,
        is_inferred: bool,
        pending: &mut VecDeque<(PredicateId, bool)>,
    ) {
        self.effects |= summary.effects;
        if self.no_model.is_none() && !is_inferred {
            self.no_model.clone_from(&summary.no_model);
        }
        if self.undefined.is_none() {
            self.undefined = summary.undefined().cloned();
        }
        let called = summary.dependencies.iter().filter(|it| it.is_defined);
        let called = called.map(|it| (it.predicate.clone(), is_inferred || it.is_inferred));
        pending.extend(called.filter(|it| self.visited.insert(it.clone())));
    }
}
