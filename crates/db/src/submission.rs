//! A program that marks a submission: the suite is loaded first and sealed, and then the submission.
//!
//! As the suite comes first, no operator or flag of the submission changes how it is read. After
//! that the submission can load only its own files, and cannot change what the suite defines.

use std::path::{Path, PathBuf};

use herbrand_catalog as catalog;
use herbrand_logic::{Dialect, PredicateId, Term, names};
use rustc_hash::FxHashSet;

use crate::{
    Database, Db, File, LoadOutcome, Program, ProgramView, file_name,
    index::EntryKind,
    load::{Loaded, load},
    modules::Origin,
    normalize,
    paths::find_source_among,
    testing::{is_test_predicate, is_unit_module},
    workspace::apparent_loads,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Submission {
    /// The file or folder that was handed in.
    pub path: PathBuf,
    /// Its files to load.
    pub roots: Vec<File>,
    /// A number that the submission cannot guess. It is part of the names of the modules of the
    /// suite's units, which keeps their contents private.
    pub secret: u64,
}

/// The suite, with all that it loads.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Sealed {
    pub(crate) files: FxHashSet<File>,
    /// The predicates that it has clauses for, and the names by which it imports them.
    provided: FxHashSet<PredicateId>,
    /// Those that it only declares, and so leaves to the submission.
    declared: FxHashSet<PredicateId>,
}

impl Database {
    /// The program in which `suite` marks a submission.
    pub fn marking(&self, suite: File, submission: Submission) -> Program {
        Program::new(self, vec![suite], Some(submission))
    }
}

impl Submission {
    /// Whether a load in the suite asks for the program under test: the suite's own, or a file
    /// that is not there.
    pub(crate) fn stands_for(
        db: &dyn Db,
        program: Program,
        source: &Term,
        outcome: &LoadOutcome,
    ) -> bool {
        match outcome {
            LoadOutcome::File(file) => {
                program.roots(db).iter().any(|suite| suite.tested(db) == Some(*file))
            }
            LoadOutcome::Missing => !source.is("library", 1),
            _ => false,
        }
    }

    /// Its roots, with those that another loads after the rest.
    pub(crate) fn outermost_first(&self, db: &dyn Db, sealed: &Sealed) -> Vec<File> {
        let loads = |&file: &File| {
            apparent_loads(db, file, |source, dialect| {
                self.find_source(db, sealed, file, source, dialect)
            })
        };
        let inner: FxHashSet<_> = self.roots.iter().flat_map(loads).collect();
        let mut roots = self.roots.clone();
        roots.sort_by_key(|file| inner.contains(file));
        roots
    }

    /// What a load in the submission finds. It never asks for a file that it may not have.
    pub(crate) fn find_source(
        &self,
        db: &dyn Db,
        sealed: &Sealed,
        from: File,
        source: &Term,
        dialect: Dialect,
    ) -> LoadOutcome {
        let may_read = |path: &Path| {
            path.starts_with(&self.path)
                || sealed.files.iter().any(|file| file.path(db) == path)
                || from.settings(db).library_paths.iter().any(|it| path.starts_with(normalize(it)))
        };
        let outcome = find_source_among(db, from, source, dialect, &may_read);
        let Some(name) = file_name(source).filter(|_| outcome == LoadOutcome::Missing) else {
            return outcome;
        };
        // Where the student worked, the files that the suite provides lay beside her own.
        let is_named = |file: &&File| {
            let (path, name) = (file.path(db), Path::new(&name).file_name());
            path.file_name() == name || path.file_stem() == name
        };
        match sealed.files.iter().filter(is_named).min_by_key(|file| file.path(db)) {
            Some(&provided) => LoadOutcome::File(provided),
            None if may_read(&normalize(&from.path(db).with_file_name(&name))) => outcome,
            None => LoadOutcome::Unreadable("it is not part of the submission".to_owned()),
        }
    }
}

impl Sealed {
    /// All that has been loaded so far.
    pub(crate) fn of(db: &dyn Db, loaded: &Loaded<'_>) -> Sealed {
        let (mut provided, mut declared) = (FxHashSet::default(), FxHashSet::default());
        for entry in loaded.blocks.iter().flat_map(|block| &block.index(db).entries) {
            let has_clauses = matches!(entry.kind, EntryKind::Run(_) | EntryKind::Asserted);
            if has_clauses { &mut provided } else { &mut declared }.insert(entry.predicate.clone());
        }
        let imports = loaded.modules.imports.iter();
        let imported = imports.filter(|(_, origin)| matches!(origin, Origin::Module(_)));
        provided.extend(imported.map(|(id, _)| id.clone()));
        Sealed { files: loaded.files.iter().map(|(file, _)| *file).collect(), provided, declared }
    }

    /// Whether what a file says of a predicate is kept out of the program. The tests are, so that
    /// no goal can read the answers in them.
    pub(crate) fn leaves_out(&self, file: File, id: &PredicateId) -> bool {
        is_test_predicate(id)
            || (!self.files.contains(&file)
                && (self.provides(id) || catalog::is_protected(&id.name, id.arity)))
    }

    pub(crate) fn provides(&self, id: &PredicateId) -> bool {
        self.provided.contains(id)
    }

    /// Whether a call in a unit keeps Prolog's own meaning, though the submission has defined `found`.
    pub(crate) fn keeps_builtin(&self, call: &PredicateId, found: &PredicateId) -> bool {
        let is_builtin = catalog::find(&call.name, call.arity)
            .is_some_and(|it| it.library.is_none() || it.name == "assertion");
        let is_exercise =
            || self.declared.contains(&PredicateId { module: names::USER, ..call.clone() });
        is_builtin && is_unit_module(&call.module) && !self.provides(found) && !is_exercise()
    }
}

impl<'db> ProgramView<'db> {
    /// The suite, if the program marks a submission.
    pub(crate) fn sealed(self) -> Option<&'db Sealed> {
        self.program.submission(self.db).as_ref()?;
        load(self.db, self.program).sealed.as_ref()
    }

    /// Whether a step of loading belongs to a submission, and the predicate to its suite.
    pub(crate) fn is_sealed_against(self, step: u32, id: &PredicateId) -> bool {
        self.sealed().is_some_and(|sealed| {
            let block = load(self.db, self.program).schedule.block_of(step);
            sealed.provides(id) && block.is_some_and(|it| !sealed.files.contains(&it.file(self.db)))
        })
    }

    /// Whether a predicate must not be listed, as that would tell a submission the name of its module.
    pub(crate) fn is_private_to_suite(self, id: &PredicateId) -> bool {
        is_unit_module(&id.module) && self.sealed().is_some()
    }
}
