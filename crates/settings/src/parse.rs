//! Reads a layer key by key, so that one wrong setting leaves the others in force.

use std::{ops::Range, path::Path, sync::LazyLock};

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
use toml::de::{DeTable, DeValue};

use crate::{Layer, schema};

/// A setting that was not applied.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    /// The bytes of `herbrand.toml` at fault; empty for an editor's settings.
    pub range: Range<usize>,
    pub message: String,
}

/// Keys of our section that only the editor plugins read.
const EDITOR_KEYS: [&str; 2] = ["server", "trace"];

static KEYS: LazyLock<Vec<String>> = LazyLock::new(|| {
    schema(&[])["properties"].as_object().into_iter().flat_map(|it| it.keys()).cloned().collect()
});

impl Layer {
    /// Reads a `herbrand.toml` that lies in `folder`. `codes` are the diagnostic codes.
    pub fn from_toml(text: &str, folder: &Path, codes: &[&str]) -> (Layer, Vec<Problem>) {
        let mut layer = Layer { folder: folder.to_owned(), ..Layer::default() };
        let (table, errors) = DeTable::parse_recoverable(text);
        let syntax = errors.iter().map(|error| Problem {
            range: error.span().unwrap_or_default(),
            message: format!("this is not valid TOML: {}", error.message()),
        });
        let mut problems: Vec<_> = syntax.collect();
        let mut report = |outcome, key: Range<usize>, value: Range<usize>| {
            let problem = match outcome {
                Ok(()) => return,
                Err(Wrong::Key(message)) => Problem { range: key, message },
                Err(Wrong::Value(message)) => Problem { range: value, message },
            };
            problems.push(problem);
        };
        for (key, value) in table.get_ref() {
            match (key.get_ref().as_ref(), value.get_ref()) {
                ("rules", DeValue::Table(rules)) => {
                    for (code, level) in rules {
                        let outcome = layer.set_rule(code.get_ref(), &json(level.get_ref()), codes);
                        report(outcome, code.span(), level.span());
                    }
                }
                (name, given) => {
                    report(layer.set(name, &json(given), codes), key.span(), value.span())
                }
            }
        }
        problems.sort_by_key(|problem| problem.range.start);
        problems.dedup_by_key(|problem| problem.range.start);
        (layer, problems)
    }

    /// Reads an editor's section `herbrand`, with or without that key around it.
    pub fn from_json(section: &Value, folder: &Path, codes: &[&str]) -> (Layer, Vec<Problem>) {
        let mut layer = Layer { folder: folder.to_owned(), ..Layer::default() };
        let mut outcomes = Vec::new();
        for (key, value) in
            section.get("herbrand").unwrap_or(section).as_object().into_iter().flatten()
        {
            match (key.as_str(), value) {
                (key, _) if value.is_null() || EDITOR_KEYS.contains(&key) => {}
                ("rules", Value::Object(rules)) => {
                    outcomes.extend(
                        rules.iter().map(|(code, level)| layer.set_rule(code, level, codes)),
                    );
                }
                // Lua encodes an empty table as an array.
                ("rules", Value::Array(rules)) if rules.is_empty() => {}
                (key, _) => outcomes.push(layer.set(key, value, codes)),
            }
        }
        let problems = outcomes.into_iter().filter_map(Result::err);
        let problem =
            |(Wrong::Key(message) | Wrong::Value(message))| Problem { range: 0..0, message };
        (layer, problems.map(problem).collect())
    }

    fn set(&mut self, key: &str, value: &Value, codes: &[&str]) -> Result<(), Wrong> {
        const NUMBER: &str = "a whole number, such as 1000000";
        const LIST: &str = "a list of strings, such as [\"lib\"]";
        match key {
            "dialect" => self.dialect = Some(choice(key, value)?),
            "profile" => self.profile = Some(choice(key, value)?),
            "diagnostics-trigger" => self.diagnostics_trigger = Some(choice(key, value)?),
            "library-paths" => self.library_paths = typed(key, value, LIST)?,
            "exclude" => self.exclude = typed(key, value, LIST)?,
            "steps" => self.steps = Some(typed(key, value, NUMBER)?),
            "limit" => self.limit = Some(typed(key, value, NUMBER)?),
            "memory" => {
                let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
                let wrong = |advice| Wrong::Value(format!("for `memory`, {advice}"));
                self.memory = Some(text.parse().map_err(wrong)?);
            }
            "rules" => {
                return Err(Wrong::Value("`rules` takes a table of codes and levels".to_owned()));
            }
            _ if codes.contains(&key) => {
                return Err(Wrong::Key(format!("`{key}` is a diagnostic code; set it in `rules`")));
            }
            _ => {
                let advice = advice(key, &KEYS.iter().map(String::as_str).collect::<Vec<_>>());
                return Err(Wrong::Key(format!("`{key}` is not a setting; {advice}")));
            }
        }
        Ok(())
    }

