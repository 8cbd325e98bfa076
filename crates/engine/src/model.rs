//! What is known of one predicate's relation.

use std::sync::Arc;

use herbrand_hir::Effects;
use herbrand_logic::{PredicateId, Term};

use crate::{
    Budget, Caveats, Limit, Reason, Relation, Status,
    constraints::{Constrained, known::has_expression},
    spelling::has_string,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Model {
    pub status: Status,
    /// The true atoms, most general only. Small proofs come first where the relation is partial.
    /// One that cannot be listed still has those that were found.
    pub facts: Relation,
    /// The atoms that hold for those values which satisfy their constraints. They are no facts, so a
    /// relation that has any is not complete.
    pub conditional: Vec<Constrained>,
    /// The atoms that the well-founded model leaves undefined.
    pub undefined: Vec<Term>,
    pub caveats: Caveats,
    /// For an empty relation, an undefined predicate that it needs.
    pub lacks: Option<PredicateId>,
    /// The complete relation, where [`crate::Budget::results`] alone made this one partial.
    pub uncut: Option<Arc<Model>>,
    pub(crate) summary: ComponentSummary,
}

/// What the callers of a component need to know of it and of all below it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ComponentSummary {
    pub(crate) effects: Effects,
    /// There is no model at all, as opposed to one that cannot be listed.
    pub(crate) is_refused: bool,
    /// It has all the facts that the clauses which could be read give.
    pub(crate) is_exhausted: bool,
    /// How many levels of components below this one are not complete, up to a limit.
    pub(crate) unlisted_below: u8,
}

/// From so many facts on, whole relations and their indexes are faster than a search among clauses.
pub(crate) const MANY_FACTS: usize = 256;

/// The facts that are kept of a relation that could not be finished, unless more are asked for.
pub(crate) const KEPT_OF_UNFINISHED: usize = 10_000;

impl Model {
    /// What is known of a relation on which no step was spent.
    pub fn unlisted() -> Model {
        Model::new(Status::Partial(Reason::Limit(Limit::Steps(0))), Relation::default())
    }

    /// The same with more facts, which must be true and new.
    pub fn with_facts(&self, id: &PredicateId, more: &[Term]) -> Model {
        let atoms = self.facts.atoms().chain(more.iter().cloned()).collect();
        Model { facts: Relation::from_atoms(&id.name, id.arity, atoms), ..self.clone() }
    }

    pub(crate) fn new(status: Status, facts: Relation) -> Model {
        let (conditional, undefined, caveats, summary) = Default::default();
        Model { status, facts, conditional, undefined, caveats, lacks: None, uncut: None, summary }
    }

    /// Whether tables for its open call would reach the limit of memory too: either they did, or
    /// its own facts did, which take far less room in a model.
    pub(crate) fn has_filled_memory(&self) -> bool {
        matches!(self.status, Status::Partial(Reason::Limit(Limit::Memory(_))))
            && (self.summary.unlisted_below > 0 || self.facts.len() >= KEPT_OF_UNFINISHED)
    }

    /// Whether a call can be answered by picking among the facts. It cannot if it may have another
    /// spelling of a text that a conversion gave; see [`crate::spelling`]. Nor can it if it may hand an
    /// expression to a constraint.
    pub(crate) fn lists_all_instances_of(&self, call: &Term) -> bool {
        let may_be_respelt = self.caveats.contains(Caveats::MADE_TEXT)
            || self.caveats.contains(Caveats::MADE_ATOM) && has_string(call);
        !(may_be_respelt || self.constrains() && call.args().iter().any(has_expression))
    }

    pub(crate) fn constrains(&self) -> bool {
        self.summary.effects.contains(Effects::CONSTRAINS)
    }

    /// A relation that ran into a limit may fill the whole budget, and a program may have many.
    pub(crate) fn trimmed(self, id: &PredicateId, budget: Budget) -> Model {
        let was_stopped = matches!(self.status, Status::Partial(Reason::Limit(_)));
        if !was_stopped || budget.sample == usize::MAX || self.facts.len() <= KEPT_OF_UNFINISHED {
            return self;
        }
        Model { facts: self.first_facts(id, KEPT_OF_UNFINISHED), ..self }
    }

    fn first_facts(&self, id: &PredicateId, count: usize) -> Relation {
        Relation::from_atoms(&id.name, id.arity, self.facts.atoms().take(count).collect())
    }

    pub(crate) fn cut(self, id: &PredicateId, limit: usize) -> Model {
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
            conditional: self.conditional.clone(),
            undefined: self.undefined.clone(),
            caveats: self.caveats,
            lacks: None,
            summary: ComponentSummary { is_exhausted: false, ..self.summary },
            uncut: self.status.is_complete().then(|| Arc::new(self)),
        }
    }
}
