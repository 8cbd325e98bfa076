//! Stages as whole sets: from given atoms, down from the base, or as textbooks print the usual ones.

use herbrand_engine::Limit;
use herbrand_explain::{BaseAtom, Grounding, Iteration, IterationEnding, Stages, Start};
use herbrand_logic::{FxIndexSet, subsumes};
use serde::Serialize;

use super::{ATOMS_IN_LATEX, STAGES_IN_PICTURE, StagesRequest, band};
use crate::{
    BadRequest, Format, Report, Text, Viewer,
    draw::{Card, Tone, bands_svg},
    drawing::write_notes,
    extent,
    latex::{self, Align},
    theory::{TheoryView, set_text, write_set},
    wording::{self, count},
};

const ATOMS_IN_TEXT: usize = 200;
/// Without a limit, T_P is applied at most so often.
const MOST_STAGES: usize = 100;
/// The most atoms in all the cumulative sets together, which repeat each other.
const MOST_ATOMS: usize = 1_000_000;

pub(super) struct Sets {
    /// A set is called this and its number: `T_P↑`, `T_P↓` or `I`.
    prefix: &'static str,
    /// From stage 0.
    sets: Vec<Vec<BaseAtom>>,
    fixpoint: bool,
    /// The earlier set that T_P of the last one is.
    cycle: Option<usize>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct SetsReport {
    /// The atoms of each set from stage 1 on that the one before does not have.
    stages: Vec<Vec<String>>,
    sets: Vec<Vec<String>>,
    last: Vec<String>,
    fixpoint: bool,
    cycle: Option<usize>,
    /// Always empty, as these sets have no such atoms.
    conditional: [(); 0],
    notes: Vec<String>,
}

/// From `request.from` or from the base. Unless they end, `sample` stages are shown.
pub(super) fn iterated(
    viewer: &Viewer<'_>,
    request: &StagesRequest,
    sample: usize,
) -> Result<Sets, BadRequest> {
    let view = TheoryView::new(viewer, None)?;
    if view.theory.is_disjunctive() {
        let why =
            "a head with `;` gives no one atom, so there is no T_P; `lattice` shows the models";
        return Err(BadRequest(why.into()));
    }
    let mut notes = view.omissions();
    let is_whole = notes.is_empty();
    let (prefix, start) = match (&request.from, request.down) {
        (Some(text), false) => ("I", Start::Atoms(view.read_atoms(text, &mut notes)?)),
        (None, _) => ("T_P↓", Start::Base),
        _ => return Err(BadRequest("give either `from` or `down`, not both".into())),
    };
    let mut context = viewer.program.context();
    let limit =
        Some(extent::results(request.limit, context.budget.results)).filter(|it| *it != usize::MAX);
    context.budget.results = limit.unwrap_or(MOST_STAGES);
    let depth = request.ground.then(|| depth(request));
    let Iteration { mut sets, mut ending, lacks_instances } =
        herbrand_explain::iterate(context, &view.theory, start, depth);
    if limit.is_none() && matches!(ending, IterationEnding::Stopped(_)) && sets.len() > sample + 1 {
        sets.truncate(sample + 1);
        ending = IterationEnding::Stopped(Limit::Results(sample));
    }

    let (last, next) = (sets.len() - 1, sets.len());
    let is_greatest = request.down && !view.theory.has_negation();
    let mut remarks = vec![match &ending {
        IterationEnding::Fixpoint => {
            let which = if is_greatest { "the greatest" } else { "a" };
            format!("{prefix}{next} = {prefix}{last}: {which} fixpoint is reached.")
        }
        IterationEnding::Cycle(earlier) => {
            format!("{prefix}{next} = {prefix}{earlier}: the sets repeat, and reach no fixpoint.")
        }
        IterationEnding::Undecided(origin) => format!(
            "{prefix}{next} cannot be listed: {} has more instances to try than can be listed.",
            view.clause_phrase(origin)
        ),
        IterationEnding::Stopped(Limit::Results(_)) => {
            format!("No fixpoint yet: stopped at the limit of {}.", count(last, "stage"))
        }
        IterationEnding::Stopped(limit) => format!("No fixpoint yet: {}.", wording::limit(*limit)),
    }];
    if request.from.is_some() {
        remarks.push("Each set is T_P of the one before.".to_owned());
    }
    if view.theory.has_negation() {
        remarks.push(
            "Each negation is read against the set before, so T_P need not be monotone.".to_owned(),
        );
    }
    if sets.iter().flatten().any(|(_, atom)| !atom.is_ground()) {
        remarks.push("An atom with variables stands for all its instances.".to_owned());
    }
    remarks.extend(lacks_instances.then(|| lacking(request)));
    remarks.extend(notes);
    let cycle = if let IterationEnding::Cycle(earlier) = ending { Some(earlier) } else { None };
    let fixpoint = ending == IterationEnding::Fixpoint && is_whole;
    Ok(Sets { prefix, sets, fixpoint, cycle, notes: remarks })
}

pub(super) fn cumulative(
    viewer: &Viewer<'_>,
    request: &StagesRequest,
    stages: &Stages,
    fixpoint: bool,
    mut notes: Vec<String>,
) -> Sets {
    let (new, lacks_instances) =
        herbrand_explain::ground_stages(viewer.program.context(), stages, depth(request));
    notes.extend(lacks_instances.then(|| lacking(request)));
    let (mut sets, mut total) = (vec![Vec::new()], 0);
    for atoms in &new {
        if total > MOST_ATOMS {
            notes.push(format!(
                "The sets after T_P↑{} are too large to list whole.",
                sets.len() - 1
            ));
            break;
        }
        let atoms = atoms.iter().map(|it| (it.clause.predicate.clone(), it.atom.clone()));
        let set: Vec<_> = sets[sets.len() - 1].iter().cloned().chain(atoms).collect();
        total += set.len();
        sets.push(set);
    }
    Sets {
        prefix: "T_P↑", fixpoint: fixpoint && sets.len() > new.len(), sets, cycle: None, notes
    }
}

impl Sets {
    pub(super) fn report(self, viewer: &Viewer<'_>, format: Format) -> Report {
        let name = |number: usize| format!("{}{number}", self.prefix);
        let label = |atom: &BaseAtom| viewer.atom_label(atom);
        let last = self.sets.len() - 1;
        match format {
            Format::Json => Report::json(SetsReport {
                stages: (1..=last)
                    .map(|number| viewer.atom_texts(self.not_in(number, number - 1)))
                    .collect(),
                sets: self.sets.iter().map(|set| viewer.atom_texts(set)).collect(),
                last: viewer.atom_texts(&self.sets[last]),
                fixpoint: self.fixpoint,
                cycle: self.cycle,
                conditional: [],
                notes: self.notes,
            }),
            Format::Latex => {
                let mut align = Align::default();
                for (number, set) in self.sets.iter().enumerate() {
                    let set = if set.is_empty() {
                        "∅".to_owned()
                    } else {
                        set_text(set.iter().map(label), ATOMS_IN_LATEX)
                    };
                    align.formula(0, &format!("{} = {set}", name(number)));
                }
                match self.cycle.or(self.fixpoint.then_some(last)) {
                    Some(same) => align.formula(0, &format!("{} = {}", name(last + 1), name(same))),
                    None => align.formula(1, "⋮"),
                }
                latex::fragment(&align.finish("The stages of T_P"), &self.notes)
            }
            Format::Svg => self.picture(viewer),
            _ => {
                let mut text = Text::default();
                for (number, set) in self.sets.iter().enumerate() {
                    write_set(
                        &mut text,
                        &(name(number) + " ="),
                        set.iter().map(label),
                        ATOMS_IN_TEXT,
                    );
                }
                write_notes(&mut text, &self.notes);
                Report::text(text)
            }
        }
    }

