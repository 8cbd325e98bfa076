//! What the rules tell their callers.

use herbrand_db::{Db, File, Place, TextRange};
use herbrand_settings::Level;

use crate::{Fix, finding::LazyFix, fix};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static str,
    pub severity: Severity,
    pub file: File,
    /// The culprit.
    pub range: TextRange,
    /// Plain text on one line, with code in backticks.
    pub message: String,
    pub related: Vec<Related>,
    /// The instance that violates a constraint, or the query on which Prolog loops.
    pub witness: Option<String>,
    pub tag: Option<Tag>,
    pub(crate) fixes: Vec<LazyFix<TextRange>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Hint,
    Information,
    Warning,
    Error,
}

/// Another place that has a part in a diagnostic, perhaps in another file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Related {
    pub place: Place,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    /// The code can go, and editors show it faded.
    Unnecessary,
}

impl Diagnostic {
    pub fn place(&self) -> Place {
        Place { file: self.file, range: self.range }
    }

    pub fn has_safe_fix(&self, db: &dyn Db) -> bool {
        fix::safe_remedy(db, self).is_some()
    }

    /// The ways to mend it, the likeliest first. The text must be that which was checked.
    pub fn fixes(&self, db: &dyn Db) -> Vec<Fix> {
        fix::offered(db, self).map(|fix| fix::of_remedy(db, self.file, fix)).collect()
    }

    /// The comment that silences it. Errors in reading have none.
    pub fn silencer(&self, db: &dyn Db) -> Option<Fix> {
        fix::silencer(db, self)
    }
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Hint => "hint",
            Severity::Information => "information",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }

    /// `None` for a rule that is off.
    pub fn of(level: Level) -> Option<Severity> {
        match level {
            Level::Off => None,
            Level::Hint => Some(Severity::Hint),
            Level::Information => Some(Severity::Information),
            Level::Warning => Some(Severity::Warning),
            Level::Error => Some(Severity::Error),
        }
    }
}
