//! Works out which mistake most likely caused a syntax error, and how to fix it.
//!
//! Each heuristic recognises one kind of mistake. The first that matches gives the message.

mod brackets;
mod operators;
mod punctuation;
mod spelling;

use std::borrow::Cow;

use text_size::{TextRange, TextSize};

pub(crate) use self::operators::library_of;
use crate::{Repair, SyntaxError, error_context::ErrorContext, event::ErrorKind};

type Heuristic = fn(&ErrorContext<'_>) -> Option<SyntaxError>;

/// From the most specific to the least.
const HEURISTICS: &[Heuristic] = &[
    spelling::undecodable_bytes,
    spelling::foreign_comment,
    spelling::curly_quotes,
    spelling::apostrophe,
    spelling::malformed_token,
    brackets::too_deep,
    brackets::unbalanced,
    punctuation::glued_full_stop,
    punctuation::unfinished_clause,
    operators::foreign_operator,
    operators::split_operator,
    brackets::detached_arguments,
    brackets::dict,
    brackets::list_tail,
    operators::operator_as_atom,
    operators::negation_by_word,
    punctuation::prose,
    operators::library_operator,
    operators::glued_operators,
    operators::priorities,
    spelling::glued_numeral,
    spelling::back_quotes,
    punctuation::missing_term,
    operators::missing_operand,
    operators::undeclared_operator,
];

pub(crate) fn explain(cx: &ErrorContext<'_>) -> SyntaxError {
    let guessed = HEURISTICS.iter().find_map(|guess| guess(cx));
    guessed.unwrap_or_else(|| punctuation::missing_separator(cx))
}

impl SyntaxError {
    pub(crate) fn new(range: TextRange, message: impl Into<String>) -> SyntaxError {
        let (message, seems_to_define) = (message.into(), Vec::new());
        SyntaxError {
            range,
            message,
            repair: None,
            is_limit: false,
            depends_on_operators: false,
            seems_to_define,
        }
    }

    fn with_repair(self, repair: Repair) -> SyntaxError {
        SyntaxError { repair: Some(repair), ..self }
    }

    fn with_edit(self, label: impl Into<String>, range: TextRange, text: &str) -> SyntaxError {
        let (label, text) = (label.into(), text.to_owned());
        self.with_repair(Repair::Replace { label, range, text, certain: false })
    }

    fn with_insertion(self, label: impl Into<String>, offset: TextSize, text: &str) -> SyntaxError {
        self.with_edit(label, TextRange::empty(offset), text)
    }

    /// Offers to put `text` in the place of the error's own range.
    fn with_replacement(self, text: &str) -> SyntaxError {
        let range = self.range;
        self.with_edit(format!("Write {}", shown(text)), range, text)
    }

    fn certain_if(mut self, sure: bool) -> SyntaxError {
        if let Some(Repair::Replace { certain, .. }) = &mut self.repair {
            *certain = sure;
        }
        self
    }

    fn certain(self) -> SyntaxError {
        self.certain_if(true)
    }

    fn past_limit(self) -> SyntaxError {
        SyntaxError { is_limit: true, ..self }
    }
}

impl ErrorContext<'_> {
    /// Two terms stand side by side, with no operator between them.
    fn lacks_operator(&self) -> bool {
        self.kind == ErrorKind::ExpectedOperator && self.failed < self.tokens.len()
    }

    /// Whether the token at this distance directly follows the one before it.
    fn is_attached(&self, distance: isize) -> bool {
        let (previous, token) = (self.near(distance - 1), self.near(distance));
        previous.end() == token.start() && !previous.range.is_empty() && !token.range.is_empty()
    }

    fn shown_near(&self, distance: isize) -> String {
        shown(self.text_near(distance))
    }
}

/// A piece of the user's text, fit to stand in a message of one line.
fn shown(text: &str) -> String {
    let text = shortened(text);
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}

fn shortened(text: &str) -> Cow<'_, str> {
    let mut chars = text.char_indices().enumerate();
    match chars.find(|&(count, (_, c))| count == 40 || c.is_control()) {
        Some((_, (offset, _))) => Cow::Owned(format!("{}…", &text[..offset])),
        None => Cow::Borrowed(text),
    }
}
