//! What each application of T_P adds.

mod ground_sets;
mod iteration;

use std::{rc::Rc, sync::Arc};

use herbrand_engine::{Budget, Caveats, Context, Limit, Reason, constraints::Constrained};
use herbrand_hir::{DependencyGraph, Effects, defined};
use herbrand_logic::{ClauseRef, FxIndexMap, Gap, Predicate, PredicateId, Term, compare, subsumes};
use rustc_hash::FxHashMap;

pub use self::{
    ground_sets::ground_stages,
    iteration::{Iteration, IterationEnding, Start, iterate},
};
use crate::{
    condition::{Decision, Effort},
    definitions::own_predicates,
    search::{Aim, AnswerId, ProofSearch, TableId},
    size::printed_size,
    solver::MeteredSolver,
};

/// A negation is read against the finished model, so like a built-in it adds no height.
#[derive(Debug, Clone)]
pub struct Stages {
    /// What is new in T_P↑1, T_P↑2, and so on. The last is not empty.
    pub stages: Vec<Vec<Derived>>,
    /// What stopped the iteration, if it did not end by itself.
    pub stopped: Option<Limit>,
    /// The last stage has more atoms than it lists.
    pub last_is_partial: bool,
    /// The predicates that have no model, and so no stages.
    pub left_out: Vec<(PredicateId, Reason)>,
    /// The predicates that lack a clause which could not be read.
    pub broken: Vec<PredicateId>,
    /// The first predicate to which loading may add clauses that are not known.
    pub unknown_clauses: Option<Reason>,
    /// Some `\+` or the like was decided.
    pub met_negation: bool,
    /// Some goal is undefined in the well-founded model. The stages hold the true atoms only.
    pub met_undefined: bool,
}

/// An atom at its stage. One with variables stands for all its instances.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Derived {
    pub atom: Term,
    /// The goals that an instance must satisfy, where the instances cannot be listed: `A > 0`.
    /// It is not known that any instance does.
    pub conditions: Vec<Term>,
    pub clause: ClauseRef,
}

impl Stages {
    /// Whether the atoms listed are proved to be the whole model.
    pub fn fixpoint(&self) -> bool {
        self.stopped.is_none()
            && self.unknown_clauses.is_none()
            && self.left_out.is_empty()
            && self.broken.is_empty()
            && !self.has_conditions()
    }

    pub fn has_conditions(&self) -> bool {
        self.stages.iter().flatten().any(|derived| !derived.conditions.is_empty())
    }
}

/// Stages that are sure to end get this many times the steps, enough to fill the memory.
const BUDGETS_IF_FINITE: u64 = 3;

/// The stages of the whole program, up to the budget's number of results.
pub fn stages(context: Context<'_>) -> Stages {
    let left_out = without_model(context);
    let mut predicates = own_predicates(context.program);
    predicates.retain(|predicate| !left_out.contains_key(&predicate.id));
    let own = predicates.iter().map(|it| context.program.lowered(it).summary.effects);
    let effects: Effects = own.collect();
    let is_finite = context.budget.finite_is_free && !effects.contains(Effects::BUILDS_TERMS);
    let budgets = if is_finite { BUDGETS_IF_FINITE } else { 1 };
    let mut solver =
        MeteredSolver::with_steps(context, context.budget.steps.saturating_mul(budgets));
    solver.prefers_models = is_finite;
    let mut listing = Listing {
        search: ProofSearch::new(solver, Aim::Stages, effects.contains(Effects::CONVERTS_TEXT)),
        tables: FxIndexMap::default(),
        stages: Vec::new(),
        solved: FxHashMap::default(),
    };
    let stopped = listing.fill(&predicates, context.budget.results).err();
    let turn = listing.search.turn;
    let last_is_partial =
        stopped.is_some() && !turn.publishing && listing.stages.len() > turn.level as usize;
    let has_gap = |predicate: &&Arc<Predicate>| predicate.gap == Some(Gap::BrokenClause);
    Stages {
        stopped,
        last_is_partial,
        left_out: left_out.into_iter().collect(),
        broken: predicates.iter().filter(has_gap).map(|it| it.id.clone()).collect(),
        unknown_clauses: predicates.iter().find_map(|it| match it.gap {
            Some(Gap::Additions(agent)) => Some(Reason::Gap(it.id.clone(), Gap::Additions(agent))),
            _ => None,
        }),
        met_negation: listing.search.conditions.met_negation,
        met_undefined: listing.search.conditions.met_undefined,
        stages: listing.finish(),
    }
}

