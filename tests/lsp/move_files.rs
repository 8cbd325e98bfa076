//! Renaming and moving files.

use serde_json::{Value, json};

use crate::client::{Client, span};

fn will_rename(client: &mut Client, old: &str, new: &str) -> Value {
    let files = json!([{"oldUri": client.uri(old), "newUri": client.uri(new)}]);
    client.request("workspace/willRenameFiles", json!({"files": files}))
}

#[test]
fn the_directives_of_open_and_closed_files_follow_a_move() {
    let mut client = Client::new(&[
        ("main.pl", ":- [old].\n"),
        ("lib/facts.pl", ":- include(more).\n"),
        ("lib/more.pl", "p(a).\n"),
    ]);
    let filters = &client.capabilities["workspace"]["fileOperations"]["willRename"]["filters"];
    assert_eq!(filters[0]["pattern"]["glob"], "**/*");
    client.open("main.pl", "% Not saved.\n:- [lib/facts].\n");
    client.write("new.pl", ":- consult('lib/facts.pl').\n");

    let edit = will_rename(&mut client, "lib/facts.pl", "my%20data.pl");
    let expected = json!({
        client.uri("main.pl"): [{"range": span(1, 4, 13), "newText": "'my data'"}],
        client.uri("new.pl"): [{"range": span(0, 11, 25), "newText": "'my data.pl'"}],
        client.uri("lib/facts.pl"): [{"range": span(0, 11, 15), "newText": "'lib/more'"}],
    });
    assert_eq!(edit["changes"], expected);

    let edit = will_rename(&mut client, "lib", "src");
    assert_eq!(client.edited("main.pl", &edit), "% Not saved.\n:- [src/facts].\n");
    assert_eq!(edit["changes"][client.uri("lib/facts.pl")], Value::Null);
}

#[test]
fn a_move_that_breaks_nothing_needs_no_edit() {
    let mut client = Client::new(&[("main.pl", ":- [facts].\n"), ("facts.pl", "p(a).\n")]);
    for (old, new) in [("main.pl", "top.pl"), ("facts.txt", "notes.txt"), ("untitled:a", "x:")] {
        assert_eq!(will_rename(&mut client, old, new), Value::Null, "{old}");
    }
}

#[test]
fn a_closed_file_that_the_editor_would_damage_is_left_to_the_user() {
    let mut client = Client::new(&[("main.pl", ":- [facts].\n"), ("facts.pl", "p(a).\n")]);
    std::fs::write(client.path("latin.pl"), b"% caf\xE9\n:- [facts].\n").unwrap();
    let edit = will_rename(&mut client, "facts.pl", "data.pl");
    let expected = json!({client.uri("main.pl"): [{"range": span(0, 4, 9), "newText": "data"}]});
    assert_eq!(edit["changes"], expected);
    assert_eq!(
        client.told("window/showMessage")["params"]["message"],
        "Herbrand cannot edit `latin.pl` safely. On line 2, change `facts` to `data`."
    );
}
