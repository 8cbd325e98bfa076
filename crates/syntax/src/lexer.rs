//! Splits text into tokens.

pub(crate) mod number;
pub(crate) mod quoted;

use std::borrow::Cow;

use herbrand_logic::{
    Dialect, is_atom_start, is_identifier_char, is_invisible, is_symbol_char, is_variable_start,
};
use text_size::{TextRange, TextSize};

use crate::SyntaxKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token {
    pub kind: SyntaxKind,
    pub range: TextRange,
}

/// Every token within `range`, layout and comments included, so that they cover it exactly.
///
/// The range starts between tokens. Give a broken sentence its own range: a quote that it leaves
/// open then ends with its line, instead of pairing up with one in a later clause.
pub fn tokens(text: &str, range: TextRange, dialect: Dialect) -> impl Iterator<Item = Token> {
    let mut lexer = Lexer::new(&text[..range.end().into()], range.start(), dialect);
    std::iter::from_fn(move || Some(lexer.token()).filter(|it| it.kind != SyntaxKind::EndOfText))
}

impl Token {
    #[inline]
    pub fn text(self, text: &str) -> &str {
        &text[self.range]
    }

    /// The atom that the token stands for, without quotes and escapes.
    #[inline]
    pub fn name(self, text: &str, dialect: Dialect) -> Cow<'_, str> {
        match self.kind {
            SyntaxKind::QuotedName => quoted::value(self.text(text), dialect),
            // The parser joins an empty pair of brackets into one token.
            SyntaxKind::OpenBracket => Cow::Borrowed("[]"),
            SyntaxKind::OpenBrace => Cow::Borrowed("{}"),
            _ => Cow::Borrowed(self.text(text)),
        }
    }

    #[inline]
    pub(crate) fn start(self) -> usize {
        self.range.start().into()
    }

    #[inline]
    pub(crate) fn end(self) -> usize {
        self.range.end().into()
    }
}

/// What is wrong with a [`SyntaxKind::Error`] token.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LexError {
    OpenQuote,
    OpenComment,
    /// It has a `*/`, but that closes a comment within it.
    OpenOuterComment,
    OpenQuasiQuotation,
    /// The offsets of an escape sequence that does not exist.
    Escape(usize, usize),
    /// The offsets of an escape sequence whose code is that of no character.
    CharacterCode(usize, usize),
    /// The offset of a control character between quotes.
    Control(usize),
    Character,
    FloatRange,
    ZeroDenominator,
    LongNumeral,
}

pub(crate) struct Lexer<'t> {
    pub(crate) text: &'t str,
    pub(crate) dialect: Dialect,
    /// Whether a quote may close on a later line, as it may in SWI-Prolog.
    pub(crate) quotes_span_lines: bool,
    /// What is wrong with the last error token.
    pub(crate) lex_error: LexError,
    offset: usize,
    /// The end of the furthest search beyond `offset`.
    reach: usize,
    in_quasi_quotation: bool,
    unclosed: Unclosed,
}

/// Cached results of failed searches for a closing mark. Repeating them would take quadratic time.
#[derive(Default)]
struct Unclosed {
    /// For `'`, `"` and `` ` ``: one that is open past this offset never closes.
    quotes: [Option<usize>; 3],
    quasi_quotations: Option<usize>,
    /// No `*/` follows this offset.
    comments: Option<usize>,
    /// Sorted offsets of comments that stay open because of those within them.
    outer_comments: Vec<usize>,
}

/// No token depends on more than this many bytes after its end, apart from recorded searches.
const LOOKAHEAD: usize = 8;

