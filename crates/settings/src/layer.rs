//! One source of settings. The JSON schema, and the editors' settings, are made from this type.

use std::{collections::BTreeMap, path::PathBuf};

use herbrand_logic::Dialect;
use schemars::{JsonSchema, generate::SchemaSettings};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{Level, Memory, Profile, Trigger};

/// Settings for Herbrand, the language server for pure Prolog.
#[derive(Debug, Clone, Default, PartialEq, Eq, JsonSchema)]
#[schemars(title = "herbrand.toml", rename_all = "kebab-case", deny_unknown_fields)]
pub struct Layer {
    /// The Prolog that programs are written for. `auto` is SWI-Prolog, unless a program uses a
    /// library or built-in that only Scryer, GNU or SICStus Prolog has.
    #[schemars(with = "DialectName", extend("default" = "auto"))]
    pub dialect: Option<DialectName>,
    /// What the program is meant to be. `pure` points out what is not Horn logic, `prolog` accepts
    /// all of Prolog, and `datalog` makes errors of all that is not Datalog.
    #[schemars(with = "Profile", extend("default" = "pure"))]
    pub profile: Option<Profile>,
    /// Folders in which `library(Name)` is looked for, before the libraries that Herbrand knows.
    #[schemars(extend("default" = []))]
    pub library_paths: Vec<PathBuf>,
    /// Files to pass over when a folder is checked or formatted, as patterns of `.gitignore`.
    #[schemars(extend("default" = []))]
    pub exclude: Vec<String>,
    /// The most work for a model or a query. A second is about 50 million steps; 0 lifts the limit.
    #[schemars(with = "u64")]
    pub steps: Option<u64>,
    /// The most facts of a predicate, answers of a query, or stages; 0 lifts the limit.
    #[schemars(with = "u64")]
    pub limit: Option<u64>,
    /// The memory for evaluation and its results, such as `512MiB` or `4GiB`; `0` lifts the limit.
    #[schemars(with = "String", extend("default" = "1GiB"))]
    pub memory: Option<Memory>,
    /// When an editor shows diagnostics: as you type, or only when you open and save a file.
    #[schemars(with = "Trigger", extend("default" = "type"))]
    pub diagnostics_trigger: Option<Trigger>,
    /// The severity of each diagnostic code, where it is not that of the profile.
    #[schemars(extend("default" = {}))]
    pub rules: BTreeMap<String, Level>,
    /// What `library_paths` and `exclude` are relative to.
    #[schemars(skip)]
    pub folder: PathBuf,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DialectName {
    Auto,
    Swi,
    Iso,
    Scryer,
    Gnu,
    Sicstus,
}

/// The JSON schema of `herbrand.toml`, given the diagnostic codes.
pub fn schema(codes: &[&str]) -> Value {
    let generator =
        SchemaSettings::draft07().with(|it| it.inline_subschemas = true).into_generator();
    let mut schema = generator.into_root_schema_for::<Layer>().to_value();
    if let Some(schema) = schema.as_object_mut() {
        schema.shift_remove("required");
    }
    for property in schema["properties"].as_object_mut().into_iter().flat_map(|it| it.values_mut())
    {
        let description = property["description"].as_str().unwrap_or_default();
        property["description"] = description.replace('\n', " ").into();
    }
    let rules = &mut schema["properties"]["rules"];
    let level = std::mem::replace(&mut rules["additionalProperties"], json!(false));
    rules["properties"] = codes.iter().map(|&code| (code, level.clone())).collect();
    schema
}

impl DialectName {
    pub(crate) fn dialect(self) -> Option<Dialect> {
        match self {
            DialectName::Auto => None,
            DialectName::Swi => Some(Dialect::Swi),
            DialectName::Iso => Some(Dialect::Iso),
            DialectName::Scryer => Some(Dialect::Scryer),
            DialectName::Gnu => Some(Dialect::Gnu),
            DialectName::Sicstus => Some(Dialect::Sicstus),
        }
    }
}
