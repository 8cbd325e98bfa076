//! Random programs give the same answers after all their safe fixes, and after a rename.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::client::{Client, items, position};

const SEEDS: u64 = 60;
/// Some are the words of built-ins, and `p` is a predicate too.
const CONSTANTS: [&str; 7] = ["ann", "bob", "count", "inf", "e", "p", "zed"];
/// Each calls only those before it, so every query ends.
const PREDICATES: [&str; 4] = ["p", "q", "r", "s"];
/// None is part of a word that a program or an answer holds.
const NEW_NAMES: [&str; 3] = ["aaa", "mmm", "zzz"];

/// Goals in which `X` is bound and `Y` gets a value. `@` is a predicate and `#` a constant.
const GOALS: [&str; 24] = [
    "@(X, Y)",
    "@(Y, #)",
    "@(X, Spare), Y = #",
    "@(Y, Bob)",
    "\\+ @(X, Other), Y = X",
    "( @(X, Y) ; Y = # )",
    "G = @(X, Y), G",
    "G =.. [@, X, Y], call(G)",
    "member(C, [@, @]), call(C, X, Y)",
    "twice(@(X), Y)",
    "solve(@(X, Y))",
    "maplist([A, B]>>@(A, B), [X], [Y])",
    "functor(T, @, 2), arg(2, T, Y), once(T)",
    "atom_concat(@, '', N), call(N, X, Y)",
    "aggregate_all(count, @(X, _), K), K > 1, Y = #",
    "findall(V, @(V, _), [Y|Rest])",
    "setof(V, W^@(V, W), [Y|_])",
    "@(_, Y), X @< Y",
    "once(between(1, inf, _)), Y = #",
    "catch(between(1, X, 1), _, fail), Y = X",
    "catch(_ is X, _, fail), Y = X",
    "atom_length(X, 3), Y = X",
    "catch(throw(#), Y, true)",
    "Y = X, X \\== #",
];

const HELPERS: &str = "\
twice(C, Y) :- call(C, Y), call(C, _).
solve(G) :- clause(G, Body), Body.
first([H|T], H).
";

fn program(rng: &mut Rng) -> String {
    let mut clauses = Vec::new();
    for (level, name) in PREDICATES.into_iter().enumerate() {
        let facts = (0..if level == 0 { 5 } else { 1 }).map(|_| format!("{name}(#, #)."));
        let rules = (0..level.min(1))
            .map(|_| format!("{name}(X, Y) :- p(X, _), {}.", rng.choice(GOALS).unwrap()));
        for template in facts.chain(rules).collect::<Vec<_>>() {
            let filled =
                template.chars().zip(template.chars().skip(1).chain([' '])).map(
                    |pair| match pair {
                        ('@', next) if next != '<' => {
                            rng.choice(&PREDICATES[..level]).unwrap().to_string()
                        }
                        ('#', _) => rng.choice(CONSTANTS).unwrap().to_owned(),
                        (other, _) => other.to_string(),
                    },
                );
            clauses.push(filled.collect::<String>());
        }
    }
    rng.shuffle(&mut clauses);
    format!("{}\n{HELPERS}?- s(Key, Value).\n", clauses.join("\n"))
}

/// Those of each predicate, in Prolog's order, with `renamed` written as it was before.
fn answers(client: &mut Client, renamed: Option<(&str, &str)>) -> Vec<String> {
    let is_defined = |name: &str| {
        client.text("a.pl").contains(&format!("\n{name}("))
            || client.text("a.pl").starts_with(&format!("{name}("))
    };
    let names =
        PREDICATES.map(|name| renamed.filter(|_| !is_defined(name)).map_or(name, |it| it.1));
    let each = names.map(|name| {
        let query = json!({"goal": format!("{name}(X, Y)"), "strategy": "prolog", "limit": 0});
        let result = client.execute("runQuery", query);
        assert_eq!(result["status"], "complete", "{result}\n{}", client.text("a.pl"));
        let answers = result["answers"].to_string();
        renamed.map_or(answers.clone(), |(old, new)| answers.replace(new, old))
    });
    each.into()
}

fn apply(client: &mut Client, edit: &Value) {
    let text = client.edited("a.pl", edit);
    client.edit("a.pl", 0..client.text("a.pl").len(), &text);
}

#[test]
fn after_every_safe_fix() {
    let (mut client, mut fixed) = (Client::editing(""), 0);
    for seed in 0..SEEDS {
        let text = program(&mut Rng::with_seed(seed));
        client.edit("a.pl", 0..client.text("a.pl").len(), &text);
        let before = answers(&mut client, None);
        let mut params = client.document("a.pl");
        params["range"] = json!({"start": position(&text, 0), "end": position(&text, 0)});
        params["context"] = json!({"diagnostics": [], "only": ["source.fixAll"]});
        loop {
            let actions = client.request("textDocument/codeAction", params.clone());
            let Some(action) = items(&actions).first() else { break };
            apply(&mut client, &action["edit"]);
            fixed += 1;
        }
        let after = client.text("a.pl").to_owned();
        assert_eq!(answers(&mut client, None), before, "seed {seed}:\n{text}\n{after}");
        assert!(
            after.contains("?- s(Key, Value).")
                && !(after.contains("_Bob") && after.contains("bob")),
            "{after}"
        );
    }
    assert!(fixed >= SEEDS, "{fixed}");
}

#[test]
fn after_a_rename() {
    let (mut client, mut done, mut refused) = (Client::editing(""), 0, 0);
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let text = program(rng);
        let is_word = |&(at, word): &(usize, &str)| {
            !text[..at].ends_with(char::is_alphanumeric)
                && !text[at + word.len()..].starts_with(char::is_alphanumeric)
        };
        let words = CONSTANTS.iter().chain(&PREDICATES).flat_map(|word| text.match_indices(word));
        let words: Vec<_> = words.filter(is_word).collect();
        client.edit("a.pl", 0..client.text("a.pl").len(), &text);
        let before = answers(&mut client, None);
        for _ in 0..4 {
            let ((at, old), new) = (*rng.choice(&words).unwrap(), rng.choice(NEW_NAMES).unwrap());
            client.edit("a.pl", 0..client.text("a.pl").len(), &text);
            let mut params = client.document("a.pl");
            (params["position"], params["newName"]) = (position(&text, at), json!(new));
            let id = client.ask("textDocument/rename", params);
            let reply = client.reply(id);
            if reply["error"]["code"] == -32803 {
                refused += 1;
                continue;
            }
            apply(&mut client, &reply["result"]);
            done += 1;
            let after = answers(&mut client, Some((old, new)));
            assert_eq!(after, before, "seed {seed}:\n{text}\n{}", client.text("a.pl"));
        }
    }
    assert!(done > refused && refused > 0, "{done} done, {refused} refused");
}
