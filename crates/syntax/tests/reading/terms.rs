//! Valid text, and the terms that it stands for.

use herbrand_logic::{Dialect, Notation, Program, names};
use herbrand_syntax::{TextRange, TextSize, comments, read_program, read_term};

use crate::{BOTH, functional, outline};

#[track_caller]
fn check(dialects: &[Dialect], cases: &[(&str, &str)]) {
    for &dialect in dialects {
        let notation = Notation::new(dialect);
        for (text, expected) in cases {
            let read = read_term(text, &notation).map(|read| functional(&read, &notation));
            assert_eq!(read.as_deref(), Ok(*expected), "{text} in {dialect:?}");
        }
    }
}

#[track_caller]
fn check_refused(dialect: Dialect, texts: &[&str]) {
    for text in texts {
        assert!(read_term(text, &Notation::new(dialect)).is_err(), "{text} in {dialect:?}");
    }
}

#[test]
fn operators_group_by_priority_and_specifier() {
    check(
        &BOTH,
        &[
            ("h :- a, b ; c -> d", ":-(h,;(','(a,b),->(c,d)))"),
            ("X is 7 - 2 - 1 * 3 ^ 4 ^ 5", "is(X,-(-(7,2),*(1,^(3,^(4,5)))))"),
            ("\\+ \\+ a = b", "\\+(\\+(=(a,b)))"),
            ("\\+ (a, b)", "\\+(','(a,b))"),
            ("N -1", "-(N,1)"),
            ("N - -1", "-(N,-1)"),
            ("-(4) + -a", "+(-(4),-(a))"),
            ("a =(b, c)", "=(a,','(b,c))"),
            ("f(+, (:-), [*|-])", "f(+,:-,[*|-])"),
            ("{a, b} = [ ]", "=({}(','(a,b)),[])"),
            ("(a | b)", "'|'(a,b)"),
        ],
    );
    BOTH.into_iter()
        .for_each(|it| check_refused(it, &["a = b = c", "2 ** - X", "a = \\+ b", "[a|b, c]"]));
}

#[test]
fn numerals_and_escapes_of_both_dialects() {
    check(
        &BOTH,
        &[
            ("[0'a, 0''', 0'\\n, 0'%, 0' , 0'\"]", "[97,39,10,37,32,34]"),
            ("[0b110, 0o17, 0xfF, 012]", "[6,15,255,12]"),
            ("[2.5e3, 1.0E-2, -0.0]", "[2500.0,0.01,-0.0]"),
            (
                "[-9223372036854775808, 18446744073709551616]",
                "[-9223372036854775808,18446744073709551616]",
            ),
            ("'\\x62\\\\143\\\\\nd'", "bcd"),
            ("'it''s'", "'it\\'s'"),
        ],
    );
    BOTH.into_iter().for_each(|it| check_refused(it, &["2.0e400", "'\\q'", "'\\xD800\\'"]));
}

#[test]
fn what_only_swi_prolog_reads() {
    let cases = [
        ("[1_000_000, 1 000, 16'1F, 2r6, 5e2]", "[1000000,1000,31,1r3,500.0]"),
        ("[1.0Inf, -1.0Inf, 1.5NaN]", "[1.0Inf,-1.0Inf,1.5NaN]"),
        ("'\\e\\s\\u00e9\\c\n   \\x41'", "'\\x1B\\ éA'"),
        ("'two\r\nlines'", "'two\\nlines'"),
        ("`ab`", "[97,98]"),
        ("f(a :- b, c ; d)", "f(:-(a,b),;(c,d))"),
        ("dynamic a/1, b/2", "dynamic(','(/(a,1),/(b,2)))"),
        ("X = * ", "=(X,*)"),
        ("- = a", "=(-,a)"),
        ("go()", "go()"),
        ("h, g => b", "=>(','(h,g),b)"),
        ("point{x: 1, 2: a+b}", "point{x:1,2: +(a,b)}"),
        ("D.put(k).k", "'.'('.'(D,put(k)),k)"),
        ("{|html(X)||<b>'|}", "'$quasi_quotation'(html(X),\"<b>'\")"),
        ("a /* one /* two */ */", "a"),
    ];
    check(&[Dialect::Swi], &cases);
    check_refused(Dialect::Iso, &cases.map(|(text, _)| text));
}

