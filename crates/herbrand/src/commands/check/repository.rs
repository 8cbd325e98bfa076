//! Code hosts take a relative path to start at the top of the repository, wherever the check ran.

use std::path::{Path, PathBuf};

use herbrand_db::normalize;

use super::records::Record;

pub(super) struct Repository<'a> {
    /// The current folder, or one above it.
    pub(super) root: &'a Path,
    folder: &'a Path,
}

impl<'a> Repository<'a> {
    /// GitHub's workspace if the current folder lies in it, or else the nearest Git checkout.
    /// Outside both, the folder is its own root.
    pub(super) fn around(folder: &'a Path) -> Repository<'a> {
        let workspace = std::env::var_os("GITHUB_WORKSPACE").map(PathBuf::from);
        let workspace = workspace.and_then(|it| it.canonicalize().ok());
        let is_workspace = |it: &&Path| workspace.is_some() && it.canonicalize().ok() == workspace;
        let root = folder.ancestors().find(is_workspace);
        let root = root.or_else(|| folder.ancestors().find(|it| it.join(".git").exists()));
        Repository { root: root.unwrap_or(folder), folder }
    }

    /// Names the files of a record from the root. A file outside it has an absolute name.
    pub(super) fn rebase<'r>(&self, mut record: Record<'r>) -> Record<'r> {
        for remark in std::iter::once(&mut record.remark).chain(&mut record.related) {
            let path = normalize(&self.folder.join(&remark.file));
            remark.file = path.strip_prefix(self.root).unwrap_or(&path).display().to_string();
        }
        record
    }
}
