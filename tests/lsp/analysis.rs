//! What is inferred of a predicate: in its hover, as a PlDoc line, and as a command.

use serde_json::{Value, json};

use crate::client::{Client, items};

const REVERSE: &str = "\
app([], L, L).
app([X|A], B, [X|C]) :- app(A, B, C).

% The slow way.
rev([], []).
rev([H|T], Reversed) :- rev(T, S), app(S, [H], Reversed).
";

fn rewrites(client: &mut Client, needle: &str) -> Value {
    let mut params = client.at("a.pl", needle);
    params["range"] = json!({"start": params["position"], "end": params["position"]});
    params["context"] = json!({"diagnostics": [], "only": ["refactor"]});
    client.request("textDocument/codeAction", params)
}

#[test]
fn the_hover_sums_up_the_modes_and_follows_edits() {
    let mut client = Client::editing(REVERSE);
    let hover = client.hover("a.pl", "rev([]");
    assert!(hover.contains("`rev(+list, -list) is det`"), "{hover}");
    client.replace("a.pl", "app([], L, L).", "app([], [L], [L]) :- L > 0.");
    let hover = client.hover("a.pl", "rev([]");
    assert!(hover.contains("is semidet`"), "{hover}");
}

#[test]
fn the_pldoc_line_is_written_once_and_then_checked() {
    let mut client = Client::editing(REVERSE);
    let offered = rewrites(&mut client, "rev([H|T]");
    let documented = client.edited("a.pl", &offered[0]["edit"]);
    let line = "%! rev(+Arg1:list, -Reversed:list) is det.\n";
    assert_eq!(documented, REVERSE.replace("% The slow", &format!("{line}% The slow")));

    client.replace("a.pl", "% The slow", &format!("{line}% The slow"));
    assert!(items(&rewrites(&mut client, "rev([H|T]")).is_empty());
    client.replace("a.pl", "-Reversed:list", "-Reversed:integer");
    let is_mismatch = |it: &Value| it["code"] == "declaration-mismatch";
    while !items(&client.published("a.pl")).iter().any(is_mismatch) {}
}

#[test]
fn the_command_answers_for_one_mode() {
    let mut client = Client::editing(REVERSE);
    let report = client.execute("analyze", json!({"mode": "app(+,+,-)"}));
    let mode = &report["predicates"][0]["modes"][0];
    assert_eq!(mode["determinism"], "semidet");
    assert_eq!(mode["ground"], json!([true, true, true]));
}
