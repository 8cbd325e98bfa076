//! What stands above each query, test and predicate, and the answers shown beside a query.
//!
//! Listing them evaluates nothing. Each is then asked for by its subject, which outlives edits.

use herbrand_db::{Db, File, PlacedTest, TextRange, TextSize, is_test_predicate};
use herbrand_engine::{Caveats, Ending, Reason, Strategy};
use herbrand_logic::{Gap, PredicateId, Query};
use herbrand_views::{Viewer, answer_text, collected, loop_place, test_message, wording};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Action, View,
    outline::{groups, head_range},
    program_of,
};

/// A lens counts answers this far.
const MAX_ANSWERS: usize = 1_000;
const HINTED_ANSWERS: usize = 3;
/// In characters. A further answer is left out rather than cut.
const HINT_LENGTH: usize = 60;
/// In characters.
const MAX_TEST_TITLE: usize = 100;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lens {
    pub range: TextRange,
    pub subject: Subject,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Subject {
    /// The text of its goal, and for a directive how many before it have the same.
    Query(String, Option<usize>),
    Predicate {
        module: String,
        name: String,
        arity: u32,
    },
    /// Its `unit:name`, and how many tests before it in the file have the same.
    Test(String, usize),
}

/// In the order of the text. A predicate has one, above its first clause in the file.
pub fn lenses(db: &dyn Db, file: File) -> Vec<Lens> {
    let whole = TextRange::up_to(TextSize::of(file.text(db)));
    let queries = queries(db, file, whole).into_iter();
    let mut lenses: Vec<_> = queries.map(|(range, subject)| Lens { range, subject }).collect();
    let (view, mut seen) = (program_of(db, file), FxHashSet::default());
    let mut counts = FxHashMap::<String, usize>::default();
    for placed in view.tests(file) {
        let id = placed.test.full_name();
        let occurrence = *counts.entry(id.clone()).and_modify(|it| *it += 1).or_default();
        lenses.push(Lens { range: placed.place.range, subject: Subject::Test(id, occurrence) });
    }
    let own = view.definitions().iter().map(|it| it.id(db));
    let own: FxHashSet<_> = own.filter(|id| !is_test_predicate(id)).collect();
    for group in groups(view, file) {
        if own.contains(&group.id) && seen.insert(group.id.clone()) {
            let range = head_range(group.first, &group.id);
            let PredicateId { module, name, arity } = group.id;
            let (module, name) = (module.to_string(), name.to_string());
            lenses.push(Lens { range, subject: Subject::Predicate { module, name, arity } });
        }
    }
    lenses.sort_by_key(|lens| lens.range.start());
    lenses
}

/// The queries that meet a range: each with its full stop, and its subject.
pub fn queries(db: &dyn Db, file: File, range: TextRange) -> Vec<(TextRange, Subject)> {
    let placed = program_of(db, file).queries(file).map(|query| {
        let own = query.written.range + query.block.offset;
        let has_stop = file.text(db)[own.end().into()..].starts_with('.');
        let own = TextRange::at(own.start(), own.len() + TextSize::new(has_stop.into()));
        (own, Subject::Query(query.written.text.clone(), query.occurrence))
    });
    placed.filter(|(own, _)| own.intersect(range).is_some()).collect()
}

/// The title of a lens, and the view that a click opens. It evaluates.
pub fn lens_action(db: &dyn Db, file: File, subject: &Subject) -> Action {
    let viewer = Viewer::new(program_of(db, file), file, None);
    match subject {
        &Subject::Query(ref goal, occurrence) => {
            let read = viewer.read_query(goal, occurrence);
            let summary = read.map(|(viewer, query)| query_summary(&viewer, &query));
            let title = format!("▶ {}", summary.as_deref().unwrap_or("run"));
            Action { title, view: View::Query { goal: goal.clone(), occurrence, strategy: None } }
        }
        Subject::Predicate { module, name, arity } => {
            let id = PredicateId { module: module.into(), name: name.into(), arity: *arity };
            let (model, predicate) =
                (viewer.program.model_to_show(&id), viewer.predicate_name(&id));
            let view = match model.status.reason() {
                Some(Reason::Gap(_, Gap::DisjunctiveHead)) => View::MinimalModels { predicate },
                _ => View::Model { predicate },
            };
            Action { title: wording::model_summary(&model), view }
        }
        Subject::Test(id, occurrence) => {
            let tests = viewer.program.tests(file).into_iter();
            let test = tests.filter(|it| it.test.full_name() == *id).nth(*occurrence);
            let title = test.and_then(|it| test_summary(&viewer, it)).unwrap_or("▶ run".to_owned());
            Action { title, view: View::Test { id: id.clone() } }
        }
    }
}

/// `X = bob ; X = cal ; …`, or nothing if no answer is known. It evaluates.
pub fn answers_hint(db: &dyn Db, file: File, subject: &Subject) -> Option<String> {
    let Subject::Query(goal, occurrence) = subject else { return None };
    let viewer = Viewer::new(program_of(db, file), file, None);
    let (viewer, query) = viewer.read_query(goal, *occurrence).ok()?;
    let result = viewer.program.answers(&query, None, limit(&viewer));
    let is_complete = result.ending == Ending::Complete && result.undefined.is_empty();
    let printer = viewer.printer().spaced().up_to(HINT_LENGTH);
    let mut shown: Vec<String> = Vec::new();
    for answer in result.answers.iter().take(HINTED_ANSWERS) {
        let text = answer_text(printer, &query, answer);
        let length: usize = shown.iter().chain([&text]).map(|it| it.chars().count()).sum();
        if length > HINT_LENGTH && !shown.is_empty() {
            break;
        }
        shown.push(text);
    }
    match shown.len() {
        0 => is_complete.then(|| "false".to_owned()),
        all if is_complete && all == result.answers.len() => Some(shown.join(" ; ")),
        _ => Some(shown.join(" ; ") + " ; …"),
    }
}

/// `3 answers · Prolog loops before the first (line 4)`.
fn query_summary(viewer: &Viewer<'_>, query: &Query) -> String {
    let answers = viewer.program.answers(query, None, limit(viewer));
    let mut parts = vec![wording::answers_summary(&answers)];
    let prolog = match answers.strategy {
        Strategy::Logic => viewer.program.answers(query, Some(Strategy::Prolog), limit(viewer)),
        Strategy::Prolog => answers.clone(),
    };
    parts.extend(wording::strategy_gap(&answers, &prolog));
    let is_comparable = answers.strategy == Strategy::Prolog && answers.ending == Ending::Complete;
    if is_comparable && collected::collects(viewer, query) {
        let logic = viewer.program.answers(query, Some(Strategy::Logic), limit(viewer));
        let difference = collected::other_result(viewer, query, &answers, &logic);
        parts.extend(difference.map(|text| text.replace('`', "")));
    }
    if let Some(line) = loop_place(viewer, query, &prolog.ending) {
        let said = parts.pop_if(|part| part.contains("Prolog loops"));
        parts.push(format!("{} ({line})", said.as_deref().unwrap_or("Prolog loops")));
    }
    if answers.caveats.contains(Caveats::OCCURS_CHECK) {
        parts.push("with the occurs check".to_owned());
    }
    parts.join(" · ")
}

/// ``✗ expected `X == 2`, but got `X = 1` ``, without the backquotes.
fn test_summary(viewer: &Viewer<'_>, test: PlacedTest<'_>) -> Option<String> {
    let result = viewer.program.test_results().get(test.index)?;
    let start = match result.verdict.outcome() {
        "passed" if test.test.unit.is_none() => return Some("✓ as kept".to_owned()),
        "passed" => return Some("✓ passed".to_owned()),
        "skipped" => "skipped,",
        "undecided" => "undecided:",
        _ => "✗",
    };
    let title = format!("{start} {}", test_message(viewer, test, result)?.replace('`', ""));
    Some(match title.char_indices().nth(MAX_TEST_TITLE) {
        Some((end, _)) => format!("{}…", &title[..end]),
        None => title,
    })
}

fn limit(viewer: &Viewer<'_>) -> usize {
    viewer.program.budget().results.min(MAX_ANSWERS)
}

#[cfg(test)]
mod tests {
    use herbrand_db::fixture::Fixture;

    use super::*;

    #[track_caller]
    fn check(text: &str, expected: &[&str]) {
        let fixture = Fixture::new(text);
        let (db, file) = (&fixture.db, fixture.files[0]);
        let titles =
            lenses(db, file).into_iter().map(|it| lens_action(db, file, &it.subject).title);
        assert_eq!(titles.collect::<Vec<_>>(), expected);
    }

    #[test]
    fn each_query_and_each_predicate_has_one() {
        check(
            ":- dynamic d/1.\np(a). q :- write(a). p(b).\n?- p(X).\n:- initialization(p(c)).\n\
             /** <examples>\n?- p(X), X \\= a.\n*/",
            &["2 facts", "no least model", "▶ 2 answers", "▶ no answers", "▶ 1 answer"],
        );
    }

    #[test]
    fn a_title_shows_where_the_strategies_part() {
        let path =
            "e(a, b). e(b, c). e(c, d).\nt(X, Z) :- t(X, Y), e(Y, Z).\nt(X, Y) :- e(X, Y).\n";
        let looping = "▶ 3 answers · Prolog loops before the first (line 2)";
        check(&format!("{path}% ?- t(a, X)."), &["3 facts", "6 facts", looping]);
        check(
            "% ?- X > 1, member(X, [1, 2]).",
            &["▶ 1 answer · Prolog raises an error before the first"],
        );
        check("% ?- between(1, inf, X).", &["▶ at least 1,000 answers"]);
        check("% ?- X = f(X).", &["▶ no answers · with the occurs check"]);
    }

    #[test]
    fn listing_them_evaluates_nothing() {
        let fixture = Fixture::new("p(a).\n% ?- p(X).");
        assert_eq!(lenses(&fixture.db, fixture.files[0]).len(), 2);
        assert_eq!(fixture.take_executions("evaluate"), 0);
    }

    #[test]
    fn nothing_that_typing_waits_for_runs_a_directive() {
        let fixture = Fixture::new(
            ":- dynamic p/1.\n:- assertz(p(1)), assertz(q(1)).\nr(G, X) :- p(X), q(X), s(X), call(G, Y).\n?- r(p, _).\n",
        );
        let (db, file) = (&fixture.db, fixture.files[0]);
        let whole = TextRange::up_to(TextSize::of(file.text(db)));
        lenses(db, file);
        crate::colours(db, file, whole);
        crate::document_symbols(db, file);
        for offset in (0..whole.end().into()).map(TextSize::new) {
            let position = crate::Position { file, offset };
            crate::completions(db, position, crate::Evaluation::Skipped);
            crate::hover(db, position, crate::Evaluation::Skipped);
            crate::signatures(db, position);
            crate::highlights(db, position);
            crate::actions(db, position, &[]);
        }
        assert_eq!(fixture.take_executions("run_steps"), 0);
        lens_action(db, file, &lenses(db, file)[0].subject);
        assert_eq!(fixture.take_executions("run_steps"), 1);
    }

    #[test]
    fn a_hint_says_whether_more_may_follow() {
        let fixture = Fixture::new("p(a). p(b).");
        let hint = |goal: &str| {
            answers_hint(&fixture.db, fixture.files[0], &Subject::Query(goal.to_owned(), None))
        };
        assert_eq!(hint("p(X)").unwrap(), "X = a ; X = b");
        assert_eq!(hint("between(1, 4, X)").unwrap(), "X = 1 ; X = 2 ; X = 3 ; …");
        assert_eq!(hint("p(c)").unwrap(), "false");
        assert_eq!(hint("shell(ls)"), None);
    }
}
