//! `herbrand test` on one program.

use expect_test::expect;

use crate::Folder;

/// The outcome of each test, by its name.
fn outcomes(folder: &Folder, path: &str) -> Vec<String> {
    let report = folder.run(&["test", path, "--format", "json"]).json();
    let tests = report["tests"].as_array().unwrap().iter();
    tests.map(|it| format!("{} {}", it["name"], it["outcome"]).replace('"', "")).collect()
}

#[test]
fn a_failure_says_what_was_expected_what_came_and_why() {
    let run = Folder::of(
        "\
edge(a, b). edge(b, c). edge(c, a).
left(X, Z) :- left(X, Y), edge(Y, Z).
left(X, Y) :- edge(X, Y).
len([], 1).
len([_|T], N) :- len(T, M), N is M + 1.
late(X) :- X > 1, len([a], X).
:- begin_tests(u).
test(wrong) :- len([a], N), N == 1.
test(missing, all(Y == [c])) :- edge(a, Y).
test(loop, set(Y == [a, b, c])) :- left(a, Y).
test(order) :- late(_).
test(cases, [forall(member(L-N, [[]-1, [a]-1])), M == N]) :- len(L, M).
test(assertion) :- writeln(hello), assertion(1 > 2).
:- end_tests(u).
",
    )
    .run(&["test"]);
    assert_eq!(run.status, 1);
    expect![[r#"
        FAILED     u:wrong, at main.pl:8
            expected `N == 1`, but got `N = 2`
              len([a], 2)    % line 5
              ├─ len([], 1)  % line 4
              └─ 2 is 1+1    % built in
        FAILED     u:missing, at main.pl:9
            expected `all(Y == [c])`, but got `[b]`
            `b` should not be an answer
              edge(a, b)  % line 1
            `c` is missing
        LOOPS      u:loop, at main.pl:10
            right as logic, but Prolog loops
            this much of the program loops:
              left(X, Z) :- left(X, Y), false.  % line 2
            With `:- table left/2.` this search ends.
        ERROR      u:order, at main.pl:11
            right as logic, but not in Prolog's order of goals: a goal ran before its arguments were bound
            in the goal `X > 1` on line 6
        FAILED     u:cases, at main.pl:12
            expected `M == 1`, but got `M = 2`
            in the case `L = [a], N = 1`
              len([a], 2)    % line 5
              ├─ len([], 1)  % line 4
              └─ 2 is 1+1    % built in
        FAILED     u:assertion, at main.pl:13
            the assertion `1 > 2` does not hold
            output: hello

        6 tests: 4 failed, 1 error, 1 loop
    "#]].assert_eq(&run.stdout);
}

#[test]
fn tests_share_a_database_but_not_what_one_that_is_cut_short_did() {
    let folder = Folder::of(
        "
:- dynamic seen/1.
spin :- spin.
:- begin_tests(first, [setup((X = unit, assertz(user:seen(X)))), cleanup(retract(user:seen(X)))]).
test(adds) :- seen(unit), assertz(user:seen(a)), nb_setval(key, 1).
test(spins) :- assertz(user:seen(b)), spin.
test(halts) :- halt.
:- end_tests(first).
:- begin_tests(second).
test(sees, all(X == [a])) :- seen(X), nb_getval(key, 1).
:- end_tests(second).
:- begin_tests(third, [condition(seen(b))]).
test(off) :- fail.
:- end_tests(third).
:- begin_tests(fourth, [setup(fail)]).
test(unprepared) :- true.
:- end_tests(fourth).
",
    );
    let expected = [
        "adds passed",
        "spins loops",
        "halts error",
        "sees passed",
        "off skipped",
        "unprepared error",
    ];
    assert_eq!(outcomes(&folder, "."), expected);
}

#[test]
fn a_search_that_would_give_its_first_answer_is_no_loop() {
    let folder = Folder::of(
        "
again(0).
again(N) :- again(N).
from(N, N).
from(N, M) :- K is N + 1, from(K, M).
:- begin_tests(u).
test(first) :- from(0, N), N >= 200000.
test(all, all(N == [0])) :- again(N).
:- end_tests(u).
",
    );
    assert_eq!(outcomes(&folder, "."), ["first passed", "all loops"]);
}

#[test]
fn a_suite_is_found_by_its_name_and_runs_once() {
    let suite = ":- begin_tests(u).\ntest(t, all(X == [1])) :- private(X).\n:- end_tests(u).\n";
    for name in ["m.plt", "m_tests.plt", "m_test.plt", "test_m.plt"] {
        let folder =
            Folder::new().with("m.pl", ":- module(m, []).\nprivate(1).\n").with(name, suite);
        for path in [".", "m.pl", name] {
            assert_eq!(outcomes(&folder, path), ["t passed"], "{name} {path}");
        }
        assert_eq!(folder.run(&["check", "--format", "concise"]).stdout, "");
    }
    let folder = Folder::new()
        .with("m.pl", "private(1).\n")
        .with("m.plt", format!(":- include(m).\n{suite}"))
        .with("chart.plt", "set terminal png\nplot sin(x)\n");
    assert_eq!(outcomes(&folder, "."), ["t passed"]);
    assert_eq!(folder.run(&["check"]).status, 0);
}

#[test]
fn kept_answers_are_compared_by_meaning() {
    for (query, lines, outcome) in [
        ("n(X)", "X = 2 ;\n%@ X = 1 ;\n%@ false.", "passed"),
        ("n(X)", "   X = 1\n%@ ;  X = 2.", "passed"),
        ("n(X)", "X = 1 .", "passed"),
        ("n(X)", "X = 1.", "failed"),
        ("n(X)", "X = 3 ;\n%@ ...", "failed"),
        ("n(X)", "nonsense (", "failed"),
        ("between(1, inf, X)", "X = 1 ;\n%@ X = 2 ;\n%@ ... .", "passed"),
        ("X = f(Y, Z), Y = Z", "X = f(Z, Z),\n%@ Y = Z.", "passed"),
        ("X = f(_, _)", "X = f(_G1, _G1).", "failed"),
        ("dif(X, a)", "true.", "failed"),
        ("numlist(1, 20, L)", "L = [1, 2|...].", "skipped"),
        ("write(a), X is b", "ERROR: Arithmetic: evaluable `b/0' does not exist", "passed"),
        ("write(a), X is b", "X = 1.", "error"),
    ] {
        let folder = Folder::of(format!("n(1). n(2).\n% ?- {query}.\n%@ {lines}\n"));
        assert_eq!(outcomes(&folder, "."), [format!("?- {query}. {outcome}")], "{lines}");
    }
}

#[test]
fn nothing_that_was_not_run_looks_like_a_success() {
    let folder = Folder::of(":- begin_tests(u).\ntest(a) :- ).\n:- end_tests(u).\n");
    let run = folder.run(&["test"]);
    assert!(run.status == 1 && run.stderr.contains("syntax-error"), "{}", run.stderr);
    assert_eq!(folder.run(&["test", "--filter", "b"]).status, 2);
}
