//! The three ways in which an editor gives its settings, laid over each other.

use std::path::{Path, PathBuf};

use herbrand_settings::Layer;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

pub(crate) const SECTION: &str = "herbrand";

/// Later fields override earlier ones, key by key.
#[derive(Default)]
pub(crate) struct EditorSettings {
    /// The `initializationOptions`.
    pub(crate) initial: Value,
    /// From `workspace/didChangeConfiguration`.
    pub(crate) pushed: Value,
    /// The answers to `workspace/configuration`, by workspace folder.
    pub(crate) pulled: FxHashMap<PathBuf, Value>,
}

impl EditorSettings {
    /// One layer for each folder, and what is wrong in them.
    pub(crate) fn layers(&self, folders: &[PathBuf]) -> (Vec<Layer>, Vec<String>) {
        let (layers, problems): (Vec<_>, Vec<_>) = folders.iter().map(|it| self.layer(it)).unzip();
        (layers, problems.concat())
    }

    fn layer(&self, folder: &Path) -> (Layer, Vec<String>) {
        let sources = [&self.initial, &self.pushed].into_iter().chain(self.pulled.get(folder));
        let sections = sources.filter_map(|it| it.get(SECTION).unwrap_or(it).as_object());
        let merged: Map<_, _> = sections.flat_map(Map::clone).collect();
        let (layer, problems) =
            Layer::from_json(&merged.into(), folder, &herbrand_diagnostics::codes());
        (layer, problems.into_iter().map(|problem| problem.message).collect())
    }
}
