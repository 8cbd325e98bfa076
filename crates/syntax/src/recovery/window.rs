//! The tokens around a syntax error, read as far as recovery asks for them.

use herbrand_logic::{Dialect, Fixity, Notation};

use crate::{
    SyntaxKind, Token,
    error_context::{ErrorContext, Source},
    event::{ErrorKind, Failure},
    lexer::{LexError, Lexer, range},
    slips::library_of,
};

/// How many tokens a guess may look at. The bound keeps recovery linear.
pub(super) const LOOKAHEAD: usize = 256;

pub(super) struct Window<'w, 't> {
    pub(super) source: Source<'w>,
    /// The index of the offending token, which may come before the one where the parser stopped.
    pub(super) failed: usize,
    pub(super) kind: ErrorKind,
    lexer: &'w mut Lexer<'t>,
    tokens: Vec<Token>,
    /// The index of each quote that is left open. The rest of its line is read as tokens.
    open_quotes: Vec<usize>,
    /// The end of the last line that is known to have such a quote.
    open_quote_line_end: usize,
}

/// A name with its arguments, if any, and what follows them.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub(super) arity: u32,
    /// The index of the token after it.
    pub(super) end: usize,
    pub(super) is_ground: bool,
    pub(super) is_rule: bool,
    pub(super) is_fact: bool,
    /// A comma, a `;` or a closing bracket follows, as after a goal or an argument.
    pub(super) is_continued: bool,
}

impl Head {
    pub(super) fn is_compound_fact(self) -> bool {
        self.is_fact && self.arity > 0
    }
}

impl<'w, 't> Window<'w, 't> {
    pub(super) fn open(
        lexer: &'w mut Lexer<'t>,
        notation: &'w Notation,
        first: Token,
        failure: Failure,
    ) -> Self {
        lexer.seek(first.start());
        let mut tokens = vec![lexer.significant()];
        while tokens[tokens.len() - 1].start() < failure.at.start() {
            tokens.push(lexer.significant());
        }
        lexer.quotes_span_lines = false;
        let mut window = Window {
            source: Source { text: lexer.text, notation },
            failed: tokens.len() - 1,
            kind: failure.kind,
            lexer,
            tokens,
            open_quotes: Vec::new(),
            open_quote_line_end: 0,
        };
        if let Some(index) = window.foreign_comment() {
            let start = window.blame(index, ErrorKind::ExpectedTerm);
            window.push_foreign_comment(start);
        } else if let Some(index) = window.runaway_quote() {
            let start = window.blame(index, ErrorKind::Malformed(LexError::OpenQuote));
            window.push_open_quote(start);
        }
        window
    }

