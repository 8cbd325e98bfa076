//! All the state that reading and printing a term depend on.

use crate::{Flags, Operators, Term, names, strip_module};

/// The Prolog system that a program is written for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    #[default]
    Swi,
    Iso,
    Scryer,
    Gnu,
    Sicstus,
}

/// What a quoted text such as `"ab"` is read as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quotes {
    Codes,
    Chars,
    Atom,
    String,
}

/// The dialect, operators and flags at one point of a program. Cloning is cheap.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notation {
    pub dialect: Dialect,
    pub operators: Operators,
    pub double_quotes: Quotes,
    pub back_quotes: Quotes,
    pub flags: Flags,
}

impl Dialect {
    pub const COUNT: usize = Dialect::Sicstus as usize + 1;

    /// Whether its syntax, lists and arithmetic are those of the standard, give or take a few
    /// extensions.
    #[inline]
    pub fn follows_iso(self) -> bool {
        self != Dialect::Swi
    }

    /// Its name in messages.
    pub fn title(self) -> &'static str {
        match self {
            Dialect::Swi => "SWI-Prolog",
            Dialect::Iso => "ISO Prolog",
            Dialect::Scryer => "Scryer Prolog",
            Dialect::Gnu => "GNU Prolog",
            Dialect::Sicstus => "SICStus Prolog",
        }
    }
}

impl Notation {
    pub fn new(dialect: Dialect) -> Notation {
        let double_quotes = match dialect {
            Dialect::Swi => Quotes::String,
            Dialect::Scryer => Quotes::Chars,
            Dialect::Iso | Dialect::Gnu | Dialect::Sicstus => Quotes::Codes,
        };
        let back_quotes = if dialect == Dialect::Gnu { Quotes::Atom } else { Quotes::Codes };
        let operators = Operators::standard(dialect);
        Notation { dialect, operators, double_quotes, back_quotes, flags: Flags::default() }
    }

    /// Applies one goal of a directive, if it is `op/3` or sets a flag.
    /// A goal that Prolog would refuse changes nothing.
    pub fn apply(&mut self, goal: &Term) {
        match strip_module(goal).1.shape() {
            Some(("op", [priority, specifier, names])) => {
                _ = self.operators.declare(self.dialect, priority, specifier, names);
            }
            Some(("set_prolog_flag", [Term::Atom(flag), Term::Atom(value)])) => {
                match (flag.as_str(), Quotes::parse(value)) {
                    ("double_quotes", Some(quotes)) => self.double_quotes = quotes,
                    ("back_quotes", Some(quotes)) => self.back_quotes = quotes,
                    _ => _ = self.flags.set(&names::USER, flag, &Term::Atom(value.clone())),
                }
            }
            _ => {}
        }
    }
}

impl Default for Notation {
    fn default() -> Notation {
        Notation::new(Dialect::default())
    }
}

impl Quotes {
    pub fn parse(name: &str) -> Option<Quotes> {
        match name {
            "codes" => Some(Quotes::Codes),
            "chars" => Some(Quotes::Chars),
            "atom" => Some(Quotes::Atom),
            "string" => Some(Quotes::String),
            _ => None,
        }
    }
}