/// The predicates that have no model, whether their clauses or their evaluation show that.
fn without_model(context: Context<'_>) -> FxIndexMap<PredicateId, Reason> {
    let (program, graph) = (context.program, DependencyGraph::of(context.program));
    let certain = graph.no_models(program);
    graph.spread(|_, id| {
        if let Some(reason) = certain.get(id) {
            return Some(reason.clone().into());
        }
        let effects = program.lowered(&defined(program, id)?).summary.effects;
        let may_be_refused = effects.intersects(Effects::COLLECTS | Effects::MODED);
        let reason = may_be_refused.then(|| context.models.model(id))?.status.reason().cloned();
        reason.filter(|reason| matches!(reason, Reason::Impure(..)))
    })
}

/// The stage of each of a few facts of a predicate's model, where a few milliseconds tell.
pub fn stages_of(
    context: Context<'_>,
    predicate: &PredicateId,
    facts: &[Term],
) -> Vec<Option<u32>> {
    const STEPS: u64 = 250_000;
    let mut stages = vec![None; facts.len()];
    if let Some(predicate) = defined(context.program, predicate) {
        let converts_text =
            context.models.model(&predicate.id).caveats.intersects(Caveats::SPELLINGS);
        let budget = Budget { steps: STEPS, ..context.budget };
        let mut search = ProofSearch::new(
            MeteredSolver::new(Context { budget, ..context }),
            Aim::Answers,
            converts_text,
        );
        // A limit leaves the stages that are not yet found unknown.
        _ = find_stages(&mut search, &predicate, facts, &mut stages);
    }
    stages
}

fn find_stages(
    search: &mut ProofSearch<'_>,
    predicate: &Arc<Predicate>,
    facts: &[Term],
    stages: &mut [Option<u32>],
) -> Result<(), Limit> {
    let mut wanted = FxHashMap::default();
    for (index, fact) in facts.iter().enumerate() {
        search.solver.admit(fact)?;
        wanted.insert(search.add_root(predicate, fact)?, index);
    }
    while !wanted.is_empty() {
        let Some(answer) = search.next()?.map(|id| search.answer(id)) else { break };
        if let Some(&index) = wanted.get(&answer.item.table)
            && subsumes(&answer.atom, &facts[index])
        {
            wanted.remove(&answer.item.table);
            stages[index] = answer.conditions.is_empty().then(|| answer.stage());
        }
    }
    Ok(())
}

struct Listing<'a> {
    search: ProofSearch<'a>,
    /// In the program's order, each with its answers that have conditions.
    tables: FxIndexMap<TableId, Vec<AnswerId>>,
    stages: Vec<Vec<AnswerId>>,
    /// What is listed in place of some answers that have conditions.
    solved: FxHashMap<AnswerId, Rc<[Constrained]>>,
}

