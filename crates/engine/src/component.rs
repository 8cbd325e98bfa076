//! Evaluates one component of the dependency graph: which engine takes it, and for how long.

use std::{
    cell::{LazyCell, RefCell},
    sync::Arc,
};

use herbrand_catalog::Meaning;
use herbrand_hir::{Effects, Goal};
use herbrand_logic::{FxIndexSet, Predicate, PredicateId, Query, Term};
use rustc_hash::FxHashSet;

use crate::{
    Answer, Caveats, Context, Ending, Limit, Meter, Model, Models, Reason, Relation, Status,
    bottom_up::{self, TopDown},
    constraints::{Constrained, known::has_expression},
    model::{ComponentSummary, KEPT_OF_UNFINISHED, MANY_FACTS},
    spelling::{has_made_text, has_string},
    tabling::{SearchInput, Solutions, TabledSearch},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ComponentModel {
    /// One for each member, in order.
    pub models: Vec<Arc<Model>>,
    pub steps: u64,
}

/// A relation that is not complete is evaluated again from its clauses for each of its callers.
/// That would be quadratic in a long chain, so from this depth on its callers read its partial model.
const MAX_UNLISTED: u8 = 24;

/// Up to this size a finite relation is computed whole, however few facts are to be shown, so that
/// those who call it can be evaluated bottom-up.
const WORTH_FINISHING: usize = 4_000_000;

/// The steps in which bottom-up may show that a relation which looks infinite is not.
const GLANCE: u64 = 100_000;

/// Evaluates a component. It asks `context.models` only for predicates that the members reach
/// in the dependency graph, and never for a member.
pub fn evaluate_component(context: Context<'_>, members: &[Arc<Predicate>]) -> ComponentModel {
    let uncut = Uncut(context.models);
    let mut component = Component::new(Context { models: &uncut, ..context }, members);
    let models = component.evaluate().into_iter().zip(members);
    let models = models.map(|(model, member)| {
        model.trimmed(&member.id, context.budget).cut(&member.id, context.budget.results)
    });
    ComponentModel { models: models.map(Arc::new).collect(), steps: component.steps }
}

/// Gives whole relations, whatever the limit on results.
pub(crate) struct Uncut<'a>(pub(crate) &'a dyn Models);

impl Models for Uncut<'_> {
    fn model(&self, predicate: &PredicateId) -> Arc<Model> {
        let model = self.0.model(predicate);
        model.uncut.clone().unwrap_or(model)
    }
}

/// Passes off as complete the relations that lack only what a broken clause might add.
struct AsRead<'a>(&'a dyn Models);

impl Models for AsRead<'_> {
    fn model(&self, predicate: &PredicateId) -> Arc<Model> {
        let model = self.0.model(predicate);
        if model.status.is_complete() || !model.summary.is_exhausted {
            return model;
        }
        Arc::new(Model { status: Status::Complete, ..Model::clone(&model) })
    }
}

struct Component<'a> {
    context: Context<'a>,
    members: &'a [Arc<Predicate>],
    /// Of the members and, through their models, of all below.
    effects: Effects,
    /// Why there is no model.
    refusal: Option<Reason>,
    /// See [`Model::lacks`].
    lacks: Option<PredicateId>,
    /// The lower predicates that the members call.
    callees: FxIndexSet<PredicateId>,
    /// The members themselves have [`Effects::NEGATION`].
    has_negation: bool,
    unlisted_below: u8,
    /// A broken clause, here or below.
    gap: Option<Reason>,
    /// Of the relations below, and of the members so far, whose tables the others share.
    caveats: Caveats,
    steps: u64,
}

