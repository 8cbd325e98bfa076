//! Lenses, code actions and hover links, and the commands that they run.

use serde_json::{Value, json};

use crate::client::{Client, items, span, strings};

const FAMILY: &str = "\
parent(ann, bob).
parent(bob, cal).
parent(cal, dan).
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).
% ?- ancestor(ann, X).
";

fn run(client: &mut Client, command: &Value) -> Value {
    let params = json!({"command": command["command"], "arguments": command["arguments"]});
    client.request("workspace/executeCommand", params)
}

fn actions(client: &mut Client, needle: &str, only: Value) -> Value {
    let mut params = client.at("a.pl", needle);
    params["range"] = json!({"start": params["position"], "end": params["position"]});
    params["context"] = json!({"diagnostics": [], "only": only});
    client.request("textDocument/codeAction", params)
}

#[test]
fn a_lens_sums_up_its_query_runs_it_and_follows_edits() {
    let mut client = Client::editing(FAMILY);
    let lenses = json!(client.lenses("a.pl"));
    assert_eq!(strings(&lenses, "/command/title"), ["3 facts", "6 facts", "▶ 3 answers"]);
    assert_eq!(lenses[2]["range"], span(5, 2, 22));

    let result = run(&mut client, &lenses[2]["command"]);
    assert_eq!(result["answers"], json!([{"X": "bob"}, {"X": "cal"}, {"X": "dan"}]));
    assert_eq!(
        client.told("window/showMessage")["params"]["message"],
        "X = bob ;\nX = cal ;\nX = dan.\n% strategy: logic"
    );
    let model = &run(&mut client, &lenses[1]["command"])["predicates"][0];
    assert_eq!((&model["count"], &model["uri"]), (&json!(6), &json!(client.uri("a.pl"))));

    client.replace("a.pl", "parent(cal, dan).\n", "");
    assert_eq!(
        client.request("codeLens/resolve", lenses[2].clone())["command"]["title"],
        "▶ 2 answers"
    );
    assert!(client.hover("a.pl", "ancestor").contains("**3 facts** · complete"));
}

#[test]
fn a_client_with_views_gets_text_with_links_and_no_message() {
    let mut client = Client::offering(json!({"experimental": {"herbrandViews": true}}), &[]);
    client.open("a.pl", FAMILY);
    let result = client.execute("model", json!({"pred": "ancestor/2", "format": "text"}));
    assert!(result["text"].as_str().unwrap().contains("ancestor(ann,dan)."));
    assert_eq!(result["links"][0], json!({"row": 0, "uri": client.uri("a.pl"), "line": 4}));
    assert_eq!(client.drain("window/showMessage"), [] as [Value; 0]);
}

#[test]
fn a_wrong_command_gets_a_plain_error() {
    let mut client = Client::editing(FAMILY);
    let unopened = json!([{"uri": client.uri("none.pl"), "goal": "p"}]);
    for (params, reason) in [
        (client.command("runQuery", json!({"goal": "parent(X"})), "cannot read `parent(X`"),
        (client.command("runQuery", json!({})), "`goal`"),
        (client.command("model", json!({"pred": "parnt/2"})), "did you mean `parent/2`"),
        (client.command("nothing", json!({})), "no command"),
        (json!({"command": "herbrand.model"}), "one object"),
        (json!({"command": "herbrand.runQuery", "arguments": unopened}), "neither open nor a file"),
    ] {
        let error = client.refusal("workspace/executeCommand", params);
        assert_eq!(error["code"], -32602);
        assert!(error["message"].as_str().unwrap().contains(reason), "{error}");
    }
}

