//! Immutable terms that share their subterms.

use std::{
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use smallvec::SmallVec;

use crate::{Compound, FxIndexSet, Printer, Symbol, deep, names};

/// A Prolog term. Cloning is cheap, and no operation overflows the stack on a deep one.
///
/// Equality is syntactic: `1` differs from `1.0`, and variables are equal by number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Var(Var),
    Atom(Symbol),
    Int(i64),
    /// Never a value that fits [`Term::Int`]: build it with [`Term::integer`].
    BigInt(Arc<BigInt>),
    /// Never a whole number: build it with [`Term::rational`].
    Rational(Arc<BigRational>),
    Float(Float),
    String(Symbol),
    Compound(triomphe::Arc<Compound>),
}

/// A variable. Those of a clause, a query or an answer are numbered from 0 as they first occur.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A float that is equal by its bits, as unification needs.
#[derive(Debug, Clone, Copy)]
pub struct Float(pub f64);

impl Term {
    pub const NIL: Term = Term::Atom(names::NIL);
    pub const TRUE: Term = Term::Atom(names::TRUE);

    pub fn var(number: u32) -> Term {
        Term::Var(Var(number))
    }

    pub fn atom(name: impl Into<Symbol>) -> Term {
        Term::Atom(name.into())
    }

    pub fn integer(value: BigInt) -> Term {
        value.to_i64().map_or_else(|| Term::BigInt(Arc::new(value)), Term::Int)
    }

    pub fn rational(value: BigRational) -> Term {
        if value.is_integer() {
            return Term::integer(value.to_integer());
        }
        Term::Rational(Arc::new(value))
    }

    pub fn float(value: f64) -> Term {
        Term::Float(Float(value))
    }

    /// `name(args…)`. With no arguments this is SWI-Prolog's `name()`; see [`Term::apply`].
    #[inline]
    pub fn compound(name: impl Into<Symbol>, args: impl IntoIterator<Item = Term>) -> Term {
        Term::Compound(triomphe::Arc::new(Compound::new(name.into(), args.into_iter())))
    }

    /// `name(args…)`, or the atom `name` if there are no arguments.
    pub fn apply(name: impl Into<Symbol>, args: impl IntoIterator<Item = Term>) -> Term {
        let mut args = args.into_iter().peekable();
        if args.peek().is_none() { Term::atom(name) } else { Term::compound(name, args) }
    }

    pub fn cons(head: Term, tail: Term) -> Term {
        Term::compound(names::CONS, [head, tail])
    }

    pub fn list(items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
        Term::list_with_tail(items, Term::NIL)
    }

    pub fn list_with_tail(
        items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>,
        tail: Term,
    ) -> Term {
        items.into_iter().rfold(tail, |tail, item| Term::cons(item, tail))
    }

    /// The goals joined by `,`, or `true` if there are none.
    pub fn conjunction(
        goals: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>,
    ) -> Term {
        let joined = |rest, goal| Term::compound(names::COMMA, [goal, rest]);
        goals.into_iter().rev().reduce(joined).unwrap_or(Term::TRUE)
    }

    /// The name of an atom or a compound.
    #[inline]
    pub fn name(&self) -> Option<&Symbol> {
        match self {
            Term::Atom(name) => Some(name),
            Term::Compound(compound) => Some(compound.name()),
            _ => None,
        }
    }

    /// The arguments of a compound; any other term has none.
    #[inline]
    pub fn args(&self) -> &[Term] {
        match self {
            Term::Compound(compound) => compound.args(),
            _ => &[],
        }
    }

    /// The name and arguments of an atom or a compound, in a form made for patterns.
    #[inline]
    pub fn shape(&self) -> Option<(&str, &[Term])> {
        Some((self.name()?.as_str(), self.args()))
    }

    /// Whether this is an atom or compound with the given name and arity.
    #[inline]
    pub fn is(&self, name: &str, arity: usize) -> bool {
        self.args().len() == arity && self.name().is_some_and(|own| own == name)
    }

    pub fn as_atom(&self) -> Option<&Symbol> {
        if let Term::Atom(name) = self { Some(name) } else { None }
    }

    pub fn as_int(&self) -> Option<i64> {
        if let Term::Int(value) = self { Some(*value) } else { None }
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Term::Var(var) = self { Some(*var) } else { None }
    }

    /// The items of a list and what follows them: `[]` for a proper list.
    pub fn list_parts(&self) -> (Vec<&Term>, &Term) {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Some(("[|]", [item, tail])) = rest.shape() {
            items.push(item);
            rest = tail;
        }
        (items, rest)
    }

