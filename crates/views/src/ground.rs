//! The Herbrand universe and base, and the ground instances of the clauses.

use herbrand_explain::{Grounding, Prefix};
use herbrand_logic::{ClauseRef, Symbol, Term};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    drawing::{Source, write_notes},
    extent,
    wording::count,
};

/// Without a limit, each list is shown this far.
const SAMPLE_IN_TEXT: usize = 100;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct GroundRequest {
    /// Its symbols count as the program's.
    pub goal: Option<String>,
    /// How deep the terms of the universe are nested.
    pub depth: Option<usize>,
    /// The most items in each list; 0 lifts the limit.
    pub limit: Option<usize>,
}

#[derive(Serialize)]
struct GroundReport {
    finite: bool,
    universe: Vec<String>,
    base: Vec<String>,
    instances: Vec<String>,
    /// The clause of each instance.
    sources: Vec<Source>,
    totals: Totals,
    depth: Option<usize>,
    /// Some list has more up to the depth than it shows.
    truncated: bool,
    notes: Vec<String>,
}

/// How long each whole list is, up to the depth. Null if it is too long to count.
#[derive(Serialize)]
struct Totals {
    universe: Option<usize>,
    base: Option<usize>,
    instances: Option<usize>,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &GroundRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let goal = request.goal.as_deref().map(|goal| viewer.read_goal(goal)).transpose()?;
    let mut context = viewer.program.context();
    context.budget.results =
        extent::results_in(format, request.limit, context.budget.results, SAMPLE_IN_TEXT)?;
    let grounding = herbrand_explain::ground(context, goal.as_ref(), request.depth);
    Ok(if format == Format::Json {
        Report::json(json(viewer, &grounding))
    } else {
        Report::text(text(viewer, &grounding))
    })
}

fn json(viewer: &Viewer<'_>, grounding: &Grounding) -> GroundReport {
    let Grounding { universe, base, instances, .. } = grounding;
    let printer = viewer.printer();
    let instance = |(clause, instance): &(ClauseRef, Term)| {
        printer.named(variables(viewer, clause)).print(instance)
    };
    GroundReport {
        finite: grounding.finite,
        universe: universe.items.iter().map(|term| printer.print(term)).collect(),
        base: base
            .items
            .iter()
            .map(|(id, atom)| printer.print(&viewer.reachable(id, atom)))
            .collect(),
        instances: instances.items.iter().map(instance).collect(),
        sources: instances.items.iter().map(|(clause, _)| viewer.source(Some(clause))).collect(),
        totals: Totals {
            universe: total(universe),
            base: total(base),
            instances: total(instances),
        },
        depth: (!grounding.finite).then_some(grounding.depth),
        truncated: is_truncated(grounding),
        notes: notes(viewer, grounding),
    }
}

fn text(viewer: &Viewer<'_>, grounding: &Grounding) -> Text {
    let Grounding { universe, base, instances, .. } = grounding;
    let (mut text, printer) = (Text::default(), viewer.label_printer());
    heading(&mut text, "Universe", "term", universe);
    text.flow(universe.items.iter().map(|term| printer.print(term)));
    heading(&mut text, "Base", "atom", base);
    text.flow(base.items.iter().map(|(id, atom)| printer.print(&viewer.reachable(id, atom))));
    heading(&mut text, "Ground instances", "clause", instances);
    for (clause, instance) in &instances.items {
        let instance = printer.named(variables(viewer, clause)).at_priority(1200).print(instance);
        text.linked_line(format!("  {instance}."), viewer.clause_place(clause));
    }
    write_notes(&mut text, &notes(viewer, grounding));
    text
}

fn heading<T>(text: &mut Text, title: &str, noun: &str, list: &Prefix<T>) {
    let shown = list.items.len();
    text.paragraph();
    text.line(match total(list) {
        Some(total) if total == shown => format!("{title}: {}", count(total, noun)),
        Some(total) => format!("{title}: the first {shown} of {}", count(total, noun)),
        None => format!("{title}: the first {}", count(shown, noun)),
    });
}

fn total<T>(list: &Prefix<T>) -> Option<usize> {
    list.total.and_then(|total| usize::try_from(total).ok())
}

fn notes(viewer: &Viewer<'_>, grounding: &Grounding) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(constant) = &grounding.invented {
        notes.push(format!("The program has no constant, so the universe is given `{constant}`."));
    }
    if grounding.has_functions {
        let depth = grounding.depth;
        notes.push(format!("The universe is infinite. These are its terms to depth {depth}, where a constant has depth 0."));
    }
    if grounding.computes_terms {
        notes.push("Built-ins may yield numbers and other terms that the program does not name. They are not listed.".to_owned());
    }
    if grounding.instances.items.iter().any(|(_, instance)| !instance.is_ground()) {
        notes.push("A variable that is local to a negation gets no value.".to_owned());
    }
    if !grounding.incomplete.is_empty() {
        let names = viewer.predicate_list(&grounding.incomplete);
        notes.push(format!("Clauses of {names} that are broken or not definite were left out."));
    }
    notes
}

fn is_truncated(Grounding { universe, base, instances, .. }: &Grounding) -> bool {
    !(universe.is_whole() && base.is_whole() && instances.is_whole())
}

fn variables<'db>(viewer: &Viewer<'db>, clause: &ClauseRef) -> &'db [Symbol] {
    let predicate =
        viewer.program.definition(&clause.predicate).map(|it| it.predicate(viewer.program.db));
    predicate.and_then(|it| it.clauses.get(clause.index as usize)).map_or(&[], |it| it.variables())
}
