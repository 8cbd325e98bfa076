//! Every request is answered on programs that are made to break the server.

use serde_json::{Value, json};

use crate::{
    client::{ABOUT_A_DOCUMENT, ABOUT_A_PLACE, Client, items, strings},
    hostile::hostile_programs,
};

const QUERY: &str = "% ?- p(X).\n";

#[test]
fn every_request_is_answered_and_an_edit_gets_its_syntax_error() {
    for (name, program) in hostile_programs() {
        eprintln!("{name}");
        let mut client = Client::new(&[("herbrand.toml", "steps = 100000\n")]);
        client.open("a.pl", &format!("{program}{QUERY}"));
        ask_about_the_text(&mut client, &program);

        let ids = views(&client).map(|view| client.ask("workspace/executeCommand", view));
        client.edit("a.pl", 0..0, "broken(a b).\n");
        assert!(strings(&client.published("a.pl"), "/code").contains(&"syntax-error"));
        ids.into_iter().for_each(|id| client.expect_no_failure(id));

        client.request("shutdown", Value::Null);
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_status(), Some(0));
    }
}

/// rowan recurses to search, compare and drop a tree, and a thread's usual stack ends near 4,000.
#[test]
fn the_deepest_tree_that_is_read_fits_the_stacks() {
    let program = format!("p({}X{}).\n", "s(".repeat(9_990), ")".repeat(9_990));
    let mut client = Client::editing(&program);
    assert!(strings(&client.published("a.pl"), "/code").contains(&"singleton"));
    for method in ABOUT_A_PLACE.into_iter().chain(ABOUT_A_DOCUMENT) {
        let id = client.ask_at(method, "a.pl", program.find('X').unwrap());
        client.expect_no_failure(id);
    }
}

fn ask_about_the_text(client: &mut Client, program: &str) {
    let last_line = program.trim_end().rfind('\n').map_or(0, |before| before + 1);
    let within_it = program.floor_char_boundary(last_line.midpoint(program.len()));
    let in_query = program.len() + QUERY.find('X').unwrap();
    let places = [last_line, within_it, in_query].map(|at| ABOUT_A_PLACE.map(|it| (it, at)));
    let whole = ABOUT_A_DOCUMENT.map(|method| (method, in_query));
    for &(method, offset) in places.iter().flatten().chain(&whole) {
        let id = client.ask_at(method, "a.pl", offset);
        client.expect_no_failure(id);
    }
    client.request("workspace/symbol", json!({"query": "p"}));
    let lenses = client.request("textDocument/codeLens", client.document("a.pl"));
    for lens in items(&lenses).iter().rev().take(2) {
        client.request("codeLens/resolve", lens.clone());
    }
}

fn views(client: &Client) -> [Value; 10] {
    [
        client.command("runQuery", json!({"goal": "p(X)"})),
        client.command("runQuery", json!({"goal": "p(X)", "strategy": "prolog"})),
        client.command("model", json!({})),
        client.command("stages", json!({})),
        client.command("why", json!({"atom": "p(a)", "format": "svg"})),
        client.command("sld", json!({"goal": "p(X)", "format": "svg"})),
        client.command("ground", json!({})),
        client.command("clark", json!({})),
        client.command("graph", json!({})),
        client.command("verify", json!({"against": client.uri("a.pl")})),
    ]
}
