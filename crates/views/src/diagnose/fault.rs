//! The words for the fault that a diagnosis ends on.

use herbrand_db::Place;
use herbrand_explain::diagnosis::{Fault, Finding, Suspect, Uncovered};
use herbrand_hir::defined;
use herbrand_logic::{ClauseRef, PredicateId, Term};
use serde::Serialize;

use super::questions;
use crate::{Text, Viewer, drawing::Source};

pub(super) struct Verdict {
    pub(super) summary: String,
    pub(super) report: Option<FaultReport>,
    pub(super) notes: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct FaultReport {
    kind: &'static str,
    predicate: Option<String>,
    /// The false atom, or the goal that lacks an answer.
    atom: Option<String>,
    /// The clause at fault, or else the likeliest, or else the predicate.
    #[serde(flatten)]
    source: Source,
    #[serde(skip)]
    place: Option<Place>,
    /// What there is to say of each clause that may be at fault, the likeliest first.
    clauses: Vec<ClauseReport>,
}

#[derive(Serialize)]
struct ClauseReport {
    #[serde(flatten)]
    source: Source,
    #[serde(skip)]
    place: Option<Place>,
    text: String,
}

impl From<String> for Verdict {
    fn from(summary: String) -> Verdict {
        Verdict { summary, report: None, notes: Vec::new() }
    }
}

impl Verdict {
    pub(super) fn write(&self, text: &mut Text) {
        text.linked_line(&self.summary, self.report.as_ref().and_then(|it| it.place));
        for clause in self.report.iter().flat_map(|report| &report.clauses) {
            text.linked_line(format!("  {}", clause.text), clause.place);
        }
        self.notes.iter().for_each(|note| text.line(note));
    }
}

pub(super) fn verdict(viewer: &Viewer<'_>, fault: &Fault) -> Verdict {
    let has_cuts = match &fault.finding {
        Finding::WrongClause { cuts, .. } | Finding::Uncovered(Uncovered { cuts, .. }) => {
            !cuts.is_empty()
        }
        Finding::Query => false,
    };
    let is_sure = fault.doubts.is_empty() && !fault.is_partial && !has_cuts;
    let is = if is_sure { "is" } else { "may be" };
    let (summary, report) = match &fault.finding {
        Finding::WrongClause { predicate, clause, instance, cuts } => {
            let head = questions::atom(viewer, predicate, &instance[0].canonical());
            let subject = viewer.the_clause(clause.as_ref());
            let summary = format!("The fault {is} in {subject}, which gives {head}.");
            let mut clauses =
                vec![remark(viewer, clause.as_ref(), false_instance(viewer, instance))];
            clauses.extend(cuts.iter().map(|cut| {
                let earlier = viewer.the_clause(Some(cut));
                remark(
                    viewer,
                    Some(cut),
                    format!("Or the cut in {earlier} should have kept Prolog from it."),
                )
            }));
            (summary, report(viewer, "wrong", predicate, &instance[0], clauses))
        }
        Finding::Uncovered(Uncovered { predicate, goal, suspects, is_confirmed, cuts }) => {
            let (name, lack) =
                (viewer.predicate_name(predicate), questions::lack(viewer, predicate, goal));
            let summary = match &suspects[..] {
                [only] if *is_confirmed => {
                    let clause = viewer.the_clause(Some(&only.clause));
                    format!("The fault {is} in {clause}, which does not give {lack}.")
                }
                [] => format!("The fault {is} in `{name}`: it lacks a clause for {lack}."),
                _ => format!("The fault {is} in `{name}`: no clause gives {lack}."),
            };
            let clauses =
                suspects.iter().map(|it| remark(viewer, Some(&it.clause), shortfall(viewer, it)));
            let cuts = cuts.iter().map(|cut| {
                let earlier = viewer.the_clause(Some(cut));
                remark(viewer, Some(cut), format!("Or the cut in {earlier} keeps Prolog from it."))
            });
            (summary, report(viewer, "missing", predicate, goal, clauses.chain(cuts).collect()))
        }
        Finding::Query => {
            let (source, clauses) = (Source::default(), Vec::new());
            let report = FaultReport {
                kind: "query",
                predicate: None,
                atom: None,
                source,
                place: None,
                clauses,
            };
            (
                format!("The fault {is} in the goal itself: no call in it was found to be wrong."),
                report,
            )
        }
    };
    let mut notes = Vec::new();
    if !fault.doubts.is_empty() {
        let others = viewer.predicate_list(&fault.doubts);
        notes.push(format!("It may instead be in {others}, which the replies do not rule out."));
    }
    if fault.is_partial {
        notes.push(
            "A part of the search could not be followed, and the fault may lie there.".into(),
        );
    }
    Verdict { summary, report: Some(report), notes }
}

fn report(
    viewer: &Viewer<'_>,
    kind: &'static str,
    predicate: &PredicateId,
    atom: &Term,
    clauses: Vec<ClauseReport>,
) -> FaultReport {
    let first_clause = || {
        let own = defined(viewer.program.context().program, predicate)?;
        viewer.clause_place(&own.id.clause(0)).filter(|_| !own.clauses.is_empty())
    };
    let place = clauses.first().and_then(|it| it.place).or_else(first_clause);
    FaultReport {
        kind,
        predicate: Some(viewer.predicate_name(predicate)),
        atom: Some(viewer.printer().print(&atom.canonical())),
        source: viewer.source_at(place),
        place,
        clauses,
    }
}

fn remark(viewer: &Viewer<'_>, clause: Option<&ClauseRef>, text: String) -> ClauseReport {
    let place = clause.and_then(|clause| viewer.clause_place(clause));
    ClauseReport { source: viewer.source_at(place), place, text }
}

/// `instance` is the head and then the goals.
fn false_instance(viewer: &Viewer<'_>, instance: &[Term]) -> String {
    let printer = viewer.label_printer().at_priority(1200).up_to(2_000);
    let [head, goals @ ..] = instance else { return String::new() };
    if goals.is_empty() {
        return format!("`{}` is not intended.", printer.print(&head.canonical()));
    }
    let rule = Term::compound(":-", [head.clone(), Term::conjunction(goals.iter().cloned())]);
    format!(
        "In `{}` the body holds, and the head is not intended.",
        printer.print(&rule.canonical())
    )
}

fn shortfall(viewer: &Viewer<'_>, Suspect { clause, matches, attempt }: &Suspect) -> String {
    let clause = viewer.the_clause(Some(clause));
    match attempt {
        Some(attempt) => format!("In {clause}, {}.", viewer.blocked_goal(attempt)),
        None if *matches => format!("The head of {clause} matches it."),
        None => format!("The head of {clause} does not match it."),
    }
}
