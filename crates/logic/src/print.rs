//! The one term printer.

use std::{borrow::Cow, sync::LazyLock};

use num_bigint::BigInt;

use crate::{
    Dialect, Fixity, Notation, Operator, Symbol, Term, Var, deep, format_float, is_identifier_char,
    is_symbol_char, names, quote_atom, token::quote,
};

/// Prints terms, as `writeq/1` does unless a field says otherwise.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub notation: &'a Notation,
    pub variables: VariableNames<'a>,
    pub quoted: bool,
    /// Functional notation throughout, except for lists.
    pub ignore_operators: bool,
    /// `'$VAR'(1)` is printed as `B`.
    pub number_variables: bool,
    /// Spaces after commas and around most operators, as in source text.
    pub spaced: bool,
    /// Spaces after commas alone, as `listing/1` has them.
    pub spaced_commas: bool,
    /// A term of a higher priority gets parentheses.
    pub priority: u16,
    /// Past this many bytes the text is cut off with `…`.
    pub max_length: usize,
}

#[derive(Clone, Copy)]
pub enum VariableNames<'a> {
    /// `A`, `B`, … by number.
    Letters,
    /// The name at the variable's number; `_A`, `_B`, … past the end.
    Given(&'a [Symbol]),
    With(&'a dyn Fn(Var) -> String),
}

/// A term's text, and whether [`Printer::max_length`] cut it off.
pub struct Printed {
    pub text: String,
    pub truncated: bool,
}

/// `A` to `Z`, then `A1` and so on.
pub fn letter_name(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) }
}

impl<'a> Printer<'a> {
    pub fn new(notation: &'a Notation) -> Printer<'a> {
        Printer {
            notation,
            variables: VariableNames::Letters,
            quoted: true,
            ignore_operators: false,
            number_variables: false,
            spaced: false,
            spaced_commas: false,
            priority: 1200,
            max_length: 16 << 20,
        }
    }

    pub fn named(self, names: &'a [Symbol]) -> Printer<'a> {
        Printer { variables: VariableNames::Given(names), ..self }
    }

    pub fn spaced(self) -> Printer<'a> {
        Printer { spaced: true, ..self }
    }

    pub fn at_priority(self, priority: u16) -> Printer<'a> {
        Printer { priority, ..self }
    }

    pub fn up_to(self, max_length: usize) -> Printer<'a> {
        Printer { max_length, ..self }
    }

    pub fn print(&self, term: &Term) -> String {
        self.try_print(term).text
    }

    pub fn try_print(&self, term: &Term) -> Printed {
        let mut writer = Writer { printer: self, text: String::new(), after_prefix: false };
        let truncated = writer.term(term, self.priority).is_err();
        let mut text = writer.text;
        if truncated {
            text.truncate(text.floor_char_boundary(self.max_length));
            text.push('…');
        }
        Printed { text, truncated }
    }
}

impl Default for Printer<'_> {
    fn default() -> Self {
        static NOTATION: LazyLock<Notation> = LazyLock::new(Notation::default);
        Printer::new(&NOTATION)
    }
}

struct Writer<'a> {
    printer: &'a Printer<'a>,
    text: String,
    /// The last token was an operator that a directly following `(` would turn into a functor.
    after_prefix: bool,
}

struct TooLong;

type Written = Result<(), TooLong>;

