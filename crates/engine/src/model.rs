//! The model of one group of mutually recursive predicates.

use std::sync::Arc;

use herbrand_hir::Effects;
use herbrand_logic::{FxIndexSet, Predicate, PredicateId, Term};
use rustc_hash::FxHashSet;

use crate::{
    Budget, Context, Ending, Limit, Meter, Models, Reason, Relation, Status, bottom_up,
    tabling::{Findings, Search, Setting},
};

/// What is known of one predicate's relation.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Model {
    pub status: Status,
    /// The true atoms, most general only. Small proofs come first where the relation is partial.
    /// One that cannot be listed still has those that were found.
    pub facts: Relation,
    /// The atoms that the well-founded model leaves undefined.
    pub undefined: Vec<Term>,
    /// It is, or calls, a dynamic predicate, so no diagnostic may rest on it.
    pub rests_on_dynamic: bool,
    /// A unification failed by the occurs check alone, here or in a predicate that is called, so a
    /// Prolog system may answer otherwise.
    pub occurs_check_mattered: bool,
    /// The complete relation, where [`crate::Budget::results`] alone made this one partial.
    pub uncut: Option<Arc<Model>>,
    pub(crate) legacy: Legacy,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ComponentModel {
    /// One for each member, in order.
    pub models: Vec<Arc<Model>>,
    pub steps: u64,
}

/// What a model hands on to the predicates that call it, so that none needs to look further down.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Legacy {
    effects: Effects,
    /// There is no model at all, as opposed to one that cannot be listed.
    is_refused: bool,
    /// It has all the facts that the clauses which could be read give.
    is_exhausted: bool,
    /// See [`Model::answers_every_call`].
    spells_numbers: bool,
    /// How many levels of components below this one are not complete, up to [`MAX_UNLISTED`].
    unlisted_below: u8,
}

/// A relation that is not complete is evaluated again from its clauses for each of its callers.
/// That would be quadratic in a long chain, so from this depth on they make do with its facts.
const MAX_UNLISTED: u8 = 24;

/// Up to this size a finite relation is computed whole, however few facts are to be shown, so that
/// those who call it can be evaluated bottom-up.
const WORTH_FINISHING: usize = 4_000_000;

/// The steps in which bottom-up may show that a relation which looks infinite is not.
const GLANCE: u64 = 100_000;

/// The facts that are kept of a relation that could not be finished, unless more are asked for.
pub(crate) const KEPT_OF_UNFINISHED: usize = 10_000;

/// Evaluates a component. It asks `context.models` only for predicates that the members reach
/// in the dependency graph, and never for a member.
pub fn evaluate_component(context: Context<'_>, members: &[Arc<Predicate>]) -> ComponentModel {
    let uncut = Uncut(context.models);
    let mut component = Component::survey(Context { models: &uncut, ..context }, members);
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
        if model.status.is_complete() || !model.legacy.is_exhausted {
            return model;
        }
        Arc::new(Model { status: Status::Complete, ..Model::clone(&model) })
    }
}

impl Model {
    /// What is known of a relation on which no step was spent.
    pub fn unlisted() -> Model {
        Model::new(Status::Partial(Reason::Limit(Limit::Steps(0))), Relation::default())
    }

    pub(crate) fn new(status: Status, facts: Relation) -> Model {
        let (undefined, legacy) = Default::default();
        let (rests_on_dynamic, occurs_check_mattered, uncut) = (false, false, None);
        Model { status, facts, undefined, rests_on_dynamic, occurs_check_mattered, uncut, legacy }
    }

    /// Whether tables for its open call would reach the limit of memory too: either they did, or
    /// its own facts did, which take far less room in a model.
    pub(crate) fn has_filled_memory(&self) -> bool {
        matches!(self.status, Status::Partial(Reason::Limit(Limit::Memory(_))))
            && (self.legacy.unlisted_below > 0 || self.facts.len() >= KEPT_OF_UNFINISHED)
    }

    /// Whether a call with bound arguments can be answered by picking among the facts.
    ///
    /// `atom_chars(X, ['1'])` gives only the atom, but also accepts the number. Where that went
    /// into a relation, a caller that has the number must run the clauses.
    pub(crate) fn answers_every_call(&self) -> bool {
        !self.legacy.spells_numbers
    }

