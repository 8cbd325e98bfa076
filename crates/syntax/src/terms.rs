//! The sink that turns events into a term, with or without the places of its subterms.

use herbrand_logic::{Dialect, Fixity, Notation, Quotes, Symbol, Term, names};
use rustc_hash::FxHashMap;
use text_size::TextRange;

use crate::{
    ReadTerm, Span, SyntaxKind, Token,
    event::{Event, Sink},
    lexer::{number, quoted},
    symbols::Symbols,
};

/// What is kept from one sentence to the next, so that a term costs no allocation but its own.
#[derive(Default)]
pub(crate) struct Workspace<'t> {
    symbols: Symbols,
    finished: Vec<Term>,
    numbers: FxHashMap<&'t str, u32>,
}

pub(crate) struct TermSink<'s, 't, const LOCATED: bool> {
    text: &'t str,
    notation: &'s Notation,
    workspace: &'s mut Workspace<'t>,
    variables: Vec<Symbol>,
    unsupported: Option<&'static str>,
    spans: Vec<Span>,
}

impl<'s, 't, const LOCATED: bool> TermSink<'s, 't, LOCATED> {
    #[inline]
    pub(crate) fn new(
        text: &'t str,
        notation: &'s Notation,
        workspace: &'s mut Workspace<'t>,
    ) -> Self {
        workspace.finished.clear();
        if !workspace.numbers.is_empty() {
            // Clearing costs time in proportion to capacity, so shrink the table after a huge clause.
            workspace.numbers.clear();
            workspace.numbers.shrink_to(64);
        }
        let (variables, spans) = (Vec::new(), Vec::new());
        TermSink { text, notation, workspace, variables, unsupported: None, spans }
    }

    /// The term of a sentence that was parsed to its end, and its spans if they were wanted.
    #[inline]
    pub(crate) fn finish(mut self) -> (ReadTerm, Vec<Span>) {
        let term = self.pop();
        (ReadTerm { term, variables: self.variables, unsupported: self.unsupported }, self.spans)
    }

    #[inline]
    fn push(&mut self, term: Term, range: TextRange, name: TextRange) {
        self.workspace.finished.push(term);
        if LOCATED {
            self.spans.push(Span { range, outer: range, name });
        }
    }

    #[inline]
    fn pop(&mut self) -> Term {
        self.workspace.finished.pop().expect("the parser reports subterms before their parent")
    }

    #[inline]
    fn name(&mut self, token: Token) -> Symbol {
        if token.kind == SyntaxKind::Name {
            return self.workspace.symbols.get(token.text(self.text));
        }
        self.workspace.symbols.get(&token.name(self.text, self.notation.dialect))
    }

    fn variable(&mut self, token: Token) -> Term {
        let name = token.text(self.text);
        let fresh = self.variables.len() as u32;
        let number =
            if name == "_" { fresh } else { *self.workspace.numbers.entry(name).or_insert(fresh) };
        if number == fresh {
            let name = self.workspace.symbols.get(name);
            self.variables.push(name);
        }
        Term::var(number)
    }

    #[inline]
    fn written_compound(&mut self, token: Token, arity: usize, range: TextRange) {
        let mut name = self.name(token);
        match (arity, self.notation.dialect) {
            (2, dialect) if dialect.follows_iso() && name == "." => name = names::CONS,
            (2, Dialect::Swi) if name == "." => self.unsupported = Some("dicts"),
            _ => {}
        }
        self.compound(name, arity, range, token.range);
    }

    #[inline]
    fn compound(&mut self, name: Symbol, arity: usize, range: TextRange, written: TextRange) {
        let finished = &mut self.workspace.finished;
        let term = Term::compound(name, finished.drain(finished.len() - arity..));
        self.push(term, range, written);
    }

