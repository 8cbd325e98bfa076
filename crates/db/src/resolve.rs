//! What a call reaches.

use std::sync::Arc;

use herbrand_catalog::is_protected;
use herbrand_logic::{Gap, Lookup, Predicate, PredicateId, Symbol};

use crate::{
    Db, Definition, Program, ProgramView,
    link::namesakes,
    load::load,
    modules::{Modules, Origin},
};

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

/// What a call reaches among the written clauses.
pub(crate) fn resolve<'db>(view: ProgramView<'db>, call: &PredicateId) -> Resolution<'db> {
    let ProgramView { db, program, is_for_request, .. } = view;
    if is_for_request { find(db, program, call) } else { found(db, program, call.clone()).clone() }
}

#[salsa::tracked]
pub(crate) fn modules(db: &dyn Db, program: Program) -> Modules {
    load(db, program).modules.clone()
}

/// Memoised by name, so that a new predicate disturbs only its callers.
#[salsa::tracked]
fn found<'db>(db: &'db dyn Db, program: Program, call: PredicateId) -> Resolution<'db> {
    find(db, program, &call)
}

/// As [`resolve`], but the caller comes to depend on the whole shard of the name.
pub(crate) fn find<'db>(db: &'db dyn Db, program: Program, call: &PredicateId) -> Resolution<'db> {
    let own = |id: &PredicateId| {
        let linked = namesakes(db, program, &id.name)?;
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
