use herbrand_db::{File, LoadOutcome, ProgramView, TextRange};
use herbrand_settings::Level;

use crate::{
    finding::Finding,
    rule::{Check, Levels, Rule},
    rules::syntax_error::unread_sentences,
};

pub(crate) static RULE: Rule = Rule {
    code: "limit",
    summary: "Input past a stated limit, which was not analysed.",
    explanation: "\
The text may well be right, but it is too deep or too large to read, or rests on operators that
cannot be seen; or the checks that evaluate have used up their budget, which the setting `steps`
raises. Everything else is still checked, and nothing is concluded from what was left out.",
    examples: None,
    levels: Levels::always(Level::Information),
    checks: &[Check::File(check)],
};

pub(crate) fn out_of_budget() -> Finding {
    let message = "This file takes too long to evaluate, so some of its rules were not checked \
                   against the facts. The setting `steps` allows more work.";
    Finding::new(&RULE, TextRange::default(), message)
}

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let sentences = unread_sentences(view, file).filter(|(_, error)| error.is_limit);
    let sentences = sentences.map(|(it, error)| (error.range + it.offset, error.message.as_str()));
    let loads = view.loads().iter().filter(|it| it.file == file);
    let loads = loads.filter(|load| load.outcome == LoadOutcome::OverLimit);
    let loads =
        loads.map(|it| (it.range, "This file is not read: the program is too large already."));
    sentences.chain(loads).map(|(range, message)| Finding::new(&RULE, range, message)).collect()
}

#[cfg(test)]
mod tests {
    use herbrand_db::fixture::Fixture;
    use herbrand_settings::Settings;

    fn codes(fixture: &Fixture) -> Vec<&'static str> {
        crate::all(&fixture.db, fixture.files[0]).iter().map(|it| it.code).collect()
    }

    #[test]
    fn a_term_that_is_too_deep_is_no_syntax_error() {
        let text = format!("p({}0{}).\nq(X).\n", "s(".repeat(500_000), ")".repeat(500_000));
        assert_eq!(codes(&Fixture::new(&text)), ["limit", "non-range-restricted"]);
    }

    #[test]
    fn the_budget_is_for_the_whole_file() {
        let rules: String = (0..200).map(|n| format!("p{n}(X) :- e(X).\n")).collect();
        let settings = Settings { steps: Some(5_000), ..Settings::default() };
        assert_eq!(codes(&Fixture::with_settings(&format!("e(a).\n{rules}"), settings)), ["limit"]);
    }

    #[test]
    fn a_search_for_a_loop_pays_for_the_steps_that_it_takes() {
        let has_limit = |rules: &str| {
            let queries: String = (0..5).map(|n| format!("% ?- q({n}, _).\n")).collect();
            let settings = Settings { steps: Some(40_000), ..Settings::default() };
            codes(&Fixture::with_settings(&format!("{rules}{queries}"), settings))
                .contains(&"limit")
        };
        assert!(has_limit("q(X, Y) :- Z =.. [s, X], q(Z, Y).\n"));
        assert!(!has_limit("q(0, 0).\nq(s(X), Y) :- q(X, Y).\n"));
    }
}