    /// Keeps the first `length` tokens. If the error is beyond them, the clause lacks its end.
    pub(super) fn close(mut self, length: usize) -> ErrorContext<'w> {
        let runs_into_clause = self.token(length).kind != SyntaxKind::EndOfText;
        let Window { source, mut tokens, mut failed, mut kind, .. } = self;
        tokens.truncate(length);
        if failed >= length {
            let expects_term = source.expects_term(tokens[length - 1]);
            failed = length;
            kind = if expects_term { ErrorKind::ExpectedTerm } else { ErrorKind::ExpectedOperator };
        }
        ErrorContext { source, tokens, failed, kind, runs_into_clause }
    }

    pub(super) fn token(&mut self, index: usize) -> Token {
        while self.tokens.len() <= index {
            let token = self.lexer.significant();
            self.tokens.push(token);
            if token.kind == SyntaxKind::Error && self.lexer.lex_error == LexError::OpenQuote {
                self.tokens.pop();
                self.push_open_quote(token.start());
            } else if self.is_comment_mark(token) && self.starts_line(self.tokens.len() - 1) {
                self.tokens.pop();
                self.push_foreign_comment(token.start());
            }
        }
        self.tokens[index]
    }

    pub(super) fn is_in_first_column(&self, token: Token) -> bool {
        token.start() > self.tokens[0].start()
            && matches!(self.lexer.byte(token.start() - 1), b'\n' | b'\r')
    }

    /// The token has been read already.
    pub(super) fn starts_line(&self, index: usize) -> bool {
        index == 0 || !self.source.on_one_line(self.tokens[index - 1], self.tokens[index])
    }

    pub(super) fn follows_blank_line(&self, index: usize) -> bool {
        let gap = &self.source.text[self.tokens[index - 1].end()..self.tokens[index].start()];
        let gap = gap.replace("\r\n", "\n");
        gap.split(['\n', '\r']).skip(1).filter(|line| line.trim().is_empty()).count() > 1
    }

    pub(super) fn has_name_of_first(&self, token: Token) -> bool {
        self.source.text(token) == self.source.text(self.tokens[0])
    }

    /// A word, a quoted atom, or a functor that was given a capital by mistake.
    pub(super) fn may_name_predicate(&mut self, index: usize) -> bool {
        let token = self.token(index);
        let is_functor = self.lexer.byte(token.end()) == b'(';
        match token.kind {
            SyntaxKind::QuotedName => true,
            SyntaxKind::Variable => is_functor,
            _ if self.source.is_operator(token, Fixity::Infix) && !is_functor => false,
            _ => self.source.is_word(token),
        }
    }

    /// A full stop in the middle of a line with an open quote is probably part of the text.
    pub(super) fn is_within_open_quote(&mut self, index: usize) -> bool {
        let earlier = self.open_quotes.partition_point(|&quote| quote < index);
        let Some(&quote) = self.open_quotes[..earlier].last() else { return false };
        self.token(index + 1).kind != SyntaxKind::EndOfText
            && (quote + 1..=index + 1).rev().take(LOOKAHEAD).all(|index| !self.starts_line(index))
    }

    /// The head that starts at `index`, unless its brackets do not pair up nearby.
    pub(super) fn head(&mut self, index: usize) -> Option<Head> {
        let name = self.token(index);
        if !name.kind.is_name() && name.kind != SyntaxKind::Variable {
            return None;
        }
        let (mut arity, mut end, mut is_ground) = (0, index + 1, true);
        let mut depth = usize::from(self.lexer.byte(name.end()) == b'(');
        if depth > 0 {
            (arity, end) = (1, end + 1);
        }
        while depth > 0 {
            match self.token(end).kind {
                SyntaxKind::FullStop | SyntaxKind::EndOfText | SyntaxKind::Error => return None,
                _ if end > index + LOOKAHEAD => return None,
                SyntaxKind::Variable => is_ground = false,
                SyntaxKind::Comma if depth == 1 => arity += 1,
                kind if kind.is_opening() => depth += 1,
                kind if kind.is_closing() => depth -= 1,
                _ => {}
            }
            end += 1;
        }
        let next = self.token(end);
        let is_continued = next.kind.is_closing() || matches!(self.source.text(next), "," | ";");
        // `X => 3` is more often a slip for `>=` than the start of a rule.
        let is_rule = self.source.is_neck(next) && (arity > 0 || name.kind.is_name());
        let is_fact = next.kind == SyntaxKind::FullStop;
        Some(Head { arity, end, is_ground, is_rule, is_fact, is_continued })
    }

    /// Moves the error to an earlier token, which will be lexed again. Returns its start.
    fn blame(&mut self, index: usize, kind: ErrorKind) -> usize {
        let start = self.tokens[index].start();
        self.tokens.truncate(index);
        (self.failed, self.kind) = (index, kind);
        start
    }

    fn push_foreign_comment(&mut self, start: usize) {
        self.push(SyntaxKind::LineComment, start, self.lexer.line_end(start));
    }

    fn push_open_quote(&mut self, start: usize) {
        // A second one on the same line takes the rest of it, which keeps the searches linear.
        let is_first = start >= self.open_quote_line_end;
        self.open_quote_line_end = self.lexer.line_end(start);
        self.open_quotes.push(self.tokens.len());
        let end = if is_first { start + 1 } else { self.open_quote_line_end };
        self.lexer.seek(self.open_quote_line_end);
        self.push(SyntaxKind::Error, start, end);
    }

    fn push(&mut self, kind: SyntaxKind, start: usize, end: usize) {
        self.tokens.push(Token { kind, range: range(start, end) });
        self.lexer.seek(end);
    }

    /// The `#` or `//` that was meant to start a comment on the line where the parser stopped.
    fn foreign_comment(&self) -> Option<usize> {
        let last = self.failed.saturating_sub(1);
        let nearby = last.saturating_sub(LOOKAHEAD)..=last;
        let line_start = nearby.clone().rev().find(|&index| self.starts_line(index));
        (line_start.unwrap_or(*nearby.start())..=self.failed).find(|&index| {
            self.is_comment_mark(self.tokens[index]) && (index == 0 || self.opens_prose(index))
        })
    }

    fn is_comment_mark(&self, token: Token) -> bool {
        let text = self.source.text(token);
        let is_other_operator = || {
            self.source.notation.operators.is_operator(text)
                || library_of(Dialect::Swi, text).is_some()
        };
        token.kind == SyntaxKind::Name
            && (matches!(text, "#" | "//")
                || ((text.starts_with('#') || text.starts_with("//")) && !is_other_operator()))
    }

    /// Tells `q(X) // the first` from `X is A // B`, and `p, # why` from `sat(A # B)`.
    fn opens_prose(&self, index: usize) -> bool {
        let (previous, mark) = (self.tokens[index - 1], self.tokens[index]);
        let is_divisible = matches!(previous.kind, SyntaxKind::Variable | SyntaxKind::Number);
        let is_in_brackets = || {
            let count = |test: fn(SyntaxKind) -> bool| {
                self.tokens[..index].iter().filter(|token| test(token.kind)).count()
            };
            count(SyntaxKind::is_opening) > count(SyntaxKind::is_closing)
        };
        if self.source.expects_term(previous) {
            let is_prefix = self.lexer.byte(mark.end()) != b' ' && is_in_brackets();
            return index + 1 == self.failed && (self.starts_line(index) || !is_prefix);
        }
        if index == self.failed {
            return self.starts_line(index) || !is_in_brackets();
        }
        let is_prose =
            |token: &Token| self.source.is_word(*token) || token.kind == SyntaxKind::Variable;
        let words = &self.tokens[index + 1..self.failed];
        previous.end() < mark.start()
            && words.iter().all(is_prose)
            && words.first().is_some_and(|&word| !is_divisible || self.source.is_word(word))
    }

    /// An unclosed quote that the lexer has paired with a quote on a later line.
    fn runaway_quote(&self) -> Option<usize> {
        let candidates = (0..=self.failed).rev().filter_map(|index| {
            let text = self.source.text(self.tokens[index]);
            let first_line = text.split(['\n', '\r']).next()?;
            let is_continued = first_line.ends_with('\\') || first_line.trim_end().ends_with("\\c");
            let is_quoted = text.starts_with(['\'', '"', '`']);
            (is_quoted && first_line.len() < text.len() && !is_continued)
                .then_some((index, first_line))
        });
        // One unclosed quote mispairs all the later ones. Going back only a few of them
        // bounds how often a stretch of text is parsed.
        let suspects = candidates.take(8).filter(|&(index, first_line)| {
            let closes_at_error = (index + 1..=self.failed).all(|next| !self.starts_line(next));
            closes_at_error || first_line.trim_end().ends_with(['.', ',', ')', ';'])
        });
        let is_open = self.kind == ErrorKind::Malformed(LexError::OpenQuote);
        suspects.last().map(|(index, _)| index).or(is_open.then_some(self.failed))
    }
}
