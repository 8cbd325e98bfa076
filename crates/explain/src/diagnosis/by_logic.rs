//! The claims of a goal that has a model: from its proof, or from the tables of its search.

use std::collections::BTreeMap;

use herbrand_engine::Limit;
use herbrand_hir::{Body, Callee, Goal, GoalKind, Reach};
use herbrand_logic::{ClauseRef, PredicateId, Symbol, Term};

use super::graph::{Claim, Graph, NodeId, Premises, Standing, query};
use crate::{
    Basis, Proof, Truth,
    search::{Aim, TableId},
    solver::{MeteredSolver, Reply},
    why::{QUERY, new_search, proof_within, root_call},
};

impl Graph<'_> {
    /// Finds what a claim rests on, if that was put off. What cannot be found out is left in doubt.
    pub(super) fn expand(&mut self, node: NodeId) -> Result<(), Limit> {
        if self[node].is_expanded {
            return Ok(());
        }
        let children = match self.claim(node).clone() {
            Claim::Holds { module, atom, .. } => {
                let mut solver = MeteredSolver::new(self.share());
                let proof = proof_within(&mut solver, &module, atom, u64::MAX);
                self.meter.charge(solver.meter.used())?;
                proof.map(|it| self.add_proof(&module, &it).map(|root| vec![root])).transpose()?
            }
            Claim::Complete { module, goal } => Some(vec![self.add_search(&module, &goal)?]),
            Claim::Decided { module, goal } => self.behind(&module, &goal)?,
        };
        // A proof or a search that starts from this very claim has filled it in.
        let node = &mut self[node];
        if !std::mem::replace(&mut node.is_expanded, true) {
            if children.is_none() && node.standing == Standing::Open {
                node.standing = Standing::Unsure;
            }
            node.children = children.unwrap_or_default();
        }
        Ok(())
    }

    /// Gives the node of its root. `home` is the module of the goal that was proved.
    pub(super) fn add_proof(&mut self, home: &Symbol, proof: &Proof) -> Result<NodeId, Limit> {
        let mut modules = vec![home; proof.nodes.len()];
        let mut ids = Vec::new();
        for (place, node) in proof.nodes.iter().enumerate() {
            let (module, atom) = (modules[place], node.atom.canonical());
            let inner =
                if let Basis::Clause(it) = &node.basis { &it.predicate.module } else { module };
            node.children.iter().for_each(|&child| modules[child] = inner);
            ids.push(match &node.basis {
                Basis::Clause(ClauseRef { predicate, .. }) => {
                    self.node(Claim::answer(&predicate.module, atom, None), Some(predicate))?
                }
                Basis::Query => self.node(Claim::answer(module, atom, None), None)?,
                _ => self.node(Claim::Decided { module: module.clone(), goal: atom }, None)?,
            });
        }
        for (node, &id) in proof.nodes.iter().zip(&ids) {
            let clause = match &node.basis {
                Basis::Clause(clause) => Some(clause.clone()),
                Basis::Query => None,
                _ => continue,
            };
            let own = &mut self[id];
            if !std::mem::replace(&mut own.is_expanded, true) {
                let goals = node.children.iter().map(|&child| proof.nodes[child].atom.clone());
                own.premises =
                    Premises::Known([node.atom.clone()].into_iter().chain(goals).collect());
                own.children = node.children.iter().map(|&child| ids[child]).collect();
                own.clause = clause;
            }
        }
        Ok(ids[0])
    }

    /// Gives the node of the claim that `goal` has all its answers.
    pub(super) fn add_search(&mut self, module: &Symbol, goal: &Term) -> Result<NodeId, Limit> {
        let (context, goal) = (self.share(), goal.canonical());
        let query = query(module, &goal);
        let Some((predicate, call)) = root_call(context.program, &query) else {
            let undefined = PredicateId::of_qualified(module, &goal);
            let root =
                self.node(Claim::Complete { module: module.clone(), goal }, undefined.as_ref())?;
            self[root].is_expanded = true;
            return Ok(root);
        };
        let effects = Reach::of_query(context.program, &query).effects;
        let mut search = new_search(context, Aim::Calls, effects);
        let table = search.add_root(&predicate, &call)?;
        let mut found = BTreeMap::<TableId, Found>::new();
        let is_partial = loop {
            match search.next() {
                Ok(Some(id)) => {
                    let answer = search.answer(id);
                    let found = found.entry(answer.item.table).or_default();
                    found.answers.push(answer.atom.clone());
                    found.has_conditions |= !answer.conditions.is_empty();
                }
                Ok(None) => break false,
                Err(Limit::Interrupted) => return Err(Limit::Interrupted),
                Err(_) => break true,
            }
        };
        self.meter.charge(search.solver.meter.used())?;

        let is_query = predicate.id.name == QUERY;
        let root = match is_query {
            true => {
                self.node(Claim::Complete { module: module.clone(), goal: goal.clone() }, None)?
            }
            false => self.call_node(&predicate.id, &call)?,
        };
        let mut nodes = BTreeMap::from([(table, root)]);
        for (caller, callee, goal) in search.calls() {
            let node = self.call_node(callee, goal)?;
            nodes.extend(search.table_of(callee, goal).map(|table| (table, node)));
            found.entry(caller).or_default().children.push(node);
        }
        for (caller, literal) in &search.decided {
            let claim =
                Claim::Decided { module: literal.module.clone(), goal: literal.goal.canonical() };
            found.entry(*caller).or_default().children.push(self.node(claim, None)?);
        }
        for (table, node) in nodes {
            let Found { mut answers, children, has_conditions } =
                found.remove(&table).unwrap_or_default();
            if std::mem::replace(&mut self[node].is_expanded, true) {
                continue;
            }
            if is_query && node == root {
                answers = answers.iter().map(|it| instance_of(&goal, &call, it)).collect();
            }
            (self[node].children, self[node].is_partial) = (children, is_partial);
            // An atom that holds only under conditions cannot be shown as an answer.
            if has_conditions {
                self[node].standing = Standing::Unsure;
            } else {
                self.set_answers(node, answers);
            }
        }
        Ok(root)
    }

    fn call_node(&mut self, predicate: &PredicateId, goal: &Term) -> Result<NodeId, Limit> {
        let claim = Claim::Complete { module: predicate.module.clone(), goal: goal.canonical() };
        self.node(claim, Some(predicate))
    }

    /// The claims behind a goal that the engines decided, or `None` if they are not known.
    fn behind(&mut self, module: &Symbol, goal: &Term) -> Result<Option<Vec<NodeId>>, Limit> {
        let body = Body::of_goal(self.context.program, module, goal, 0);
        self.meter.charge(20 + u64::from(goal.size().min(1_000)))?;
        let root = body.root();
        let is_own = |goal: Goal<'_>| {
            goal.predicate().is_some() || matches!(goal.callee, Some(Callee::Undefined))
        };
        if !root.walk().any(is_own) {
            return Ok(Some(Vec::new()));
        }
        let inner = match root.kind {
            GoalKind::Not(_) => return self.behind_negation(module, &root.part(0).term_in(module)),
            GoalKind::Aggregate { .. } => root.part(0).term_in(module),
            GoalKind::Call if !is_own(root) => {
                return Ok(self.add_run(&query(module, goal)).ok().map(|run| vec![run]));
            }
            _ => goal.clone(),
        };
        let all = self.add_search(module, &inner)?;
        let mut children = self.answers_of(all, usize::MAX)?;
        children.push(all);
        Ok(Some(children))
    }

    /// Asks the engines for one correct answer. `None` if the budget has run out.
    pub(super) fn witness(&mut self, module: &Symbol, goal: &Term) -> Option<Reply> {
        let mut solver = MeteredSolver::new(self.share());
        let reply = solver.witness(module, goal, u64::MAX);
        self.meter.charge(solver.meter.used()).and(reply).ok()
    }

    fn behind_negation(
        &mut self,
        module: &Symbol,
        denied: &Term,
    ) -> Result<Option<Vec<NodeId>>, Limit> {
        let Some(reply) = self.witness(module, denied) else { return Ok(None) };
        let node = match reply.truth() {
            Truth::True => {
                self.node(Claim::answer(module, reply.instances[0].clone(), None), None)?
            }
            Truth::False => return Ok(Some(vec![self.add_search(module, denied)?])),
            _ => return Ok(None),
        };
        Ok(Some(vec![node]))
    }
}

/// What a search has found for one table.
#[derive(Default)]
struct Found {
    answers: Vec<Term>,
    children: Vec<NodeId>,
    has_conditions: bool,
}

/// The instance of a goal that an answer to its stand-in clause `head` stands for.
fn instance_of(goal: &Term, head: &Term, answer: &Term) -> Term {
    let apart = goal.variable_bound();
    let value = |var| head.args().iter().position(|arg| *arg == Term::Var(var));
    let instance = goal.substitute(&mut |var| {
        value(var).map_or(Term::Var(var), |place| answer.args()[place].shifted(apart))
    });
    instance.canonical()
}
