//! When diagnostics come, and what they follow: edits, other files, the disk and the settings.

use serde_json::{Value, json};

use crate::client::{Client, items, span, strings};

const VIOLATED: &str = "p(a).\nfalse :- p(a).\n";

fn pull(client: &mut Client, name: &str) -> Value {
    client.request("textDocument/diagnostic", client.document(name))["items"].take()
}

#[test]
fn they_follow_unsaved_edits_and_end_with_the_document() {
    let mut client = Client::editing("q(a).\nwet ; dry.\nlikes(X, Y) :- q(X), \\+ q(Y).\n");
    let found = client.expect_codes("a.pl", &["non-horn", "non-range-restricted", "non-horn"]);
    assert_eq!((&found[0]["severity"], &found[0]["source"]), (&json!(1), &json!("herbrand")));
    client.replace("a.pl", "wet ; dry.", "wet(.");
    client.replace("a.pl", "\\+ ", "");
    client.expect_codes("a.pl", &["syntax-error"]);
    client.close("a.pl");
    client.expect_codes("a.pl", &[]);
}

#[test]
fn an_evaluated_diagnostic_moves_with_an_edit_and_never_flickers() {
    let mut client = Client::editing(VIOLATED);
    let before = client.expect_codes("a.pl", &["constraint-violated"]);
    assert_eq!(before[0]["data"]["witness"], "p(a)");
    client.replace("a.pl", "p(a).", "% A comment.\np(a).");
    assert_eq!(client.published("a.pl")[0]["range"]["start"]["line"], 2);
    client.replace("a.pl", "p(a).", "p(a). p(b).");
    assert_eq!(strings(&client.published("a.pl"), "/code"), ["constraint-violated"]);
    client.replace("a.pl", "false :- p(a).", "");
    assert_eq!(client.published("a.pl"), json!([]));
}

#[test]
fn the_trigger_save_holds_them_until_a_save() {
    let mut client = Client::start(&[]);
    let options = json!({"diagnostics-trigger": "save"});
    client.initialize(json!({"capabilities": {}, "initializationOptions": options}));
    client.open("a.pl", "p(a).");
    client.expect_codes("a.pl", &[]);
    client.replace("a.pl", "p(a)", "p(a b)");
    assert_eq!(pull(&mut client, "a.pl"), json!([]));
    assert_eq!(client.drain("textDocument/publishDiagnostics"), [] as [Value; 0]);
    client.save("a.pl");
    client.expect_codes("a.pl", &["syntax-error"]);
}

#[test]
fn an_edit_in_one_file_updates_those_that_load_it() {
    let mut client = Client::new(&[("b.pl", "q(a).")]);
    client.open("a.pl", ":- [b].\np(X) :- q(X).");
    client.open("b.pl", "r(a).");
    client.expect_codes("a.pl", &["undefined-predicate"]);
    client.replace("b.pl", "r", "q");
    client.expect_codes("a.pl", &[]);
    client.replace("b.pl", "q", "s");
    client.expect_codes("a.pl", &["undefined-predicate"]);
    client.close("b.pl");
    client.expect_codes("a.pl", &[]);
}

#[test]
fn changes_on_disk_are_noticed_without_being_told() {
    let mut client = Client::editing(":- [b].\np(X) :- q(X).");
    client.expect_codes("a.pl", &["missing-file"]);
    client.write("b.pl", "other(a).");
    client.expect_codes("a.pl", &["undefined-predicate"]);
    client.write("b.pl", "q(a).");
    client.expect_codes("a.pl", &[]);
    std::fs::remove_file(client.path("b.pl")).unwrap();
    client.expect_codes("a.pl", &["missing-file"]);
}

#[test]
fn a_file_is_read_with_the_operators_of_the_file_that_loads_it() {
    let main = ":- op(700, xfx, likes).\n:- ['lib/a'].";
    let mut client = Client::new(&[("main.pl", main), ("lib/a.pl", "")]);
    client.open("lib/a.pl", "ann likes bob.");
    assert_eq!(client.published("lib/a.pl"), json!([]));

    client.open("b.pl", "ann hates bob.");
    client.expect_codes("b.pl", &["syntax-error"]);
    client.write("later.pl", ":- op(700, xfx, hates).\n:- [b].");
    client.expect_codes("b.pl", &[]);
}

#[test]
fn without_a_workspace_the_files_beside_a_document_count() {
    let mut client = Client::start(&[("main.pl", ":- op(700, xfx, likes).\n:- [a].")]);
    client.request("initialize", json!({"capabilities": {}}));
    client.notify("initialized", json!({}));
    client.open("a.pl", "ann likes bob.");
    assert_eq!(client.published("a.pl"), json!([]));
}

#[test]
fn an_untitled_buffer_is_checked_and_can_load_files() {
    let mut client = Client::new(&[("b.pl", "q(a).")]);
    client.open("untitled:Untitled-1", ":- [b].\np(X) :- q(X), q(Lonely).");
    client.expect_codes("untitled:Untitled-1", &["singleton"]);
    assert!(client.hover("untitled:Untitled-1", "p(").contains("p(a)."));
}

