//! What the parser reports: the parts of a term, or the reason why there is none.

use herbrand_logic::Operator;
use text_size::TextRange;

use crate::{Token, lexer::LexError};

/// A finished subterm. Its own subterms were reported just before it, from left to right.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Event {
    Atom(Token),
    Variable(Token),
    Number {
        digits: Token,
        negative: bool,
    },
    /// In double or back quotes.
    Text(Token),
    Compound {
        name: Token,
        arity: usize,
    },
    Operation {
        name: Token,
        operator: Operator,
    },
    /// A term followed by a list or braces, where `[]` or `{}` is a postfix operator.
    Block {
        name: Token,
    },
    /// The tail is not counted among the items.
    List {
        items: usize,
        has_tail: bool,
    },
    Braces,
    Parens,
    /// It follows its tag and one `key:value` operation for each entry.
    Dict {
        entries: usize,
    },
    /// It follows the term that names its syntax.
    QuasiQuotation {
        text: Token,
    },
}

pub(crate) trait Sink {
    fn event(&mut self, event: Event, range: TextRange);
}

/// The first place at which a text can no longer be a term.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Failure {
    pub(crate) kind: ErrorKind,
    pub(crate) at: Token,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    Malformed(LexError),
    /// The token cannot start a term.
    ExpectedTerm,
    /// The token cannot follow a term.
    ExpectedOperator,
    /// The operator's priority clashes with that of this earlier operator.
    Clash(Token),
    /// ISO wants parentheses around an operator that is an operand.
    BareOperator,
    /// ISO wants parentheses around this argument, because of the operator.
    ArgumentPriority(TextRange),
    /// A `,` or `|` after the tail of a list.
    AfterTail,
    /// No `key:value` follows the brace that directly follows this tag.
    DictEntry(Token),
    DuplicateKey,
    /// `p(a).p(b)`: the dot would look up a key in what cannot be a dict.
    FullStopWithoutSpace,
    TooDeep,
}
