//! Very long and very deep text, on the 2 MiB stack of a test.

use herbrand_logic::{Dialect, Notation};
use herbrand_syntax::{MAX_NESTING, MAX_NUMERAL_LENGTH, Reader, SyntaxKind, parse, read_located};

use crate::sentences;

fn nested(open: &str, close: &str, depth: usize) -> String {
    format!("{}0{}.\n", open.repeat(depth), close.repeat(depth))
}

#[test]
fn long_and_deep_terms_are_read_and_their_trees_can_be_used() {
    for text in [
        format!("[{}0].", "a,".repeat(200_000)),
        format!("h :- {}true.", "g(X), ".repeat(50_000)),
        nested("1 + ", "", 50_000),
        nested("- ", "", 50_000),
        nested("s(", ")", 1999),
        nested("(a ; [", "])", MAX_NESTING / 2),
    ] {
        assert!(read_located(&text, 0.into(), &Notation::default()).is_some());
        let [parse, again] = [(); 2].map(|()| parse(&text, |_| Notation::default()));
        assert!(parse.errors.is_empty() && parse == again);
        let zero = parse.syntax().token_at_offset((text.find(['0', 't']).unwrap() as u32).into());
        assert!(zero.right_biased().is_some_and(|token| token.kind() != SyntaxKind::Error));
    }
}

#[test]
fn past_a_limit_only_that_clause_is_left_out() {
    let numeral = format!("s({}).\n", "7".repeat(MAX_NUMERAL_LENGTH + 1));
    for text in [nested("s(", ")", MAX_NESTING + 1), nested("s([", "])", 100_000), numeral] {
        let read = sentences(&(text + "p."), Dialect::Swi);
        let [(first, _), (second, _)] = &read[..] else { panic!("{} sentences", read.len()) };
        let error = first.reading.as_ref().unwrap_err();
        assert!(error.is_limit && error.seems_to_define[0].0 == "s" && second.reading.is_ok());
    }
}

/// If each error made the reader go over the rest of the text, this would take minutes.
#[test]
fn recovery_takes_linear_time() {
    #[rustfmt::skip]
    let lines = [
        "p(a)\n", "p(a,\n", "p :-\n", "p('a).\n", "\\'\n", "x = ',\n", "/* a\n", "/* /* */\n", "/*/ ",
        "{|a||\n", "a b. ", "# a\n", "p(a. ", "\\' ",
    ];
    for line in lines {
        let (text, notation) = (line.repeat(5000), Notation::default());
        let mut reader = Reader::new(&text, 0.into());
        let last = std::iter::from_fn(|| reader.next(&notation)).last();
        assert!(last.is_some_and(|sentence| sentence.reading.is_err()) || line == "/*/ ", "{line}");
    }
}
