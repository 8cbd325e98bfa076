//! What the explanations share: labels, links to clauses, and the way from cards to a report.

use std::path::Path;

use herbrand_db::Place;
use herbrand_logic::{ClauseRef, PredicateId, Printer, Term};
use serde::Serialize;

use crate::{
    Format, Presentation, Report, Text, Viewer,
    draw::{Card, Fold, Frame, Outline, tree_latex, tree_rows, without_backquotes},
    latex,
};

/// The `file` and `line` of a clause in JSON.
#[derive(Default, Serialize)]
pub(crate) struct Source {
    line: Option<u32>,
    file: Option<String>,
}

/// A term in a row of text or on a card is cut off past this many bytes.
pub(crate) const LABEL_LENGTH: usize = 400;

impl<'db> Viewer<'db> {
    /// Prints a goal for people.
    pub(crate) fn label_printer(&self) -> Printer<'db> {
        self.printer().spaced().at_priority(999).up_to(LABEL_LENGTH)
    }

    pub(crate) fn source(&self, clause: Option<&ClauseRef>) -> Source {
        self.source_at(clause.and_then(|clause| self.clause_place(clause)))
    }

    pub(crate) fn source_at(&self, place: Option<Place>) -> Source {
        let (file, line) = place.map(|place| self.locate(place)).unzip();
        Source { line, file }
    }

    /// "line 3", or "line 3 of other.pl".
    pub(crate) fn clause_phrase(&self, clause: &ClauseRef) -> Option<String> {
        Some(self.line_phrase(self.clause_place(clause)?))
    }

    /// "the clause on line 3".
    pub(crate) fn the_clause(&self, clause: Option<&ClauseRef>) -> String {
        let place = clause.and_then(|clause| self.clause_phrase(clause));
        place.map_or_else(|| "an asserted clause".to_owned(), |it| format!("the clause on {it}"))
    }

    /// Whether a goal of the file needs `module:` to reach the predicate.
    pub(crate) fn needs_module(&self, id: &PredicateId) -> bool {
        id.module != herbrand_logic::names::USER && self.predicate_name(id) != id.to_string()
    }

    /// An atom of a predicate, as a goal that reaches it.
    pub(crate) fn reachable(&self, id: &PredicateId, atom: &Term) -> Term {
        if !self.needs_module(id) {
            return atom.clone();
        }
        Term::compound(":", [Term::Atom(id.module.clone()), atom.clone()])
    }

    /// A few predicates, for a sentence.
    pub(crate) fn predicate_list(&self, ids: &[PredicateId]) -> String {
        const MOST: usize = 8;
        let names = ids.iter().take(MOST).map(|id| format!("`{}`", self.predicate_name(id)));
        let more = (ids.len() > MOST).then(|| format!("and {} more", ids.len() - MOST));
        names.chain(more).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn picture(
        &self,
        title: &str,
        captions: Vec<String>,
        draw: impl FnOnce(&Frame<'_>) -> String,
    ) -> Report {
        let Presentation { window, captions: draws_captions, is_for_sharing, .. } =
            &self.presentation;
        let locate = &|clause: &ClauseRef| {
            let (file, line) = self.locate(self.clause_place(clause)?);
            let path = Path::new(&file);
            let name = path.file_name().filter(|_| *is_for_sharing && path.is_absolute());
            Some((name.map_or_else(|| file.clone(), |it| it.display().to_string()), line))
        };
        let (draws_captions, window) = (draws_captions.unwrap_or(true), window.as_ref());
        Report::text(draw(&Frame { title, captions, draws_captions, locate, window }))
    }

    /// A tree for the package `forest`. The code in its edges and notes stands in backquotes.
    pub(crate) fn latex_tree(&self, outline: &Outline<Card>, mut captions: Vec<String>) -> Report {
        captions.extend(outline.is_folded().then(|| Fold::PICTURE.caption()));
        captions.retain(|_| self.presentation.captions.unwrap_or(true));
        latex::fragment(&tree_latex(outline), &captions)
    }

    pub(crate) fn write_tree(&self, text: &mut Text, outline: &Outline<Card>) {
        for row in tree_rows(outline) {
            text.mark_goals(row.goals);
            text.linked_line(row.text, row.clause.and_then(|clause| self.clause_place(&clause)));
        }
    }

    fn locate(&self, place: Place) -> (String, u32) {
        (self.file_name(place.file), place.line(self.program.db))
    }
}

impl Format {
    /// Prolog text within the remark on a card. Only LaTeX has another font for it.
    pub(crate) fn code(self, text: &str) -> String {
        if self == Format::Latex { format!("`{text}`") } else { text.to_owned() }
    }

    /// A phrase with its code in backquotes, as the remark on a card.
    pub(crate) fn phrase(self, phrase: String) -> String {
        if self == Format::Svg { without_backquotes(&phrase) } else { phrase }
    }
}

/// Adds sentences after an empty row.
pub(crate) fn write_notes(text: &mut Text, notes: &[String]) {
    if !notes.is_empty() {
        text.paragraph();
        notes.iter().for_each(|note| text.line(note));
    }
}

/// Goals joined by commas, as far as a label has room.
pub(crate) fn goal_list(printer: Printer<'_>, goals: &[Term]) -> String {
    joined(goals.iter().map(|goal| printer.print(goal)), ", ")
}

/// Takes only as many parts as a label has room for.
pub(crate) fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    let mut text = String::new();
    for part in parts {
        if !text.is_empty() {
            text.push_str(separator);
        }
        if text.len() > LABEL_LENGTH {
            return text + "…";
        }
        text.push_str(&part);
    }
    text
}
