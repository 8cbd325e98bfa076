//! Runs suites against submissions. Each submission has a database of its own, which ends with it.

use std::{
    fs,
    hash::{BuildHasher, RandomState},
    ops::ControlFlow,
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::bail;
use herbrand_db::{Contents, Database, Db, File, Host, SUITE_EXTENSION, Submission, normalize};
use herbrand_engine::Budget;
use herbrand_files::Configuration;
use herbrand_settings::Settings;
use herbrand_views::{TestRequest, TestRow, Viewer, wording};

use crate::{output, parallel, reading, session::Session};

/// How one submission did.
pub(super) struct Marked {
    /// As it was named on the command line.
    pub(super) name: String,
    pub(super) rows: Vec<TestRow>,
    /// What could not be read of it, a line each.
    pub(super) problems: Vec<String>,
}

struct Suite {
    path: PathBuf,
    settings: Arc<Settings>,
    /// The files whose tests it runs.
    files: Vec<PathBuf>,
}

/// What the threads share.
struct Marker<'a> {
    disk: Arc<dyn Host>,
    folder: &'a Path,
    request: &'a TestRequest,
    suites: Vec<Suite>,
}

pub(super) fn mark(
    session: &Session,
    files: &[File],
    submissions: &[PathBuf],
    request: &TestRequest,
    threads: usize,
) -> anyhow::Result<Vec<Marked>> {
    let suites = suites(session, files)?;
    let marker = Marker { disk: session.host(), folder: &session.folder, request, suites };
    for submission in submissions {
        let path = normalize(&session.folder.join(submission));
        if marker.suites.iter().any(|suite| suite.path.starts_with(&path)) {
            bail!("`{}` holds the tests, so it cannot be a submission", submission.display());
        }
    }
    session.report_doubts();
    let unearned = marker.mark_nothing();
    Ok(parallel::map(threads, submissions, || (), |(), path| marker.mark(path, &unearned)))
}

/// Those of the files that have tests to mark with. A fault in one would be unfair to all.
fn suites(session: &Session, files: &[File]) -> anyhow::Result<Vec<Suite>> {
    let (db, mut suites) = (&*session.db, Vec::<Suite>::new());
    let roots = files.iter().map(|&file| herbrand_db::programs_of(db, file)[0].roots(db)[0]);
    for root in roots.collect::<herbrand_logic::FxIndexSet<_>>() {
        let program = db.marking(root, nothing()).request_view(db);
        let mut files: Vec<_> =
            program.all_tests().iter().map(|it| it.file.path(db).to_owned()).collect();
        files.dedup();
        files.retain(|file| !suites.iter().any(|suite| suite.files.contains(file)));
        if reading::report_program(session, program) {
            bail!("`{}` has errors; mend them before you mark with it", session.name(root));
        }
        if !files.is_empty() {
            let (path, settings) = (root.path(db).to_owned(), root.settings(db).clone());
            suites.push(Suite { path, settings, files });
        }
    }
    if suites.is_empty() {
        bail!("there is no test to mark with; name the file of tests before `--each`");
    }
    Ok(suites)
}

fn nothing() -> Submission {
    Submission { path: "(no submission)".into(), roots: Vec::new(), secret: 0 }
}

