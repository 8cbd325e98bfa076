//! Says when a result rests on clauses that SWI-Prolog would not have loaded.

use herbrand_db::ConflictKind;
use herbrand_hir::{Body, Summary};
use herbrand_logic::{PredicateId, Query};

use crate::Viewer;

impl Viewer<'_> {
    /// The note for the facts of one of the program's predicates, if it needs one.
    pub fn load_note(&self, id: &PredicateId) -> Option<String> {
        Some(match &self.program.conflict_behind(id)?.kind {
            ConflictKind::Redefinition(predicate) => format!(
                "`{predicate}` has clauses in several files, and all are used here; SWI-Prolog \
                 keeps only the last file's, unless it is declared `multifile`"
            ),
            ConflictKind::RefusedDefinition { predicate, from } => format!(
                "the program's own `{predicate}` is used here; SWI-Prolog refuses it, and uses the \
                 one imported from `{from}`"
            ),
            ConflictKind::NotAModule(file) => format!(
                "`{}` is used here; SWI-Prolog does not load it with `use_module`, as it declares \
                 no module",
                self.file_name(*file)
            ),
            ConflictKind::DuplicateModule(file, module) => format!(
                "`{}` is used here; SWI-Prolog does not load it, as another file declares the \
                 module `{module}`",
                self.file_name(*file)
            ),
            _ => return None,
        })
    }

    pub(crate) fn query_load_note(&self, query: &Query) -> Option<String> {
        let summary = Summary::of([Body::of_query(&self.program, query).root()]);
        summary.callees().find_map(|id| self.load_note(id))
    }
}
