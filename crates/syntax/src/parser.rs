//! The one parser: operator precedence over a stack of operators that wait for their operand.
//!
//! Only brackets recurse, so a chain of operators may be of any length. The parser stops at the
//! first error; `recovery` decides how much text to skip.

mod brackets;

use std::borrow::Cow;

use herbrand_logic::{Dialect, Fixity, Notation, Operator, Specifier, quote_atom};
use text_size::{TextRange, TextSize};

use crate::{
    SyntaxKind, Token,
    event::{ErrorKind, Event, Failure, Sink},
    lexer::Lexer,
};

pub(crate) struct Parser<'p, 't, S> {
    lexer: &'p mut Lexer<'t>,
    notation: &'p Notation,
    sink: &'p mut S,
    pending: &'p mut Vec<PendingOperator>,
    /// The current token. The lexer has read no further.
    token: Token,
    previous_end: TextSize,
    depth: usize,
}

/// A prefix or infix operator whose right operand is being read.
#[derive(Clone, Copy)]
pub(crate) struct PendingOperator {
    name: Token,
    operator: Operator,
    start: TextSize,
}

#[derive(Clone, Copy)]
struct Operand {
    range: TextRange,
    priority: u16,
    /// Its outermost operator, or else its first token.
    principal: Token,
}

/// Where a term stands, which decides whether `,` and `|` end it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Whole,
    Argument,
    Item,
}

type Parsed<T> = Result<T, Failure>;

impl<'p, 't, S: Sink> Parser<'p, 't, S> {
    /// `first` is the token that the lexer gave last. `pending` is reused to save allocations.
    #[inline]
    pub(crate) fn new(
        lexer: &'p mut Lexer<'t>,
        first: Token,
        notation: &'p Notation,
        pending: &'p mut Vec<PendingOperator>,
        sink: &'p mut S,
    ) -> Self {
        pending.clear();
        let previous_end = first.range.start();
        Parser { lexer, notation, sink, pending, token: first, previous_end, depth: 0 }
    }

    /// Reads a term and gives its full stop, or the end of the text if that may stand for one.
    #[inline]
    pub(crate) fn sentence(mut self, needs_full_stop: bool) -> Parsed<Token> {
        self.term(Place::Whole)?;
        match self.token.kind {
            SyntaxKind::FullStop => Ok(self.token),
            SyntaxKind::EndOfText if !needs_full_stop => Ok(self.token),
            _ => Err(self.unexpected(ErrorKind::ExpectedOperator)),
        }
    }

    #[inline]
    fn term(&mut self, place: Place) -> Parsed<Operand> {
        // The commonest term of all: an atom that is a whole argument.
        let first = self.token;
        let is_followed = matches!(self.lexer.byte(first.end()), b',' | b')');
        if first.kind == SyntaxKind::Name && is_followed && place != Place::Whole {
            self.bump();
            return Ok(self.finish(Event::Atom(first), first.range.start(), first));
        }
        let floor = self.pending.len();
        let operand = self.operand(place, floor)?;
        if self.pending.len() == floor && self.at_end(place) {
            return Ok(operand);
        }
        self.operations(place, floor, operand)
    }

    /// Parses a term after its first operand. Operators below `floor` belong to outer terms.
    fn operations(&mut self, place: Place, floor: usize, mut operand: Operand) -> Parsed<Operand> {
        while !self.at_end(place) {
            let name = self.token;
            let operator = self.operator(place, floor, operand)?;
            operand = self.left_operand(floor, operand, name, operator)?;
            let start = operand.range.start();
            if operator.specifier.fixity() == Fixity::Infix {
                self.pending.push(PendingOperator { name, operator, start });
                operand = self.operand(place, floor)?;
                continue;
            }
            let event = if name.kind.is_opening() {
                self.operand(place, floor)?;
                Event::Block { name }
            } else {
                Event::Operation { name, operator }
            };
            operand = Operand { priority: operator.priority, ..self.finish(event, start, name) };
        }
        while self.pending.len() > floor {
            operand = self.reduce(operand);
        }
        if self.is_iso() && place != Place::Whole && operand.priority > 999 {
            let kind = ErrorKind::ArgumentPriority(operand.range);
            return Err(Failure { kind, at: operand.principal });
        }
        Ok(operand)
    }

