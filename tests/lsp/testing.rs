//! Tests in the editor: their lenses, their command, and the action that keeps answers.

use serde_json::{Value, json};

use crate::client::{Client, items, strings};

const SUITE: &str = "\
:- begin_tests(n).
test(same) :- n(1).
test(same, X == 2) :- n(X).
test(later, blocked(soon)) :- fail.
:- end_tests(n).
";

/// The text after the action that keeps answers, if there is one at `needle`.
fn kept(client: &mut Client, needle: &str) -> Option<String> {
    let mut params = client.at("a.pl", needle);
    params["range"] = json!({"start": params["position"], "end": params["position"]});
    params["context"] = json!({"diagnostics": [], "only": ["refactor"]});
    let actions = client.request("textDocument/codeAction", params);
    let is_it = |action: &&Value| action["title"].as_str().unwrap().contains("answers");
    Some(client.edited("a.pl", &items(&actions).iter().find(is_it)?["edit"]))
}

#[test]
fn the_tests_of_a_suite_follow_edits_to_its_program() {
    let mut client = Client::new(&[("a.pl", "n(1).\n"), ("a.plt", SUITE)]);
    client.open("a.pl", "n(1).\n");
    client.open("a.plt", SUITE);
    client.expect_codes("a.plt", &["test-fails"]);
    let lenses = json!(client.lenses("a.plt"));
    let titles = ["✓ passed", "✗ expected X == 2, but got X = 1", "skipped, blocked: soon"];
    assert_eq!(strings(&lenses, "/command/title"), titles);
    let report = client.request("workspace/executeCommand", lenses[1]["command"].clone());
    assert_eq!(strings(&report["tests"], "/outcome"), ["passed", "failed"]);
    assert_eq!(report["tests"][1]["why"][0]["uri"], client.uri("a.pl"));

    client.replace("a.pl", "n(1)", "n(2). n(1)");
    client.expect_codes("a.plt", &[]);
    let report = client.execute("test", json!({}));
    assert_eq!(report["summary"], "3 tests: 2 passed, 1 skipped");
    assert_eq!(client.execute("test", json!({"ownOnly": true}))["tests"], json!([]));
    let listed = client.execute("test", json!({"list": true, "filter": "later"}));
    assert_eq!(listed["tests"][0]["outcome"], Value::Null);
}

#[test]
fn renaming_a_predicate_reaches_its_suite() {
    let mut client = Client::new(&[("a.pl", "n(1).\n"), ("a.plt", SUITE)]);
    client.open("a.pl", "n(1).\n");
    client.open("a.plt", SUITE);
    let mut params = client.at("a.pl", "n(");
    params["newName"] = json!("m");
    let edit = client.request("textDocument/rename", params);
    assert_eq!(client.edited("a.plt", &edit), SUITE.replace(":- n(", ":- m("));
}

#[test]
fn answers_that_are_kept_pass_until_they_change() {
    let program = "n(1). n(2).\nnat(0).\nnat(s(X)) :- nat(X).\n";
    for (query, lines) in [
        ("n(X)", "X = 1 ;\n%@ X = 2."),
        ("n(3)", "false."),
        ("X = #", "(X = #)."),
        ("length(L, 2), dif(Y, a)", "L = [_A, _B], dif(Y, a)."),
        ("write('a.\\nb'), nl", "a.\n%@ b\n%@ true."),
        ("n(X), Y is 1 // (2 - X), !, atom_length(_, Y)", "ERROR: instantiation_error"),
    ] {
        let before = format!("{program}% ?- {query} .\n");
        let mut client = Client::editing(&before);
        let after = kept(&mut client, "?-").unwrap();
        assert_eq!(after, format!("{before}%@ {lines}\n"));
        client.replace("a.pl", &before, &after);
        assert!(strings(&json!(client.lenses("a.pl")), "/command/title").contains(&"✓ as kept"));
        assert_eq!(kept(&mut client, "?-"), None);
    }

    let mut client = Client::editing("n(1).\r\n  % ?- n(X).\r\n  %@ X = 7.\r\n% Next.\r\n");
    client.expect_codes("a.pl", &["test-fails"]);
    let renewed = "n(1).\r\n  % ?- n(X).\r\n  %@ X = 1.\r\n% Next.\r\n";
    assert_eq!(kept(&mut client, "%@").as_deref(), Some(renewed));
    assert_eq!(kept(&mut client, "Next"), None);
}

#[test]
fn keeping_answers_never_moves_the_end_of_a_comment() {
    for text in [
        "n('*/').\n/* ?- n(X).\n*/\n",
        "n(1).\n/* ?- n(X).\n%@ X = 2. */\n",
        "n(1).\n/* ?- n(X). */ s('a\\\nb').\n",
    ] {
        assert_eq!(kept(&mut Client::editing(text), "?-"), None, "{text}");
    }
}