    fn set_rule(&mut self, code: &str, level: &Value, codes: &[&str]) -> Result<(), Wrong> {
        if !codes.contains(&code) {
            let advice = match KEYS.iter().any(|key| key == code) {
                true => "as a setting, it must come before `[rules]`".to_owned(),
                false => advice(code, codes),
            };
            return Err(Wrong::Key(format!("`{code}` is not a diagnostic code; {advice}")));
        }
        self.rules.insert(code.to_owned(), choice(code, level)?);
        Ok(())
    }
}

/// The candidate that `word` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let scored =
        candidates.into_iter().map(|candidate| (strsim::jaro_winkler(&word, candidate), candidate));
    scored.filter(|(score, _)| *score >= 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, it)| it)
}

enum Wrong {
    Key(String),
    Value(String),
}

fn typed<T: DeserializeOwned>(key: &str, value: &Value, wanted: &str) -> Result<T, Wrong> {
    T::deserialize(value).map_err(|_| Wrong::Value(format!("`{key}` takes {wanted}")))
}

fn choice<T: DeserializeOwned + JsonSchema>(key: &str, value: &Value) -> Result<T, Wrong> {
    T::deserialize(value).map_err(|_| {
        let schema = schemars::schema_for!(T).to_value();
        let words: Vec<_> =
            schema["enum"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
        let advice = advice(value.as_str().unwrap_or_default(), &words);
        Wrong::Value(format!("`{key}` cannot be {value}; {advice}"))
    })
}

fn advice(word: &str, candidates: &[&str]) -> String {
    match nearest(word, candidates.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("use one of `{}`", candidates.join("`, `")),
    }
}

fn json(value: &DeValue<'_>) -> Value {
    match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(number) => {
            i64::from_str_radix(number.as_str(), number.radix()).ok().into()
        }
        DeValue::Float(number) => number.as_str().parse::<f64>().ok().into(),
        DeValue::Boolean(truth) => (*truth).into(),
        DeValue::Datetime(time) => time.to_string().into(),
        DeValue::Array(items) => items.iter().map(|item| json(item.get_ref())).collect(),
        DeValue::Table(_) => Value::Object(Default::default()),
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::{Level, Profile, Settings};

    #[test]
    fn each_wrong_setting_is_named_and_the_rest_applies() {
        let text = "dialect = 'swy'\nprofle = 'pure'\nsteps = -1\nlimit = 1_000\nprofile = 'prolog'\n\
                    [rules]\nnon_horn = 'off'\nimpure = 'warn'\nloops = 'error'\n";
        let (layer, problems) =
            Layer::from_toml(text, Path::new("/"), &["non-horn", "impure", "loops"]);
        let lines =
            problems.iter().map(|it| format!("{}: {}\n", &text[it.range.clone()], it.message));
        expect![[r#"
            'swy': `dialect` cannot be "swy"; did you mean `swi`?
            profle: `profle` is not a setting; did you mean `profile`?
            -1: `steps` takes a whole number, such as 1000000
            non_horn: `non_horn` is not a diagnostic code; did you mean `non-horn`?
            'warn': `impure` cannot be "warn"; did you mean `warning`?
        "#]]
        .assert_eq(&lines.collect::<String>());
        assert_eq!((layer.profile, layer.limit), (Some(Profile::Prolog), Some(1000)));
        assert_eq!(layer.rules["loops"], Level::Error);
    }

    #[test]
    fn a_key_in_the_wrong_table_is_told_where_it_goes() {
        let text = "loops = 'off'\n[rules]\nprofile = 'prolog'\n";
        let (_, problems) = Layer::from_toml(text, Path::new("/"), &["loops"]);
        assert_eq!(
            problems.iter().map(|it| &it.message).collect::<Vec<_>>(),
            [
                "`loops` is a diagnostic code; set it in `rules`",
                "`profile` is not a diagnostic code; as a setting, it must come before `[rules]`",
            ]
        );
    }

    #[test]
    fn a_line_that_is_not_toml_leaves_the_others_in_force() {
        let (layer, problems) = Layer::from_toml("dialect = iso\nsteps = 5\n", Path::new("/"), &[]);
        assert_eq!((problems.len(), layer.steps), (1, Some(5)));
    }

    #[test]
    fn editor_settings_yield_to_the_file() {
        let section =
            serde_json::json!({"profile": "prolog", "steps": 7, "limit": null, "trace": {}});
        let (editor, problems) = Layer::from_json(&section, Path::new("/"), &[]);
        let (file, _) = Layer::from_toml("profile = 'datalog'", Path::new("/"), &[]);
        let settings = Settings::from_layers([&editor, &file]);
        assert_eq!(
            (settings.profile, settings.steps, problems),
            (Profile::Datalog, Some(7), vec![])
        );
    }
}
