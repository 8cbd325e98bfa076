//! The Herbrand models of a program, as a list or as a Hasse diagram.

use herbrand_engine::Limit;
use herbrand_explain::{Lattice, ModelKind, NoLattice};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    draw::{Card, Tone, hasse_svg},
    drawing::write_notes,
    extent,
    theory::{TheoryView, set_text, write_set},
    wording::{self, count, grouped},
};

/// Without a limit, so many models are listed.
const MODELS_IN_JSON: usize = 1_000;
const MODELS_IN_TEXT: usize = 100;
const MODELS_IN_PICTURE: usize = 32;
/// The most in a picture, whatever the limit.
const MOST_IN_PICTURE: usize = 256;
const ATOMS_IN_TEXT: usize = 200;
/// A longer intersection is written once, and called M in each model.
const SHORT: usize = 24;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct LatticeRequest {
    #[serde(default)]
    pub kind: KindName,
    /// Only this predicate, and those that it depends on.
    pub pred: Option<String>,
    /// The most models; 0 lifts the limit.
    pub limit: Option<usize>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum KindName {
    #[default]
    All,
    Minimal,
    Supported,
    Stable,
}

#[derive(Serialize)]
struct LatticeReport {
    models: Vec<Vec<String>>,
    /// Of all models of the kind, listed or not. Null if there are none, or if it is not known.
    intersection: Option<Vec<String>>,
    intersection_is_model: Option<bool>,
    /// There are more models, or may be.
    truncated: bool,
    summary: String,
    notes: Vec<String>,
}

struct LatticeView<'a, 'db> {
    viewer: &'a Viewer<'db>,
    lattice: Lattice,
    /// What a model of the kind is called.
    noun: &'static str,
    /// What has the models: the program, or a part of it.
    subject: &'static str,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &LatticeRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let mut context = viewer.program.context();
    context.budget.results = match (format, extent::results(request.limit, usize::MAX)) {
        (Format::Json, usize::MAX) => MODELS_IN_JSON,
        (Format::Text, usize::MAX) => MODELS_IN_TEXT,
        (Format::Svg, usize::MAX) => MODELS_IN_PICTURE,
        (Format::Svg, limit) => limit.min(MOST_IN_PICTURE),
        (Format::Json | Format::Text, limit) => limit,
        _ => return Err(format.unsupported()),
    };
    let (kind, noun) = match request.kind {
        KindName::All => (ModelKind::All, "Herbrand model"),
        KindName::Minimal => (ModelKind::Minimal, "minimal model"),
        KindName::Supported => (ModelKind::Supported, "supported model"),
        KindName::Stable => (ModelKind::Stable, "stable model"),
    };
    let theory = TheoryView::new(viewer, request.pred.as_deref())?;
    let lattice = herbrand_explain::lattice(context, &theory.theory, kind)
        .map_err(|why| refusal(&theory, kind, &why))?;
    let omissions = theory.omissions();
    let is_whole = omissions.is_empty() && request.pred.is_none();
    let subject = if is_whole { "The program" } else { "This part of the program" };
    let view = LatticeView { viewer, lattice, noun, subject };
    let mut notes = Vec::from_iter(view.meeting());
    notes.extend(view.lattice.invented.iter().map(|constant| {
        format!("The program has no constant, so the universe is given `{constant}`.")
    }));
    notes.extend(
        request
            .pred
            .iter()
            .map(|pred| format!("The part is `{}` and what it depends on.", pred.trim())),
    );
    notes.extend(omissions);
    if kind == ModelKind::Stable
        && viewer.program.queries(viewer.file).any(|it| it.occurrence.is_some())
    {
        notes.push("`:- Goal` is a directive. A constraint is written `false :- Goal`.".to_owned());
    }
    Ok(match format {
        Format::Json => Report::json(view.json(notes)),
        Format::Text => Report::text(view.text(&notes)),
        _ => view.picture(notes),
    })
}

impl LatticeView<'_, '_> {
    fn summary(&self) -> String {
        let (found, noun, subject) = (self.lattice.models.len(), self.noun, self.subject);
        match self.lattice.stopped {
            None if found == 0 => format!("{subject} has no {noun}."),
            None => format!("{subject} has {}.", count(found, noun)),
            Some(Limit::Results(_)) => {
                format!(
                    "{subject} has more than {}. These are from the bottom up.",
                    count(found, noun)
                )
            }
            Some(limit) => format!("{} so far: {}.", count(found, noun), wording::limit(limit)),
        }
    }

    /// What the intersection is.
    fn meeting(&self) -> Option<String> {
        let Lattice { models, intersection, intersection_is_model, stopped, .. } = &self.lattice;
        let (intersection, noun) = (intersection.as_ref()?, self.noun);
        Some(match intersection_is_model {
            _ if models.len() == 1 && stopped.is_none() => return None,
            _ if models.contains(intersection) => {
                format!("Their intersection is the least {noun}.")
            }
            true => format!("Their intersection is a model, but not a {noun}."),
            false => "Their intersection is no model, so none of them is the least.".to_owned(),
        })
    }

    fn json(&self, notes: Vec<String>) -> LatticeReport {
        let Lattice { base, models, intersection, intersection_is_model, stopped, .. } =
            &self.lattice;
        let texts = self.viewer.atom_texts(base);
        let atoms = |model: &Vec<usize>| model.iter().map(|&atom| texts[atom].clone()).collect();
        LatticeReport {
            models: models.iter().map(atoms).collect(),
            intersection: intersection.as_ref().map(atoms),
            intersection_is_model: intersection.as_ref().map(|_| *intersection_is_model),
            truncated: stopped.is_some(),
            summary: self.summary(),
            notes,
        }
    }

    fn text(&self, notes: &[String]) -> Text {
        let mut text = Text::default();
        text.line(self.summary());
        let shared = self.shared();
        for (number, model) in (1..).zip(&self.lattice.models) {
            let own = without(model, shared.unwrap_or_default());
            match shared {
                Some(_) if own.is_empty() => text.line(format!("M{number} = M")),
                Some(_) => write_set(
                    &mut text,
                    &format!("M{number} = M ∪"),
                    self.labels(&own),
                    ATOMS_IN_TEXT,
                ),
                None => {
                    write_set(&mut text, &format!("M{number} ="), self.labels(&own), ATOMS_IN_TEXT)
                }
            }
        }
        if let Some(common) = &self.lattice.intersection
            && (self.lattice.models.len() > 1 || self.lattice.stopped.is_some())
        {
            text.paragraph();
            write_set(&mut text, "They meet in M =", self.labels(common), ATOMS_IN_TEXT);
        }
        write_notes(&mut text, notes);
        text
    }

    fn picture(&self, mut notes: Vec<String>) -> Report {
        let Lattice { models, intersection, intersection_is_model, .. } = &self.lattice;
        let mut cards =
            Vec::from_iter(models.iter().map(|it| Card::new(self.label(it), Tone::Plain)));
        let mut edges = self.lattice.covers();
        let minimal = (0..models.len()).filter(|&model| edges.iter().all(|edge| edge.1 != model));
        let minimal: Vec<_> = minimal.collect();
        minimal.iter().for_each(|&model| cards[model].tone = Tone::Good);
        if let Some(common) = intersection {
            let name = if self.shared().is_some() { "M = " } else { "" };
            let label = format!("{name}{}", set_text(self.labels(common), ATOMS_IN_TEXT));
            let card =
                |tone, note: &str| Card { note: Some(note.to_owned()), ..Card::new(label, tone) };
            match models.iter().position(|model| model == common) {
                Some(_) if models.len() == 1 => {}
                Some(least) => cards[least] = card(Tone::Good, "the intersection"),
                None => {
                    edges.extend(minimal.iter().map(|&model| (models.len(), model)));
                    cards.push(match intersection_is_model {
                        true => card(Tone::Faint, "the intersection"),
                        false => card(Tone::Bad, "the intersection: no model"),
                    });
                }
            }
        }
        notes.insert(0, self.summary());
        let title = format!("The {}s", self.noun);
        self.viewer.picture(&title, notes, |frame| hasse_svg(&cards, &edges, frame))
    }

    /// The intersection, if it is too long to repeat in each model.
    fn shared(&self) -> Option<&[usize]> {
        let common =
            self.lattice.intersection.as_deref().filter(|_| self.lattice.models.len() > 1)?;
        (set_text(self.labels(common), SHORT).len() > SHORT).then_some(common)
    }

    fn label(&self, model: &[usize]) -> String {
        let Some(common) = self.shared() else {
            return set_text(self.labels(model), ATOMS_IN_TEXT);
        };
        let own = without(model, common);
        if own.is_empty() {
            "M".to_owned()
        } else {
            format!("M ∪ {}", set_text(self.labels(&own), ATOMS_IN_TEXT))
        }
    }

    fn labels(&self, atoms: &[usize]) -> impl ExactSizeIterator<Item = String> {
        atoms.iter().map(|&atom| self.viewer.atom_label(&self.lattice.base[atom]))
    }
}

fn without(model: &[usize], common: &[usize]) -> Vec<usize> {
    model.iter().copied().filter(|atom| common.binary_search(atom).is_err()).collect()
}

fn refusal(theory: &TheoryView<'_, '_>, kind: ModelKind, why: &NoLattice) -> BadRequest {
    let most = grouped(Lattice::MAX_BASE as u64);
    let (infinite, large, other) = match kind.needs_only_derivable_atoms(&theory.theory) {
        true => (
            "the atoms that can be derived seem to have no end",
            "too many atoms can be derived",
            "test one interpretation with `interpret`",
        ),
        false => (
            "the Herbrand base is infinite, as the program builds terms or numbers",
            "the Herbrand base is too large",
            "ask for the stable models, which need only the atoms that can be derived",
        ),
    };
    let advice =
        format!("models are listed for at most {most} atoms, so name one predicate, or {other}");
    BadRequest(match why {
        NoLattice::InfiniteBase => format!("{infinite}; {advice}"),
        NoLattice::LargeBase => format!("{large}; {advice}"),
        NoLattice::Undecided(origin) => format!(
            "the ground instances of {} cannot be listed; give each variable a value by an atom of the body",
            theory.clause_phrase(origin)
        ),
        NoLattice::Limit(limit) => format!(
            "grounding the program {}; raise the limit, or name one predicate",
            wording::limit(*limit)
        ),
    })
}
