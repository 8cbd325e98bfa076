//! Terms together with the place where each subterm is written.

use herbrand_logic::{Subterms, Symbol, Term};
use text_size::{TextRange, TextSize};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LocatedTerm {
    pub term: Term,
    /// The name of each variable, by number.
    pub variables: Vec<Symbol>,
    /// One for each subterm, arguments before their parent, so as many as the term's size.
    pub(crate) spans: Vec<Span>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span {
    /// The subterm, without any parentheses around it.
    pub range: TextRange,
    /// With those parentheses.
    pub outer: TextRange,
    /// Its functor, operator or only token. It is empty for what no token spells out, such as the
    /// cells and the closing `[]` of a list, and the codes of a string.
    pub name: TextRange,
}

/// A subterm of a [`LocatedTerm`].
#[derive(Debug, Clone, Copy)]
pub struct Located<'a> {
    pub term: &'a Term,
    spans: &'a [Span],
}

impl LocatedTerm {
    pub fn root(&self) -> Located<'_> {
        Located { term: &self.term, spans: &self.spans }
    }
}

impl<'a> Located<'a> {
    pub fn span(self) -> Span {
        self.spans[self.spans.len() - 1]
    }

    pub fn range(self) -> TextRange {
        self.span().range
    }

    pub fn args(self) -> impl Iterator<Item = Located<'a>> {
        let mut rest = self.spans;
        self.term.args().iter().map(move |term| {
            let spans;
            (spans, rest) = rest.split_at(term.size() as usize);
            Located { term, spans }
        })
    }

    /// This and all its subterms, left to right, parents first.
    pub fn subterms(self) -> impl Iterator<Item = Located<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            let first_arg = pending.len();
            pending.extend(next.args());
            pending[first_arg..].reverse();
            Some(next)
        })
    }

    /// The subterms that cover or touch `offset`, outermost first.
    pub fn path_to(self, offset: TextSize) -> impl Iterator<Item = Located<'a>> {
        let covers = move |term: &Located<'_>| term.range().contains_inclusive(offset);
        std::iter::successors(Some(self).filter(covers), move |parent| parent.args().find(covers))
    }
}

impl<'a> Subterms<'a> for Located<'a> {
    fn term(self) -> &'a Term {
        self.term
    }

    fn arg(self, index: usize) -> Located<'a> {
        let args = self.term.args();
        let start: usize = args[..index].iter().map(|arg| arg.size() as usize).sum();
        Located { term: &args[index], spans: &self.spans[start..][..args[index].size() as usize] }
    }
}
