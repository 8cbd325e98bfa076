//! A proof of a goal, or how far each clause gets, down to the causes of its failure.

mod derivation;
mod failure;
mod json;
mod proof;
mod tree;

use herbrand_db::Place;
use herbrand_engine::{Context, Limit, Strategy};
use herbrand_explain::{Approach, Basis, Proof, Truth, Why};
use herbrand_logic::Query;
use serde::Deserialize;

use self::tree::Part;
use crate::{
    BadRequest, Format, Report, StrategyName, Text, Viewer,
    draw::{Card, Fold, Outline, Tree, folding_svg, tree_rows, tree_svg},
    wording,
};

/// The most causes that the notes name.
const CAUSES_IN_NOTES: usize = 3;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct WhyRequest {
    pub atom: String,
    #[serde(flatten)]
    pub origin: Origin,
    /// A proof is listed as numbered steps.
    #[serde(default)]
    pub derivation: bool,
}

/// How an atom came to be an answer.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct Origin {
    pub strategy: Option<StrategyName>,
    /// The query that it answers.
    pub goal: Option<String>,
    /// As for a query.
    pub occurrence: Option<usize>,
}

/// An atom as it was read, with the viewer and the query that it comes from.
pub(crate) struct Subject<'db> {
    pub(crate) viewer: Viewer<'db>,
    pub(crate) query: Query,
    strategy: Option<Strategy>,
    origin: Option<Query>,
}

impl<'db> Subject<'db> {
    pub(crate) fn read(
        viewer: &Viewer<'db>,
        atom: &str,
        origin: &Origin,
    ) -> Result<Self, BadRequest> {
        let mut query = viewer.read_goal(atom)?;
        if !query.goal.is_callable() {
            let advice = "give one such as `parent(ann, bob)`";
            return Err(BadRequest(format!("`{}` is no atom; {advice}", atom.trim())));
        }
        let strategy = origin.strategy.map(|strategy| match strategy {
            StrategyName::Logic => Strategy::Logic,
            StrategyName::Prolog => Strategy::Prolog,
        });
        let Some(goal) = &origin.goal else {
            return Ok(Subject {
                viewer: viewer.on(viewer.program),
                query,
                strategy,
                origin: None,
            });
        };
        let (viewer, origin) = viewer.read_query(goal, origin.occurrence)?;
        query.module = origin.module.clone();
        Ok(Subject { viewer, query, strategy, origin: Some(origin) })
    }

    pub(crate) fn approach(&self) -> Approach<'_> {
        Approach { strategy: self.strategy, origin: self.origin.as_ref() }
    }
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &WhyRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let fold = match format {
        Format::Json => json::FOLD,
        Format::Text => Fold::TEXT,
        Format::Svg if request.derivation => {
            return Err(BadRequest(
                "a derivation is no picture; use `text`, `json` or `latex`".into(),
            ));
        }
        Format::Svg | Format::Latex => Fold::PICTURE,
        _ => return Err(format.unsupported()),
    };
    let subject = Subject::read(viewer, &request.atom, &request.origin)?;
    let Subject { viewer, query, .. } = &subject;
    let why = herbrand_explain::why_by(viewer.program.context(), query, subject.approach());
    let view = WhyView::new(viewer, query, &why, format);
    let mut notes = view.notes();
    let sentences = || notes.iter().map(|note| note.sentence.clone()).collect();
    if format == Format::Json {
        return Ok(Report::json(view.json(request.derivation, sentences())));
    }
    if let Some(proof) = why.proof.as_ref().filter(|_| request.derivation) {
        return Ok(view.derivation_report(proof, sentences()));
    }
    let title = format!("Why {}", view.goal());
    if let (Format::Svg, Some(window)) = (format, &viewer.presentation.window) {
        return Ok(
            viewer.picture(&title, sentences(), |it| folding_svg(&view, view.root(), window, it))
        );
    }
    let outline = view.outline(fold);
    if format == Format::Svg {
        return Ok(viewer.picture(&title, sentences(), |frame| tree_svg(&outline, frame)));
    }
    if format == Format::Latex {
        return Ok(viewer.latex_tree(&outline, sentences()));
    }
    let mut text = Text::default();
    viewer.write_tree(&mut text, &outline);
    if outline.is_folded() {
        let Fold { nodes, levels } = fold;
        notes.push(Note::from(format!(
            "Folded at {nodes} nodes or {levels} levels; ask about an atom at a fold to see more."
        )));
    }
    text.paragraph();
    notes.into_iter().for_each(|note| text.linked_line(note.sentence, note.place));
    Ok(Report::text(text))
}