    /// A relation that ran into a limit may fill the whole budget, and a program may have many.
    fn trimmed(self, id: &PredicateId, budget: Budget) -> Model {
        let was_stopped = matches!(self.status, Status::Partial(Reason::Limit(_)));
        if !was_stopped || budget.sample == usize::MAX || self.facts.len() <= KEPT_OF_UNFINISHED {
            return self;
        }
        Model { facts: self.first_facts(id, KEPT_OF_UNFINISHED), ..self }
    }

    fn first_facts(&self, id: &PredicateId, count: usize) -> Relation {
        Relation::from_atoms(&id.name, id.arity, self.facts.atoms().take(count).collect())
    }

    fn cut(self, id: &PredicateId, limit: usize) -> Model {
        if self.facts.len() <= limit {
            return self;
        }
        let status = match self.status {
            Status::Unknown(_) | Status::Partial(Reason::Gap(..)) => self.status.clone(),
            _ => Status::Partial(Reason::Limit(Limit::Results(limit))),
        };
        Model {
            status,
            facts: self.first_facts(id, limit),
            undefined: self.undefined.clone(),
            rests_on_dynamic: self.rests_on_dynamic,
            occurs_check_mattered: self.occurs_check_mattered,
            legacy: Legacy { is_exhausted: false, ..self.legacy },
            uncut: self.status.is_complete().then(|| Arc::new(self)),
        }
    }
}

struct Component<'a> {
    context: Context<'a>,
    members: &'a [Arc<Predicate>],
    /// Of the members and, through their models, of all below.
    effects: Effects,
    /// Why there is no model.
    refusal: Option<Reason>,
    /// The lower predicates that the members call.
    callees: FxIndexSet<PredicateId>,
    /// The members themselves have a negation or an if-then-else.
    has_negation: bool,
    unlisted_below: u8,
    /// A broken clause, here or below.
    gap: Option<Reason>,
    /// In the members so far, or in a relation below.
    occurs_check_mattered: bool,
    /// In the members so far, whose tables the others share.
    spells_numbers: bool,
    steps: u64,
}

