//! The results of tests.

mod reasons;

use herbrand_db::{File, Place, PlacedTest, Skip, TestResult, Verdict, line_index};
use herbrand_diagnostics::Mismatch;
use herbrand_engine::Reason;
use herbrand_logic::{FxIndexMap, Term, quote_atom};
use serde::{Deserialize, Serialize};

use crate::{BadRequest, Format, Report, Text, Viewer, wording};

/// Of one run, so many failures are explained. Each takes several searches.
const MAX_EXPLAINED: usize = 50;
/// The most characters of a test's output that are kept.
const MAX_OUTPUT: usize = 2_000;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct TestRequest {
    /// Only the tests that have this text in their `unit:name`.
    pub filter: Option<String>,
    /// Only the tests whose `unit:name` is one of these.
    pub names: Option<Vec<String>>,
    /// Only the tests that are written in the file, without those of its suites and of what it loads.
    pub own_only: bool,
    /// Lists the tests, and runs none.
    pub list: bool,
    /// Leaves out why a test fails, which takes longer to find than that it does.
    pub brief: bool,
}

/// A test and how it turned out.
#[derive(Debug, Clone, Serialize)]
pub struct TestRow {
    /// The file that was tested.
    pub program: String,
    pub unit: Option<String>,
    pub name: String,
    /// `unit:name`.
    pub id: String,
    pub file: String,
    pub line: u32,
    pub end_line: u32,
    /// What it is worth in marking.
    pub points: u32,
    /// `None` if it was only listed.
    pub outcome: Option<&'static str>,
    pub expected: Option<String>,
    pub got: Option<String>,
    /// What went wrong, or why it was skipped, in one line.
    pub message: Option<String>,
    pub why: Vec<Remark>,
    pub output: String,
    #[serde(skip)]
    place: Place,
}

/// A line of an explanation, with the clause that it is about.
#[derive(Debug, Clone, Serialize)]
pub struct Remark {
    pub text: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    #[serde(skip)]
    place: Option<Place>,
}

#[derive(Serialize)]
struct TestReport {
    tests: Vec<TestRow>,
    summary: String,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &TestRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let runs = match request.own_only {
        true => vec![(viewer.program.program, vec![viewer.file])],
        false => herbrand_db::test_runs(viewer.program.db, &[viewer.file]),
    };
    let rows = runs.into_iter().flat_map(|(program, files)| {
        request.rows(&viewer.on(program.request_view(viewer.program.db)), &files)
    });
    test_report(rows.collect(), format)
}

/// The rows as JSON or as text.
pub fn test_report(tests: Vec<TestRow>, format: Format) -> Result<Report, BadRequest> {
    let (failed, summary) = (!tests.iter().all(TestRow::is_fine), summary(&tests));
    let report = match format {
        Format::Json => Report::json(TestReport { tests, summary }),
        Format::Text => {
            let mut text = Text::default();
            tests.iter().for_each(|test| test.write(&mut text));
            text.paragraph();
            text.line(summary);
            Report::text(text)
        }
        _ => return Err(format.unsupported()),
    };
    Ok(report.failed_if(failed))
}

/// "6 tests: 4 passed, 1 failed, 1 skipped".
fn summary(tests: &[TestRow]) -> String {
    match (tests.len(), outcome_counts(tests)) {
        (0, _) => "No test was found. Write a unit between `:- begin_tests(name).` and \
                   `:- end_tests(name).`, or keep a query's answers in `%@` lines."
            .to_owned(),
        (count, outcomes) if outcomes.is_empty() => wording::count(count, "test"),
        (count, outcomes) => format!("{}: {outcomes}", wording::count(count, "test")),
    }
}

