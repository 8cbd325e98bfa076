//! A specification: which predicates it asks for, and what it says of an atom.

use herbrand_engine::{Context, Ending, ModelCache};
use herbrand_hir::{Cached, DependencyGraph, Semantics, defined};
use herbrand_logic::{PredicateId, Symbol, Term};

use super::worlds::Worlds;
use crate::solver::{MeteredSolver, Reply};

pub struct Specification<'a> {
    pub program: &'a dyn Semantics,
    /// The module in which its predicates are looked for.
    pub module: Symbol,
    /// The program's module in which it finds the predicates that it does not define.
    pub home: Symbol,
    /// What it exports, if it is a module.
    pub exports: Option<Vec<PredicateId>>,
    /// Its PlDoc lines, without their comment marks.
    pub declarations: Vec<String>,
}

/// Answers questions about a program's atoms from a specification.
pub struct Oracle<'a> {
    context: Context<'a>,
    worlds: Worlds<'a>,
}

impl Specification<'_> {
    /// The predicates that a program must have: a module's exports, or else those that are called
    /// only from their own recursion. The others are helpers.
    pub fn required(&self) -> Vec<PredicateId> {
        if let Some(exports) = &self.exports {
            let own = exports.iter().filter_map(|id| defined(self.program, id));
            return own.map(|predicate| predicate.id.clone()).collect();
        }
        // What a module that it loads leaves unused is no exercise, unless there is no other.
        let mut roots = self.program.predicates();
        if roots.iter().any(|id| id.module == self.module) {
            roots.retain(|id| id.module == self.module);
        }
        let graph = DependencyGraph::below(self.program, roots.iter().cloned(), |_| true);
        let mut is_helper = vec![false; graph.nodes.len()];
        for edge in graph.edges.iter().filter(|edge| !graph.is_on_cycle(edge)) {
            is_helper[edge.to] = true;
        }
        // What only a helper's recursion calls is a helper too.
        let serves = |node: usize| {
            graph.components[graph.component_of(node)].iter().any(|&member| is_helper[member])
        };
        roots.into_iter().enumerate().filter(|(node, _)| !serves(*node)).map(|it| it.1).collect()
    }
}

impl<'a> Oracle<'a> {
    /// Each question gets the whole budget of `context`, which is the program's.
    pub fn new(context: Context<'a>, spec: &'a Specification<'a>) -> Oracle<'a> {
        Oracle { context, worlds: Worlds::new(context.program, spec, &spec.required(), false) }
    }

    /// Whether it has a predicate of this name, required or not.
    pub fn defines(&self, id: &PredicateId) -> bool {
        self.worlds.namesakes.contains_key(id)
    }

    /// The first intended instances of a call, and whether they are all.
    pub fn answers(&self, id: &PredicateId, call: &Term, most: usize) -> (Vec<Term>, bool) {
        let Some(reply) = self.ask(id, call, most) else { return (Vec::new(), false) };
        let is_all = reply.ending == Ending::Complete && !reply.has_undefined;
        (reply.instances, is_all)
    }

    /// By logic where the predicate has a model, and else by Prolog's strategy.
    fn ask(&self, id: &PredicateId, call: &Term, most: usize) -> Option<Reply> {
        let (intended, program) = (self.worlds.namesakes.get(id)?, Cached::new(&self.worlds));
        let Context { budget, observer, .. } = self.context;
        let models = ModelCache::observed(&program, budget, observer);
        let mut solver = MeteredSolver::with_steps(models.context(), u64::MAX);
        solver.ask(None, &intended.module, call, (budget.steps, most)).ok()
    }
}
