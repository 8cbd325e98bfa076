//! From the protocol's types to ours.

use std::path::{Path, PathBuf};

use herbrand_db::{File, TextRange, TextSize, normalize};
use herbrand_ide::{Position, Subject};
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{self as lsp, Url};

use crate::snapshot::Snapshot;

/// What a lens keeps until it is resolved. It holds no position, so an edit cannot outdate it.
#[derive(Serialize, Deserialize)]
pub(crate) struct LensData {
    pub(crate) uri: Url,
    #[serde(with = "SubjectData")]
    pub(crate) subject: Subject,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Subject", rename_all = "lowercase")]
enum SubjectData {
    Query(String, Option<usize>),
    Predicate { module: String, name: String, arity: u32 },
    Test(String, usize),
}

/// The key of a document in the database. One that is no file, such as an untitled buffer or a
/// `git:` version, is named after its URI in the folder `home`.
pub(crate) fn path(uri: &Url, home: &Path) -> PathBuf {
    file_path(uri)
        .unwrap_or_else(|| home.join(uri.as_str().replace('/', "%2F").replace('\\', "%5C")))
}

pub(crate) fn file_path(uri: &Url) -> Option<PathBuf> {
    let path = normalize(&uri.to_file_path().ok().filter(|_| uri.scheme() == "file")?);
    // Clients differ in the case of a drive letter.
    match path.to_str().and_then(|path| path.split_once(':')) {
        Some((drive, rest)) if cfg!(windows) && drive.len() == 1 => {
            Some(format!("{}:{rest}", drive.to_ascii_uppercase()).into())
        }
        _ => Some(path),
    }
}

/// The protocol has had three ways to give them, and the latest that the client uses counts.
#[expect(deprecated, reason = "some clients give nothing but `rootPath`")]
pub(crate) fn folders(params: &lsp::InitializeParams) -> Vec<PathBuf> {
    if let Some(folders @ [_, ..]) = params.workspace_folders.as_deref() {
        return folders.iter().filter_map(|folder| file_path(&folder.uri)).collect();
    }
    let root_path = || Url::from_file_path(params.root_path.as_ref()?).ok();
    params.root_uri.clone().or_else(root_path).iter().filter_map(file_path).collect()
}

pub(crate) fn position(snapshot: &Snapshot, file: File, position: lsp::Position) -> Position {
    let end = TextSize::of(file.text(&snapshot.db));
    Position { file, offset: snapshot.lines(file).offset(position).min(end) }
}

/// The whole file, if no range is given.
pub(crate) fn range(snapshot: &Snapshot, file: File, range: Option<lsp::Range>) -> TextRange {
    let whole = TextRange::up_to(TextSize::of(file.text(&snapshot.db)));
    range.and_then(|range| snapshot.lines(file).text_range(range).intersect(whole)).unwrap_or(whole)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_file_have_one_key() {
        let key = |uri: &str| path(&uri.parse().unwrap(), Path::new("home"));
        assert_eq!(key("file:///c%3A/%5Bx%5D/a%20b.pl"), key("file:///c:/[x]/y/../a b.pl"));
        assert_eq!(key("git:/c:/a.pl?old"), Path::new("home").join("git:%2Fc:%2Fa.pl?old"));
    }
}
