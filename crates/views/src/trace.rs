//! The ports of a query under Prolog's strategy.

use herbrand_db::Place;
use herbrand_engine::{
    Answers, Caveats, Context, Ending, Limit, Reason, Strategy,
    prolog::{Options, Port, Ports},
};
use herbrand_logic::Query;
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    debugger::{Debugger, Event, Motion, StackEntry},
    drawing::Source,
    extent, wording,
};

#[derive(Debug, Clone, Deserialize)]
pub struct TraceRequest {
    pub goal: String,
    /// Which of the file's directives with this goal is meant, if one is.
    pub occurrence: Option<usize>,
    /// The most ports; 0 lifts the limit.
    pub limit: Option<usize>,
    /// The text that the query reads.
    pub input: Option<String>,
}

#[derive(Serialize)]
struct TraceReport {
    events: Vec<PortEvent>,
    answers: Vec<String>,
    output: String,
    status: &'static str,
    reason: Option<String>,
    /// It was stopped at the limit on ports.
    truncated: bool,
}

#[derive(Serialize)]
struct PortEvent {
    port: String,
    depth: usize,
    goal: String,
    #[serde(flatten)]
    source: Source,
    /// At an exit, the clause that has answered.
    clause: Option<Source>,
}

/// The calls that were running when an error was raised, innermost first.
#[derive(Default)]
pub(crate) struct Backtrace {
    calls: Vec<StackEntry>,
    left_out: usize,
    /// About what it took to find.
    pub(crate) steps: u64,
}

#[derive(Serialize)]
pub(crate) struct BacktraceRow {
    goal: String,
    #[serde(flatten)]
    source: Source,
}

const DEFAULT_PORTS: usize = 1_000;
/// Finding a backtrace runs the query again, and is given up after so many steps.
const BACKTRACE_STEPS: u64 = 40_000_000;
const BACKTRACE_CALLS: usize = 12;

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &TraceRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let (viewer, query) = &viewer.read_query(&request.goal, request.occurrence)?;
    let context = viewer.program.context();
    let most = extent::results_in(format, request.limit, context.budget.results, DEFAULT_PORTS)?;
    let most = if most == usize::MAX { DEFAULT_PORTS } else { most };
    let mut debugger = start(viewer, context, query, Ports::UntilNotrace, request.input.as_deref());
    let (mut text, mut events, mut answers, mut output) =
        (Text::default(), Vec::new(), Vec::new(), String::new());
    let (mut shown, mut bytes, mut is_finished) = (0, 0, false);
    let ending = loop {
        let event = debugger.run();
        output += &debugger.take_output();
        if event != Event::Busy && shown < output.len() {
            text.line(output[shown..].strip_suffix('\n').unwrap_or(&output[shown..]));
            shown = output.len();
        }
        match event {
            _ if bytes + output.len() > extent::MAX_BYTES / 8 => break limit(Limit::Output),
            Event::Stopped(_) if events.len() == most => break limit(Limit::Results(most)),
            Event::Stopped(_) => {
                let (line, place) = debugger.port_line();
                bytes += line.len();
                text.linked_line(line, place);
                events.push(PortEvent::new(viewer, &debugger));
            }
            Event::Answer(answer) => {
                let answer = debugger.answer_text(&answer);
                is_finished = !debugger.may_go_on();
                text.line(format!("{answer}{}", if is_finished { "." } else { " ;" }));
                bytes += answer.len();
                answers.push(answer);
            }
            Event::End(ending) => break ending,
            Event::Busy | Event::Input(_) => {}
        }
    };
    let (status, truncated) =
        (wording::ending_status(&ending), ending == limit(Limit::Results(most)));
    let reason = match truncated {
        true => Some(format!("stopped at the limit of {}", wording::count(most, "port"))),
        false => debugger.reason(&ending),
    };
    match &reason {
        Some(reason) => text.line(format!("% {status}: {reason}")),
        None if !is_finished => text.line("false."),
        None => {}
    }
    let report = match format {
        Format::Json => {
            Report::json(TraceReport { events, answers, output, status, reason, truncated })
        }
        _ => Report::text(text),
    };
    Ok(report.failed_if(status == "error"))
}

/// Whether `prolog::solve` has stopped at a goal that could read `input`, or has hidden a trace.
pub(crate) fn is_needed(answers: &Answers, input: Option<&str>) -> bool {
    let is_refused = matches!(answers.ending, Ending::Refused(Reason::Forbidden(_)));
    (is_refused && input.is_some()) || answers.caveats.contains(Caveats::TRACE)
}