    /// The items of a proper list.
    pub fn as_list(&self) -> Option<Vec<&Term>> {
        let (items, tail) = self.list_parts();
        (*tail == Term::NIL).then_some(items)
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Term::Int(_) | Term::BigInt(_) | Term::Rational(_) | Term::Float(_))
    }

    pub fn is_callable(&self) -> bool {
        matches!(self, Term::Atom(_) | Term::Compound(_))
    }

    pub fn is_compound(&self) -> bool {
        matches!(self, Term::Compound(_))
    }

    #[inline]
    pub fn is_ground(&self) -> bool {
        self.variable_bound() == 0
    }

    /// One more than the highest number of a variable in the term, or 0 if it is ground.
    #[inline]
    pub fn variable_bound(&self) -> u32 {
        match self {
            Term::Var(Var(number)) => number.saturating_add(1),
            Term::Compound(compound) => compound.variable_bound,
            _ => 0,
        }
    }

    /// The number of nodes, with shared subterms counted each time. It saturates.
    #[inline]
    pub fn size(&self) -> u32 {
        if let Term::Compound(compound) = self { compound.size } else { 1 }
    }

    /// The term and all its subterms, left to right, parents first.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        self.walk(|_| true)
    }

    /// Whether `part` is a subterm other than the term itself.
    pub fn has_inside(&self, part: &Term) -> bool {
        self.subterms().skip(1).any(|it| it == part)
    }

    /// Every occurrence of a variable, left to right.
    pub fn occurrences(&self) -> impl Iterator<Item = Var> {
        self.walk(|term| !term.is_ground()).filter_map(Term::as_var)
    }

    /// The distinct variables, in order of first occurrence.
    pub fn variables(&self) -> FxIndexSet<Var> {
        self.occurrences().collect()
    }

    /// Replaces each variable once; ground subterms stay shared.
    pub fn substitute(&self, replace: &mut impl FnMut(Var) -> Term) -> Term {
        match self {
            Term::Var(var) => replace(*var),
            Term::Compound(compound) if !self.is_ground() => deep(|| {
                let args = compound.args().iter().map(|arg| arg.substitute(replace));
                Term::compound(compound.name().clone(), args)
            }),
            _ => self.clone(),
        }
    }

    /// Renames the term apart by adding `offset` to the number of every variable.
    pub fn shifted(&self, offset: u32) -> Term {
        self.substitute(&mut |Var(number)| Term::var(number + offset))
    }

    /// Numbers the variables from 0 as they first occur, so that variants become equal.
    pub fn canonical(&self) -> Term {
        let mut seen = FxIndexSet::default();
        self.substitute(&mut |var| Term::var(seen.insert_full(var).0 as u32))
    }

    /// A callable term with more arguments, as `call/N` builds it.
    pub fn extended(&self, extra: impl IntoIterator<Item = Term>) -> Option<Term> {
        Some(Term::apply(self.name()?.clone(), self.args().iter().cloned().chain(extra)))
    }

    /// A goal of `module`, as it must be written in `home` to mean the same.
    pub fn qualified(self, module: &Symbol, home: &Symbol) -> Term {
        if module == home { self } else { Term::compound(":", [Term::Atom(module.clone()), self]) }
    }

    fn walk(&self, enter: impl Fn(&Term) -> bool) -> impl Iterator<Item = &Term> {
        let mut pending: SmallVec<[&Term; 8]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.args().iter().rev().filter(|arg| enter(arg)));
            Some(term)
        })
    }
}

impl PartialEq for Float {
    fn eq(&self, other: &Float) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.to_bits());
    }
}

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// As `writeq/1` with the default operators. Users' terms take their program's [`Printer`].
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::default().print(self))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Statement;

    #[test]
    fn a_long_list_is_compared_renamed_and_dropped() {
        let list = || Term::list((0..200_000).map(|n| Term::var(n + 7)));
        assert!(list() == list());
        assert_eq!(list().canonical().variable_bound(), 200_000);
    }

    #[test]
    fn the_size_of_a_doubling_term_saturates() {
        let doubled = (0..100).fold(Term::NIL, |term, _| Term::compound("f", [term.clone(), term]));
        assert_eq!(doubled.size(), u32::MAX);
    }

    #[test]
    fn a_fact_of_two_arguments_takes_little_room() {
        assert_eq!(size_of::<Term>(), 16);
        assert_eq!(size_of::<Statement>(), 16);
        // With its count it fills one cache line.
        assert_eq!(size_of::<Compound>(), 56);
    }
}
