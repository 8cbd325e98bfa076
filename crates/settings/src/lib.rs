//! The settings, and how `herbrand.toml` and editors give them. This crate reads no file.

use std::{collections::BTreeMap, path::PathBuf};

use herbrand_logic::Dialect;

/// The settings in force for one file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Settings {
    pub dialect: Dialect,
    pub profile: Profile,
    /// Folders in which `library(Name)` is looked for. They are absolute.
    pub library_paths: Vec<PathBuf>,
    /// The work for one model or query, if it is not the default. 0 lifts the limit.
    pub steps: Option<u64>,
    /// The most facts of a predicate, or answers, if it is not the default. 0 lifts the limit.
    pub limit: Option<u64>,
    pub rules: BTreeMap<String, Level>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Profile {
    #[default]
    Pure,
    Datalog,
    Prolog,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    Off,
    Hint,
    Information,
    Warning,
    Error,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            dialect: Dialect::Swi,
            profile: Profile::Pure,
            library_paths: Vec::new(),
            steps: None,
            limit: None,
            rules: BTreeMap::new(),
        }
    }
}
