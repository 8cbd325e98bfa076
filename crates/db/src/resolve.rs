//! What a call reaches.

use std::sync::Arc;

use herbrand_catalog::is_protected;
use herbrand_logic::{Gap, Lookup, Predicate, PredicateId, Symbol};

use crate::{
    Db, Definition, Program,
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

/// Within a query it is memoised by name, so that a new predicate disturbs only its callers.
/// Elsewhere it is not, as salsa would keep each name that was ever typed.
pub(crate) fn resolve<'db>(
    db: &'db dyn Db,
    program: Program,
    call: &PredicateId,
) -> Resolution<'db> {
    let is_within_query = salsa::with_attached_database(|_| ()).is_some();
    if is_within_query { found(db, program, call.clone()).clone() } else { find(db, program, call) }
}

#[salsa::tracked]
pub(crate) fn modules(db: &dyn Db, program: Program) -> Modules {
    load(db, program).modules.clone()
}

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
