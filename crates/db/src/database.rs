//! The inputs, and the way to the world outside.

use std::{
    ops::ControlFlow,
    panic::RefUnwindSafe,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
};

use herbrand_engine::Budget;
use herbrand_settings::Settings;
use rustc_hash::FxHashMap;
use salsa::Setter;

use crate::{Program, cache::Cache, normalize, reread::Readings};

/// For evaluation that nobody asked for, as in an editor: some tenths of a second.
pub const BACKGROUND_BUDGET: Budget =
    Budget { steps: 20_000_000, memory: 384 << 20, ..Budget::DEFAULT };

/// A clone is a snapshot for another thread. A setter cancels the snapshots, and waits for them.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Database>,
    shared: Arc<Shared>,
}

#[salsa::db]
pub trait Db: salsa::Database {
    /// The file at an absolute path. The host is asked for it the first time only. All the paths
    /// that lead to one file give the same, under the first of them or the [preferred](Database::prefer).
    fn file(&self, path: &Path) -> File;
    /// The program made of these files and all that they load. See also [`crate::programs_of`].
    fn program(&self, roots: &[File]) -> Program;
    #[doc(hidden)]
    fn shared(&self) -> &Shared;
}

/// Whoever runs the database: the command line, the server or a test.
pub trait Host: Send + Sync + RefUnwindSafe {
    fn read(&self, path: &Path) -> Contents;

    fn settings(&self, path: &Path) -> Arc<Settings>;

    /// A key that is the same for all the paths that lead to one file.
    fn identity(&self, _path: &Path) -> Option<String> {
        None
    }

    /// The budget of one model or query, before the settings. It must not change.
    fn budget(&self) -> Budget {
        BACKGROUND_BUDGET
    }

    /// A larger budget for a constraint that the first left undecided, where waiting is no harm.
    fn second_try_budget(&self) -> Option<Budget> {
        None
    }

