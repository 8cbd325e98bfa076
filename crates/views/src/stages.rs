//! What each application of T_P adds.

use herbrand_engine::Limit;
use herbrand_explain::{Derived, Stages};
use herbrand_logic::{Term, quote_atom};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    draw::{Band, Card, Control, Fold, Outline, Tone, bands_svg, few_rows},
    drawing::{Source, goal_list, write_notes},
    extent,
    viewer::LostPredicate,
    wording::{self, count},
};

/// Without a limit, stages that did not end are listed this far.
const SAMPLE: usize = 100;
const SAMPLE_IN_TEXT: usize = 10;
/// Without a limit, a picture has at most this many stages, even if they end.
const STAGES_IN_PICTURE: usize = 100;
const ATOMS_IN_PICTURE: usize = 20;
const ATOMS_PER_CLICK: usize = 100;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct StagesRequest {
    /// The most stages; 0 lifts the limit.
    pub limit: Option<usize>,
}

#[derive(Serialize)]
struct StagesReport {
    stages: Vec<Vec<String>>,
    fixpoint: bool,
    /// The atoms that hold for whatever values satisfy some goals, and so cannot be listed.
    conditional: Vec<Conditional>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Conditional {
    stage: usize,
    atom: String,
    conditions: Vec<String>,
    #[serde(flatten)]
    source: Source,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &StagesRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let sample = match format {
        Format::Json => SAMPLE,
        Format::Text | Format::Svg => SAMPLE_IN_TEXT,
        _ => return Err(format.unsupported()),
    };
    let mut context = viewer.program.context();
    context.budget.results = extent::results(request.limit, context.budget.results);
    let mut stages = herbrand_explain::stages(context);
    let lost = viewer.lost_predicates();
    let mut notes = Vec::new();
    if context.budget.results == usize::MAX
        && stages.stopped.is_some()
        && stages.stages.len() > sample
    {
        notes.push(format!("These are the first {sample} stages; give a limit to see more."));
        stages.stages.truncate(sample);
        stages.last_is_partial = false;
    }
    notes.extend(remarks(viewer, &stages, &lost));
    Ok(match format {
        Format::Json => {
            Report::json(json(viewer, &stages, stages.fixpoint() && lost.is_empty(), notes))
        }
        Format::Text => Report::text(text(viewer, &stages, &notes)),
        _ if context.budget.results == usize::MAX => {
            picture(viewer, &stages, STAGES_IN_PICTURE, notes)
        }
        _ => picture(viewer, &stages, usize::MAX, notes),
    })
}

fn remarks(viewer: &Viewer<'_>, stages: &Stages, lost: &[LostPredicate]) -> Vec<String> {
    let last = stages.stages.len();
    let mut notes = Vec::from_iter(match stages.stopped {
        None if stages.fixpoint() && lost.is_empty() => {
            let atoms = count(stages.stages.iter().map(Vec::len).sum(), "atom");
            Some(format!("T_P↑{} = T_P↑{last}: the fixpoint is reached, with {atoms}.", last + 1))
        }
        None => Some(format!("T_P↑{} adds nothing to the atoms that can be listed.", last + 1)),
        Some(Limit::Results(_)) => {
            Some(format!("No fixpoint yet: stopped at the limit of {}.", count(last, "stage")))
        }
        Some(limit) => Some(format!("No fixpoint yet: {}.", wording::limit(limit))),
    });
    if stages.last_is_partial {
        notes.push(format!("T_P↑{last} may add more atoms than these."));
    }
    let all = || stages.stages.iter().flatten();
    if stages.has_conditions() {
        notes.push(
            "An atom with `if` cannot be listed: it holds for whatever values pass those goals."
                .to_owned(),
        );
    } else if all().any(|derived| !derived.atom.is_ground()) {
        notes.push("An atom with variables stands for all its instances.".to_owned());
    }
    if stages.met_undefined {
        notes.push(
            "The well-founded model also has undefined atoms. They are in no stage.".to_owned(),
        );
    } else if stages.met_negation {
        notes.push(
            "Each negation or aggregate is read against the finished model, and adds no stage."
                .to_owned(),
        );
    }
    if !stages.broken.is_empty() {
        notes.push(format!(
            "A broken clause of {} was left out.",
            viewer.predicate_list(&stages.broken)
        ));
    }
    if let Some(reason) = &stages.unknown_clauses {
        notes.push(format!("Atoms may be missing: {}.", wording::reason(viewer, reason, &[])));
    }
    if let Some(LostPredicate { name, .. }) = lost.first() {
        notes.push(format!("A broken clause of `{}` was left out.", quote_atom(name)));
    }
    if let Some((_, reason)) = stages.left_out.first() {
        let ids: Vec<_> = stages.left_out.iter().map(|(id, _)| id.clone()).collect();
        let (names, reason) = (viewer.predicate_list(&ids), wording::reason(viewer, reason, &[]));
        let first = if ids.len() > 1 { "for the first, " } else { "" };
        notes.push(format!("There are no stages for {names}: {first}{reason}."));
    }
    notes
}

fn json(viewer: &Viewer<'_>, stages: &Stages, fixpoint: bool, notes: Vec<String>) -> StagesReport {
    let printer = viewer.printer();
    let (mut listed, mut conditional) = (Vec::new(), Vec::new());
    for (stage, atoms) in (1..).zip(&stages.stages) {
        let mut texts = Vec::new();
        for derived in atoms {
            let atom = printer.print(&atom(viewer, derived));
            if derived.conditions.is_empty() {
                texts.push(atom);
                continue;
            }
            let conditions = derived.conditions.iter().map(|goal| printer.print(goal)).collect();
            conditional.push(Conditional {
                stage,
                atom,
                conditions,
                source: viewer.source(Some(&derived.clause)),
            });
        }
        listed.push(texts);
    }
    while listed.pop_if(|stage| stage.is_empty()).is_some() {}
    StagesReport { stages: listed, fixpoint, conditional, notes }
}

fn text(viewer: &Viewer<'_>, stages: &Stages, notes: &[String]) -> Text {
    let mut text = Text::default();
    for (number, atoms) in (1..).zip(&stages.stages) {
        let outline = Outline::list(atoms, Fold::TEXT.nodes);
        let outline = outline.map(|item| match item {
            Some(derived) => {
                Card { note: viewer.clause_phrase(&derived.clause), ..card(viewer, derived) }
            }
            None => Card::new(format!("T_P↑{number} adds"), Tone::Plain),
        });
        viewer.write_tree(&mut text, &outline);
    }
    write_notes(&mut text, notes);
    text
}

fn picture(viewer: &Viewer<'_>, stages: &Stages, most: usize, mut notes: Vec<String>) -> Report {
    let shown = &stages.stages[..stages.stages.len().min(most)];
    let bands: Vec<_> =
        (1..).zip(shown).map(|(number, atoms)| band(viewer, number, atoms)).collect();
    if shown.len() < stages.stages.len() {
        notes.push(format!("The first {most} stages are drawn; give a limit to see more."));
    }
    viewer.picture("The stages of T_P", notes, |frame| bands_svg(&bands, frame))
}

/// A stage's first atoms. In a window, each click on the card for the others shows some more.
fn band(viewer: &Viewer<'_>, number: usize, atoms: &[Derived]) -> Band {
    let (window, id) = (viewer.presentation.window.as_ref(), number.to_string());
    let cards = |most| Vec::from_iter(atoms.iter().take(most).map(|it| card(viewer, it)));
    let toggle = |clicks: usize| format!("+{number}.{clicks}");
    let (mut shown, mut clicks) = (ATOMS_IN_PICTURE, 0);
    if let Some(window) = window {
        clicks = (0..).take_while(|&click| window.toggled.contains(&toggle(click))).count();
        shown = few_rows(&cards(shown), window) + clicks * ATOMS_PER_CLICK;
    }
    let button = |label, clicks| Card {
        control: window.map(|_| Control::Button { toggle: toggle(clicks), owner: id.clone() }),
        ..Card::new(label, Tone::Faint)
    };
    let mut cards = cards(shown);
    if atoms.len() > shown {
        let sign = if window.is_some() { '+' } else { '…' };
        cards.push(button(format!("{sign} {} more", atoms.len() - shown), clicks));
    }
    if clicks > 0 {
        cards.push(button("− fewer".to_owned(), clicks - 1));
    }
    if let Some(first) = cards.first_mut() {
        first.id = window.map(|_| id);
    }
    Band { title: format!("T_P↑{number} adds"), cards }
}

fn card(viewer: &Viewer<'_>, derived: &Derived) -> Card {
    let printer = viewer.label_printer();
    let atom = printer.print(&atom(viewer, derived));
    let card = match &derived.conditions[..] {
        [] => Card::new(atom, Tone::Plain),
        goals => Card::new(format!("{atom} if {}", goal_list(printer, goals)), Tone::Open),
    };
    Card { clause: Some(derived.clause.clone()), ..card }
}

fn atom(viewer: &Viewer<'_>, derived: &Derived) -> Term {
    viewer.reachable(&derived.clause.predicate, &derived.atom)
}
