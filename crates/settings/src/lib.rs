//! The settings, and how `herbrand.toml`, editors and flags give them. This crate reads no file.

mod layer;
mod memory;
mod parse;

use std::{collections::BTreeMap, path::PathBuf};

use herbrand_logic::Dialect;
use schemars::JsonSchema;
use serde::Deserialize;

pub use crate::{
    layer::{DialectName, Layer, schema},
    memory::Memory,
    parse::{Problem, nearest},
};

pub const FILE_NAME: &str = "herbrand.toml";

/// The settings in force for one file. [`Layer`] documents each.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Settings {
    /// `None` to infer it from the program.
    pub dialect: Option<Dialect>,
    pub profile: Profile,
    /// Absolute.
    pub library_paths: Vec<PathBuf>,
    /// `None` for the default. 0 lifts the limit.
    pub steps: Option<u64>,
    /// `None` for the default. 0 lifts the limit.
    pub limit: Option<u64>,
    pub memory: Memory,
    pub diagnostics_trigger: Trigger,
    pub rules: BTreeMap<String, Level>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Profile {
    #[default]
    Pure,
    Datalog,
    Prolog,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Trigger {
    #[default]
    #[serde(alias = "typing", alias = "change")]
    Type,
    Save,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Off,
    Hint,
    Information,
    Warning,
    Error,
}

impl Settings {
    /// Each layer overrides those before it.
    pub fn from_layers<'a>(layers: impl IntoIterator<Item = &'a Layer>) -> Settings {
        let mut settings = Settings::default();
        for layer in layers {
            settings.dialect = layer.dialect.map_or(settings.dialect, DialectName::dialect);
            settings.profile = layer.profile.unwrap_or(settings.profile);
            settings.steps = layer.steps.or(settings.steps);
            settings.limit = layer.limit.or(settings.limit);
            settings.memory = layer.memory.unwrap_or(settings.memory);
            settings.diagnostics_trigger =
                layer.diagnostics_trigger.unwrap_or(settings.diagnostics_trigger);
            if !layer.library_paths.is_empty() {
                let paths = layer.library_paths.iter().map(|path| layer.folder.join(path));
                settings.library_paths = paths.collect();
            }
            settings.rules.extend(layer.rules.clone());
        }
        settings
    }
}
