//! A program, and the questions that can be asked of it.

use std::sync::Arc;

use herbrand_logic::{Dialect, Notation, PredicateId, Symbol};
use herbrand_settings::Settings;

use crate::{
    Db, Definition, File, Load, PlacedBlock, Submission,
    dialect::dialect,
    link::{all_shards, namesakes},
    load::load,
    resolve::{Resolution, modules},
    stage::Stage,
};

/// Some files and all that they load. [`Db::program`] and [`crate::programs_of`] give one.
#[salsa::input(debug)]
pub struct Program {
    #[returns(deref)]
    pub roots: Vec<File>,
    /// What is loaded after the roots, to be marked by their tests.
    pub(crate) submission: Option<Submission>,
    /// What the queries of a top level have changed.
    #[default]
    pub(crate) interaction: crate::Interaction,
}

/// A program together with its database. It is what the engines take for a program.
///
/// Methods that speak of offsets make a memoised caller depend on every edit, and say so. The
/// others are safe to call while checking a block.
#[derive(Clone, Copy)]
pub struct ProgramView<'db> {
    pub db: &'db dyn Db,
    pub program: Program,
    pub(crate) stage: Stage,
    pub(crate) is_for_request: bool,
}

impl Program {
    /// As loading leaves it. What must not wait for that takes [`ProgramView::as_written`].
    pub fn view(self, db: &dyn Db) -> ProgramView<'_> {
        ProgramView { db, program: self, stage: Stage::Loaded, is_for_request: false }
    }

    /// The same, for code that is not memoised. Its lookups leave no memo behind, as salsa would
    /// keep one for each name that was ever typed.
    pub fn request_view(self, db: &dyn Db) -> ProgramView<'_> {
        ProgramView { is_for_request: true, ..self.view(db) }
    }
}

impl<'db> ProgramView<'db> {
    /// Its files, in the order in which they are first read.
    pub fn files(self) -> &'db [File] {
        files(self.db, self.program)
    }

    /// The blocks of one of its files, which cover the whole text. It depends on every edit.
    pub fn blocks(self, file: File) -> &'db [PlacedBlock<'db>] {
        let files = &load(self.db, self.program).files;
        files.iter().find(|(own, _)| *own == file).map_or(&[], |(_, blocks)| blocks)
    }

    /// What its load directives name, in all its files. It depends on every edit.
    pub fn loads(self) -> &'db [Load] {
        &load(self.db, self.program).loads
    }

    /// Its written predicates of one name, in any module.
    pub fn namesakes(self, name: &str) -> impl Iterator<Item = &'db PredicateId> {
        let linked = namesakes(self.db, self.program, name).into_iter();
        linked.flat_map(|linked| linked.ids()).filter(move |id| id.name == name)
    }

    /// The names of its written predicates, in no particular order, and some more than once.
    pub fn names(self) -> impl Iterator<Item = &'db Symbol> {
        all_shards(self.db, self.program).flat_map(|linked| linked.ids()).map(|id| &id.name)
    }

    /// The program's own predicate that a call reaches.
    pub fn definition(self, call: &PredicateId) -> Option<Definition<'db>> {
        match self.resolve(call) {
            Resolution::Defined(definition) => Some(definition),
            _ => None,
        }
    }

    /// The names that a module imports, from files and libraries, in no particular order.
    pub fn imports(self, module: &Symbol) -> impl Iterator<Item = &'db PredicateId> {
        modules(self.db, self.program).imports.keys().filter(move |id| id.module == *module)
    }

    /// Whether one of its files declares this module.
    pub fn is_module(self, name: &Symbol) -> bool {
        modules(self.db, self.program).exports.contains_key(name)
    }

    /// The module in which a query on the program runs: that of its first root.
    pub fn module(self) -> &'db Symbol {
        &top_level(self.db, self.program).0
    }

    /// The operators and flags with which its queries are read and its terms printed.
    pub fn top_level_notation(self) -> &'db Notation {
        &top_level(self.db, self.program).1
    }

    /// The dialect of the settings, or else the one that its text shows.
    pub fn dialect(self) -> Dialect {
        dialect(self.db, self.program)
    }

    /// Those of its first root.
    pub fn settings(self) -> Arc<Settings> {
        let root = self.program.roots(self.db).first();
        root.map(|root| root.settings(self.db).clone()).unwrap_or_default()
    }
}

// Each of these picks out a part that seldom changes, so that its users are seldom run again.

#[salsa::tracked(returns(deref))]
fn files(db: &dyn Db, program: Program) -> Vec<File> {
    let files = load(db, program).files.iter().map(|(file, _)| *file);
    files.collect::<herbrand_logic::FxIndexSet<_>>().into_iter().collect()
}

#[salsa::tracked]
fn top_level(db: &dyn Db, program: Program) -> (Symbol, Notation) {
    load(db, program).top_level.clone()
}