#[test]
fn a_fault_in_the_settings_file_is_shown_there_and_the_rest_applies() {
    let settings = "profil = \"prolog\"\n[rules]\nsingleton = \"error\"\n";
    let mut client = Client::new(&[("herbrand.toml", settings)]);
    client.open("a.pl", "q(a).\np :- q(Lonely).");
    assert_eq!(client.expect_codes("a.pl", &["singleton"])[0]["severity"], 1);
    let problem = client.expect_codes("herbrand.toml", &["settings"]).remove(0);
    assert_eq!(problem["range"], span(0, 0, 6));
    assert!(problem["message"].as_str().unwrap().contains("`profile`"));
    client.write("herbrand.toml", "[rules]\nsingleton = \"off\"\n");
    client.expect_codes("herbrand.toml", &[]);
    client.expect_codes("a.pl", &[]);
}

#[test]
fn the_editor_gives_settings_when_asked_or_by_itself() {
    let text = "q(a).\np :- q(Lonely).";
    let silent = json!({"rules": {"singleton": "off"}});
    let mut asked = Client::offering(json!({"workspace": {"configuration": true}}), &[]);
    asked.told("workspace/configuration");
    asked.open("a.pl", text);
    asked.expect_codes("a.pl", &["singleton"]);
    asked.settings = Some(silent.clone());
    asked.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    asked.expect_codes("a.pl", &[]);

    let mut telling = Client::editing(text);
    telling.expect_codes("a.pl", &["singleton"]);
    telling.notify("workspace/didChangeConfiguration", json!({"settings": {"herbrand": silent}}));
    telling.expect_codes("a.pl", &[]);
    telling.notify("workspace/didChangeConfiguration", json!({"settings": {"dialekt": "iso"}}));
    let warning = telling.told("window/showMessage");
    assert!(warning["params"]["message"].as_str().unwrap().contains("`dialect`"));
}

#[test]
fn each_workspace_folder_has_its_own_settings() {
    let mut client = Client::start(&[("one/a.pl", ""), ("two/a.pl", "")]);
    client.settings = None;
    let [one, two] = ["one", "two"].map(|name| json!({"name": name, "uri": client.uri(name)}));
    let capabilities = json!({"workspace": {"configuration": true, "workspaceFolders": true}});
    client.initialize(json!({"capabilities": capabilities, "workspaceFolders": [one]}));
    let first = client.told("workspace/configuration");
    client.answer(&first, json!([null]));
    let event = json!({"added": [two], "removed": []});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    let second = client.told("workspace/configuration");
    assert_eq!(
        strings(&second["params"]["items"], "/scopeUri"),
        ["one", "two"].map(|it| client.uri(it))
    );
    client.answer(&second, json!([{"profile": "datalog"}, {}]));
    for (name, codes) in [("one/a.pl", &["function-symbol"][..]), ("two/a.pl", &[])] {
        client.open(name, "p(f(a)).");
        client.expect_codes(name, codes);
    }
}

#[test]
fn a_client_that_pulls_is_told_when_evaluation_has_found_more() {
    let workspace = json!({"diagnostics": {"refreshSupport": true}});
    let offers = json!({"textDocument": {"diagnostic": {}}, "workspace": workspace});
    let mut client = Client::offering(offers, &[]);
    assert_eq!(client.capabilities["diagnosticProvider"]["interFileDependencies"], true);
    client.open("a.pl", ":- [b].\nfalse :- p(a).\n");
    assert_eq!(strings(&pull(&mut client, "a.pl"), "/code"), ["missing-file"]);
    client.write("b.pl", "p(a).");
    loop {
        client.told("workspace/diagnostic/refresh");
        if strings(&pull(&mut client, "a.pl"), "/code") == ["constraint-violated"] {
            break;
        }
    }
    assert_eq!(client.drain("textDocument/publishDiagnostics"), [] as [Value; 0]);
}

#[test]
fn a_client_that_cannot_be_told_pulls_both_tiers_at_once() {
    let mut client = Client::offering(json!({"textDocument": {"diagnostic": {}}}), &[]);
    client.open("a.pl", VIOLATED);
    assert_eq!(strings(&pull(&mut client, "a.pl"), "/code"), ["constraint-violated"]);
}

#[test]
fn nothing_is_asked_of_a_client_that_offers_nothing() {
    let mut client = Client::editing(VIOLATED);
    client.expect_codes("a.pl", &["constraint-violated"]);
    assert_eq!(client.capabilities.get("diagnosticProvider"), None);
    client.request("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    client.exit_status();
    for method in
        ["workspace/configuration", "client/registerCapability", "workspace/codeLens/refresh"]
    {
        assert_eq!(client.drain(method), [] as [Value; 0]);
    }
}

#[test]
fn a_flood_of_one_code_is_cut_short_and_says_so() {
    let rules: String = (0..150).map(|number| format!("p{number} :- q(Lonely).\n")).collect();
    let mut client = Client::editing(&format!("q(a).\n{rules}broken(."));
    let published = client.published("a.pl");
    let codes = strings(&published, "/code");
    assert_eq!(codes, [&["singleton"; 100][..], &["limit", "syntax-error"]].concat());
    assert!(items(&published)[100]["message"].as_str().unwrap().contains("100 of 150 `singleton`"));
}
