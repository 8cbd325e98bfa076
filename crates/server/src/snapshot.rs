//! The state at one moment, for one job on one thread.

use std::{
    cell::RefCell,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use herbrand_db::{Contents, Database, Db, File};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::Url;

use crate::{capabilities::Offers, documents::Document, from_proto, lines::Lines};

/// The next change cancels the job, and waits until this is dropped.
pub(crate) struct Snapshot {
    pub(crate) db: Database,
    pub(crate) offers: Offers,
    pub(crate) home: Arc<Path>,
    pub(crate) revision: u64,
    documents: Arc<FxHashMap<PathBuf, Document>>,
    spellings: RefCell<FxHashMap<File, (Url, Arc<Lines>)>>,
}

impl Snapshot {
    pub(crate) fn new(
        db: Database,
        documents: Arc<FxHashMap<PathBuf, Document>>,
        offers: Offers,
        home: Arc<Path>,
        revision: u64,
    ) -> Snapshot {
        Snapshot { db, offers, home, revision, documents, spellings: RefCell::default() }
    }

    /// An open document, or a file on disk.
    pub(crate) fn file(&self, uri: &Url) -> Option<File> {
        let path = from_proto::path(uri, &self.home);
        let file = self.documents.get(&path).map_or_else(|| self.db.file(&path), |it| it.file);
        (*file.contents(&self.db) != Contents::Missing).then_some(file)
    }

    /// Of an open document.
    pub(crate) fn version(&self, uri: &Url) -> Option<i32> {
        self.documents.get(&from_proto::path(uri, &self.home)).map(|document| document.version)
    }

    /// For an open document, the client's own.
    pub(crate) fn uri(&self, file: File) -> Url {
        self.with_spelling(file, |(uri, _)| uri.clone())
    }

    pub(crate) fn lines(&self, file: File) -> Arc<Lines> {
        self.with_spelling(file, |(_, lines)| lines.clone())
    }

    /// Why the editor must not be told to write `inserted` into a file. It opens a closed file as
    /// UTF-8, and saving that would destroy the letters of any other encoding.
    pub(crate) fn check_editable(&self, file: File, inserted: &str) -> Result<(), String> {
        let path = file.path(&self.db);
        let name = path.strip_prefix(&self.home).unwrap_or(path).display();
        if self.db.file(path) != file {
            return Err(format!("`{name}` is also open under another name. Close one of the two."));
        }
        if self.documents.contains_key(path) {
            return Ok(());
        }
        let source =
            herbrand_files::read(path).map_err(|why| format!("`{name}` cannot be read: {why}."))?;
        if source.text != file.text(&self.db) {
            return Err(format!("`{name}` has just changed on disk. Try again."));
        }
        if ![source.text.as_str(), inserted]
            .into_iter()
            .all(|it| source.encoding.passes_for_utf8(it))
        {
            return Err(format!(
                "`{name}` is in {}, and the editor would damage it by editing it as UTF-8. Open it in \
                 its encoding, or save it as UTF-8, and try again.",
                source.encoding.name()
            ));
        }
        if fs::metadata(path).is_ok_and(|it| it.permissions().readonly()) {
            return Err(format!("`{name}` would have to change, and it is read-only."));
        }
        Ok(())
    }

    fn with_spelling<T>(&self, file: File, pick: impl FnOnce(&(Url, Arc<Lines>)) -> T) -> T {
        pick(self.spellings.borrow_mut().entry(file).or_insert_with(|| {
            let path = file.path(&self.db);
            if let Some(document) = self.documents.get(path) {
                return (document.uri.clone(), document.lines.clone());
            }
            let text = match file.contents(&self.db) {
                Contents::Text(text) => text.clone(),
                Contents::Missing | Contents::Unreadable(_) => Arc::default(),
            };
            let uri = Url::from_file_path(path).expect("the database's paths are absolute");
            (uri, Arc::new(Lines::new(text, self.offers.encoding)))
        }))
    }
}
