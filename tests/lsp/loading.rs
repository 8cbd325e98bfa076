//! What directives do to a program, as an editor sees it.

use serde_json::json;

use crate::client::{Client, items, strings};

#[test]
fn the_lens_of_a_directive_and_its_command_run_on_the_state_before_it() {
    let mut client = Client::new(&[]);
    client.open(
        "a.pl",
        ":- dynamic p/1.\n?- p(X).\n:- assertz(p(1)).\n?- p(X).\n:- assertz(p(2)).\n% ?- p(X).\n",
    );
    let lenses = json!(client.lenses("a.pl"));
    assert_eq!(
        strings(&lenses, "/command/title"),
        ["▶ no answers", "▶ 1 answer: true", "▶ 1 answer", "▶ 1 answer: true", "▶ 2 answers"]
    );
    let result = client.execute("runQuery", lenses[2]["command"]["arguments"][0].clone());
    assert_eq!(result["answers"], json!([{"X": "1"}]));
}

#[test]
fn an_asserted_predicate_has_its_facts_and_leads_to_its_directive() {
    let mut client = Client::new(&[]);
    let text = "big(S) :- sq(_, S).\nfill :- forall(between(1, 2, N), (S is N*N, assertz(sq(N, S)))).\n:- initialization(fill).\n";
    client.open("a.pl", text);
    assert!(client.hover("a.pl", "sq").contains("sq(2, 4)."));
    let found = client.request("textDocument/definition", client.at("a.pl", "sq"));
    assert_eq!(items(&found).len(), 1);
    assert_eq!(found[0]["range"]["start"]["line"], 2);
    client.replace("a.pl", "1, 2", "1, 3");
    assert!(client.hover("a.pl", "sq").contains("sq(3, 9)."));
}
