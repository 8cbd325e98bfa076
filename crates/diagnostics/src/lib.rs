//! The rules: what each checks, what it says, how to fix it, and its page.
//!
//! Diagnostics come in two tiers. [`immediate`] reads the text and the program's outline, and can
//! follow every keystroke. [`evaluated`] runs the engines, within a budget. This crate knows
//! neither LSP nor the terminal.
//!
//! A rule is a file in `rules/`. Its checks give findings that hold no absolute offset, so they
//! are memoised by block or by group of recursive predicates; `report` places and filters them.

mod clause_context;
mod cuts;
mod diagnostic;
mod effects;
mod eval_context;
mod finding;
mod fix;
#[cfg(test)]
mod fixture;
mod message;
mod mismatch;
mod modes;
mod passes;
mod reorder;
mod report;
mod rule;
mod rules;
mod silence;
mod spelling;
mod usage;

use herbrand_db::{Db, File};

pub use crate::{
    diagnostic::{Diagnostic, Related, Severity, Tag},
    fix::{Edit, Fix, apply, safe_edits},
    mismatch::{Mismatch, is_comparison},
    rule::Rule,
    rules::RULES,
    spelling::misspelt_constant,
};

/// The diagnostics of a file that need no evaluation, in the order of the text.
pub fn immediate(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    report::diagnostics(db, file, |it| it.request_view(db).as_written(), passes::immediate)
}

/// The rest: those that rest on models, on queries, or on whole predicates.
pub fn evaluated(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    report::diagnostics(db, file, |it| it.request_view(db), passes::evaluated)
}

/// Both tiers, in the order of the text.
pub fn all(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let mut diagnostics = immediate(db, file);
    diagnostics.extend(evaluated(db, file));
    diagnostics.sort_by_key(|diagnostic| diagnostic.range.start());
    diagnostics
}

/// The code of every rule, for the `[rules]` table of the settings.
pub fn codes() -> Vec<&'static str> {
    RULES.iter().map(|rule| rule.code).collect()
}