impl Marker<'_> {
    /// Marks an empty submission, and warns of the marks that it gets.
    fn mark_nothing(&self) -> Vec<TestRow> {
        let request = TestRequest { brief: true, ..self.request.clone() };
        let each = self.suites.iter().map(|suite| self.run(suite, &nothing().path, &[], &request));
        let rows: Vec<_> = each.flat_map(|(rows, _)| rows).collect();
        let free: Vec<_> =
            rows.iter().filter(|it| it.outcome == Some("passed") && it.points > 0).collect();
        if let Some(first) = free.first() {
            output::warning(format_args!(
                "an empty submission passes {}, such as `{}`. The suite may load a solution, or an \
                 exercise may have the name of a built-in; for that, add `:- dynamic name/arity.` to the suite",
                wording::count(free.len(), "test"),
                first.id
            ));
        }
        rows
    }

    /// `tests` are the rows to fill in if it cannot be run at all.
    fn mark(&self, named: &Path, tests: &[TestRow]) -> Marked {
        let (name, path) = (named.display().to_string(), normalize(&self.folder.join(named)));
        let name = name.strip_suffix(std::path::is_separator).unwrap_or(&name).to_owned();
        let run_all = || {
            let (mut rows, mut problems) = (Vec::new(), Vec::new());
            let files = self.files_of(&path)?;
            for suite in &self.suites {
                let (more_rows, more_problems) = self.run(suite, &path, &files, self.request);
                rows.extend(more_rows);
                problems.extend(more_problems);
            }
            Ok((rows, Vec::from_iter(herbrand_logic::FxIndexSet::from_iter(problems))))
        };
        let failure = |_| Err("Herbrand failed on it; please report this".to_owned());
        let (mut rows, problems) = catch_unwind(AssertUnwindSafe(run_all))
            .unwrap_or_else(failure)
            .unwrap_or_else(|why| (tests.iter().map(|it| it.not_run(&why)).collect(), vec![why]));
        rows.iter_mut().for_each(|row| row.program.clone_from(&name));
        Marked { name, rows, problems }
    }

    fn files_of(&self, path: &Path) -> Result<Vec<PathBuf>, String> {
        if path.is_symlink() {
            return Err("it is a link, and the links of a submission are not followed".to_owned());
        }
        if !path.is_dir() {
            return match self.disk.read(path) {
                Contents::Text(_) => Ok(vec![path.to_owned()]),
                Contents::Missing => Err("there is no such file".to_owned()),
                Contents::Unreadable(why) => Err(format!("it cannot be read: {why}")),
            };
        }
        let is_program = |file: &PathBuf| {
            file.extension().is_some_and(|it| !it.eq_ignore_ascii_case(SUITE_EXTENSION))
                && !file.components().any(|part| part.as_os_str() == "__MACOSX")
        };
        let files: Vec<_> =
            herbrand_files::walk(path, &Configuration::default()).filter(is_program).collect();
        if files.is_empty() { Err("it has no Prolog file".to_owned()) } else { Ok(files) }
    }

    fn run(
        &self,
        suite: &Suite,
        path: &Path,
        files: &[PathBuf],
        request: &TestRequest,
    ) -> (Vec<TestRow>, Vec<String>) {
        let host = Confined {
            disk: self.disk.clone(),
            settings: suite.settings.clone(),
            submission: path.to_owned(),
        };
        let db = &Database::new(Arc::new(host));
        let root = db.file(&suite.path);
        // If a file has the name that the suite asks for, the others are what it loads, or drafts.
        let is_asked_for = |file: &&PathBuf| {
            let stem = file.file_stem().and_then(|it| it.to_str());
            stem.is_some_and(|stem| root.tested_names(db).contains(&stem))
        };
        let main = files.iter().filter(is_asked_for).min_by_key(|file| file.components().count());
        let roots = main.map_or(files, std::slice::from_ref).iter().map(|it| db.file(it)).collect();
        let submission =
            Submission { path: path.to_owned(), roots, secret: RandomState::new().hash_one(path) };
        let program = db.marking(root, submission).request_view(db);
        let viewer = Viewer::new(program, root, Some(self.folder));
        let tested: Vec<_> = suite.files.iter().map(|it| db.file(it)).collect();
        (request.rows(&viewer, &tested), reading::fault_lines(&viewer))
    }
}

/// The disk as the database of one submission has it.
struct Confined {
    disk: Arc<dyn Host>,
    /// The suite's hold for all files, whatever `herbrand.toml` the submission has.
    settings: Arc<Settings>,
    submission: PathBuf,
}

impl Host for Confined {
    fn read(&self, path: &Path) -> Contents {
        if path.starts_with(&self.submission)
            && let (Ok(real), Ok(own)) =
                (fs::canonicalize(path), fs::canonicalize(&self.submission))
            && !real.starts_with(own)
        {
            return Contents::Unreadable(
                "it is a link that leads out of the submission".to_owned(),
            );
        }
        self.disk.read(path)
    }

    fn settings(&self, _: &Path) -> Arc<Settings> {
        self.settings.clone()
    }

    fn budget(&self) -> Budget {
        self.disk.budget()
    }

    fn poll(&self, steps: u64) -> ControlFlow<()> {
        self.disk.poll(steps)
    }
}
