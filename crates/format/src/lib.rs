//! Lays out Prolog text in the conventional style, and checks that it still reads the same.
//!
//! It knows nothing but syntax: the caller says which operators hold where.

mod between;
mod clause;
mod comments;
mod diff;
mod document;
mod flat;
mod reading;
mod tables;
mod term;
mod whitespace;
mod writer;

use std::fmt;

use herbrand_logic::Notation;
use herbrand_syntax::{TextRange, TextSize};

pub use crate::diff::Diff;
use crate::document::Document;

/// Text to put in the place of a range of the original.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

/// The new layout would not read as the same terms and comments, so it is withheld.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FormatError {
    /// The first clause of the original that would change.
    pub range: TextRange,
}

/// Formats a whole text. `notation_at` is asked, in rising order, for the notation in force at
/// the start of the text and at the end of each sentence.
pub fn format(
    text: &str,
    notation_at: impl FnMut(TextSize) -> Notation,
) -> Result<String, FormatError> {
    let document = Document::read(text, notation_at, &|| ());
    let formatted = apply(text, &document.edits(TextRange::up_to(TextSize::of(text))));
    document.verify(&formatted)?;
    Ok(formatted)
}

/// The edits, in order, that format the sentences which meet `range` and the text between them.
/// `poll` is called for each sentence in each pass, and may unwind to cancel the work.
pub fn format_range(
    text: &str,
    range: TextRange,
    notation_at: impl FnMut(TextSize) -> Notation,
    poll: impl Fn(),
) -> Result<Vec<Edit>, FormatError> {
    let document = Document::read(text, notation_at, &poll);
    let edits = document.edits(range);
    document.verify(&apply(text, &edits))?;
    Ok(edits)
}

/// The text after edits that are in order and do not overlap.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    let (mut edited, mut offset) = (String::with_capacity(text.len()), TextSize::new(0));
    for edit in edits {
        edited.extend([&text[TextRange::new(offset, edit.range.start())], &edit.text]);
        offset = edit.range.end();
    }
    edited + &text[offset.into()..]
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "formatting would change how a clause is read, so nothing was changed; mend any \
             syntax error near it, and try again",
        )
    }
}

impl std::error::Error for FormatError {}
