//! What the views give a client that lays them out itself, as the panel of VS Code does.

use serde_json::{Value, json};

use crate::client::{Client, strings};

fn view(program: &str, name: &str, mut arguments: Value) -> Value {
    let mut client = Client::editing(program);
    arguments["uri"] = json!(client.uri("a.pl"));
    let params = json!({"command": format!("herbrand.{name}"), "arguments": [arguments]});
    client.request("workspace/executeCommand", params)
}

#[test]
fn a_lost_branch_costs_the_answers_that_prolog_misses_at_any_depth() {
    let edges = "e(a, b). e(b, c). e(c, d). e(d, e).\n";
    let (step, base) = ("p(X, Z) :- p(X, Y), e(Y, Z).\n", "p(X, Y) :- e(X, Y).\n");
    let cases = [
        ([edges, step, base].concat(), ", and misses 4 answers."),
        ([edges, base, step].concat(), ", but it misses no answer."),
        // The success after the loop repeats an answer that Prolog has given.
        ("p(a, 1).\np(a, _) :- l.\np(a, 1).\np(a, 2).\nl :- l.\n".into(), ", and misses 1 answer."),
        ("p(a, s(X)) :- p(a, X).\np(a, 0).\n".into(), ", and misses at least "),
        ("p(a, _) :- l.\np(a, 1) :- !.\nl :- l.\n".into(), " never reaches the success after it."),
    ];
    for (program, expected) in cases {
        for depth in [3, 6] {
            let notes = &view(&program, "sld", json!({"goal": "p(a, X)", "depth": depth}))["notes"];
            assert!(notes.to_string().contains(expected), "{notes} for\n{program}");
        }
    }
}

#[test]
fn an_error_names_the_line_of_its_goal() {
    let program = "a(X) :-\n  true,\n  X is foo + 1.\nb :-\n  nowhere.\nc :-\n  atom_length(_, _),\n  true.\n\
                   d :-\n  throw(up).\ne(X) :- catch(d, up, true),\n  X > 0.\nf :-\n  a(_), true.\n";
    for (goal, line) in [("a(X)", 3), ("b", 5), ("c", 7), ("d", 10), ("e(X)", 12), ("f", 3)] {
        let result = view(program, "runQuery", json!({"goal": goal, "strategy": "prolog"}));
        assert_eq!(
            (&result["status"], &result["culprit"]["line"]),
            (&json!("error"), &json!(line)),
            "{goal}"
        );
    }
    let result = view(program, "runQuery", json!({"goal": "X is foo", "strategy": "prolog"}));
    assert_eq!((&result["status"], &result["culprit"]), (&json!("error"), &Value::Null));
}

#[test]
fn a_filter_is_text_or_a_pattern_and_counts_past_the_limit() {
    let program = "p(a, a). p(a, b). p(b, b). p(f(c), d). p(X, g(X)).\n";
    for (filter, matches) in [("p(X, X)", 2), ("p(a, _)", 3), ("f(c)", 1), ("B", 2), ("p(a,", 3)] {
        let relation =
            &view(program, "model", json!({"filter": filter, "limit": 1}))["predicates"][0];
        assert_eq!(relation["matches"], matches, "{filter}");
        assert_eq!(relation["truncated"], matches > 1, "{filter}");
    }
}

#[test]
fn instances_and_cases_name_their_clauses_and_can_be_spaced() {
    let program = "q(a, b).\np(X) :- q(X, X).\np(a).\n";
    let ground = view(program, "ground", json!({"limit": 2, "spaced": true}));
    assert_eq!(ground["instances"], json!(["q(a, b)", "p(a) :- q(a, a)"]));
    assert_eq!(ground["sources"][1]["line"], 2);
    assert_eq!(ground["totals"], json!({"universe": 2, "base": 6, "instances": 4}));

    let formula = &view(program, "clark", json!({"pred": "p/1"}))["formulas"][0];
    assert_eq!(strings(&formula["parts"], "/text").concat(), formula["text"]);
    assert_eq!([1, 2].map(|case| &formula["parts"][case]["line"]), [2, 3]);
}

#[test]
fn a_picture_has_as_many_stages_as_the_limit() {
    let picture =
        view("n(0).\nn(s(X)) :- n(X).\n", "stages", json!({"limit": 120, "format": "svg"}));
    assert_eq!(picture["text"].as_str().unwrap().matches(" adds</text>").count(), 120);
}
