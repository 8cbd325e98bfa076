//! The answers to a query.

mod budget;
mod divergence;

use herbrand_db::Place;
use herbrand_diagnostics::misspelt_constant;
use herbrand_engine::{Answer, Answers, Caveats, Ending, Reason, Strategy, answer_text};
use herbrand_hir::{Body, Callee};
use herbrand_logic::{Printer, Query, Term, quote_atom};
use serde::{Deserialize, Serialize};

use self::budget::ReportBudget;
use crate::{
    BadRequest, Format, Report, Text, Viewer,
    drawing::Source,
    extent,
    json::{Rows, Terms},
    slice::{self, Explanation},
    trace::{self, Backtrace, BacktraceRow},
    wording,
};

#[derive(Debug, Clone, Deserialize)]
pub struct QueryRequest {
    pub goal: String,
    /// Which of the file's directives with this goal is meant, if one is.
    pub occurrence: Option<usize>,
    #[serde(flatten)]
    pub options: QueriesRequest,
}

/// Runs every query that is written in the file.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct QueriesRequest {
    pub strategy: Option<StrategyName>,
    /// The most answers; 0 lifts the limit.
    pub limit: Option<usize>,
    /// The text that each query reads.
    pub input: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StrategyName {
    Logic,
    Prolog,
}

#[derive(Serialize)]
struct QueryReport {
    goal: String,
    status: &'static str,
    strategy: StrategyName,
    variables: Vec<String>,
    answers: Rows,
    /// For each answer, the goals such as `dif(A, b)` that its variables must still satisfy.
    constraints: Vec<Vec<String>>,
    /// For each answer, whether it rests on constraints that may have no solution.
    conditional: Vec<bool>,
    /// For each answer, the goal with its values.
    instances: Terms,
    undefined: Rows,
    output: String,
    endless: bool,
    reason: Option<String>,
    error: Option<String>,
    /// The goal that `reason` is about, if it stands in a clause.
    culprit: Option<Source>,
    backtrace: Vec<BacktraceRow>,
    summary: String,
    note: Option<String>,
    slice: Option<Vec<slice::Row>>,
    cures: Vec<String>,
    /// More answers were found than are listed.
    truncated: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
}

#[derive(Serialize)]
struct QueriesReport {
    queries: Vec<QueryReport>,
}

/// The goal with the values of an answer.
pub fn instance(query: &Query, answer: &Answer) -> Term {
    query.goal.substitute(&mut |var| answer.values[var.index()].clone())
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &QueryRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let (viewer, query) = &viewer.read_query(&request.goal, request.occurrence)?;
    let run = Run::new(viewer, query, &request.options, format, &mut ReportBudget::new(viewer))?;
    let report = match format {
        Format::Json => Report::json(run.report(None)),
        _ => {
            let mut text = Text::default();
            run.write(&mut text);
            Report::text(text)
        }
    };
    Ok(report.failed_if(run.status() == "error"))
}

pub(crate) fn run_all(
    viewer: &Viewer<'_>,
    options: &QueriesRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let (mut text, mut queries, mut failed) = (Text::default(), Vec::new(), false);
    let mut budget = ReportBudget::new(viewer);
    for placed in viewer.program.blocks(viewer.file) {
        for written in placed.block.queries(viewer.program.db) {
            let place = Place { file: viewer.file, range: written.range + placed.offset };
            let viewer = &viewer.on(viewer.program.seen_by(placed.block, written));
            let run = Run::new(viewer, &written.query, options, format, &mut budget)?;
            failed |= run.status() == "error";
            if format == Format::Json {
                queries.push(run.report(Some(place)));
                continue;
            }
            text.paragraph();
            text.linked_line(format!("?- {}.", run.goal_text()), Some(place));
            run.write(&mut text);
        }
    }
    if format == Format::Json {
        return Ok(Report::json(QueriesReport { queries }).failed_if(failed));
    }
    if text.text.is_empty() {
        text.line("% The file has no query. Give a goal, or write one as a comment: `% ?- Goal.`");
    }
    Ok(Report::text(text).failed_if(failed))
}

struct Run<'a, 'db> {
    viewer: &'a Viewer<'db>,
    query: &'a Query,
    answers: Answers,
    /// The answers that were found and are not listed.
    unlisted: usize,
    note: Option<String>,
    looping: Option<Explanation>,
    backtrace: Backtrace,
}

