//! All that changes: the database, the open documents, the workspace and the settings.
//!
//! It lies behind one lock. A change waits, under that lock, for every snapshot to be dropped, so
//! **whoever holds a snapshot never takes the lock**.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::Arc,
};

use herbrand_db::{Contents, Database, Db, Host};
use herbrand_files::{MAX_FILE_SIZE, ReadError};
use herbrand_settings::Trigger;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use crate::{
    capabilities::Offers,
    disk::{self, Disk},
    documents::Document,
    editor_settings::EditorSettings,
    from_proto,
    lines::Lines,
    reports::Reports,
    snapshot::Snapshot,
};

pub(crate) struct State {
    pub(crate) offers: Offers,
    pub(crate) disk: Arc<Disk>,
    pub(crate) documents: Arc<FxHashMap<PathBuf, Document>>,
    pub(crate) reports: Reports,
    pub(crate) settings: EditorSettings,
    pub(crate) folders: Vec<PathBuf>,
    /// It counts the changes that can alter what is shown.
    pub(crate) revision: u64,
    db: Database,
    /// The files below the folders.
    found: Vec<PathBuf>,
    /// Where a document that is no file is taken to lie, for its settings and what it loads.
    home: Arc<Path>,
}

impl State {
    pub(crate) fn new() -> State {
        let disk = Arc::new(Disk::new());
        State {
            offers: Offers::default(),
            db: Database::new(disk.clone()),
            disk,
            documents: Arc::default(),
            reports: Reports::default(),
            settings: EditorSettings::default(),
            folders: Vec::new(),
            revision: 0,
            found: Vec::new(),
            home: std::env::current_dir().unwrap_or_else(|_| std::env::temp_dir()).into(),
        }
    }

    pub(crate) fn initialize(&mut self, offers: Offers, folders: Vec<PathBuf>) {
        if let Some(first) = folders.first() {
            self.home = first.as_path().into();
        }
        (self.offers, self.folders) = (offers, folders);
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot::new(
            self.db.clone(),
            self.documents.clone(),
            self.offers,
            self.home.clone(),
            self.revision,
        )
    }

    pub(crate) fn document(&self, uri: &Url) -> Option<&Document> {
        self.documents.get(&from_proto::path(uri, &self.home))
    }

    pub(crate) fn open(&mut self, item: TextDocumentItem) {
        let path = from_proto::path(&item.uri, &self.home);
        if disk::is_settings_file(&path) {
            return;
        }
        let lines = Arc::new(Lines::new(Arc::new(item.text), self.offers.encoding));
        let file = self.db.set_contents(&path, contents(&lines));
        self.db.prefer(file);
        self.revision += 1;
        self.reports.open(file);
        let document =
            Document { uri: item.uri, version: item.version, file, lines, touched: self.revision };
        Arc::make_mut(&mut self.documents).insert(path, document);
        self.update_workspace();
    }

