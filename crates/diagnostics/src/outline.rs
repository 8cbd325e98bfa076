//! A program without its tables of facts.

use std::sync::Arc;

use herbrand_db::{Db, Definition, ProgramView};
use herbrand_logic::{Lookup, Notation, Predicate, PredicateId, Program, Symbol, Term};

/// What the immediate tier sees of other predicates, so that a new fact rechecks no rule.
///
/// Of the ground facts it keeps only the first that has a compound argument, as a sample.
#[derive(Clone, Copy)]
pub(crate) struct Outline<'db>(pub(crate) ProgramView<'db>);

impl Program for Outline<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        match self.0.definition(id) {
            Some(definition) => Lookup::Defined(outline(self.0.db, definition).clone()),
            None => self.0.lookup(id),
        }
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.0.predicates()
    }

    fn unread(&self) -> Option<Symbol> {
        self.0.unread()
    }

    fn notation(&self) -> Notation {
        self.0.notation()
    }
}

#[salsa::tracked]
pub(crate) fn outline<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Arc<Predicate> {
    let whole = definition.predicate(db);
    let mut lacks_sample = true;
    let kept = whole.clauses.iter().filter(|clause| {
        !clause.is_ground_fact()
            || (clause.head().args().iter().any(Term::is_compound)
                && std::mem::take(&mut lacks_sample))
    });
    Arc::new(Predicate {
        id: whole.id.clone(),
        clauses: kept.cloned().collect(),
        meta: whole.meta.clone(),
        gap: whole.gap.clone(),
        ..**whole
    })
}
