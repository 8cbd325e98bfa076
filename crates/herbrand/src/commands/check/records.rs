//! Diagnostics with lines and columns: the JSON output, and what the other formats are made from.

use herbrand_db::{Place, line_index};
use herbrand_diagnostics::{Diagnostic, Severity};
use serde::{Serialize, Serializer};

use crate::session::Session;

#[derive(Serialize)]
pub(super) struct Report<'a> {
    pub(super) diagnostics: Vec<Record<'a>>,
}

#[derive(Serialize)]
pub(super) struct Record<'a> {
    pub(super) code: &'a str,
    #[serde(serialize_with = "by_name")]
    pub(super) severity: Severity,
    #[serde(flatten)]
    pub(super) remark: Remark<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) witness: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) related: Vec<Remark<'a>>,
}

/// A message about a place. `end` is just past its last character.
#[derive(Serialize)]
pub(super) struct Remark<'a> {
    pub(super) message: &'a str,
    pub(super) file: String,
    pub(super) start: Position,
    pub(super) end: Position,
}

/// Both count from 1, and columns count characters.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Position {
    pub(super) line: u32,
    pub(super) column: u32,
}

impl<'a> Record<'a> {
    pub(super) fn of(session: &Session, diagnostic: &'a Diagnostic) -> Record<'a> {
        let related =
            diagnostic.related.iter().map(|it| Remark::of(session, it.place, &it.message));
        Record {
            code: diagnostic.code,
            severity: diagnostic.severity,
            remark: Remark::of(session, diagnostic.place(), &diagnostic.message),
            witness: diagnostic.witness.as_deref(),
            related: related.collect(),
        }
    }
}

impl<'a> Remark<'a> {
    fn of(session: &Session, Place { file, range }: Place, message: &'a str) -> Remark<'a> {
        let db = &*session.db;
        let [start, end] = [range.start(), range.end()].map(|offset| {
            let (line, column) = line_index(db, file).position(file.text(db), offset);
            Position { line, column }
        });
        Remark { message, file: session.name(file), start, end }
    }
}

fn by_name<S: Serializer>(severity: &Severity, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(severity.name())
}
