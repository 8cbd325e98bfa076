//! After any edits, a server says what a fresh one says of the same files.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::client::{ABOUT_A_DOCUMENT, ABOUT_A_PLACE, Client, position, strings};

const ROUNDS: usize = 25;
const EDITS_A_ROUND: usize = 80;

const SETTINGS: (&str, &str) = ("herbrand.toml", "steps = 30000\n");
const FILES: [(&str, &str); 3] = [
    (
        "a.pl",
        ":- [b].\n:- use_module(m).\nt(X, Y) :- e(X, Y).\nt(X, Z) :- t(X, Y), e(Y, Z).\n% ?- t(a, X).\n",
    ),
    ("b.pl", ":- op(700, xfx, likes).\ne(a, b).\ne(b, 'é😀').\na likes b.\nfalse :- t(X, X).\n"),
    ("m.pl", ":- module(m, [n/1]).\nn(0).\nn(s(X)) :- n(X).\nw(X) :- n(X), \\+ w(X).\n"),
];

const SENTENCES: [&str; 16] = [
    "e(b, a).\n",
    "e(c, d).\n",
    "t(X, X) :- n(X).\n",
    "u(X, Y) :- e(X, Z), \\+ t(Z, Y).\n",
    "v(X) :- findall(Y, e(X, Y), L), !, L = [_].\n",
    "s --> [a], s.\n",
    "b likes X :- e(X, _).\n",
    "p ; q.\n",
    "false :- e(a, b).\n",
    "% ?- u(X, Y).\n",
    "% é😀\n",
    ":- t(b, a).\n",
    ":- dynamic e/2.\n",
    ":- table t/2.\n",
    ":- [a, b].\n",
    ":- op(700, xfx, likes).\n",
];
const SCRAPS: [&str; 16] =
    ["", "", ".", ",", "(", ")", "'", "\"", "/*", "*/", "%", "\n", " ", "X", ":-", "😀"];

#[test]
fn incremental_equals_fresh() {
    let mut random = Rng::with_seed(2718);
    let mut client = opened(&FILES);
    for round in 0..ROUNDS {
        let mut pending = Vec::new();
        for _ in 0..EDITS_A_ROUND {
            let name = FILES[random.usize(..FILES.len())].0;
            edit(&mut client, name, &mut random);
            let id = request(&mut client, name, &mut random);
            match random.u8(..3) {
                0 => client.notify("$/cancelRequest", json!({"id": id})),
                1 => {
                    client.expect_no_failure(id);
                    continue;
                }
                _ => {}
            }
            pending.push(id);
        }
        pending.into_iter().for_each(|id| client.expect_no_failure(id));

        // Slips pile up until nothing can be read, so one file a round starts over. In every other
        // round it is first closed, which leaves the others to load what the disk has.
        let (renewed, original) = FILES[round % FILES.len()];
        let closed = (round % 2 == 1).then_some(renewed);
        let texts = FILES.map(|(name, _)| (name, client.text(name).to_owned()));
        let mut fresh = opened(&texts.each_ref().map(|(name, text)| (*name, text.as_str())));
        if let Some(name) = closed {
            [&mut client, &mut fresh].into_iter().for_each(|client| client.close(name));
        }
        for (name, _) in FILES.into_iter().filter(|(name, _)| closed != Some(name)) {
            let (seen, expected) = (observe(&mut client, name), observe(&mut fresh, name));
            assert_eq!(seen, expected, "{name} in round {round} of {texts:#?}");
        }
        match closed {
            Some(name) => client.open(name, original),
            None => client.edit(renewed, 0..client.text(renewed).len(), original),
        }
    }
}

/// The disk has the files as they were at first.
fn opened(files: &[(&str, &str)]) -> Client {
    let mut client = Client::new(&[&FILES[..], &[SETTINGS]].concat());
    files.iter().for_each(|(name, text)| client.open(name, text));
    client
}

fn offset(text: &str, random: &mut Rng) -> usize {
    text.floor_char_boundary(random.usize(..=text.len()))
}

fn edit(client: &mut Client, name: &str, random: &mut Rng) {
    let text = client.text(name).to_owned();
    let at = offset(&text, random);
    let line_start = text[..at].rfind('\n').map_or(0, |before| before + 1);
    let line_end = text[at..].find('\n').map_or(text.len(), |after| at + after + 1);
    match random.u8(..10) {
        0..5 => {
            client.edit(name, line_start..line_start, SENTENCES[random.usize(..SENTENCES.len())])
        }
        5..7 => client.edit(name, line_start..line_end, ""),
        kind => {
            let end = text.floor_char_boundary(at + random.usize(..3));
            let scrap = SCRAPS[random.usize(..SCRAPS.len())];
            client.edit(name, at..end, scrap);
            if kind != 9 {
                let id = request(client, name, random);
                client.expect_no_failure(id);
                client.edit(name, at..at + scrap.len(), &text[at..end]);
            }
        }
    }
}

fn request(client: &mut Client, name: &str, random: &mut Rng) -> i64 {
    let methods = [&ABOUT_A_DOCUMENT[..], &ABOUT_A_PLACE].concat();
    match methods.get(random.usize(..methods.len() + 3)) {
        Some(method) => client.ask_at(method, name, offset(client.text(name), random)),
        None => {
            let view = ["runQueries", "model", "stages"][random.usize(..3)];
            client.ask("workspace/executeCommand", client.command(view, json!({})))
        }
    }
}

fn observe(client: &mut Client, name: &str) -> Value {
    let document = client.document(name);
    let diagnostics = client.request("textDocument/diagnostic", document.clone())["items"].take();
    assert!(!strings(&diagnostics, "/code").contains(&"internal-error"), "{diagnostics}");
    while client.published(name) != diagnostics {}
    let model = json!({"command": "herbrand.model", "arguments": [document["textDocument"]]});
    // The ranges around every few characters spell out the syntax tree.
    let text = client.text(name);
    let offsets = text.char_indices().step_by(5);
    let positions: Vec<_> = offsets.map(|(offset, _)| position(text, offset)).collect();
    let everywhere = json!({"textDocument": document["textDocument"], "positions": positions});
    let seen = json!({
        "tree": client.request("textDocument/selectionRange", everywhere),
        "diagnostics": diagnostics,
        "model": client.request("workspace/executeCommand", model),
        "lenses": client.lenses(name),
        "symbols": client.request("textDocument/documentSymbol", document.clone()),
        "tokens": client.request("textDocument/semanticTokens/full", document),
    });
    serde_json::from_str(&seen.to_string().replace(&client.uri(""), "")).unwrap()
}
