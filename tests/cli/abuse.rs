//! Every command ends cleanly on programs that are made to break it.

use crate::{Folder, hostile::hostile_programs};

const COMMANDS: &[&[&str]] = &[
    &["check", "main.pl"],
    &["parse", "main.pl"],
    &["model", "main.pl"],
    &["query", "main.pl", "p(X)"],
    &["query", "main.pl", "p(X)", "--strategy", "prolog"],
    &["stages", "main.pl"],
    &["why", "main.pl", "p(a)"],
    &["sld", "main.pl", "p(X)"],
    &["ground", "main.pl"],
    &["clark", "main.pl"],
    &["graph", "main.pl"],
    &["verify", "main.pl", "--against", "main.pl"],
];

#[test]
fn every_command_ends_with_a_result() {
    for (name, program) in hostile_programs() {
        let folder = Folder::of(program);
        for command in COMMANDS {
            let run =
                folder.run(&[command, &["--steps", "300000", "--format", "json"][..]].concat());
            let is_clean =
                run.status <= 1 && run.stdout.starts_with('{') && !run.stderr.contains("panicked");
            assert!(is_clean, "{name}, {command:?}: status {}, {:.500}", run.status, run.stderr);
        }
        let run = folder.run(&["fmt", "main.pl"]);
        assert!(run.status <= 1, "{name}, fmt: {:.500}", run.stderr);
    }
}

#[test]
fn a_relation_that_cannot_be_finished_is_not_kept_whole() {
    let folder =
        Folder::of("n(X) :- between(1, 1000, X).\np(A, B, C, D) :- n(A), n(B), n(C), n(D).\n");
    let args =
        ["model", "main.pl", "--pred", "p/4", "--count", "--steps", "3000000", "--format", "json"];
    let listing = &folder.run(&args).json()["predicates"][0];
    assert_eq!(
        (listing["status"].as_str(), listing["count"].as_u64()),
        (Some("partial"), Some(10_000))
    );
}

#[test]
fn what_lies_past_a_limit_leaves_the_rest_working() {
    let folder = Folder::of(format!("p({}0{}).\nq(a).\n", "s(".repeat(50_000), ")".repeat(50_000)));
    let check = folder.run(&["check", "main.pl", "--format", "json"]).json();
    assert_eq!(check["diagnostics"][0]["code"], "limit");
    let model = folder.run(&["model", "main.pl", "--pred", "q/1", "--format", "json"]).json();
    assert_eq!(model["predicates"][0]["facts"][0], "q(a)");
}
