//! A test that compares predicates with those of a reference solution.

use herbrand_engine::Budget;
use herbrand_explain::VerifyOptions;
use herbrand_logic::{Dialect, PredicateId, Symbol, Term, indicators};

use super::Verdict;
use crate::{Db, File, LoadOutcome, ProgramView, paths::find_source};

/// Of each kind, wrong and missing.
const COUNTEREXAMPLES: usize = 2;

/// What the body `herbrand:verify(Predicates, File)` asks for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Comparison {
    /// Each name with its arity.
    predicates: Vec<(Symbol, u32)>,
    pub reference: File,
}

impl Comparison {
    /// Whether a call is the one that asks for a comparison.
    pub fn is_asked_by(call: &PredicateId) -> bool {
        call.module == "herbrand" && call.name == "verify" && call.arity == 2
    }

    /// `None` for any other body. An error says what is wrong with this one.
    pub(super) fn read(
        db: &dyn Db,
        from: File,
        body: &Term,
        dialect: Dialect,
    ) -> Option<Result<Comparison, String>> {
        let (":", [Term::Atom(module), goal]) = body.shape()? else { return None };
        PredicateId::of(module, goal).filter(Comparison::is_asked_by)?;
        let [named, source] = goal.args() else { return None };
        let predicates: Vec<_> =
            indicators(named).into_iter().map(|it| (it.name, it.arity)).collect();
        Some(match find_source(db, from, source, dialect) {
            _ if predicates.len() != named.as_list().map_or(1, |it| it.len().max(1)) => {
                Err(format!("`{named}` is neither `name/arity` nor a list of those"))
            }
            LoadOutcome::File(reference) => Ok(Comparison { predicates, reference }),
            LoadOutcome::Unreadable(why) => {
                Err(format!("cannot read the reference `{source}`: {why}"))
            }
            _ => Err(format!("there is no reference `{source}`")),
        })
    }

    /// The reference as a program of its own.
    pub fn reference_program<'db>(&self, db: &'db dyn Db) -> ProgramView<'db> {
        db.program(&[self.reference]).view(db)
    }

    /// Gives the steps too.
    pub(super) fn run(&self, view: ProgramView<'_>, budget: Budget) -> (Verdict, u64) {
        let reference = self.reference_program(view.db);
        let id = |(name, arity): &(Symbol, u32)| {
            PredicateId::new(reference.module().clone(), name.clone(), *arity as usize)
        };
        let predicates: Vec<_> = self.predicates.iter().map(id).collect();
        if let Some(absent) = predicates.iter().find(|id| reference.definition(id).is_none()) {
            return (Verdict::Invalid(format!("the reference does not define `{absent}`")), 0);
        }
        let options = VerifyOptions { predicates, is_marking: true, ..VerifyOptions::default() };
        let verification =
            view.verify(reference, &options, Budget { results: COUNTEREXAMPLES, ..budget });
        (Verdict::compared(verification.results), verification.steps)
    }
}
