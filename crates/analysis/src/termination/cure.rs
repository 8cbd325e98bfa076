//! Small changes to a program with which a loop is proved to end.

use std::sync::Arc;

use herbrand_engine::Ending;
use herbrand_hir::{Cached, Effects, Goal, Reach, Semantics, Summary, defined};
use herbrand_logic::{
    Clause, ClauseRef, FxIndexSet, GoalId, Lookup, Notation, Predicate, PredicateId, Program,
    Symbol, Term,
};

use super::{Prover, Queries};
use crate::{
    Loop,
    callee::{Definitions, outermost},
    nontermination,
};

/// The most changes of each kind that are tried.
const MAX_TRIALS: usize = 6;
const STEPS_PER_RUN: u64 = 200_000;

/// Neither kind changes what the program means.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cure {
    /// Moves a goal of a clause to just before an earlier one.
    Reorder {
        clause: ClauseRef,
        goal: GoalId,
        before: GoalId,
    },
    Table(PredicateId),
}

/// A program with one predicate replaced.
struct Changed<'p> {
    program: &'p dyn Semantics,
    predicate: Arc<Predicate>,
}

impl Prover<'_, '_> {
    /// At most one cure of each kind. After a reordering all of `queries` end, and after tabling at
    /// least the witness does.
    pub fn cures(&self, queries: &Queries, found: &Loop) -> Vec<Cure> {
        let clauses = found.slice.clauses.iter().filter(|(_, goals)| !goals.is_empty());
        let rules: Vec<_> = clauses.map(|(clause, _)| clause).rev().take(MAX_TRIALS).collect();
        let mut moves = rules.iter().flat_map(|it| self.moves(it)).take(MAX_TRIALS);
        let reorder = moves.find(|(_, changed)| self.ends_with(changed, queries));
        let ids: FxIndexSet<_> = rules.iter().map(|it| &it.predicate).collect();
        let table = ids.into_iter().find(|id| self.ends_if_tabled(id, found));
        reorder.map(|it| it.0).into_iter().chain(table.cloned().map(Cure::Table)).collect()
    }

    /// The ways to move one goal forward past others, where the order of none of them matters.
    fn moves(&self, reference: &ClauseRef) -> Vec<(Cure, Changed<'_>)> {
        let (program, index) = (self.definitions.program, reference.index as usize);
        let Some(predicate) = defined(program, &reference.predicate) else { return Vec::new() };
        let (lowered, clause) = (self.definitions.lowered(&predicate), &predicate.clauses[index]);
        let goals = lowered.body(index).map(|it| outermost(it.root())).unwrap_or_default();
        if goals.iter().any(|it| it.has_cut()) {
            return Vec::new();
        }
        let is_logical = |goal: &Goal<'_>| {
            let ordered = Effects::NEGATION | Effects::DISEQUALITY | Effects::MAY_PRUNE;
            let effects = Reach::of(program, &Summary::of([*goal])).effects;
            goal.is_written
                && effects.is_settled()
                && !effects.intersects(ordered | Effects::MAY_ABORT)
        };
        let is_logical: Vec<_> = goals.iter().take(MAX_TRIALS).map(is_logical).collect();
        let pairs = (0..is_logical.len()).flat_map(|from| (0..from).map(move |to| (to, from)));
        let pairs = pairs.filter(|&(to, from)| is_logical[to..=from].iter().all(|&it| it));
        let moved = pairs.take(MAX_TRIALS).map(|(to, from)| {
            let mut terms: Vec<_> =
                goals.iter().map(|it| it.term_in(&predicate.id.module)).collect();
            terms[to..=from].rotate_right(1);
            let mut changed = Predicate::clone(&predicate);
            let (head, names) = (clause.head().clone(), clause.variables().to_vec());
            changed.clauses[index] = Clause::new(head, Term::conjunction(terms), names);
            let (goal, before) = (goals[from].id, goals[to].id);
            let cure = Cure::Reorder { clause: reference.clone(), goal, before };
            (cure, Changed { program, predicate: Arc::new(changed) })
        });
        moved.collect()
    }

    fn ends_if_tabled(&self, id: &PredicateId, found: &Loop) -> bool {
        let program = self.definitions.program;
        let Some(predicate) = defined(program, id) else { return false };
        if !Reach::of(program, &self.definitions.lowered(&predicate).summary).effects.is_settled() {
            return false;
        }
        let predicate = Arc::new(Predicate { tabled: true, ..Predicate::clone(&predicate) });
        let changed = Changed { program, predicate };
        let run = || nontermination::run(&Cached::new(&changed), &found.witness, STEPS_PER_RUN);
        self.ends_with(&changed, &Queries::only(found.witness.clone()))
            || run().ending == Ending::Complete
    }

    fn ends_with(&self, changed: &Changed<'_>, queries: &Queries) -> bool {
        let program = Cached::new(changed);
        let prover = Prover { definitions: Definitions::new(&program), ..Prover::new(self.cx) };
        let ends = prover.terminates(queries);
        self.steps.update(|used| used + prover.steps_used());
        ends
    }
}

impl Program for Changed<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        match self.program.lookup(id) {
            Lookup::Defined(it) if it.id == self.predicate.id => {
                Lookup::Defined(self.predicate.clone())
            }
            other => other,
        }
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.program.predicates()
    }

    fn unread(&self) -> Option<Symbol> {
        self.program.unread()
    }

    fn notation(&self) -> Notation {
        self.program.notation()
    }
}

impl Semantics for Changed<'_> {}
