//! Reads Prolog text: one error-tolerant parser, whose events become terms or a lossless tree.
//!
//! This crate knows no files and no salsa. It never fails: any text gives sentences and errors.

pub mod ast;

mod error_context;
mod event;
mod kind;
mod lexer;
mod located;
mod parser;
mod reader;
mod recovery;
mod slips;

mod symbols;
mod terms;
mod tree;

use herbrand_logic::{Symbol, Term};
pub use text_size::{TextRange, TextSize};

pub use crate::{
    kind::SyntaxKind,
    lexer::{Token, tokens},
    located::{Located, LocatedTerm, Span},
    reader::{Reader, comments, is_blank, read_located, read_program, read_term, sentence_length},
    tree::{Parse, Prolog, SyntaxElement, SyntaxNode, SyntaxToken, parse, parse_range},
};

/// How many brackets may be open at once. A sentence with more is not read.
pub const MAX_NESTING: usize = 10_000;
/// The length of the longest numeral that is read, in characters.
pub const MAX_NUMERAL_LENGTH: usize = 100_000;

/// One clause or directive, or the text that is skipped after a syntax error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sentence {
    /// From its first token to its full stop, or to its last token if it has none.
    pub range: TextRange,
    /// Nothing past this offset was looked at. An edit that starts after it, not at it, cannot
    /// change the sentence.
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
    /// The text may be valid with operators that are not declared here.
    pub depends_on_operators: bool,
    /// The predicates that the skipped text seems to define. An arity is `None` if it is unclear.
    pub seems_to_define: Vec<(Symbol, Option<u32>)>,
}

/// An edit that fixes a syntax error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Repair {
    /// `certain` says that no other reading is plausible, so it may be applied unasked.
    Replace { label: String, range: TextRange, text: String, certain: bool },
    /// Load this library, which defines the operator.
    LoadLibrary(&'static str),
    /// Put this directive at the top of the file.
    AddDirective(String),
}