    /// An atom is green if it is new, and red if the next set lacks it.
    fn picture(&self, viewer: &Viewer<'_>) -> Report {
        let shown =
            self.sets.iter().take(STAGES_IN_PICTURE + 1).enumerate().map(|(number, set)| {
                let new = self.not_in(number, number.saturating_sub(1));
                let next = if number + 1 < self.sets.len() { Some(number + 1) } else { self.cycle };
                let leaving = self.not_in(number, next.unwrap_or(number));
                let card = |atom: &BaseAtom| {
                    let tone = match atom {
                        _ if leaving.contains(atom) && atom.1.is_ground() => Tone::Bad,
                        _ if new.contains(atom) => Tone::Good,
                        _ => Tone::Plain,
                    };
                    Card::new(viewer.atom_label(atom), tone)
                };
                let title = format!(
                    "{}{number}{}",
                    self.prefix,
                    if set.is_empty() { " is empty" } else { "" }
                );
                band(viewer, number, title, set, card)
            });
        let bands: Vec<_> = shown.collect();
        let mut notes = self.notes.clone();
        for (tone, meaning) in [
            (Tone::Good, "A green atom is new."),
            (Tone::Bad, "A red atom is not in the next set."),
        ] {
            let is_used = bands.iter().flat_map(|band| &band.cards).any(|card| card.tone == tone);
            notes.extend(is_used.then(|| meaning.to_owned()));
        }
        if bands.len() < self.sets.len() {
            notes.push(format!("The first {STAGES_IN_PICTURE} stages are drawn."));
        }
        viewer.picture("The stages of T_P", notes, |frame| bands_svg(&bands, frame))
    }

    /// The atoms of one set that are not instances of an atom of another.
    fn not_in(&self, number: usize, other: usize) -> FxIndexSet<&BaseAtom> {
        let others: FxIndexSet<_> = self.sets[other].iter().collect();
        let general: Vec<_> = others.iter().filter(|(_, atom)| !atom.is_ground()).collect();
        let is_covered = |atom: &BaseAtom| {
            others.contains(atom)
                || general.iter().any(|it| it.0 == atom.0 && subsumes(&it.1, &atom.1))
        };
        self.sets[number].iter().filter(|atom| !is_covered(atom)).collect()
    }
}

fn depth(request: &StagesRequest) -> usize {
    request.depth.unwrap_or(Grounding::DEFAULT_DEPTH)
}

fn lacking(request: &StagesRequest) -> String {
    format!(
        "Not all instances are listed: a variable ranges over the first terms to depth {}, where a constant has depth 0.",
        depth(request)
    )
}
