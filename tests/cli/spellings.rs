//! A text conversion accepts more spellings than it gives, in every view and order of goals.

use serde_json::{Value, json};

use crate::Folder;

#[test]
fn a_join_and_a_negation_accept_what_the_conversion_accepts() {
    let conversions = [
        ("string_concat(a, b, X)", "ab"),
        ("atom_string(ab, X)", "ab"),
        ("atom_concat(a, b, X)", "\"ab\""),
        ("atom_chars(X, ['1', '2'])", "12"),
    ];
    for (conversion, value) in conversions {
        for body in ["d(X), s(X)", "s(X), d(X)", &format!("{conversion}, d(X)")] {
            let program = format!(
                "d({value}).\nd(other).\ns(X) :- {conversion}.\nk(X) :- {body}.\n\
                 n(X) :- d(X), \\+ s(X).\nsome :- {body}.\n"
            );
            let folder = Folder::of(&program);
            let run = |args: &[&str]| folder.run(&[args, &["--format", "json"]].concat()).json();
            let facts = |name| -> Value {
                run(&["model", "main.pl", "--pred", name])["predicates"][0]["facts"].clone()
            };
            let atom = format!("k({value})");
            assert_eq!(facts("k/1"), json!([atom]), "{program}");
            assert_eq!(facts("n/1"), json!(["n(other)"]), "{program}");
            assert_eq!(run(&["query", "main.pl", "k(X)"])["answers"], json!([{ "X": value }]));
            assert!(run(&["why", "main.pl", "some"])["proof"].is_object(), "{program}");
            let stages = run(&["stages", "main.pl"]).to_string();
            assert!(stages.contains(&json!(atom).to_string()), "{program}{stages}");
        }
    }
}

#[test]
fn a_conversion_alone_gives_one_spelling() {
    let folder = Folder::of("d(ab).\ns(X, L) :- atom_string(ab, X), append([X], [], L).\n");
    let answers = folder.run(&["query", "main.pl", "s(X, _)", "--format", "json"]).json();
    assert_eq!(answers["answers"], json!([{ "X": "\"ab\"" }]));
}
