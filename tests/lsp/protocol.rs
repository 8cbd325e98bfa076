//! The server stays up, whatever a client sends, and ends when it should.

use serde_json::{Value, json};

use crate::client::{Client, span, strings};

/// Prolog's search for this is neither finite nor provably endless.
const ENDLESS: &str = "count(N) :- M is N + 1, count(M).\n";

fn endless_query(client: &mut Client) -> i64 {
    let query = json!({"goal": "count(0)", "strategy": "prolog"});
    client.ask("workspace/executeCommand", client.command("runQuery", query))
}

fn editing_without_a_step_limit(text: &str) -> Client {
    let mut client = Client::new(&[("herbrand.toml", "steps = 0\n")]);
    client.open("a.pl", text);
    client
}

fn symbols(client: &mut Client, name: &str) -> Vec<String> {
    let symbols = client.request("textDocument/documentSymbol", client.document(name));
    strings(&symbols, "/name").into_iter().map(str::to_owned).collect()
}

#[test]
fn exit_after_shutdown_is_a_success_even_with_the_input_open() {
    for params in [Value::Null, json!({})] {
        let mut client = Client::new(&[]);
        assert_eq!(client.request("shutdown", params), Value::Null);
        assert_eq!(client.refusal("workspace/symbol", json!({"query": ""}))["code"], -32600);
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_status(), Some(0));
    }
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let mut client = Client::new(&[]);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn a_request_before_initialize_is_refused() {
    let mut client = Client::start(&[]);
    assert_eq!(client.refusal("workspace/symbol", json!({"query": ""}))["code"], -32002);
}

