//! A client that describes a feature gets only what it says that it can take.

use serde_json::{Value, json};

use crate::client::{Client, strings};

const LONELY: &str = "q(a).\np :- q(Lonely).\n";

fn editing(capabilities: Value, text: &str) -> Client {
    let mut client = Client::offering(capabilities, &[]);
    client.open("a.pl", text);
    client
}

fn result_at(client: &mut Client, method: &str, needle: &str) -> Value {
    let id = client.ask_at(method, "a.pl", client.text("a.pl").find(needle).unwrap());
    client.reply(id)["result"].take()
}

#[test]
fn a_client_that_describes_nothing_gets_answers_in_full() {
    let mut client = Client::editing(LONELY);
    let fix = result_at(&mut client, "codeAction", "Lonely")[0].take();
    assert_eq!(client.edited("a.pl", &fix["edit"]), "q(a).\np :- q(_Lonely).\n");

    let found = Client::editing("p(a).\np(a).\n").expect_codes("a.pl", &["redundant-clause"]);
    assert!(found[0]["tags"].is_array() && found[0]["relatedInformation"].is_array());

    let mut client = Client::editing("% Is `good`.\nqux(a).\np :- qux(), qux .");
    assert_eq!(result_at(&mut client, "completion", "), q")["items"][0]["kind"], 21);
    let list = result_at(&mut client, "completion", " .");
    assert_eq!(list["items"][0]["documentation"]["kind"], "markdown");
}

#[test]
fn without_literals_a_fix_is_a_command_that_has_the_client_edit() {
    let offers = json!({"workspace": {"applyEdit": true}, "textDocument": {"codeAction": {}}});
    let mut client = editing(offers, LONELY);
    assert_eq!(client.capabilities["codeActionProvider"], true);
    let actions = result_at(&mut client, "codeAction", "Lonely");
    let commands = strings(&actions, "/command");
    assert_eq!(commands[..2], ["herbrand.applyFix", "herbrand.sld"]);
    let known = strings(&client.capabilities["executeCommandProvider"]["commands"], "");
    assert!(commands.iter().all(|command| known.contains(command)));

    client.request("workspace/executeCommand", actions[0].clone());
    let edit = client.told("workspace/applyEdit")["params"]["edit"].take();
    assert_eq!(client.edited("a.pl", &edit), "q(a).\np :- q(_Lonely).\n");

    client.replace("a.pl", "q(a).\n", "");
    assert_eq!(client.refusal("workspace/executeCommand", actions[0].clone())["code"], -32803);
}

#[test]
fn a_client_that_can_make_no_edit_gets_views_and_no_fix() {
    let offers = json!({"textDocument": {"codeAction": {}}});
    let actions = result_at(&mut editing(offers, LONELY), "codeAction", "Lonely");
    let commands = strings(&actions, "/command");
    assert!(commands.contains(&"herbrand.sld") && !commands.contains(&"herbrand.applyFix"));
}

#[test]
fn related_places_and_tags_are_for_clients_that_take_them() {
    let rich = json!({"relatedInformation": true, "tagSupport": {"valueSet": [1]}});
    for (offers, is_given) in [(rich, true), (json!({}), false)] {
        let offers = json!({"textDocument": {"publishDiagnostics": offers}});
        let found = editing(offers, "p(a).\np(a).\n").expect_codes("a.pl", &["redundant-clause"]);
        assert_eq!(found[0].get("tags").is_some(), is_given);
        assert_eq!(found[0].get("relatedInformation").is_some(), is_given);
    }
}

#[test]
fn the_first_known_format_is_the_one_used() {
    for (formats, kind) in [
        (json!(["plaintext", "markdown"]), "plaintext"),
        (json!(["asciidoc", "markdown", "plaintext"]), "markdown"),
    ] {
        let offers = json!({"textDocument": {"hover": {"contentFormat": formats}}});
        assert_eq!(result_at(&mut editing(offers, LONELY), "hover", "q")["contents"]["kind"], kind);
    }
}

#[test]
fn a_plain_client_gets_the_completions_of_the_first_protocol() {
    let item = json!({"documentationFormat": ["markdown"]});
    let rich = json!({"completionItem": item, "completionItemKind": {"valueSet": [21]}});
    let marked = json!({"kind": "markdown", "value": "Is `good`."});
    for (offers, kind, documentation) in [(rich, 21, marked), (json!({}), 12, json!("Is good."))] {
        let offers = json!({"textDocument": {"completion": offers}});
        let mut client = editing(offers, "% Is `good`.\nqux(a).\np :- qux(), qux .");
        assert_eq!(result_at(&mut client, "completion", "), q")["items"][0]["kind"], kind);
        let list = result_at(&mut client, "completion", " .");
        assert_eq!(list["items"][0]["documentation"], documentation);
    }
}

#[test]
fn values_from_a_later_protocol_do_not_fail_the_start() {
    let mut client = Client::start(&[]);
    let edits = json!({"resourceOperations": ["copy"], "failureHandling": "retry"});
    let folds = json!({"foldingRangeKind": {"valueSet": ["clause"]}});
    let offers = json!({
        "workspace": {"workspaceEdit": edits},
        "textDocument": {"foldingRange": folds, "rename": {"prepareSupport": true}},
    });
    client.initialize(json!({"capabilities": offers, "trace": "compact"}));
    assert_eq!(client.capabilities["renameProvider"], json!({"prepareProvider": true}));
}

#[test]
fn the_root_may_be_given_as_a_path() {
    let mut client = Client::start(&[("lib/b.pl", "q(a).")]);
    client.request("initialize", json!({"capabilities": {}, "rootPath": client.path("")}));
    client.notify("initialized", json!({}));
    let found = client.request("workspace/symbol", json!({"query": "q"}));
    assert_eq!(strings(&found, "/name"), ["q/1"]);
}

#[test]
fn a_request_without_parameters_has_no_params() {
    let mut client = editing(json!({"workspace": {"codeLens": {"refreshSupport": true}}}), LONELY);
    assert_eq!(client.told("workspace/codeLens/refresh").get("params"), None);
}
