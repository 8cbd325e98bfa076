//! One run over files on disk.

use std::{
    collections::BTreeMap,
    mem::ManuallyDrop,
    ops::ControlFlow,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use annotate_snippets::Level;
use anyhow::{Context, bail};
use herbrand_db::{
    Activity, Contents, Database, Db, File, Host, LineIndex, LoadOutcome, Place, ProgramView,
    Sentence, line_index, normalize,
};
use herbrand_engine::Budget;
use herbrand_files::{Configuration, Encoding, ReadError};
use herbrand_logic::Statement;
use herbrand_settings::Settings;
use herbrand_views::{Format, Request, Viewer};

use crate::{
    excerpt::Excerpt,
    options::Options,
    output::{self, Outcome},
    progress::Progress,
};

/// More errors than this on standard error would hide the result.
const MAX_ERRORS_SHOWN: usize = 20;

pub(crate) struct Session {
    /// The process ends with the session, and freeing millions of terms first would only delay that.
    pub(crate) db: ManuallyDrop<Database>,
    disk: Arc<Disk>,
    folder: PathBuf,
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
        let budget = Budget { steps: 100_000_000, finite_is_free: true, ..Budget::default() };
        Session::with_budget(options, budget, Progress::start())
    }

    /// Prints a view of the program made of `paths`, after what is wrong with its text.
    pub(crate) fn show(
        &self,
        paths: &[PathBuf],
        request: &Request,
        format: impl Into<Format>,
    ) -> anyhow::Result<Outcome> {
        let mut roots = paths.iter().map(|path| self.open(path)).collect::<Result<Vec<_>, _>>()?;
        if roots.is_empty() {
            // A view of no file, such as `unify`, still takes its dialect from this folder.
            roots.push(self.db.file(&self.folder.join("(no file)")));
        }
        let program = self.db.program(&roots).view(&*self.db);
        let has_errors = self.report_reading(program);
        let report =
            request.run(&Viewer::new(program, roots[0], Some(&self.folder)), format.into());
        self.disk.progress.finish();
        let report = ManuallyDrop::new(report?);
        output::report(&report)?;
        Ok(Outcome::failed_if(has_errors || report.failed))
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

    /// Reports on standard error what could not be read, and says whether any of it is an error.
    pub(crate) fn report_reading(&self, program: ProgramView<'_>) -> bool {
        for load in program.loads().iter().filter(|load| load.activity == Activity::Active) {
            let why = match &load.outcome {
                LoadOutcome::Missing => &ReadError::Missing.to_string(),
                LoadOutcome::Unreadable(why) => why,
                _ => continue,
            };
            let place = Place { file: load.file, range: load.range };
            self.report(
                Level::WARNING,
                "missing-file",
                place,
                &format!("cannot load `{}`: {why}", load.source),
            );
        }
        let sentences = program.files().iter().flat_map(|&file| program.sentences(file));
        let has_errors = self.report_sentences(sentences);
        self.report_doubts();
        has_errors
    }

    /// Reports the syntax errors of one file on standard error, and says whether there are any.
    pub(crate) fn report_syntax_errors(&self, program: ProgramView<'_>, file: File) -> bool {
        self.report_sentences(program.sentences(file).filter(|it| it.item.statement.is_err()))
    }

    fn report_sentences<'db>(&'db self, sentences: impl Iterator<Item = Sentence<'db>>) -> bool {
        let (db, mut errors) = (&*self.db, 0);
        let faulty =
            sentences.filter(|it| matches!(it.item.statement, Err(_) | Ok(Statement::Invalid(_))));
        for sentence in faulty.filter(|it| it.block.scope(db).activity == Activity::Active) {
            let (code, range, message) = match &sentence.item.statement {
                Err(error) if error.is_limit => {
                    self.report(
                        Level::WARNING,
                        "limit",
                        sentence.place_of(db, error.range),
                        &error.message,
                    );
                    continue;
                }
                Err(error) => ("syntax-error", error.range, error.message.as_str()),
                Ok(Statement::Invalid(_)) => (
                    "invalid-clause",
                    sentence.item.range,
                    "no Prolog takes this clause; `herbrand check` says why",
                ),
                Ok(_) => continue,
            };
            errors += 1;
            if errors <= MAX_ERRORS_SHOWN {
                self.report(Level::ERROR, code, sentence.place_of(db, range), message);
            }
        }
        if errors > MAX_ERRORS_SHOWN {
            output::error(format_args!(
                "{} more; `herbrand check` lists them",
                errors - MAX_ERRORS_SHOWN
            ));
        }
        errors > 0
    }

    fn report(&self, level: Level<'_>, code: &str, place: Place, message: &str) {
        output::aside(self.excerpt(place).render(level, Some(code), message) + "\n");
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

    fn budget(&self) -> Budget {
        self.budget
    }

    fn poll(&self, steps: u64) -> ControlFlow<()> {
        self.progress.poll(steps)
    }
}
