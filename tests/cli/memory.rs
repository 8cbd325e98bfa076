//! `--memory` and the setting `memory`.

use serde_json::Value;

use crate::Folder;

fn model(folder: &Folder, options: &[&str]) -> Value {
    folder.run(&[&["model", "main.pl", "--count", "--format", "json"], options].concat()).json()
}

#[test]
fn the_flag_overrides_the_setting_for_one_evaluation() {
    let folder = Folder::of("d(X) :- between(1, 1000, X).\np(X, Y) :- d(X), d(Y).\n")
        .with("herbrand.toml", "memory = '4MiB'\n");
    let small = &model(&folder, &[])["predicates"][1];
    assert!(small["reason"].as_str().unwrap().contains("2 MiB of memory"), "{small}");
    for size in ["64M", "0"] {
        assert_eq!(model(&folder, &["--memory", size])["predicates"][1]["count"], 1_000_000);
    }
    let run = folder.run(&["query", "main.pl", "true", "--memory", "512"]);
    assert!(run.status == 2 && run.stderr.contains("512MiB"), "{}", run.stderr);
}

#[test]
fn a_model_that_was_dropped_is_computed_again() {
    let mut program = "d(X) :- between(1, 300, X).\n".to_owned();
    for number in 0..12 {
        program += &format!("p{number}(X, Y) :- d(X), d(Y), X > {number}.\n");
    }
    program += "gone(X) :- p0(X, 1), \\+ p5(X, 1).\n";
    let folder = Folder::of(program);
    let dropped = model(&folder, &["--memory", "16M"]);
    assert_eq!(dropped["predicates"][13]["count"], 5);
    assert_eq!(dropped, model(&folder, &[]));
}
