//! The lowered bodies of each predicate, memoised.

use std::sync::Arc;

use herbrand_hir::{self as hir, ArgumentUse, Lowered, Semantics};
use herbrand_logic::Predicate;

use crate::{Db, Definition, Outline, Program, ProgramView, outline::block_calls, stage::Stage};

#[salsa::tracked]
impl<'db> Definition<'db> {
    /// In the program as it is loaded, so typing must not wait for it.
    #[salsa::tracked]
    pub fn lowered(self, db: &'db dyn Db) -> Arc<Lowered> {
        Lowered::new(&self.program(db).view(db), self.predicate(db))
    }

    /// It reads the outline, so the checks that follow each keystroke can ask for it.
    #[salsa::tracked]
    fn argument_uses(self, db: &'db dyn Db) -> Arc<[ArgumentUse]> {
        let outline = Outline::of(self.program(db).view(db).as_written());
        let predicate = hir::defined(&outline, self.id(db));
        predicate.map(|predicate| hir::argument_uses(&outline, &predicate)).unwrap_or_default()
    }
}

impl Semantics for ProgramView<'_> {
    fn lowered(&self, predicate: &Arc<Predicate>) -> Arc<Lowered> {
        // What is memoised has its calls resolved in the program as it is loaded.
        match (self.stage == Stage::Loaded).then(|| self.definition(&predicate.id)).flatten() {
            Some(own) if own.predicate(self.db) == predicate => own.lowered(self.db).clone(),
            _ => Lowered::new(self, predicate),
        }
    }

    fn argument_uses(&self, predicate: &Predicate) -> Arc<[ArgumentUse]> {
        let is_worth_asking = is_higher_order(self.db, self.program);
        let definition =
            is_worth_asking.then(|| self.as_written().definition(&predicate.id)).flatten();
        definition.map(|it| it.argument_uses(self.db).clone()).unwrap_or_default()
    }
}

impl Semantics for Outline<'_> {
    fn argument_uses(&self, predicate: &Predicate) -> Arc<[ArgumentUse]> {
        self.view.argument_uses(predicate)
    }
}

/// Whether any clause runs one of its arguments. In most programs none does, and then no check
/// comes to depend on the clauses of what it calls.
#[salsa::tracked(returns(copy))]
fn is_higher_order(db: &dyn Db, program: Program) -> bool {
    let view = program.view(db);
    let mut blocks = view.files().iter().flat_map(|&file| view.blocks(file));
    blocks.any(|placed| block_calls(db, placed.block).calls_argument)
}
