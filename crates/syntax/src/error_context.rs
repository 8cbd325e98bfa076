//! The tokens of a broken sentence, which `recovery` passes to `slips` to word the error.

use herbrand_logic::{Fixity, Notation, is_symbol_char};
use text_size::TextRange;

use crate::{SyntaxKind, Token, event::ErrorKind};

pub(crate) struct ErrorContext<'a> {
    pub(crate) source: Source<'a>,
    /// At least one. A comment in another language's style is among them, as a line comment.
    pub(crate) tokens: Vec<Token>,
    /// The index of the offending token: one past the last if the sentence ends too early.
    pub(crate) failed: usize,
    pub(crate) kind: ErrorKind,
    /// The sentence has no full stop, and another clause follows it.
    pub(crate) runs_into_clause: bool,
}

impl<'a> ErrorContext<'a> {
    /// The token this many places after the offending one. Outside the sentence it is empty.
    pub(crate) fn near(&self, distance: isize) -> Token {
        let index = self.failed.checked_add_signed(distance);
        index.and_then(|index| self.tokens.get(index)).copied().unwrap_or_else(|| {
            let edge =
                if distance < 0 { self.tokens[0].range.start() } else { self.last().range.end() };
            Token { kind: SyntaxKind::EndOfText, range: TextRange::empty(edge) }
        })
    }

    pub(crate) fn text_near(&self, distance: isize) -> &'a str {
        self.source.text(self.near(distance))
    }

    pub(crate) fn last(&self) -> Token {
        self.tokens[self.tokens.len() - 1]
    }

    pub(crate) fn before(&self) -> &[Token] {
        &self.tokens[..self.failed]
    }

    /// The index of the innermost bracket that is open at the error.
    pub(crate) fn open_bracket(&self) -> Option<usize> {
        let mut closed = 0;
        self.before().iter().rposition(|token| {
            closed += i32::from(token.kind.is_closing()) - i32::from(token.kind.is_opening());
            closed < 0
        })
    }

    /// Whether some declaration of a prefix, infix or postfix operator would avoid the error.
    pub(crate) fn depends_on_operators(&self) -> bool {
        let (previous, token) = (self.near(-1), self.near(0));
        match self.kind {
            _ if self.failed >= self.tokens.len() => false,
            ErrorKind::Clash(earlier) => {
                ![earlier, token].iter().all(|it| self.source.text(*it) == ":-")
            }
            ErrorKind::ExpectedOperator => {
                // A compound at the start of a line is far more likely to lack a comma.
                let starts_goal = self.near(1).kind == SyntaxKind::OpenParen
                    && token.end() == self.near(1).start()
                    && !self.source.on_one_line(previous, token);
                let is_name =
                    |token: Token| token.kind == SyntaxKind::Name && self.source.text(token) != "!";
                let is_operand = !token.kind.is_closing() && token.kind != SyntaxKind::FullStop;
                (is_name(token) && !starts_goal) || (is_name(previous) && is_operand)
            }
            _ => false,
        }
    }

    pub(crate) fn is_in_body(&self) -> bool {
        self.before().iter().any(|&token| self.source.is_neck(token))
    }
}

/// The text and the notation, which are all that is needed to classify a single token.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) text: &'a str,
    pub(crate) notation: &'a Notation,
}

/// What people write for `:-`, apart from the word `if`.
pub(crate) const MISTAKEN_NECKS: &[&str] =
    &["<-", "<--", "←", ":--", "::-", "-:", ":–", ":—", ":−", ":‐", "：-"];

impl<'a> Source<'a> {
    pub(crate) fn text(self, token: Token) -> &'a str {
        token.text(self.text)
    }

    pub(crate) fn is_iso(self) -> bool {
        self.notation.dialect.follows_iso()
    }

    /// Whether it separates a head from its body, as `:-` does, or is a common mistake for that.
    pub(crate) fn is_neck(self, token: Token) -> bool {
        let text = self.text(token);
        text.starts_with(":-")
            || matches!(text, "?-" | "-->" | "=>" | "==>")
            || MISTAKEN_NECKS.contains(&text)
    }

    pub(crate) fn is_operator(self, token: Token, fixity: Fixity) -> bool {
        matches!(token.kind, SyntaxKind::Name | SyntaxKind::Comma | SyntaxKind::Bar)
            && self.notation.operators.get(self.text(token), fixity).is_some()
    }

    pub(crate) fn is_symbolic(self, token: Token) -> bool {
        token.kind == SyntaxKind::Name && self.text(token).starts_with(is_symbol_char)
    }

    /// An atom made of letters, without quotes.
    pub(crate) fn is_word(self, token: Token) -> bool {
        token.kind == SyntaxKind::Name && self.text(token).starts_with(char::is_alphabetic)
    }

    /// No clause could end with this token.
    pub(crate) fn expects_term(self, token: Token) -> bool {
        token.kind.is_opening()
            || self.is_operator(token, Fixity::Infix)
            || self.is_operator(token, Fixity::Prefix)
            || self.is_neck(token)
    }

    pub(crate) fn on_one_line(self, first: Token, second: Token) -> bool {
        !self.text[first.end().min(second.start())..second.start()].contains(['\n', '\r'])
    }
}