#[test]
fn where_the_dialects_read_one_text_differently() {
    check(&[Dialect::Swi], &[("- 3", "-(3)"), ("\"hi\"", "\"hi\""), ("'.'(a, [])", "'.'(a,[])")]);
    check(&[Dialect::Iso], &[("- 3", "-3"), ("\"hi\"", "[104,105]"), ("'.'(a, [])", "[a]")]);
    let text = ":- op(5, fy, f), op(5, yf, g). f a g.";
    assert!(outline(Dialect::Swi, text).ends_with(" g(f(a))"));
    assert!(outline(Dialect::Iso, text).ends_with(" f(g(a))"));
    check(
        &[Dialect::Iso],
        &[("a /* one /* two */", "a"), ("-{a}", "-({}(a))"), ("a '=' b", "=(a,b)")],
    );
    check_refused(Dialect::Swi, &["a /* one /* two */", "-{a}", "a '=' b"]);
}

#[test]
fn letters_and_symbols_beyond_ascii() {
    check(&[Dialect::Swi], &[("ребёнок(Кто, 中文, →, ½)", "ребёнок(Кто,中文,→,'½')")]);
}

#[test]
fn what_cannot_be_evaluated_is_named() {
    let unsupported = |text| read_term(text, &Notation::default()).unwrap().unsupported;
    assert_eq!(unsupported("X = _{}"), Some("dicts"));
    assert_eq!(unsupported("X = D.key"), Some("dicts"));
    assert_eq!(unsupported("p({|a||b|})"), Some("quasi quotations"));
    assert_eq!(unsupported("p(\"a\", {b})"), None);
}

#[test]
fn directives_hold_from_where_they_stand() {
    let text = "a to b. :- op(700, xfx, to), set_prolog_flag(double_quotes, chars). a to \"b\".";
    let read = outline(Dialect::Swi, text);
    assert!(read.starts_with("«a to b.»") && read.ends_with(" to(a,[b])"), "{read}");
    assert!(outline(Dialect::Swi, ":- op(100, yf, []). a[1, 2].").ends_with(" []([1,2],a)"));
}

#[test]
fn every_kind_of_line_end_and_space_is_layout() {
    for newline in ["\n", "\r\n", "\r"] {
        let text = ["#!/bin/swipl", "a. % one", "b(1,\u{a0}2).%", "c('\\", "')."].join(newline);
        assert_eq!(outline(Dialect::Swi, &text), "a b(1,2) c('')");
    }
}

#[test]
fn end_of_file_ends_the_text() {
    assert_eq!(
        outline(Dialect::Swi, "end_of_file(1). end_of_file .\nnotes, 'and b."),
        "end_of_file(1)"
    );
}

#[test]
fn each_anonymous_variable_is_new() {
    let read = read_term("f(X, _, Y, _, X)", &Notation::default()).unwrap();
    assert_eq!(read.term.to_string(), "f(A,B,C,D,A)");
    assert_eq!(read.variables, ["X", "_", "Y", "_"]);
}

#[test]
fn a_lone_term_may_have_a_full_stop_but_nothing_after_it() {
    check(&BOTH, &[("a. % done", "a")]);
    check_refused(Dialect::Swi, &["", "a. b", "a,"]);
}

#[test]
fn a_program_is_read_with_its_declarations() {
    let program = read_program(":- dynamic p/1.\nq --> [].\nr(_{}).", &names::USER).unwrap();
    assert_eq!(format!("{:?}", program.predicates()), "[user:p/1, user:q/2, user:r/1]");
    assert!(read_program("p(.", &names::USER).is_err());
}

#[test]
fn comments_are_not_sought_within_tokens() {
    let text = "% a\np('%', 0'%, /* b */ \"/*\").";
    let found = comments(text, TextRange::up_to(TextSize::of(text)), &Notation::default());
    assert_eq!(found.iter().map(|&range| &text[range]).collect::<Vec<_>>(), ["% a", "/* b */"]);
}
