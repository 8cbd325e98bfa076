//! How far each clause gets towards a goal that has no proof, and so on for the goals that block.

use std::sync::Arc;

use herbrand_engine::{Limit, Reason};
use herbrand_hir::{Effects, Goal, GoalKind};
use herbrand_logic::{
    Bindings, ClauseRef, FxIndexSet, GoalRef, Predicate, Symbol, Term, Var, letter_name,
};

use super::{Basis, Proof, QUERY, bodies::lowered_body, proof_within};
use crate::{
    condition::Literal,
    search::{Item, ProofSearch, TableId, Target},
    solver::Truth,
};

/// A goal that has no answer.
#[derive(Debug, Clone, Default)]
pub struct Failure {
    /// One for each clause whose head unifies with the goal.
    pub attempts: Vec<Attempt>,
    /// How many calls lead to it from the goal that was asked.
    pub depth: usize,
}

/// The try of one clause that passes the most goals.
#[derive(Debug, Clone)]
pub struct Attempt {
    /// `None` if the goal that was asked is no single atom.
    pub clause: Option<ClauseRef>,
    /// The goals that held, in the order of the clause.
    pub passed: Vec<Term>,
    pub blocked: Term,
    /// The blocked goal as it is written, if it stands in this clause.
    pub written: Option<GoalRef>,
    /// What is proved of the blocked goal.
    pub truth: Truth,
    pub blockage: Blockage,
    /// The names of the variables in these terms, by number.
    pub variables: Vec<Symbol>,
}

/// What lies behind a blocked goal.
#[derive(Debug, Clone)]
pub enum Blockage {
    /// Nothing: it is built in, or not decided.
    Itself,
    /// Its predicate has no clauses at all.
    NoClauses,
    /// No clause has a head that unifies with it.
    NoMatch,
    /// The failure at this place in [`super::Why::failures`].
    Failure(usize),
    /// A failure that another attempt leads to.
    Repeated,
    /// A failure that this attempt is a part of.
    Circular,
    /// A failure that the budget did not reach.
    Unexplored,
    /// It is a negation, and this instance of what it denies holds.
    Refuted { atom: Term, proof: Option<Proof> },
}

impl Failure {
    /// The most that are followed for one question.
    pub(super) const MOST: usize = 10_000;
}

/// The failure of the goal of `root`, and those below it, level by level.
/// `effects` are those of that goal.
pub(super) fn failures(
    search: &mut ProofSearch<'_>,
    root: TableId,
    effects: Effects,
    is_exhausted: bool,
) -> Vec<Failure> {
    let is_exact = is_exhausted
        && !search.conditions.met_undefined
        && !effects.intersects(Effects::GAP | Effects::BUILDS_GOALS | Effects::IMPURE);
    let (tables, callers) = (FxIndexSet::from_iter([root]), vec![None]);
    let mut builder = Builder { search, is_exhausted, is_exact, tables, callers };
    let mut failures = Vec::<Failure>::new();
    while let Some(&table) = builder.tables.get_index(failures.len()) {
        let place = failures.len();
        let furthest = builder.search.furthest_attempts(table);
        let steps = builder.search.solver.meter.remaining() / (furthest.len() as u64 + 1);
        let attempts =
            furthest.into_iter().map(|(item, it)| builder.attempt(place, &item, it, steps));
        let attempts = attempts.collect();
        let depth = builder.callers[place].map_or(0, |caller| failures[caller].depth + 1);
        failures.push(Failure { attempts, depth });
    }
    failures
}

struct Builder<'s, 'a> {
    search: &'s mut ProofSearch<'a>,
    /// The search has no work left.
    is_exhausted: bool,
    /// Every call that has no answer in the search is false.
    is_exact: bool,
    /// One for each failure, built or to be built.
    tables: FxIndexSet<TableId>,
    /// For each, the failure that first led to it.
    callers: Vec<Option<usize>>,
}

impl Builder<'_, '_> {
    fn attempt(&mut self, failure: usize, item: &Item, blocked: Literal, steps: u64) -> Attempt {
        let trail = self.search.trail(item).into_iter();
        let tried = trail.map(|(goal, _)| item.frame.instance(&goal.goal));
        let has_held = |goal: &Term| item.frame.waiting.iter().all(|waiting| waiting.goal != *goal);
        let passed = tried.filter(has_held).collect();
        let (truth, blockage) = self
            .judge(failure, &blocked, steps)
            .unwrap_or_else(|limit| (Truth::Unknown(Reason::Limit(limit)), Blockage::Itself));
        let clause = Some(item.rule.source.clone()).filter(|it| it.predicate.name != QUERY);
        Attempt {
            written: clause.as_ref().and_then(|clause| self.written(clause, item, &blocked.goal)),
            clause,
            passed,
            truth,
            blockage,
            variables: variable_names(&item.frame.values, &item.rule.variables, item.frame.free),
            blocked: blocked.goal,
        }
    }

    fn written(&self, clause: &ClauseRef, item: &Item, blocked: &Term) -> Option<GoalRef> {
        let body = lowered_body(self.search.solver.context.program, clause)?;
        let mut goals = body.goals().filter(|goal| goal.kind != GoalKind::And);
        let goal = goals.find(|goal| item.frame.instance(&goal.term) == *blocked)?;
        Some(goal.reference(Some(clause.clone())))
    }