/// Adds a sentence for each of the deepest causes of Prolog's failure, within so many steps.
pub(crate) fn write_causes(
    viewer: &Viewer<'_>,
    query: &Query,
    steps: u64,
    indent: &str,
    text: &mut Text,
) {
    let why = explain_within(viewer, query, steps);
    for note in WhyView::new(viewer, query, &why, Format::Text).cause_notes() {
        text.linked_line(format!("{indent}{}", note.sentence), note.place);
    }
}

/// Adds the top of the proof of Prolog's first answer, if one is found within so many steps.
pub(crate) fn write_proof(
    viewer: &Viewer<'_>,
    query: &Query,
    steps: u64,
    indent: &str,
    text: &mut Text,
) {
    let why = explain_within(viewer, query, steps);
    if why.proof.is_none() {
        return;
    }
    let view = WhyView::new(viewer, query, &why, Format::Text);
    for row in tree_rows(&view.outline(Fold { nodes: 8, levels: 4 })) {
        let place = row.clause.and_then(|clause| viewer.clause_place(&clause));
        text.linked_line(format!("{indent}{}", row.text), place);
    }
}

pub(crate) fn strategy_name(strategy: Strategy) -> StrategyName {
    match strategy {
        Strategy::Logic => StrategyName::Logic,
        Strategy::Prolog => StrategyName::Prolog,
    }
}

fn explain_within(viewer: &Viewer<'_>, query: &Query, steps: u64) -> Why {
    let context = viewer.program.context();
    let context = Context { budget: context.budget.at_most(steps), ..context };
    herbrand_explain::why_by(
        context,
        query,
        Approach { strategy: Some(Strategy::Prolog), origin: None },
    )
}

struct WhyView<'a, 'db> {
    viewer: &'a Viewer<'db>,
    query: &'a Query,
    why: &'a Why,
    format: Format,
    /// The blocked goals on the way to the first cause.
    main_path: tree::MainPath,
}

/// A sentence under the tree, and the goal that it is about.
struct Note {
    sentence: String,
    place: Option<Place>,
}

impl From<String> for Note {
    fn from(sentence: String) -> Note {
        Note { sentence, place: None }
    }
}

impl<'a, 'db> WhyView<'a, 'db> {
    fn new(viewer: &'a Viewer<'db>, query: &'a Query, why: &'a Why, format: Format) -> Self {
        WhyView { viewer, query, why, format, main_path: tree::MainPath::new(why) }
    }

    fn goal(&self) -> String {
        let printer = self.viewer.label_printer().at_priority(1200);
        printer.named(&self.query.variables).print(&self.query.goal)
    }

    fn outline(&self, fold: Fold) -> Outline<Card> {
        match &self.why.proof {
            Some(proof) => self.unfold(proof, fold).map(|shown| self.proof_card(proof, shown)),
            None => Outline::new(Part::Goal, fold, |it| self.children(it)).map(|it| self.card(&it)),
        }
    }

    fn reason(&self) -> Option<String> {
        if let Some(ball) = &self.why.error {
            return Some(format!(
                "Prolog stops, as {}",
                wording::error(self.viewer.printer(), ball)
            ));
        }
        match &self.why.truth {
            Truth::True | Truth::False => None,
            Truth::Undefined => Some("the well-founded model leaves it undefined".to_owned()),
            Truth::Unknown(reason) => {
                Some(wording::reason(self.viewer, reason, &self.query.variables))
            }
        }
    }