    /// Hears of progress. After a `Break`, results are partial for the life of the database.
    fn poll(&self, _steps: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

#[salsa::input(debug)]
pub struct File {
    #[returns(deref)]
    pub path: PathBuf,
    pub contents: Contents,
    pub settings: Arc<Settings>,
    /// The file that stands for this one, as both paths lead to the same place.
    #[returns(copy)]
    same_as: Option<File>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Contents {
    Text(Arc<String>),
    Missing,
    /// It is there and cannot be read; the text says why.
    Unreadable(String),
}

/// The files among which [`crate::programs_of`] looks for those that load a file.
#[salsa::input]
pub(crate) struct Workspace {
    #[returns(deref)]
    pub(crate) files: Vec<File>,
}

/// What all snapshots have in common.
#[doc(hidden)]
pub struct Shared {
    pub(crate) host: Arc<dyn Host>,
    pub(crate) readings: Readings,
    pub(crate) cache: Cache,
    workspace: OnceLock<Workspace>,
    files: Mutex<Files>,
    programs: Mutex<FxHashMap<Vec<File>, Program>>,
}

#[derive(Default)]
struct Files {
    by_path: FxHashMap<PathBuf, File>,
    identities: FxHashMap<File, String>,
    /// The first of each stands for the others.
    by_identity: FxHashMap<String, Vec<File>>,
}

impl Database {
    pub fn new(host: Arc<dyn Host>) -> Database {
        Database::with_storage(host, salsa::Storage::new(None))
    }

    pub(crate) fn with_storage(host: Arc<dyn Host>, storage: salsa::Storage<Database>) -> Database {
        let shared = Shared {
            host,
            readings: Readings::default(),
            cache: Cache::default(),
            workspace: OnceLock::new(),
            files: Mutex::default(),
            programs: Mutex::default(),
        };
        Database { storage, shared: Arc::new(shared) }
    }

    /// Gives a path new contents, such as an unsaved buffer's, without asking the host for the old.
    /// The result is that path's own file, even if another stands for it.
    pub fn set_contents(&mut self, path: &Path, contents: Contents) -> File {
        let file = self.file_or_insert(path, |_| contents.clone());
        if *file.contents(self) != contents {
            file.set_contents(self).to(contents);
        }
        file
    }

    /// Lets a file stand for all the paths that lead to it. Tells whether another did before.
    pub fn prefer(&mut self, file: File) -> bool {
        let Some(other) = file.same_as(self) else { return false };
        let mut files = lock(&self.shared.files);
        let Some(identity) = files.identities.get(&other).cloned() else { return false };
        let aliases = files.by_identity.entry(identity).or_default();
        aliases.sort_by_key(|alias| *alias != file);
        let aliases = aliases.clone();
        drop(files);
        self.link(&aliases);
        true
    }

    /// Asks the host again where these paths lead. Tells whether any now gives another file.
    pub fn refresh_identities(&mut self, paths: &[PathBuf]) -> bool {
        let identities: Vec<_> = paths.iter().map(|path| self.shared.host.identity(path)).collect();
        let mut files = lock(&self.shared.files);
        let mut touched = Vec::new();
        for (path, new) in paths.iter().zip(identities) {
            let Some(&file) = files.by_path.get(path) else { continue };
            if files.identities.get(&file) != new.as_ref() {
                touched.extend(files.leave(file).into_iter().chain([file]));
                files.join(file, new);
            }
        }
        let groups: Vec<_> = touched.into_iter().map(|file| files.aliases(file)).collect();
        drop(files);
        groups.iter().filter(|aliases| self.link(aliases)).count() > 0
    }

    /// Frees what was worked out for the programs that have read a file, except for those that
    /// have also read one of `kept`.
    pub fn release(&mut self, file: File, kept: &[File]) {
        // No snapshot may add to them meanwhile.
        salsa::Database::trigger_cancellation(self);
        let shared = self.shared.clone();
        let in_use: Vec<_> = kept.iter().flat_map(|&it| shared.readings.programs(it)).collect();
        for program in shared.readings.programs(file).into_iter().filter(|it| !in_use.contains(it))
        {
            // salsa deletes a block, a predicate or a component, with all that is memoised for it,
            // when the query that made it runs again and does not make it.
            let roots = program.set_roots(self).to(Vec::new());
            program.view(self).components();
            program.set_roots(self).to(roots);
            shared.readings.forget(program);
            shared.cache.forget(program);
        }
    }

    /// Asks the host again for the settings of every known file.
    pub fn refresh_settings(&mut self) {
        for file in self.known_files() {
            let settings = self.shared.host.settings(file.path(self));
            if *file.settings(self) != settings {
                file.set_settings(self).to(settings);
            }
        }
    }

    pub fn set_workspace(&mut self, files: Vec<File>) {
        let workspace = workspace(self);
        if workspace.files(self) != files {
            workspace.set_files(self).to(files);
        }
    }

    pub fn workspace_files(&self) -> &[File] {
        workspace(self).files(self)
    }

    /// Every file that was asked for, the missing ones included.
    pub fn known_files(&self) -> Vec<File> {
        lock(&self.shared.files).by_path.values().copied().collect()
    }

    /// Makes the first stand for the others, and tells whether that is a change.
    fn link(&mut self, aliases: &[File]) -> bool {
        let mut has_changed = false;
        for (index, &alias) in aliases.iter().enumerate() {
            let same_as = (index > 0).then(|| aliases[0]);
            if alias.same_as(self) != same_as {
                alias.set_same_as(self).to(same_as);
                has_changed = true;
            }
        }
        has_changed
    }

    fn file_or_insert(&self, path: &Path, read: impl FnOnce(&Path) -> Contents) -> File {
        let path = normalize(path);
        if let Some(file) = lock(&self.shared.files).by_path.get(&path) {
            return *file;
        }
        // The disk is slow, so it is read outside the lock. Of two racing threads the first wins.
        let (contents, settings) = (read(&path), self.shared.host.settings(&path));
        let identity = self.shared.host.identity(&path);
        let mut files = lock(&self.shared.files);
        if let Some(file) = files.by_path.get(&path) {
            return *file;
        }
        let same_as = identity.as_ref().and_then(|it| files.by_identity.get(it)?.first().copied());
        let file = File::new(self, path.clone(), contents, settings, same_as);
        files.by_path.insert(path, file);
        files.join(file, identity);
        file
    }
}

impl Files {
    fn join(&mut self, file: File, identity: Option<String>) {
        let Some(identity) = identity else { return };
        self.by_identity.entry(identity.clone()).or_default().push(file);
        self.identities.insert(file, identity);
    }

    /// Gives one of the files that had the same identity.
    fn leave(&mut self, file: File) -> Option<File> {
        let identity = self.identities.remove(&file)?;
        let mut aliases = self.by_identity.remove(&identity)?;
        aliases.retain(|alias| *alias != file);
        let other = *aliases.first()?;
        self.by_identity.insert(identity, aliases);
        Some(other)
    }

    fn aliases(&self, file: File) -> Vec<File> {
        let aliases = self.identities.get(&file).and_then(|it| self.by_identity.get(it));
        aliases.cloned().unwrap_or_else(|| vec![file])
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, path: &Path) -> File {
        let file = self.file_or_insert(path, |path| self.shared.host.read(path));
        file.same_as(self).unwrap_or(file)
    }

    fn program(&self, roots: &[File]) -> Program {
        let mut programs = lock(&self.shared.programs);
        *programs.entry(roots.to_vec()).or_insert_with(|| Program::new(self, roots.to_vec(), None))
    }

    fn shared(&self) -> &Shared {
        &self.shared
    }
}

impl File {
    /// Empty for a file that is missing or unreadable.
    pub fn text(self, db: &dyn Db) -> &str {
        match self.contents(db) {
            Contents::Text(text) => text,
            Contents::Missing | Contents::Unreadable(_) => "",
        }
    }
}

impl From<String> for Contents {
    fn from(text: String) -> Contents {
        Contents::Text(Arc::new(text))
    }
}

pub(crate) fn workspace(db: &dyn Db) -> Workspace {
    *db.shared().workspace.get_or_init(|| Workspace::new(db, Vec::new()))
}

/// No update under these locks has two steps, so a panic cannot leave one half done.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
