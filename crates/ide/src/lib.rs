//! Editor features as plain data in byte offsets.
//!
//! Each feature is a function of the database. All of them work in a file with syntax errors. Only
//! lens titles, hints, and those that take an [`Evaluation`] run the engines. This crate knows
//! neither LSP nor JSON.

mod actions;
mod call_hierarchy;
mod colours;
mod completion;
mod documentation;
#[cfg(test)]
mod fixture;
mod formatting;
mod fragment;
mod fuzzy;
mod hover;
mod kept_answers;
mod lenses;
mod markup;
mod move_files;
mod navigation;
mod nesting;
mod occurrence;
mod outline;
mod rename;
mod search;
mod signature;
mod structure;
mod summary;
mod typing;

use herbrand_db::{Db, File, ProgramView, TextSize, programs_of};

pub use crate::{
    actions::{Action, View, actions},
    call_hierarchy::{Calls, incoming_calls, outgoing_calls, predicate_at},
    colours::{Colour, colours},
    completion::{Completion, CompletionKind, Completions, completions},
    formatting::format,
    hover::{Hover, hover},
    kept_answers::{KeptLines, keep_answers, may_keep_answers},
    lenses::{Lens, Subject, answers_hint, lens_action, lenses, queries},
    markup::Markup,
    move_files::{Move, move_files},
    navigation::{Reference, definitions, highlights, references},
    outline::{Symbol, SymbolKind, document_symbols, workspace_symbols},
    rename::{Refusal, Renaming, prepare_rename, rename},
    signature::{Signature, Signatures, signatures},
    structure::{Fold, folds, selections},
    summary::{Insertion, document},
};

/// The most places, symbols or folds in an answer. No editor copes with a million.
const MAX_LISTED: usize = 50_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub file: File,
    pub offset: TextSize,
}

/// Whether a feature may run the engines, or must answer at once with what the text tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Evaluation {
    Allowed,
    Skipped,
}

/// The program in which a file is shown. Where several load it, it is the first.
///
/// It is as it is written. Features that evaluate take a `Viewer`, which has it as it is loaded.
pub fn program_of(db: &dyn Db, file: File) -> ProgramView<'_> {
    programs_of(db, file)[0].request_view(db).as_written()
}
