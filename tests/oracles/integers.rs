//! The integer solver against SWI-Prolog's `library(clpfd)`. Both must write the same.

use std::{
    fs,
    process::{Command, Stdio},
};

use serde_json::Value;

#[test]
fn random_problems_have_their_solutions_in_the_same_order() {
    let goal = "forall(between(1, 200, Seed), write_solutions(Seed))";
    compare(include_str!("../cli/random_constraints.pl"), goal);
}

#[test]
fn calls_give_the_same_answers_and_errors() {
    compare(include_str!("integer_calls.pl"), "main");
}

fn compare(program: &str, goal: &str) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("main.pl"), program).unwrap();
    let run = |program: &str, args: &[&str]| {
        let mut command = Command::new(program);
        let output = command.args(args).current_dir(folder.path()).stdin(Stdio::null()).output();
        let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let limited = format!("call_with_time_limit(120, {goal})");
    let expected = run("swipl", &["-q", "-f", "none", "-g", &limited, "-t", "halt", "main.pl"]);
    let args = ["query", "main.pl", goal, "--strategy=prolog", "--format=json"];
    let found: Value = serde_json::from_str(&run(env!("CARGO_BIN_EXE_herbrand"), &args)).unwrap();
    let output = found["output"].as_str().unwrap();
    for (ours, theirs) in output.lines().zip(expected.lines()) {
        assert_eq!(ours, theirs);
    }
    assert_eq!(output.lines().count(), expected.lines().count(), "{}", found["reason"]);
}
