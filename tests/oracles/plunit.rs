//! Tests with every option on every kind of body, run by SWI-Prolog's plunit and by the real binary.

use std::{fs, process::Command};

use serde_json::Value;

const PROGRAM: &str = "
:- dynamic seen/1.
n(1). n(2). n(2).
count(N) :- aggregate_all(count, seen(_), All), N is All mod 3.
";

const BODIES: &[&str] = &[
    "X = 1",
    "X = 2.0",
    "X = f(_)",
    "n(X)",
    "n(X), !",
    "n(X), X > 1",
    "n(X), X > 5",
    "X is foo + 1",
    "n(X), (X = 2 -> throw(ball) ; true)",
    "absent(X)",
    "n(X), assertion(X > 0)",
    "n(X), assertion(X > 1)",
    "assertz(user:seen(a)), count(X)",
];

const OPTIONS: &[&str] = &[
    "[]",
    "true",
    "nondet",
    "fail",
    "X == 1",
    "X = f(a)",
    "X =@= f(_)",
    "X =:= 2",
    "true(integer(X))",
    "all(X == [1, 2, 2])",
    "all(X == [])",
    "all(X =:= [2])",
    "all(X =@= [f(_)])",
    "set(X == [2, 1])",
    "set(X = [_])",
    "throws(ball)",
    "throws(_)",
    "error(type_error(_, _))",
    "error(existence_error(procedure, _), _)",
    "[blocked(soon), X == 7]",
    "[fixme(soon), X == 1]",
    "[condition(n(3)), X == 7]",
    "[condition(n(Y)), X == Y]",
    "[setup(Y = 1), X == Y]",
    "[setup(assertz(user:seen(b))), cleanup(assertz(user:seen(c))), X == 1]",
    "[cleanup(throw(ignored)), X == 1]",
    "[forall(n(X))]",
    "[forall(member(Y, [0, 1])), true(X > Y)]",
    "[forall(fail), X == 7]",
];

/// Prints the number of each test that passes or is skipped.
const EACH: &str =
    "forall((between(1, Last, N), catch(run_tests(unit:N), _, fail)), format('fine ~d~n', [N]))";

#[test]
fn each_test_turns_out_as_in_swi_prolog() {
    let pairs = OPTIONS.iter().flat_map(|options| BODIES.iter().map(move |body| (options, body)));
    // SWI-Prolog 9.0 counts a failed assertion even under `fixme`.
    let pairs =
        pairs.filter(|(options, body)| !(options.contains("fixme") && body.contains("assertion")));
    let tests: Vec<_> = (pairs.zip(1..))
        .map(|((options, body), number)| format!("test({number}, {options}) :- {body}.\n"))
        .collect();
    let folder = tempfile::tempdir().unwrap();
    let text = format!("{PROGRAM}:- begin_tests(unit).\n{}:- end_tests(unit).\n", tests.concat());
    fs::write(folder.path().join("main.pl"), text).unwrap();
    let output = |program: &str, args: &[&str]| {
        let output = Command::new(program).args(args).current_dir(&folder).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    let fine = |output: String| -> Vec<usize> {
        output.lines().filter_map(|line| line.strip_prefix("fine ")?.parse().ok()).collect()
    };
    let (each, ours) =
        (EACH.replace("Last", &tests.len().to_string()), env!("CARGO_BIN_EXE_herbrand"));

    let expected = fine(output("swipl", &["-q", "-g", &each, "-t", "halt", "main.pl"]));
    assert!(expected.len() > 100 && expected.len() < tests.len() - 100);
    let report: Value =
        serde_json::from_str(&output(ours, &["test", "main.pl", "--format", "json"])).unwrap();
    let by_goal = fine(output(ours, &["query", "main.pl", &each]));
    for (test, number) in tests.iter().zip(1..) {
        let outcome = report["tests"][number - 1]["outcome"].as_str().unwrap();
        let is_fine = expected.contains(&number);
        assert_eq!(matches!(outcome, "passed" | "skipped"), is_fine, "{outcome}: {test}");
        assert_eq!(by_goal.contains(&number), is_fine, "run_tests: {test}");
    }
}
