//! Reads and writes one file.

use std::{
    fmt, fs,
    io::{self, Read, Write},
    path::Path,
};

use crate::{Encoding, Source};

pub const MAX_FILE_SIZE: u64 = 64 << 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ReadError {
    Missing,
    Folder,
    TooLarge,
    /// The text says why, as a clause: "it holds binary data".
    Unreadable(String),
}

pub fn read(path: &Path) -> Result<Source, ReadError> {
    let mut file = open(path)?;
    if file.limit() > MAX_FILE_SIZE {
        return Err(ReadError::TooLarge);
    }
    let mut bytes = Vec::with_capacity(file.limit() as usize);
    file.read_to_end(&mut bytes)?;
    Source::decode(bytes).map_err(ReadError::Unreadable)
}

/// Opens nothing but a regular file, since a device or a pipe may never end.
pub(crate) fn open(path: &Path) -> Result<io::Take<fs::File>, ReadError> {
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(ReadError::Folder);
    }
    if !metadata.is_file() {
        return Err(ReadError::Unreadable("it is a device or a pipe, not a file".to_owned()));
    }
    // The kernel's pseudo-files claim to be empty, and some of them block or go on for ever.
    Ok(fs::File::open(path)?.take(metadata.len()))
}

/// Replaces a file whole or not at all. A link to it and its permissions stay as they are.
pub fn write(path: &Path, text: &str, encoding: Encoding) -> io::Result<()> {
    let bytes = encoding.encode(text).map_err(io::Error::other)?;
    let path = fs::canonicalize(path)?;
    let permissions = fs::metadata(&path)?.permissions();
    if permissions.readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let mut replacement = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    replacement.write_all(&bytes)?;
    replacement.as_file().set_permissions(permissions)?;
    replacement.as_file().sync_all()?;
    replacement.persist(&path)?;
    Ok(())
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => ReadError::Missing,
            kind => ReadError::Unreadable(kind.to_string()),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ReadError::Missing => f.write_str("there is no such file"),
            ReadError::Folder => f.write_str("it is a folder, not a file"),
            ReadError::TooLarge => write!(f, "it is over the limit of {} MiB", MAX_FILE_SIZE >> 20),
            ReadError::Unreadable(why) => f.write_str(why),
        }
    }
}

impl std::error::Error for ReadError {}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn writing_keeps_the_link_the_mode_and_the_encoding() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("a.pl"), folder.path().join("b.pl"));
        fs::write(&file, b"caf\xE9.").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o751)).unwrap();
        symlink(&file, &link).unwrap();
        write(&link, "thé.", read(&link).unwrap().encoding).unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"th\xE9.");
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o751);
        assert!(link.is_symlink());
    }

    #[test]
    fn a_device_is_not_opened() {
        assert!(matches!(read(Path::new("/dev/zero")), Err(ReadError::Unreadable(_))));
    }
}
