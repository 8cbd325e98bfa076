//! The wording of examples, for `model` and the hover: `max(7, 9, M) → M = 9`.

use herbrand_analysis::examples::{Example, Origin};
use herbrand_db::Definition;
use herbrand_engine::{Ending, Reason};
use herbrand_logic::{FxIndexSet, PredicateId, Printer, Term};
use serde::Serialize;

use crate::{Viewer, answer_text, wording};

/// In characters, for a call and for one answer.
const TERM_LENGTH: usize = 100;
/// An example that is longer gets a line for each answer.
const LINE_LENGTH: usize = 76;
const OUTPUT_LINES: usize = 4;
/// In bytes, for a term in JSON.
const MAX_TERM: usize = 20_000;

/// An example as JSON has it.
#[derive(Serialize)]
pub(crate) struct ExampleReport {
    call: String,
    answers: Vec<String>,
    output: String,
    /// There is no other answer.
    complete: bool,
    origin: &'static str,
    /// Why a Prolog system may answer otherwise.
    note: Option<&'static str>,
    /// The call for a reader, with names for its variables.
    goal: String,
    /// The same for its answers, and for how it ends.
    result: String,
}

const BY_CHANCE: &str = "it rests on a random number or the time";

impl ExampleReport {
    pub(crate) fn new(viewer: &Viewer<'_>, example: &Example) -> ExampleReport {
        let printer = viewer.printer().up_to(MAX_TERM);
        let answers = example.answers.iter().zip(example.instances()).map(|(answer, instance)| {
            let whole = [instance].into_iter().chain(answer.residue.iter().cloned());
            printer.print(&Term::conjunction(whole).canonical())
        });
        ExampleReport {
            call: printer.print(&example.query.goal),
            answers: answers.collect(),
            output: example.output.clone(),
            complete: example.ending == Ending::Complete,
            origin: match example.origin {
                Origin::Queries => "queries",
                Origin::Caller(_) => "caller",
                Origin::Generated => "generated",
            },
            note: example.is_by_chance.then_some(BY_CHANCE),
            goal: call_text(viewer, example, MAX_TERM),
            result: results(viewer, example).join(" ; "),
        }
    }
}

/// A note on a fact of the model that Prolog does not confirm.
pub fn unconfirmed<'db>(viewer: &Viewer<'db>, definition: Definition<'db>) -> Option<String> {
    let run = viewer.program.unconfirmed_fact(definition).value.as_ref()?;
    let (printer, fact) = (printer(viewer, TERM_LENGTH), &run.query.goal);
    let outcome = match &run.ending {
        Ending::Complete => "fails on it".to_owned(),
        Ending::Error(ball) => format!("raises an error on it: {}", wording::error(printer, ball)),
        ending if ending.is_endless() => "loops on it".to_owned(),
        _ => "does not soon find it".to_owned(),
    };
    Some(format!("`{}` is in the model, but Prolog's search {outcome}", printer.print(fact)))
}

/// Where the calls come from, as a phrase: "calls from a run of `main/0`, then from small inputs".
fn origins(viewer: &Viewer<'_>, examples: &[Example]) -> Option<String> {
    let phrases = examples.iter().filter_map(|example| match &example.origin {
        _ if example.query.goal.args().iter().all(|arg| arg.as_var().is_some()) => None,
        Origin::Queries => Some("the program's queries and tests".to_owned()),
        Origin::Caller(id) => Some(format!("a run of `{}`", viewer.predicate_name(id))),
        Origin::Generated => Some("small inputs".to_owned()),
    });
    let phrases: Vec<_> = phrases.collect::<FxIndexSet<_>>().into_iter().collect();
    (!phrases.is_empty()).then(|| format!("calls from {}", phrases.join(", then from ")))
}

/// "as Prolog runs them; calls from small inputs".
pub fn caption(viewer: &Viewer<'_>, examples: &[Example]) -> String {
    let origins = origins(viewer, examples).map(|it| format!("; {it}"));
    format!("as Prolog runs them{}", origins.unwrap_or_default())
}

/// Each call with its answers, and under it the start of what it writes.
pub fn lines(viewer: &Viewer<'_>, examples: &[Example]) -> Vec<String> {
    let mut lines = Vec::new();
    for example in examples {
        let (call, results) = (call_text(viewer, example, TERM_LENGTH), results(viewer, example));
        let whole = format!("{call} → {}", results.join(" ; "));
        if whole.chars().count() <= LINE_LENGTH {
            lines.push(whole);
        } else {
            lines.push(call);
            let marks = std::iter::once('→').chain(std::iter::repeat(';'));
            lines.extend(marks.zip(results).map(|(mark, result)| format!("  {mark} {result}")));
        }
        lines.extend(example.is_by_chance.then(|| format!("  % {BY_CHANCE}")));
        let written: Vec<_> = example.output.lines().filter(|it| !it.trim().is_empty()).collect();
        for (number, line) in written.iter().take(OUTPUT_LINES).enumerate() {
            let label = if number == 0 { "writes:" } else { "       " };
            let is_last_shown = number + 1 == OUTPUT_LINES && written.len() > OUTPUT_LINES;
            let mut rest = line.trim_end().chars().map(|it| if it.is_control() { ' ' } else { it });
            let start: String = rest.by_ref().take(LINE_LENGTH).collect();
            let more = if is_last_shown || rest.next().is_some() { " …" } else { "" };
            lines.push(format!("  % {label} {start}{more}"));
        }
    }
    lines
}

fn printer<'db>(viewer: &Viewer<'db>, length: usize) -> Printer<'db> {
    viewer.printer().spaced().up_to(length)
}

fn call_text(viewer: &Viewer<'_>, Example { query, .. }: &Example, length: usize) -> String {
    let (program, goal) = (viewer.program, query.goal.clone());
    let reached = PredicateId::of(program.module(), &goal).and_then(|id| program.definition(&id));
    let is_visible = reached.is_some_and(|it| it.id(program.db).module == query.module);
    let goal = if is_visible { goal } else { goal.qualified(&query.module, program.module()) };
    printer(viewer, length).named(&query.variables).print(&goal)
}

/// The answers, and then how the search ends unless it just does.
fn results(viewer: &Viewer<'_>, example: &Example) -> Vec<String> {
    let (printer, query) = (printer(viewer, TERM_LENGTH), &example.query);
    let mut results: Vec<_> =
        example.answers.iter().map(|it| answer_text(printer, query, it)).collect();
    results.extend(match &example.ending {
        Ending::Complete | Ending::Partial(Reason::Gap(..)) => {
            results.is_empty().then(|| "false".to_owned())
        }
        Ending::Error(ball) if ball.is("error", 2) => {
            Some(format!("error: {}", wording::error(printer, ball).replace('`', "")))
        }
        Ending::Error(ball) => Some(format!("throws {}", printer.print(ball))),
        Ending::Partial(Reason::Loops) => Some("never ends".to_owned()),
        Ending::Partial(Reason::Endless) if results.is_empty() => Some("never ends".to_owned()),
        Ending::Partial(Reason::Halted) => Some("halts".to_owned()),
        Ending::Refused(
            Reason::Forbidden(goal) | Reason::Unavailable(goal) | Reason::Unread(goal, _),
        ) => {
            let name = PredicateId::of_qualified(&query.module, &goal.goal);
            Some(
                name.map_or("…".to_owned(), |name| {
                    format!("comes to {name}, which is not run here")
                }),
            )
        }
        Ending::Partial(_) | Ending::Refused(_) => Some("…".to_owned()),
    });
    results
}
