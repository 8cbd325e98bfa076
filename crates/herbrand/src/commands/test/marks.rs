//! The table of marks, by submission and unit.

use herbrand_logic::FxIndexMap;
use herbrand_views::{TestRow, csv, outcome_counts};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::marking::Marked;

/// Stands for the unit of the queries with kept answers.
const KEPT_ANSWERS: &str = "kept answers";

#[derive(Serialize)]
pub(super) struct Marks<'a> {
    program: &'a str,
    units: Vec<UnitMarks<'a>>,
    #[serde(flatten)]
    total: Score,
    problems: &'a [String],
    /// How the tests that it did not pass turned out, and its first problem.
    #[serde(skip)]
    notes: String,
}

#[derive(Serialize)]
struct UnitMarks<'a> {
    unit: &'a str,
    #[serde(flatten)]
    score: Score,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Score {
    pub(super) points: u64,
    pub(super) out_of: u64,
}

impl Score {
    pub(super) fn of<'a>(rows: impl IntoIterator<Item = &'a TestRow>) -> Score {
        rows.into_iter().fold(Score { points: 0, out_of: 0 }, |sum, row| {
            let earned = if row.outcome == Some("passed") { row.points } else { 0 };
            Score {
                points: sum.points + u64::from(earned),
                out_of: sum.out_of + u64::from(row.points),
            }
        })
    }
}

impl<'a> Marks<'a> {
    pub(super) fn of(marked: &'a Marked) -> Marks<'a> {
        let mut by_unit = FxIndexMap::<_, Vec<_>>::default();
        marked.rows.iter().for_each(|row| by_unit.entry(unit_of(row)).or_default().push(row));
        let units =
            by_unit.into_iter().map(|(unit, rows)| UnitMarks { unit, score: Score::of(rows) });
        let lost = marked.rows.iter().filter(|row| row.outcome != Some("passed") && row.points > 0);
        let notes = [outcome_counts(lost)].into_iter().chain(marked.problems.first().cloned());
        Marks {
            program: &marked.name,
            units: units.collect(),
            total: Score::of(&marked.rows),
            problems: &marked.problems,
            notes: notes.filter(|it| !it.is_empty()).collect::<Vec<_>>().join("; "),
        }
    }

    fn scores(&self) -> impl Iterator<Item = Score> {
        self.units.iter().map(|it| it.score).chain([self.total])
    }

    fn headings(&self) -> impl Iterator<Item = String> {
        let units = self.units.iter().map(|it| it.unit);
        ["program"].into_iter().chain(units).chain(["total"]).map(str::to_owned)
    }
}

pub(super) fn unit_of(row: &TestRow) -> &str {
    row.unit.as_deref().unwrap_or(KEPT_ANSWERS)
}

pub(super) fn table(marks: &[Marks<'_>]) -> String {
    let Some(first) = marks.first() else { return String::new() };
    let rows = marks.iter().map(|it| {
        let scores = it.scores().map(|score| format!("{}/{}", score.points, score.out_of));
        ([it.program.to_owned()].into_iter().chain(scores).collect(), it.notes.as_str())
    });
    let rows: Vec<(Vec<String>, &str)> =
        [(first.headings().collect(), "")].into_iter().chain(rows).collect();
    let width =
        |column: usize| rows.iter().filter_map(|(cells, _)| Some(cells.get(column)?.width())).max();
    let widths: Vec<_> = (0..).map_while(width).collect();
    let line = |(cells, notes): &(Vec<String>, &str)| {
        let cells = cells.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.width());
            if column == 0 { format!("{cell}{padding}  ") } else { format!("{padding}{cell}  ") }
        });
        // A line break in a file's name must not pass for another row.
        (cells.collect::<String>() + notes).trim_end().replace(char::is_control, "\u{fffd}") + "\n"
    };
    rows.iter().map(line).collect()
}

/// Each score is a plain number, as a spreadsheet would take `3/4` for a date.
pub(super) fn as_csv(marks: &[Marks<'_>]) -> String {
    let headings =
        marks.first().map(|it| it.headings().chain(["out of".into(), "notes".into()]).collect());
    let rows = marks.iter().map(|it| {
        let numbers = it.scores().map(|score| score.points).chain([it.total.out_of]);
        let cells = [it.program.to_owned()].into_iter().chain(numbers.map(|it| it.to_string()));
        cells.chain([it.notes.clone()]).collect::<Vec<_>>()
    });
    csv::write(headings.into_iter().chain(rows), b',')
}

pub(super) fn tests_as_csv(rows: &[TestRow]) -> String {
    let headings =
        ["program", "unit", "name", "file", "line", "outcome", "expected", "got", "message"];
    let rows = rows.iter().cloned().map(|row| {
        let [unit, expected, got, message] =
            [row.unit, row.expected, row.got, row.message].map(Option::unwrap_or_default);
        let outcome = row.outcome.unwrap_or_default().to_owned();
        [
            row.program,
            unit,
            row.name,
            row.file,
            row.line.to_string(),
            outcome,
            expected,
            got,
            message,
        ]
    });
    csv::write([headings.map(str::to_owned)].into_iter().chain(rows), b',')
}
