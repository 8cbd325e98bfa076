//! One file is one file, by whatever path it is reached.
#![cfg(unix)]

use std::{
    fs::{self, File},
    os::unix::fs::symlink,
};

use serde_json::json;

use crate::client::{Client, strings};

fn answers(client: &mut Client) -> Vec<String> {
    let result = client.execute("runQuery", json!({"goal": "p(X)", "strategy": "prolog"}));
    strings(&result["answers"], "/X").into_iter().map(str::to_owned).collect()
}

/// `a.pl` is open and has this text. `real/facts.pl` is also `link.pl` and `linked/facts.pl`.
fn linked(main: &str) -> Client {
    let mut client = Client::start(&[("real/facts.pl", "p(saved).\n")]);
    symlink("real/facts.pl", client.path("link.pl")).unwrap();
    symlink("real", client.path("linked")).unwrap();
    client.initialize(json!({"capabilities": {}}));
    client.open("a.pl", main);
    client
}

#[test]
fn unsaved_edits_count_under_every_name() {
    for (loaded, opened) in
        [("link", "real/facts.pl"), ("linked/facts", "link.pl"), ("real/facts", "linked/facts.pl")]
    {
        let mut client = linked(&format!(":- [{loaded}].\n"));
        assert_eq!(answers(&mut client), ["saved"]);
        client.open(opened, "p(unsaved).\n");
        assert_eq!(answers(&mut client), ["unsaved"]);
        let places = client.request("textDocument/references", {
            let mut params = client.at(opened, "p");
            params["context"] = json!({"includeDeclaration": true});
            params
        });
        assert_eq!(strings(&places, "/uri"), [client.uri(opened)]);
        client.close(opened);
        assert_eq!(answers(&mut client), ["saved"]);
    }
}

#[test]
fn it_is_loaded_once_and_renamed_once() {
    let mut client = linked(":- [link, real/facts].\nq :- p(_).\n");
    assert_eq!(answers(&mut client), ["saved"]);
    let mut params = client.at("a.pl", "p(_)");
    params["newName"] = json!("r");
    let edit = client.request("textDocument/rename", params);
    assert_eq!(edit["changes"].as_object().unwrap().len(), 2, "{edit}");
}

#[test]
fn of_two_buffers_the_one_edited_last_counts() {
    let mut client = linked(":- [link].\n");
    client.open("real/facts.pl", "p(one).\n");
    client.open("link.pl", "p(two).\n");
    assert_eq!(answers(&mut client), ["two"]);
    client.replace("real/facts.pl", "one", "three");
    assert_eq!(answers(&mut client), ["three"]);
    client.close("real/facts.pl");
    assert_eq!(answers(&mut client), ["two"]);
}

#[test]
fn a_link_may_be_pointed_elsewhere() {
    let mut client = linked(":- [link].\n");
    client.open("real/facts.pl", "p(unsaved).\n");
    assert_eq!(answers(&mut client), ["unsaved"]);
    client.write("other.pl", "p(other).\n");
    fs::remove_file(client.path("link.pl")).unwrap();
    symlink("other.pl", client.path("link.pl")).unwrap();
    assert_eq!(answers(&mut client), ["other"]);
}

#[test]
fn letter_case_counts_as_it_does_on_the_disk() {
    let mut client = Client::new(&[("facts.pl", "p(saved).\n")]);
    // Where case matters, a hard link shows the server what a disk that ignores it would.
    if !client.path("Facts.pl").exists() {
        fs::hard_link(client.path("facts.pl"), client.path("Facts.pl")).unwrap();
        client.write("FACTS.pl", "p(another).\n");
    }
    client.open("a.pl", ":- ['Facts'].\n");
    client.open("facts.pl", "p(unsaved).\n");
    assert_eq!(answers(&mut client), ["unsaved"]);
    if fs::read(client.path("FACTS.pl")).unwrap() == b"p(another).\n" {
        client.replace("a.pl", "Facts", "FACTS");
        assert_eq!(answers(&mut client), ["another"]);
    }
}

#[test]
fn a_replaced_file_is_noticed_though_it_keeps_its_size_and_time() {
    let mut client = Client::new(&[("facts.pl", "p(old).\n")]);
    client.open("a.pl", ":- [facts].\n");
    assert_eq!(answers(&mut client), ["old"]);
    let modified = fs::metadata(client.path("facts.pl")).unwrap().modified().unwrap();
    for (name, atom) in [("copy", "new"), ("facts.pl", "end")] {
        client.write(name, &format!("p({atom}).\n"));
        File::open(client.path(name)).unwrap().set_modified(modified).unwrap();
        fs::rename(client.path(name), client.path("facts.pl")).unwrap();
        client.open("a.pl", &format!(":- [facts].\nfalse :- p({atom}).\n"));
        client.expect_codes("a.pl", &["constraint-violated"]);
    }
}
