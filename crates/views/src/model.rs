//! The facts of each predicate.

use herbrand_analysis::examples::Example;
use herbrand_db::{Definition, Place};
use herbrand_engine::{Caveats, Limit, Meter, Model, Models, Reason, Status, Unobserved};
use herbrand_logic::{Predicate, PredicateId, Term, compare, quote_atom};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    collected::unconfirmed_fact,
    conditional::Conditional,
    examples::{self, ExampleReport},
    extent::{self, MAX_BYTES},
    filter::Filter,
    json::Terms,
    viewer::LostPredicate,
    wording,
};

/// Sorting more facts would take longer than deriving them, and nobody reads that many.
const MAX_SORTED: usize = 50_000;
/// All predicates together may take this many times the steps of one.
const TOTAL_BUDGETS: u64 = 4;
/// For the examples and the tried facts of all predicates together.
const STEPS_FOR_RUNS: u64 = 60_000_000;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct ModelRequest {
    /// All of the program's own predicates if absent.
    pub pred: Option<String>,
    /// Lists at most this many facts; `count` and `status` still speak of the whole relation.
    pub limit: Option<usize>,
    /// Lists only the facts whose text contains this, or that unify with it.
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
    /// How many of the facts pass the filter, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    matches: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    facts: Option<Terms>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conditional: Option<Vec<Conditional>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    undefined: Option<Terms>,
    /// Calls as Prolog runs them, where the facts say little.
    #[serde(skip_serializing_if = "Option::is_none")]
    examples: Option<Vec<ExampleReport>>,
    /// Where their calls come from.
    #[serde(skip_serializing_if = "Option::is_none")]
    caption: Option<String>,
    /// How the facts were chosen, for a relation that needs an input.
    #[serde(skip_serializing_if = "Option::is_none")]
    choice: Option<String>,
    #[serde(skip)]
    example_lines: Vec<String>,
    reason: Option<String>,
    summary: String,
    /// Why a Prolog system would answer otherwise.
    note: Option<String>,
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
    let sample = extent::sample(format)?;
    let budget = viewer.program.budget();
    let total = budget.steps.saturating_mul(TOTAL_BUDGETS);
    let filter = request.filter.as_deref().map(|text| Filter::new(viewer, text));
    let mut lister = Lister { viewer, request, filter, sample, bytes_left: MAX_BYTES };
    let (mut predicates, mut meter) = (Vec::new(), Meter::new(total, &Unobserved));
    let mut runs = Meter::new(STEPS_FOR_RUNS, &Unobserved);
    let (pred, mut lost) = (request.pred.as_deref(), viewer.lost_predicates());
    lost.retain(|it| pred.is_none_or(|pred| it.is_meant_by(pred)));
    let definitions =
        if pred.is_some() && !lost.is_empty() { Vec::new() } else { viewer.select(pred)? };
    for definition in definitions {
        if meter.is_overdrawn() {
            predicates.push(lister.skip(definition, Limit::Steps(total)));
            continue;
        }
        let model = viewer.program.model(definition.id(viewer.program.db));
        if !(budget.finite_is_free && model.status.is_complete()) {
            _ = meter.charge(viewer.program.model_cost(definition));
        }
        // Small runs have a budget of their own, so that they cost no predicate its model.
        if runs.is_overdrawn() {
            predicates.push(lister.list(definition, &model));
            continue;
        }
        _ = runs.charge(viewer.program.tried_facts(definition).steps);
        let mut listing = lister
            .list(definition, &viewer.program.model_to_show(definition.id(viewer.program.db)));
        listing.choice = wording::choice_of_facts(viewer, definition);
        if listing.note.is_none() {
            _ = runs.charge(viewer.program.unconfirmed_fact(definition).steps);
            listing.note = examples::unconfirmed(viewer, definition);
        }
        if !request.count && viewer.program.needs_examples(definition) {
            let found = viewer.program.examples(definition);
            _ = runs.charge(found.steps);
            lister.add_examples(&mut listing, &found.value);
        }
        predicates.push(listing);
    }
    predicates.extend(lost.iter().map(|it| lister.lost(it)));
    Ok(match format {
        Format::Json => Report::json(ModelReport { predicates }),
        _ => Report::text(text(&predicates)),
    })
}

