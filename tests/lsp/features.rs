//! Each feature once through the protocol. The `ide` crate tests what they say.

use serde_json::{Value, json};

use crate::client::{Client, items, span, strings};

const MAIN: &str = "\
:- [facts].
grand(X, Z) :-
    parent(X, Y),
    parent(Y, Z).
% ?- grand(ann, W).
";
const FACTS: &str = "% Élan 😀\n/* 😀 */ parent(ann, bob).\nparent(bob, cal).\n";

fn offering(capabilities: Value) -> Client {
    let mut client = Client::offering(capabilities, &[("facts.pl", FACTS)]);
    client.open("a.pl", MAIN);
    client
}

fn with(mut params: Value, key: &str, value: Value) -> Value {
    params[key] = value;
    params
}

fn ranges(found: &Value) -> Vec<Value> {
    items(found).iter().map(|item| item["range"].clone()).collect()
}

#[test]
fn navigation_reaches_files_that_are_not_open() {
    let mut client = offering(json!({}));
    let at = client.at("a.pl", "parent");
    let definitions = client.request("textDocument/definition", at.clone());
    assert_eq!(ranges(&definitions), [span(1, 9, 15), span(2, 0, 6)]);
    assert_eq!(definitions[0]["uri"], client.uri("facts.pl"));
    for (with_heads, count) in [(true, 4), (false, 2)] {
        let params = with(at.clone(), "context", json!({"includeDeclaration": with_heads}));
        assert_eq!(items(&client.request("textDocument/references", params)).len(), count);
    }
    let highlights = client.request("textDocument/documentHighlight", at);
    assert_eq!(ranges(&highlights), [span(2, 4, 10), span(3, 4, 10)]);
}

#[test]
fn the_call_hierarchy_goes_both_ways() {
    let mut client = offering(json!({}));
    let parent = client.request("textDocument/prepareCallHierarchy", client.at("a.pl", "parent"));
    let callers = client.request("callHierarchy/incomingCalls", json!({"item": parent[0]}));
    assert_eq!(strings(&callers, "/from/name"), ["grand/2"]);
    let callees =
        client.request("callHierarchy/outgoingCalls", json!({"item": callers[0]["from"]}));
    assert_eq!(callees[0]["to"], parent[0]);
    assert_eq!(callees[0]["fromRanges"], json!([span(2, 4, 10), span(3, 4, 10)]));
}

