//! Tells when two paths lead to one file.

use std::{fs, path::Path};

/// A key that is the same through any symbolic link, and in any letter case that the file system
/// accepts. A file that is yet to be saved has one too, if its folder exists.
pub fn identity(path: &Path) -> Option<String> {
    let Ok(real) = fs::canonicalize(path) else {
        let unsaved = fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?);
        return Some(format!("{unsaved:?}"));
    };
    of_real_path(&real)
}

/// Linux gives a path back in the case in which it was asked for, even on a disk that ignores
/// case. The inode alone would not do: it is used again after a file is deleted.
#[cfg(unix)]
fn of_real_path(path: &Path) -> Option<String> {
    use std::os::unix::fs::MetadataExt;

    let metadata = fs::metadata(path).ok()?;
    Some(format!("{} {} {path:?}", metadata.dev(), metadata.ino()).to_lowercase())
}

#[cfg(not(unix))]
fn of_real_path(path: &Path) -> Option<String> {
    Some(format!("{path:?}"))
}