struct Lister<'a, 'db> {
    viewer: &'a Viewer<'db>,
    request: &'a ModelRequest,
    filter: Option<Filter>,
    sample: usize,
    bytes_left: usize,
}

impl<'db> Lister<'_, 'db> {
    fn list(&mut self, definition: Definition<'db>, model: &Model) -> Listing {
        let (viewer, program) = (self.viewer, self.viewer.program);
        let cap = program.budget().results;
        let capped = Status::Partial(Reason::Limit(Limit::Results(cap)));
        let is_capped = model.facts.len() > cap && !matches!(model.status, Status::Unknown(_));
        let status = if is_capped { &capped } else { &model.status };
        let may_be_endless = matches!(status.reason(), Some(Reason::Limit(_)));
        let most = match (self.request.limit, program.settings().limit) {
            (Some(limit @ 1..), _) => limit.min(cap),
            (None, None) if may_be_endless => self.sample,
            _ => cap,
        };
        let (mut facts, mut undefined, mut matches, mut truncated) = (None, None, None, false);
        if !self.request.count {
            let ordered = facts_in_order(definition.predicate(program.db), model);
            let (true_ones, passed) = self.print(ordered, most, &mut truncated);
            (facts, matches) = (Some(true_ones), passed);
            undefined = Some(self.print(model.undefined.iter().cloned(), most, &mut truncated).0);
        }
        let conditional =
            (!self.request.count).then(|| self.conditional(model, most, &mut truncated));
        let heading = self.heading_of(definition);
        Listing {
            status: wording::status_name(status),
            count: model.facts.len().min(cap),
            matches: matches.map(|matches| matches.min(cap)),
            facts,
            conditional,
            undefined,
            reason: status.reason().map(|reason| wording::reason(viewer, reason, &[])),
            summary: wording::model_summary(model),
            note: note(viewer, definition.id(program.db), model),
            truncated,
            place: status
                .reason()
                .and_then(|it| wording::reason_place(viewer, it))
                .or(heading.place),
            ..heading
        }
    }

    fn add_examples(&self, listing: &mut Listing, all: &[Example]) {
        let (viewer, mut shown) = (self.viewer, all.to_vec());
        if let Some(filter) = &self.filter {
            let passes =
                |atom: Term| filter.passes(&atom, &viewer.printer().up_to(2_000).print(&atom));
            shown.retain(|example| example.instances().any(passes));
        }
        listing.examples = Some(shown.iter().map(|it| ExampleReport::new(viewer, it)).collect());
        listing.caption = (!shown.is_empty()).then(|| examples::caption(viewer, &shown));
        listing.example_lines = examples::lines(viewer, &shown);
    }

    fn skip(&self, definition: Definition<'db>, limit: Limit) -> Listing {
        self.without_facts(self.heading_of(definition), wording::limit(limit))
    }

    /// Its arity is shown as `?`, unless the request gives one.
    fn lost(&self, LostPredicate { name, place }: &LostPredicate) -> Listing {
        let asked = self.request.pred.as_deref().map(str::trim).filter(|it| *it != name.as_str());
        let predicate = asked.map_or_else(|| format!("{}/?", quote_atom(name)), str::to_owned);
        let reason = wording::broken_clause(&quote_atom(name));
        self.without_facts(self.heading(predicate, Some(*place)), reason)
    }

    fn without_facts(&self, heading: Listing, reason: String) -> Listing {
        let none = (!self.request.count).then(Terms::default);
        Listing {
            status: "partial",
            facts: none.clone(),
            conditional: (!self.request.count).then(Vec::new),
            undefined: none,
            reason: Some(reason),
            summary: "not evaluated".to_owned(),
            ..heading
        }
    }

    fn heading_of(&self, definition: Definition<'db>) -> Listing {
        let program = self.viewer.program;
        let place = program.sentences_of(definition).next().map(|it| it.place(program.db));
        self.heading(self.viewer.predicate_name(definition.id(program.db)), place)
    }

    fn heading(&self, predicate: String, place: Option<Place>) -> Listing {
        Listing {
            predicate,
            examples: (!self.request.count).then(Vec::new),
            file: place.map(|place| self.viewer.file_name(place.file)),
            line: place.map(|place| place.line(self.viewer.program.db)),
            place,
            ..Listing::default()
        }
    }

    fn conditional(
        &mut self,
        model: &Model,
        most: usize,
        truncated: &mut bool,
    ) -> Vec<Conditional> {
        let mut listed = Vec::new();
        for atom in &model.conditional {
            let printed = Conditional::new(self.viewer.printer(), atom);
            self.bytes_left = self.bytes_left.saturating_sub(2 * printed.text.len());
            if self.filter.as_ref().is_some_and(|it| !it.passes(&atom.term, &printed.text)) {
                continue;
            }
            if listed.len() == most || self.bytes_left == 0 {
                *truncated = true;
                break;
            }
            listed.push(printed);
        }
        listed
    }

    /// The first atoms that pass the filter, and how many do, if a filter has judged them all.
    fn print(
        &mut self,
        atoms: impl Iterator<Item = Term>,
        most: usize,
        truncated: &mut bool,
    ) -> (Terms, Option<usize>) {
        let (printer, mut texts, mut passed) = (self.viewer.printer(), Terms::default(), 0);
        for atom in atoms {
            self.viewer.program.db.unwind_if_revision_cancelled();
            let printed = printer.try_print(&atom);
            self.bytes_left = self.bytes_left.saturating_sub(printed.text.len());
            let is_enough = self.filter.is_none() && passed == most;
            if printed.truncated || self.bytes_left == 0 || is_enough {
                *truncated = true;
                return (texts, None);
            }
            if self.filter.as_ref().is_none_or(|it| it.passes(&atom, &printed.text)) {
                passed += 1;
                if passed <= most {
                    texts.push(&printed.text);
                }
            }
        }
        *truncated |= passed > most;
        (texts, self.filter.is_some().then_some(passed))
    }
}