#[test]
fn symbols_come_in_the_form_that_the_client_reads() {
    let nested = json!({"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}});
    let mut client = offering(json!({"textDocument": nested}));
    let symbols = client.request("textDocument/documentSymbol", client.document("a.pl"));
    assert_eq!(symbols[0]["selectionRange"], span(1, 0, 5));
    let found = client.request("workspace/symbol", json!({"query": "prnt"}));
    assert_eq!(strings(&found, "/location/uri"), [client.uri("facts.pl")]);
}

#[test]
fn a_rename_edits_every_file_or_says_why_not() {
    let mut client = offering(json!({}));
    let at = client.at("a.pl", "parent");
    assert_eq!(client.request("textDocument/prepareRename", at.clone()), span(2, 4, 10));
    let edit = client.request("textDocument/rename", with(at.clone(), "newName", json!("elder")));
    assert_eq!(client.edited("a.pl", &edit), MAIN.replace("parent", "elder"));
    assert_eq!(ranges(&edit["changes"][client.uri("facts.pl")]), [span(1, 9, 15), span(2, 0, 6)]);
    let error = client.refusal("textDocument/rename", with(at, "newName", json!("grand")));
    assert_eq!(error["code"], -32803);
    assert!(error["message"].as_str().unwrap().contains("would merge"));
}

#[test]
fn the_offsets_of_parameters_are_utf_16_even_if_positions_are_not() {
    let offsets = json!({"parameterInformation": {"labelOffsetSupport": true}});
    let offers = json!({
        "general": {"positionEncodings": ["utf-8"]},
        "textDocument": {"signatureHelp": {"signatureInformation": offsets}},
    });
    let mut client = Client::offering(offers, &[]);
    client.open("a.pl", "'😀'(Äb, C) :- Äb = C.\np :- '😀'(\n  a, b).\n");
    let help = client.request("textDocument/signatureHelp", client.at("a.pl", "b)."));
    assert_eq!(help["signatures"][0]["label"], "😀(Äb, C)");
    assert_eq!(help["signatures"][0]["parameters"], json!([{"label": [3, 5]}, {"label": [7, 8]}]));
}

#[test]
fn snippets_and_offsets_are_for_clients_that_read_them() {
    let completion = json!({"completionItem": {"snippetSupport": true}});
    let offsets =
        json!({"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}});
    let rich = json!({"textDocument": {"completion": completion, "signatureHelp": offsets}});
    for (offers, text, label) in
        [(rich, "grand(${1:X}, ${2:Z})", json!([9, 10])), (json!({}), "grand", json!("Z"))]
    {
        let mut client = offering(offers);
        client.replace("a.pl", "parent(Y, Z).", "gra .");
        let list = client.request("textDocument/completion", client.at("a.pl", " ."));
        assert_eq!(list["items"][0]["textEdit"], json!({"range": span(3, 4, 7), "newText": text}));
        let help = client.request("textDocument/signatureHelp", client.at("a.pl", "W)"));
        assert_eq!(help["activeParameter"], 1);
        assert_eq!(help["signatures"][0]["parameters"][1]["label"], label);
    }
}

#[test]
fn a_hover_is_plain_for_a_client_without_markdown() {
    let mut client = offering(json!({"textDocument": {"hover": {"contentFormat": ["plaintext"]}}}));
    let hover = client.request("textDocument/hover", client.at("a.pl", "parent"));
    assert_eq!(
        (&hover["contents"]["kind"], &hover["range"]),
        (&json!("plaintext"), &span(2, 4, 10))
    );
    assert!(client.hover("a.pl", "parent").contains("\n2 facts · complete\n"));
}

#[test]
fn a_hover_does_not_wait_for_an_endless_evaluation() {
    let mut client = Client::new(&[("herbrand.toml", "steps = 0\n")]);
    client.open("a.pl", "count(N) :- !, M is N + 1, count(M).\n% ?- X = 0, count(X).");
    let hover = client.request("textDocument/hover", client.at("a.pl", "X = 0"));
    assert_eq!(hover["contents"]["value"], "`X` · Still evaluating…");
}

#[test]
fn tokens_are_relative_to_each_other() {
    let mut client = Client::editing("p(X) :-\n    write(X), no.");
    let legend = &client.capabilities["semanticTokensProvider"]["legend"];
    assert_eq!(
        legend["tokenModifiers"],
        json!(["definition", "defaultLibrary", "undefined", "impure"])
    );
    let tokens =
        [[0, 0, 1, 0, 1], [0, 2, 1, 2, 0], [1, 4, 5, 0, 10], [0, 6, 1, 2, 0], [0, 4, 2, 0, 4]];
    let full = client.request("textDocument/semanticTokens/full", client.document("a.pl"));
    assert_eq!(full["data"], json!(tokens.concat()));
    let params = with(client.document("a.pl"), "range", span(1, 13, 20));
    assert_eq!(
        client.request("textDocument/semanticTokens/range", params)["data"],
        json!([1, 14, 2, 0, 4])
    );
}

#[test]
fn folds_and_selections_follow_the_syntax() {
    let mut client = offering(json!({}));
    let folds = client.request("textDocument/foldingRange", client.document("a.pl"));
    assert_eq!(folds, json!([{"startLine": 1, "endLine": 3}]));
    let positions = json!([{"line": 2, "character": 11}, {"line": 5, "character": 0}]);
    let params = with(client.document("a.pl"), "positions", positions);
    let selections = client.request("textDocument/selectionRange", params);
    assert_eq!(ranges(&selections), [span(2, 11, 12), span(5, 0, 0)]);
    assert_eq!(selections[0]["parent"]["range"], span(2, 4, 16));
}

#[test]
fn a_hint_shows_the_first_answers_and_is_refreshed_when_another_file_changes() {
    let refresh = json!({"refreshSupport": true});
    let workspace = json!({"inlayHint": refresh, "codeLens": refresh, "semanticTokens": refresh});
    let mut client = offering(json!({"workspace": workspace}));
    for (facts, answers) in [(FACTS, "W = cal"), ("parent(ann, ann).", "W = ann")] {
        client.write("facts.pl", facts);
        let hints = loop {
            client.told("workspace/inlayHint/refresh");
            let params = with(client.document("a.pl"), "range", span(4, 0, 99));
            match client.request("textDocument/inlayHint", params) {
                hints if hints[0]["label"] == answers => break hints,
                _ => continue,
            }
        };
        assert_eq!(hints[0]["position"], json!({"line": 4, "character": 19}));
        client.told("workspace/codeLens/refresh");
        client.told("workspace/semanticTokens/refresh");
    }
}

#[test]
fn a_document_or_a_range_of_it_is_formatted() {
    let mut client = Client::editing("p(X):-q(X).\nq(a,b c).\nr(X):-q(X).\n");
    let params =
        with(client.document("a.pl"), "options", json!({"tabSize": 4, "insertSpaces": true}));
    let mut format = |method, params| {
        let edits = client.request(method, params);
        client.edited("a.pl", &json!({"changes": {client.uri("a.pl"): edits}}))
    };
    let whole = format("textDocument/formatting", params.clone());
    assert!(whole.starts_with("p(X) :- q(X).\n") && whole.contains("\nq(a,b c).\n"), "{whole}");
    let part = format("textDocument/rangeFormatting", with(params, "range", span(2, 1, 2)));
    assert_eq!(part, "p(X):-q(X).\nq(a,b c).\nr(X) :- q(X).\n");
}
