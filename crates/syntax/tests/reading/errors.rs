//! What is said of a slip, and how much it spoils.

use std::fmt::Write;

use expect_test::expect_file;
use herbrand_logic::Dialect;
use herbrand_syntax::{Repair, SyntaxError};

use crate::{BOTH, outline, sentences};

/// Each text of a fixture with its first error marked, the message, and the text as repaired.
fn report(dialect: Dialect, fixture: &str) -> String {
    let mut report = String::new();
    for line in fixture.lines() {
        let text = line.replace('⏎', "\n");
        let error = only_error(dialect, &text);
        let replaced = |range, with: &str| {
            let mut text = text.clone();
            text.replace_range(std::ops::Range::<usize>::from(range), with);
            text
        };
        let marked = replaced(error.range, &format!("⟦{}⟧", &text[error.range]));
        _ = writeln!(report, "{}\n  {}", marked.replace('\n', "⏎"), error.message);
        _ = match error.repair {
            Some(Repair::Replace { label, range, text, certain }) => {
                let repaired = replaced(range, &text);
                let mut errors = sentences(&repaired, dialect)
                    .into_iter()
                    .filter_map(|(it, _)| it.reading.err());
                assert!(
                    !certain || errors.all(|next| next.range.start() > range.end()),
                    "{repaired}"
                );
                let mark = if certain { "!" } else { "?" };
                writeln!(report, "  {label}{mark} {}", repaired.replace('\n', "⏎"))
            }
            Some(other) => writeln!(report, "  {other:?}"),
            None => Ok(()),
        };
    }
    report
}

#[track_caller]
fn only_error(dialect: Dialect, text: &str) -> SyntaxError {
    let mut errors = sentences(text, dialect).into_iter().filter_map(|(it, _)| it.reading.err());
    let error = errors.next().unwrap_or_else(|| panic!("no error in {text:?}"));
    assert_eq!(errors.next(), None, "a second error in {text:?}");
    *error
}

#[test]
fn each_slip_is_named_at_its_place() {
    expect_file!["slips/swi.expected"]
        .assert_eq(&report(Dialect::Swi, include_str!("slips/swi.txt")));
    expect_file!["slips/iso.expected"]
        .assert_eq(&report(Dialect::Iso, include_str!("slips/iso.txt")));
}

/// The text is the expected outline without its marks; valid clauses are facts with no spaces.
#[track_caller]
fn check_spoilt(marked: &str) {
    let text = marked.replace(['«', '»'], "");
    let words = |text: &str| text.replace(['.', ' ', '\n', '\r'], "");
    for dialect in BOTH {
        for newline in ["\n", "\r\n", "\r"] {
            assert_eq!(
                words(&outline(dialect, &text.replace('\n', newline))),
                words(marked),
                "{dialect:?}"
            );
        }
    }
}

#[test]
fn a_new_clause_may_start_in_column_one() {
    check_spoilt("«p(a)»\n«p(b)»\np(c).");
    check_spoilt("«p(X) :- q(X»\nr(a).");
    check_spoilt("«p(a,»\np(b).");
    check_spoilt("«p(a)»\n  p(b).");
    check_spoilt("«p(a).»p(b).");
    check_spoilt("«p(a)» p(b). «p(c)..» p(d).");
}

#[test]
fn a_goal_is_not_taken_for_a_fact() {
    check_spoilt("«p(X) :-\n    q(X)\n    r(X).»\ns(a).");
    check_spoilt("«p(X) :-\nq(X)\nr(X).»\ns(a).");
    check_spoilt("«p(X) :- q(X Y),\nr(X).»\ns(a).");
    check_spoilt("«p(X) :- q(X)\nr(X), s(X).»");
    check_spoilt("«p(X) :- X = 'One. two(X).»\ns(a).");
    check_spoilt("«p(X) :- q(X. r(X)).»");
}

#[test]
fn an_open_quote_or_comment_does_not_take_the_rest() {
    check_spoilt("«p('a).»\np(b).\np(c).");
    check_spoilt("«p(\"a).»\np(b).\n«p(\"c).»\np(d).");
    check_spoilt("«/* Some prose.\nit goes on.»\np(b).");
    check_spoilt("«# It isn't. Really»\np(b).");
}

#[test]
fn the_predicates_of_spoilt_text_are_named() {
    for (text, expected) in [
        ("p(a, b) :- q(a b), r.", "p/2"),
        ("p(a b).", "p/?"),
        ("p (a).", "p/?"),
        ("Parent(a, b).", "parent/2"),
        ("s(X) --> a(X) b(X).", "s/3"),
        ("p(X) <- q(X).", "p/1"),
        ("p(a) q(b).", "p/1 q/1"),
        ("p('a). q(b).", "p/? q/1"),
        ("p :- a\n  q(b).", "p/0 q/1"),
        ("p :- write(a)\n  nl.", "p/0"),
        ("tom likes ann.", "tom/? likes/? ann/?"),
        (":- record point(x).", ""),
    ] {
        let named =
            only_error(Dialect::Swi, text).seems_to_define.into_iter().map(|(name, arity)| {
                format!("{name}/{}", arity.map_or("?".to_owned(), |arity| arity.to_string()))
            });
        assert_eq!(named.collect::<Vec<_>>().join(" "), expected, "{text}");
    }
}
