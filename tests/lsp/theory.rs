//! The views of interpretations and substitutions, as commands.

use serde_json::json;

use crate::client::Client;

#[test]
fn a_clause_that_is_not_horn_has_an_action_for_its_minimal_models() {
    let mut client = Client::editing("n(s(X)) :- n(X).\nq.\ntea ; milk :- q.\n");
    let mut params = client.at("a.pl", "milk");
    params["range"] = json!({"start": params["position"], "end": params["position"]});
    params["context"] = json!({"diagnostics": []});
    let actions = client.request("textDocument/codeAction", params);
    let command = &actions[0]["command"];
    assert_eq!(command["title"], "Show the minimal models of tea/0");
    let params = json!({"command": command["command"], "arguments": command["arguments"]});
    let result = client.request("workspace/executeCommand", params);
    assert_eq!(result["models"], json!([["q", "tea"], ["q", "milk"]]));
    assert_eq!(result["intersection_is_model"], false);
}

#[test]
fn a_structure_is_read_from_an_open_document() {
    let mut client = Client::editing("n(0).\nn(s(X)) :- n(X).\n");
    client.open("s.pl", "domain([0, 1]).\nmaps(s(_), 1).\nn(0).\n");
    let structure = client.uri("s.pl");
    let result = client.execute("interpret", json!({"structure": structure, "term": "s(0)"}));
    assert_eq!(result["structure"]["value"], "1");
    assert_eq!(result["violations"][0]["uri"], json!(client.uri("a.pl")));
}
