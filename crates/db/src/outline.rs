//! The program as the checks that follow each keystroke see it.

use herbrand_hir::{Body, calls_argument};
use herbrand_logic::{
    FxIndexSet, Lookup, MemoryProgram, Notation, PredicateId, Program, Statement, Symbol,
};
use rustc_hash::FxHashMap;

use crate::{Block, Db, ProgramView, link::namesakes, resolve::find};

/// A program without its tables of facts, so that a new fact changes nothing in it.
///
/// Of a predicate's ground facts it keeps only the first that has a compound argument, as a sample.
#[derive(Clone, Copy)]
pub struct Outline<'db> {
    pub view: ProgramView<'db>,
    called: Option<&'db FxHashMap<PredicateId, Lookup>>,
}

impl<'db> Outline<'db> {
    /// The predicates that loading has changed are whole, unless the view is of the written program.
    pub fn of(view: ProgramView<'db>) -> Outline<'db> {
        Outline { view, called: None }
    }

    /// The same, for a memoised check of this block. After each edit salsa goes over all that
    /// every such check has read, and this way that is one memo, instead of one for each name.
    pub fn seen_from(db: &'db dyn Db, block: Block<'db>) -> Outline<'db> {
        Outline {
            view: block.program(db).view(db).as_written(),
            called: Some(called_by(db, block)),
        }
    }
}

impl Program for Outline<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        if let Some(changed) = self.view.lookup_if_changed(id) {
            return changed;
        }
        let called = self.called.and_then(|called| called.get(id));
        called.unwrap_or_else(|| outline(self.view.db, self.view.program, id.clone())).clone()
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.view.predicates()
    }

    fn unread(&self) -> Option<Symbol> {
        self.view.unread()
    }

    fn notation(&self) -> Notation {
        self.view.notation()
    }
}

#[salsa::tracked]
fn outline(db: &dyn Db, program: crate::Program, call: PredicateId) -> Lookup {
    find_outline(db, program, &call)
}

#[salsa::tracked]
fn called_by<'db>(db: &'db dyn Db, block: Block<'db>) -> FxHashMap<PredicateId, Lookup> {
    let names = block_calls(db, block).names.iter();
    names.map(|id| (id.clone(), find_outline(db, block.program(db), id))).collect()
}

/// What the rules of a block call, judged without the rest of the program.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct BlockCalls {
    /// It misses the goals that are passed to the program's own predicates, which is only slower.
    names: FxIndexSet<PredicateId>,
    pub(crate) calls_argument: bool,
}

#[salsa::tracked]
pub(crate) fn block_calls<'db>(db: &'db dyn Db, block: Block<'db>) -> BlockCalls {
    let (nothing, mut calls) = (MemoryProgram::default(), BlockCalls::default());
    let statements = block.items(db).iter().flat_map(|item| &item.statement);
    for rule in statements.filter_map(Statement::as_clause).filter(|clause| !clause.is_fact()) {
        let body = Body::of_clause(&nothing, &block.scope(db).module, rule);
        calls.names.extend(body.calls().filter_map(|(call, _)| call.name()));
        calls.calls_argument |= calls_argument(rule, &body);
    }
    calls
}

fn find_outline(db: &dyn Db, program: crate::Program, call: &PredicateId) -> Lookup {
    find(db, program, call).into_lookup(|definition| {
        let id = definition.id(db);
        let outline = namesakes(db, program, &id.name).and_then(|linked| linked.outline(id));
        outline.expect("a definition comes with its outline").clone()
    })
}
