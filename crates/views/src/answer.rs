//! Whether a substitution is a correct answer to a query, and whether it is a computed one.

use herbrand_explain::{AnswerCheck, check_answer};
use herbrand_logic::FxIndexMap;
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer, answer_text, drawing::write_notes,
    substitution::Variables, theory::Verdict, wording,
};

#[derive(Debug, Clone, Deserialize)]
pub struct AnswerRequest {
    pub goal: String,
    /// Which of the file's directives with this goal is meant, if one is.
    pub occurrence: Option<usize>,
    /// `X = f(a), Y = b`.
    pub answer: String,
}

#[derive(Serialize)]
struct AnswerReport {
    correct: Option<bool>,
    computed: Option<bool>,
    instance_of: Option<FxIndexMap<String, String>>,
    /// The goal with the answer's values.
    instance: String,
    verdicts: [Verdict; 2],
    notes: Vec<String>,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &AnswerRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let (viewer, query) = &viewer.read_query(&request.goal, request.occurrence)?;
    let mut variables = Variables(query.variables.clone());
    let answer = variables.substitution(viewer, &request.answer)?;
    if let Some(stray) = answer.0.keys().find(|var| var.index() >= query.variables.len()) {
        let name = &variables.0[stray.index()];
        return Err(BadRequest(format!("the goal has no variable `{name}`; bind only its own")));
    }
    let check = check_answer(viewer.program.context(), query, &answer);
    let instance = answer.apply(&query.goal);
    let printer = viewer.label_printer().at_priority(1200);
    let general = check.instance_of.as_ref().map(|it| answer_text(printer, query, it));
    let shown = printer.named(&variables.0).print(&instance);
    let has_variables = instance.occurrences().any(|var| {
        var.index() >= query.variables.len() || !variables.0[var.index()].starts_with('_')
    });
    let verdicts = [correctness(&check, &shown, has_variables), computation(&check, general)];
    let why_open = check.reason.as_ref().filter(|_| verdicts.iter().any(|it| it.holds.is_none()));
    let mut notes =
        Vec::from_iter(why_open.map(|reason| {
            format!("Not all is decided: {}.", wording::reason(viewer, reason, &[]))
        }));
    if !check.is_definite {
        notes.push(
            "The goal rests on more than definite clauses. So an answer is correct if it is true in \
             the program's model, and computed if Prolog's search gives it."
                .to_owned(),
        );
    }
    match format {
        Format::Json => Ok(Report::json(AnswerReport {
            correct: check.correct,
            computed: check.computed,
            instance_of: check.instance_of.map(|general| {
                let value = |number: usize| viewer.printer().print(&general.values[number]);
                query
                    .shown_variables()
                    .map(|(number, name)| (name.to_string(), value(number)))
                    .collect()
            }),
            instance: viewer.printer().named(&variables.0).print(&instance),
            verdicts,
            notes,
        })),
        Format::Text => {
            let mut text = Text::default();
            verdicts.iter().for_each(|verdict| verdict.write(viewer, &mut text));
            write_notes(&mut text, &notes);
            Ok(Report::text(text))
        }
        _ => Err(format.unsupported()),
    }
}

fn correctness(check: &AnswerCheck, goal: &str, has_variables: bool) -> Verdict {
    let reason = match (check.correct, has_variables) {
        (Some(true), false) => format!("`{goal}` follows from the program."),
        (Some(true), true) => format!("Every instance of `{goal}` follows from the program."),
        (Some(false), false) => format!("`{goal}` does not follow from the program."),
        (Some(false), true) => {
            format!(
                "`{goal}` does not follow from the program for a new constant in place of each variable."
            )
        }
        (None, _) => format!("`{goal}` was neither proved nor refuted."),
    };
    Verdict::new("Correct", check.correct, reason)
}

fn computation(check: &AnswerCheck, general: Option<String>) -> Verdict {
    let reason = match (check.computed, general) {
        (Some(true), _) => "A refutation gives just this answer.".to_owned(),
        (Some(false), Some(general)) => {
            format!("It is an instance of the computed answer `{general}`.")
        }
        (Some(false), None) => "No refutation gives it, or a more general one.".to_owned(),
        (None, Some(general)) => format!(
            "It is an instance of the computed answer `{general}`. Not all other refutations could be tried."
        ),
        (None, None) => {
            "No refutation that gives it was found, but not all could be tried.".to_owned()
        }
    };
    Verdict::new("Computed", check.computed, reason)
}