/// As `prolog::solve`, for a query that reads `input` or calls `trace/0`. Its ports become lines
/// of its output.
pub(crate) fn solve(
    viewer: &Viewer<'_>,
    context: Context<'_>,
    query: &Query,
    input: Option<&str>,
) -> Answers {
    const LONGEST_OUTPUT: usize = 1 << 22;
    let mut debugger = start(viewer, context, query, Ports::FromTrace, input);
    let (mut answers, mut output, mut ports) = (Vec::new(), String::new(), 0);
    let ending = loop {
        let event = debugger.run();
        output += &debugger.take_output();
        match event {
            _ if output.len() > LONGEST_OUTPUT => break limit(Limit::Output),
            Event::Stopped(_) => {
                if !output.is_empty() && !output.ends_with('\n') {
                    output.push('\n');
                }
                ports += 1;
                if ports > DEFAULT_PORTS {
                    output += "% The other ports are left out; `herbrand trace --limit 0` shows them all.\n";
                    debugger.resume(Motion::On);
                } else {
                    output += &(debugger.port_line().0 + "\n");
                }
            }
            Event::Answer(answer) => {
                answers.push(answer);
                if answers.len() >= context.budget.results && debugger.may_go_on() {
                    break limit(Limit::Results(answers.len()));
                }
            }
            Event::End(ending) => break ending,
            Event::Busy | Event::Input(_) => {}
        }
    };
    let (caveats, steps) = (debugger.caveats(), debugger.steps());
    Answers {
        strategy: Strategy::Prolog,
        answers,
        undefined: Vec::new(),
        output,
        ending,
        raised_by: None,
        caveats,
        steps,
    }
}

impl Backtrace {
    /// It is empty unless the query has ended with an error. If running it again takes too long,
    /// it is just the goal that raised the error, as that is written.
    pub(crate) fn of(
        viewer: &Viewer<'_>,
        context: Context<'_>,
        query: &Query,
        input: Option<&str>,
        answers: &Answers,
    ) -> Backtrace {
        if !matches!(answers.ending, Ending::Error(_)) {
            return Backtrace::default();
        }
        let mut backtrace = match answers.steps < BACKTRACE_STEPS / 4 {
            true => Backtrace::after(&start(viewer, context, query, Ports::None, input), context),
            false => Backtrace::default(),
        };
        if let ([], Some(at)) = (&*backtrace.calls, &answers.raised_by) {
            let label = wording::written_goal(viewer, at, &query.variables);
            let (goal, place) = (label.clone(), viewer.program.goal_place(at));
            backtrace.calls.push(StackEntry {
                call: 0,
                depth: 0,
                goal,
                label,
                place,
                clause: None,
            });
        }
        backtrace
    }

    /// Runs a query again, to find the calls that were running when its error was raised.
    pub(crate) fn after<'a>(debugger: &Debugger<'a>, context: Context<'a>) -> Backtrace {
        let mut twin =
            debugger.twin(Context { budget: context.budget.at_most(BACKTRACE_STEPS), ..context });
        let calls = if twin.go_to_error() { twin.stack(0, BACKTRACE_CALLS) } else { Vec::new() };
        let left_out = if calls.is_empty() { 0 } else { twin.stack_size() - calls.len() };
        Backtrace { calls, left_out, steps: 2 * twin.steps() }
    }

    /// Of the goal that raised the error.
    pub(crate) fn place(&self) -> Option<Place> {
        self.calls.first()?.place
    }

    /// A goal of the query alone would only repeat the question.
    pub(crate) fn write(&self, text: &mut Text, viewer: &Viewer<'_>) {
        if self.calls.iter().all(|it| it.place.is_none()) {
            return;
        }
        for StackEntry { label, place, .. } in &self.calls {
            let line =
                place.map(|it| format!(" on {}", viewer.line_phrase(it))).unwrap_or_default();
            text.linked_line(format!("%   in `{label}`{line}"), *place);
        }
        if self.left_out > 0 {
            text.line(format!("%   … and {}", wording::count(self.left_out, "more call")));
        }
    }

    pub(crate) fn rows(&self, viewer: &Viewer<'_>) -> Vec<BacktraceRow> {
        let row = |it: &StackEntry| BacktraceRow {
            goal: it.goal.clone(),
            source: viewer.source_at(it.place),
        };
        self.calls.iter().map(row).collect()
    }
}

impl PortEvent {
    fn new(viewer: &Viewer<'_>, debugger: &Debugger<'_>) -> PortEvent {
        let StackEntry { depth, goal, place, clause, .. } = debugger.current_call();
        let clause = clause.filter(|_| debugger.port() == Some(Port::Exit));
        PortEvent {
            port: debugger.port_name().to_lowercase(),
            depth,
            goal,
            source: viewer.source_at(place),
            clause: clause.map(|it| viewer.source_at(Some(it))),
        }
    }
}

/// With no `input`, a goal that reads is refused.
fn start<'a>(
    viewer: &'a Viewer<'a>,
    context: Context<'a>,
    query: &'a Query,
    ports: Ports,
    input: Option<&str>,
) -> Debugger<'a> {
    let options = Options { ports, has_console: input.is_some(), ..Options::default() };
    let mut debugger = Debugger::new(viewer, context, query, options);
    debugger.supply(input.unwrap_or_default());
    debugger.close_input();
    debugger
}

fn limit(limit: Limit) -> Ending {
    Ending::Partial(Reason::Limit(limit))
}