    pub(crate) fn edit(&mut self, params: &DidChangeTextDocumentParams) {
        let path = from_proto::path(&params.text_document.uri, &self.home);
        let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&path) else { return };
        for change in &params.content_changes {
            let shift = document.apply(change);
            self.reports.shift(document, shift);
        }
        self.revision += 1;
        (document.version, document.touched) = (params.text_document.version, self.revision);
        let file = self.db.set_contents(&path, contents(&document.lines));
        if self.db.prefer(file) {
            self.update_workspace();
        }
        if file.settings(&self.db).diagnostics_trigger == Trigger::Save {
            self.reports.hold();
        }
    }

    pub(crate) fn save(&mut self, uri: &Url) {
        self.revision += 1;
        self.reports.release();
        let path = from_proto::path(uri, &self.home);
        if let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&path) {
            document.touched = self.revision;
        }
    }

    /// From now on the file's text is what the disk has.
    pub(crate) fn close(&mut self, uri: &Url) {
        let path = from_proto::path(uri, &self.home);
        let Some(document) = Arc::make_mut(&mut self.documents).remove(&path) else { return };
        self.revision += 1;
        self.reports.close(document.file);
        let contents =
            if uri.scheme() == "file" { self.disk.read(&path) } else { Contents::Missing };
        self.db.set_contents(&path, contents);
        let open: Vec<_> = self.documents.values().map(|document| document.file).collect();
        self.db.release(document.file, &open);
        self.prefer_documents();
    }

    /// Reads again those of these files that were read before and are not open.
    pub(crate) fn reload(&mut self, mut paths: Vec<PathBuf>) {
        paths.retain(|path| self.disk.acknowledge(path));
        if self.db.refresh_identities(&paths) {
            self.prefer_documents();
            self.revision += 1;
        }
        paths.retain(|path| !self.documents.contains_key(path));
        let (settings, sources): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|it| disk::is_settings_file(it));
        for path in sources {
            let (file, contents) = (self.db.file(&path), self.disk.read(&path));
            let is_news = *file.contents(&self.db) != contents;
            let is_in_use = self.db.set_contents(&path, contents) == file;
            self.revision += u64::from(is_news && is_in_use);
        }
        if !settings.is_empty() {
            self.reconfigure();
        }
    }

    /// Takes in the editor's settings and the files', and gives what is wrong with the former.
    pub(crate) fn reconfigure(&mut self) -> Vec<String> {
        let (layers, problems) = self.settings.layers(&self.scopes());
        // A snapshot could otherwise add a file with the old settings after they are refreshed.
        salsa::Database::trigger_cancellation(&mut self.db);
        self.disk.configure(layers);
        self.db.refresh_settings();
        self.reports.release();
        self.revision += 1;
        problems
    }

    /// The folders for which the editor has settings. There is always one.
    pub(crate) fn scopes(&self) -> Vec<PathBuf> {
        if self.folders.is_empty() { vec![self.home.to_path_buf()] } else { self.folders.clone() }
    }

    pub(crate) fn set_found(&mut self, found: Vec<PathBuf>) {
        self.found = found;
        self.update_workspace();
    }

    /// Of the paths that lead to one file, the document that was touched last gives its text.
    fn prefer_documents(&mut self) {
        let mut documents: Vec<_> = self.documents.values().collect();
        documents.sort_by_key(|document| document.touched);
        for document in documents {
            self.db.prefer(document.file);
        }
        self.update_workspace();
    }

    /// The workspace is the folders' files, the open files, and those beside an open file that
    /// lies in no folder. An untitled buffer is left out: what it loads does not become its part.
    fn update_workspace(&mut self) {
        let open = self.documents.iter().filter(|(_, document)| document.uri.scheme() == "file");
        let open: Vec<_> = open.map(|(path, _)| path.clone()).collect();
        let loose = open.iter().filter(|path| !self.folders.iter().any(|it| path.starts_with(it)));
        let loose: BTreeSet<_> = loose.filter_map(|path| path.parent()).collect();
        let is_prolog = |path: &PathBuf| {
            let text = self.db.file(path).text(&self.db);
            herbrand_files::is_prolog(&text[..text.floor_char_boundary(4096)])
        };
        let beside: Vec<_> = loose.into_iter().flat_map(disk::list).filter(is_prolog).collect();
        let paths = self.found.iter().chain(&open).chain(&beside);
        let mut files: Vec<_> = paths.map(|path| self.db.file(path)).collect();
        files.sort_by_key(|file| file.path(&self.db));
        files.dedup();
        if files != self.db.workspace_files() {
            self.db.set_workspace(files);
            self.revision += 1;
        }
    }
}

fn contents(lines: &Lines) -> Contents {
    if lines.text().len() as u64 > MAX_FILE_SIZE {
        return Contents::Unreadable(ReadError::TooLarge.to_string());
    }
    Contents::Text(lines.text().clone())
}