impl Writer<'_> {
    fn term(&mut self, term: &Term, priority: u16) -> Written {
        match term {
            Term::Var(var) => self.variable(*var),
            Term::Atom(name) => self.token(&self.atom(name)),
            Term::Int(value) => self.token(&value.to_string()),
            Term::BigInt(value) => self.token(&self.digits(value)),
            Term::Rational(value) => self.token(&format!(
                "{}r{}",
                self.digits(value.numer()),
                self.digits(value.denom())
            )),
            Term::Float(value) => self.token(&format_float(value.0)),
            Term::String(text) if self.printer.quoted => {
                self.token(&quote(text, '"', self.printer.notation.dialect))
            }
            Term::String(text) => self.token(text),
            Term::Compound(compound) => deep(|| self.compound(term, compound.name(), priority)),
        }
    }

    /// Converting a huge number is slow, so digits that will be cut off are dropped beforehand.
    fn digits(&self, value: &BigInt) -> String {
        let at_least = (value.bits() * 301 / 1000) as usize;
        let unseen = at_least.saturating_sub(self.printer.max_length).saturating_sub(2);
        (value / num_traits::pow(BigInt::from(10), unseen)).to_string()
    }

    fn variable(&mut self, var: Var) -> Written {
        match self.printer.variables {
            VariableNames::Letters => self.token(&letter_name(var.index())),
            VariableNames::Given(names) => match names.get(var.index()) {
                Some(name) => self.token(name),
                None => self.token(&format!("_{}", letter_name(var.index() - names.len()))),
            },
            VariableNames::With(name) => self.token(&name(var)),
        }
    }

    fn compound(&mut self, term: &Term, name: &str, priority: u16) -> Written {
        match (name, term.args()) {
            ("[|]", [_, _]) => return self.list(term),
            ("$VAR", [Term::Int(number @ 0..)]) if self.printer.number_variables => {
                return self.token(&letter_name(*number as usize));
            }
            ("{}", [inner]) if !self.printer.ignore_operators => {
                self.token("{")?;
                self.term(inner, 1200)?;
                return self.token("}");
            }
            (_, [tag, entries]) if name == names::DICT && !self.is_iso() => {
                if let Some(entries) = dict_entries(tag, entries) {
                    return self.dict(tag, &entries);
                }
            }
            _ => {}
        }
        let Some(operator) = self.operator(term) else { return self.functional(name, term.args()) };
        self.bracketed(operator.priority > priority, |this| {
            match (operator.specifier.fixity(), term.args()) {
                (Fixity::Infix, [left, right]) => this.infix(left, name, operator, right),
                (Fixity::Prefix, [operand]) => this.prefix(name, operator, operand),
                (_, operands) => {
                    this.left_operand(&operands[0], operator)?;
                    this.token(&this.atom(name))
                }
            }
        })
    }

    /// The operator that a term is written with.
    fn operator(&self, term: &Term) -> Option<Operator> {
        let (name, args) = term.shape().filter(|_| !self.printer.ignore_operators)?;
        let [prefix, infix, postfix] = self.printer.notation.operators.all(name);
        match args {
            // Written as operators, these could be taken for a full stop or for brackets.
            _ if matches!(name, "." | "[]" | "{}") => None,
            [_, _] => infix,
            // ISO reads `- 1` as a number.
            [operand] if name == "-" && self.is_iso() && is_unsigned(operand) => None,
            [_] => prefix.or(postfix),
            _ => None,
        }
    }

    fn functional(&mut self, name: &str, args: &[Term]) -> Written {
        self.token(&self.atom(name))?;
        self.token("(")?;
        self.arguments(args)?;
        self.token(")")
    }

    fn list(&mut self, list: &Term) -> Written {
        let (items, tail) = list.list_parts();
        self.token("[")?;
        self.arguments(items)?;
        if *tail != Term::NIL {
            self.token("|")?;
            self.term(tail, 999)?;
        }
        self.token("]")
    }

    fn dict(&mut self, tag: &Term, entries: &[&Term]) -> Written {
        self.term(tag, 0)?;
        self.token("{")?;
        for (index, entry) in entries.iter().enumerate() {
            if index > 0 {
                self.comma()?;
            }
            self.term(&entry.args()[0], 0)?;
            self.token(":")?;
            self.operand(&entry.args()[1], 599)?;
        }
        self.token("}")
    }

    fn arguments<'t>(&mut self, args: impl IntoIterator<Item = &'t Term>) -> Written {
        for (index, arg) in args.into_iter().enumerate() {
            if index > 0 {
                self.comma()?;
            }
            self.term(arg, 999)?;
        }
        Ok(())
    }

    fn infix(&mut self, left: &Term, name: &str, operator: Operator, right: &Term) -> Written {
        self.left_operand(left, operator)?;
        let spelt = if name == "|" { Cow::Borrowed(name) } else { self.atom(name) };
        let is_word = spelt.starts_with(|c| is_identifier_char(c) || c == '\'');
        let spaced = self.printer.spaced && (operator.priority >= 700 || is_word);
        if name == "," {
            self.comma()?;
        } else if spaced || self.would_fuse(&spelt) {
            self.token(&format!(" {spelt} "))?;
        } else {
            self.token(&spelt)?;
        }
        self.right_operand(right, operator)
    }

    fn prefix(&mut self, name: &str, operator: Operator, operand: &Term) -> Written {
        self.token(&self.atom(name))?;
        let looks_signed = name == "-" && self.starts_with_digit(operand);
        if looks_signed && self.is_iso() {
            self.token(" ")?;
            return self.bracketed(true, |this| this.term(operand, 1200));
        }
        if looks_signed || (self.printer.spaced && operator.priority >= 700) {
            self.token(" ")?;
        } else {
            self.after_prefix = true;
        }
        self.right_operand(operand, operator)
    }

    fn starts_with_digit(&self, mut term: &Term) -> bool {
        while self.operator(term).is_some_and(|op| op.specifier.fixity() != Fixity::Prefix) {
            term = &term.args()[0];
        }
        is_unsigned(term)
    }

    /// Where `xfy` or `fy` meets `yfx` or `yf` of the same priority, Prologs differ on which one
    /// takes the term between them. So this and the next method put parentheses there.
    fn left_operand(&mut self, term: &Term, operator: Operator) -> Written {
        let swallows = self.operator(term).is_some_and(|inner| inner.right() >= operator.priority);
        self.operand(term, if swallows { 0 } else { operator.left() })
    }

    fn right_operand(&mut self, term: &Term, operator: Operator) -> Written {
        let swallows = self.operator(term).is_some_and(|inner| inner.left() >= operator.priority);
        self.operand(term, if swallows { 0 } else { operator.right() })
    }

    fn operand(&mut self, term: &Term, priority: u16) -> Written {
        let operators = &self.printer.notation.operators;
        let is_operator = term.as_atom().is_some_and(|name| operators.is_operator(name));
        self.bracketed(is_operator, |this| this.term(term, priority))
    }

    fn bracketed(&mut self, needed: bool, inner: impl FnOnce(&mut Self) -> Written) -> Written {
        if !needed {
            return inner(self);
        }
        self.token("(")?;
        inner(self)?;
        self.token(")")
    }

    fn comma(&mut self) -> Written {
        self.token(if self.printer.spaced || self.printer.spaced_commas { ", " } else { "," })
    }

    fn atom<'n>(&self, name: &'n str) -> Cow<'n, str> {
        // ISO has no letters or symbols beyond ASCII outside quotes, and its own escapes.
        let is_printable_ascii = || name.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        if !self.printer.quoted {
            Cow::Borrowed(name)
        } else if self.is_iso() && !is_printable_ascii() {
            Cow::Owned(quote(name, '\'', Dialect::Iso))
        } else {
            quote_atom(name)
        }
    }

    fn is_iso(&self) -> bool {
        self.printer.notation.dialect.follows_iso()
    }

    /// Appends a token, after a space if it would otherwise fuse with the last one.
    fn token(&mut self, token: &str) -> Written {
        if self.would_fuse(token) {
            self.text.push(' ');
        }
        self.after_prefix = false;
        self.text.push_str(token);
        if self.text.len() > self.printer.max_length { Err(TooLong) } else { Ok(()) }
    }

    fn would_fuse(&self, token: &str) -> bool {
        let (Some(last), Some(next)) = (self.text.chars().next_back(), token.chars().next()) else {
            return false;
        };
        (is_identifier_char(last) && is_identifier_char(next))
            || (is_symbol_char(last) && is_symbol_char(next))
            || (next == '\'' && (last == '\'' || last.is_ascii_digit()))
            || (self.after_prefix && (next == '(' || (next == '{' && !self.is_iso())))
    }
}

