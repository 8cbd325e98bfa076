//! Why Prolog loops: the failure slice, and the changes that are proved to end the search.

use herbrand_analysis::{Cure, Loop, Prover, Queries, Slice};
use herbrand_db::{Place, SlicedClause, line_index};
use herbrand_engine::{Ending, Limit, Reason};
use herbrand_logic::{GoalRef, Query};
use serde::Serialize;

use crate::{Text, Viewer, wording};

/// The most clauses that are listed, and the most characters of each.
const MAX_CLAUSES: usize = 50;
const MAX_LENGTH: usize = 400;

/// A clause of a slice.
#[derive(Serialize)]
pub(crate) struct Row {
    file: Option<String>,
    line: Option<u32>,
    text: String,
    /// The pieces of its source that stay. An editor dims everything else.
    kept: Vec<Span>,
}

/// Lines and columns count from 1, and columns count characters.
#[derive(Serialize)]
struct Span {
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

/// The loop of one query.
pub(crate) struct Explanation {
    pub(crate) slice: Slice,
    /// A sentence for each.
    pub(crate) cures: Vec<String>,
}

impl Explanation {
    /// `prolog` is how Prolog's search for the query turned out.
    pub(crate) fn of(viewer: &Viewer<'_>, query: &Query, prolog: &Ending) -> Option<Explanation> {
        let (found, cx) = (loop_of(viewer, query, prolog)?, viewer.program.analysis(0));
        let cures = Prover::new(&cx).cures(&Queries::only(query.clone()), &found);
        let cures = cures.iter().filter_map(|cure| advice(viewer, cure)).collect();
        Some(Explanation { slice: found.slice, cures })
    }

    pub(crate) fn write(&self, text: &mut Text, viewer: &Viewer<'_>) {
        text.line("% This much of the program loops:");
        write(text, viewer, &self.slice, "%   ");
        self.cures.iter().for_each(|cure| text.line(format!("% {cure}")));
    }
}

/// Where Prolog loops on a query: "line 3".
pub fn loop_place(viewer: &Viewer<'_>, query: &Query, prolog: &Ending) -> Option<String> {
    let (clause, goal) = loop_of(viewer, query, prolog)?.slice.call?;
    let goal = GoalRef { clause: Some(clause), id: Some(goal), goal: query.goal.clone() };
    Some(viewer.line_phrase(viewer.program.goal_place(&goal)?))
}

pub(crate) fn rows(viewer: &Viewer<'_>, slice: &Slice) -> Vec<Row> {
    let db = viewer.program.db;
    let span = |Place { file, range }| {
        let position = |offset| line_index(db, file).position(file.text(db), offset);
        let ((line, column), (end_line, end_column)) =
            (position(range.start()), position(range.end()));
        Span { line, column, end_line, end_column }
    };
    let row = |(sliced, place): (SlicedClause, Option<Place>)| Row {
        file: place.map(|it| viewer.file_name(it.file)),
        line: place.map(|it| it.line(db)),
        text: clause_text(viewer, &sliced),
        kept: viewer
            .program
            .kept_places(slice, &sliced.clause)
            .into_iter()
            .flatten()
            .map(span)
            .collect(),
    };
    clauses(viewer, slice).into_iter().map(row).collect()
}

pub(crate) fn write(text: &mut Text, viewer: &Viewer<'_>, slice: &Slice, indent: &str) {
    for (sliced, place) in clauses(viewer, slice) {
        let line = place.map(|it| format!("  % {}", viewer.line_phrase(it))).unwrap_or_default();
        text.linked_line(format!("{indent}{}{line}", clause_text(viewer, &sliced)), place);
    }
    if let more @ 1.. = slice.clauses.len().saturating_sub(MAX_CLAUSES) {
        text.line(format!("{indent}… and {}", wording::count(more, "more clause")));
    }
}

/// A search that only ran out of room may be a loop too, in which a number or a term grows.
fn loop_of(viewer: &Viewer<'_>, query: &Query, prolog: &Ending) -> Option<Loop> {
    let (cx, queries) = (viewer.program.analysis(0), Queries::only(query.clone()));
    let found = match prolog {
        Ending::Partial(Reason::Loops | Reason::Endless) => Prover::new(&cx).explain_loop(&queries),
        Ending::Partial(Reason::Limit(Limit::Steps(_) | Limit::Memory(_) | Limit::TermSize)) => {
            Prover::new(&cx).glance_for_loop(&queries)
        }
        _ => None,
    };
    found.filter(|it| !it.slice.clauses.is_empty())
}

/// In the order of the text.
fn clauses(viewer: &Viewer<'_>, slice: &Slice) -> Vec<(SlicedClause, Option<Place>)> {
    let sliced = viewer.program.sliced_clauses(slice).take(MAX_CLAUSES);
    let mut all: Vec<_> = sliced.map(|it| (viewer.clause_place(&it.clause), it)).collect();
    all.sort_by_key(|(place, _)| {
        place.map(|it| (it.file.path(viewer.program.db), it.range.start()))
    });
    all.into_iter().map(|(place, sliced)| (sliced, place)).collect()
}

fn clause_text(viewer: &Viewer<'_>, sliced: &SlicedClause) -> String {
    viewer.printer().named(&sliced.variables).spaced().up_to(MAX_LENGTH).print(&sliced.term) + "."
}

fn advice(viewer: &Viewer<'_>, cure: &Cure) -> Option<String> {
    Some(match cure {
        Cure::Reorder { clause, .. } => {
            let goals = viewer.program.moved_goals(cure)?;
            let on_one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
            let (moved, first) = (on_one_line(&goals.last()?.1), on_one_line(&goals.first()?.1));
            let line = viewer.line_phrase(viewer.clause_place(clause)?);
            format!("This search ends if `{moved}` comes before `{first}` in the clause on {line}.")
        }
        Cure::Table(id) => format!("With `:- table {id}.` this search ends."),
    })
}
