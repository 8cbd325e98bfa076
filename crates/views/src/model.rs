//! The facts of each predicate.

use herbrand_db::{Definition, Place};
use herbrand_engine::{Limit, Model, Models, Reason, Status};
use herbrand_logic::{Predicate, Term, compare};
use serde::{Deserialize, Serialize};

use crate::{BadRequest, Format, Report, Text, Viewer, wording};

/// A relation that may be infinite is listed this far, unless a limit is given.
const SAMPLE: usize = 100;
const SAMPLE_IN_TEXT: usize = 20;
/// Sorting more facts would take longer than deriving them, and nobody reads that many.
const MAX_SORTED: usize = 50_000;
/// All predicates together may take this many times the steps of one.
const TOTAL_BUDGETS: u64 = 4;
/// The most text in all the facts of a report. A term that shares subterms can print very long.
const MAX_BYTES: usize = 256 << 20;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct ModelRequest {
    /// All of the program's own predicates if absent.
    pub pred: Option<String>,
    /// Lists at most this many facts; `count` and `status` still speak of the whole relation.
    pub limit: Option<usize>,
    /// Lists only the facts whose text contains this.
    pub filter: Option<String>,
    /// Leaves out the lists.
    #[serde(default)]
    pub count: bool,
}

#[derive(Serialize)]
struct ModelReport {
    predicates: Vec<Listing>,
}

#[derive(Default, Serialize)]
struct Listing {
    predicate: String,
    status: &'static str,
    count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    facts: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    undefined: Option<Vec<String>>,
    reason: Option<String>,
    summary: String,
    /// More facts are known, and pass the filter, than are listed.
    truncated: bool,
    file: Option<String>,
    line: Option<u32>,
    #[serde(skip)]
    place: Option<Place>,
}

/// Stated facts in the order of the text, derived ones sorted, and partial relations as they grow.
pub fn facts_in_order<'a>(
    predicate: &Predicate,
    model: &'a Model,
) -> Box<dyn Iterator<Item = Term> + 'a> {
    let is_stated = || predicate.clauses.iter().all(|clause| clause.is_fact());
    if !model.status.is_complete() || model.facts.len() > MAX_SORTED || is_stated() {
        return Box::new(model.facts.atoms());
    }
    let mut facts: Vec<_> = model.facts.atoms().collect();
    facts.sort_by(compare);
    Box::new(facts.into_iter())
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &ModelRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let sample = match format {
        Format::Json => SAMPLE,
        Format::Text => SAMPLE_IN_TEXT,
        _ => return Err(format.unsupported()),
    };
    let budget = viewer.program.budget();
    let total = budget.steps.saturating_mul(TOTAL_BUDGETS);
    let mut lister = Lister { viewer, request, sample, bytes_left: MAX_BYTES };
    let (mut predicates, mut spent) = (Vec::new(), 0u64);
    for definition in viewer.select(request.pred.as_deref())? {
        if spent > total {
            predicates.push(lister.skip(definition, Limit::Steps(total)));
            continue;
        }
        let model = viewer.program.model(definition.id(viewer.program.db));
        if !(budget.finite_is_free && model.status.is_complete()) {
            spent += viewer.program.model_cost(definition);
        }
        predicates.push(lister.list(definition, &model));
    }
    Ok(match format {
        Format::Json => Report::json(&ModelReport { predicates }),
        _ => Report::text(text(&predicates)),
    })
}

struct Lister<'a, 'db> {
    viewer: &'a Viewer<'db>,
    request: &'a ModelRequest,
    sample: usize,
    bytes_left: usize,
}

impl<'db> Lister<'_, 'db> {
    fn list(&mut self, definition: Definition<'db>, model: &Model) -> Listing {
        let (viewer, program) = (self.viewer, self.viewer.program);
        let cap = program.budget().results;
        let capped = Status::Partial(Reason::Limit(Limit::Results(cap)));
        let status = if model.facts.len() > cap { &capped } else { &model.status };
        let may_be_endless = matches!(status.reason(), Some(Reason::Limit(_)));
        let most = match (self.request.limit, program.settings().limit) {
            (Some(limit @ 1..), _) => limit.min(cap),
            (None, None) if may_be_endless => self.sample,
            _ => cap,
        };
        let (mut facts, mut undefined, mut truncated) = (None, None, false);
        if !self.request.count {
            let ordered = facts_in_order(definition.predicate(program.db), model);
            facts = Some(self.print(ordered, most, &mut truncated));
            undefined = Some(self.print(model.undefined.iter().cloned(), most, &mut truncated));
        }
        let heading = self.heading(definition);
        Listing {
            status: wording::status_name(status),
            count: model.facts.len().min(cap),
            facts,
            undefined,
            reason: status.reason().map(|reason| wording::reason(viewer, reason, &[])),
            summary: wording::model_summary(model),
            truncated,
            place: status
                .reason()
                .and_then(|it| wording::reason_place(viewer, it))
                .or(heading.place),
            ..heading
        }
    }

    fn skip(&self, definition: Definition<'db>, limit: Limit) -> Listing {
        let none = (!self.request.count).then(Vec::new);
        Listing {
            status: "partial",
            facts: none.clone(),
            undefined: none,
            reason: Some(wording::limit(limit)),
            summary: "not evaluated".to_owned(),
            ..self.heading(definition)
        }
    }

    fn heading(&self, definition: Definition<'db>) -> Listing {
        let (viewer, db) = (self.viewer, self.viewer.program.db);
        let place = viewer.program.sentences_of(definition).next().map(|it| it.place(db));
        Listing {
            predicate: viewer.predicate_name(definition.id(db)),
            file: place.map(|place| viewer.file_name(place.file)),
            line: place.map(|place| place.line(db)),
            place,
            ..Listing::default()
        }
    }

    fn print(
        &mut self,
        atoms: impl Iterator<Item = Term>,
        most: usize,
        truncated: &mut bool,
    ) -> Vec<String> {
        let squeezed = |text: &str| text.replace(' ', "").to_lowercase();
        let filter = self.request.filter.as_deref().map(squeezed);
        let (printer, mut texts) = (self.viewer.printer(), Vec::new());
        for atom in atoms {
            self.viewer.program.db.unwind_if_revision_cancelled();
            let printed = printer.try_print(&atom);
            self.bytes_left = self.bytes_left.saturating_sub(printed.text.len());
            let passes = filter.as_ref().is_none_or(|it| squeezed(&printed.text).contains(it));
            if printed.truncated || self.bytes_left == 0 || (passes && texts.len() == most) {
                *truncated = true;
                break;
            }
            texts.extend(passes.then_some(printed.text));
        }
        texts
    }
}

/// The listing is itself a program: the facts, with all else in comments.
fn text(predicates: &[Listing]) -> Text {
    let mut text = Text::default();
    for listing in predicates {
        let Listing { predicate, summary, status, .. } = listing;
        if listing.facts.is_some() {
            text.paragraph();
        }
        let heading = match &listing.reason {
            Some(reason) => format!("% {predicate}: {summary} ({status}: {reason})"),
            None => format!("% {predicate}: {summary} ({status})"),
        };
        text.linked_line(heading, listing.place);
        for fact in listing.facts.iter().flatten() {
            let space = if fact.ends_with(herbrand_logic::is_symbol_char) { " " } else { "" };
            text.line(format!("{fact}{space}."));
        }
        if listing.truncated {
            text.line("% …");
        }
        for atom in listing.undefined.iter().flatten() {
            text.line(format!("% undefined: {atom}"));
        }
    }
    if predicates.is_empty() {
        text.line("% The program defines no predicates.");
    }
    text
}
