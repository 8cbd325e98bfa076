//! Standard output and standard error. A closed pipe is no error, and changes no exit status.

use std::{
    borrow::Cow,
    fmt::Display,
    io::{self, BufWriter, IsTerminal, Write},
};

use annotate_snippets::{Group, Level, Renderer};
use anyhow::Context;
use herbrand_views::{Content, Report};

pub(crate) type Out<'a> = BufWriter<&'a mut dyn Write>;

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

pub(crate) fn report(report: &Report) -> anyhow::Result<()> {
    match &report.content {
        Content::Json(json) => print(|out| json.write(out).and_then(|()| writeln!(out))),
        Content::Text(text) => plain(harmless(&text.text).as_bytes()),
    }
}

/// A program's output must not be able to command the user's terminal.
pub(crate) fn harmless(text: &str) -> Cow<'_, str> {
    let is_command = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
    if text.contains(is_command) && io::stdout().is_terminal() {
        return text.replace(is_command, "\u{fffd}").into();
    }
    text.into()
}

pub(crate) fn json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

pub(crate) fn plain(bytes: &[u8]) -> anyhow::Result<()> {
    print(|out| out.write_all(bytes))
}

/// Writes to standard output, byte for byte.
pub(crate) fn print(write: impl FnOnce(&mut Out<'_>) -> io::Result<()>) -> anyhow::Result<()> {
    print_to(&mut io::stdout().lock(), write)
}

/// Writes to standard output, with its colours only on a terminal.
pub(crate) fn styled(write: impl FnOnce(&mut Out<'_>) -> io::Result<()>) -> anyhow::Result<()> {
    print_to(&mut anstream::stdout().lock(), write)
}

/// Prints to standard error, with its colours only on a terminal.
pub(crate) fn aside(styled: impl Display) {
    _ = writeln!(anstream::stderr(), "{styled}");
}

pub(crate) fn error(message: impl Display) {
    titled(Level::ERROR, message);
}

/// Reports all the errors but the last, with which the command then ends.
pub(crate) fn fail_with(mut errors: Vec<anyhow::Error>) -> anyhow::Result<()> {
    let last = errors.pop();
    errors.iter().for_each(|earlier| error(format_args!("{earlier:#}")));
    last.map_or(Ok(()), Err)
}

pub(crate) fn warning(message: impl Display) {
    titled(Level::WARNING, message);
}

fn print_to(
    stream: &mut dyn Write,
    write: impl FnOnce(&mut Out<'_>) -> io::Result<()>,
) -> anyhow::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, stream);
    match write(&mut out).and_then(|()| out.flush()) {
        // Whoever closed the pipe has all that they wanted.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

fn titled(level: Level<'_>, message: impl Display) {
    aside(
        Renderer::styled().render(&[Group::with_title(level.primary_title(message.to_string()))]),
    );
}
