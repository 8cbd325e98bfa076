//! The node of a compound term. Its size matters, as a file may hold millions.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use triomphe::Arc;

use crate::{Symbol, Term, deep};

/// A name applied to arguments, with cached properties that would otherwise take a traversal.
pub struct Compound {
    name: Symbol,
    args: Arguments,
    hash: u64,
    pub(crate) size: u32,
    pub(crate) variable_bound: u32,
}

/// Unlike a `SmallVec`, it takes no more room than two terms.
enum Arguments {
    One([Term; 1]),
    Two([Term; 2]),
    Other(Box<[Term]>),
}

/// Terms up to this size may be handled by plain recursion.
const SHALLOW: u32 = 64;

impl Compound {
    #[inline]
    pub fn name(&self) -> &Symbol {
        &self.name
    }

    #[inline]
    pub fn args(&self) -> &[Term] {
        match &self.args {
            Arguments::One(args) => args,
            Arguments::Two(args) => args,
            Arguments::Other(args) => args,
        }
    }

    #[inline]
    pub(crate) fn new(name: Symbol, args: impl Iterator<Item = Term>) -> Compound {
        let args = Arguments::new(args);
        let mut compound = Compound { name, args, hash: 0, size: 1, variable_bound: 0 };
        let mut hasher = FxHasher::default();
        compound.name.hash(&mut hasher);
        let (mut size, mut variable_bound) = (1u32, 0);
        for arg in compound.args() {
            arg.hash(&mut hasher);
            size = size.saturating_add(arg.size());
            variable_bound = variable_bound.max(arg.variable_bound());
        }
        (compound.hash, compound.size) = (hasher.finish(), size);
        compound.variable_bound = variable_bound;
        compound
    }

    fn move_args_to(&mut self, terms: &mut Vec<Term>) {
        self.size = 1;
        match std::mem::replace(&mut self.args, Arguments::Other(Box::default())) {
            Arguments::One(args) => terms.extend(args),
            Arguments::Two(args) => terms.extend(args),
            Arguments::Other(args) => terms.extend(args),
        }
    }
}

impl Arguments {
    #[inline]
    fn new(mut args: impl Iterator<Item = Term>) -> Arguments {
        let Some(first) = args.next() else { return Arguments::Other(Box::default()) };
        let Some(second) = args.next() else { return Arguments::One([first]) };
        let Some(third) = args.next() else { return Arguments::Two([first, second]) };
        Arguments::Other([first, second, third].into_iter().chain(args).collect())
    }
}

impl PartialEq for Compound {
    fn eq(&self, other: &Compound) -> bool {
        if self.hash != other.hash || self.name != other.name {
            return false;
        }
        let have_same_args = || self.args() == other.args();
        if self.size <= SHALLOW { have_same_args() } else { deep(have_same_args) }
    }
}

impl Eq for Compound {}

impl Hash for Compound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Drop for Compound {
    /// Takes a large term apart in a loop, as the derived drop would recurse down a long list.
    fn drop(&mut self) {
        if self.size <= SHALLOW {
            return;
        }
        let mut pending = Vec::new();
        self.move_args_to(&mut pending);
        while let Some(term) = pending.pop() {
            if let Term::Compound(shared) = term
                && let Some(mut compound) = Arc::into_unique(shared)
            {
                compound.move_args_to(&mut pending);
            }
        }
    }
}
