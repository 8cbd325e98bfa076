//! The one parser: operator precedence over a stack of operators that wait for their operand.
//!
//! Only brackets recurse, so a chain of operators may be of any length. The parser stops at the
//! first fault; `recovery` decides how much that spoils.

mod brackets;

use std::borrow::Cow;

use herbrand_logic::{Dialect, Fixity, Notation, Operator, Specifier, quote_atom};
use text_size::{TextRange, TextSize};

use crate::{
    SyntaxKind, Token,
    event::{Event, Failure, Fault, Sink},
    lexer::Lexer,
};

pub(crate) struct Parser<'p, 't, S> {
    lexer: &'p mut Lexer<'t>,
    notation: &'p Notation,
    sink: &'p mut S,
    waiting: &'p mut Vec<Waiting>,
    /// The first token that is not yet used. No later one has been read.
    token: Token,
    previous_end: TextSize,
    depth: usize,
}

/// A prefix or infix operator whose right operand is being read.
#[derive(Clone, Copy)]
pub(crate) struct Waiting {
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
    /// `first` is the token that the lexer gave last. `waiting` is only lent to save allocations.
    #[inline]
    pub(crate) fn new(
        lexer: &'p mut Lexer<'t>,
        first: Token,
        notation: &'p Notation,
        waiting: &'p mut Vec<Waiting>,
        sink: &'p mut S,
    ) -> Self {
        waiting.clear();
        let previous_end = first.range.start();
        Parser { lexer, notation, sink, waiting, token: first, previous_end, depth: 0 }
    }

