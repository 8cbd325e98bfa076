//! What programs mean: their models, and their answers under the `logic` strategy.

mod arithmetic;
mod control;
mod limits;
mod negation;
mod properties;
mod queries;
#[path = "../random_programs/mod.rs"]
mod random_programs;
mod statuses;
mod terms;

use expect_test::Expect;
use herbrand_engine::{
    Answers, Budget, Ending, Model, ModelCache, Models, Reason, Status, Strategy, solve,
};
use herbrand_hir::Semantics;
use herbrand_logic::{MemoryProgram, Notation, Printer, Query, Term, names};
use herbrand_syntax::{read_program, read_term};

/// Small, since endless programs use it up.
const BUDGET: Budget = Budget { steps: 2_000_000, ..Budget::DEFAULT };
/// How many facts or answers an expectation spells out.
const SHOWN: usize = 6;

/// Shows the model of each predicate whose name starts with `p`.
fn check_model(text: &str, expected: Expect) {
    check_model_within(BUDGET, &read(text), expected);
}

fn check_model_within(budget: Budget, program: &dyn Semantics, expected: Expect) {
    let cache = ModelCache::new(program, budget);
    let shown = program.predicates().into_iter().filter(|id| id.name.starts_with('p'));
    let lines: Vec<_> = shown.map(|id| format!("{id} {}", show_model(&cache.model(&id)))).collect();
    expected.assert_eq(&lines.join("\n"));
}

/// Shows the answers to each goal under the default strategy.
fn check_answers(text: &str, goals: &[&str], expected: Expect) {
    check_answers_within(BUDGET, &read(text), goals, expected);
}

fn check_answers_within(budget: Budget, program: &dyn Semantics, goals: &[&str], expected: Expect) {
    let cache = ModelCache::new(program, budget);
    let show = |goal: &&str| {
        let query = query(goal);
        format!("{goal} {}", show_answers(&query, &solve(cache.context(), &query, None)))
    };
    expected.assert_eq(&Vec::from_iter(goals.iter().map(show)).join("\n"));
}

fn read(text: &str) -> MemoryProgram {
    read_program(text, &names::USER).unwrap_or_else(|error| panic!("{error:?} in\n{text}"))
}

fn query(goal: &str) -> Query {
    let read = read_term(goal, &Notation::default()).unwrap();
    Query { module: names::USER, goal: read.term, variables: read.variables }
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(separator)
}

fn show_model(model: &Model) -> String {
    let status = match &model.status {
        Status::Complete => "complete".to_owned(),
        Status::Partial(reason) => format!("partial ({})", show_reason(reason)),
        Status::Unknown(reason) => format!("unknown ({})", show_reason(reason)),
    };
    let facts = model.facts.atoms().map(|atom| show_term(&atom));
    show_lists(&status, facts, model.undefined.iter().map(show_term))
}

fn show_answers(query: &Query, answers: &Answers) -> String {
    let status = match &answers.ending {
        _ if answers.strategy == Strategy::Prolog => "by prolog".to_owned(),
        Ending::Complete => "complete".to_owned(),
        Ending::Partial(reason) => format!("partial ({})", show_reason(reason)),
        other => format!("{other:?}"),
    };
    let show = |answer: &herbrand_engine::Answer| {
        let values = query.shown_variables().map(|(number, _)| show_term(&answer.values[number]));
        format!("{{{}}}", Vec::from_iter(values).join(" "))
    };
    show_lists(&status, answers.answers.iter().map(show), answers.undefined.iter().map(show))
}

fn show_lists(
    status: &str,
    true_items: impl ExactSizeIterator<Item = String>,
    undefined: impl Iterator<Item = String>,
) -> String {
    let more = (true_items.len() > SHOWN).then(|| match status.contains("Steps") {
        true => "…".to_owned(),
        false => format!("… {} in all", true_items.len()),
    });
    let items = true_items.take(SHOWN).chain(more).chain(undefined.map(|it| format!("?{it}")));
    items.fold(format!("{status}:"), |text, item| format!("{text} {item}"))
}

fn show_reason(reason: &Reason) -> String {
    match reason {
        Reason::Limit(limit) => format!("{limit:?}"),
        Reason::Impure(at, impurity) => format!("{impurity:?} {}", at.goal),
        Reason::Unavailable(at) => format!("unavailable {}", at.goal),
        Reason::Forbidden(at) => format!("forbidden {}", at.goal),
        Reason::Unread(at, source) => format!("{} in {source}", at.goal),
        Reason::Unbound(at) => format!("unbound {}", at.goal),
        Reason::Gap(id, gap) => format!("{gap:?} {id}"),
        other => format!("{other:?}"),
    }
}

fn show_term(term: &Term) -> String {
    Printer::default().up_to(60).print(term)
}