    /// Joins the last terms into a list. Each inner cell reaches from its item to the list's end.
    fn list(&mut self, items: usize, has_tail: bool, range: TextRange) {
        if !has_tail {
            let end = if items == 0 { range } else { TextRange::empty(range.end()) };
            self.push(Term::NIL, end, TextRange::empty(range.end()));
        }
        let mut list = self.pop();
        let mut spans_end = self.spans.len().saturating_sub(list.size() as usize);
        for index in (0..items).rev() {
            let item = self.pop();
            if LOCATED {
                let first = if index == 0 { range } else { self.spans[spans_end - 1].outer };
                let range = TextRange::new(first.start(), range.end());
                self.spans.push(Span {
                    range,
                    outer: range,
                    name: TextRange::empty(range.start()),
                });
                spans_end -= item.size() as usize;
            }
            list = Term::cons(item, list);
        }
        self.workspace.finished.push(list);
    }

    fn quoted_text(&mut self, token: Token) {
        let value = quoted::value(token.text(self.text), self.notation.dialect);
        let quotes = match token.kind {
            SyntaxKind::DoubleQuoted => self.notation.double_quotes,
            _ => self.notation.back_quotes,
        };
        let term = match quotes {
            Quotes::Atom => Term::Atom(self.workspace.symbols.get(&value)),
            Quotes::String => Term::String(self.workspace.symbols.get(&value)),
            Quotes::Codes | Quotes::Chars => return self.characters(&value, quotes, token.range),
        };
        self.push(term, token.range, token.range);
    }

    fn characters(&mut self, value: &str, quotes: Quotes, range: TextRange) {
        for c in value.chars() {
            let item = match quotes {
                Quotes::Chars => Term::Atom(self.workspace.symbols.get(c.encode_utf8(&mut [0; 4]))),
                _ => Term::Int(u32::from(c).into()),
            };
            self.push(item, range, TextRange::empty(range.start()));
        }
        self.list(value.chars().count(), false, range);
    }

    /// `a[i]` is `[]([i], a)`: the block comes first, although it is written last.
    fn block(&mut self, name: Token, range: TextRange) {
        let (block, operand) = (self.pop(), self.pop());
        if LOCATED {
            let first = self.spans.len() - (block.size() + operand.size()) as usize;
            self.spans[first..].rotate_left(operand.size() as usize);
        }
        self.workspace.finished.extend([block, operand]);
        let functor = self.name(name);
        self.compound(functor, 2, range, TextRange::empty(name.range.start()));
    }
}

impl<const LOCATED: bool> Sink for TermSink<'_, '_, LOCATED> {
    #[inline]
    fn event(&mut self, event: Event, range: TextRange) {
        let unwritten = TextRange::empty(range.start());
        match event {
            Event::Atom(token) => {
                let atom = Term::Atom(self.name(token));
                self.push(atom, range, range);
            }
            Event::Variable(token) => {
                let variable = self.variable(token);
                self.push(variable, range, range);
            }
            Event::Number { digits, negative } => {
                let (_, numeral) = number::scan(self.text, digits.start(), self.notation.dialect);
                let numeral = numeral.expect("the lexer has checked the numeral");
                self.push(numeral.value(negative), range, range);
            }
            Event::Text(token) => self.quoted_text(token),
            Event::Compound { name, arity } => self.written_compound(name, arity, range),
            Event::Operation { name, operator } => {
                let arity = if operator.specifier.fixity() == Fixity::Infix { 2 } else { 1 };
                self.written_compound(name, arity, range);
            }
            Event::Block { name } => self.block(name, range),
            Event::List { items, has_tail } => self.list(items, has_tail, range),
            Event::Braces => self.compound("{}".into(), 1, range, unwritten),
            Event::Parens => self.spans.last_mut().into_iter().for_each(|span| span.outer = range),
            Event::Dict { entries } => {
                self.unsupported = Some("dicts");
                self.list(entries, false, range);
                self.compound(names::DICT, 2, range, unwritten);
            }
            Event::QuasiQuotation { text } => {
                self.unsupported = Some("quasi quotations");
                let inner = &self.text[text.start() + 2..text.end() - 2];
                self.push(Term::String(inner.into()), text.range, text.range);
                self.compound(names::QUASI_QUOTATION.into(), 2, range, unwritten);
            }
        }
    }
}
