//! Everyday programs under the default strategy.

use expect_test::expect;
use herbrand_engine::{Budget, Caveats, Ending, ModelCache, Strategy, solve};

use crate::{BUDGET, check_answers, check_answers_within, query, read};

const LISTS: &str = r"
    app([], L, L).
    app([X|A], B, [X|C]) :- app(A, B, C).
    rev([], []).
    rev([X|A], R) :- app(T, [X], R), rev(A, T).
    len([], 0).
    len([_|T], N) :- N is M + 1, len(T, M).
    perm([], []).
    perm(L, [X|P]) :- perm(R, P), select(X, L, R).
    ordered([]).
    ordered([_]).
    ordered([A, B|T]) :- A =< B, ordered([B|T]).
    slow_sort(L, S) :- ordered(S), perm(L, S).
    queens(N, Qs) :- numlist(1, N, Ns), perm(Ns, Qs), safe(Qs).
    safe([]).
    safe([Q|Qs]) :- apart(Q, Qs, 1), safe(Qs).
    apart(_, [], _).
    apart(Q, [R|Rs], D) :- abs(Q - R) =\= D, E is D + 1, apart(Q, Rs, E).
";

#[test]
fn list_programs_run_whatever_the_order_of_their_goals() {
    check_answers(
        LISTS,
        &[
            "rev([1, 2, 3], R)",
            "rev(L, [1, 2, 3])",
            "app(X, Y, [a, b])",
            "app([a], Y, Z)",
            "len([a, b], N)",
            "rev(L, R), length(L, 2)",
            "slow_sort([3, 1, 2, 1], S)",
            "queens(6, Qs)",
        ],
        expect![[r#"
            rev([1, 2, 3], R) complete: {[3,2,1]}
            rev(L, [1, 2, 3]) complete: {[3,2,1]}
            app(X, Y, [a, b]) complete: {[] [a,b]} {[a] [b]} {[a,b] []}
            app([a], Y, Z) complete: {A [a|A]}
            len([a, b], N) complete: {2}
            rev(L, R), length(L, 2) complete: {[A,B] [B,A]}
            slow_sort([3, 1, 2, 1], S) complete: {[1,1,2,3]}
            queens(6, Qs) complete: {[4,1,5,2,6,3]} {[5,3,1,6,4,2]} {[3,6,2,5,1,4]} {[2,4,6,1,3,5]}"#]],
    );
}

#[test]
fn answers_differ_in_what_is_shown() {
    check_answers(
        "
        e(a, 1). e(a, 2). e(b, 1).
        nat(0).
        nat(s(X)) :- nat(X).
        ",
        &[
            "e(X, _)",
            "e(X, _Y), e(_Z, _Y)",
            "nat(_)",
            "e(X, _) ; X = _",
            r"e(X, _), \+ e(X, 2)",
            "( e(c, _) -> X = yes ; X = no )",
        ],
        expect![[r#"
            e(X, _) complete: {a} {b}
            e(X, _Y), e(_Z, _Y) complete: {a} {b}
            nat(_) complete: {}
            e(X, _) ; X = _ complete: {A}
            e(X, _), \+ e(X, 2) complete: {b}
            ( e(c, _) -> X = yes ; X = no ) complete: {no}"#]],
    );
}

#[test]
fn hidden_variables_have_the_values_of_a_proof() {
    let program = read(r"e(a, 1). e(a, 2). odd(1) :- \+ odd(1), \+ odd(2). odd(2) :- \+ odd(3).");
    let cache = ModelCache::new(&program, BUDGET);
    let answers = solve(cache.context(), &query("e(X, _N), odd(_N)"), None);
    let values = Vec::from_iter(answers.answers.iter().map(|answer| &answer.values));
    assert_eq!(format!("{values:?}"), "[[a, 2]]");
}

#[test]
fn the_zebra_puzzle_is_solved() {
    let program = read(
        "
        right(A, B, [B, A|_]).
        right(A, B, [_|T]) :- right(A, B, T).
        next(A, B, L) :- right(A, B, L) ; right(B, A, L).
        owner(Who) :-
            member(h(red, english, _, _, _), Hs), member(h(_, spanish, dog, _, _), Hs),
            member(h(green, _, _, coffee, _), Hs), member(h(_, ukrainian, _, tea, _), Hs),
            right(h(green, _, _, _, _), h(ivory, _, _, _, _), Hs),
            member(h(_, _, snails, _, chess), Hs), member(h(yellow, _, _, _, go), Hs),
            next(h(_, _, _, _, darts), h(_, _, fox, _, _), Hs),
            next(h(_, _, _, _, go), h(_, _, horse, _, _), Hs),
            member(h(_, _, _, juice, golf), Hs), member(h(_, japanese, _, _, polo), Hs),
            next(h(_, norwegian, _, _, _), h(blue, _, _, _, _), Hs),
            member(h(_, Who, zebra, _, _), Hs),
            Hs = [h(_, norwegian, _, _, _), _, h(_, _, _, milk, _), _, _].
        ",
    );
    check_answers_within(
        Budget::DEFAULT,
        &program,
        &["owner(Who)"],
        expect!["owner(Who) complete: {japanese}"],
    );
}

#[test]
fn a_limit_on_answers_is_told_from_the_end_of_them() {
    let program = read("n(1). n(2). n(3). nat(0). nat(s(X)) :- nat(X).");
    let goals = ["n(X), X > 1", "n(X)", "nat(X)"];
    check_answers_within(
        Budget { results: 2, ..BUDGET },
        &program,
        &goals,
        expect![[r#"
        n(X), X > 1 complete: {2} {3}
        n(X) partial (Results(2)): {1} {2}
        nat(X) partial (Results(2)): {0} {s(0)}"#]],
    );
}

#[test]
fn logic_refuses_what_has_no_model() {
    let program = read("first(X) :- member(X, [a, b]), !.");
    let cache = ModelCache::new(&program, BUDGET);
    let answers = solve(cache.context(), &query("first(X)"), Some(Strategy::Logic));
    assert!(matches!(answers.ending, Ending::Refused(_)) && answers.answers.is_empty());
}

#[test]
fn a_failure_by_the_occurs_check_is_reported() {
    let program = read("same(X, X).");
    let cache = ModelCache::new(&program, BUDGET);
    let mattered =
        |goal| solve(cache.context(), &query(goal), None).caveats.contains(Caveats::OCCURS_CHECK);
    assert_eq!(["same(Y, f(Y))", "X = f(X)", "same(a, b)"].map(mattered), [true, true, false]);
}