#[test]
fn a_result_too_large_to_send_asks_for_a_limit() {
    let name = "X".repeat(100_000);
    let mut client = Client::editing("n(N) :- between(1, 200, N).");
    let goal = format!("n({name})");
    let whole = client.command("runQuery", json!({"goal": goal}));
    let error = client.refusal("workspace/executeCommand", whole);
    assert!(error["message"].as_str().unwrap().contains("give a `limit`"), "{error}");
    let part = client.execute("runQuery", json!({"goal": goal, "limit": 2}));
    assert_eq!(part["answers"][1][name], "2");
}

#[test]
fn a_fix_is_a_code_action() {
    let mut client = Client::editing("q(a).\np :- q(Lonely).\n");
    let fixes = actions(&mut client, "Lonely", json!(["quickfix"]));
    assert_eq!(strings(&fixes, "/diagnostics/0/code"), ["singleton", "singleton"]);
    assert_eq!(client.edited("a.pl", &fixes[0]["edit"]), "q(a).\np :- q(_Lonely).\n");
    assert!(client.edited("a.pl", &fixes[1]["edit"]).contains("% herbrand: allow(singleton)"));
    let all = actions(&mut client, "q(a)", json!(["source.fixAll"]));
    assert_eq!(client.edited("a.pl", &all[0]["edit"]), "q(a).\np :- q(_Lonely).\n");
}

#[test]
fn every_view_is_a_code_action_that_runs() {
    let mut client = Client::new(&[("a_spec.pl", "ancestor(ann, bob).")]);
    client.open("a.pl", &format!("{FAMILY}% ?- f(A, b) = f(a, B), ancestor(bob, dan).\n"));
    let mut commands = Vec::new();
    for needle in ["ancestor(X, Y)", "ancestor(bob", "= f"] {
        let offered = actions(&mut client, needle, Value::Null);
        for action in items(&offered).iter().filter(|it| it["kind"] != "refactor.rewrite") {
            assert!(run(&mut client, &action["command"]).is_object());
            commands.push(action["command"]["command"].as_str().unwrap().to_owned());
        }
    }
    let views = "runQuery model stages why sld unify clark ground verify graph";
    for view in views.split(' ').map(|view| format!("herbrand.{view}")) {
        assert!(commands.contains(&view), "no action runs {view}");
        assert!(
            items(&client.capabilities["executeCommandProvider"]["commands"])
                .contains(&json!(view))
        );
    }
}

#[test]
fn a_picture_comes_with_the_uris_of_its_files() {
    let mut client = Client::editing(FAMILY);
    let picture = client.execute("why", json!({"atom": "ancestor(ann, cal)", "format": "svg"}));
    assert!(picture["text"].as_str().unwrap().contains(r#"data-file="a.pl""#));
    assert_eq!(picture["files"], json!({"a.pl": client.uri("a.pl")}));
}

#[test]
fn hover_links_are_for_clients_that_follow_them() {
    let mut plain = Client::editing(FAMILY);
    assert!(!plain.hover("a.pl", "ancestor").contains("command:"));
    let mut linking = Client::offering(json!({"experimental": {"commandLinks": true}}), &[]);
    linking.open("a.pl", FAMILY);
    let hover = linking.hover("a.pl", "ancestor");
    assert!(hover.contains("[All facts](command:herbrand.model?%5B%7B%22uri%22"), "{hover}");
}

#[test]
fn long_work_shows_progress() {
    let offers = json!({"window": {"workDoneProgress": true}});
    let mut client = Client::offering(offers, &[("herbrand.toml", "steps = 0\n")]);
    client.open("a.pl", "count(N) :- M is N + 1, count(M).");
    let query = client.command("runQuery", json!({"goal": "count(0)", "strategy": "prolog"}));
    let id = client.ask("workspace/executeCommand", query);
    let mut reports = std::iter::repeat_with(|| client.told("$/progress")["params"].take());
    let begin = reports.find(|it| it["value"]["title"] == "Running").unwrap();
    client.notify("$/cancelRequest", json!({"id": id}));
    let end = json!({"token": begin["token"], "value": {"kind": "end"}});
    while client.told("$/progress")["params"] != end {}
}
