mod random;

use expect_test::expect;
use herbrand_hir::{Semantics, defined};
use herbrand_logic::{MemoryProgram, PredicateId, Printer, names};

use super::*;
use crate::{Slice, Standalone};

const APPEND: &str = "app([], L, L). app([X|A], B, [X|C]) :- app(A, B, C).";
const REVERSE: &str = "rev([], []). rev([H|T], R) :- rev(T, S), app(S, [H], R).";

fn read(text: &str) -> MemoryProgram {
    herbrand_syntax::read_program(text, &names::USER).unwrap()
}

/// `mode` is a name, a space and a sign for each argument.
fn queries(program: &MemoryProgram, mode: &str) -> Queries {
    let (name, signs) = mode.split_once(' ').unwrap_or((mode, ""));
    let mode =
        Mode(signs.chars().map(|it| Instantiation::parse(&it.to_string()).unwrap()).collect());
    Queries::in_mode(&defined(program, &PredicateId::user(name, mode.0.len())).unwrap(), &mode)
}

fn decide(program: &MemoryProgram, queries: &Queries) -> Termination {
    Prover::new(&Standalone::new(program).context(0)).decide(queries)
}

/// The clauses of a slice, as text.
fn sliced(program: &MemoryProgram, slice: &Slice) -> String {
    let clauses = slice.clauses.iter().map(|(reference, kept)| {
        let (predicate, index) =
            (&program.predicates[&reference.predicate], reference.index as usize);
        let clause = &predicate.clauses[index];
        let body = program.lowered(predicate).body(index).map(|it| Slice::body(it, kept));
        let term = Term::compound(":-", [clause.head().clone(), body.unwrap_or(Term::TRUE)]);
        format!("{}.\n", Printer::default().named(clause.variables()).spaced().print(&term))
    });
    clauses.collect()
}

#[track_caller]
fn check(expected: Option<bool>, cases: &[(&str, &str)]) {
    for (mode, text) in cases {
        let program = read(text);
        assert_eq!(decide(&program, &queries(&program, mode)).ends(), expected, "{mode}: {text}");
    }
}

/// The witness, the slice and the cures.
fn explain(mode: &str, text: &str) -> String {
    let program = read(text);
    let (queries, analyses) = (queries(&program, mode), Standalone::new(&program));
    let Termination::Loops(found) = decide(&program, &queries) else { panic!("no loop: {text}") };
    let witness = Printer::default().named(&found.witness.variables).print(&found.witness.goal);
    let cures = Prover::new(&analyses.context(0)).cures(&queries, &found);
    let cures = cures.iter().map(|it| match it {
        Cure::Reorder { goal, before, .. } => format!("% move {} before {}\n", goal.0, before.0),
        Cure::Table(id) => format!("% table {id}\n"),
    });
    format!("?- {witness}.\n{}{}", sliced(&program, &found.slice), cures.collect::<String>())
}

#[test]
fn terms_that_shrink() {
    check(
        Some(true),
        &[
            ("app ??+", APPEND),
            ("rev +?", &format!("{REVERSE} {APPEND}")),
            ("drain +", "drain([]). drain(L) :- select(_, L, Rest), drain(Rest)."),
            ("swap ++", "swap([], [_|T]) :- swap([x|T], T). swap([_|T], Y) :- swap(Y, T)."),
            ("turn +", "turn(t(t(A, B), C)) :- turn(t(A, t(B, C))). turn(t(leaf, C)) :- turn(C)."),
            ("slots +", "slots(N) :- length(L, N), append(_, _, L)."),
            ("deep +", "deep(leaf). deep(node(Children)) :- maplist(deep, Children)."),
            ("all +", "all(L) :- forall(member(X, L), atom(X)), maplist([X]>>atom(X), L)."),
            ("kept +", "kept([]). kept([X|T]) :- exclude(==(X), T, U), kept(U)."),
        ],
    );
}

