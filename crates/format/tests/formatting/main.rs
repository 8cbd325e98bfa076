//! The formatter, through the crate's public interface.

mod invariants;
mod properties;

use expect_test::{Expect, expect};
use herbrand_format::{apply, format_range};
use herbrand_logic::Dialect;
use herbrand_syntax::TextRange;

#[track_caller]
fn format(text: &str) -> String {
    invariants::check(text, Dialect::Swi);
    invariants::format(text, Dialect::Swi).unwrap()
}

#[track_caller]
fn check(text: &str, expected: Expect) {
    expected.assert_eq(&format(text));
}

#[track_caller]
fn check_unchanged(text: &str) {
    assert_eq!(format(text), text);
}

/// The range lies between the two `$`.
#[track_caller]
fn check_range(marked: &str, expected: &str) {
    let (start, end) = (marked.find('$').unwrap() as u32, marked.rfind('$').unwrap() as u32 - 1);
    let (text, range) = (marked.replace('$', ""), TextRange::new(start.into(), end.into()));
    let edits =
        format_range(&text, range, invariants::notations(&text, Dialect::Swi), || ()).unwrap();
    assert_eq!(apply(&text, &edits), expected);
}

#[test]
fn each_goal_gets_a_line() {
    check(
        "\n  max(X,Y,Z):-X>=Y,!,Z=X . p( [a,b|T] ):- \\+q(T),N is N -1,K=a-b.",
        expect![[r#"
        max(X, Y, Z) :-
            X >= Y,
            !,
            Z = X.
        p([a, b|T]) :-
            \+ q(T),
            N is N - 1,
            K = a-b.
    "#]],
    );
}

#[test]
fn a_short_rule_of_one_goal_and_its_cuts_stays_on_its_line() {
    check_unchanged(
        "day(1, mon) :- !.\nday(_, D) :- !, other(D), !.\nnp --> { a, b }.\nq :-\n    r.\n",
    );
    assert_eq!(
        format("p(X):- \\+q(X,a).\nr(X):-X>0,!."),
        "p(X) :- \\+ q(X, a).\nr(X) :- X > 0, !.\n"
    );
    assert_eq!(format("p :- !, (a, b)."), "p :-\n    !,\n    ( a,\n      b\n    ).\n");
    // The length that counts is the one after formatting.
    let (fits, long) = ("q".repeat(66), "q".repeat(67));
    assert_eq!(format(&format!("p:-{fits}.")), format!("p :- {fits}.\n"));
    assert_eq!(format(&format!("p:-{long}.")), format!("p :-\n    {long}.\n"));
}

#[test]
fn trailing_comments_keep_their_shared_column() {
    check(
        "p(a).       % one\np(a,b,c,d). % two\n            % more\nq :-\n  a(X,Y),  % three\n  b,\n  c(X).    % four\n",
        expect![[r#"
            p(a).          % one
            p(a, b, c, d). % two
                           % more
            q :-
                a(X, Y),  % three
                b,
                c(X).     % four
        "#]],
    );
    assert_eq!(
        format("p( a , b ).  % one\nq.           % two\n"),
        "p(a, b).     % one\nq.           % two\n"
    );
    // Lines that are merely as long as each other share no column.
    assert_eq!(format("p(a,b). % one\np(abc). % two\n"), "p(a, b). % one\np(abc). % two\n");
}

#[test]
fn control_constructs_are_laid_out_as_blocks() {
    check(
        "p:-(a->b,c;d*->e;f),\\+ (g,h),\\+ (i;(j;k)).\nq:-a;b.\n",
        expect![[r#"
        p :-
            (   a
            ->  b,
                c
            ;   d
            *-> e
            ;   f
            ),
            \+ ( g,
                 h
               ),
            \+ (   i
               ;   (   j
                   ;   k
                   )
               ).
        q :-
            (   a
            ;   b
            ).
    "#]],
    );
}

#[test]
fn grammar_rules_and_directives() {
    check(
        ":-dynamic a/1,b/2.\n:- table\n\tc/1,\n\td/1.\n?-a,b.\ns,[x]-->np,{a,b},{c;d}.\nn-->[cat].\n",
        expect![[r#"
            :- dynamic a/1, b/2.
            :- table
                c/1,
                d/1.
            ?- a, b.
            s, [x] -->
                np,
                { a, b },
                {   c
                ;   d
                }.
            n --> [cat].
        "#]],
    );
}

#[test]
fn line_breaks_within_terms_stay_and_are_indented() {
    check(
        ":- module(m,[a/1,\nb/2\n]).\np:-forall(a,\n(b,\nc)),findall(X,(a;b),L),q([\n1,2\n]),X=\nf(1\n,2).\n",
        expect![[r#"
            :- module(m, [ a/1,
                           b/2
                         ]).
            p :-
                forall(a,
                       ( b,
                         c
                       )),
                findall(X, (a ; b), L),
                q([
                    1, 2
                ]),
                X =
                    f(1,
                      2).
        "#]],
    );
}

#[test]
fn comments_stay_with_their_goals() {
    check(
        "p:- % why\n\t% first\n\ta,          % one\n\t            % more\n%\tb,\n\n\t(% if\nc % two\n,d;e).  % end\n",
        expect![[r#"
            p :- % why
                % first
                a,              % one
                                % more
            %	b,

                (   % if
                    c, % two
                    d
                ;   e
                ).  % end
        "#]],
    );
}

#[test]
fn tables_are_left_as_tables() {
    check_unchanged("age(tom,    42).\nage(alexis,  7).\n% later\nage(bo,1).\n");
    check_unchanged("edge(a,b). edge(b,c).\nedge(c,d).\n");
    check_unchanged("kind(a)   :- !, one.\nkind(bcd) :- two.\n");
    check_unchanged("m([[1,  2],\n   [10,3]]).\n");
    check(
        "p(a,  b).\np(c,d).\nq(1). r(2).\n",
        expect![[r#"
        p(a, b).
        p(c, d).
        q(1).
        r(2).
    "#]],
    );
}

#[test]
fn spaces_that_decide_the_term_are_kept() {
    check_unchanged("p(- 1, -1, - (1), -(1), \\+ (a, b), a - -1, X.key, 0' ) :-\n    X = + .\n");
}

#[test]
fn a_bare_dot_does_not_become_a_full_stop() {
    assert_eq!(format("a:-b,.;c."), "a :-\n    (   b,\n        .;   c\n    ).\n");
    for text in ["a:-(b,.).", "a-->{.}.", "a:- .is 1.", "p({ .}).", "p((a,\n.)).", "p(.;a)."] {
        assert_ne!(format(text), text);
    }
    for operator in ["op(700,xfx,'.')", "op(200,xf,'.')"] {
        invariants::check(&format!(":-{operator}.\np:-a.b.\n"), Dialect::Iso);
        invariants::check(&format!(":-{operator}.\np:-a.;b.\n"), Dialect::Iso);
    }
}

#[test]
fn what_is_not_read_is_left_as_it_is() {
    assert_eq!(format("p(a,b).\n  q( a b ):-c.\nr(a,b)."), "p(a, b).\n  q( a b ):-c.\nr(a, b).\n");
    check_unchanged("#!/bin/swipl\np('two\n  lines', {|a|| x,y |}).\nend_of_file.\n  x,y");
    check_unchanged("");
}

#[test]
fn line_ends_are_kept() {
    assert_eq!(
        format("a:-\r\nb.\r\n\r\n\r\n\r\n\r\nc:-d,e."),
        "a :-\r\n    b.\r\n\r\n\r\nc :-\r\n    d,\r\n    e.\r\n"
    );
    assert_eq!(format("a:-b,c.\rd:-e,f.\n"), "a :-\r    b,\r    c.\rd :-\n    e,\n    f.\n");
}

#[test]
fn all_that_prolog_skips_counts_as_space() {
    for space in ['\x1a', '\x0c', '\u{a0}', '\u{2028}'] {
        assert_eq!(format(&format!("a.% one\n{space}b.\n")), "a. % one\nb.\n", "{space:?}");
    }
}

#[test]
fn a_range_formats_the_clauses_that_it_meets() {
    check_range("a:-b.\n$c:-d.\n$e:-f.", "a:-b.\nc :- d.\ne:-f.");
    check_range("a:-b.\n  c:-$$d.\ne:-f.", "a:-b.\nc :- d.\ne:-f.");
    check_range("a:-$b. c$:-d.\ne:-f.", "a :- b.\nc :- d.\ne:-f.");
}

#[test]
fn long_and_deep_clauses_are_formatted() {
    let nested = |open: &str, close: &str, depth| {
        format!("p :- {}a{}.", open.repeat(depth), close.repeat(depth))
    };
    for text in [
        nested("a,", "", 20_000),
        nested("(a;", ")", 900),
        nested("s(", ")", 1900),
        nested("s(", ")", 9000),
    ] {
        assert!(invariants::format(&text, Dialect::Swi).unwrap().starts_with("p :-"));
    }
}
