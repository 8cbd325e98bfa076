use herbrand_logic::names;

use crate::{Argument, Standalone, Type, cardinality};

/// Checks the first predicate. `call` has a type for each input, and `-` for each output.
#[track_caller]
fn check(text: &str, call: &str, expected: &str) {
    let program = herbrand_syntax::read_program(text, &names::USER).unwrap();
    let argument = |word| Type::named(word).map_or(Argument::Free, Argument::Ground);
    let call: Vec<_> = call.split(' ').map(argument).collect();
    let found =
        cardinality(&Standalone::new(&program).context(200_000), &program.predicates[0], &call);
    let said = match (found.at_most_one, found.cannot_fail && found.cannot_raise) {
        (true, true) => "1",
        (true, false) => "0..1",
        (false, true) => "1..",
        (false, false) => "0..",
    };
    assert_eq!(said, expected, "{text}");
}

#[test]
fn heads_exclude_each_other_and_cover_a_type() {
    let append = "app([], L, L). app([X|A], B, [X|C]) :- app(A, B, C).";
    check(append, "list any -", "1");
    check(append, "any any -", "0..1");
    check(append, "- - list", "1..");
    check(
        &format!("rev([], []). rev([H|T], R) :- rev(T, S), app(S, [H], R). {append}"),
        "list -",
        "1",
    );
    check("first([X|_], X).", "list -", "0..1");
    check("kind(L, K) :- L = [], K = none. kind(L, K) :- L = [_|_], K = some.", "list -", "0..1");
}

#[test]
fn tests_exclude_each_other_and_cover_the_numbers() {
    check("max(X, Y, X) :- X >= Y. max(X, Y, Y) :- Y > X.", "number number -", "1");
    check("max(X, Y, X) :- X >= Y. max(X, Y, Y) :- Y >= X.", "number number -", "1..");
    let sign = "s(0, z). s(N, p) :- N >= 1. s(N, n) :- N < 0.";
    check(sign, "integer -", "1");
    check(sign, "number -", "0..1");
    check(r"eq(X, X, yes). eq(X, Y, no) :- X \= Y.", "any any -", "1");
    check(r"in(X, yes) :- memberchk(X, [a]). in(X, no) :- \+ memberchk(X, [a]).", "any -", "0..1");
}

#[test]
fn a_cut_commits_and_may_strand() {
    check("max(X, Y, X) :- X >= Y, !. max(_, Y, Y).", "number number -", "1");
    check("p(X) :- !, X = a. p(_).", "any", "0..1");
    check("p(X) :- call(( X = a, ! )). p(b).", "-", "1..");
    check("p(X, Y) :- ( X > 0 -> Y = p ; X < 0 -> Y = n ; Y = z ).", "number -", "1");
    check("p(Y) :- ( ( true -> Y = a ; Y = b ) ; Y = c ).", "-", "1..");
}

#[test]
fn a_table_with_a_key() {
    let rows: String = (0..500).map(|n| format!("row({n}, {}). ", n % 7)).collect();
    check(&rows, "any -", "0..1");
    check(&rows, "- any", "0..");
    check(&format!(":- dynamic row/2. {rows}"), "any -", "0..");
}
