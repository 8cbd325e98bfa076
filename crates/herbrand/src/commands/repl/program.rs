//! The program of a top level: its files as they are on the disk, and what the queries have changed.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use herbrand_db::{Contents, Db, EXTENSIONS, File, Interaction, Program};
use herbrand_engine::prolog::Changes;
use herbrand_logic::FxIndexSet;
use herbrand_views::{Viewer, top_level};

use crate::{reading, session::Session};

pub(super) struct Loaded {
    session: Session,
    /// As the user has named them.
    paths: Vec<PathBuf>,
    /// The directives that load the libraries which the user has asked for.
    libraries: String,
    interaction: Interaction,
}

/// The file that holds [`Loaded::libraries`]. It is not on the disk.
const TYPED: &str = "(top level)";

impl Loaded {
    pub(super) fn new(session: Session, paths: &[PathBuf]) -> anyhow::Result<Loaded> {
        let (libraries, interaction) = Default::default();
        let mut loaded = Loaded { session, paths: Vec::new(), libraries, interaction };
        loaded.renew();
        loaded.reload(paths)?;
        Ok(loaded)
    }

    pub(super) fn viewer(&self) -> Viewer<'_> {
        let view = self.program().request_view(&*self.session.db);
        Viewer::new(view, self.roots()[0], Some(&self.session.folder))
    }

    /// Tells what could not be read, and whether any of that is an error.
    pub(super) fn report(&self) -> bool {
        self.session.report_doubts();
        reading::report_program(&self.session, self.viewer().program)
    }

    pub(super) fn remember(&mut self, changes: Changes) {
        let view = self.program().request_view(&*self.session.db);
        self.interaction.add(view, changes);
        self.install();
    }

    /// Adds files, and reads again those that have changed. It gives the names of both.
    pub(super) fn reload(&mut self, added: &[PathBuf]) -> anyhow::Result<Vec<String>> {
        let changed = self.changed_files();
        let mut files: FxIndexSet<_> = changed.iter().map(|it| it.0).collect();
        if !changed.is_empty() {
            self.change(|this| {
                for (file, contents) in changed {
                    let path = file.path(&*this.session.db).to_owned();
                    this.session.db.set_contents(&path, contents);
                }
            });
        }
        for path in added.iter().map(|path| with_extension(path)) {
            let file = self.session.open(&path)?;
            files.insert(file);
            if !self.roots().contains(&file) {
                self.change(|this| this.paths.push(path));
            }
        }
        Ok(files.into_iter().map(|file| self.session.name(file)).collect())
    }

    pub(super) fn add_library(&mut self, name: &str) -> anyhow::Result<()> {
        ensure!(top_level::is_library(&self.viewer(), name), "Herbrand does not know `{name}`");
        self.libraries += &format!(":- use_module({name}).\n");
        self.change(Loaded::write_libraries);
        Ok(())
    }

    pub(super) fn reset(&mut self) {
        self.interaction = Interaction::default();
        self.install();
    }

    /// Moves to a new database with the same texts, so that a change on the disk is still noticed.
    pub(super) fn renew(&mut self) {
        let mut db = self.session.new_database();
        let old = &*self.session.db;
        for file in self.program().request_view(old).files() {
            db.set_contents(file.path(old), file.contents(old).clone());
        }
        *self.session.db = db;
        self.write_libraries();
        self.install();
    }

    /// Changes the text of the program, and keeps the clauses that queries have asserted.
    fn change(&mut self, edit: impl FnOnce(&mut Loaded)) {
        let asserted = self.interaction.detached(self.program().request_view(&*self.session.db));
        self.reset();
        edit(self);
        self.reset();
        self.interaction = asserted.attached(self.program().request_view(&*self.session.db));
        self.install();
    }

    /// A file that a directive names and that was missing may have come since.
    fn changed_files(&self) -> Vec<(File, Contents)> {
        let (db, typed) = (&self.session.db, self.file(Path::new(TYPED)));
        let files = db.known_files().into_iter().filter(|&file| file != typed);
        let now = files.map(|file| (file, self.session.read(file.path(&**db))));
        now.filter(|(file, contents)| file.contents(&**db) != contents).collect()
    }

    fn write_libraries(&mut self) {
        let path = self.session.folder.join(TYPED);
        self.session.db.set_contents(&path, self.libraries.clone().into());
    }

    fn install(&mut self) {
        self.interaction.install(self.program(), &mut self.session.db);
    }

    fn program(&self) -> Program {
        self.session.db.program(&self.roots())
    }

    fn roots(&self) -> Vec<File> {
        let paths = self.paths.iter().map(PathBuf::as_path).chain([Path::new(TYPED)]);
        paths.map(|path| self.file(path)).collect()
    }

    fn file(&self, path: &Path) -> File {
        self.session.db.file(&self.session.folder.join(path))
    }
}

/// `family` stands for `family.pl`, as it does in `consult/1`.
fn with_extension(path: &Path) -> PathBuf {
    let longer = EXTENSIONS.iter().map(|it| path.with_added_extension(it));
    longer.filter(|_| !path.is_file()).find(|it| it.is_file()).unwrap_or_else(|| path.to_owned())
}
