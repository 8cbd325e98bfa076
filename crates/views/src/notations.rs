//! Each rule as an implication, as disjunctions of literals, and in relational algebra.

use herbrand_db::{Place, Sentence};
use herbrand_explain::Notations;
use herbrand_hir::{Body, Summary};
use herbrand_logic::{Clause, Statement};
use serde::Serialize;

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    drawing::{Source, write_notes},
    latex::{self, Align},
    wording,
};

const MOST_CLAUSES: usize = 1_000;

#[derive(Serialize)]
struct NotationsReport {
    clauses: Vec<Entry>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Entry {
    clause: String,
    implication: Option<String>,
    /// It ends with `…` if there are more.
    disjunctions: Vec<String>,
    /// The most positive literals in one of them. A Horn clause has at most one.
    positive: Option<usize>,
    algebra: Option<String>,
    /// Why it is no formula.
    reason: Option<String>,
    #[serde(flatten)]
    source: Source,
    #[serde(skip)]
    place: Place,
}

/// Of all the clauses of `pred`, or of the program's clauses other than its ground facts.
pub(crate) fn run(
    viewer: &Viewer<'_>,
    pred: Option<&str>,
    format: Format,
) -> Result<Report, BadRequest> {
    let program = viewer.program;
    let sentences: Vec<_> = match pred {
        Some(_) => {
            viewer.select(pred)?.into_iter().flat_map(|it| program.sentences_of(it)).collect()
        }
        None => program.files().iter().flat_map(|&file| program.sentences(file)).collect(),
    };
    let mut clauses = sentences.into_iter().filter_map(|sentence| {
        let clause = match sentence.item.statement.as_ref().ok()? {
            Statement::Clause(clause) if clause.is_ground_fact() && pred.is_none() => None,
            Statement::Directive(_) => None,
            statement => statement.as_clause(),
        };
        Some((sentence, clause?))
    });
    let shown = clauses.by_ref().take(MOST_CLAUSES);
    let entries: Vec<_> = shown.map(|(sentence, clause)| entry(viewer, sentence, clause)).collect();
    let notes = Vec::from_iter(match clauses.next() {
        Some(_) => {
            Some("These are the first 1,000 clauses; name a predicate to see its own.".to_owned())
        }
        None => entries
            .is_empty()
            .then(|| "There is no rule; name a predicate to see its facts.".to_owned()),
    });
    match format {
        Format::Json => Ok(Report::json(NotationsReport { clauses: entries, notes })),
        Format::Text => {
            let mut text = Text::default();
            for entry in &entries {
                text.paragraph();
                text.linked_line(format!("{}.", entry.clause), Some(entry.place));
                entry
                    .rows()
                    .for_each(|(name, formula)| text.line(format!("  {name:<13}{formula}")));
                entry
                    .reason
                    .iter()
                    .for_each(|it| text.line(format!("  No formula of logic: {it}.")));
            }
            write_notes(&mut text, &notes);
            Ok(Report::text(text))
        }
        Format::Latex => {
            let environment = |entry: &Entry| {
                let mut align = Align::default();
                entry.rows().for_each(|(_, formula)| align.formula(0, formula));
                align.finish(&entry.clause)
            };
            Ok(latex::fragment(&entries.iter().map(environment).collect::<String>(), &notes))
        }
        _ => Err(format.unsupported()),
    }
}

fn entry(viewer: &Viewer<'_>, sentence: Sentence<'_>, clause: &Clause) -> Entry {
    let (program, db) = (&viewer.program, viewer.program.db);
    let (module, place) = (&sentence.block.scope(db).module, sentence.place(db));
    let obstacle = Summary::of([Body::of_clause(program, module, clause).root()]).no_formula;
    let notations = Notations::of(program, module, clause).filter(|_| obstacle.is_none());
    let reason = match obstacle {
        Some(reason) => Some(wording::reason(viewer, &reason.into(), clause.variables())),
        None => notations.is_none().then(|| "the clause is too large".to_owned()),
    };
    let form = notations.as_ref().map(Notations::clausal_form);
    let disjunctions = form.iter().flat_map(|form| {
        let more = form.truncated.then(|| "…".to_owned());
        form.disjunctions.iter().map(|it| it.text.clone()).chain(more)
    });
    Entry {
        clause: viewer
            .label_printer()
            .at_priority(1200)
            .named(clause.variables())
            .print(&clause.to_term()),
        implication: notations.as_ref().map(Notations::implication),
        disjunctions: disjunctions.collect(),
        positive: form.as_ref().and_then(|form| Some(form.most_positive()?.positive)),
        algebra: notations.and_then(|it| it.relational_algebra()),
        reason,
        source: viewer.source_at(Some(place)),
        place,
    }
}

impl Entry {
    fn rows(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let named = |name| move |formula| (name, formula);
        let implication = self.implication.iter().map(named("implication"));
        let literals = self.disjunctions.iter().map(named("literals"));
        implication.chain(literals).chain(self.algebra.iter().map(named("algebra")))
    }
}
