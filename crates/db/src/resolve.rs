//! What a call reaches. It is memoised by name, so that a new predicate disturbs only its callers.

use std::sync::Arc;

use herbrand_catalog::is_protected;
use herbrand_logic::{Gap, Lookup, Notation, Predicate, PredicateId, Symbol};

use crate::{
    Db, Definition, Program, ProgramView,
    link::namesakes,
    load::load,
    modules::{Modules, Origin},
};

/// A program without its tables of facts, so that a new fact changes nothing in it.
///
/// Of a predicate's ground facts it keeps only the first that has a compound argument, as a sample.
#[derive(Clone, Copy)]
pub struct Outline<'db>(pub ProgramView<'db>);

#[derive(Debug, Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) enum Resolution<'db> {
    Defined(Definition<'db>),
    /// Only a clause with a syntax error seems to define it.
    Broken(PredicateId),
    Library {
        library: Symbol,
        original: Symbol,
    },
    Absent,
}

impl herbrand_logic::Program for Outline<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        outline(self.0.db, self.0.program, id.clone()).clone()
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

impl<'db> Resolution<'db> {
    pub(crate) fn into_lookup(
        self,
        read: impl FnOnce(Definition<'db>) -> Arc<Predicate>,
    ) -> Lookup {
        match self {
            Resolution::Defined(definition) => Lookup::Defined(read(definition)),
            Resolution::Broken(id) => Lookup::Defined(Arc::new(Predicate {
                gap: Some(Gap::BrokenClause),
                ..Predicate::new(id)
            })),
            Resolution::Library { library, original } => Lookup::Imported { library, original },
            Resolution::Absent => Lookup::Absent,
        }
    }
}

#[salsa::tracked]
pub(crate) fn resolve<'db>(
    db: &'db dyn Db,
    program: Program,
    call: PredicateId,
) -> Resolution<'db> {
    find(db, program, &call)
}

#[salsa::tracked]
pub(crate) fn modules(db: &dyn Db, program: Program) -> Modules {
    load(db, program).modules.clone()
}

/// After each edit salsa walks over one of these for every name that is called, so it rests on no
/// other memo of that name.
#[salsa::tracked]
fn outline(db: &dyn Db, program: Program, call: PredicateId) -> Lookup {
    find(db, program, &call).into_lookup(|definition| Arc::new(definition.outline(db)))
}

fn find<'db>(db: &'db dyn Db, program: Program, call: &PredicateId) -> Resolution<'db> {
    let own = |id: &PredicateId| {
        let linked = namesakes(db, program, &id.name);
        let is_broken = || linked.may_be_broken(id) && !is_protected(&id.name, id.arity);
        let defined = linked.get(id).map(Resolution::Defined);
        defined.or_else(|| is_broken().then(|| Resolution::Broken(id.clone())))
    };
    match modules(db, program).follow(call, |id| own(id).is_some()) {
        Some(Origin::Module(id)) => own(&id).unwrap_or(Resolution::Absent),
        Some(Origin::Library { library, original }) => Resolution::Library { library, original },
        None => Resolution::Absent,
    }
}
