//! The files that the database reads, and which of them have changed since.
//!
//! Many clients watch no files, so the server keeps a stamp of each and looks for itself.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use herbrand_db::{Contents, EXTENSIONS, Host};
use herbrand_files::{Configuration, ReadError};
use herbrand_settings::{FILE_NAME, Layer, Settings};
use rustc_hash::FxHashMap;

use crate::lock;

const MAX_WORKSPACE_FILES: usize = 5_000;
/// A larger file is data, and is read only when it is opened or loaded.
const MAX_WORKSPACE_FILE_BYTES: u64 = 2 << 20;

pub(crate) struct Disk {
    configuration: Mutex<Arc<Configuration>>,
    /// `None` for a file that was looked for and is not there.
    stamps: Mutex<FxHashMap<PathBuf, Option<Stamp>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
}

impl Disk {
    pub(crate) fn new() -> Disk {
        Disk { configuration: Mutex::new(configuration(Vec::new())), stamps: Mutex::default() }
    }

    pub(crate) fn configuration(&self) -> Arc<Configuration> {
        lock(&self.configuration).clone()
    }

    /// Every settings file will be read again.
    pub(crate) fn configure(&self, editor: Vec<Layer>) {
        *lock(&self.configuration) = configuration(editor);
    }

    pub(crate) fn watched(&self) -> usize {
        lock(&self.stamps).len()
    }

    /// Each change is told until it is [acknowledged](Disk::acknowledge).
    pub(crate) fn changed(&self) -> Vec<PathBuf> {
        let stamps = lock(&self.stamps).clone();
        stamps.into_iter().filter(|(path, old)| stamp(path) != *old).map(|(path, _)| path).collect()
    }

    /// Takes a new stamp of a file, and tells whether it was ever read.
    pub(crate) fn acknowledge(&self, path: &Path) -> bool {
        lock(&self.stamps).get_mut(path).map(|old| *old = stamp(path)).is_some()
    }

    /// The Prolog files below some folders. It may take long.
    pub(crate) fn walk(&self, folders: &[PathBuf]) -> Vec<PathBuf> {
        let configuration = self.configuration();
        let paths = folders.iter().flat_map(|folder| herbrand_files::walk(folder, &configuration));
        paths.filter(|path| is_small(path)).take(MAX_WORKSPACE_FILES).collect()
    }
}

/// The Prolog files directly in a folder.
pub(crate) fn list(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_source = |path: &PathBuf| {
        path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own == *it)) && is_small(path)
    };
    paths.filter(is_source).take(MAX_WORKSPACE_FILES).collect()
}

pub(crate) fn is_settings_file(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == FILE_NAME)
}

impl Host for Disk {
    fn read(&self, path: &Path) -> Contents {
        // The stamp comes first, so that a write during the reading counts as a change.
        lock(&self.stamps).insert(path.to_owned(), stamp(path));
        match herbrand_files::read(path) {
            Ok(source) => source.text.into(),
            Err(ReadError::Missing | ReadError::Folder) => Contents::Missing,
            Err(error) => Contents::Unreadable(error.to_string()),
        }
    }

    fn settings(&self, path: &Path) -> Arc<Settings> {
        for folder in path.ancestors().skip(1) {
            lock(&self.stamps).entry(folder.join(FILE_NAME)).or_insert_with_key(|it| stamp(it));
        }
        Arc::new(self.configuration().settings(path))
    }
}

fn configuration(editor: Vec<Layer>) -> Arc<Configuration> {
    Arc::new(Configuration::new(herbrand_diagnostics::codes(), editor, Layer::default()))
}

/// What is no regular file has a stamp that never changes, whatever passes through it.
fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok()?;
    Some(match metadata.is_file() {
        true => Stamp { modified: metadata.modified().ok(), length: metadata.len() },
        false => Stamp { modified: None, length: 0 },
    })
}

fn is_small(path: &Path) -> bool {
    stamp(path).is_some_and(|stamp| stamp.length <= MAX_WORKSPACE_FILE_BYTES)
}
