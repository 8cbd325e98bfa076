//! Modes, and sets of argument positions.

use std::fmt;

/// What a call has in one argument.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Instantiation {
    /// `+`: a ground term.
    Ground,
    /// `-`: an unbound variable that occurs nowhere else in the call.
    Free,
    /// `?`: any term.
    Any,
}

/// A set of calls of one predicate.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mode(pub Vec<Instantiation>);

/// Positions of arguments, from 0. It never holds one from [`ArgSet::CAPACITY`] on.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArgSet(u64);

impl Instantiation {
    pub fn parse(sign: &str) -> Option<Instantiation> {
        match sign {
            "+" => Some(Instantiation::Ground),
            "-" => Some(Instantiation::Free),
            "?" => Some(Instantiation::Any),
            _ => None,
        }
    }

    pub fn sign(self) -> &'static str {
        match self {
            Instantiation::Ground => "+",
            Instantiation::Free => "-",
            Instantiation::Any => "?",
        }
    }
}

impl Mode {
    /// The mode in which `given` are ground and the other arguments unbound.
    pub fn giving(arity: usize, given: ArgSet) -> Mode {
        let at = |it| if given.contains(it) { Instantiation::Ground } else { Instantiation::Free };
        Mode((0..arity).map(at).collect())
    }

    pub fn ground(&self) -> ArgSet {
        ArgSet::matching(&self.0, |it| *it == Instantiation::Ground)
    }

    pub fn free(&self) -> ArgSet {
        ArgSet::matching(&self.0, |it| *it == Instantiation::Free)
    }
}

impl ArgSet {
    pub const CAPACITY: usize = 64;
    pub const EMPTY: ArgSet = ArgSet(0);

    pub fn all(arity: usize) -> ArgSet {
        (0..arity).collect()
    }

    /// The positions of the arguments that pass a test.
    pub fn matching<T>(args: &[T], mut test: impl FnMut(&T) -> bool) -> ArgSet {
        (0..args.len()).filter(|&at| test(&args[at])).collect()
    }

    /// Every subset of the first `arity` positions, of which there must be few. Smaller ones come
    /// first, and among equals those with earlier positions.
    pub fn subsets(arity: usize) -> Vec<ArgSet> {
        let mut all: Vec<_> = (0..1u64 << arity).map(ArgSet).collect();
        all.sort_by_key(|set| (set.len(), set.0));
        all
    }

    pub fn contains(self, position: usize) -> bool {
        position < ArgSet::CAPACITY && self.0 >> position & 1 == 1
    }

    pub fn with(self, position: usize) -> ArgSet {
        if position < ArgSet::CAPACITY { ArgSet(self.0 | 1 << position) } else { self }
    }

    pub fn without(self, position: usize) -> ArgSet {
        ArgSet(self.0 & !ArgSet::EMPTY.with(position).0)
    }

    pub fn union(self, other: ArgSet) -> ArgSet {
        ArgSet(self.0 | other.0)
    }

    pub fn intersection(self, other: ArgSet) -> ArgSet {
        ArgSet(self.0 & other.0)
    }

    pub fn is_subset(self, other: ArgSet) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..ArgSet::CAPACITY - self.0.leading_zeros() as usize).filter(move |&it| self.contains(it))
    }
}

impl FromIterator<usize> for ArgSet {
    fn from_iter<I: IntoIterator<Item = usize>>(positions: I) -> ArgSet {
        positions.into_iter().fold(ArgSet::EMPTY, ArgSet::with)
    }
}

impl fmt::Debug for ArgSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