/// "4 passed, 1 failed, 2 errors".
pub fn outcome_counts<'a>(tests: impl IntoIterator<Item = &'a TestRow>) -> String {
    let outcomes = ["passed", "failed", "error", "loops", "undecided", "skipped"];
    let mut counts: FxIndexMap<_, usize> = outcomes.map(|it| (it, 0)).into_iter().collect();
    for outcome in tests.into_iter().filter_map(|it| it.outcome) {
        *counts.entry(outcome).or_default() += 1;
    }
    let counts = counts.into_iter().filter(|(_, count)| *count > 0);
    let parts = counts.map(|(outcome, count)| match outcome {
        "error" => wording::count(count, "error"),
        "loops" => wording::count(count, "loop"),
        _ => format!("{} {outcome}", wording::grouped(count as u64)),
    });
    parts.collect::<Vec<_>>().join(", ")
}

/// What went wrong with a test, or why it was skipped, as a clause that can follow a colon.
pub fn test_message(
    viewer: &Viewer<'_>,
    placed: PlacedTest<'_>,
    result: &TestResult,
) -> Option<String> {
    let (test, printer) = (placed.test, viewer.printer().spaced());
    let written = |term: &Term| match term {
        Term::Atom(text) | Term::String(text) => text.to_string(),
        _ => printer.named(&test.body.variables).up_to(200).print(term),
    };
    Some(match &result.verdict {
        Verdict::Skipped(Skip::Blocked(why)) => format!("blocked: {}", written(why)),
        Verdict::Skipped(Skip::Fixme(why)) => format!("fixme: {}", written(why)),
        Verdict::Skipped(Skip::Condition(goal)) => {
            format!("the condition `{}` fails", written(goal))
        }
        Verdict::Skipped(Skip::NoCases) => "its `forall` has no answer".to_owned(),
        Verdict::Skipped(Skip::Abbreviated) => {
            "its kept answers are cut short with `...`".to_owned()
        }
        Verdict::Raised(ball, _) => wording::error(printer.named(&[]), ball),
        Verdict::Invalid(why) => why.clone(),
        Verdict::Compared(_) if result.verdict.outcome() == "undecided" => {
            "the comparison with the reference is not decided".to_owned()
        }
        Verdict::Compared(it) if result.verdict.is_fine() && !it.is_exhaustive => {
            format!("no counterexample in {}", wording::count(it.cases, "case"))
        }
        Verdict::Loops => "Prolog's search never ends".to_owned(),
        Verdict::Stopped(Reason::Halted) => "it calls `halt`".to_owned(),
        Verdict::Stopped(reason) => wording::reason(viewer, reason, &test.body.variables),
        _ => Mismatch::of(printer, test, result).sentence?,
    })
}

impl TestRequest {
    /// Runs the tests that it asks for, among those that the viewer's program has in `files`.
    pub fn rows(&self, viewer: &Viewer<'_>, files: &[File]) -> Vec<TestRow> {
        let tests = self.select(viewer, files);
        let rows = tests.iter().map(|&it| TestRow::listed(viewer, it));
        if self.list {
            return rows.collect();
        }
        let results = viewer.program.run_tests(tests.iter().map(|it| it.test));
        let mut explained = if self.brief { MAX_EXPLAINED } else { 0 };
        let finished = rows.zip(&tests).zip(&results).map(|((mut row, &placed), result)| {
            row.take_result(viewer, placed, result);
            if !result.verdict.is_fine() && explained < MAX_EXPLAINED {
                explained += 1;
                row.explain(viewer, placed, result);
            }
            row
        });
        finished.collect()
    }

    fn select<'db>(&self, viewer: &Viewer<'db>, files: &[File]) -> Vec<PlacedTest<'db>> {
        let is_wanted = |placed: &PlacedTest<'_>| {
            let name = placed.test.full_name();
            files.contains(&placed.test.file)
                && self.filter.as_ref().is_none_or(|text| name.contains(text))
                && self.names.as_ref().is_none_or(|names| names.contains(&name))
        };
        viewer.program.placed_tests().filter(is_wanted).collect()
    }
}

impl TestRow {
    /// Whether it is passed or skipped, or was not run.
    pub fn is_fine(&self) -> bool {
        matches!(self.outcome, None | Some("passed" | "skipped"))
    }

