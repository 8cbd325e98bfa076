//! Cheap work goes first.

use serde_json::json;

use crate::client::{Client, items};

#[test]
fn endless_queries_do_not_hold_up_a_trivial_lens() {
    let endless: String = (0..12).map(|it| format!("% ?- up({it}).\n")).collect();
    let mut client = Client::new(&[("herbrand.toml", "steps = 0\n")]);
    client.open("a.pl", &format!("{endless}up(N) :- M is N + 1, !, up(M).\n% ?- true.\n"));
    let lenses = client.request("textDocument/codeLens", client.document("a.pl"));
    let queries = items(&lenses).iter().filter(|lens| lens["range"]["start"]["line"] != 12);
    let mut asked: Vec<_> =
        queries.map(|lens| client.ask("codeLens/resolve", lens.clone())).collect();
    let trivial = asked.pop().unwrap();
    assert_eq!(client.reply(trivial)["result"]["command"]["title"], "▶ 1 answer: true");
    assert_eq!(asked.iter().filter(|&&id| !client.has_reply(id)).count(), 12);

    // Neither do they hold up a costly query that the user asks for.
    let result =
        client.execute("runQuery", json!({"goal": "\\+ (between(1, 2000000, X), X < 0), !"}));
    assert_eq!(result["status"], "complete");
    client.replace("a.pl", "up(M)", "true");
    for id in asked {
        assert_eq!(client.reply(id)["result"]["command"]["title"], "▶ 1 answer: true");
    }
}
