//! What a top level needs beyond the debugger: reading a line, the words at the end of a query,
//! and names to complete.

use std::path::PathBuf;

use herbrand_engine::{
    Answer, Answers, Budget, Caveats, Context, Ending, Limit, ModelCache, Reason, Strategy,
};
use herbrand_hir::defined;
use herbrand_logic::{FxIndexSet, PredicateId, Program as _, Query, Term, quote_atom};
use serde_json::json;

use crate::{
    BadRequest, Format, Report, Request, Text, Viewer, debugger::Debugger, trace::Backtrace,
    wording,
};

/// What the user has asked of the top level.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Entry {
    Query(Query),
    /// One of the [`COMMANDS`], and the text after it.
    Command(&'static str, String),
    Load(Vec<PathBuf>),
}

/// The name of each command, what follows it, and what it does.
pub const COMMANDS: &[(&str, &str, &str)] = &[
    ("logic", "GOAL", "the correct answers, whatever the order of clauses and goals"),
    ("why", "GOAL", "a proof, or why there is none"),
    ("sld", "GOAL", "the SLD tree"),
    ("model", "[NAME/ARITY]", "the facts of the least model"),
    ("analyze", "[NAME/ARITY]", "types, modes, determinism and termination"),
    ("stages", "", "what each application of T_P adds"),
    ("trace", "[GOAL]", "step through a goal, or through every query from now on"),
    ("notrace", "", "stop doing so"),
    ("load", "FILE", "add a file to the program"),
    ("reset", "", "forget what was asserted, and load the files again"),
    ("help", "", "this list"),
    ("halt", "", "leave, as Ctrl-D does"),
];

/// The logic gets this many steps to show that Prolog has parted from it.
const COMPARISON_STEPS: u64 = 2_000_000;
const MOST_COMPARED: usize = 10_000;

/// Splits `:why p(X).` into a command and its text. The colon is not given.
pub fn command(line: &str) -> Result<Entry, BadRequest> {
    let line = line.trim();
    let line = line.strip_suffix('.').unwrap_or(line);
    let (word, text) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let word = if matches!(word, "q" | "quit") { "halt" } else { word };
    match COMMANDS.iter().find(|it| it.0 == word) {
        Some(("load", ..)) => Ok(Entry::Load(vec![text.trim().trim_matches(['\'', '"']).into()])),
        Some((name, ..)) => Ok(Entry::Command(name, text.trim().to_owned())),
        None => Err(BadRequest(format!("there is no command `:{word}`; `:help` lists them"))),
    }
}

/// Reads a sentence. A command needs no colon where it cannot be meant as a goal of the program.
pub fn read(viewer: &Viewer<'_>, sentence: &str) -> Result<Entry, BadRequest> {
    let (program, notation) = (viewer.program, viewer.program.notation());
    let read = match herbrand_syntax::read_term(sentence, &notation) {
        Ok(read) => read,
        Err(error) => {
            return command(sentence)
                .map_err(|_| BadRequest(format!("syntax error: {}", error.message)));
        }
    };
    if let Some(what) = read.unsupported {
        return Err(BadRequest(format!("this uses {what}, which Herbrand does not evaluate")));
    }
    let goal = match read.term.shape() {
        Some(("?-" | ":-", [goal])) => goal,
        _ => &read.term,
    };
    let is_own =
        PredicateId::of(program.module(), goal).is_some_and(|id| defined(&program, &id).is_some());
    let text_of = |term| viewer.printer().named(&read.variables).print(term);
    let files = |term: &Term| {
        let names = term.as_list().unwrap_or_else(|| vec![term]);
        let path =
            |name: &Term| name.as_atom().map_or_else(|| name.to_string(), |it| it.to_string());
        Entry::Load(names.into_iter().map(|it| path(it).trim_matches('"').into()).collect())
    };
    Ok(match goal.shape().filter(|_| !is_own) {
        Some((":-" | "-->", [_, _])) => {
            let advice = "write it in a file, or add it with `assertz((Head :- Body))`";
            return Err(BadRequest(format!(
                "this is a clause, and the top level takes goals; {advice}"
            )));
        }
        Some(("consult" | "ensure_loaded" | "use_module", [library]))
            if library.is("library", 1) =>
        {
            Entry::Command("library", text_of(library))
        }
        Some(("consult" | "reconsult" | "ensure_loaded" | "use_module", [names])) => files(names),
        Some(("[|]", [_, _])) => files(goal),
        Some(("make", [])) => Entry::Load(Vec::new()),
        Some(("nodebug", [])) => Entry::Command("notrace", String::new()),
        Some((name, [] | [_]))
            if let Some(it) =
                COMMANDS.iter().find(|it| it.0 == name && !matches!(name, "load" | "reset")) =>
        {
            Entry::Command(it.0, goal.args().first().map(text_of).unwrap_or_default())
        }
        _ => {
            let (module, goal) = (program.module().clone(), goal.clone());
            Entry::Query(Query { module, goal, variables: read.variables.clone() })
        }
    })
}

