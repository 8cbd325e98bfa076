mod lines;
mod records;
mod repository;
mod sarif;
mod text;

use std::{cmp::Reverse, path::PathBuf};

use herbrand_db::{Database, Db, File, programs_of};
use herbrand_diagnostics::{self as diagnostics, Diagnostic, Severity};
use herbrand_logic::FxIndexSet;

use self::{records::Record, repository::Repository};
use crate::{
    options::Options,
    output::{self, Outcome},
    parallel,
    session::Session,
};

/// One fix can uncover another, as a mended clause is checked for the first time.
const MAX_FIX_ROUNDS: usize = 10;

/// Report the errors and warnings in files and folders
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The files and folders [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Apply the fixes that cannot change what a working program means
    #[arg(long)]
    fix: bool,
    /// Exit with status 1 on warnings too
    #[arg(long, value_enum, value_name = "WHAT")]
    deny: Option<Deny>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Deny {
    Warnings,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// With excerpts of the source
    #[default]
    Text,
    /// One line each: `file:line:column: severity[code]: message`
    Concise,
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let mut session = Session::new(&self.options)?;
        let mut problems = Vec::new();
        let opened = session.expand(&self.paths).into_iter().map(|path| session.open(&path));
        let files: Vec<_> =
            opened.filter_map(|it| it.map_err(|why| problems.push(why)).ok()).collect();
        session.db.set_workspace(files.clone());
        if self.fix {
            problems.extend(self.apply_fixes(&mut session, &files));
        }
        let mut found: Vec<_> = self.each(&session, &files, diagnostics::all).concat();
        found.extend(self.errors_in_loaded_files(&session, &files));

        session.report_doubts();
        let records = found.iter().map(|diagnostic| Record::of(&session, diagnostic));
        match self.format {
            Format::Text if files.is_empty() && !problems.is_empty() => {}
            Format::Text => output::styled(|out| text::write(out, &session, &found, files.len()))?,
            Format::Concise => lines::print(records, lines::concise)?,
            Format::Github => {
                let repository = Repository::around(&session.folder);
                lines::print(records.map(|it| repository.rebase(it)), lines::github)?;
            }
            Format::Json => output::json(&records::Report { diagnostics: records.collect() })?,
            Format::Sarif => {
                let repository = Repository::around(&session.folder);
                let records: Vec<_> = records.map(|it| repository.rebase(it)).collect();
                output::json(&sarif::Log::new(repository.root, &records, &problems))?;
            }
        }
        output::fail_with(problems)?;
        let least = if self.deny.is_some() { Severity::Warning } else { Severity::Error };
        Ok(Outcome::failed_if(found.iter().any(|diagnostic| diagnostic.severity >= least)))
    }

    /// An error in a file that a named file loads is an error in its program.
    fn errors_in_loaded_files(&self, session: &Session, files: &[File]) -> Vec<Diagnostic> {
        let db = &*session.db;
        let named = self.paths.iter().filter_map(|path| session.open(path).ok());
        let programs = named.flat_map(|file| programs_of(db, file));
        let mut loaded: FxIndexSet<_> =
            programs.flat_map(|it| it.request_view(db).files()).copied().collect();
        files.iter().for_each(|file| _ = loaded.swap_remove(file));
        let mut found = self.each(session, &Vec::from_iter(loaded), diagnostics::all).concat();
        found.retain(|diagnostic| diagnostic.severity == Severity::Error);
        found
    }

    /// Fixes the files in memory until nothing is left to fix, and then writes each once.
    fn apply_fixes(&self, session: &mut Session, files: &[File]) -> Vec<anyhow::Error> {
        let originals: Vec<_> =
            files.iter().map(|file| file.contents(&*session.db).clone()).collect();
        let mut counts = vec![0; files.len()];
        for _ in 0..MAX_FIX_ROUNDS {
            let fixed = self.each(session, files, |db, file| {
                let (edits, count) = diagnostics::safe_edits(db, &diagnostics::immediate(db, file));
                (count > 0).then(|| (diagnostics::apply(file.text(db), &edits), count))
            });
            if fixed.iter().all(Option::is_none) {
                break;
            }
            for (index, fixed) in fixed.into_iter().enumerate() {
                let Some((text, count)) = fixed else { continue };
                let path = files[index].path(&*session.db).to_owned();
                session.db.set_contents(&path, text.into());
                counts[index] += count;
            }
        }
        let mut problems = Vec::new();
        for ((&file, original), count) in files.iter().zip(originals).zip(counts) {
            if count == 0 {
                continue;
            }
            let Err(problem) = session.write(file, file.text(&*session.db)) else {
                let fixes = text::counted(count, "fix", "fixes");
                output::aside(format_args!("Applied {fixes} to {}.", session.name(file)));
                continue;
            };
            problems.push(problem);
            let path = file.path(&*session.db).to_owned();
            session.db.set_contents(&path, original);
        }
        problems
    }

    /// Does the work for each file, in parallel.
    fn each<T: Send>(
        &self,
        session: &Session,
        files: &[File],
        work: impl Fn(&dyn Db, File) -> T + Sync,
    ) -> Vec<T> {
        let mut largest_first: Vec<_> = files.iter().copied().enumerate().collect();
        largest_first.sort_by_key(|(_, file)| Reverse(file.text(&*session.db).len()));
        let snapshot = || Database::clone(&session.db);
        let mut results = parallel::map(
            self.options.threads(),
            &largest_first,
            snapshot,
            |db, &(index, file)| (index, work(db, file)),
        );
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