    /// The same test, for a program on which it could not be run.
    pub fn not_run(&self, why: &str) -> TestRow {
        let (outcome, message) = (Some("error"), Some(why.to_owned()));
        TestRow {
            outcome,
            message,
            got: None,
            why: Vec::new(),
            output: String::new(),
            ..self.clone()
        }
    }

    /// Its message, the reasons and its output, a line each.
    pub fn details(&self) -> impl Iterator<Item = (String, Option<Place>)> {
        let message = self.message.iter().map(|it| (it.clone(), None));
        let why = self.why.iter().map(|it| (it.text.clone(), it.place));
        let output = self.output.lines().filter(|_| !self.is_fine());
        message.chain(why).chain(output.map(|line| (format!("output: {line}"), None)))
    }

    fn listed(viewer: &Viewer<'_>, placed: PlacedTest<'_>) -> TestRow {
        let (db, test) = (viewer.program.db, placed.test);
        let root = viewer.program.program.roots(db)[0];
        TestRow {
            program: viewer.file_name(root.tested(db).unwrap_or(root)),
            unit: test.unit.as_ref().map(|unit| unit.name.to_string()),
            name: test.name.clone(),
            id: test.full_name(),
            file: viewer.file_name(test.file),
            line: placed.place.line(db),
            end_line: line_index(db, test.file).line_of(placed.extent.end()) + 1,
            points: if test.counts() { test.points } else { 0 },
            outcome: None,
            expected: None,
            got: None,
            message: None,
            why: Vec::new(),
            output: String::new(),
            place: placed.place,
        }
    }

    fn take_result(&mut self, viewer: &Viewer<'_>, placed: PlacedTest<'_>, result: &TestResult) {
        let Mismatch { expected, got, .. } = Mismatch::of(viewer.printer(), placed.test, result);
        (self.outcome, self.expected, self.got) =
            (Some(result.verdict.outcome()), Some(expected), got);
        self.message = test_message(viewer, placed, result);
        let mut output = result.output.chars();
        self.output = output.by_ref().take(MAX_OUTPUT).collect();
        self.output.extend(output.next().map(|_| '…'));
    }

    fn explain(&mut self, viewer: &Viewer<'_>, placed: PlacedTest<'_>, result: &TestResult) {
        if let Some(failure) = reasons::fault_of_prolog(viewer, placed.test, result) {
            self.message =
                Some(match self.message.take().filter(|_| result.verdict != Verdict::Loops) {
                    Some(message) => format!("right as logic, but {failure}: {message}"),
                    None => format!("right as logic, but {failure}"),
                });
        }
        let text = reasons::of(viewer, placed.test, result);
        // The user never wrote the name of a unit's module, and in marking it is a secret.
        let qualifier =
            placed.test.unit.as_ref().map(|unit| format!("{}:", quote_atom(&unit.module)));
        let remarks = text.text.lines().zip(0..).map(|(line, row)| {
            let place = text.links.iter().find(|link| link.row == row).map(|link| link.place);
            Remark {
                text: qualifier.as_ref().map_or(line.to_owned(), |it| line.replace(it, "")),
                file: place.map(|it| viewer.file_name(it.file)),
                line: place.map(|it| it.line(viewer.program.db)),
                place,
            }
        });
        self.why = remarks.collect();
    }

    fn write(&self, text: &mut Text) {
        let TestRow { id, file, line, .. } = self;
        let heading = match (self.outcome, &self.message) {
            (None, _) => id.clone(),
            (Some(outcome), None) if self.is_fine() => format!("{outcome:<10} {id}"),
            (Some(outcome), Some(note)) if self.is_fine() => format!("{outcome:<10} {id} ({note})"),
            (Some(outcome), _) => format!("{:<10} {id}, at {file}:{line}", outcome.to_uppercase()),
        };
        text.linked_line(heading, Some(self.place));
        for (line, place) in self.details().filter(|_| !self.is_fine()) {
            text.linked_line(format!("    {line}"), place);
        }
    }
}
