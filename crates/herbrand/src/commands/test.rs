mod gradescope;
mod junit;
mod marking;
mod marks;

use std::path::PathBuf;

use anyhow::bail;
use herbrand_db::{Database, File, test_runs};
use herbrand_views::{self as views, Report, TestRequest, TestRow, Viewer};

use self::marks::Marks;
use crate::{
    options::Options,
    output::{self, Outcome},
    parallel, reading,
    session::Session,
};

/// Run plunit tests and check kept answers, or mark submissions with them
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The files and folders with the tests [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run the tests against each of these submissions, a file or a folder, and print their marks
    #[arg(long, value_name = "PROGRAM", num_args = 1.., requires = "paths")]
    each: Vec<PathBuf>,
    /// Run only the tests that have this text in their `unit:name`
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    /// A row for each test or, with `--each`, for each submission
    Csv,
    /// JUnit's XML, for continuous integration
    Junit,
    /// The `results.json` of a Gradescope autograder, for one submission
    Gradescope,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        if self.format == Format::Gradescope && self.each.len() > 1 {
            bail!("Gradescope takes the results of one submission; give `--each` only one");
        }
        let mut session = Session::for_views(&self.options)?;
        let files = session.expand(&self.paths).into_iter().map(|path| session.open(&path));
        let files = files.collect::<Result<Vec<_>, _>>()?;
        session.db.set_workspace(files.clone());
        let is_table = self.format == Format::Csv || self.format == Format::Text;
        let brief = is_table && (self.format == Format::Csv || self.each.len() > 1);
        let request = TestRequest { filter: self.filter.clone(), brief, ..TestRequest::default() };
        match self.each.is_empty() {
            true => self.test(&session, &files, &request),
            false => self.mark(&session, &files, &request),
        }
    }

    fn test(
        &self,
        session: &Session,
        files: &[File],
        request: &TestRequest,
    ) -> anyhow::Result<Outcome> {
        let (db, mut has_errors) = (&*session.db, false);
        let mut runs = test_runs(db, files);
        // A file whose only test cannot be read must not pass for one that has none.
        runs.retain(|(program, files)| {
            let has_unit = |file: &File| file.text(db).contains("begin_tests");
            let tests = program.request_view(db).all_tests();
            files.iter().any(has_unit) || tests.iter().any(|it| files.contains(&it.file))
        });
        for (program, _) in &runs {
            has_errors |= reading::report_program(session, program.request_view(db));
        }
        session.report_doubts();
        let folder = &session.folder;
        let rows = parallel::map(
            self.options.threads(),
            &runs,
            || Database::clone(db),
            |db, (program, files)| {
                request.rows(
                    &Viewer::new(program.request_view(db), program.roots(db)[0], Some(folder)),
                    files,
                )
            },
        );
        let rows = rows.concat();
        session.hide_progress();
        self.check_filter(&rows)?;
        let failed = has_errors || !rows.iter().all(TestRow::is_fine);
        match self.format {
            Format::Text => output::report(&views::test_report(rows, views::Format::Text)?)?,
            Format::Json => output::report(&views::test_report(rows, views::Format::Json)?)?,
            Format::Csv => output::plain(marks::tests_as_csv(&rows).as_bytes())?,
            Format::Junit => output::plain(junit::document(&rows).as_bytes())?,
            Format::Gradescope => output::json(&gradescope::results(&rows, &[]))?,
        }
        Ok(Outcome::failed_if(failed))
    }

    fn mark(
        &self,
        session: &Session,
        files: &[File],
        request: &TestRequest,
    ) -> anyhow::Result<Outcome> {
        let marked = marking::mark(session, files, &self.each, request, self.options.threads())?;
        session.hide_progress();
        let rows: Vec<_> = marked.iter().flat_map(|it| it.rows.iter().cloned()).collect();
        self.check_filter(&rows)?;
        let failed = !rows.iter().all(TestRow::is_fine);
        let marks: Vec<_> = marked.iter().map(Marks::of).collect();
        match self.format {
            Format::Text => {
                if let [only] = &marked[..] {
                    only.problems.iter().for_each(output::warning);
                    output::report(&views::test_report(rows, views::Format::Text)?)?;
                    output::plain(b"\n")?;
                }
                output::report(&Report::text(marks::table(&marks)))?;
            }
            Format::Json => output::json(&serde_json::json!({"tests": rows, "marks": marks}))?,
            Format::Csv => output::plain(marks::as_csv(&marks).as_bytes())?,
            Format::Junit => output::plain(junit::document(&rows).as_bytes())?,
            Format::Gradescope => output::json(&gradescope::results(&rows, &marked[0].problems))?,
        }
        Ok(Outcome::failed_if(failed))
    }

    /// A filter with a slip in it must not look like a success.
    fn check_filter(&self, rows: &[TestRow]) -> anyhow::Result<()> {
        match &self.filter {
            Some(text) if rows.is_empty() => bail!("no test has `{text}` in its `unit:name`"),
            _ => Ok(()),
        }
    }
}
