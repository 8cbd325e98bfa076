//! `herbrand parse` and `herbrand fmt`.

use std::fs;

use serde_json::json;

use crate::{Folder, command};

impl Folder {
    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn parse_prints_terms_with_the_operators_of_their_place() {
    let folder = Folder::of(":- [ops].\nX to '[]' - [] :- _ = t{k: \"s\"}.\n1 :- 2.\n+ .\n")
        .with("ops.pl", ":- op(700, xfx, to).\nbroken(.\n");
    let run = folder.run(&["parse", "main.pl", "--format", "json"]);
    let terms = [":-([ops])", ":-(to(X,-('[]',[])),=(_,t{k:\"s\"}))", ":-(1,2)", "+"];
    assert_eq!((run.status, run.json()), (0, json!({ "terms": terms })));
    assert!(folder.run(&["parse", "main.pl"]).stdout.ends_with(":-(1,2).\n+ .\n"));
}

#[test]
fn parse_goes_on_after_a_syntax_error_and_fails() {
    let run = Folder::of("p(a :- b).\nq.\n").run(&["parse", "main.pl", "--dialect", "iso"]);
    assert_eq!((run.status, run.stdout.as_str()), (1, "q.\n"));
    assert!(run.stderr.contains("priority above 999"), "{}", run.stderr);
}

#[test]
fn fmt_keeps_the_encoding_and_the_line_ends() {
    let folder = Folder::of(b"p(caf\xE9):-q,r.\r\n").with("wide.pl", b"\xFF\xFEp\0(\0 \0a\0)\0.\0");
    assert_eq!(folder.run(&["fmt"]).status, 0);
    assert_eq!(folder.bytes("main.pl"), b"p(caf\xE9) :-\r\n    q,\r\n    r.\r\n");
    assert_eq!(folder.bytes("wide.pl"), b"\xFF\xFEp\0(\0a\0)\0.\0\n\0");
}

#[test]
fn fmt_check_writes_nothing_and_fails_until_the_file_is_formatted() {
    let folder = Folder::of("p(a,b).\n");
    let run = folder.run(&["fmt", "--check", "main.pl"]);
    assert!(run.status == 1 && run.stdout.ends_with("-p(a,b).\n+p(a, b).\n"), "{}", run.stdout);
    assert_eq!(folder.bytes("main.pl"), b"p(a,b).\n");
    folder.run(&["fmt", "main.pl"]);
    assert_eq!(folder.run(&["fmt", "--check", "main.pl"]).status, 0);
}

#[test]
fn fmt_of_a_folder_knows_the_operators_of_the_loading_file() {
    let folder = Folder::of(":- op(700, xfx, to).\n:- [part].\n").with("part.pl", "p(a to b,c).\n");
    assert_eq!(folder.run(&["fmt", "."]).status, 0);
    assert_eq!(folder.bytes("part.pl"), b"p(a to b, c).\n");
}

#[test]
fn fmt_does_what_it_can_around_errors() {
    let folder = Folder::of("p(a,b).\nq(a  b).\n");
    assert_eq!(folder.run(&["fmt", "main.pl"]).status, 1);
    assert_eq!(folder.bytes("main.pl"), b"p(a, b).\nq(a  b).\n");

    let folder = Folder::of("p(a,b).\n");
    assert_eq!(folder.run(&["fmt", "absent.pl", "main.pl"]).status, 2);
    assert_eq!(folder.bytes("main.pl"), b"p(a, b).\n");
}

#[test]
fn fmt_filters_standard_input() {
    let folder = Folder::of(":- [ops].\np(a to b,c).").with("in/ops.pl", ":- op(700, xfx, to).\n");
    let mut command = command(folder.0.path(), &["fmt", "-", "--stdin-path", "in/new.pl"]);
    let output = command.stdin(fs::File::open(folder.0.path().join("main.pl")).unwrap()).output();
    assert_eq!(output.unwrap().stdout, b":- [ops].\np(a to b, c).\n");
}