    /// The search may have been cut short, so what it did not find is not taken to be false.
    fn judge(
        &mut self,
        failure: usize,
        literal: &Literal,
        steps: u64,
    ) -> Result<(Truth, Blockage), Limit> {
        let body = literal.lower(self.search.solver.context.program);
        if let Some(denied) = body.root().negated() {
            return self.judge_negation(literal, &denied, steps);
        }
        // A goal that was built at run time is seen through its `call/N`.
        let only = <[Goal<'_>; 1]>::try_from(Vec::from_iter(body.root().conjuncts())).ok();
        let (target, goal) = match only {
            Some([only]) => (Target::of(only), only.term()),
            None => (Target::Other, &literal.goal),
        };
        let table = match &target {
            Target::Defined(predicate) => self.search.table_of(&predicate.id, goal),
            _ => None,
        };
        let truth = match table {
            Some(table) if self.is_exact && !self.search.has_answers(table) => Truth::False,
            _ => self.search.solver.witness(&literal.module, &literal.goal, steps)?.truth(),
        };
        let blockage = match target {
            Target::Undefined => Blockage::NoClauses,
            Target::Defined(predicate) if truth == Truth::False => {
                self.follow(failure, &predicate, goal, table).unwrap_or(Blockage::Unexplored)
            }
            _ => Blockage::Itself,
        };
        Ok((truth, blockage))
    }

    fn follow(
        &mut self,
        failure: usize,
        predicate: &Arc<Predicate>,
        goal: &Term,
        table: Option<TableId>,
    ) -> Result<Blockage, Limit> {
        let table = match table {
            Some(table) => table,
            None if self.is_exhausted => {
                (self.is_exhausted, self.is_exact) = (false, false);
                let table = self.search.add_root(predicate, goal)?;
                while self.search.next()?.is_some() {}
                self.is_exhausted = true;
                table
            }
            None => return Ok(Blockage::Unexplored),
        };
        if let Some(known) = self.tables.get_index_of(&table) {
            self.search.solver.meter.spend(failure / 8)?;
            let mut above = std::iter::successors(Some(failure), |&it| self.callers[it]);
            let is_above = above.any(|it| it == known);
            return Ok(if is_above { Blockage::Circular } else { Blockage::Repeated });
        }
        if self.search.furthest_attempts(table).is_empty() {
            let is_certain = self.is_exhausted || !self.some_head_unifies(predicate, goal)?;
            return Ok(if is_certain { Blockage::NoMatch } else { Blockage::Unexplored });
        }
        if self.tables.len() >= Failure::MOST {
            return Ok(Blockage::Unexplored);
        }
        self.search.solver.meter.charge(200)?;
        self.callers.push(Some(failure));
        Ok(Blockage::Failure(self.tables.insert_full(table).0))
    }

    fn some_head_unifies(&mut self, predicate: &Predicate, goal: &Term) -> Result<bool, Limit> {
        self.search.solver.meter.spend(4 * predicate.clauses.len())?;
        let mut heads = predicate.clauses.iter().map(|it| it.head().shifted(goal.variable_bound()));
        Ok(heads.any(|head| Bindings::default().unify(goal, &head).is_ok()))
    }

    fn judge_negation(
        &mut self,
        Literal { module, goal, shared, .. }: &Literal,
        denied: &Term,
        steps: u64,
    ) -> Result<(Truth, Blockage), Limit> {
        let reply = self.search.solver.witness(module, denied, steps)?;
        let truth = match reply.truth() {
            Truth::True if shared.as_ref().is_some_and(|shared| !shared.is_ground()) => {
                Truth::Unknown(Reason::Unbound(GoalRef::new(None, goal.clone())))
            }
            Truth::True if goal.is("\\=", 2) => Truth::False,
            Truth::True => {
                let atom = reply.instances[0].clone();
                let proof = proof_within(&mut self.search.solver, module, atom.clone(), steps / 2);
                return Ok((Truth::False, Blockage::refuted(atom, proof)));
            }
            Truth::False => Truth::True,
            truth => truth,
        };
        Ok((truth, Blockage::Itself))
    }
}

impl Blockage {
    /// A proof that is one built-in goal would add nothing to the atom.
    pub(super) fn refuted(atom: Term, proof: Option<Proof>) -> Blockage {
        let proof = proof.filter(|it| it.nodes.len() > 1 || it.nodes[0].basis != Basis::Builtin);
        Blockage::Refuted { atom, proof }
    }
}

/// A free variable takes the name of the clause's first variable that it is the value of.
pub(super) fn variable_names(values: &[Term], own: &[Symbol], free: u32) -> Vec<Symbol> {
    let unnamed = |number| Symbol::from(format!("_{}", letter_name(number)));
    let mut names: Vec<_> = (0..free as usize).map(unnamed).collect();
    for (value, name) in values.iter().zip(own).rev() {
        if let Term::Var(Var(number)) = value {
            names[*number as usize] = name.clone();
        }
    }
    names
}
