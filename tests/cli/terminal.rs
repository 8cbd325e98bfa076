//! What a person sees in the terminal.

use std::process::Stdio;

use expect_test::{Expect, expect};

use crate::{Folder, command};

#[track_caller]
fn check(folder: &Folder, args: &[&str], expected: Expect) {
    let run = folder.run(args);
    expected.assert_eq(&format!("{}{}[status {}]\n", run.stderr, run.stdout, run.status));
}

#[test]
fn a_model_gives_each_status_with_its_reason() {
    let folder = Folder::of(
        "\
nat(0).
nat(s(X)) :- nat(X).
first(X) :- nat(X), !.
pos(X) :- X > 0.
win :- \\+ win.
sold(a).
sold(b c).
",
    );
    check(&folder, &["model", "main.pl", "--limit", "2"], expect![[""]]);
}

#[test]
fn answers_read_as_at_a_top_level() {
    let folder = Folder::of(
        "\
app([], L, L).
app([X|A], B, [X|C]) :- app(A, B, C).
loop :- loop.
% ?- app(X, Y, [a]).
% ?- app([], X, Y).
% ?- app([a], _, []).
% ?- dif(X, a).
% ?- loop.
% ?- write(hello), loop.
% ?- write(x), X is foo + 1.
% ?- shell(ls).
% ?- X = f(X).
",
    );
    check(&folder, &["query", "main.pl"], expect![[""]]);
}

#[test]
fn a_wrong_call_gets_one_line_and_status_2() {
    let folder = Folder::of("parent(a, b).\n").with("noise.pl", [1, 2, 3, 0, 0, 4, 5, 0, 1]);
    check(&folder, &["model", "gone.pl"], expect![[""]]);
    check(&folder, &["model", "."], expect![[""]]);
    check(&folder, &["model", "noise.pl"], expect![[""]]);
    check(&folder, &["model", "main.pl", "--pred", "parent/3"], expect![[""]]);
    check(&folder, &["query", "main.pl", "parent(a"], expect![[""]]);
    check(&folder, &["query", "main.pl", "p", "--strategy", "prolg"], expect![[""]]);
    check(&folder, &["model"], expect![[""]]);
}

#[test]
fn a_wrong_setting_is_shown_in_place_and_the_rest_applies() {
    let folder =
        Folder::of("p(\"a\").\n").with("herbrand.toml", "profle = 'pure'\ndialect = 'iso'\n");
    check(&folder, &["query", "main.pl", "p(X)"], expect![[""]]);
}

#[test]
fn library_paths_are_relative_to_the_settings() {
    let folder = Folder::new()
        .with("herbrand.toml", "library-paths = ['lib']\n")
        .with("lib/tools.pl", ":- module(tools, [tool/1]).\ntool(saw).\n")
        .with("my café/a.pl", ":- use_module(library(tools)).\n");
    check(&folder, &["query", "my café/a.pl", "tool(X)"], expect![[""]]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::of("n(X) :- between(1, 50000, X).\n");
    let mut command = command(folder.0.path(), &["model", "main.pl"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &b""[..]));
}