    fn notes(&self) -> Vec<Note> {
        let stopped = self.why.stopped.map(|limit| match limit {
            Limit::Interrupted => "was interrupted".to_owned(),
            limit => wording::limit(limit),
        });
        let mut notes = vec![Note::from(self.verdict(stopped.as_deref()))];
        if let Some(reason) =
            self.why.no_model.as_ref().filter(|_| self.why.truth.known().is_some())
        {
            let reason = wording::reason(self.viewer, reason, &self.query.variables);
            notes.push(format!("Logic does not decide it: {reason}.").into());
        }
        // The root's own attempts are in plain sight.
        if self.why.failures.len() > 1 {
            notes.extend(self.cause_notes());
        }
        let further = stopped.filter(|_| !self.why.attempts().is_empty());
        notes.extend(
            further.map(|it| format!("An attempt may get further: the search {it}.").into()),
        );
        notes
    }

    fn verdict(&self, stopped: Option<&str>) -> String {
        let mut nodes = self.why.proof.iter().flat_map(|proof| &proof.nodes);
        let subject = match self.query.goal.is_ground() {
            true => "It",
            false if nodes.any(|it| it.basis == Basis::Constraint) => "Under its constraints, it",
            false => "This instance",
        };
        let is_prolog = self.why.strategy == Strategy::Prolog;
        let fails = if is_prolog { "It fails in Prolog's search" } else { "It does not hold" };
        match (&self.why.proof, &self.why.truth) {
            (Some(Proof { height, .. }), _) if is_prolog => {
                format!("{subject} succeeds in Prolog's search, by a proof of height {height}.")
            }
            (None, Truth::True | Truth::False) if is_prolog && let Some(why) = stopped => {
                let verb = if self.why.truth == Truth::True { "succeeds" } else { "fails" };
                format!("It {verb} in Prolog's search, but following that search {why}.")
            }
            (None, Truth::True) if is_prolog => {
                "It succeeds in Prolog's search, which cannot be followed here.".to_owned()
            }
            (None, Truth::False) if is_prolog && self.why.failures.is_empty() => {
                format!("{fails}.")
            }
            (Some(Proof { height, is_lowest: true, .. }), _) => {
                format!("{subject} holds, and its lowest proof has height {height}.")
            }
            (Some(Proof { height, .. }), _) => format!(
                "{subject} holds, by a proof of height {height}. A lower one rests on a goal that cannot be decided."
            ),
            (None, Truth::True) => {
                let why = stopped.unwrap_or("met a goal that it cannot decide");
                format!("It holds, but the search for a lowest proof {why}.")
            }
            (None, Truth::False) if self.why.is_undefined_predicate => {
                format!("{fails}: its predicate has no clauses.")
            }
            (None, Truth::False) if self.why.attempts().is_empty() && stopped.is_none() => {
                format!("{fails}: no clause has a head that unifies with it.")
            }
            (None, Truth::False) => format!("{fails}."),
            (None, _) => format!("It is not decided: {}.", self.reason().unwrap_or_default()),
        }
    }

    fn cause_notes(&self) -> Vec<Note> {
        let causes = self.why.causes();
        let note = |(index, attempt)| {
            let lead = if index == 0 { "The deepest cause" } else { "Also" };
            let sentence = format!("{lead}: {}.", self.viewer.cause(attempt));
            Note { sentence, place: self.viewer.blocked_place(attempt) }
        };
        let mut notes =
            Vec::from_iter(causes.iter().copied().take(CAUSES_IN_NOTES).enumerate().map(note));
        if let more @ 1.. = causes.len() - notes.len() {
            notes.push(format!("The failure has {}.", wording::count(more, "more cause")).into());
        }
        notes
    }
}
