//! Seeded tests of what must hold of every text and every term.

use fastrand::Rng;
use herbrand_logic::{Dialect, Printer};
use herbrand_syntax::read_term;

use crate::{BOTH, invariants, random, sentences};

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "p(a)", "q(X, Y)", "\np(b).\n", "\nr(X) :-\n", ". ", ".\n", ".", " ", "\n", "\r\n", "\r", "\t",
    "\u{a0}", "'", "\"", "`", "\\", "0'", "0x", "1_", "1.5e", "/*", "*/", "/*/", "%", "#", "#!", "//",
    "{|", "||", "|}", "_{", ":", "<-", "!=", "not ", "é", "“", "”", "\u{200b}", "\0", "end_of_file",
];

#[test]
fn any_text_is_read_without_loss_and_sentence_by_sentence() {
    let (mut rng, pieces) = (Rng::with_seed(1), [FRAGMENTS, random::TOKENS].concat());
    for _ in 0..3000 {
        let text = random::text(&mut rng, &pieces, 24);
        BOTH.into_iter().for_each(|dialect| invariants::check(&text, dialect));
    }
}

#[test]
fn printed_terms_read_back() {
    let mut rng = Rng::with_seed(2);
    for dialect in BOTH {
        let notation = sentences(&format!("{} a.", random::OPERATORS), dialect).remove(1).1;
        let plain = Printer::new(&notation);
        for _ in 0..5000 {
            let term = random::term(&mut rng, 3).canonical();
            for printer in [plain, plain.spaced(), Printer { ignore_operators: true, ..plain }] {
                let text = printer.print(&term);
                let read = read_term(&text, &notation).map(|read| read.term);
                assert_eq!(read.as_ref(), Ok(&term), "{text} in {dialect:?}");
            }
        }
    }
}

/// A clause that a slip hides must at least be named, or its predicate would pass for complete.
#[test]
fn no_slip_hides_a_clause_in_silence() {
    const PROGRAM: &str = "one(a, 'b c').\ntwo(X) :-\n    one(X, _),\n    \\+ three([X]).\n\
        three([1, 2]). four(\"d\").\n\nfive(X) --> [X], { four(X) }.\nsix :- ( a -> b ; c ).\n";
    let names = ["one", "two", "three", "four", "five", "six"];
    let clauses = sentences(PROGRAM, Dialect::Swi);
    for offset in 0..PROGRAM.len() {
        let (before, after) = PROGRAM.split_at(offset);
        let insertions =
            ["'", "\"", "(", ")", "[", "]", ",", " x ", "."].map(|it| [before, it, after]);
        for text in insertions.into_iter().chain([[before, "", &after[1..]]]).map(|it| it.concat())
        {
            let mut seen = String::new();
            for (sentence, _) in sentences(&text, Dialect::Swi) {
                match sentence.reading {
                    Ok(_) => seen += &text[sentence.range],
                    Err(error) => seen.extend(error.seems_to_define.iter().map(|it| it.0.as_str())),
                }
            }
            for (name, (clause, _)) in names.iter().zip(&clauses) {
                let start = usize::from(clause.range.start());
                let is_name_touched = (start..=start + name.len()).contains(&offset);
                assert!(is_name_touched || seen.contains(name), "{name} is lost in\n{text}");
            }
        }
    }
}