impl<'a, 'db> Run<'a, 'db> {
    fn new(
        viewer: &'a Viewer<'db>,
        query: &'a Query,
        options: &QueriesRequest,
        format: Format,
        budget: &mut ReportBudget,
    ) -> Result<Run<'a, 'db>, BadRequest> {
        let sample = extent::sample(format)?;
        let mut context = viewer.program.context();
        context.budget = budget.for_query(context.budget);
        if let Some(limit) = options.limit {
            context.budget.results = if limit == 0 { usize::MAX } else { limit };
            context.budget.sample = usize::MAX;
        }
        let strategy = options.strategy.map(|name| match name {
            StrategyName::Logic => Strategy::Logic,
            StrategyName::Prolog => Strategy::Prolog,
        });
        let mut answers = herbrand_engine::solve(context, query, strategy);
        let input = options.input.as_deref();
        if answers.strategy == Strategy::Prolog && trace::is_needed(&answers, input) {
            budget.charge(answers.steps);
            answers = trace::solve(viewer, context, query, input);
        }
        let backtrace = Backtrace::of(viewer, context, query, input, &answers);
        budget.charge(backtrace.steps);
        let found = answers.answers.len();
        let is_limited = options.limit.is_some() || viewer.program.settings().limit.is_some();
        if !is_limited && matches!(answers.ending, Ending::Partial(Reason::Limit(_))) {
            answers.answers.truncate(sample);
        }
        budget.pay_for(&mut answers, (format == Format::Json).then_some(&query.goal));
        let (note, endless) = match note(viewer, query, &answers, budget) {
            None => divergence::find(viewer, query, &answers, budget)
                .map_or((None, None), |it| (Some(it.note), it.endless)),
            note => (note, None),
        };
        let ending = if answers.strategy == Strategy::Prolog {
            Some(&answers.ending)
        } else {
            endless.as_ref()
        };
        let looping = ending.and_then(|it| Explanation::of(viewer, query, it));
        Ok(Run {
            viewer,
            query,
            unlisted: found - answers.answers.len(),
            answers,
            note,
            looping,
            backtrace,
        })
    }

