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
    &["analyze", "main.pl", "--limit", "20"],
    &["test", "main.pl"],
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
fn dense_relations_are_compared_whole() {
    let numbers = "n(X) :- between(1, 300, X).\n";
    let folder = Folder::of(format!("{numbers}p(A, B) :- n(A), n(B), A * B =\\= 90000.\n"))
        .with("spec.pl", format!("{numbers}p(A, B) :- n(B), n(A).\n"));
    let report =
        folder.run(&["verify", "main.pl", "--against", "spec.pl", "--format", "json"]).json();
    assert_eq!(report["correct"], true);
    assert_eq!(report["missing"], serde_json::json!(["p(300,300)"]));
}

#[test]
fn long_atoms_and_output_are_paid_for_by_their_length() {
    let folder = Folder::of(format!(
        "p(f('{}')).\np(g(X, X)) :- p(X).\nloud :- repeat, format('~*c', [100000, 0'x]), fail.\n",
        "x".repeat(100_000)
    ));
    let views: [&[&str]; 4] = [&["stages"], &["ground"], &["sld", "p(X)"], &["sld", "loud"]];
    for view in views {
        let flags = ["--steps", "100000", "--format", "json"];
        let run = folder.run(&[&[view[0], "main.pl"], &view[1..], &flags].concat());
        assert!(run.status == 0 && run.stdout.len() < 50 << 20, "{view:?}: {}", run.stdout.len());
    }
}

#[test]
fn the_axioms_for_a_wide_term_grow_with_its_width_alone() {
    let folder = Folder::of(format!("p(f({}a)).\n", "a,".repeat(1000)));
    let axioms = folder.run(&["clark", "main.pl", "--format", "tptp"]).stdout;
    assert!(axioms.contains("acyclic") && axioms.len() < 200_000, "{}", axioms.len());
}

#[test]
fn what_lies_past_a_limit_leaves_the_rest_working() {
    let folder = Folder::of(format!("p({}0{}).\nq(a).\n", "s(".repeat(50_000), ")".repeat(50_000)));
    let check = folder.run(&["check", "main.pl", "--format", "json"]).json();
    assert_eq!(check["diagnostics"][0]["code"], "limit");
    let model = folder.run(&["model", "main.pl", "--pred", "q/1", "--format", "json"]).json();
    assert_eq!(model["predicates"][0]["facts"][0], "q(a)");
}