    /// Reads the infix or postfix operator after an operand. A block's bracket is left unread.
    fn operator(&mut self, place: Place, floor: usize, operand: Operand) -> Parsed<Operator> {
        let name = self.token;
        let [_, infix, postfix] = self.operators(name);
        let none = self.unexpected(ErrorKind::ExpectedOperator);
        if name.kind.is_opening() {
            return postfix.ok_or(none);
        }
        let operator = infix.or(postfix).ok_or(none)?;
        if self.is_full_stop_without_space(floor, operand, operator) {
            return Err(Failure { kind: ErrorKind::FullStopWithoutSpace, at: name });
        }
        self.bump();
        Ok(postfix.filter(|_| !self.operand_follows(place, operator)).unwrap_or(operator))
    }

    /// Applies the pending operators that bind more tightly than the one that has just been read.
    fn left_operand(
        &mut self,
        floor: usize,
        mut operand: Operand,
        name: Token,
        operator: Operator,
    ) -> Parsed<Operand> {
        while let Some(&pending) = self.pending[floor..].last() {
            let fits_left = pending.operator.priority <= operator.left();
            let fits_right = operator.priority <= pending.operator.right();
            // Where both fit, as in `fy 1 yf`, SWI-Prolog and ISO choose differently.
            if fits_right && (!fits_left || self.is_iso()) {
                break;
            }
            if !fits_left {
                return Err(Failure { kind: ErrorKind::Clash(pending.name), at: name });
            }
            operand = self.reduce(operand);
        }
        if operand.priority > operator.left() {
            return Err(Failure { kind: ErrorKind::Clash(operand.principal), at: name });
        }
        Ok(operand)
    }

    fn reduce(&mut self, right: Operand) -> Operand {
        let Some(PendingOperator { name, operator, start }) = self.pending.pop() else {
            return right;
        };
        let range = TextRange::new(start, right.range.end());
        self.sink.event(Event::Operation { name, operator }, range);
        Operand { range, priority: operator.priority, principal: name }
    }

    /// Reads a term that has no operator outside brackets, and any prefix operators before it.
    fn operand(&mut self, place: Place, floor: usize) -> Parsed<Operand> {
        loop {
            let first = self.token;
            let event = match (first.kind, self.lexer.byte(first.end())) {
                (SyntaxKind::Name | SyntaxKind::QuotedName, b'(') => {
                    self.bump();
                    self.arguments(first)?
                }
                (SyntaxKind::Name | SyntaxKind::QuotedName | SyntaxKind::Variable, b'{')
                    if !self.is_iso() && self.lexer.byte(first.end() + 1) != b'|' =>
                {
                    self.dict()?
                }
                (SyntaxKind::Name | SyntaxKind::QuotedName, _) => match self.name(place, floor)? {
                    Some(event) => event,
                    None => continue,
                },
                (SyntaxKind::Variable, _) => Event::Variable(self.bump()),
                (SyntaxKind::Number, _) => Event::Number { digits: self.bump(), negative: false },
                (SyntaxKind::DoubleQuoted, _) => Event::Text(self.bump()),
                (SyntaxKind::BackQuoted, _)
                    if matches!(self.notation.dialect, Dialect::Swi | Dialect::Gnu) =>
                {
                    Event::Text(self.bump())
                }
                (kind, _) if kind.is_opening() => self.bracketed()?,
                _ => return Err(self.unexpected(ErrorKind::ExpectedTerm)),
            };
            return Ok(self.finish(event, first.range.start(), first));
        }
    }

    /// Reads an atom or a negative number; or a prefix operator, which is left pending.
    #[inline]
    fn name(&mut self, place: Place, floor: usize) -> Parsed<Option<Event>> {
        let name = self.bump();
        if self.pending.len() == floor && self.at_end(place) {
            return Ok(Some(Event::Atom(name)));
        }
        if self.is_sign(name) {
            return Ok(Some(Event::Number { digits: self.bump(), negative: true }));
        }
        let operators = self.operators(name);
        match operators[Fixity::Prefix as usize] {
            Some(operator) if self.operand_follows(place, operator) => {
                if let Some(outer) = self.pending[floor..].last()
                    && operator.priority > outer.operator.right()
                {
                    return Err(Failure { kind: ErrorKind::Clash(outer.name), at: name });
                }
                self.pending.push(PendingOperator { name, operator, start: name.range.start() });
                Ok(None)
            }
            _ if self.is_iso()
                && self.notation.dialect != Dialect::Sicstus
                && operators != [None; 3] =>
            {
                Err(Failure { kind: ErrorKind::BareOperator, at: name })
            }
            _ => Ok(Some(Event::Atom(name))),
        }
    }

