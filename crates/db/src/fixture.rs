//! Programs for tests, written as one string.
//!
//! A line `%- name.pl` starts a file; text before the first one is `main.pl`. `$0` marks a cursor.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use herbrand_settings::Settings;

use crate::{Contents, Database, File, Host, ProgramView, TextSize, database::lock, programs_of};

pub struct Fixture {
    pub db: Database,
    /// In the order of the text. They are also the workspace.
    pub files: Vec<File>,
    pub cursor: Option<(File, TextSize)>,
    executed: Arc<Mutex<Vec<salsa::DatabaseKeyIndex>>>,
}

/// A host with no files of its own.
struct Nowhere(Arc<Settings>);

impl Fixture {
    pub fn new(text: &str) -> Fixture {
        Fixture::with_settings(text, Settings::default())
    }

    pub fn with_settings(text: &str, settings: Settings) -> Fixture {
        let executed = Arc::new(Mutex::new(Vec::new()));
        let log = executed.clone();
        let storage = salsa::Storage::new(Some(Box::new(move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                lock(&log).push(database_key);
            }
        })));
        let db = Database::with_storage(Arc::new(Nowhere(Arc::new(settings))), storage);
        let mut fixture = Fixture { db, files: Vec::new(), cursor: None, executed };
        for (name, text) in split(text) {
            let file = fixture.write(name, &text.replacen("$0", "", 1));
            fixture.files.push(file);
            if let Some(offset) = text.find("$0") {
                fixture.cursor = Some((file, TextSize::new(offset as u32)));
            }
        }
        fixture.db.set_workspace(fixture.files.clone());
        fixture
    }

    /// The program of the first file.
    pub fn program(&self) -> ProgramView<'_> {
        programs_of(&self.db, self.files[0])[0].request_view(&self.db)
    }

    pub fn write(&mut self, name: &str, text: &str) -> File {
        self.db.set_contents(&PathBuf::from("/").join(name), text.to_owned().into())
    }

    /// How often salsa ran the query of this name since the last call.
    pub fn take_executions(&self, query: &str) -> usize {
        use salsa::Database as _;
        let keys = std::mem::take(&mut *lock(&self.executed));
        keys.iter()
            .filter(|key| self.db.ingredient_debug_name(key.ingredient_index()) == query)
            .count()
    }
}

impl Host for Nowhere {
    fn read(&self, _: &Path) -> Contents {
        Contents::Missing
    }

    fn settings(&self, _: &Path) -> Arc<Settings> {
        self.0.clone()
    }
}

fn split(text: &str) -> Vec<(&str, String)> {
    let mut files = vec![("main.pl", String::new())];
    for line in text.split_inclusive('\n') {
        match (line.strip_prefix("%- "), files.last_mut()) {
            (None, Some((_, text))) => text.push_str(line),
            (name, _) => files.push((name.unwrap_or_default().trim(), String::new())),
        }
    }
    if files.len() > 1 && files[0].1.trim().is_empty() {
        files.remove(0);
    }
    files
}