fn note(viewer: &Viewer<'_>, id: &PredicateId, model: &Model) -> Option<String> {
    let occurs_check =
        || model.caveats.contains(Caveats::OCCURS_CHECK).then(|| wording::OCCURS_CHECK.to_owned());
    let own = viewer.load_note(id).or_else(|| model.lacks.as_ref().map(wording::undefined));
    own.or_else(occurs_check).or_else(|| unconfirmed_fact(viewer, id, model))
}

/// The listing is itself a program: the facts, with all else in comments.
fn text(predicates: &[Listing]) -> Text {
    const BYTES_PER_HEADING: usize = 256;
    let mut text = Text::default();
    // Growing by doubling would take three times the memory of a listing that may be huge.
    let facts = predicates.iter().flat_map(|listing| &listing.facts);
    let bytes: usize = facts.map(|facts| facts.bytes() + facts.len()).sum();
    text.text.reserve(bytes + BYTES_PER_HEADING * predicates.len());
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
        if let Some(choice) = listing.choice.as_ref().filter(|_| listing.facts.is_some()) {
            text.line(format!("% {choice}:"));
        }
        for fact in listing.facts.iter().flat_map(Terms::iter) {
            let space = if fact.ends_with(herbrand_logic::is_symbol_char) { " " } else { "" };
            text.line(format!("{fact}{space}."));
        }
        listing.conditional.iter().flatten().for_each(|it| text.line(&it.text));
        if listing.truncated {
            text.line("% …");
        }
        for atom in listing.undefined.iter().flat_map(Terms::iter) {
            text.line(format!("% undefined: {atom}"));
        }
        if let Some(caption) = &listing.caption {
            text.line(format!("% examples, {caption}:"));
            listing.example_lines.iter().for_each(|line| text.line(format!("%   {line}")));
        }
        if let Some(note) = &listing.note {
            text.line(format!("% note: {note}"));
        }
    }
    if predicates.is_empty() {
        text.line("% The program defines no predicates.");
    }
    text
}
