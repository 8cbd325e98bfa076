//! Guesses ground queries on which a group of predicates loops. Nothing here is a proof.
//!
//! Each recursive call, under each answer to the goals before it, is a step from an instance of
//! its head to an instance of the call. A cycle of such steps suggests where to start Prolog.

use herbrand_catalog::{Impurity, Meaning};
use herbrand_hir::{Callee, Digraph, Effects, Goal, GoalKind, Semantics};
use herbrand_logic::{Bindings, Clause, FxIndexSet, GoalRef, PredicateId, Term, deep, subsumes};
use rustc_hash::FxHashMap;

use crate::{
    cuts::dispatches_with_cuts,
    effects,
    eval_context::{Effort, SccContext, open_query},
};

/// The most goals before a call, and the most steps that are matched by unification.
const FEW: usize = 32;
const MAX_STEPS: usize = 100_000;
const MAX_CANDIDATES: usize = 16;

/// A call from a member of the group to a member.
pub(super) struct Recursion {
    pub(super) caller: PredicateId,
    pub(super) head: Term,
    /// The goals that run first, without those that only write.
    pub(super) before: Vec<Term>,
    pub(super) call: GoalRef,
    pub(super) callee: PredicateId,
}

pub(super) struct Candidate<'r> {
    pub(super) recursion: &'r Recursion,
    /// An instance of its head that seems to come back.
    start: Term,
}

/// An instance of a recursion, as the pair `head - call`.
struct Step {
    recursion: usize,
    pair: Term,
}

/// The recursions that may go on for ever from a ground call, those with no goal before them first.
pub(super) fn recursions(scc: &SccContext<'_>) -> Vec<Recursion> {
    let (mut found, mut has_cuts) = (Vec::new(), false);
    for predicate in scc.members.values() {
        for (index, body) in scc.eval.view.lowered(predicate).bodies() {
            let clause = &predicate.clauses[index];
            let mut finder =
                Finder { scc, caller: &predicate.id, index, clause, found: &mut found };
            finder.visit(body.root(), &mut Vec::new());
            has_cuts |=
                body.goals().any(|it| matches!(it.kind, GoalKind::Cut | GoalKind::If { .. }));
        }
    }
    // `again. again :- again.` is `repeat/0`, a generator.
    found.retain(|it| {
        let clauses = scc.members[&it.caller].clauses.as_slice();
        !matches!(clauses, [fact, rule] if fact.is_fact() && it.caller.arity == 0 && rule.body() == rule.head())
    });
    // A made-up argument can slip past cuts that every intended one would meet.
    if has_cuts {
        let dispatches = scc.members.values().any(|it| dispatches_with_cuts(&scc.eval.view, it));
        found.retain(|it| it.head == it.call.goal || (!dispatches && it.follows_facts(scc)));
    }
    found.sort_by_key(|recursion| !recursion.before.is_empty());
    found
}

pub(super) fn find<'r>(scc: &SccContext<'_>, recursions: &'r [Recursion]) -> Vec<Candidate<'r>> {
    let (mut listed, mut general) =
        (FxHashMap::<_, Vec<Step>>::default(), FxHashMap::<_, Vec<Step>>::default());
    let mut calls = FxIndexSet::default();
    for (number, recursion) in recursions.iter().enumerate() {
        let mut pairs = recursion.instances(scc);
        pairs.extend(pairs.is_empty().then(|| recursion.as_written()));
        let is_few = pairs.len() <= FEW;
        for pair in pairs {
            let head = (&recursion.caller, pair.args()[0].canonical());
            let step = Step { recursion: number, pair };
            match is_few {
                true => general.entry(&recursion.caller).or_default().push(step),
                false => listed.entry(head.clone()).or_default().push(step),
            }
            calls.insert(head);
        }
    }

    let (mut edges, mut labels) = (Vec::new(), Vec::new());
    let most_calls = 2 * calls.len() + 2 * FEW;
    let mut next = 0;
    while let Some(call) = calls.get_index(next).filter(|_| next < most_calls).cloned() {
        let general = general.get(call.0).into_iter().flatten().take(2 * FEW);
        for step in general.chain(listed.get(&call).into_iter().flatten()) {
            let Some(goal) = step.follow(&call.1) else { continue };
            let callee = &recursions[step.recursion].callee;
            let is_same = callee == call.0
                && subsumes(&call.1, &goal)
                && recursions[step.recursion].before.is_empty();
            edges.push((next, if is_same { next } else { calls.insert_full((callee, goal)).0 }));
            labels.push(step.recursion);
        }
        next += 1;
    }
    scc.eval.charge(20 * edges.len() as u64);

    let graph = Digraph::new(calls.len(), edges.clone());
    let mut starts: Vec<Option<usize>> = vec![None; recursions.len()];
    for edge in (0..edges.len()).filter(|&edge| graph.is_on_cycle(edge)) {
        starts[labels[edge]].get_or_insert(edges[edge].0);
    }
    let candidates = recursions.iter().zip(starts);
    let candidates = candidates.filter_map(|(recursion, start)| {
        Some(Candidate { recursion, start: calls[start?].1.clone() })
    });
    let mut candidates: Vec<_> = candidates.collect();
    candidates.sort_by_key(|candidate| !candidate.is_direct());
    candidates.truncate(MAX_CANDIDATES);
    candidates
}