#[test]
fn integers_that_move_towards_a_bound() {
    check(
        Some(true),
        &[
            ("f +-", "f(0, 1). f(N, F) :- N > 0, M is N - 1, f(M, G), F is N * G."),
            ("f +-", "f(N, 1) :- N =< 0, !. f(N, F) :- M is N - 1, f(M, G), F is N * G."),
            ("up ++", "up(I, N) :- ( I >= N -> true ; J is I + 1, up(J, N) )."),
            ("bits +", "bits(N) :- N > 0, M is N // 2, bits(M)."),
            ("gcd ++", "gcd(_, 0). gcd(A, B) :- B > 0, R is A mod B, gcd(B, R)."),
        ],
    );
}

#[test]
fn facts_without_a_cycle_and_tables() {
    let path = "path(X, Y) :- e(X, Y). path(X, Z) :- e(X, Y), path(Y, Z).";
    let chain: String = (0..500).map(|n| format!("e(n{n}, n{}). ", n + 1)).collect();
    check(
        Some(true),
        &[
            ("path ??", &format!("{chain}{path}")),
            ("path ??", &format!("e(X, Y) :- f(X, Y) ; m(X, Y). f(a, b). m(b, c). {path}")),
            ("path ??", &format!(":- table path/2. e(a, a). {path}")),
        ],
    );
    check(
        Some(false),
        &[("path +-", &format!("e(X, Y) :- f(X, Y) ; m(X, Y). f(a, b). m(b, a). {path}"))],
    );
}

#[test]
fn cuts_and_negations_that_guard_a_recursion() {
    let less = "less(0, 0). less(s(X), X).";
    check(
        Some(true),
        &[
            ("down +", &format!("down(0) :- !. down(X) :- less(X, Y), down(Y). {less}")),
            ("p -", "p(X) :- nat(X), X = s(_), !. nat(0). nat(s(X)) :- nat(X)."),
            ("down +", &format!("down(X) :- \\+ X = 0, less(X, Y), down(Y). {less}")),
        ],
    );
    // A wrong result slips past the cut.
    check(Some(false), &[("f ++", "f(N, 1) :- N =< 0, !. f(N, F) :- M is N - 1, f(M, F).")]);
}

#[test]
fn nothing_is_claimed_of_what_is_not_known() {
    check(
        None,
        &[
            ("p +", ":- dynamic e/1. p(X) :- e(X)."),
            ("p +", "p(G) :- call(G)."),
            ("p", "p :- read(X), X \\= stop, p."),
            ("p +", "p(N) :- between(N, inf, _)."),
            ("p -", "p(L) :- length(L, _)."),
            ("p +", "p(X) :- X > 0, Y is X / 2, p(Y)."),
            ("p", "p :- X = f(X), p."),
            ("p", ":- table p/0. p :- q. q :- q."),
            ("p +", "p(_) :- once(nat(_)). nat(0). nat(s(X)) :- nat(X)."),
            ("p", "p :- nat(X), X > 0. nat(0). nat(s(X)) :- nat(X)."),
        ],
    );
}

#[test]
fn a_loop_has_a_witness_a_slice_and_perhaps_a_cure() {
    let all = [
        explain("rev -+", &format!("{REVERSE} {APPEND}")),
        explain("r +-", "e(a, b). r(X, Y) :- e(X, Y). r(X, Z) :- r(X, Y), e(Y, Z)."),
        explain("f +-", "f(0, 1). f(N, F) :- M is N - 1, f(M, G), F is N * G."),
        explain("f +-", "f(0, 1) :- !. f(N, F) :- M is N - 1, f(M, G), F is N * G."),
        explain("len -+", "len([], 0). len([_|T], N) :- len(T, M), N is M + 1."),
        explain("acc -+", "acc([], _). acc([X|T], A) :- ( X = a ; X = b ), acc(T, [X|A])."),
    ];
    expect![[r#"
        ?- rev(X,[a]).
        rev([H|T], R) :- rev(T, S), false.
        % move 2 before 1

        ?- r(a,Y).
        r(X, Z) :- r(X, Y), false.
        % move 2 before 1
        % table r/2

        ?- f(0,F).
        f(N, F) :- M is N-1, f(M, G), false.

        ?- f(-1,F).
        f(N, F) :- M is N-1, f(M, G), false.

        ?- len(X,0).
        len([_|T], N) :- len(T, M), false.

        ?- acc(X,a).
        acc([X|T], A) :- (X = a ; false), acc(T, [X|A]).
    "#]]
    .assert_eq(&all.join("\n"));
}
