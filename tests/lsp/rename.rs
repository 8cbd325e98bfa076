//! A rename is whole and keeps the meaning, or is refused with the reason.

use std::fs;

use serde_json::{Value, json};

use crate::client::Client;

fn renaming(client: &Client, name: &str, needle: &str, new_name: &str) -> Value {
    let mut params = client.at(name, needle);
    params["newName"] = json!(new_name);
    params
}

fn renamed(text: &str, needle: &str, new_name: &str) -> String {
    let mut client = Client::editing(text);
    let edit = client.request("textDocument/rename", renaming(&client, "a.pl", needle, new_name));
    client.edited("a.pl", &edit)
}

#[test]
fn every_program_that_loads_a_shared_file_is_edited() {
    let mut client = Client::start(&[]);
    for number in 0..40 {
        client.write(&format!("user{number}.pl"), ":- [shared].\nmain :- helper(_).\n");
    }
    client.write("shared.pl", "helper(a).\n");
    client.initialize(json!({"capabilities": {}}));
    client.open("shared.pl", "helper(a).\n");
    let edit =
        client.request("textDocument/rename", renaming(&client, "shared.pl", "helper", "aid"));
    assert_eq!(edit["changes"].as_object().unwrap().len(), 41);
}

#[test]
fn a_closed_file_that_is_not_utf8_is_not_edited() {
    let mut client = Client::editing(":- [old].\nq :- p(_).\nr.\n");
    fs::write(client.path("old.pl"), b"p('caf\xe9 cr\xe8me').\n").unwrap();
    let error = client.refusal("textDocument/rename", renaming(&client, "a.pl", "p(_)", "drink"));
    assert!(error["message"].as_str().unwrap().contains("`old.pl` is in windows-125"), "{error}");
    client.request("textDocument/rename", renaming(&client, "a.pl", "r.", "s"));

    client.open("old.pl", "p('café crème').\n");
    let edit = client.request("textDocument/rename", renaming(&client, "a.pl", "p(_)", "drink"));
    assert_eq!(edit["changes"].as_object().unwrap().len(), 2);
}

#[test]
fn the_words_of_built_ins_stay() {
    let text =
        "w(count, inf).\nn(N) :- aggregate_all(count, w(count, _), N), between(1, inf, N).\n";
    assert_eq!(renamed(text, "count", "earl"), text.replace("w(count", "w(earl"));
    assert_eq!(renamed(text, "inf", "top"), text.replace("inf).", "top)."));
}

#[test]
fn a_goal_in_a_variable_and_the_comment_follow() {
    let text = "%! old(?X) is det.\nold(a).\nq(X) :- G = old(X), G.\n";
    assert_eq!(renamed(text, "old(a)", "new"), text.replace("old", "new"));
}

#[test]
fn a_name_that_is_spelt_out_is_refused() {
    let mut client = Client::editing("p(ann).\nn(N) :- p(A), atom_length(A, N).\n");
    let error = client.refusal("textDocument/rename", renaming(&client, "a.pl", "ann", "anna"));
    assert_eq!(
        error["message"],
        "`ann` may reach `atom_length/2` on line 2, where its spelling matters."
    );
}
