//! The question that a solver is asked, and what its table tells so far.

use std::{rc::Rc, sync::Arc};

use herbrand_hir::Body;
use herbrand_logic::{GoalRef, Predicate, Query, Term};
use rustc_hash::FxHashMap;

use super::{
    answer_set::{Truth, unpack},
    branch::Residual,
    code::{Author, Conjunct, Origin, ProcedureId},
    expand::Expansion,
    rule::{Literal, Rule},
    solver::Solver,
    table::{Condition, TableId},
};
use crate::{Answer, Reason, constraints::Constrained};

#[derive(Clone, Copy)]
pub(super) struct Root {
    pub(super) procedure: ProcedureId,
    pub(super) table: TableId,
}

/// Answers are told apart by the variables that are shown. Each has one instance of the others.
pub(super) struct Witnesses {
    /// How many variables the query has.
    width: u32,
    /// For the shown values, those of all variables in each proof that may turn out to hold.
    found: FxHashMap<(Term, Vec<Term>), Vec<Witness>>,
}

/// What a proof still rests on, and the values of all variables in it.
type Witness = (Vec<Condition>, Vec<Term>);

impl Solver<'_> {
    pub(super) fn ask_relation(&mut self, predicate: &Arc<Predicate>, steps: u64) -> Root {
        let goal = predicate.id.open_goal();
        let body = vec![Rc::new(Literal::call(self.code.defined(predicate), goal.clone()))];
        self.ask(Rule::new(goal.clone(), body), &goal, steps)
    }

    pub(super) fn ask_query(&mut self, query: &Query, steps: u64) -> Root {
        let width = query.goal.variable_bound().max(query.variables.len() as u32);
        let is_shown =
            |var: &u32| query.variables.get(*var as usize).is_none_or(|it| !it.starts_with('_'));
        let head = Term::apply("query", (0..width).filter(is_shown).map(Term::var));
        let found = FxHashMap::default();
        self.witnesses = (head.args().len() < width as usize).then_some(Witnesses { width, found });
        let body = Arc::new(Body::of_query(&self.code.program, query));
        let (whole, author) = ([Conjunct::holds(body.root())], Author::User(None));
        let mut rule =
            Rule::new(head, self.code.literals(&query.goal, &whole, &Origin { body, author }));
        rule.variable_bound = rule.variable_bound.max(width);
        self.ask(rule, &query.goal, steps)
    }

    /// Notes the running branch as a proof of the root's answer, which has just been exported.
    pub(super) fn witness(
        &mut self,
        root: TableId,
        values: &Term,
        residue: &[Residual],
        conditions: &[Condition],
    ) {
        if self.witnesses.is_none() || self.is_covered(root, values) {
            return;
        }
        let Some(Witnesses { width, found }) = &mut self.witnesses else { return };
        if residue.is_empty() {
            self.exporter.reset();
        }
        self.exporter.built += 2;
        let all = (0..*width).map(|var| self.exporter.export(&self.bindings, &Term::var(var)));
        found.entry(key(values, residue)).or_default().push((conditions.to_vec(), all.collect()));
    }

    pub(super) fn answer_count(&self, root: Root) -> usize {
        let table = &self.tables[root.table];
        match table.delays.as_ref().is_some_and(|it| !it.supports.is_empty()) {
            true => table.answers.iter().filter(|answer| answer.truth == Truth::True).count(),
            false => table.answers.len(),
        }
    }

    /// Whether many of the latest answers have variables.
    pub(super) fn is_general(&self, root: Root) -> bool {
        let latest = self.tables[root.table].answers.iter().rev().take(256);
        latest.filter(|answer| !answer.values.is_ground()).count() > 4
    }

    pub(super) fn partial(&self, root: Root) -> Option<Reason> {
        self.tables[root.table].partial.as_deref().cloned()
    }

    /// A goal that keeps an unfinished root from being listed, however long it runs.
    pub(super) fn floundering(&self, root: Root) -> Option<Reason> {
        let reason = self.partial_at_end(root.table)?;
        matches!(**reason, Reason::Unbound(_)).then(|| Reason::clone(reason))
    }

    /// The first answers of one truth value, without those that a true one subsumes.
    pub(super) fn answers(&self, root: Root, truth: Truth, most: usize) -> Vec<Answer> {
        let table = &self.tables[root.table];
        let answers = table.answers.iter().filter(|answer| answer.truth == truth);
        let general = answers.filter(|it| match it.residue {
            None => !table.answers.has_more_general(&it.values, &mut 0),
            Some(_) => !self.is_covered(root.table, &it.values),
        });
        let rows = general.filter_map(|answer| {
            let residue = answer.residue.as_deref().unwrap_or_default();
            let values = match &self.witnesses {
                None => unpack(&answer.values, table.width as usize).to_vec(),
                Some(witnesses) => {
                    let mut proofs = witnesses.found.get(&key(&answer.values, residue))?.iter();
                    proofs.find(|(conditions, _)| self.truth_of(conditions) == truth)?.1.clone()
                }
            };
            let Some(first) = residue.first() else { return Some(Answer::outright(values)) };
            let goals = residue.iter().map(|it| it.goal.clone()).collect();
            let Constrained { term, goals, .. } =
                Constrained::new(Term::apply("row", values), goals, true);
            Some(Answer {
                values: term.args().to_vec(),
                residue: goals,
                is_undecided: first.is_undecided,
            })
        });
        rows.take(most).collect()
    }

    /// Makes the open call to a rule, and starts to count steps afresh.
    fn ask(&mut self, rule: Rule, goal: &Term, steps: u64) -> Root {
        let call = rule.head.canonical();
        let procedure = self.code.root(rule);
        let blame = Rc::new(GoalRef::new(None, goal.clone()));
        self.meter.restart(steps);
        self.next_sweep = 4_096;
        let table = self.add_table(procedure, call.args().len(), 0);
        self.schedule(Expansion { table, call, height: 0, blame, from: 0 });
        Root { procedure, table }
    }
}

/// What tells an answer of the root from the others.
fn key(values: &Term, residue: &[Residual]) -> (Term, Vec<Term>) {
    (values.clone(), residue.iter().map(|it| it.goal.clone()).collect())
}
