//! One run over files on disk.

use std::{
    collections::{BTreeMap, BTreeSet},
    mem::ManuallyDrop,
    ops::ControlFlow,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use annotate_snippets::Level;
use anyhow::{Context, bail};
use herbrand_db::{Contents, Database, Db, File, Host, LineIndex, Place, line_index, normalize};
use herbrand_engine::Budget;
use herbrand_files::{Configuration, Encoding, ReadError};
use herbrand_settings::Settings;

use crate::{excerpt::Excerpt, options::Options, output, progress::Progress};

/// For an evaluation that the user has asked for.
const COMMAND_BUDGET: Budget =
    Budget { steps: 100_000_000, finite_is_free: true, ..Budget::DEFAULT };

pub(crate) struct Session {
    /// The process ends with the session, and freeing millions of terms first would only delay that.
    pub(crate) db: ManuallyDrop<Database>,
    /// The current folder.
    pub(crate) folder: PathBuf,
    disk: Arc<Disk>,
}

struct Disk {
    configuration: Configuration,
    budget: Budget,
    progress: Progress,
    encodings: Mutex<BTreeMap<PathBuf, Encoding>>,
}

impl Session {
    /// For `check`, `parse` and `fmt`, where even a finite model has a budget.
    pub(crate) fn new(options: &Options) -> anyhow::Result<Session> {
        Session::with_budget(options, herbrand_db::BACKGROUND_BUDGET, Progress::hidden())
    }

    /// For results that the user asked for and will wait for.
    pub(crate) fn for_views(options: &Options) -> anyhow::Result<Session> {
        Session::with_budget(options, COMMAND_BUDGET, Progress::start())
    }

    /// For the top level and the debugger, which write to the terminal as they go.
    pub(crate) fn interactive(options: &Options) -> anyhow::Result<Session> {
        Session::with_budget(options, COMMAND_BUDGET, Progress::interruptible())
    }

    /// Another database over the same disk, which has read nothing yet.
    pub(crate) fn new_database(&self) -> Database {
        Database::new(self.disk.clone())
    }

    /// What is on the disk now, whatever the database holds.
    pub(crate) fn read(&self, path: &Path) -> Contents {
        self.disk.read(path)
    }

    /// A file that the user named, which must be readable.
    pub(crate) fn open(&self, path: &Path) -> anyhow::Result<File> {
        let file = self.db.file(&self.folder.join(path));
        let why = match file.contents(&*self.db) {
            Contents::Text(_) => return Ok(file),
            Contents::Missing if path.is_dir() => ReadError::Folder.to_string(),
            Contents::Missing => ReadError::Missing.to_string(),
            Contents::Unreadable(why) => why.clone(),
        };
        bail!("cannot read `{}`: {why}", path.display())
    }

    /// The files named, and the Prolog files in the folders named, each once. No path means `.`.
    pub(crate) fn expand(&self, paths: &[PathBuf]) -> Vec<PathBuf> {
        let here = [self.folder.clone()];
        let mut files = herbrand_logic::FxIndexSet::default();
        for path in if paths.is_empty() { &here[..] } else { paths } {
            let path = normalize(&self.folder.join(path));
            match path.is_dir() {
                true => files.extend(herbrand_files::walk(&path, &self.disk.configuration)),
                false => _ = files.insert(path),
            }
        }
        let mut seen = BTreeSet::new();
        files.retain(|path| herbrand_files::identity(path).is_none_or(|it| seen.insert(it)));
        files.iter().map(|path| self.relative(path).to_owned()).collect()
    }

    /// Rewrites a file atomically, in the encoding that it has.
    pub(crate) fn write(&self, file: File, text: &str) -> anyhow::Result<()> {
        let path = file.path(&*self.db);
        let encoding = self.disk.encodings().get(path).copied().unwrap_or(Encoding::UTF_8);
        let written = herbrand_files::write(path, text, encoding);
        written.with_context(|| format!("cannot write `{}`, which is unchanged", self.name(file)))
    }

    /// As the user would type it.
    pub(crate) fn name(&self, file: File) -> String {
        self.relative(file.path(&*self.db)).display().to_string()
    }

    pub(crate) fn excerpt(&self, place: Place) -> Excerpt<'_> {
        let (text, lines) = (place.file.text(&*self.db), line_index(&*self.db, place.file));
        Excerpt { name: self.name(place.file), text, lines, range: place.range.into() }
    }

    /// Warns on standard error of wrong settings and guessed encodings among the files read so far.
    pub(crate) fn report_doubts(&self) {
        for file in self.disk.configuration.files() {
            let (name, lines) =
                (self.relative(&file.path).display().to_string(), LineIndex::new(&file.text));
            for problem in &file.problems {
                let (name, range) = (name.clone(), problem.range.clone());
                let excerpt = Excerpt { name, text: &file.text, lines: &lines, range };
                output::aside(excerpt.render(Level::WARNING, None, &problem.message) + "\n");
            }
        }
        for (path, encoding) in self.disk.encodings().iter() {
            if let Some(doubt) = encoding.doubt() {
                output::warning(format_args!("{}: {doubt}", self.relative(path).display()));
            }
        }
    }

    /// For a database that is kept apart from the session's.
    pub(crate) fn host(&self) -> Arc<dyn Host> {
        self.disk.clone()
    }

    pub(crate) fn hide_progress(&self) {
        self.disk.progress.finish();
    }

    fn with_budget(
        options: &Options,
        budget: Budget,
        progress: Progress,
    ) -> anyhow::Result<Session> {
        let folder = std::env::current_dir().context("cannot find the current folder")?;
        rayon::ThreadPoolBuilder::new().num_threads(options.threads()).build_global()?;
        let configuration =
            Configuration::new(herbrand_diagnostics::codes(), Vec::new(), options.layer());
        let disk = Arc::new(Disk { configuration, budget, progress, encodings: Mutex::default() });
        Ok(Session { db: ManuallyDrop::new(Database::new(disk.clone())), disk, folder })
    }

    fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.folder).unwrap_or(path)
    }
}

impl Disk {
    fn encodings(&self) -> std::sync::MutexGuard<'_, BTreeMap<PathBuf, Encoding>> {
        self.encodings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Disk {
    fn read(&self, path: &Path) -> Contents {
        match herbrand_files::read(path) {
            Ok(source) => {
                self.encodings().insert(path.to_owned(), source.encoding);
                source.text.into()
            }
            Err(ReadError::Missing | ReadError::Folder) => Contents::Missing,
            Err(error) => Contents::Unreadable(error.to_string()),
        }
    }

    fn settings(&self, path: &Path) -> Arc<Settings> {
        Arc::new(self.configuration.settings(path))
    }

    fn identity(&self, path: &Path) -> Option<String> {
        herbrand_files::identity(path)
    }

    fn budget(&self) -> Budget {
        self.budget
    }

    fn second_try_budget(&self) -> Option<Budget> {
        Some(COMMAND_BUDGET)
    }

    fn poll(&self, steps: u64) -> ControlFlow<()> {
        self.progress.poll(steps)
    }
}