impl<'a> Component<'a> {
    fn survey(context: Context<'a>, members: &'a [Arc<Predicate>]) -> Component<'a> {
        let (mut effects, mut refusal) = (Effects::empty(), None);
        let mut callees = FxIndexSet::default();
        for member in members {
            let summary = &context.program.lowered(member).summary;
            effects |= summary.effects;
            refusal = refusal.or_else(|| summary.no_model.clone().map(Reason::from));
            callees.extend(summary.callees().cloned());
        }
        let has_negation = effects.contains(Effects::NEGATION);
        let mut is_recursive = false;
        for member in members {
            is_recursive |= callees.swap_remove(&member.id);
        }
        let (mut unlisted_below, mut occurs_check_mattered) = (0, false);
        let mut gap = members.iter().find_map(|member| broken_clause(member));
        for callee in &callees {
            if refusal.is_some() {
                break;
            }
            let lower = context.models.model(callee);
            effects |= lower.legacy.effects;
            // A relation that is not complete is evaluated again, for just the calls that are made.
            occurs_check_mattered |= lower.occurs_check_mattered && lower.status.is_complete();
            if let Some(reason) = lower.status.reason() {
                unlisted_below = unlisted_below.max(lower.legacy.unlisted_below + 1);
                refusal = lower.legacy.is_refused.then(|| reason.clone());
                gap = gap.or_else(|| Some(reason.clone()).filter(|_| lower.legacy.is_exhausted));
            }
        }
        if is_recursive && effects.contains(Effects::BUILDS_TERMS) {
            effects |= Effects::MAY_BE_INFINITE;
        }
        let unlisted_below = unlisted_below.min(MAX_UNLISTED);
        Component {
            context,
            members,
            effects,
            refusal,
            callees,
            has_negation,
            unlisted_below,
            gap,
            occurs_check_mattered,
            spells_numbers: false,
            steps: 0,
        }
    }

    fn evaluate(&mut self) -> Vec<Model> {
        if let Some(reason) = &self.refusal {
            let unknown = |_| self.model(Status::Unknown(reason.clone()), Relation::default());
            return self.members.iter().map(unknown).collect();
        }
        let is_finite = self.is_finite();
        if is_finite && let Some(models) = self.evaluate_bottom_up(self.step_limit()) {
            return models;
        }
        let members: FxHashSet<_> = self.members.iter().map(|member| &member.id).collect();
        let (context, builds_goals) = (self.context, self.effects.contains(Effects::BUILDS_GOALS));
        let callees = std::mem::take(&mut self.callees);
        let listed = |predicate: &Predicate, is_open: bool| {
            // A goal that is built at run time may reach a predicate that waits for this model.
            let is_below = match builds_goals {
                true => callees.contains(&predicate.id),
                false => !members.contains(&predicate.id),
            };
            let model = is_below.then(|| context.models.model(&predicate.id))?;
            let makes_do = is_open && model.legacy.unlisted_below == MAX_UNLISTED;
            (model.status.is_complete() || makes_do).then_some(model)
        };
        let mut search = Search::new(Setting { context, listed: &listed, builds_goals, is_finite });
        if !is_finite {
            // Bottom-up would spend the whole budget on a relation of which a sample is enough.
            let is_glance = search.looks_endless(&self.members[0]);
            let steps = self.step_limit();
            let models =
                self.evaluate_bottom_up(if is_glance { GLANCE.min(steps / 8) } else { steps });
            if let Some(models) = models.filter(|it| !is_glance || it[0].legacy.is_exhausted) {
                return models;
            }
        }
        self.evaluate_with_tables(&mut search)
    }

    fn evaluate_bottom_up(&mut self, steps: u64) -> Option<Vec<Model>> {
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
        let derived = bottom_up::evaluate(context, self.members, &mut meter);
        self.steps += meter.used();
        let derived = derived?;
        let limit = derived.stopped.map(|limit| match limit {
            Limit::Results(_) => Limit::Results(shown),
            limit => limit,
        });
        let reason = self.gap.clone().or(limit.map(Reason::Limit));
        let status = reason.map_or(Status::Complete, Status::Partial);
        let models = derived.relations.into_iter().map(|facts| {
            let mut model = self.model(status.clone(), facts);
            model.legacy.is_exhausted = limit.is_none();
            model
        });
        Some(models.collect())
    }

    fn evaluate_with_tables(&mut self, search: &mut Search<'_>) -> Vec<Model> {
        let mut models = Vec::new();
        let mut all_ended = true;
        for (done, member) in self.members.iter().enumerate() {
            // Tables are shared, so the first member may do the work of all. But once one has
            // failed to end, the others probably will too, and each deserves its sample.
            let waiting = (self.members.len() - done) as u64;
            let parts = if all_ended { waiting.min(2) } else { waiting };
            let steps = self.step_limit().saturating_sub(self.steps) / parts;
            let findings = search.relation(member, steps);
            all_ended &= !matches!(findings.ending, Ending::Partial(Reason::Limit(_)));
            self.steps += findings.steps;
            if findings.rests_on_dynamic {
                self.effects |= Effects::DYNAMIC;
            }
            self.occurs_check_mattered |= findings.occurs_check_mattered;
            self.spells_numbers |= findings.spells_numbers;
            models.push(self.model_from(member, findings));
        }
        models
    }

    fn model_from(&self, member: &Predicate, findings: Findings) -> Model {
        let status = match (findings.ending, broken_clause(member)) {
            (Ending::Refused(reason), _) => Status::Unknown(reason),
            (_, Some(gap)) => Status::Partial(gap),
            (Ending::Partial(reason @ Reason::Unbound(_)), _) => Status::Unknown(reason),
            (Ending::Partial(Reason::Limit(Limit::Steps(_))), _) => {
                Status::Partial(Reason::Limit(Limit::Steps(self.step_limit())))
            }
            (Ending::Partial(reason), _) => Status::Partial(reason),
            (Ending::Complete | Ending::Error(_), _) => Status::Complete,
        };
        let PredicateId { name, arity, .. } = &member.id;
        let atoms = |rows: Vec<Vec<Term>>| {
            rows.into_iter().map(|args| Term::apply(name.clone(), args)).collect()
        };
        let facts = Relation::from_atoms(name, *arity, atoms(findings.answers));
        Model { undefined: atoms(findings.undefined), ..self.model(status, facts) }
    }

    fn model(&self, status: Status, facts: Relation) -> Model {
        let Component { effects, ref refusal, .. } = *self;
        let rests_on_dynamic = effects.contains(Effects::DYNAMIC);
        let unlisted_below = if status.is_complete() { 0 } else { self.unlisted_below };
        let Component { occurs_check_mattered, spells_numbers, .. } = *self;
        let is_refused = refusal.is_some();
        let legacy =
            Legacy { effects, is_refused, is_exhausted: false, spells_numbers, unlisted_below };
        Model { rests_on_dynamic, occurs_check_mattered, legacy, ..Model::new(status, facts) }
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
