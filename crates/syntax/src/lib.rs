//! Reads Prolog text: one error-tolerant parser, whose events become terms or a lossless tree.
//!
//! This crate knows no files and no salsa. It never fails: any text gives sentences and errors.

mod located;

use herbrand_logic::{MemoryProgram, Notation, Symbol, Term};
pub use text_size::{TextRange, TextSize};

pub use crate::located::{Located, LocatedTerm, Span};

/// One clause or directive, or the stretch of text that a syntax error spoils.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sentence {
    /// From its first token to its full stop, or to its last token if it has none.
    pub range: TextRange,
    /// Nothing past this offset was looked at. An edit beyond it cannot change the sentence.
    pub horizon: TextSize,
    pub reading: Result<ReadTerm, Box<SyntaxError>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReadTerm {
    pub term: Term,
    /// The name of each variable, by number. Each `_` is a variable of its own.
    pub variables: Vec<Symbol>,
    /// What it uses that is read but not evaluated, as a noun phrase: "dicts".
    pub unsupported: Option<&'static str>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    /// What is wrong and what to do, in plain words. It names no line, as the text may move.
    pub message: String,
    pub repair: Option<Repair>,
    /// The text may be right, but is past a stated limit.
    pub is_limit: bool,
    /// The predicates that the spoilt text seems to define. An arity is `None` if it is unclear.
    pub seems_to_define: Vec<(Symbol, Option<u32>)>,
}

/// An edit that mends a syntax error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Repair {
    /// `certain` says that no other reading is plausible, so it may be applied unasked.
    Replace { label: String, range: TextRange, text: String, certain: bool },
    /// Load this library, which defines the operator.
    LoadLibrary(&'static str),
    /// Put this directive at the top of the file.
    AddDirective(String),
}

/// Reads a text sentence by sentence. The caller gives the notation, as directives change it.
pub struct Reader<'t> {
    _text: &'t str,
}

impl<'t> Reader<'t> {
    /// Starts at `offset`: 0, or where a sentence starts or ends. Of the text before it, only
    /// whether the last character is a line break matters.
    pub fn new(text: &'t str, _offset: TextSize) -> Reader<'t> {
        Reader { _text: text }
    }

    /// The next sentence. Reading goes on from the end of its range.
    pub fn next(&mut self, _notation: &Notation) -> Option<Sentence> {
        todo!()
    }
}

/// Reads the sentence that starts at `offset` with the place of every subterm, unless it is broken.
pub fn read_located(_text: &str, _offset: TextSize, _notation: &Notation) -> Option<LocatedTerm> {
    todo!()
}

/// Reads a text that is one term, with or without a full stop.
pub fn read_term(_text: &str, _notation: &Notation) -> Result<ReadTerm, Box<SyntaxError>> {
    todo!()
}

/// Reads a whole text as the clauses and declarations of `module`, loading nothing.
pub fn read_program(_text: &str, _module: &Symbol) -> Result<MemoryProgram, Box<SyntaxError>> {
    todo!()
}

/// The comments within `range`, which starts and ends between tokens. A `#!` line is one.
pub fn comments(_text: &str, _range: TextRange, _notation: &Notation) -> Vec<TextRange> {
    todo!()
}
