//! The rules that the naive T_P has no meaning for, against the top-down engine.

use fastrand::Rng;
use herbrand_logic::{PredicateId, Query, Term, compare, names};

use super::{evaluate_with, joined, read, top_down};
use crate::{Budget, Context, Ending, Models, Unobserved};

/// Compares the facts of `p/2`, and gives how many there are.
fn compare_engines(text: &str, budget: Budget) -> usize {
    let (id, program) = (PredicateId::user("p", 2), read(text));
    let models = evaluate_with(text, budget, &Unobserved, true);
    let model = models.model(&id);
    assert!(model.status.is_complete(), "{:?} in\n{text}", model.status);
    let budget = Budget::DEFAULT;
    let context = Context { program: &program, models: &models, budget, observer: &Unobserved };
    let query = Query { module: names::USER, goal: id.open_goal(), variables: vec!["V".into(); 2] };
    let solutions = top_down(context, &query, budget.steps);
    assert_eq!(solutions.ending, Ending::Complete, "{text}");
    let mut expected: Vec<_> =
        solutions.answers.into_iter().map(|it| Term::apply("p", it.values)).collect();
    let mut found: Vec<_> = model.facts.atoms().collect();
    expected.sort_by(compare);
    found.sort_by(compare);
    assert_eq!(found, expected, "{text}");
    found.len()
}

fn check_on_graphs(rules: &[&str]) {
    for rules in rules {
        let counts = (0..12).map(|seed| {
            let mut random = Rng::with_seed(seed);
            let mut edge =
                |_| format!("e({}, {}, {}).", random.u8(..9), random.u8(..9), random.u8(1..20));
            let edges = Vec::from_iter((0..20).map(&mut edge)).join(" ");
            let more = "n(X) :- between(0, 9, X). l(X, Y) :- e(X, Y, _).";
            compare_engines(&format!("{rules}\n{edges} {more}"), Budget::DEFAULT)
        });
        assert!(counts.sum::<usize>() > 0, "{rules}");
    }
}

#[test]
fn closures_are_specialised() {
    check_on_graphs(&[
        "p(X, Y) :- c(l, X, Y). c(R, X, Y) :- call(R, X, Y). c(R, X, Z) :- c(R, X, Y), call(R, Y, Z).",
        "p(X, Y) :- n(X), n(Y), \\+ c(l, X, Y). c(R, X, Z) :- call(R, X, Y), ( Z = Y ; c(R, Y, Z) ).",
        "p(X, Y) :- twice(l, X, Y). twice(R, X, Z) :- call(R, X, Y), call(R, Y, Z).",
        // The recursion passes another closure on, so that the top-down engine takes the call.
        "p(X, Y) :- n(X), c(l, X, Y). b(X, Y) :- l(Y, X).
         c(R, X, Y) :- call(R, X, Y). c(l, X, Z) :- l(X, Y), c(b, Y, Z).",
    ]);
}

#[test]
fn tables_keep_the_best_value() {
    check_on_graphs(&[
        ":- table p(_, min). p(0, 0). p(1, 3). p(Y, C) :- p(X, A), e(X, Y, B), C is A + B.",
        ":- table p(max, _). p(C, Y) :- e(0, Y, C). p(C, Y) :- p(A, X), e(X, Y, B), C is min(A, B).",
        ":- table p(_, max). p(X, W) :- e(X, _, W).",
    ]);
}

#[test]
fn aggregates_group_and_conditions_give_values() {
    check_on_graphs(&[
        "p(X, S) :- setof(Y, W^e(X, Y, W), S).",
        "p(X, S) :- l(_, X), aggregate(sum(W), Y^e(X, Y, W), S).",
        "p(X, M) :- n(X), aggregate_all(max(W + X), e(X, _, W), M).",
        "p(X, Q) :- n(X), ( l(X, Y) *-> Q = Y ; Q = none ).",
        "p(X, Y) :- n(X), ( l(X, Z) *-> true ; Z = 0 ), l(Z, Y), Z = 0.",
        "p(X, Q) :- n(X), ( l(X, Y), \\+ ( l(X, Z), Z < Y ) -> Q = Y ; Q = none ).",
        "p(X, Y) :- n(X), ( l(X, Z) -> Y = 0 ; l(Z, X), Y = Z ).",
        "p(X, X) :- n(X), once(l(X, _)).",
        "p(0, 0). p(Y, N) :- p(X, _), l(X, Y), aggregate_all(count, l(Y, _), N).",
    ]);
}

#[test]
fn a_range_misses_no_number_of_any_kind() {
    let odd = " v(1.5). v(3.0). v(2 + 2). v(a). v(7r2). v(9007199254740993). v(9007199254740992.0).
               v(9007199254740994). v(-0.0). v(pi). ";
    for huge in ["", "v(10 ^ 400). v(10 ^ 400 + 1). v(inf)."] {
        let facts = joined(40, " ", |n| format!("v({n}). w({}, {n}).", n % 2)) + odd + huge;
        for test in [
            "B =:= A + 1",
            "B - A =:= 1",
            "2 * A =:= B",
            "B > A, B =< A + 2",
            "abs(A - B) < 2",
            "between(A, 7, B)",
            "w(K, A), w(K, C), C > A, C < A + 5, B =:= C",
            "A == B",
        ] {
            let text = format!("p(A, B) :- v(A), v(B), {test}. {facts}");
            assert!(compare_engines(&text, Budget::DEFAULT) > 0, "{test}");
        }
    }
}

#[test]
fn a_join_through_a_comparison_takes_steps_for_its_results_alone() {
    let budget = Budget { steps: 2_000_000, ..Budget::DEFAULT };
    for test in ["B =:= A + 1", "A == B", "B >= A, B < A + 2", "C is A + 1, between(A, C, B)"] {
        let text = format!("v(X) :- between(1, 10000, X). p(A, B) :- v(A), v(B), {test}.");
        let model =
            evaluate_with(&text, budget, &Unobserved, false).model(&PredicateId::user("p", 2));
        assert!(model.status.is_complete() && model.facts.len() >= 9_999, "{test}");
    }
}
