//! Shows the result of a command in a client that has no view of its own: as a temporary file if
//! the client can be asked to open one, and else as a message.

use std::{fs, io, path::PathBuf};

use tempfile::TempDir;
use tower_lsp::lsp_types::{MessageType, ShowDocumentParams, Url};

use crate::{lock, server::Server};

const MESSAGE_LINES: usize = 30;
const MESSAGE_BYTES: usize = 3_000;
/// One line of up to this many characters fits a status line, and needs no window.
const STATUS_LINE: usize = 80;

impl Server {
    pub(crate) async fn show_result(&self, view: &str, text: &str) {
        let (client, message) = (self.client.clone(), shortened(text.trim_end()));
        // A comment, such as the one that names the strategy, may follow on the same line.
        let line = message.replacen("\n%", " %", 1);
        let is_brief = !line.contains('\n') && line.chars().count() <= STATUS_LINE;
        let message = if is_brief { line } else { message };
        let file = (self.offers().shows_documents && !is_brief)
            .then(|| lock(&self.result_files).write(view, text));
        let Some(uri) = file.and_then(|path| Url::from_file_path(path.ok()?).ok()) else {
            return client.show_message(MessageType::INFO, message).await;
        };
        // Without the focus, editors open it beside the program rather than in its place.
        let document =
            ShowDocumentParams { uri, external: None, take_focus: Some(false), selection: None };
        tokio::spawn(async move {
            if client.show_document(document).await != Ok(true) {
                client.show_message(MessageType::INFO, message).await;
            }
        });
    }
}

fn shortened(whole: &str) -> String {
    let lines = whole.split_inclusive('\n').take(MESSAGE_LINES).map(str::len).sum::<usize>();
    match &whole[..whole.floor_char_boundary(lines.min(MESSAGE_BYTES))] {
        start if start.len() < whole.len() => format!("{start}…"),
        _ => whole.to_owned(),
    }
}

/// The files lie in a temporary folder that only the user can read.
#[derive(Default)]
pub(crate) struct ResultFiles {
    folder: Option<TempDir>,
    count: usize,
}

impl ResultFiles {
    /// Each result gets a new name, since editors such as Helix do not read an open file again.
    fn write(&mut self, view: &str, text: &str) -> io::Result<PathBuf> {
        let folder = match &mut self.folder {
            Some(folder) if folder.path().is_dir() => folder,
            absent => absent.insert(private_folder()?),
        };
        self.count += 1;
        let path = folder.path().join(format!("{view}-{}.txt", self.count));
        fs::write(&path, text)?;
        Ok(path)
    }

    pub(crate) fn remove(&mut self) {
        self.folder = None;
    }
}

fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("herbrand-").tempdir()
}