    fn is_sign(&self, name: Token) -> bool {
        let attached = name.kind == SyntaxKind::Name && name.end() == self.token.start();
        self.token.kind == SyntaxKind::Number
            && (attached || self.is_iso())
            && self.spelling(name) == "-"
    }

    /// Whether the next token starts the operand of the operator just read. If that token is an
    /// infix operator, SWI-Prolog reads it as an atom, unless its priority lets it take the first
    /// operator as its left operand.
    fn operand_follows(&self, place: Place, operator: Operator) -> bool {
        if self.at_end(place) {
            return false;
        }
        let is_functor = self.token.kind.is_name() && self.lexer.byte(self.token.end()) == b'(';
        if is_functor || self.token.kind.is_opening() || self.token.kind == SyntaxKind::Bar {
            return true;
        }
        let [prefix, infix, postfix] = self.operators(self.token);
        let takes_over = |next: Operator| self.is_iso() || next.left() > operator.priority;
        prefix.is_some() || !infix.into_iter().chain(postfix).any(takes_over)
    }

    fn is_full_stop_without_space(&self, floor: usize, left: Operand, operator: Operator) -> bool {
        const LOOKUP: Operator = Operator { priority: 100, specifier: Specifier::Yfx };
        let is_dot = |token: Token| token.text(self.lexer.text) == ".";
        operator == LOOKUP
            && !self.is_iso()
            && self.depth == 0
            && is_dot(self.token)
            && left.principal.kind.is_name()
            && self.lexer.byte(usize::from(left.range.end()) - 1) != b'}'
            && !self.pending[floor..].last().is_some_and(|pending| is_dot(pending.name))
    }

    /// The operators that a token may stand for, by fixity.
    fn operators(&self, token: Token) -> [Option<Operator>; 3] {
        use SyntaxKind::{Bar, Comma, Name, OpenBrace, OpenBracket, QuotedName};
        match token.kind {
            QuotedName if self.is_quoted_as_plain_atom(token) => [None; 3],
            Name | QuotedName | Comma | Bar | OpenBracket | OpenBrace => {
                self.notation.operators.all(&self.spelling(token))
            }
            _ => [None; 3],
        }
    }

    /// Whether quotes stop this name from being an operator: in SWI-Prolog any that are not needed,
    /// and in ISO those of `','` and `'|'`.
    fn is_quoted_as_plain_atom(&self, quoted: Token) -> bool {
        let name = self.spelling(quoted);
        match self.notation.dialect {
            Dialect::Swi => quote_atom(&name) == name,
            Dialect::Scryer => name == ",",
            _ => matches!(&*name, "," | "|"),
        }
    }

    #[inline]
    fn at_end(&self, place: Place) -> bool {
        match self.token.kind {
            SyntaxKind::Comma => place != Place::Whole,
            SyntaxKind::Bar => place == Place::Item,
            SyntaxKind::FullStop | SyntaxKind::EndOfText => true,
            kind => kind.is_closing(),
        }
    }

    /// Reports a subterm that ends with the token consumed last.
    #[inline]
    fn finish(&mut self, event: Event, start: TextSize, principal: Token) -> Operand {
        let range = TextRange::new(start, self.previous_end);
        self.sink.event(event, range);
        Operand { range, priority: 0, principal }
    }

    #[inline]
    fn bump(&mut self) -> Token {
        self.previous_end = self.token.range.end();
        std::mem::replace(&mut self.token, self.lexer.significant())
    }

    fn unexpected(&self, kind: ErrorKind) -> Failure {
        let is_malformed = self.token.kind == SyntaxKind::Error;
        let kind = if is_malformed { ErrorKind::Malformed(self.lexer.lex_error) } else { kind };
        Failure { kind, at: self.token }
    }

    fn spelling(&self, token: Token) -> Cow<'t, str> {
        token.name(self.lexer.text, self.notation.dialect)
    }

    #[inline]
    fn is_iso(&self) -> bool {
        self.notation.dialect.follows_iso()
    }
}
