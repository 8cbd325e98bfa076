//! Clark's completion.

mod steps;

use herbrand_explain::{Completion, Definition, EqualityAxiom, Spelling};
use herbrand_logic::PredicateId;
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    drawing::{Source, write_notes},
    latex::{self, Align},
    notations, wording,
};

/// A longer formula gets a row for each clause.
const COLUMNS: usize = 80;
/// A table of facts would double the JSON if each had its part.
const CASES_IN_JSON: usize = 200;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct ClarkRequest {
    /// All that the program defines or calls, if absent.
    pub pred: Option<String>,
    /// Show how each definition comes from its clauses.
    #[serde(default)]
    pub stepwise: bool,
    /// Show each clause in its other notations, in place of the completion.
    #[serde(default)]
    pub notations: bool,
}

#[derive(Serialize)]
struct ClarkReport {
    formulas: Vec<Formula>,
    equality: Vec<String>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Formula {
    predicate: String,
    text: String,
    /// The text in pieces: the left side, and then a case for each of the first clauses.
    parts: Vec<Part>,
    clauses: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<steps::Step>>,
}

#[derive(Serialize)]
struct Part {
    text: String,
    #[serde(flatten)]
    source: Source,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &ClarkRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    if request.notations {
        return notations::run(viewer, request.pred.as_deref(), format);
    }
    let ids = |pred| -> Result<Vec<PredicateId>, BadRequest> {
        Ok(viewer.select(pred)?.into_iter().map(|it| it.id(viewer.program.db).clone()).collect())
    };
    let only = request.pred.as_deref().map(|pred| ids(Some(pred))).transpose()?;
    let completion = herbrand_explain::clark(viewer.program.context(), only);
    let qualified: Vec<_> = ids(None)?.into_iter().filter(|id| viewer.needs_module(id)).collect();
    let spelling = Spelling { printer: viewer.printer(), qualified: &qualified };
    let left_out = completion.left_out.iter().map(|(id, reason)| {
        format!(
            "`{}` has no completion: {}.",
            viewer.predicate_name(id),
            wording::reason(viewer, reason, &[])
        )
    });
    let notes: Vec<_> = left_out.collect();
    Ok(match format {
        Format::Latex if request.stepwise => {
            latex::fragment(&steps::typeset(viewer, &completion, spelling), &notes)
        }
        Format::Text if request.stepwise => {
            Report::text(steps::text(viewer, &completion, spelling, &notes))
        }
        Format::Latex => latex::fragment(&typeset(&completion, spelling), &notes),
        Format::Tptp => {
            let comments: String = notes.iter().map(|note| latex::comment(note)).collect();
            Report::text(comments + &completion.tptp())
        }
        Format::Text => Report::text(text(viewer, &completion, spelling, &notes)),
        Format::Json => {
            let formulas = completion.definitions.iter().map(|it| Formula {
                steps: request.stepwise.then(|| steps::of(viewer, it, spelling)),
                ..formula(viewer, it, spelling)
            });
            let (formulas, equality) = (formulas.collect(), equality_axioms(&completion, spelling));
            Report::json(ClarkReport { formulas, equality, notes })
        }
        Format::Svg => return Err(format.unsupported()),
    })
}

fn formula(viewer: &Viewer<'_>, definition: &Definition, spelling: Spelling<'_>) -> Formula {
    let parts = definition.parts(spelling);
    let (text, clauses) = (parts.concat(), parts.len() - 1);
    let part = |(index, text): (usize, String)| {
        let clause = definition.predicate.clause(index.saturating_sub(1));
        Part { text, source: viewer.source(Some(&clause).filter(|_| clauses > 0)) }
    };
    let parts = parts.into_iter().take(1 + CASES_IN_JSON).enumerate().map(part).collect();
    Formula {
        predicate: viewer.predicate_name(&definition.predicate),
        text,
        parts,
        clauses,
        steps: None,
    }
}

fn text(
    viewer: &Viewer<'_>,
    completion: &Completion,
    spelling: Spelling<'_>,
    notes: &[String],
) -> Text {
    let mut text = Text::default();
    for definition in &completion.definitions {
        let defined = viewer.program.definition(&definition.predicate);
        let clauses = defined.into_iter().flat_map(|it| viewer.program.sentences_of(it));
        let mut places = clauses.map(|clause| clause.place(viewer.program.db)).peekable();
        let parts = definition.parts(spelling);
        text.paragraph();
        if parts.len() == 1
            || parts.iter().map(|part| part.chars().count()).sum::<usize>() <= COLUMNS
        {
            text.linked_line(parts.concat(), places.next());
            continue;
        }
        text.linked_line(&parts[0], places.peek().copied());
        for part in &parts[1..] {
            text.linked_line(format!("  {part}"), places.next());
        }
    }
    let axioms = equality_axioms(completion, spelling);
    if !axioms.is_empty() {
        text.paragraph();
        text.line("Equality is the identity, and:");
        axioms.iter().for_each(|axiom| text.line(format!("  {axiom}")));
    }
    if completion.definitions.is_empty() && notes.is_empty() {
        text.line("The program defines no predicates.");
    }
    write_notes(&mut text, notes);
    text
}

fn typeset(completion: &Completion, spelling: Spelling<'_>) -> String {
    let (mut definitions, mut equality) = (Align::default(), Align::default());
    for parts in completion.definitions.iter().map(|definition| definition.parts(spelling)) {
        let whole = parts.concat();
        if parts.len() <= 2 && whole.chars().count() < latex::COLUMNS - 8 {
            definitions.formula(0, &whole);
            continue;
        }
        definitions.formula(0, &parts[0]);
        parts[1..].iter().for_each(|part| definitions.formula(1, part.trim_start()));
    }
    for axiom in completion.equality_axioms(spelling) {
        match axiom {
            EqualityAxiom::Formula(formula) => equality.formula(0, &formula),
            EqualityAxiom::Distinct => {
                equality.row(0, r"f(X_1, \dots, X_m) \neq g(Y_1, \dots, Y_n)");
                equality.row(2, r"\text{for any two different symbols $f$ and $g$}");
            }
            EqualityAxiom::Acyclic => {
                equality.row(0, r"X \neq t");
                equality.row(2, r"\text{for any term $t$ other than $X$ in which $X$ occurs}");
            }
        }
    }
    definitions.finish("The completed definitions") + &equality.finish("Equality")
}

fn equality_axioms(completion: &Completion, spelling: Spelling<'_>) -> Vec<String> {
    let axioms = completion.equality_axioms(spelling).into_iter().map(|axiom| match axiom {
        EqualityAxiom::Formula(formula) => formula,
        EqualityAxiom::Distinct => {
            "f(X1, …, Xm) ≠ g(Y1, …, Yn), for any two different symbols f and g".to_owned()
        }
        EqualityAxiom::Acyclic => "X ≠ t, for any term t other than X in which X occurs".to_owned(),
    });
    axioms.collect()
}
