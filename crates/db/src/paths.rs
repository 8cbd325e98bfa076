//! From the argument of a load directive to a file or a known library.

use std::path::{Component, Path, PathBuf};

use herbrand_catalog as catalog;
use herbrand_logic::{Dialect, Term};

use crate::{Contents, Db, File, LoadOutcome};

/// The extensions of Prolog source files, in the order in which they are tried.
pub const EXTENSIONS: [&str; 3] = ["pl", "prolog", "pro"];

/// Resolves `.` and `..` by spelling alone, so that one file has one key.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            Component::ParentDir if normal.has_root() => {}
            _ => normal.push(component),
        }
    }
    normal
}

/// Finds what `source` names in a directive of the file `from`.
pub(crate) fn find_source(db: &dyn Db, from: File, source: &Term, dialect: Dialect) -> LoadOutcome {
    find_source_among(db, from, source, dialect, &|_| true)
}

/// The same, as if there were no other files than those that it `may_read`.
pub(crate) fn find_source_among(
    db: &dyn Db,
    from: File,
    source: &Term,
    dialect: Dialect,
    may_read: &dyn Fn(&Path) -> bool,
) -> LoadOutcome {
    if let Some(("library", [name])) = source.shape() {
        let Some(name) = file_name(name) else { return LoadOutcome::Unresolved };
        let folders = from.settings(db).library_paths.iter();
        let mut found = folders.filter_map(|folder| find_file(db, &folder.join(&name), may_read));
        let known = || known_library(dialect, name.trim_end_matches(".pl"));
        return found.next().or_else(known).unwrap_or(LoadOutcome::Missing);
    }
    match (file_name(source), from.path(db).parent()) {
        (Some(name), Some(folder)) if name != "user" => {
            find_file(db, &folder.join(name), may_read).unwrap_or(LoadOutcome::Missing)
        }
        _ => LoadOutcome::Unresolved,
    }
}

fn known_library(dialect: Dialect, name: &str) -> Option<LoadOutcome> {
    let library = catalog::library_in(dialect, name).or_else(|| match dialect {
        Dialect::Swi => catalog::add_on(name),
        // GNU Prolog has no libraries, and ignores the directive.
        Dialect::Gnu => catalog::library(name).filter(|_| name == "lists"),
        _ => None,
    })?;
    Some(LoadOutcome::of_library(library))
}

/// The text of `name`, `'name'`, `"name"` or `folder/name`.
pub fn file_name(mut source: &Term) -> Option<String> {
    let text = |term: &Term| match term {
        Term::Atom(text) | Term::String(text) => Some(text.to_string()),
        _ => None,
    };
    let mut segments = Vec::new();
    while let Some(("/", [folder, name])) = source.shape() {
        segments.push(text(name)?);
        source = folder;
    }
    segments.push(text(source)?);
    segments.reverse();
    Some(segments.join("/"))
}

fn find_file(db: &dyn Db, path: &Path, may_read: &dyn Fn(&Path) -> bool) -> Option<LoadOutcome> {
    let extended = EXTENSIONS.iter().map(|extension| path.with_added_extension(extension));
    let is_whole = path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own == *it));
    let candidates = extended.filter(|_| !is_whole).chain([path.to_owned()]);
    candidates.filter(|path| may_read(&normalize(path))).find_map(|path| {
        let file = db.file(&path);
        match presence(db, file) {
            Ok(is_there) => is_there.then_some(LoadOutcome::File(file)),
            Err(why) => Some(LoadOutcome::Unreadable(why.clone())),
        }
    })
}

/// Keeps those who only look for a file from depending on its text.
#[salsa::tracked]
pub(crate) fn presence(db: &dyn Db, file: File) -> Result<bool, String> {
    match file.contents(db) {
        Contents::Text(_) => Ok(true),
        Contents::Missing => Ok(false),
        Contents::Unreadable(why) => Err(why.clone()),
    }
}