impl<'t> Lexer<'t> {
    pub(crate) fn new(text: &'t str, offset: TextSize, dialect: Dialect) -> Lexer<'t> {
        Lexer {
            text,
            dialect,
            quotes_span_lines: dialect == Dialect::Swi,
            lex_error: LexError::Character,
            offset: offset.into(),
            reach: 0,
            in_quasi_quotation: false,
            unclosed: Unclosed::default(),
        }
    }

    /// Starts at a new sentence, and resets the horizon.
    #[inline]
    pub(crate) fn restart(&mut self, offset: usize, dialect: Dialect) {
        if self.dialect != dialect {
            (self.dialect, self.unclosed) = (dialect, Unclosed::default());
        }
        self.quotes_span_lines = dialect == Dialect::Swi;
        (self.offset, self.reach, self.in_quasi_quotation) = (offset, 0, false);
    }

    pub(crate) fn seek(&mut self, offset: usize) {
        self.reach = self.reach.max(self.offset);
        (self.offset, self.in_quasi_quotation) = (offset, false);
    }

    /// Nothing past this offset has been looked at since the restart.
    #[inline]
    pub(crate) fn horizon(&self) -> TextSize {
        size(self.text.ceil_char_boundary(self.reach.max(self.offset) + LOOKAHEAD))
    }

    /// The next token that is neither layout nor a comment.
    #[inline]
    pub(crate) fn significant(&mut self) -> Token {
        loop {
            while matches!(self.byte(self.offset), b' ' | b'\n') {
                self.offset += 1;
            }
            let token = self.token();
            if !token.kind.is_trivia() {
                return token;
            }
        }
    }

    #[inline]
    pub(crate) fn token(&mut self) -> Token {
        let start = self.offset;
        let (kind, end) = match self.byte(start) {
            b'a'..=b'z' => (SyntaxKind::Name, self.identifier_end(start + 1)),
            b'(' => (SyntaxKind::OpenParen, start + 1),
            b')' => (SyntaxKind::CloseParen, start + 1),
            b',' => (SyntaxKind::Comma, start + 1),
            b'.' if self.byte(start + 1) == b'\n' => (SyntaxKind::FullStop, start + 1),
            _ => self.rarer_token(start),
        };
        self.offset = end;
        Token { kind, range: range(start, end) }
    }

    /// The byte at `offset`, or 0 past the end.
    #[inline]
    pub(crate) fn byte(&self, offset: usize) -> u8 {
        self.text.as_bytes().get(offset).copied().unwrap_or(0)
    }

    pub(crate) fn line_end(&self, offset: usize) -> usize {
        let rest = &self.text.as_bytes()[offset..];
        offset + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())
    }

    #[inline(never)]
    fn rarer_token(&mut self, start: usize) -> (SyntaxKind, usize) {
        let Some(first) = self.text[start..].chars().next() else {
            return (SyntaxKind::EndOfText, start);
        };
        let next = start + first.len_utf8();
        let swi = self.dialect == Dialect::Swi;
        match (first, self.byte(next)) {
            ('0'..='9', _) => match number::scan(self.text, start, self.dialect) {
                (end, Ok(_)) => (SyntaxKind::Number, end),
                (end, Err(lex_error)) => self.error(lex_error, end),
            },
            ('[', _) => (SyntaxKind::OpenBracket, next),
            (']', _) => (SyntaxKind::CloseBracket, next),
            ('{', b'|') if swi => {
                self.in_quasi_quotation = true;
                (SyntaxKind::OpenQuasi, next + 1)
            }
            ('{', _) => (SyntaxKind::OpenBrace, next),
            ('}', _) => (SyntaxKind::CloseBrace, next),
            ('|', b'|') if self.in_quasi_quotation => self.quasi_text(next + 1),
            ('|', _) => (SyntaxKind::Bar, next),
            ('!' | ';', _) => (SyntaxKind::Name, next),
            ('\'', _) => self.quoted(start, SyntaxKind::QuotedName, 0),
            ('"', _) => self.quoted(start, SyntaxKind::DoubleQuoted, 1),
            ('`', _) => self.quoted(start, SyntaxKind::BackQuoted, 2),
            ('%', _) => (SyntaxKind::LineComment, self.line_end(next)),
            ('#', b'!') if start == 0 && self.dialect != Dialect::Iso => {
                (SyntaxKind::LineComment, self.line_end(next))
            }
            ('/', b'*') => self.block_comment(start),
            ('.', _) if self.ends_sentence(next) => (SyntaxKind::FullStop, next),
            _ if is_variable_start(first) => (SyntaxKind::Variable, self.identifier_end(next)),
            _ if is_layout(first) => (SyntaxKind::Whitespace, self.end_of(next, is_layout)),
            _ if is_symbol_char(first) => (SyntaxKind::Name, self.end_of(next, is_symbol_char)),
            _ if is_atom_start(first) => (SyntaxKind::Name, self.identifier_end(next)),
            _ if is_invisible(first) => self.error(LexError::Character, next),
            // Like `!`, a character such as `½` is an atom by itself.
            _ => (SyntaxKind::Name, next),
        }
    }

    fn ends_sentence(&self, after_dot: usize) -> bool {
        self.text[after_dot..].chars().next().is_none_or(|next| next == '%' || is_layout(next))
    }

