//! The files that the database reads, and which of them have changed since.
//!
//! Many clients watch no files, so the server keeps a stamp of each and looks for itself.

use std::{
    fs,
    ops::ControlFlow,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::{Duration, SystemTime},
};

use herbrand_db::{Contents, EXTENSIONS, Host, SUITE_EXTENSION};
use herbrand_files::{Configuration, ReadError};
use herbrand_settings::{FILE_NAME, Layer, Settings};
use rustc_hash::FxHashMap;

use crate::{admission, lock};

const MAX_WORKSPACE_FILES: usize = 5_000;
/// A larger file is data, and is read only when it is opened or loaded.
const MAX_WORKSPACE_FILE_BYTES: u64 = 2 << 20;
/// The coarsest clock of a file system. Two writes within one tick get the same time.
const CLOCK_TICK: Duration = Duration::from_secs(2);

pub(crate) struct Disk {
    configuration: Mutex<Arc<Configuration>>,
    /// `None` for a file that was looked for and is not there.
    stamps: Mutex<FxHashMap<PathBuf, Option<Stamp>>>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// Unlike the time of modification, these are not kept by `cp -p`, `rsync` or `tar`.
    changed: Option<SystemTime>,
    inode: u64,
    /// It may be written again with the same stamp, so it is read once more when this has passed.
    is_recent: bool,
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
        let mut paths: Vec<_> =
            paths.filter(|path| is_small(path)).take(MAX_WORKSPACE_FILES).collect();
        // A file goes by the first of its paths that is met, and that should not be a link.
        paths.sort_by_cached_key(|path| path.is_symlink());
        paths
    }
}

/// The Prolog files directly in a folder.
pub(crate) fn list(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_source = |path: &PathBuf| {
        let mut known = EXTENSIONS.iter().chain([&SUITE_EXTENSION]);
        path.extension().is_some_and(|own| known.any(|it| own == *it)) && is_small(path)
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

    fn identity(&self, path: &Path) -> Option<String> {
        lock(&self.stamps).entry(path.to_owned()).or_insert_with_key(|it| stamp(it));
        herbrand_files::identity(path)
    }

    fn poll(&self, steps: u64) -> ControlFlow<()> {
        admission::poll(steps);
        ControlFlow::Continue(())
    }
}

fn configuration(editor: Vec<Layer>) -> Arc<Configuration> {
    Arc::new(Configuration::new(herbrand_diagnostics::codes(), editor, Layer::default()))
}

/// What is no regular file has a stamp that never changes, whatever passes through it.
fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok()?;
    if !metadata.is_file() {
        return Some(Stamp::default());
    }
    let (modified, (changed, inode)) = (metadata.modified().ok(), change_and_inode(&metadata));
    let age = changed.into_iter().chain(modified).filter_map(|time| time.elapsed().ok()).min();
    let is_recent = age.is_some_and(|age| age < CLOCK_TICK) && !is_settings_file(path);
    Some(Stamp { modified, length: metadata.len(), changed, inode, is_recent })
}

#[cfg(unix)]
fn change_and_inode(metadata: &fs::Metadata) -> (Option<SystemTime>, u64) {
    use std::os::unix::fs::MetadataExt;

    let since = Duration::new(metadata.ctime().unsigned_abs(), metadata.ctime_nsec() as u32);
    (SystemTime::UNIX_EPOCH.checked_add(since), metadata.ino())
}

#[cfg(not(unix))]
fn change_and_inode(metadata: &fs::Metadata) -> (Option<SystemTime>, u64) {
    (metadata.created().ok(), 0)
}

fn is_small(path: &Path) -> bool {
    stamp(path).is_some_and(|stamp| stamp.length <= MAX_WORKSPACE_FILE_BYTES)
}
