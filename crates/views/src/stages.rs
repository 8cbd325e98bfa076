//! What each application of T_P adds.

mod sets;

use herbrand_engine::Limit;
use herbrand_explain::{Derived, Stages};
use herbrand_logic::{Term, quote_atom};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    draw::{Band, Card, Control, Fold, Outline, Tone, bands_svg, few_rows},
    drawing::{Source, goal_list, write_notes},
    extent,
    json::Terms,
    latex::{self, Align},
    theory::set_text,
    viewer::LostPredicate,
    wording::{self, count},
};

/// Without a limit, stages that did not end are listed this far.
const SAMPLE: usize = 100;
const SAMPLE_IN_TEXT: usize = 10;
/// Without a limit, a picture has at most this many stages, even if they end.
const STAGES_IN_PICTURE: usize = 100;
const ATOMS_IN_PICTURE: usize = 20;
const ATOMS_IN_LATEX: usize = 100;
const ATOMS_PER_CLICK: usize = 100;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct StagesRequest {
    /// The most stages; 0 lifts the limit.
    pub limit: Option<usize>,
    /// The atoms to start from, in place of none.
    pub from: Option<String>,
    /// Start from the whole base.
    #[serde(default)]
    pub down: bool,
    /// List each stage whole, as ground atoms.
    #[serde(default)]
    pub ground: bool,
    /// How deep the terms are that variables then range over.
    pub depth: Option<usize>,
}

#[derive(Serialize)]
struct StagesReport {
    stages: Vec<Vec<String>>,
    /// The last interpretation, whole.
    last: Terms,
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
        Format::Text | Format::Svg | Format::Latex => SAMPLE_IN_TEXT,
        _ => return Err(format.unsupported()),
    };
    if request.down || request.from.is_some() {
        return Ok(sets::iterated(viewer, request, sample)?.report(viewer, format));
    }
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
    notes.extend(remarks(viewer, &stages, &lost, request.ground));
    let fixpoint = stages.fixpoint() && lost.is_empty();
    if request.ground {
        let sets = sets::cumulative(viewer, request, &stages, fixpoint, notes);
        return Ok(sets.report(viewer, format));
    }
    Ok(match format {
        Format::Json => Report::json(json(viewer, &stages, fixpoint, notes)),
        Format::Latex => latex::fragment(&typeset(viewer, &stages, fixpoint), &notes),
        Format::Text => Report::text(text(viewer, &stages, &notes)),
        _ if context.budget.results == usize::MAX => {
            picture(viewer, &stages, STAGES_IN_PICTURE, notes)
        }
        _ => picture(viewer, &stages, usize::MAX, notes),
    })
}

fn remarks(
    viewer: &Viewer<'_>,
    stages: &Stages,
    lost: &[LostPredicate],
    is_ground: bool,
) -> Vec<String> {
    let last = stages.stages.len();
    let mut notes = Vec::from_iter(match stages.stopped {
        None if stages.fixpoint() && lost.is_empty() => {
            let atoms = count(stages.stages.iter().map(Vec::len).sum(), "atom");
            let size = if is_ground { String::new() } else { format!(", with {atoms}") };
            Some(format!("T_P↑{} = T_P↑{last}: the fixpoint is reached{size}.", last + 1))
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
    if stages.has_conditions() && !is_ground {
        notes.push(
            "An atom with `if` cannot be listed: it holds for whatever values pass those goals."
                .to_owned(),
        );
    } else if !is_ground && all().any(|derived| !derived.atom.is_ground()) {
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
    let last = listed.iter().flatten().cloned().collect();
    StagesReport { stages: listed, last, fixpoint, conditional, notes }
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

fn typeset(viewer: &Viewer<'_>, stages: &Stages, fixpoint: bool) -> String {
    let mut align = Align::default();
    for (before, atoms) in stages.stages.iter().enumerate() {
        let new = set_text(atoms.iter().map(|it| card(viewer, it).label), ATOMS_IN_LATEX);
        let old = if before == 0 { String::new() } else { format!("T_P↑{before} ∪ ") };
        let is_partial = stages.last_is_partial && before + 1 == stages.stages.len();
        align.formula(
            0,
            &format!("T_P↑{} {} {old}{new}", before + 1, if is_partial { '⊇' } else { '=' }),
        );
    }
    let last = stages.stages.len();
    match fixpoint {
        true => align.formula(0, &format!("T_P↑{} = T_P↑{last}", last + 1)),
        false => align.formula(1, "⋮"),
    }
    align.finish("The stages of T_P")
}

fn picture(viewer: &Viewer<'_>, stages: &Stages, most: usize, mut notes: Vec<String>) -> Report {
    let shown = &stages.stages[..stages.stages.len().min(most)];
    let bands = (1..).zip(shown).map(|(number, atoms)| {
        let title = format!("T_P↑{number} adds");
        band(viewer, number, title, atoms, |derived| card(viewer, derived))
    });
    let bands: Vec<_> = bands.collect();
    if shown.len() < stages.stages.len() {
        notes.push(format!("The first {most} stages are drawn; give a limit to see more."));
    }
    viewer.picture("The stages of T_P", notes, |frame| bands_svg(&bands, frame))
}

/// A stage's first atoms. In a window, each click on the card for the others shows some more.
fn band<T>(
    viewer: &Viewer<'_>,
    number: usize,
    title: String,
    atoms: &[T],
    card: impl Fn(&T) -> Card,
) -> Band {
    let (window, id) = (viewer.presentation.window.as_ref(), number.to_string());
    let cards = |most| Vec::from_iter(atoms.iter().take(most).map(&card));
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
    Band { title, cards }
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