impl<'a> Component<'a> {
    fn new(context: Context<'a>, members: &'a [Arc<Predicate>]) -> Component<'a> {
        let (mut effects, mut refusal) = (Effects::empty(), None);
        let (mut callees, mut lacks) = (FxIndexSet::default(), None);
        for member in members {
            let summary = &context.program.lowered(member).summary;
            effects |= summary.effects;
            refusal = refusal.or_else(|| summary.no_model.clone().map(Reason::from));
            lacks = lacks.or_else(|| summary.undefined().cloned());
            callees.extend(summary.callees().cloned());
        }
        let has_negation = effects.contains(Effects::NEGATION);
        let mut is_recursive = false;
        for member in members {
            is_recursive |= callees.swap_remove(&member.id);
        }
        if is_recursive && refusal.is_none() && effects.contains(Effects::COLLECTS) {
            let ids: FxHashSet<_> = members.iter().map(|member| &member.id).collect();
            refusal = members.iter().find_map(|member| {
                let lowered = context.program.lowered(member);
                lowered.aggregate_over(&member.id, |id| ids.contains(id)).map(Reason::from)
            });
        }
        let (mut unlisted_below, mut caveats) = (0, Caveats::empty());
        let mut gap = members.iter().find_map(|member| broken_clause(member));
        for callee in &callees {
            if refusal.is_some() {
                break;
            }
            let lower = context.models.model(callee);
            effects |= lower.summary.effects;
            lacks = lacks.or_else(|| lower.lacks.clone().filter(|_| !has_negation));
            // A relation that is not complete is evaluated again, for just the calls that are made.
            caveats |= lower.caveats.when(lower.status.is_complete());
            if let Some(reason) = lower.status.reason() {
                unlisted_below = unlisted_below.max(lower.summary.unlisted_below + 1);
                refusal = lower.summary.is_refused.then(|| reason.clone());
                gap = gap.or_else(|| Some(reason.clone()).filter(|_| lower.summary.is_exhausted));
            }
        }
        if is_recursive && effects.contains(Effects::BUILDS_TERMS) {
            effects |= Effects::MAY_BE_INFINITE;
        }
        let unlisted_below = unlisted_below.min(MAX_UNLISTED);
        Component {
            context,
            lacks,
            members,
            effects,
            refusal,
            callees,
            has_negation,
            unlisted_below,
            gap,
            caveats: caveats | effects.into(),
            steps: 0,
        }
    }

    fn evaluate(&mut self) -> Vec<Model> {
        if let Some(reason) = &self.refusal {
            let unknown = |_| self.model(Status::Unknown(reason.clone()), Relation::default());
            return self.members.iter().map(unknown).collect();
        }
        let is_finite = self.is_finite();
        let members: FxHashSet<_> = self.members.iter().map(|member| &member.id).collect();
        let (context, builds_goals) = (self.context, self.effects.contains(Effects::BUILDS_GOALS));
        let callees = self.callees.clone();
        let materialized = |predicate: &Predicate, is_open: bool| {
            // A goal that is built at run time may reach a predicate that waits for this model.
            let is_below = match builds_goals {
                true => callees.contains(&predicate.id),
                false => !members.contains(&predicate.id),
            };
            let model = is_below.then(|| context.models.model(&predicate.id))?;
            let is_read_as_it_is = is_open && model.summary.unlisted_below == MAX_UNLISTED;
            (model.status.is_complete() || is_read_as_it_is).then_some(model)
        };
        let input =
            SearchInput { context, materialized: &materialized, effects: self.effects, is_finite };
        let search = LazyCell::new(|| RefCell::new(TabledSearch::new(input)));
        // Bottom-up would spend the whole budget on a relation of which a sample is enough.
        let is_glance = !is_finite && search.borrow_mut().looks_endless(&self.members[0]);
        let steps = if is_glance { GLANCE.min(self.step_limit() / 8) } else { self.step_limit() };
        let solve = |query: &Query, steps| search.borrow_mut().all_answers(query, steps);
        let models =
            self.evaluate_bottom_up(steps, TopDown { solve: &solve, least_facts: MANY_FACTS });
        let models = models.filter(|it| !is_glance || it[0].summary.is_exhausted);
        models.unwrap_or_else(|| self.evaluate_with_tables(&mut search.borrow_mut()))
    }

    fn evaluate_bottom_up(&mut self, steps: u64, top_down: TopDown<'_>) -> Option<Vec<Model>> {
        if self.may_join_spellings() || self.may_constrain_expression() {
            return None;
        }
        let mut meter = Meter::new(steps, self.context.observer);
        let (mut context, as_read) = (self.context, AsRead(self.context.models));
        // Without negation, what follows from some of the facts is true whatever the others are.
        if !self.has_negation {
            context.models = &as_read;
        }
        let shown = context.budget.results;
        if self.is_finite() {
            context.budget.results = shown.max(WORTH_FINISHING);
        }
        // An unfolded clause may negate a relation that lacks facts.
        let top_down = Some(top_down).filter(|_| self.gap.is_none());
        let derived = bottom_up::evaluate(context, self.members, top_down, &mut meter);
        self.steps += meter.used();
        let derived = derived?;
        self.caveats |= derived.caveats;
        let limit = derived.stopped.map(|limit| match limit {
            Limit::Results(_) => Limit::Results(shown),
            limit => limit,
        });
        let reason = self.gap.clone().or(limit.map(Reason::Limit));
        let status = reason.map_or(Status::Complete, Status::Partial);
        let models = derived.relations.into_iter().map(|facts| {
            let mut model = self.model(status.clone(), facts);
            model.summary.is_exhausted = limit.is_none();
            model
        });
        Some(models.collect())
    }

    fn evaluate_with_tables(&mut self, search: &mut TabledSearch<'_>) -> Vec<Model> {
        let mut models = Vec::new();
        let mut all_ended = true;
        for (done, member) in self.members.iter().enumerate() {
            // Tables are shared, so the first member may do the work of all. But once one has
            // failed to end, the others probably will too, and each should get its sample.
            let waiting = (self.members.len() - done) as u64;
            let parts = if all_ended { waiting.min(2) } else { waiting };
            let steps = self.step_limit().saturating_sub(self.steps) / parts;
            let solutions = search.relation(member, steps);
            all_ended &= !matches!(solutions.ending, Ending::Partial(Reason::Limit(_)));
            self.steps += solutions.steps;
            self.caveats |= solutions.caveats;
            if solutions.caveats.contains(Caveats::DYNAMIC) {
                self.effects |= Effects::DYNAMIC;
            }
            models.push(self.model_from(member, solutions));
        }
        models
    }

    fn model_from(&self, member: &Predicate, solutions: Solutions) -> Model {
        let is_conditional =
            !solutions.answers.iter().chain(&solutions.undefined).all(Answer::is_certain);
        let status = match (solutions.ending, broken_clause(member)) {
            (Ending::Refused(reason), _) => Status::Unknown(reason),
            (_, Some(gap)) => Status::Partial(gap),
            (Ending::Partial(reason @ Reason::Unbound(_)), _) => Status::Unknown(reason),
            (Ending::Partial(Reason::Limit(Limit::Steps(_))), _) => {
                Status::Partial(Reason::Limit(Limit::Steps(self.step_limit())))
            }
            (Ending::Partial(reason), _) => Status::Partial(reason),
            _ if is_conditional => Status::Partial(Reason::Conditional),
            (Ending::Complete | Ending::Error(_), _) => Status::Complete,
        };
        let PredicateId { name, arity, .. } = &member.id;
        let (mut facts, mut conditional) = (Vec::new(), Vec::new());
        for Answer { values, residue, is_undecided } in solutions.answers {
            let term = Term::apply(name.clone(), values);
            if residue.is_empty() {
                facts.push(term);
            } else if conditional.len() < self.context.budget.results.min(KEPT_OF_UNFINISHED) {
                conditional.push(Constrained {
                    term,
                    goals: residue,
                    is_satisfiable: !is_undecided,
                });
            }
        }
        let undefined = solutions.undefined.into_iter().filter(Answer::is_certain);
        let undefined = undefined.map(|it| Term::apply(name.clone(), it.values)).collect();
        let facts = Relation::from_atoms(name, *arity, facts);
        Model { conditional, undefined, ..self.model(status, facts) }
    }

    fn model(&self, status: Status, facts: Relation) -> Model {
        let unlisted_below = if status.is_complete() { 0 } else { self.unlisted_below };
        let (effects, is_refused) = (self.effects, self.refusal.is_some());
        let summary = ComponentSummary { effects, is_refused, is_exhausted: false, unlisted_below };
        // A text that was only a step on the way to these facts cannot be asked for.
        let is_only_a_step = self.caveats.contains(Caveats::MADE_TEXT)
            && !facts.is_empty()
            && !facts.terms().iter().any(has_made_text);
        let caveats = self.caveats - Caveats::MADE_TEXT.when(is_only_a_step);
        let lacks = self.lacks.clone().filter(|_| status.is_complete() && facts.is_empty());
        Model { caveats, lacks, summary, ..Model::new(status, facts) }
    }

    /// Whether a join may meet an atom that a conversion gave with a string of the same text.
    fn may_join_spellings(&self) -> bool {
        let mut clauses = self.members.iter().flat_map(|member| &member.clauses);
        let mut lower = self.callees.iter().map(|callee| self.context.models.model(callee));
        self.caveats.contains(Caveats::MADE_ATOM)
            && (clauses.any(|clause| has_string(clause.head()) || has_string(clause.body()))
                || lower.any(|model| model.facts.terms().iter().any(has_string)))
    }

    /// Whether a constraint may meet a variable whose value is an expression, as `1 + 2`.
    fn may_constrain_expression(&self) -> bool {
        let passes_one = |goal: Goal<'_>| {
            let evaluates = goal.builtin().is_some_and(|it| it.meaning == Meaning::Constraint)
                || !goal.expressions().is_empty();
            !evaluates && goal.parts().len() == 0 && goal.args().iter().any(has_expression)
        };
        let builds_one = |member: &Arc<Predicate>| {
            let lowered = self.context.program.lowered(member);
            member.clauses.iter().any(|it| it.head().args().iter().any(has_expression))
                || lowered.bodies().any(|(_, body)| body.goals().any(passes_one))
        };
        let mut lower = self.callees.iter().map(|callee| self.context.models.model(callee));
        self.effects.contains(Effects::CONSTRAINS)
            && (self.members.iter().any(builds_one)
                || lower.any(|model| model.facts.terms().iter().any(has_expression)))
    }

    fn is_finite(&self) -> bool {
        !self.effects.contains(Effects::MAY_BE_INFINITE)
    }

    fn step_limit(&self) -> u64 {
        let budget = self.context.budget;
        let is_free = budget.finite_is_free && self.is_finite();
        if is_free { u64::MAX } else { budget.steps }
    }
}

fn broken_clause(predicate: &Predicate) -> Option<Reason> {
    predicate.gap.as_ref().map(|gap| Reason::Gap(predicate.id.clone(), gap.clone()))
}