    #[inline]
    fn identifier_end(&self, mut offset: usize) -> usize {
        while matches!(self.byte(offset), b'a'..=b'z' | b'0'..=b'9' | b'_' | b'A'..=b'Z') {
            offset += 1;
        }
        if self.byte(offset).is_ascii() { offset } else { self.end_of(offset, is_identifier_char) }
    }

    fn end_of(&self, offset: usize, belongs: fn(char) -> bool) -> usize {
        self.text.len() - self.text[offset..].trim_start_matches(belongs).len()
    }

    fn quoted(&mut self, start: usize, kind: SyntaxKind, mark: usize) -> (SyntaxKind, usize) {
        let spans_lines_before = match self.unclosed.quotes[mark] {
            _ if !self.quotes_span_lines => 0,
            known => known.unwrap_or(usize::MAX),
        };
        let (end, lex_error) =
            quoted::scan(self.text, start, self.dialect, spans_lines_before, |_| ());
        match lex_error {
            None => (kind, end),
            Some(LexError::OpenQuote) => {
                self.reach = self.reach.max(end);
                if self.quotes_span_lines {
                    self.unclosed.quotes[mark] = Some(start.min(spans_lines_before));
                    self.reach = self.text.len();
                }
                self.error(LexError::OpenQuote, self.line_end(start))
            }
            Some(lex_error) => self.error(lex_error, end),
        }
    }

    fn quasi_text(&mut self, offset: usize) -> (SyntaxKind, usize) {
        self.in_quasi_quotation = false;
        if let Some(end) = search(self.text, offset, "|}", &mut self.unclosed.quasi_quotations) {
            return (SyntaxKind::QuasiText, end);
        }
        self.reach = self.text.len();
        self.error(LexError::OpenQuasiQuotation, self.line_end(offset))
    }

    fn block_comment(&mut self, start: usize) -> (SyntaxKind, usize) {
        let Some(first_end) = search(self.text, start + 2, "*/", &mut self.unclosed.comments)
        else {
            self.reach = self.text.len();
            return self.error(LexError::OpenComment, self.line_end(start));
        };
        if self.dialect.follows_iso() || !self.text[start + 2..first_end].contains("/*") {
            return (SyntaxKind::BlockComment, first_end);
        }
        if let Some(end) = self.nested_comment_end(start) {
            return (SyntaxKind::BlockComment, end);
        }
        self.reach = self.text.len();
        self.error(LexError::OpenOuterComment, first_end)
    }

    /// SWI-Prolog's comments nest, and in `/*/` and `*/*` the middle character counts twice.
    fn nested_comment_end(&mut self, start: usize) -> Option<usize> {
        if self.unclosed.outer_comments.binary_search(&start).is_ok() {
            return None;
        }
        // The inner `/*` seen so far, each with the depth below which it counts as closed.
        let mut open = vec![(start, 1)];
        let mut depth = 1usize;
        for (offset, pair) in (start + 2..).zip(self.text.as_bytes()[start + 2..].windows(2)) {
            if pair == b"/*" {
                depth += 1;
                open.push((offset, depth - usize::from(self.byte(offset + 2) == b'/')));
            } else if pair == b"*/" {
                depth -= 1;
                if depth == 0 {
                    return Some(offset + 2);
                }
                while open.pop_if(|(_, needed)| *needed > depth).is_some() {}
            }
        }
        self.unclosed.outer_comments = open.into_iter().map(|(offset, _)| offset).collect();
        None
    }

    fn error(&mut self, lex_error: LexError, end: usize) -> (SyntaxKind, usize) {
        self.lex_error = lex_error;
        (SyntaxKind::Error, end)
    }
}

/// Any Unicode space, and the end-of-file mark of DOS.
pub(crate) fn is_layout(c: char) -> bool {
    c.is_whitespace() || c == '\x1a'
}

#[inline]
pub(crate) fn size(offset: usize) -> TextSize {
    TextSize::new(offset as u32)
}

#[inline]
pub(crate) fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(size(start), size(end))
}

/// The offset after the first `closing` from `offset` on, remembering where there is none.
fn search(
    text: &str,
    offset: usize,
    closing: &str,
    none_from: &mut Option<usize>,
) -> Option<usize> {
    if none_from.is_some_and(|known| known <= offset) {
        return None;
    }
    let found = memchr::memmem::find(&text.as_bytes()[offset..], closing.as_bytes());
    if found.is_none() {
        *none_from = Some(offset);
    }
    Some(offset + found? + closing.len())
}
