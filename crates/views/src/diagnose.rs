//! Declarative diagnosis: the questions so far, and then the next one or the fault.

mod fault;
mod questions;

use std::{collections::BTreeMap, path::PathBuf};

use herbrand_engine::Context;
use herbrand_explain::{
    Oracle,
    diagnosis::{self, Diagnosis, Exchange, Informants, Outcome, Question, Symptom},
};
use serde::{Deserialize, Serialize};

use self::fault::{FaultReport, Verdict};
use crate::{
    BadRequest, Format, Origin, Report, StrategyName, Text, Viewer,
    why::{Subject, strategy_name},
    wording,
};

/// The most replies of a specification that a report lists. They are the last ones.
const SPECIFIED_REPLIES: usize = 12;
/// A question to a specification gets this part of the budget.
const SPECIFICATION_SHARE: u64 = 20;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct DiagnoseRequest {
    /// An answer that the program should not give.
    pub wrong: Option<String>,
    /// An atom that it should give, or a goal that lacks an answer.
    pub missing: Option<String>,
    #[serde(flatten)]
    pub origin: Origin,
    /// As for `verify`.
    pub against: Option<PathBuf>,
    /// By the `id` of the question, which outlasts edits.
    #[serde(default)]
    pub replies: BTreeMap<String, Reply>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reply {
    Yes,
    No,
    Unsure,
}

#[derive(Serialize)]
struct DiagnosisReport {
    status: &'static str,
    strategy: StrategyName,
    summary: String,
    exchanges: Vec<ExchangeReport>,
    /// How many replies the specification gave, listed or not.
    specified: usize,
    question: Option<QuestionReport>,
    fault: Option<FaultReport>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct QuestionReport {
    id: String,
    text: String,
}

#[derive(Serialize)]
struct ExchangeReport {
    #[serde(flatten)]
    question: QuestionReport,
    reply: Reply,
    by: &'static str,
}

/// `ask` gets each question that the request has no reply to. `None` leaves it open. The text
/// does not repeat what `ask` has answered.
pub fn diagnose(
    viewer: &Viewer<'_>,
    request: &DiagnoseRequest,
    format: Format,
    ask: &mut dyn FnMut(&str) -> Option<Reply>,
) -> Result<Report, BadRequest> {
    if !matches!(format, Format::Text | Format::Json) {
        return Err(format.unsupported());
    }
    let (symptom, atom) = match (&request.wrong, &request.missing) {
        (Some(atom), None) => (Symptom::Wrong, atom),
        (None, Some(atom)) => (Symptom::Missing, atom),
        _ => {
            return Err(BadRequest("give one symptom: a `wrong` answer or a `missing` one".into()));
        }
    };
    let subject = Subject::read(viewer, atom, &request.origin)?;
    let (viewer, context) = (&subject.viewer, subject.viewer.program.context());
    let spec = request.against.as_ref().map(|path| viewer.open(path)).transpose()?;
    let spec = spec.as_ref().map(|spec| spec.program.specification_of(viewer.program));
    let budget = context.budget.share(SPECIFICATION_SHARE, 100_000);
    let oracle = spec.as_ref().map(|it| Oracle::new(Context { budget, ..context }, it));
    let mut user = |question: &Question| {
        let known = request.replies.get(&questions::id(question)).copied();
        Some(match known.or_else(|| ask(&questions::text(viewer, question)))? {
            Reply::Yes => diagnosis::Reply::Yes,
            Reply::No => diagnosis::Reply::No,
            Reply::Unsure => diagnosis::Reply::Unsure,
        })
    };
    let informants = Informants { specification: oracle.as_ref(), user: &mut user };
    let diagnosis =
        diagnosis::diagnose(context, symptom, &subject.query, subject.approach(), informants);

    let view = DiagnosisView { subject: &subject, request, symptom, diagnosis: &diagnosis };
    let is_found = matches!(diagnosis.outcome, Outcome::Found(_));
    let report =
        if format == Format::Json { Report::json(view.json()) } else { Report::text(view.text()) };
    Ok(report.failed_if(!is_found))
}

struct DiagnosisView<'a, 'db> {
    subject: &'a Subject<'db>,
    request: &'a DiagnoseRequest,
    symptom: Symptom,
    diagnosis: &'a Diagnosis,
}

impl DiagnosisView<'_, '_> {
    fn verdict(&self) -> Verdict {
        let Subject { viewer, query, .. } = self.subject;
        let goal = viewer.label_printer().named(&query.variables).print(&query.goal);
        Verdict::from(match (&self.diagnosis.outcome, self.symptom) {
            (Outcome::Found(fault), _) => return fault::verdict(viewer, fault),
            (Outcome::Asking, _) => match self.diagnosis.suspects {
                0 | 1 => "One step is still under suspicion.".to_owned(),
                steps => format!("{} are still under suspicion.", wording::count(steps, "step")),
            },
            (Outcome::NoSymptom, Symptom::Wrong) => format!("The program does not give `{goal}`."),
            (Outcome::NoSymptom, Symptom::Missing) => format!("The program does give `{goal}`."),
            (Outcome::Intended, _) => {
                format!("The specification agrees with the program on `{goal}`.")
            }
            (Outcome::Undefined, _) => format!("The well-founded model leaves `{goal}` undefined."),
            (Outcome::Error(ball), _) => {
                let error = wording::error(viewer.printer(), ball);
                format!("The answers to `{goal}` are not known: Prolog stops, as {error}.")
            }
            (Outcome::Undecided(reason), _) => {
                let reason = wording::reason(viewer, reason, &query.variables);
                format!("The diagnosis of `{goal}` cannot go on: {reason}.")
            }
        })
    }

    fn specified(&self) -> usize {
        self.diagnosis.exchanges.iter().filter(|it| it.is_specified).count()
    }

    fn exchanges(&self) -> Vec<ExchangeReport> {
        let mut to_skip = self.specified().saturating_sub(SPECIFIED_REPLIES);
        let listed = self.diagnosis.exchanges.iter().filter(|it| {
            let is_skipped = it.is_specified && to_skip > 0;
            to_skip -= usize::from(is_skipped);
            !is_skipped
        });
        let report = |Exchange { question, reply, is_specified }: &Exchange| ExchangeReport {
            question: self.question(question),
            reply: match reply {
                diagnosis::Reply::Yes => Reply::Yes,
                diagnosis::Reply::No => Reply::No,
                diagnosis::Reply::Unsure => Reply::Unsure,
            },
            by: if *is_specified { "specification" } else { "user" },
        };
        listed.map(report).collect()
    }

    fn question(&self, question: &Question) -> QuestionReport {
        QuestionReport {
            id: questions::id(question),
            text: questions::text(&self.subject.viewer, question),
        }
    }

    fn json(&self) -> DiagnosisReport {
        let Verdict { summary, report, notes } = self.verdict();
        DiagnosisReport {
            status: match self.diagnosis.outcome {
                Outcome::Asking => "asking",
                Outcome::Found(_) => "found",
                Outcome::NoSymptom | Outcome::Intended => "no-symptom",
                Outcome::Undecided(_) | Outcome::Undefined | Outcome::Error(_) => "undecided",
            },
            strategy: strategy_name(self.diagnosis.strategy),
            summary,
            exchanges: self.exchanges(),
            specified: self.specified(),
            question: self.diagnosis.open.as_ref().map(|it| self.question(it)),
            fault: report,
            notes,
        }
    }

    fn text(&self) -> Text {
        let mut text = Text::default();
        if let earlier @ 1.. = self.specified().saturating_sub(SPECIFIED_REPLIES) {
            text.line(format!(
                "The specification answered {}, and then:",
                wording::count(earlier, "question")
            ));
        }
        for ExchangeReport { question, reply, by } in self.exchanges() {
            let reply = format!("{reply:?}");
            if by != "user" {
                text.line(format!("{}  {reply}, says the {by}.", question.text));
            } else if self.request.replies.contains_key(&question.id) {
                text.line(format!("{}  {reply}.", question.text));
            }
        }
        text.paragraph();
        self.verdict().write(&mut text);
        if let Some(question) = &self.diagnosis.open {
            text.paragraph();
            text.line(format!("Still open: {}", self.question(question).text));
        }
        text
    }
}
