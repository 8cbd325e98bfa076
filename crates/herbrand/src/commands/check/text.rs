//! Diagnostics for people.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Level, Renderer};
use herbrand_diagnostics::{Diagnostic, Severity};

use super::{lines, records::Record};
use crate::session::Session;

/// Errors and warnings get an excerpt, and come last, where they stay in view.
pub(super) fn write(
    out: &mut impl Write,
    session: &Session,
    diagnostics: &[Diagnostic],
    files: usize,
) -> io::Result<()> {
    let (serious, minor): (Vec<_>, Vec<_>) =
        diagnostics.iter().partition(|it| it.severity >= Severity::Warning);
    for diagnostic in &minor {
        writeln!(out, "{}", lines::concise(&Record::of(session, diagnostic)))?;
    }
    if !minor.is_empty() {
        writeln!(out)?;
    }
    for diagnostic in &serious {
        writeln!(out, "{}\n", render(session, diagnostic))?;
    }
    let count = |severity| serious.iter().filter(|it| it.severity == severity).count();
    writeln!(
        out,
        "Checked {}: {}, {}.",
        counted(files, "file", "files"),
        counted(count(Severity::Error), "error", "errors"),
        counted(count(Severity::Warning), "warning", "warnings"),
    )?;
    match diagnostics.iter().filter(|it| it.has_safe_fix(&*session.db)).count() {
        0 => Ok(()),
        fixable => writeln!(out, "`--fix` can mend {fixable} of them."),
    }
}

pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    match count {
        0 => format!("no {many}"),
        1 => format!("1 {one}"),
        _ => format!("{count} {many}"),
    }
}

/// The first sentence of the message is the title, and the rest is its help.
fn render(session: &Session, diagnostic: &Diagnostic) -> String {
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let (title, help) = split(&diagnostic.message);
    let excerpt = session.excerpt(diagnostic.place());
    let (near, far): (Vec<_>, Vec<_>) = diagnostic.related.iter().partition(|related| {
        related.place.file == diagnostic.file && excerpt.is_near(related.place.range.into())
    });
    let labels = near.iter().map(|it| (it.place.range.into(), it.message.as_str()));
    let far = far.iter().flat_map(|it| {
        session.excerpt(it.place).snippet(AnnotationKind::Context, Some(&it.message))
    });
    let group = level
        .primary_title(title)
        .id(diagnostic.code)
        .elements(excerpt.labelled(labels.collect()))
        .elements(far)
        .elements(help.map(|help| Level::HELP.message(help)));
    Renderer::styled().render(&[group])
}

/// Splits at the first full stop that ends a sentence and is not in backticks.
fn split(message: &str) -> (&str, Option<&str>) {
    let mut ends = message.match_indices(". ").map(|(at, _)| at + 1);
    match ends.find(|&end| message[..end].matches('`').count().is_multiple_of(2)) {
        Some(end) => (&message[..end], Some(message[end..].trim_start())),
        None => (message, None),
    }
}
