//! Runs the programs in `cases/*.toml` with `--format json`.
//!
//! A case has a `program` (`main.pl`), other `files` and `hex` files, and what to `run`. It expects:
//!
//! - `exit`: the status, which is otherwise 0 or 1;
//! - `has` and `lacks`: diagnostics as "LINE CODE SEVERITY", or a part of that; `quiet`: no error
//!   and no warning;
//! - `expect`: the JSON. An object matches by the keys given, a list in any order, and a term up to
//!   spaces and the names of variables. A list may be described by `ordered`, `starts`, `includes`,
//!   `excludes` or `length`, and a string by `contains`.

use std::{collections::BTreeMap, fs};

use serde::Deserialize;
use serde_json::Value;

use crate::{Folder, repository};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    program: String,
    files: BTreeMap<String, String>,
    hex: BTreeMap<String, String>,
    run: Option<Vec<String>>,
    exit: Option<i32>,
    has: Vec<String>,
    lacks: Vec<String>,
    quiet: bool,
    expect: Option<Value>,
}

#[test]
fn every_case_holds() {
    let mut faults = Vec::new();
    let files: Vec<_> = fs::read_dir(repository().join("tests/cli/cases")).unwrap().collect();
    assert!(!files.is_empty());
    for file in files {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        for case in &toml::from_str::<BTreeMap<String, Vec<Case>>>(&text).unwrap()["case"] {
            faults.extend(case.fault().map(|fault| format!("{}: {fault}", case.name)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

impl Case {
    fn fault(&self) -> Option<String> {
        let mut folder = Folder::of(&self.program);
        for (name, text) in &self.files {
            folder = folder.with(name, text);
        }
        for (name, digits) in &self.hex {
            let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
            folder = folder.with(name, (0..digits.len()).step_by(2).map(byte).collect::<Vec<_>>());
        }
        let listing = || fs::read_dir(folder.0.path()).unwrap().count();
        let files_before = listing();
        let given = self.run.as_ref().map(|run| run.iter().map(String::as_str).collect());
        let args = [given.unwrap_or(vec!["check", "main.pl"]), vec!["--format", "json"]].concat();
        let run = folder.run(&args);
        let output = serde_json::from_str(&run.stdout).unwrap_or(Value::Null);
        let holds = self.exit.map_or(run.status <= 1, |exit| exit == run.status)
            && output.is_object()
            && listing() == files_before
            && self.diagnostics_hold(&output)
            && self.expect.as_ref().is_none_or(|wanted| matches(wanted, &output));
        (!holds).then(|| format!("status {}, {:.2000}{}", run.status, run.stdout, run.stderr))
    }

    fn diagnostics_hold(&self, output: &Value) -> bool {
        let spelt =
            |it: &Value| format!(" {} {} {} ", it["start"]["line"], it["code"], it["severity"]);
        let found: Vec<_> =
            output["diagnostics"].as_array().into_iter().flatten().map(spelt).collect();
        let is_found = |entry: &str| {
            found.iter().any(|it| it.replace('"', "").contains(&format!(" {entry} ")))
        };
        self.has.iter().all(|entry| is_found(entry))
            && !self.lacks.iter().any(|entry| is_found(entry))
            && !(self.quiet && (is_found("error") || is_found("warning")))
    }
}

fn matches(wanted: &Value, got: &Value) -> bool {
    match (wanted, got) {
        (Value::Object(rules), Value::Array(got)) => {
            !rules.is_empty() && rules.iter().all(|(rule, wanted)| follows(rule, wanted, got))
        }
        (Value::Object(rule), Value::String(got)) => {
            got.contains(rule["contains"].as_str().unwrap())
        }
        (Value::Object(wanted), Value::Object(got)) => {
            wanted.iter().all(|(key, wanted)| got.get(key).is_some_and(|got| matches(wanted, got)))
        }
        (Value::Array(wanted), Value::Array(got)) => {
            wanted.len() == got.len() && includes(wanted, got)
        }
        (Value::String(wanted), Value::String(got)) => words(wanted) == words(got),
        _ => wanted == got,
    }
}

fn follows(rule: &str, wanted: &Value, got: &[Value]) -> bool {
    let Some(wanted) = wanted.as_array() else { return rule == "length" && *wanted == got.len() };
    let starts = wanted.len() <= got.len() && wanted.iter().zip(got).all(|(a, b)| matches(a, b));
    match rule {
        "ordered" => starts && wanted.len() == got.len(),
        "starts" => starts,
        "includes" => includes(wanted, got),
        "excludes" => !wanted.iter().any(|one| got.iter().any(|item| matches(one, item))),
        _ => panic!("no rule `{rule}`"),
    }
}

/// Whether each wanted value matches an item of its own.
fn includes(wanted: &[Value], got: &[Value]) -> bool {
    let Some((first, rest)) = wanted.split_first() else { return true };
    let without = |index: usize| [&got[..index], &got[index + 1..]].concat();
    (0..got.len()).any(|index| matches(first, &got[index]) && includes(rest, &without(index)))
}

/// The words and marks of a term, with each variable outside quotes replaced by its number.
fn words(term: &str) -> Vec<String> {
    let is_word = |c: &char| c.is_alphanumeric() || *c == '_';
    let chars: Vec<_> = term.chars().collect();
    let (mut variables, mut words, mut is_quoted) = (Vec::new(), Vec::new(), false);
    for chunk in chars.chunk_by(|a, b| is_word(a) && is_word(b)) {
        let word: String = chunk.iter().collect();
        is_quoted ^= word == "'" || word == "\"";
        if !is_quoted && (chunk[0] == '_' || chunk[0].is_uppercase()) {
            let known = variables.iter().position(|known| *known == word && word != "_");
            words.push(format!("V{}", known.unwrap_or(variables.len())));
            variables.extend(known.is_none().then_some(word));
        } else if is_quoted || !chunk[0].is_whitespace() {
            words.push(word);
        }
    }
    words
}
