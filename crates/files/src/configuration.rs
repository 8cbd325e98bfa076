//! Finds the `herbrand.toml` of each file, and lays it between the editor's settings and the flags.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use herbrand_settings::{FILE_NAME, Layer, Problem, Settings};
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::{ReadError, read};

/// It reads each settings file once. To see changes, make a new one.
#[derive(Default)]
pub struct Configuration {
    codes: Vec<&'static str>,
    editor: Vec<Layer>,
    flags: Layer,
    /// Every path at which a settings file was looked for.
    files: Mutex<BTreeMap<PathBuf, Option<Arc<SettingsFile>>>>,
}

#[derive(Debug)]
pub struct SettingsFile {
    pub path: PathBuf,
    pub text: String,
    pub problems: Vec<Problem>,
    layer: Layer,
}

impl Configuration {
    /// `codes` are the diagnostic codes. Of the editor's layers, a file gets that of the nearest
    /// folder above it, or else the first.
    pub fn new(codes: Vec<&'static str>, editor: Vec<Layer>, flags: Layer) -> Configuration {
        Configuration { codes, editor, flags, files: Mutex::default() }
    }

    /// For the file at an absolute path.
    pub fn settings(&self, path: &Path) -> Settings {
        let file = self.settings_file(path);
        let layers =
            [self.editor_layer(path), file.as_ref().map(|it| &it.layer), Some(&self.flags)];
        Settings::from_layers(layers.into_iter().flatten())
    }

    pub fn excludes(&self, path: &Path) -> bool {
        let file = self.settings_file(path);
        let layers = [self.editor_layer(path), file.as_ref().map(|it| &it.layer)];
        let mut layers = layers.into_iter().flatten().filter(|layer| !layer.exclude.is_empty());
        layers.any(|layer| {
            let within = path.strip_prefix(&layer.folder).ok().filter(|it| it.is_relative());
            within.is_some_and(|it| {
                patterns(layer).matched_path_or_any_parents(it, false).is_ignore()
            })
        })
    }

    /// The settings files that were read so far.
    pub fn files(&self) -> Vec<Arc<SettingsFile>> {
        self.files
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .values()
            .flatten()
            .cloned()
            .collect()
    }

    /// The paths at which a new, changed or removed file would change some settings.
    pub fn watched_paths(&self) -> Vec<PathBuf> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner).keys().cloned().collect()
    }

    fn editor_layer(&self, path: &Path) -> Option<&Layer> {
        let above = self.editor.iter().filter(|layer| path.starts_with(&layer.folder));
        above.max_by_key(|layer| layer.folder.as_os_str().len()).or(self.editor.first())
    }

    fn settings_file(&self, path: &Path) -> Option<Arc<SettingsFile>> {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        path.ancestors().skip(1).find_map(|folder| {
            files
                .entry(folder.join(FILE_NAME))
                .or_insert_with_key(|it| self.read(it, folder))
                .clone()
        })
    }

    fn read(&self, path: &Path, folder: &Path) -> Option<Arc<SettingsFile>> {
        let (text, unreadable) = match read(path) {
            Ok(source) => (source.text, None),
            Err(ReadError::Missing | ReadError::Folder) => return None,
            Err(error) => (String::new(), Some(format!("cannot read the settings: {error}"))),
        };
        let (layer, mut problems) = Layer::from_toml(&text, folder, &self.codes);
        problems.extend(unreadable.map(|message| Problem { range: 0..0, message }));
        for pattern in &layer.exclude {
            if let Err(error) = GitignoreBuilder::new(folder).add_line(None, pattern) {
                let start = text.find(pattern).unwrap_or(0);
                let range = start..text.floor_char_boundary(start + pattern.len());
                problems.push(Problem { range, message: error.to_string() });
            }
        }
        Some(Arc::new(SettingsFile { path: path.to_owned(), text, problems, layer }))
    }
}

fn patterns(layer: &Layer) -> Gitignore {
    let mut builder = GitignoreBuilder::new("");
    for pattern in &layer.exclude {
        _ = builder.add_line(None, pattern);
    }
    builder.build().unwrap_or_else(|_| Gitignore::empty())
}
