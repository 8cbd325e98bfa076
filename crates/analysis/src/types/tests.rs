use expect_test::{Expect, expect};
use herbrand_logic::names;

use crate::Standalone;

fn check(text: &str, expected: Expect) {
    let program = herbrand_syntax::read_program(text, &names::USER).unwrap();
    let (analyses, mut lines) = (Standalone::new(&program), String::new());
    for (id, predicate) in &program.predicates {
        let types = analyses.context(0).types(predicate).success.clone();
        let words = types.map(|types| types.iter().map(ToString::to_string).collect::<Vec<_>>());
        lines +=
            &format!("{}: {}\n", id.name, words.map_or("no answer".into(), |it| it.join(", ")));
    }
    expected.assert_eq(&lines);
}

#[test]
fn recursive_types() {
    check(
        "colour(red). colour(green). colour(blue).
         nat(0). nat(s(N)) :- nat(N).
         even(0). even(s(N)) :- odd(N).
         odd(s(N)) :- even(N).
         len([], 0). len([_|T], N) :- len(T, M), N is M + 1.
         tree(nil). tree(t(L, X, R)) :- tree(L), colour(X), tree(R).
         rows([]). rows([R|Rs]) :- maplist(integer, R), rows(Rs).
         never(X) :- colour(X), nat(X).",
        expect![[r#"
            colour: red | green | blue
            nat: 0 | s(…)
            even: 0 | s(s(…))
            odd: s(0 | s(…))
            len: list, integer
            tree: nil | t(…, red | green | blue, …)
            rows: list(list(integer))
            never: no answer
        "#]],
    );
}

#[test]
fn a_call_is_analysed_with_the_types_of_its_arguments() {
    check(
        "app([], L, L). app([X|A], B, [X|C]) :- app(A, B, C).
         rev([], []). rev([H|T], R) :- rev(T, S), app(S, [H], R).
         onto([], A, A). onto([H|T], A, R) :- onto(T, [H|A], R).
         backwards(L, R) :- numlist(1, 9, L), onto(L, [], R).
         pairs(Ps) :- findall(K-V, ( member(K, [a, b]), between(1, 3, V) ), Ps).
         double(X, Y) :- Y is 2 * X.",
        expect![[r#"
            app: list, any, any
            rev: list, list
            onto: list, any, any
            backwards: list(integer), list(integer)
            pairs: list((a | b)-integer)
            double: evaluable, number
        "#]],
    );
}

#[test]
fn what_may_change_or_is_copied_has_any_type() {
    check(
        r":- dynamic d/1. d(a).
         stored(X) :- d(X).
         other(X) :- \+ X = a.
         copied(X, L) :- findall(X, true, L), X = 1.
         caller(L) :- copied(_, L).
         word(list). word('a b').",
        expect![[r#"
            d: any
            stored: any
            other: any
            copied: 1, list
            caller: list
            word: 'list' | 'a b'
        "#]],
    );
}

#[test]
fn a_wide_column_has_the_type_of_its_kind() {
    let rows: String =
        (0..5_000).map(|n| format!("row(k{n}, {n}, [{n}, 1, 2, 3, 4]).\n")).collect();
    check(
        &rows,
        expect![[r#"
        row: atom, integer, list(integer)
    "#]],
    );
}

#[test]
fn intended_types() {
    let text = "app([], L, L). app([X|A], B, [X|C]) :- app(A, B, C).
         sum([], S, S). sum([X|T], A, S) :- B is A + X, sum(T, B, S).
         in(X, t(_, X, _)). in(X, t(L, _, R)) :- ( in(X, L) ; in(X, R) ).
         add(0, Y, Y). add(s(X), Y, s(Z)) :- add(X, Y, Z).
         age(ann, 30). age(bob, 7). age(cy, 9).
         adults(Names) :- maplist(adult, Names).
         adult(X) :- age(X, N), N >= 18.";
    let program = herbrand_syntax::read_program(text, &names::USER).unwrap();
    let (analyses, mut lines) = (Standalone::new(&program), String::new());
    for (id, predicate) in &program.predicates {
        let guess =
            crate::Intended::guess(&analyses.context(10_000), std::slice::from_ref(predicate));
        let words: Vec<_> = guess.types.iter().map(ToString::to_string).collect();
        lines += &format!("{}: {}\n", id.name, words.join(", "));
    }
    expect![[r#"
        app: list, list, list
        sum: list(integer), integer, integer
        in: any, t(…, any, …) | nil
        add: 0 | s(…), s(…) | 0, s(…) | 0
        age: ann | bob | cy, 30 | 7 | 9
        adults: list(ann | bob | cy)
        adult: ann | bob | cy
    "#]]
    .assert_eq(&lines);
}
