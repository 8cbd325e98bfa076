//! The text of atoms, strings and variable names.

use std::{
    borrow::{Borrow, Cow},
    cmp::Ordering,
    fmt,
    ops::Deref,
};

use cold_string::ArcColdString;

/// A string that takes one machine word and is cheap to clone.
///
/// A short one is stored inline, so a table of facts can be read and hashed without following
/// a pointer. A longer one is reference-counted, not interned, so no global table outlives an edit.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Symbol(ArcColdString);

/// Names that terms and programs are built from.
pub mod names {
    use crate::Symbol;

    /// The empty list.
    pub const NIL: Symbol = Symbol::short("[]");
    /// The list constructor, in every dialect: the reader maps ISO's `'.'/2` to it.
    pub const CONS: Symbol = Symbol::short("[|]");
    pub const COMMA: Symbol = Symbol::short(",");
    pub const TRUE: Symbol = Symbol::short("true");
    /// `Tag{k:v}` is read as this functor applied to `Tag` and `[k:v]`.
    pub const DICT: Symbol = Symbol::short("$dict");
    /// `{|Syntax||text|}` is read as this functor applied to `Syntax` and `"text"`.
    pub const QUASI_QUOTATION: &str = "$quasi_quotation";
    /// The module of every file that declares none.
    pub const USER: Symbol = Symbol::short("user");
}

impl Symbol {
    /// The most bytes of a symbol that needs no allocation.
    pub const SHORT: usize = size_of::<usize>();

    /// For constants. The text may be at most [`Symbol::SHORT`] bytes long.
    pub const fn short(text: &str) -> Symbol {
        Symbol(ArcColdString::new_inline_const(text))
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }
}

impl Deref for Symbol {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Symbol {
    #[inline]
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for Symbol {
    #[inline]
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Symbol {
    #[inline]
    fn from(text: &str) -> Symbol {
        Symbol(ArcColdString::new(text))
    }
}

impl From<String> for Symbol {
    fn from(text: String) -> Symbol {
        text.as_str().into()
    }
}

impl From<&String> for Symbol {
    fn from(text: &String) -> Symbol {
        text.as_str().into()
    }
}

impl From<Cow<'_, str>> for Symbol {
    fn from(text: Cow<'_, str>) -> Symbol {
        text.as_ref().into()
    }
}

impl From<&Symbol> for Symbol {
    #[inline]
    fn from(symbol: &Symbol) -> Symbol {
        symbol.clone()
    }
}

impl PartialEq<str> for Symbol {
    #[inline]
    fn eq(&self, other: &str) -> bool {
        self.as_str() == other
    }
}

impl PartialEq<&str> for Symbol {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl PartialEq<Symbol> for &str {
    #[inline]
    fn eq(&self, other: &Symbol) -> bool {
        other == self
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        self.as_str().cmp(other)
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.as_str(), f)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;

    #[test]
    fn any_text_comes_back_whatever_its_length() {
        let texts = ["a", "\0", "é", "€", "😀"]
            .into_iter()
            .flat_map(|piece| (1..300).map(move |count| piece.repeat(count)));
        let texts: Vec<_> = texts.chain([String::new()]).collect();
        let symbols: FxHashSet<_> = texts.iter().map(|text| Symbol::from(text.as_str())).collect();
        assert_eq!(symbols.len(), texts.len());
        for text in &texts {
            assert_eq!(symbols.get(text.as_str()).cloned().as_deref(), Some(text.as_str()));
        }
    }
}