impl Candidate<'_> {
    /// Whether its clause calls its own predicate before it does anything else.
    pub(super) fn is_direct(&self) -> bool {
        self.recursion.before.is_empty() && self.recursion.caller == self.recursion.callee
    }

    /// Ground instances of the start: a true one if there is any, as that is the most telling.
    pub(super) fn witnesses(&self, scc: &SccContext<'_>) -> FxIndexSet<Term> {
        let Candidate { recursion, start } = self;
        let query =
            open_query(&recursion.caller.module, start.clone(), start.variable_bound() as usize);
        let mut starts = match scc.effects.contains(Effects::IMPURE) || start.is_ground() {
            true => Vec::new(),
            false => scc.eval.instances(start, &query, 1, Effort::Low),
        };
        starts.push(start.clone());
        let mut heads =
            scc.members[&recursion.caller].clauses.iter().take(FEW).map(Clause::to_term);
        let has_lists = heads.any(|clause| clause.subterms().any(|it| it.is("[|]", 2)));
        let filler = |kind: usize, number: u32| match kind {
            0 if has_lists => Term::NIL,
            0 => Term::atom(char::from(b'a' + (number % 26) as u8).to_string()),
            _ => Term::Int(i64::from(number) + 1),
        };
        let filled =
            |start: &Term, kind| start.canonical().substitute(&mut |var| filler(kind, var.0));
        starts.iter().flat_map(|start| [filled(start, 0), filled(start, 1)]).collect()
    }
}

impl Recursion {
    /// Whether the goals before the call only look things up.
    fn follows_facts(&self, scc: &SccContext<'_>) -> bool {
        !self.effects(scc).intersects(Effects::IMPURE | Effects::BUILDS_TERMS)
            && !self.before.iter().any(|it| it.is("is", 2))
    }

    fn effects(&self, scc: &SccContext<'_>) -> Effects {
        let before = Term::conjunction(self.before.clone());
        effects::of_term(scc.eval.view, &self.caller.module, &before)
    }

    /// The pairs `head - call` under the answers to the goals before the call.
    pub(super) fn instances(&self, scc: &SccContext<'_>) -> Vec<Term> {
        let pair = self.as_written();
        let (module, before) = (&self.caller.module, Term::conjunction(self.before.clone()));
        let effects = self.effects(scc);
        if self.before.is_empty() {
            return vec![pair];
        }
        if effects.contains(Effects::IMPURE) {
            return Vec::new();
        }
        let variables = pair.variable_bound().max(before.variable_bound()) as usize;
        let query = open_query(module, before, variables);
        let most = if effects.contains(Effects::BUILDS_TERMS) { FEW } else { MAX_STEPS };
        scc.eval.instances(&pair, &query, most, Effort::for_effects(effects))
    }

    fn as_written(&self) -> Term {
        Term::compound("-", [self.head.clone(), self.call.goal.clone()])
    }
}

impl Step {
    /// The call that this step makes in answer to `call`.
    fn follow(&self, call: &Term) -> Option<Term> {
        let pair = self.pair.shifted(call.variable_bound());
        let mut bindings = Bindings::default();
        bindings.unify(call, &pair.args()[0]).ok()?;
        let next = bindings.resolve(&pair.args()[1]);
        (next.size() < 200).then(|| next.canonical())
    }
}

struct Finder<'a, 'db> {
    scc: &'a SccContext<'db>,
    caller: &'a PredicateId,
    index: usize,
    clause: &'a Clause,
    found: &'a mut Vec<Recursion>,
}

impl Finder<'_, '_> {
    /// Adds what runs to `before`. It is `None` once the search can no longer be foreseen.
    fn visit(&mut self, goal: Goal<'_>, before: &mut Vec<Term>) -> Option<()> {
        (before.len() < FEW && self.found.len() < MAX_STEPS).then_some(())?;
        match (goal.kind, &goal.callee) {
            (GoalKind::And | GoalKind::Apply, _) => {
                return goal.parts().try_for_each(|part| deep(|| self.visit(part, before)));
            }
            (GoalKind::Or | GoalKind::If { .. }, _) => {
                for branch in goal.branches() {
                    let mut before = before.clone();
                    branch.goals().try_for_each(|part| deep(|| self.visit(part, &mut before)));
                }
            }
            (GoalKind::Cut, _) => return Some(()),
            (GoalKind::Not(_), _) => {}
            (GoalKind::Dynamic, _) | (_, None | Some(Callee::Unread(_) | Callee::Undefined)) => {
                return None;
            }
            (_, Some(Callee::Builtin(builtin))) => match builtin.meaning {
                Meaning::Impure(Impurity::InputOutput) => return Some(()),
                Meaning::Impure(_) | Meaning::Forbidden | Meaning::Unavailable => return None,
                _ => {}
            },
            (_, Some(Callee::Defined(callee))) if self.scc.has(&callee.id) => {
                let reference = goal.reference(Some(self.caller.clause(self.index)));
                self.found.push(Recursion {
                    caller: self.caller.clone(),
                    head: self.clause.head().clone(),
                    before: before.clone(),
                    call: GoalRef { goal: goal.term.clone(), ..reference },
                    callee: callee.id.clone(),
                });
            }
            (_, Some(Callee::Defined(_))) => {}
        }
        before.push(goal.term_in(&self.caller.module));
        Some(())
    }
}