impl Listing<'_> {
    /// Printing a term takes far longer than deriving it, as its subterms are shared.
    const STEPS_PER_NODE: u64 = 40;

    fn fill(&mut self, predicates: &[Arc<Predicate>], limit: usize) -> Result<(), Limit> {
        for predicate in predicates {
            let table = self.search.add_root(predicate, &predicate.id.open_goal())?;
            self.tables.insert(table, Vec::new());
        }
        while let Some(id) = self.search.next()? {
            let is_listed = self.tables.contains_key(&self.search.answer(id).item.table);
            if !is_listed || self.was_implied(id)? {
                continue;
            }
            let answer = self.search.answer(id);
            let (stage, size) = (answer.stage() as usize, printed_size(&answer.atom));
            if stage > limit {
                return Err(Limit::Results(limit));
            }
            let conditions = answer.conditions.iter().map(|it| printed_size(&it.goal));
            let size = size + conditions.sum::<u64>();
            if !answer.conditions.is_empty() {
                self.tables.entry(answer.item.table).or_default().push(id);
                self.solve_conditions(id)?;
            }
            self.stages.resize_with(self.stages.len().max(stage), Vec::new);
            self.stages[stage - 1].push(id);
            self.search.solver.meter.charge(Self::STEPS_PER_NODE * size)?;
            self.search.solver.meter.allocate(256 + 16 * size as usize)?;
        }
        Ok(())
    }

    /// Whether a ground atom satisfies the conditions of an answer at an earlier stage.
    fn was_implied(&mut self, id: AnswerId) -> Result<bool, Limit> {
        let answer = self.search.answer(id);
        let Some(conditional) = self.tables.get(&answer.item.table) else { return Ok(false) };
        if !answer.atom.is_ground() {
            return Ok(false);
        }
        let earlier = conditional.iter().map(|&other| self.search.answer(other));
        let earlier = earlier.filter(|other| other.stage() < answer.stage());
        let candidates: Vec<_> =
            earlier.filter_map(|other| other.conditions_for(&answer.atom)).collect();
        let ProofSearch { solver, conditions, .. } = &mut self.search;
        solver.meter.charge(conditional.len() as u64)?;
        for literals in candidates {
            if let (_, Decision::Instances(found)) = conditions.satisfy(solver, &literals)?
                && !found.is_empty()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn finish(&self) -> Vec<Vec<Derived>> {
        self.stages.iter().map(|stage| self.most_general(stage)).collect()
    }

    /// Puts the conditions of an answer in the solver's form, where they are only constraints.
    fn solve_conditions(&mut self, id: AnswerId) -> Result<(), Limit> {
        let answer = self.search.answer(id);
        let (atom, literals) = (answer.atom.clone(), answer.conditions.clone());
        let ProofSearch { solver, conditions, .. } = &mut self.search;
        if conditions.met_constraint
            && let Some((_, solved)) =
                conditions.solutions(solver, &literals, Some(&atom), Effort::Probe)?
            && !solved.is_empty()
        {
            self.solved.insert(id, solved);
        }
        Ok(())
    }

    /// The search drops an atom that an earlier one subsumes. This drops one that a later atom of
    /// the same stage does, and puts the rest in order.
    fn most_general(&self, stage: &[AnswerId]) -> Vec<Derived> {
        /// So that the work stays linear in the size of the stage.
        const MOST_COMPARED: usize = 64;
        let mut answers: Vec<_> = stage.iter().map(|&id| (id, self.search.answer(id))).collect();
        let mut general: Vec<_> = answers.iter().map(|&(_, answer)| answer).collect();
        general.retain(|answer| answer.conditions.is_empty() && !answer.atom.is_ground());
        general.sort_by_key(|answer| answer.atom.size());
        general.truncate(MOST_COMPARED);
        answers.retain(|(_, answer)| {
            !general.iter().any(|other| {
                other.item.table == answer.item.table
                    && !std::ptr::eq(*other, *answer)
                    && subsumes(&other.atom, &answer.atom)
            })
        });
        answers.sort_by(|(_, a), (_, b)| {
            a.item.table.cmp(&b.item.table).then_with(|| compare(&a.atom, &b.atom))
        });
        let derived = answers.into_iter().flat_map(|(id, answer)| {
            let derived = |atom: &Term, conditions| Derived {
                atom: atom.clone(),
                conditions,
                clause: answer.item.rule.source.clone(),
            };
            let written = answer.conditions.iter().map(|literal| literal.goal.clone());
            match self.solved.get(&id) {
                Some(solved) => {
                    solved.iter().map(|it| derived(&it.term, it.goals.clone())).collect()
                }
                None => vec![derived(&answer.atom, written.collect())],
            }
        });
        derived.collect()
    }
}