#[test]
fn it_exits_when_its_input_closes_while_it_evaluates() {
    let mut client = editing_without_a_step_limit(ENDLESS);
    endless_query(&mut client);
    client.close_input();
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn it_exits_when_its_input_closes_while_it_waits_for_the_client() {
    let mut client = Client::offering(json!({"workspace": {"configuration": true}}), &[]);
    client.settings = None;
    client.told("workspace/configuration");
    client.close_input();
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn an_unreadable_message_costs_only_itself() {
    let mut client = Client::editing("p(a).");
    for (body, code) in [("{not json", -32700), ("", -32700), ("[1]", -32600), ("{}", -32600)] {
        client.send_body(body);
        assert_eq!(client.reply(Value::Null)["error"]["code"], code, "{body}");
    }
    for header in ["Content-Length: 99999999999999", "Content-Length: x", "Content-Type: text"] {
        client.send_bytes(format!("{header}\r\n\r\n{{}}").as_bytes());
        assert_eq!(client.reply(Value::Null)["error"]["code"], -32700, "{header}");
    }
    client.send_body(r#"{"jsonrpc": "2.0", "id": "odd", "method": 7}"#);
    assert_eq!(client.reply("odd")["error"]["code"], -32600);
    assert_eq!(client.refusal("textDocument/hover", json!({"position": 1}))["code"], -32602);
    assert_eq!(symbols(&mut client, "a.pl"), ["p/1"]);
}

#[test]
fn headers_are_read_in_any_case() {
    let mut client = Client::new(&[]);
    let body = r#"{"jsonrpc": "2.0", "id": "last", "method": "shutdown"}"#;
    let kind = "content-type: application/vscode-jsonrpc; charset=utf-8";
    client.send_bytes(format!("content-length: {}\r\n{kind}\r\n\r\n{body}", body.len()).as_bytes());
    assert_eq!(client.reply("last").get("result"), Some(&Value::Null));
}

#[test]
fn an_edit_with_a_lone_surrogate_keeps_the_document_in_step() {
    let mut client = Client::editing("p(''). q.");
    let change = json!({"range": span(0, 3, 3), "text": "SURROGATE"});
    let document = json!({"uri": client.uri("a.pl"), "version": 2});
    let params = json!({"textDocument": document, "contentChanges": [change]});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
    client.send_body(&message.to_string().replace("SURROGATE", "\\ud83d"));
    client.change("a.pl", json!([{"range": span(0, 8, 9), "text": "r"}]));
    assert_eq!(symbols(&mut client, "a.pl"), ["p/1", "r/0"]);
}

#[test]
fn an_unknown_request_is_answered_and_an_unknown_notification_is_not() {
    let mut client = Client::new(&[]);
    client.notify("$/unheardOf", json!({}));
    assert_eq!(client.refusal("$/unheardOf", json!({}))["code"], -32601);
    assert_eq!(client.refusal("unheard/of", json!({}))["code"], -32601);
}

#[test]
fn unknown_documents_and_ranges_past_the_end_do_no_harm() {
    let mut client = Client::editing("p(a).\n");
    let nowhere = json!({"uri": client.uri("nowhere.pl"), "version": 2});
    let params = json!({"textDocument": nowhere, "contentChanges": [{"text": "q."}]});
    client.notify("textDocument/didChange", params);
    client.close("nowhere.pl");
    let start = json!({"textDocument": nowhere, "position": {"line": 0, "character": 0}});
    assert_eq!(client.request("textDocument/hover", start), Value::Null);

    let past_ends = [(span(0, 80, 90), " q."), (span(70, 0, 3), "r.")];
    client.change(
        "a.pl",
        past_ends.map(|(range, text)| json!({"range": range, "text": text})).into(),
    );
    assert_eq!(symbols(&mut client, "a.pl"), ["p/1", "q/0", "r/0"]);
}

#[test]
fn edits_apply_in_order() {
    let mut client = Client::editing("");
    for number in 0..500 {
        let end = client.text("a.pl").len();
        client.edit("a.pl", end..end, &format!("p{number}.\n"));
    }
    let expected: Vec<_> = (0..500).map(|number| format!("p{number}/0")).collect();
    assert_eq!(symbols(&mut client, "a.pl"), expected);
}

#[test]
fn requests_are_answered_while_the_client_owes_its_settings() {
    let mut client = Client::offering(json!({"workspace": {"configuration": true}}), &[]);
    client.settings = None;
    client.open("a.pl", "p(a).");
    let hover = client.at("a.pl", "p");
    let ids: Vec<_> = (0..300).map(|_| client.ask("textDocument/hover", hover.clone())).collect();
    for id in ids {
        assert!(client.reply(id)["result"].is_object());
    }
}

#[test]
fn a_late_answer_to_a_cancelled_request_does_no_harm() {
    let mut client = Client::start(&[("herbrand.toml", "steps = 0\n")]);
    client.settings = None;
    client.initialize(json!({"capabilities": {"window": {"workDoneProgress": true}}}));
    client.open("a.pl", ENDLESS);
    let id = endless_query(&mut client);
    let progress = client.told("window/workDoneProgress/create");
    client.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(client.reply(id)["error"]["code"], -32800);
    client.answer(&progress, Value::Null);
    assert_eq!(symbols(&mut client, "a.pl"), ["count/1"]);
}

#[test]
fn cancelling_frees_the_thread_that_evaluates() {
    let mut client = editing_without_a_step_limit(&format!("{ENDLESS}p(a).\n"));
    for _ in 0..12 {
        let id = endless_query(&mut client);
        assert_eq!(symbols(&mut client, "a.pl"), ["count/1", "p/1"]);
        client.notify("$/cancelRequest", json!({"id": id}));
        assert_eq!(client.reply(id)["error"]["code"], -32800);
    }
    assert_eq!(client.execute("runQuery", json!({"goal": "p(X)"}))["answers"], json!([{"X": "a"}]));
}

#[test]
fn endless_queries_delay_no_edit_and_no_completion() {
    let mut client = editing_without_a_step_limit(&format!("{ENDLESS}p :- count(0).\n"));
    let ids: Vec<_> = (0..12).map(|_| endless_query(&mut client)).collect();
    client.replace("a.pl", "count(0).", "count(0), cou, .");
    assert!(strings(&client.published("a.pl"), "/code").contains(&"syntax-error"));
    let completions = client.request("textDocument/completion", client.at("a.pl", ", ."));
    assert!(strings(&completions["items"], "/label").contains(&"count/1"));
    assert!(!ids.into_iter().any(|id| client.has_reply(id)));
}

#[test]
fn a_document_keeps_the_uri_that_the_client_gave_it() {
    let mut client = Client::new(&[("[é] b.pl", "q(disk).")]);
    let spelt = "%5b%c3%a9%5D%20b.pl";
    client.open(spelt, "q(buffer).");
    client.open("a.pl", ":- consult('[é] b').\np(X) :- q(X).");
    assert!(client.hover("a.pl", "p(X)").contains("p(buffer)."));
    let definitions = client.request("textDocument/definition", client.at("a.pl", "q(X)"));
    assert_eq!(strings(&definitions, "/uri"), [client.uri(spelt)]);
}

#[test]
fn a_document_of_another_scheme_does_not_stand_for_the_file() {
    let mut client = Client::new(&[("b.pl", "q(disk).")]);
    let old_version = client.uri("b.pl").replace("file://", "git:");
    client.open(&old_version, "q(old).");
    client.open("a.pl", ":- consult(b).\np(X) :- q(X).");
    assert!(client.hover("a.pl", "p(X)").contains("p(disk)."));
    assert!(client.hover(&old_version, "q(").contains("q(old)."));
}

#[test]
fn columns_are_utf16_unless_the_client_prefers_utf8() {
    for (offered, chosen, column) in [(json!(null), "utf-16", 8), (json!(["utf-8"]), "utf-8", 10)] {
        let mut client = Client::offering(json!({"general": {"positionEncodings": offered}}), &[]);
        assert_eq!(client.capabilities["positionEncoding"], chosen);
        client.open("a.pl", "q(a, b).\rr :- q(\r\n  '😀', Lonely).");
        let diagnostics = client.published("a.pl");
        assert_eq!(diagnostics[0]["range"], span(2, column, column + 6));
    }
}
