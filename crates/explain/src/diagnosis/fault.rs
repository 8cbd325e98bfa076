//! The fault that a false claim shows, once all that it rests on is true.

use std::cmp::Reverse;

use herbrand_engine::Strategy;
use herbrand_hir::defined;
use herbrand_logic::{Bindings, Clause, ClauseRef, FxIndexSet, PredicateId, Symbol, Term};

use super::{
    Question, Reply, Session,
    graph::{Claim, NodeId, Premises, Standing, query},
};
use crate::{Approach, Attempt, Basis, Blockage, Truth, why::bodies::lowered_body, why_by};

#[derive(Debug, Clone)]
pub struct Fault {
    pub finding: Finding,
    /// The fault may instead lie in these, as some replies were unsure or their calls form a cycle.
    pub doubts: Vec<PredicateId>,
    /// Some goal could not be looked into, so the fault may lie behind it.
    pub is_partial: bool,
}

#[derive(Debug, Clone)]
pub enum Finding {
    /// A clause gives a false atom from true ones.
    WrongClause {
        predicate: PredicateId,
        /// `None` if it was asserted while the query ran.
        clause: Option<ClauseRef>,
        /// The head, and then the goals as far as they are known.
        instance: Vec<Term>,
        /// The earlier clauses whose cuts could have kept Prolog from reaching it.
        cuts: Vec<ClauseRef>,
    },
    /// No clause gives an intended answer, though the goals that they call lack none.
    Uncovered(Uncovered),
    /// The goal that was asked is no single atom, and each of its parts is right.
    Query,
}

#[derive(Debug, Clone)]
pub struct Uncovered {
    pub predicate: PredicateId,
    /// The missing atom, or a call that lacks an answer.
    pub goal: Term,
    /// The clauses that may be meant to give it, the likeliest first. None if a clause is missing.
    pub suspects: Vec<Suspect>,
    /// The user has said that the first is meant to.
    pub is_confirmed: bool,
    /// The clauses before that one whose cuts may keep Prolog from trying it.
    pub cuts: Vec<ClauseRef>,
}

#[derive(Debug, Clone)]
pub struct Suspect {
    pub clause: ClauseRef,
    /// Its head unifies with the goal.
    pub matches: bool,
    /// How far it gets, if the goal has no answer.
    pub attempt: Option<Attempt>,
}

/// The most clauses that are offered for a missing answer.
const MOST_SUSPECTS: usize = 6;

