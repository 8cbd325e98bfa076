//! A program against a specification.

mod json;
mod words;

use std::path::PathBuf;

use herbrand_engine::Strategy;
use herbrand_explain::{
    Agreement, Counterexample, PredicateResult, Verdict, Verification, VerifyOptions,
};
use herbrand_logic::{FxIndexSet, PredicateId};
use serde::{Deserialize, Deserializer};

use self::words::Words;
use crate::{BadRequest, Format, Report, Text, Viewer, drawing::write_notes, extent};

/// Without a limit, this many counterexamples of each kind are shown for a predicate.
const SAMPLE_IN_TEXT: usize = 5;
/// The most clauses at fault that text shows for a predicate.
const FAULTS_IN_TEXT: usize = 3;

#[derive(Debug, Clone, Deserialize)]
pub struct VerifyRequest {
    /// The specification. A relative path starts from the folder of the program.
    pub against: PathBuf,
    /// The specification's predicates to compare; with none, all that it requires.
    #[serde(default, deserialize_with = "one_or_many")]
    pub pred: Vec<String>,
    /// How deep the terms that are checked are nested.
    pub depth: Option<usize>,
    /// The most counterexamples of each kind; 0 lifts the limit.
    pub limit: Option<usize>,
}

/// The other views take one `pred`, so a client may send either.
fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "`pred` must be `name/arity`, or a list of those")]
    enum Names {
        One(Option<String>),
        Many(Vec<String>),
    }
    Ok(match Names::deserialize(deserializer)? {
        Names::One(name) => Vec::from_iter(name),
        Names::Many(names) => names,
    })
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &VerifyRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let spec = viewer.open(&request.against)?;
    let mut budget = viewer.program.budget();
    budget.results = extent::results_in(format, request.limit, budget.results, SAMPLE_IN_TEXT)?;
    let predicates = select(viewer, &spec, &request.pred)?;
    let options = VerifyOptions { predicates, depth: request.depth, is_marking: false };
    let result = viewer.program.verify(spec.program, &options, budget);
    let words = Words { viewer, spec: &spec };
    let report = match format {
        Format::Json => Report::json(json::report(&words, &result)),
        _ => Report::text(text(&words, &result)),
    };
    Ok(report.failed_if(!result.passes()))
}

fn select(
    viewer: &Viewer<'_>,
    spec: &Viewer<'_>,
    names: &[String],
) -> Result<Vec<PredicateId>, BadRequest> {
    let mut selected = FxIndexSet::default();
    for name in names {
        let definitions = spec.select(Some(name)).map_err(|BadRequest(message)| {
            let file = format!("`{}`", viewer.file_name(spec.file));
            BadRequest(message.replacen("the program", &file, 1))
        })?;
        selected.extend(definitions.iter().map(|it| it.id(spec.program.db).clone()));
    }
    Ok(selected.into_iter().collect())
}

fn text(words: &Words<'_, '_>, result: &Verification) -> Text {
    let (mut text, mut is_apart) = (Text::default(), false);
    for own in worst_first(result) {
        let is_long = own.agreement() != Agreement::Agrees || !own.run_faults.is_empty();
        if is_long || is_apart {
            text.paragraph();
        }
        write_result(words.viewer, words.spec, own, "", &mut text);
        is_apart = is_long;
    }
    let notes = [words.notes(result), words.operator(result)].concat();
    write_notes(&mut text, &notes);
    text
}

fn worst_first(result: &Verification) -> Vec<&PredicateResult> {
    let mut results = Vec::from_iter(&result.results);
    results.sort_by_key(|it| (it.agreement() == Agreement::Agrees, it.is_right() != Some(false)));
    results
}

/// One predicate's result: a sentence, and under it what is wrong, what is missing, and why.
pub(crate) fn write_result(
    viewer: &Viewer<'_>,
    spec: &Viewer<'_>,
    result: &PredicateResult,
    indent: &str,
    text: &mut Text,
) {
    let words = Words { viewer, spec };
    let first_clause = viewer.clause_place(&result.predicate.clause(0));
    text.linked_line(format!("{indent}{}", words.summary(result)), first_clause);
    let mut list = |title: &str, verdict: &Verdict| {
        if verdict.found > 0 {
            text.line(format!("{indent}  {title}"));
        }
        for example in &verdict.counterexamples {
            text.linked_line(format!("{indent}    {}", row(&words, result, example)), first_clause);
        }
        if verdict.found > verdict.counterexamples.len() {
            text.line(format!("{indent}    …"));
        }
    };
    list("Wrong (the program says yes, and the specification no):", &result.correct);
    list("Missing (the specification says yes, and the program does not):", &result.complete);
    for fault in result.faults.iter().take(FAULTS_IN_TEXT) {
        text.linked_line(format!("{indent}  {}", words.fault(fault)), words.fault_place(fault));
    }
    for line in words.run_faults(result).into_iter().chain(words.remarks(result)) {
        text.linked_line(format!("{indent}  {line}"), first_clause);
    }
}

/// With a cut, what holds depends on the call, so that is shown too.
fn row(words: &Words<'_, '_>, result: &PredicateResult, example: &Counterexample) -> String {
    let atom = words.goal(&example.predicate, &example.atom);
    match result.strategy {
        Strategy::Logic => atom,
        Strategy::Prolog if example.call == example.atom => format!("{atom}  % asked just so"),
        Strategy::Prolog => {
            format!("{atom}  % asked as {}", words.goal(&example.predicate, &example.call))
        }
    }
}
