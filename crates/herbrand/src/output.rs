//! Standard output and standard error. A closed pipe is an error value here, never a panic.

use std::{
    fmt::Display,
    io::{self, BufWriter, IsTerminal, Write},
};

use annotate_snippets::{Group, Level, Renderer};
use herbrand_views::{Content, Report};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Done,
    /// The program has an error, or failed what was asked of it.
    Failed,
}

impl Outcome {
    pub(crate) fn failed_if(failed: bool) -> Outcome {
        if failed { Outcome::Failed } else { Outcome::Done }
    }
}

pub(crate) fn report(report: &Report) -> io::Result<()> {
    match &report.content {
        Content::Json(value) => json(value),
        // A program's output must not be able to command the user's terminal.
        Content::Text(text) if io::stdout().is_terminal() => {
            let is_command = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
            plain(text.text.replace(is_command, "\u{fffd}").as_bytes())
        }
        Content::Text(text) => plain(text.text.as_bytes()),
    }
}

pub(crate) fn json(value: &impl serde::Serialize) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    serde_json::to_writer(&mut out, value)?;
    writeln!(out)?;
    out.flush()
}

pub(crate) fn plain(bytes: &[u8]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes)?;
    out.flush()
}

/// Prints to standard error, with its colours only on a terminal.
pub(crate) fn aside(styled: impl Display) {
    _ = writeln!(anstream::stderr(), "{styled}");
}

pub(crate) fn error(message: impl Display) {
    titled(Level::ERROR, message);
}

pub(crate) fn warning(message: impl Display) {
    titled(Level::WARNING, message);
}

fn titled(level: Level<'_>, message: impl Display) {
    aside(
        Renderer::styled().render(&[Group::with_title(level.primary_title(message.to_string()))]),
    );
}
