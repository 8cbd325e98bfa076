//! The atoms of one query, by number.

use std::ops::Index;

use herbrand_logic::{FxIndexSet, Symbol};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Atom(pub(super) u32);

pub(super) struct Atoms {
    texts: FxIndexSet<Symbol>,
    bytes: usize,
}

macro_rules! well_known {
    ($($name:ident = $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($name,)* }

        impl Atom {
            $(pub(super) const $name: Atom = Atom(Number::$name as u32);)*
        }

        const WELL_KNOWN: &[&str] = &[$($text,)*];
    };
}

well_known! {
    NIL = "[]",
    CONS = "[|]",
    TRUE = "true",
    CUT = "!",
    COMMA = ",",
    SEMICOLON = ";",
    BAR = "|",
    ARROW = "->",
    SOFT_ARROW = "*->",
    NOT = "\\+",
    COLON = ":",
    NECK = ":-",
    MINUS = "-",
    LESS = "<",
    EQUAL = "=",
    GREATER = ">",
    USER = "user",
    LIBRARY = "$library",
    TABLED = "$tabled",
    WAKE = "$wake",
    DIF = "dif",
    INTEGER = "$integer",
    PROPAGATOR = "$propagator",
}

impl Atom {
    /// The module that a program means by this name. It cannot enter the library's.
    pub(super) fn as_module(self) -> Atom {
        if self == Atom::LIBRARY { Atom::USER } else { self }
    }
}

impl Atoms {
    /// What an entry costs beyond its text.
    const OVERHEAD: usize = 64;

    pub(super) fn intern(&mut self, text: &(impl AsRef<str> + Into<Symbol> + Clone)) -> Atom {
        let number = self.texts.get_index_of(text.as_ref()).unwrap_or_else(|| {
            self.bytes += text.as_ref().len() + Atoms::OVERHEAD;
            self.texts.insert_full(text.clone().into()).0
        });
        Atom(number as u32)
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Default for Atoms {
    fn default() -> Atoms {
        Atoms { texts: WELL_KNOWN.iter().map(|&text| text.into()).collect(), bytes: 0 }
    }
}

impl Index<Atom> for Atoms {
    type Output = Symbol;

    fn index(&self, atom: Atom) -> &Symbol {
        &self.texts[atom.0 as usize]
    }
}