    /// Reads a term and gives its full stop, or the end of the text if that may stand for one.
    #[inline]
    pub(crate) fn sentence(mut self, needs_full_stop: bool) -> Parsed<Token> {
        self.term(Place::Whole)?;
        match self.token.kind {
            SyntaxKind::FullStop => Ok(self.token),
            SyntaxKind::EndOfText if !needs_full_stop => Ok(self.token),
            _ => Err(self.unexpected(Fault::ExpectedOperator)),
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
        let floor = self.waiting.len();
        let operand = self.operand(place, floor)?;
        if self.waiting.len() == floor && self.at_end(place) {
            return Ok(operand);
        }
        self.operations(place, floor, operand)
    }

    /// Goes on from the first operand of a term. Operators below `floor` belong to outer terms.
    fn operations(&mut self, place: Place, floor: usize, mut operand: Operand) -> Parsed<Operand> {
        while !self.at_end(place) {
            let name = self.token;
            let operator = self.operator(place, floor, operand)?;
            operand = self.left_operand(floor, operand, name, operator)?;
            let start = operand.range.start();
            if operator.specifier.fixity() == Fixity::Infix {
                self.waiting.push(Waiting { name, operator, start });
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
        while self.waiting.len() > floor {
            operand = self.apply_waiting(operand);
        }
        if self.is_iso() && place != Place::Whole && operand.priority > 999 {
            let fault = Fault::LooseArgument(operand.range);
            return Err(Failure { fault, at: operand.principal });
        }
        Ok(operand)
    }

    /// Reads the infix or postfix operator after an operand. A block's bracket is left unread.
    fn operator(&mut self, place: Place, floor: usize, operand: Operand) -> Parsed<Operator> {
        let name = self.token;
        let [_, infix, postfix] = self.operators(name);
        let none = self.unexpected(Fault::ExpectedOperator);
        if name.kind.is_opening() {
            return postfix.ok_or(none);
        }
        let operator = infix.or(postfix).ok_or(none)?;
        if self.is_cramped_full_stop(floor, operand, operator) {
            return Err(Failure { fault: Fault::CrampedFullStop, at: name });
        }
        self.bump();
        Ok(postfix.filter(|_| !self.operand_follows(place, operator)).unwrap_or(operator))
    }

    /// Applies the waiting operators that bind more tightly than the one that has just been read.
    fn left_operand(
        &mut self,
        floor: usize,
        mut operand: Operand,
        name: Token,
        operator: Operator,
    ) -> Parsed<Operand> {
        while let Some(&waiting) = self.waiting[floor..].last() {
            let fits_left = waiting.operator.priority <= operator.left();
            let fits_right = operator.priority <= waiting.operator.right();
            // Where both fit, as in `fy 1 yf`, SWI-Prolog and ISO choose differently.
            if fits_right && (!fits_left || self.is_iso()) {
                break;
            }
            if !fits_left {
                return Err(Failure { fault: Fault::Clash(waiting.name), at: name });
            }
            operand = self.apply_waiting(operand);
        }
        if operand.priority > operator.left() {
            return Err(Failure { fault: Fault::Clash(operand.principal), at: name });
        }
        Ok(operand)
    }

    fn apply_waiting(&mut self, right: Operand) -> Operand {
        let Some(Waiting { name, operator, start }) = self.waiting.pop() else { return right };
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
                _ => return Err(self.unexpected(Fault::ExpectedTerm)),
            };
            return Ok(self.finish(event, first.range.start(), first));
        }
    }

    /// Reads an atom or a negative number; or a prefix operator, which is left waiting.
    #[inline]
    fn name(&mut self, place: Place, floor: usize) -> Parsed<Option<Event>> {
        let name = self.bump();
        if self.waiting.len() == floor && self.at_end(place) {
            return Ok(Some(Event::Atom(name)));
        }
        if self.is_sign(name) {
            return Ok(Some(Event::Number { digits: self.bump(), negative: true }));
        }
        let operators = self.operators(name);
        match operators[Fixity::Prefix as usize] {
            Some(operator) if self.operand_follows(place, operator) => {
                if let Some(outer) = self.waiting[floor..].last()
                    && operator.priority > outer.operator.right()
                {
                    return Err(Failure { fault: Fault::Clash(outer.name), at: name });
                }
                self.waiting.push(Waiting { name, operator, start: name.range.start() });
                Ok(None)
            }
            _ if self.is_iso()
                && self.notation.dialect != Dialect::Sicstus
                && operators != [None; 3] =>
            {
                Err(Failure { fault: Fault::BareOperator, at: name })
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

    /// Whether the operator that has just been read applies to what comes next. SWI-Prolog takes
    /// even an infix operator for the operand, unless that could hold the first as its own.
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

    fn is_cramped_full_stop(&self, floor: usize, left: Operand, operator: Operator) -> bool {
        const LOOKUP: Operator = Operator { priority: 100, specifier: Specifier::Yfx };
        let is_dot = |token: Token| token.text(self.lexer.text) == ".";
        operator == LOOKUP
            && !self.is_iso()
            && self.depth == 0
            && is_dot(self.token)
            && left.principal.kind.is_name()
            && self.lexer.byte(usize::from(left.range.end()) - 1) != b'}'
            && !self.waiting[floor..].last().is_some_and(|waiting| is_dot(waiting.name))
    }

    /// The operators that a token may stand for, by fixity.
    fn operators(&self, token: Token) -> [Option<Operator>; 3] {
        use SyntaxKind::{Bar, Comma, Name, OpenBrace, OpenBracket, QuotedName};
        match token.kind {
            QuotedName if self.is_disarmed(token) => [None; 3],
            Name | QuotedName | Comma | Bar | OpenBracket | OpenBrace => {
                self.notation.operators.all(&self.spelling(token))
            }
            _ => [None; 3],
        }
    }

    /// SWI-Prolog takes needless quotes to mean a plain atom, and ISO those around punctuation.
    fn is_disarmed(&self, quoted: Token) -> bool {
        let name = self.spelling(quoted);
        if self.is_iso() { matches!(&*name, "," | "|") } else { quote_atom(&name) == name }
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

    /// Reports a subterm that ends with the token used last.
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

    fn unexpected(&self, fault: Fault) -> Failure {
        let is_malformed = self.token.kind == SyntaxKind::Error;
        let fault = if is_malformed { Fault::Malformed(self.lexer.flaw) } else { fault };
        Failure { fault, at: self.token }
    }

    fn spelling(&self, token: Token) -> Cow<'t, str> {
        token.name(self.lexer.text, self.notation.dialect)
    }

    #[inline]
    fn is_iso(&self) -> bool {
        self.notation.dialect.follows_iso()
    }
}
