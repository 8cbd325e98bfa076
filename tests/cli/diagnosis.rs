//! `diagnose`, with its replies on standard input.

use std::{io::Write, process::Stdio};

use expect_test::expect;

use crate::{Folder, command};

const SORT: &str = "\
isort([], []).
isort([H|T], S) :- isort(T, R), ins(H, R, S).
ins(X, [], [X]).
ins(X, [Y|T], [X,Y|T]) :- X < Y.
ins(X, [Y|T], [Y|R]) :- X > Y, ins(X, T, R).
";

/// The dialogue, the verdict and the exit status.
fn dialogue(program: &str, symptom: [&str; 2], replies: &str) -> String {
    let folder = Folder::of(program);
    let mut command = command(folder.0.path(), &["diagnose", "main.pl", symptom[0], symptom[1]]);
    let pipes = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = pipes.spawn().unwrap();
    // It may end without reading them all.
    _ = child.stdin.take().unwrap().write_all(replies.replace(' ', "\n").as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    format!("{text}exit {}", output.status.code().unwrap())
}

#[test]
fn a_missing_answer_ends_on_the_clause_that_is_meant_to_give_it() {
    expect![[r#"
        Should `isort([2], A)` have an answer besides `isort([2], [2])`? [y/n/?/q] what
        Reply y for yes, n for no, ? if you cannot tell, or q to stop.
        Should `isort([2], A)` have an answer besides `isort([2], [2])`? [y/n/?/q] n
        Should `isort([2, 2], A)` have an answer? [y/n/?/q] y
        Should `ins(2, [2], A)` have an answer? [y/n/?/q] y
        Is the clause on line 4 meant to give the missing answer to `ins(2, [2], A)`? [y/n/?/q] y
        The fault is in the clause on line 4, which does not give the missing answer to `ins(2, [2], A)`.
          In the clause on line 4, `2 < 2` fails.
        exit 0"#]]
    .assert_eq(&dialogue(SORT, ["--missing", "isort([1,2,2], R)"], "what n y y y"));
}

#[test]
fn an_unsure_reply_leaves_a_doubt() {
    let program = "a :- b.\nb :- c.\nc.\n";
    expect![[r#"
        Should `b` be true? [y/n/?/q] ?
        Should `c` be true? [y/n/?/q] y
        The fault may be in the clause on line 1, which gives `a`.
          In `a :- b` the body holds, and the head is not intended.
        It may instead be in `b/0`, which the replies do not rule out.
        exit 0"#]]
    .assert_eq(&dialogue(program, ["--wrong", "a"], "? y"));
}

#[test]
fn a_wrong_answer_may_come_from_a_missing_fact_under_a_negation() {
    let program =
        "bird(pingu).\npenguin(tux).\nodd(X) :- penguin(X).\nflies(X) :- bird(X), \\+ odd(X).\n";
    expect![[r#"
        Should `bird(pingu)` be true? [y/n/?/q] y
        Should `odd(pingu)` be true? [y/n/?/q] y
        Should `penguin(pingu)` be true? [y/n/?/q] y
        The fault is in `penguin/1`: it lacks a clause for `penguin(pingu)`.
        exit 0"#]]
    .assert_eq(&dialogue(program, ["--wrong", "flies(pingu)"], "y y y"));
}

#[test]
fn the_clause_whose_cut_was_not_reached_is_named() {
    let program = "max(X, Y, Z) :- X > Y + 1, !, Z = X.\nmax(_, Y, Y).\n";
    expect![[r#"
        The fault may be in the clause on line 2, which gives `max(2, 1, 1)`.
          `max(2, 1, 1)` is not intended.
          Or the cut in the clause on line 1 should have kept Prolog from it.
        exit 0"#]]
    .assert_eq(&dialogue(program, ["--wrong", "max(2, 1, 1)"], ""));
}

#[test]
fn without_a_reply_or_a_symptom_nothing_is_blamed() {
    expect![[r#"
        Should `isort([1], [1])` be true? [y/n/?/q] q
        5 steps are still under suspicion.

        Still open: Should `isort([1], [1])` be true?
        exit 1"#]]
    .assert_eq(&dialogue(SORT, ["--wrong", "isort([2,1], [1,2])"], "q"));
    expect![[r#"
        The program does not give `isort([2, 1], [2, 1])`.
        exit 1"#]]
    .assert_eq(&dialogue(SORT, ["--wrong", "isort([2,1], [2,1])"], ""));
    expect![[r#"
        The program does give `isort([2, 1], [1, 2])`.
        exit 1"#]]
    .assert_eq(&dialogue(SORT, ["--missing", "isort([2,1], [1,2])"], ""));
}

#[test]
fn a_specification_answers_what_it_can_and_the_user_the_rest() {
    let folder = Folder::of(SORT.replace("[Y|R]) :- X > Y", "[X|R]) :- X > Y"))
        .with("spec.pl", "isort(List, Sorted) :- msort(List, Sorted).\n")
        .with("whole.pl", SORT);
    let run = |spec| {
        let symptom = ["--wrong", "isort([0,2,1], [0,2,2])"];
        folder
            .run(
                &[&["diagnose", "main.pl", "--against", spec, "--format", "json"], &symptom[..]]
                    .concat(),
            )
            .json()
    };
    let (partly, wholly) = (run("spec.pl"), run("whole.pl"));
    assert_eq!(partly["exchanges"][0]["by"], "specification");
    assert!(partly["question"]["text"].as_str().unwrap().contains("ins(2, "), "{partly}");
    assert_eq!((&wholly["status"], &wholly["fault"]["line"]), (&"found".into(), &5.into()));
}
