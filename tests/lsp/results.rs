//! How results reach a client that has no views of its own.

use std::{fs, path::PathBuf};

use serde_json::{Value, json};

use crate::client::Client;

fn opening_documents() -> Client {
    let mut client = Client::offering(json!({"window": {"showDocument": {"support": true}}}), &[]);
    // The tests answer the server's requests themselves.
    client.settings = None;
    client.open("a.pl", "n(N) :- between(1, 50, N).\n");
    client
}

fn shown_file(client: &mut Client, success: bool) -> PathBuf {
    let request = client.told("window/showDocument");
    client.answer(&request, json!({"success": success}));
    let uri = request["params"]["uri"].as_str().unwrap();
    uri.strip_prefix(if cfg!(windows) { "file:///" } else { "file://" }).unwrap().into()
}

#[test]
fn a_long_result_opens_as_a_document_that_goes_with_the_server() {
    let mut client = opening_documents();
    client.execute("runQuery", json!({"goal": "n(N)"}));
    let first = shown_file(&mut client, true);
    assert!(
        fs::read_to_string(&first).unwrap().ends_with("N = 49 ;\nN = 50.\n% strategy: logic\n")
    );
    client.execute("runQuery", json!({"goal": "n(N), N < 3"}));
    let second = shown_file(&mut client, true);
    assert!(
        second != first
            && fs::read_to_string(second).unwrap() == "N = 1 ;\nN = 2.\n% strategy: logic\n"
    );
    assert_eq!(client.drain("window/showMessage"), [] as [Value; 0]);

    client.close_input();
    client.exit_status();
    assert!(!first.parent().unwrap().exists());
}

#[test]
fn one_line_is_a_message_and_so_is_a_document_that_is_refused() {
    let mut client = opening_documents();
    client.execute("runQuery", json!({"goal": "n(7)"}));
    assert_eq!(client.told("window/showMessage")["params"]["message"], "true. % strategy: logic");
    client.execute("runQuery", json!({"goal": "n(N), N < 3"}));
    let file = shown_file(&mut client, false);
    assert_eq!(
        client.told("window/showMessage")["params"]["message"],
        "N = 1 ;\nN = 2.\n% strategy: logic"
    );
    client.request("shutdown", Value::Null);
    assert!(!file.exists());
}

#[test]
fn helix_is_asked_to_open_a_result_though_it_does_not_offer_to() {
    let mut client = Client::start(&[("a.pl", "p(a).\np(b).\n")]);
    client.settings = None;
    client.initialize(json!({"capabilities": {}, "clientInfo": {"name": "helix"}}));
    client.execute("runQuery", json!({"goal": "p(X)"}));
    let file = shown_file(&mut client, true);
    assert_eq!(fs::read_to_string(file).unwrap(), "X = a ;\nX = b.\n% strategy: logic\n");
    client.request("shutdown", Value::Null);
}