impl Session<'_> {
    /// `suspects` are the claims that `root` rests on and that are not known to be true.
    pub(super) fn fault(&mut self, root: NodeId, suspects: &[NodeId]) -> Fault {
        let own = self.graph[root].predicate.clone();
        let others = suspects.iter().filter(|&&node| node != root).map(|&node| &self.graph[node]);
        let doubtful = Vec::from_iter(others.filter(|node| node.standing != Standing::Open));
        let doubts: FxIndexSet<_> = doubtful.iter().filter_map(|it| it.predicate.clone()).collect();
        let is_partial = self.graph[root].is_partial
            || doubtful.iter().any(|it| it.predicate.is_none() && it.standing == Standing::Unsure);
        let finding = match (self.graph.claim(root).clone(), own.clone()) {
            (Claim::Holds { module, atom, .. }, Some(predicate)) => {
                let clause = self.graph[root].clause.clone();
                Finding::WrongClause {
                    predicate,
                    instance: self.instance(root, &module, atom),
                    cuts: clause.as_ref().map(|it| self.earlier_cuts(it)).unwrap_or_default(),
                    clause,
                }
            }
            (Claim::Complete { goal, .. }, Some(predicate)) => {
                let goal = self.graph[root].lacking.clone().unwrap_or(goal);
                Finding::Uncovered(self.uncovered(predicate, goal))
            }
            _ => Finding::Query,
        };
        // Of a wrong answer, another clause of the same predicate is a doubt too.
        let is_whole = matches!(finding, Finding::Uncovered(_));
        let doubts = doubts.into_iter().filter(|it| !is_whole || Some(it) != own.as_ref());
        Fault { finding, doubts: doubts.collect(), is_partial }
    }

    fn instance(&self, node: NodeId, module: &Symbol, atom: Term) -> Vec<Term> {
        let node = &self.graph[node];
        let call = match &node.premises {
            Premises::Known(instance) => return instance.clone(),
            Premises::OfCall(call) => query(module, call),
            Premises::Unknown => return vec![atom],
        };
        let approach = Approach { strategy: Some(Strategy::Prolog), origin: Some(&call) };
        let proof = why_by(self.graph.share(), &query(module, &atom), approach).proof;
        // On another state of the database the call may go another way.
        let same = proof.filter(|it| {
            node.clause.clone().map(Basis::Clause).as_ref() == Some(&it.nodes[0].basis)
        });
        let Some(proof) = same else { return vec![atom] };
        let nodes = [&0].into_iter().chain(&proof.nodes[0].children);
        nodes.map(|&node| proof.nodes[node].atom.clone()).collect()
    }

    fn earlier_cuts(&self, clause: &ClauseRef) -> Vec<ClauseRef> {
        let program = self.graph.context.program;
        let Some(predicate) = defined(program, &clause.predicate) else { return Vec::new() };
        let lowered = program.lowered(&predicate);
        let earlier = lowered.bodies().take_while(|(index, _)| *index < clause.index as usize);
        let cutting = earlier.filter(|(_, body)| body.root().has_cut());
        cutting.map(|(index, _)| predicate.id.clause(index)).take(MOST_SUSPECTS).collect()
    }

    fn uncovered(&mut self, predicate: PredicateId, goal: Term) -> Uncovered {
        let mut suspects = self.clauses_for(&predicate, &goal);
        let (mut next, mut is_confirmed) = (0, false);
        // With one clause there is nothing to choose.
        let has_choice = suspects.len() > 1;
        while let Some(suspect) = suspects.get(next).filter(|_| has_choice) {
            match self.ask(Question::Clause { clause: suspect.clause.clone(), goal: goal.clone() })
            {
                Some(Reply::Yes) => {
                    (suspects, is_confirmed) = (vec![suspects.swap_remove(next)], true);
                    break;
                }
                Some(Reply::No) => _ = suspects.remove(next),
                Some(Reply::Unsure) => next += 1,
                None => break,
            }
        }
        let untried =
            suspects.first().filter(|it| is_confirmed && it.matches && it.attempt.is_none());
        let cuts = untried.map(|it| self.earlier_cuts(&it.clause)).unwrap_or_default();
        Uncovered { predicate, goal, suspects, is_confirmed, cuts }
    }

    /// The clauses that come nearest to giving a goal. A table of facts just lacks a row.
    fn clauses_for(&mut self, id: &PredicateId, goal: &Term) -> Vec<Suspect> {
        let context = self.graph.share();
        let Some(predicate) = defined(context.program, id) else { return Vec::new() };
        let is_table = predicate.clauses.iter().all(Clause::is_ground_fact);
        if is_table || self.graph.meter.spend(20 * predicate.clauses.len()).is_err() {
            return Vec::new();
        }
        let approach = Approach { strategy: Some(self.graph.strategy), origin: None };
        let why = why_by(context, &query(&id.module, goal), approach);
        let attempts = if why.truth == Truth::False { why.attempts() } else { &[] };
        let mut ranked = Vec::new();
        for (index, written) in predicate.clauses.iter().enumerate() {
            let (clause, head) = (id.clause(index), written.head().shifted(goal.variable_bound()));
            let unifies = |(a, b): &(&Term, &Term)| Bindings::default().unify(a, b).is_ok();
            let matches = unifies(&(goal, &head));
            let attempt = attempts.iter().find(|it| it.clause.as_ref() == Some(&clause)).cloned();
            // A goal that only leads back to this one shows no fault of its clause.
            let is_circular = |it: &Attempt| matches!(it.blockage, Blockage::Circular);
            let progress = attempt.as_ref().filter(|it| !is_circular(it)).map(|it| it.passed.len());
            let likeness = goal.args().iter().zip(head.args()).filter(unifies).count();
            let is_rule = lowered_body(context.program, &clause).is_some();
            ranked.push((
                (matches, progress, likeness, is_rule),
                Suspect { clause, matches, attempt },
            ));
        }
        ranked.sort_by_key(|(rank, _)| Reverse(*rank));
        ranked.into_iter().take(MOST_SUSPECTS).map(|(_, suspect)| suspect).collect()
    }
}
