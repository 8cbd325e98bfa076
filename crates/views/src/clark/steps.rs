//! The steps from the clauses of a predicate to its completed definition.

use herbrand_explain::{Completion, CompletionSteps, Definition, Spelling};
use serde::Serialize;

use crate::{Text, Viewer, drawing::write_notes, latex::Align, theory::Evidence};

/// The steps of a table of facts are all alike, so only its first clauses are shown.
const MOST_CLAUSES: usize = 20;

#[derive(Serialize)]
pub(super) struct Step {
    title: &'static str,
    /// A formula for each clause, or the parts of one formula, where all but the first start with a
    /// space. There are none if the step changes nothing.
    rows: Vec<Evidence>,
}

pub(super) fn of(
    viewer: &Viewer<'_>,
    definition: &Definition,
    spelling: Spelling<'_>,
) -> Vec<Step> {
    let CompletionSteps { clauses, general_heads, quantified, joined } =
        definition.steps(viewer.program.context().program, spelling);
    let place = |index| viewer.clause_place(&definition.predicate.clause(index));
    // `skipped` rows come before that of the first clause.
    let step = |title, rows: &[String], skipped: usize, changes: bool| {
        let shown = rows.iter().take(MOST_CLAUSES + skipped).enumerate().map(|(row, text)| {
            viewer.evidence(text.clone(), row.checked_sub(skipped).and_then(place))
        });
        let hidden = rows.len().saturating_sub(MOST_CLAUSES + skipped);
        let more = (hidden > 0).then(|| viewer.evidence(format!("… {hidden} more"), None));
        Step { title, rows: shown.chain(more).filter(|_| changes).collect() }
    };
    let last = step("Turn the arrow into an equivalence", &definition.parts(spelling), 1, true);
    if clauses.is_empty() {
        return vec![step("With no clause, the body is false", &joined, 1, true), last];
    }
    vec![
        step("Read each clause as a formula", &clauses, 0, true),
        step("Make the heads general", &general_heads, 0, general_heads != clauses),
        step("Quantify the local variables", &quantified, 0, quantified != general_heads),
        step("Join the bodies", &joined, 1, clauses.len() > 1),
        last,
    ]
}

pub(super) fn text(
    viewer: &Viewer<'_>,
    completion: &Completion,
    spelling: Spelling<'_>,
    notes: &[String],
) -> Text {
    let mut text = Text::default();
    for definition in &completion.definitions {
        text.paragraph();
        text.line(viewer.predicate_name(&definition.predicate));
        for (number, step) in (1..).zip(of(viewer, definition, spelling)) {
            text.line(format!("  {number}. {}", step.heading()));
            for row in &step.rows {
                let indent = if row.text.starts_with(' ') { "      " } else { "     " };
                text.linked_line(format!("{indent}{}", row.text), row.place);
            }
        }
    }
    if completion.definitions.is_empty() && notes.is_empty() {
        text.line("The program defines no predicates.");
    }
    write_notes(&mut text, notes);
    text
}

pub(super) fn typeset(
    viewer: &Viewer<'_>,
    completion: &Completion,
    spelling: Spelling<'_>,
) -> String {
    let environment = |definition: &Definition| {
        let mut align = Align::default();
        for (number, step) in (1..).zip(of(viewer, definition, spelling)) {
            align.remark(0, &format!("{number}. {}", step.heading()));
            for row in &step.rows {
                align.formula(if row.text.starts_with(' ') { 2 } else { 1 }, row.text.trim_start());
            }
        }
        align.finish(&viewer.predicate_name(&definition.predicate))
    };
    completion.definitions.iter().map(environment).collect()
}

impl Step {
    fn heading(&self) -> String {
        format!("{}{}", self.title, if self.rows.is_empty() { ": nothing to do." } else { ":" })
    }
}
