//! The parts of the grammar that stand between brackets.

use herbrand_logic::{Operator, Specifier, deep};
use rustc_hash::FxHashSet;

use crate::{
    MAX_NESTING, SyntaxKind, Token,
    event::{ErrorKind, Event, Failure, Sink},
    parser::{Parsed, Parser, Place},
};

impl<S: Sink> Parser<'_, '_, S> {
    /// Reads from the `(` that follows a functor.
    #[inline]
    pub(super) fn arguments(&mut self, name: Token) -> Parsed<Event> {
        self.nested(|this| {
            let is_empty = this.token.kind == SyntaxKind::CloseParen && !this.is_iso();
            let arity = if is_empty { 0 } else { this.separated(Place::Argument)? };
            this.expect(SyntaxKind::CloseParen)?;
            Ok(Event::Compound { name, arity })
        })
    }

    /// Reads a term that starts with an opening bracket.
    pub(super) fn bracketed(&mut self) -> Parsed<Event> {
        let open = self.token;
        self.nested(|this| match (open.kind, this.token.kind) {
            (SyntaxKind::OpenBracket, SyntaxKind::CloseBracket)
            | (SyntaxKind::OpenBrace, SyntaxKind::CloseBrace) => this.empty_brackets(open),
            (SyntaxKind::OpenBracket, _) => this.list(),
            (SyntaxKind::OpenBrace, _) => this.whole(SyntaxKind::CloseBrace).map(|_| Event::Braces),
            (SyntaxKind::OpenQuasi, _) => {
                this.whole(SyntaxKind::QuasiText).map(|text| Event::QuasiQuotation { text })
            }
            _ => this.whole(SyntaxKind::CloseParen).map(|_| Event::Parens),
        })
    }

    /// Reads `Tag{key:value, …}`.
    pub(super) fn dict(&mut self) -> Parsed<Event> {
        let tag = self.bump();
        let is_variable = tag.kind == SyntaxKind::Variable;
        self.sink
            .event(if is_variable { Event::Variable(tag) } else { Event::Atom(tag) }, tag.range);
        self.nested(|this| {
            let mut keys = FxHashSet::default();
            while this.token.kind != SyntaxKind::CloseBrace {
                if !keys.is_empty() {
                    this.expect(SyntaxKind::Comma)?;
                }
                let key = this.dict_entry(tag)?;
                if !keys.insert((key.kind.is_name(), this.spelling(key))) {
                    return Err(Failure { kind: ErrorKind::DuplicateKey, at: key });
                }
            }
            this.bump();
            Ok(Event::Dict { entries: keys.len() })
        })
    }

    /// Reads `key:value`, and gives the key.
    fn dict_entry(&mut self, tag: Token) -> Parsed<Token> {
        if !self.token.kind.is_name() && self.token.kind != SyntaxKind::Number {
            return Err(self.unexpected(ErrorKind::DictEntry(tag)));
        }
        let first = self.bump();
        let event = match first.kind {
            SyntaxKind::Number => Event::Number { digits: first, negative: false },
            _ if self.is_sign(first) => Event::Number { digits: self.bump(), negative: true },
            _ => Event::Atom(first),
        };
        let key = Token { range: self.finish(event, first.range.start(), first).range, ..first };
        if self.token.text(self.lexer.text) != ":" {
            return Err(self.unexpected(ErrorKind::DictEntry(tag)));
        }
        let name = self.bump();
        self.term(Place::Argument)?;
        let operator = Operator { priority: 0, specifier: Specifier::Xfx };
        self.finish(Event::Operation { name, operator }, first.range.start(), name);
        Ok(key)
    }

    /// `[]` and `{}` are atoms, and so may be functors.
    fn empty_brackets(&mut self, open: Token) -> Parsed<Event> {
        let name = Token { kind: open.kind, range: open.range.cover(self.bump().range) };
        if self.lexer.byte(name.end()) == b'(' {
            self.arguments(name)
        } else {
            Ok(Event::Atom(name))
        }
    }

    fn list(&mut self) -> Parsed<Event> {
        let items = self.separated(Place::Item)?;
        let has_tail = self.token.kind == SyntaxKind::Bar;
        if has_tail {
            self.bump();
            self.term(Place::Item)?;
            if matches!(self.token.kind, SyntaxKind::Comma | SyntaxKind::Bar) {
                return Err(self.unexpected(ErrorKind::AfterTail));
            }
        }
        self.expect(SyntaxKind::CloseBracket)?;
        Ok(Event::List { items, has_tail })
    }

    fn whole(&mut self, closing: SyntaxKind) -> Parsed<Token> {
        self.term(Place::Whole)?;
        self.expect(closing)
    }

    /// Reads terms with commas between them, and counts them.
    #[inline]
    fn separated(&mut self, place: Place) -> Parsed<usize> {
        let mut count = 1;
        self.term(place)?;
        while self.token.kind == SyntaxKind::Comma {
            self.bump();
            self.term(place)?;
            count += 1;
        }
        Ok(count)
    }

    /// Steps over an opening bracket and reads what follows it, one level deeper.
    #[inline]
    fn nested(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<Event>) -> Parsed<Event> {
        if self.depth == MAX_NESTING {
            return Err(self.unexpected(ErrorKind::TooDeep));
        }
        self.bump();
        self.depth += 1;
        // Most clauses are shallow, and need not pay for a look at the stack.
        let event = if self.depth < 4 { inside(self) } else { deep(|| inside(self)) };
        self.depth -= 1;
        event
    }

    #[inline]
    fn expect(&mut self, kind: SyntaxKind) -> Parsed<Token> {
        if self.token.kind != kind {
            return Err(self.unexpected(ErrorKind::ExpectedOperator));
        }
        Ok(self.bump())
    }
}