/// Runs a command that is a view. One that needs a goal and has none takes the last query.
pub fn view(
    viewer: &Viewer<'_>,
    name: &str,
    text: &str,
    last_goal: &str,
) -> Result<Report, BadRequest> {
    let goal = if text.is_empty() { last_goal } else { text };
    let (name, arguments) = match name {
        "logic" => ("runQuery", json!({ "goal": goal, "strategy": "logic" })),
        "why" => (name, json!({ "atom": goal })),
        "sld" => (name, json!({ "goal": goal })),
        _ => (name, json!({ "pred": Some(text).filter(|it| !it.is_empty()) })),
    };
    Request::parse(name, arguments)?.run(viewer, Format::Text)
}

pub fn goal_text(viewer: &Viewer<'_>, query: &Query) -> String {
    viewer.printer().named(&query.variables).spaced().print(&query.goal)
}

/// What there is to say after the answers of a query. `ending` is `None` if the user wanted no more.
pub fn remarks<'a>(
    viewer: &'a Viewer<'a>,
    debugger: &Debugger<'a>,
    query: &Query,
    answers: Vec<Answer>,
    ending: Option<&Ending>,
) -> String {
    let mut text = Text::default();
    if let Some(ending) = ending.filter(|it| **it != Ending::Partial(Reason::Halted))
        && let Some(reason) = debugger.reason(ending)
    {
        let advice = misspelling(viewer, ending).map(|near| format!("; did you mean `{near}`?"));
        text.line(format!(
            "% {}: {reason}{}",
            wording::ending_status(ending),
            advice.unwrap_or_default()
        ));
    }
    if let Some(Ending::Error(ball)) = ending {
        text.line(format!("% {}", debugger.printer().named(&[]).up_to(2000).print(ball)));
        Backtrace::after(debugger, viewer.program.context()).write(&mut text, viewer);
    }
    if debugger.caveats().contains(Caveats::OCCURS_CHECK) {
        text.line(format!("% note: {}", wording::OCCURS_CHECK));
    }
    let ending = ending.cloned().unwrap_or(Ending::Partial(Reason::Halted));
    if let Some(gap) = strategy_gap(viewer, query, answers, ending) {
        text.line(format!("% note: {gap}"));
    }
    text.text
}

/// The predicates that a goal may start with, each with `(` if it takes arguments.
pub fn completions(viewer: &Viewer<'_>) -> Vec<String> {
    let own = viewer.program.predicates().into_iter().map(|id| (id.name, id.arity));
    let documented = herbrand_catalog::all().filter(|it| it.autoloaded && !it.doc.is_empty());
    let all = own.chain(documented.map(|it| (it.name.into(), it.arity)));
    let starts = all
        .map(|(name, arity)| format!("{}{}", quote_atom(&name), if arity > 0 { "(" } else { "" }));
    starts.collect::<FxIndexSet<_>>().into_iter().collect()
}

/// Whether a library of that name can be loaded, as `library(lists)` can.
pub fn is_library(viewer: &Viewer<'_>, text: &str) -> bool {
    let name = text.strip_prefix("library(").and_then(|it| it.strip_suffix(')'));
    name.is_some_and(|it| herbrand_catalog::library_in(viewer.program.dialect(), it).is_some())
}

fn misspelling(viewer: &Viewer<'_>, ending: &Ending) -> Option<String> {
    let Ending::Error(ball) = ending else { return None };
    let ("existence_error", [kind, name]) = ball.args().first()?.shape()? else { return None };
    viewer.nearest_predicate(&name.to_string()).filter(|_| kind.is("procedure", 0))
}

fn strategy_gap(
    viewer: &Viewer<'_>,
    query: &Query,
    answers: Vec<Answer>,
    ending: Ending,
) -> Option<String> {
    if answers.len() > MOST_COMPARED {
        return None;
    }
    // Models of its own, since those of the database would each take a whole budget.
    let budget =
        Budget { results: MOST_COMPARED, ..viewer.program.budget().at_most(COMPARISON_STEPS) };
    let Context { program, observer, .. } = viewer.program.context();
    let models = ModelCache::observed(program, budget, observer);
    let logic = herbrand_engine::solve(models.context(), query, Some(Strategy::Logic));
    // With no answer in the logic either, an error is all that there is to tell.
    if matches!(logic.ending, Ending::Refused(_))
        || (logic.answers.is_empty() && matches!(ending, Ending::Error(_)))
    {
        return None;
    }
    let has_stopped_short = matches!(
        ending,
        Ending::Refused(_) | Ending::Partial(Reason::Limit(Limit::Steps(_) | Limit::Memory(_)))
    );
    let summary = wording::answers_summary(&logic);
    if has_stopped_short && logic.ending == Ending::Complete {
        return Some(format!("the logic has {summary}; see `:logic`"));
    }
    let prolog = Answers {
        strategy: Strategy::Prolog,
        answers,
        undefined: Vec::new(),
        ending,
        ..logic.clone()
    };
    let gap = wording::strategy_gap(&logic, &prolog)?;
    Some(format!("the logic has {summary}, but {gap}; see `:logic` and `:sld`"))
}