/// A number that is written without a sign.
fn is_unsigned(term: &Term) -> bool {
    use num_traits::Signed;
    match term {
        Term::Int(value) => *value >= 0,
        Term::BigInt(value) => value.is_positive(),
        Term::Rational(value) => value.is_positive(),
        Term::Float(value) => value.0.is_sign_positive(),
        _ => false,
    }
}

/// The `key:value` terms of a dict, if it has the shape that the reader gives it.
fn dict_entries<'t>(tag: &Term, entries: &'t Term) -> Option<Vec<&'t Term>> {
    let is_entry =
        |entry: &&Term| matches!(entry.shape(), Some((":", [Term::Atom(_) | Term::Int(_), _])));
    let entries = entries.as_list().filter(|entries| entries.iter().all(is_entry));
    entries.filter(|_| matches!(tag, Term::Atom(_) | Term::Var(_)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn op(name: &str, args: impl IntoIterator<Item = Term>) -> Term {
        Term::compound(name, args)
    }

    #[test]
    fn operators_are_printed_so_that_they_read_back() {
        let (a, one) = (|| Term::atom("a"), || Term::Int(1));
        let cases = [
            (op("-", [one()]), "- 1"),
            (op("-", [op("^", [one(), one()])]), "- 1^1"),
            (op("-", [a(), Term::Int(-1)]), "a- -1"),
            (op("*", [op("+", [a(), one()]), a()]), "(a+1)*a"),
            (op("\\+", [op(",", [a(), a()])]), "\\+ (a,a)"),
            (op("is", [Term::var(0), Term::atom("+")]), "A is (+)"),
            (op("f", [op(":-", [a(), a()]), Term::atom("B c")]), "f((a:-a),'B c')"),
            (Term::list_with_tail([a(), Term::float(1e100)], Term::var(1)), "[a,1.0e+100|B]"),
        ];
        for (term, expected) in cases {
            assert_eq!(term.to_string(), expected);
        }
    }

    #[test]
    fn an_exponential_term_is_cut_off() {
        let doubled = (0..99).fold(Term::NIL, |term, _| op("f", [term.clone(), term]));
        assert_eq!(Printer::default().up_to(6).print(&doubled), "f(f(f(…");
    }

    #[test]
    fn a_long_number_is_cut_off_like_any_other_text() {
        for (base, exponent) in [(10, 300), (-7, 401), (2, 999)] {
            let number = BigInt::from(base).pow(exponent) - 1u8;
            let (whole, term) = (number.to_string(), Term::integer(number));
            for length in 0..whole.len() {
                let printed = Printer::default().up_to(length).print(&term);
                assert_eq!(printed, format!("{}…", &whole[..length]));
            }
            assert_eq!(Printer::default().up_to(whole.len()).print(&term), whole);
        }
    }
}