    fn status(&self) -> &'static str {
        wording::ending_status(&self.answers.ending)
    }

    fn reason(&self) -> Option<String> {
        match &self.answers.ending {
            Ending::Complete => None,
            Ending::Error(ball) => Some(wording::error(self.printer(), ball)),
            Ending::Partial(reason) | Ending::Refused(reason) => {
                Some(wording::reason(self.viewer, reason, &self.query.variables))
            }
        }
    }

    fn culprit(&self) -> Option<Place> {
        match &self.answers.ending {
            Ending::Complete => None,
            Ending::Error(_) => self.backtrace.place(),
            Ending::Partial(it) | Ending::Refused(it) => wording::reason_place(self.viewer, it),
        }
    }

    fn error(&self) -> Option<String> {
        let ball = match &self.answers.ending {
            Ending::Error(ball) => ball.clone(),
            Ending::Refused(Reason::Forbidden(at)) => {
                let arity = Term::Int(at.goal.args().len() as i64);
                let name = Term::compound("/", [Term::Atom(at.goal.name()?.clone()), arity]);
                let formal = [Term::atom("execute"), Term::atom("sandboxed_procedure"), name];
                Term::compound("error", [Term::compound("permission_error", formal), Term::var(0)])
            }
            _ => return None,
        };
        Some(self.printer().print(&ball))
    }

    fn printer(&self) -> Printer<'db> {
        self.viewer.printer().named(&[])
    }

    fn goal_text(&self) -> String {
        self.viewer.printer().named(&self.query.variables).spaced().print(&self.query.goal)
    }

    fn report(&self, place: Option<Place>) -> QueryReport {
        let (answers, printer) = (&self.answers, self.printer());
        let constraints =
            |answer: &Answer| answer.residue.iter().map(|it| printer.print(it)).collect();
        QueryReport {
            goal: self.goal_text(),
            status: self.status(),
            strategy: match answers.strategy {
                Strategy::Logic => StrategyName::Logic,
                Strategy::Prolog => StrategyName::Prolog,
            },
            variables: self.query.shown_variables().map(|(_, name)| name.to_string()).collect(),
            answers: Rows::new(printer, self.query, &answers.answers),
            constraints: answers.answers.iter().map(constraints).collect(),
            conditional: answers.answers.iter().map(|it| it.is_undecided).collect(),
            instances: answers
                .answers
                .iter()
                .map(|it| printer.print(&instance(self.query, it)))
                .collect(),
            undefined: Rows::new(printer, self.query, &answers.undefined),
            output: answers.output.clone(),
            endless: answers.ending.is_endless(),
            reason: self.reason(),
            error: self.error(),
            culprit: self.culprit().map(|place| self.viewer.source_at(Some(place))),
            backtrace: self.backtrace.rows(self.viewer),
            summary: wording::answers_summary(answers),
            note: self.note.clone(),
            slice: self.looping.as_ref().map(|it| slice::rows(self.viewer, &it.slice)),
            cures: self.looping.iter().flat_map(|it| it.cures.clone()).collect(),
            truncated: self.unlisted > 0,
            file: place.map(|place| self.viewer.file_name(place.file)),
            line: place.map(|place| place.line(self.viewer.program.db)),
        }
    }

    fn write(&self, text: &mut Text) {
        let (answers, printer) = (&self.answers, self.viewer.printer().spaced());
        if !answers.output.is_empty() {
            text.line(answers.output.strip_suffix('\n').unwrap_or(&answers.output));
        }
        let is_complete = answers.ending == Ending::Complete;
        let true_ones = answers.answers.iter().map(|it| answer_text(printer, self.query, it));
        let undefined =
            answers.undefined.iter().map(|it| match answer_text(printer, self.query, it) {
                bindings if bindings == "true" => "undefined".to_owned(),
                bindings => format!("{bindings}, undefined"),
            });
        let mut lines = true_ones.chain(undefined).peekable();
        if is_complete && lines.peek().is_none() {
            text.line("false.");
        }
        while let Some(line) = lines.next() {
            text.line(line + if is_complete && lines.peek().is_none() { "." } else { " ;" });
        }
        if self.unlisted > 0 {
            text.line(format!("% … and {}", wording::count(self.unlisted, "more answer")));
        }
        if let Some(reason) = self.reason() {
            text.linked_line(format!("% {}: {reason}", self.status()), self.culprit());
        }
        if let Ending::Error(ball) = &answers.ending {
            text.line(format!("% {}", self.printer().up_to(2000).print(ball)));
            self.backtrace.write(text, self.viewer);
        }
        text.line(match answers.strategy {
            Strategy::Logic => "% strategy: logic",
            Strategy::Prolog => "% strategy: prolog",
        });
        if let Some(note) = &self.note {
            text.line(format!("% note: {note}"));
        }
        self.looping.iter().for_each(|it| it.write(text, self.viewer));
    }
}

/// Where a Prolog system would answer otherwise, for a reason that the answers do not show.
fn note(
    viewer: &Viewer<'_>,
    query: &Query,
    answers: &Answers,
    budget: &mut ReportBudget,
) -> Option<String> {
    let body = Body::of_query(&viewer.program, query);
    if answers.strategy == Strategy::Logic
        && let Some((call, _)) = body.calls().find(|(_, callee)| **callee == Callee::Undefined)
        && let Some(id) = call.name()
    {
        let near = budget.may_suggest().then(|| viewer.nearest_predicate(&id.to_string()));
        let advice = near.flatten().map(|near| format!("; did you mean `{near}`?"));
        let advice = advice.unwrap_or_default();
        return Some(format!("`{id}` is not defined, so it has no facts{advice}"));
    }
    if let Some(note) = viewer.query_load_note(query) {
        return Some(note);
    }
    if answers.answers.iter().any(|it| it.is_undecided) {
        return Some(
            "a conditional answer rests on constraints that may have no solution".to_owned(),
        );
    }
    if answers.caveats.contains(Caveats::NO_SOLUTION) {
        return Some(
            "pending constraints were found to have no solution; a Prolog system would go on with them"
                .to_owned(),
        );
    }
    let is_false = answers.ending == Ending::Complete && answers.answers.is_empty();
    if is_false
        && !answers.caveats.contains(Caveats::OCCURS_CHECK)
        && budget.may_suggest()
        && let Some((constant, meant)) = misspelt_constant(&viewer.program, query)
    {
        let (constant, meant) = (quote_atom(&constant), quote_atom(&meant));
        return Some(format!("no clause has `{constant}`; did you mean `{meant}`?"));
    }
    match &answers.ending {
        _ if answers.caveats.contains(Caveats::OCCURS_CHECK) => {
            Some(wording::OCCURS_CHECK.to_owned())
        }
        _ => None,
    }
}
