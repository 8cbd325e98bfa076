//! The integer solver against brute force, and at its limits.

use serde_json::{Value, json};

use crate::Folder;

fn query(program: &str, goal: &str, options: &[&str]) -> Value {
    let args =
        [&["query", "main.pl", goal, "--strategy=prolog", "--format=json"], options].concat();
    Folder::of(program).run(&args).json()
}

#[test]
fn random_problems_have_the_solutions_that_brute_force_finds() {
    let program = include_str!("random_constraints.pl");
    let faults = query(program, "between(1, 150, Seed), fault(Seed, Fault)", &["--steps=0"]);
    assert_eq!((&faults["status"], &faults["answers"]), (&json!("complete"), &json!([])));

    let solvable =
        "aggregate_all(count, (between(1, 40, S), \\+ \\+ solvable(S)), N), N >= 10, N =< 30";
    assert_eq!(query(program, solvable, &[])["answers"].as_array().unwrap().len(), 1);
}

#[test]
fn constraints_outlive_garbage_collections() {
    let program = "
:- use_module(library(clpfd)).
litter(0) :- !.
litter(N) :- length(_, 50), M is N - 1, litter(M).
ladder([_]).
ladder([X, Y|Rest]) :- X #< Y, Y #\\= 50, litter(400), ladder([Y|Rest]).
top(Top) :- length(Xs, 100), Xs ins 1..102, ladder(Xs), litter(20000), label(Xs), litter(100), last(Xs, Top).
";
    let found = query(program, "setof(T, top(T), Tops)", &["--memory=64MiB"]);
    assert_eq!(
        (&found["status"], &found["answers"][0]["Tops"]),
        (&json!("complete"), &json!("[101,102]"))
    );
}

#[test]
fn known_inputs_cost_the_steps_that_arithmetic_does() {
    let program = "
:- use_module(library(clpfd)).
by_is(0, S, S).
by_is(N, S0, S) :- N > 0, M is N - 1, S1 is S0 + N * 2, by_is(M, S1, S).
by_constraints(0, S, S).
by_constraints(N, S0, S) :- N #> 0, M #= N - 1, S1 #= S0 + N * 2, by_constraints(M, S1, S).
";
    for name in ["by_is", "by_constraints"] {
        let found = query(program, &format!("{name}(500000, 0, S)"), &["--steps=600000"]);
        assert_eq!(found["answers"], json!([{ "S": "250000500000" }]), "{name}");
    }
}

#[test]
fn long_propagation_ends_at_the_limit() {
    let program = ":- use_module(library(clpfd)).\n";
    for goal in [
        "[X, Y] ins 1..1000000000000, X #> Y, Y #> X",
        "X #= 2 ^ (10 ^ 12)",
        "length(Xs, 3000), Xs ins 1..2999, all_distinct(Xs)",
    ] {
        assert_eq!(query(program, goal, &["--steps=500000"])["status"], "partial", "{goal}");
    }
}
