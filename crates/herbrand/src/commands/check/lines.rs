//! The formats that give each diagnostic one line.

use std::{io::Write, path::MAIN_SEPARATOR};

use herbrand_diagnostics::Severity;

use super::records::{Record, Remark};
use crate::output;

pub(super) fn print<'a>(
    mut records: impl Iterator<Item = Record<'a>>,
    line: impl Fn(&Record<'a>) -> String,
) -> anyhow::Result<()> {
    output::print(|out| records.try_for_each(|record| writeln!(out, "{}", line(&record))))
}

pub(super) fn concise(Record { code, severity, remark, .. }: &Record<'_>) -> String {
    let Remark { message, file, start, .. } = remark;
    let line =
        format!("{file}:{}:{}: {}[{code}]: {message}", start.line, start.column, severity.name());
    line.replace(char::is_control, "\u{fffd}")
}

/// A workflow command. GitHub takes columns only for an annotation within one line.
pub(super) fn github(Record { code, severity, remark, .. }: &Record<'_>) -> String {
    let Remark { message, file, start, end } = remark;
    let command = match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "notice",
    };
    let escape = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let file = escape(&file.replace(MAIN_SEPARATOR, "/")).replace(':', "%3A").replace(',', "%2C");
    let mut place = format!("file={file},line={},endLine={}", start.line, end.line);
    if start.line == end.line {
        place += &format!(",col={},endColumn={}", start.column, end.column);
    }
    format!("::{command} {place},title={code}::{}", escape(message))
}
