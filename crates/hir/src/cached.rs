//! Remembers what a program was asked, for the length of one evaluation.

use std::{cell::RefCell, sync::Arc};

use herbrand_logic::{Lookup, Notation, Predicate, PredicateId, Program, Symbol};
use rustc_hash::FxHashMap;

use crate::{ArgumentUse, Lowered, Semantics};

/// For code that lowers goals as it runs, and so asks for the same names again and again.
pub struct Cached<'a> {
    program: &'a dyn Semantics,
    lookups: Memo<Lookup>,
    lowered: Memo<Arc<Lowered>>,
    uses: Memo<Arc<[ArgumentUse]>>,
}

type Memo<T> = RefCell<FxHashMap<PredicateId, T>>;

impl<'a> Cached<'a> {
    pub fn new(program: &'a dyn Semantics) -> Cached<'a> {
        let (lookups, lowered, uses) = Default::default();
        Cached { program, lookups, lowered, uses }
    }
}

impl Program for Cached<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        memoised(&self.lookups, id, || self.program.lookup(id))
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.program.predicates()
    }

    fn unread(&self) -> Option<Symbol> {
        self.program.unread()
    }

    fn notation(&self) -> Notation {
        self.program.notation()
    }
}

impl Semantics for Cached<'_> {
    fn lowered(&self, predicate: &Arc<Predicate>) -> Arc<Lowered> {
        memoised(&self.lowered, &predicate.id, || self.program.lowered(predicate))
    }

    fn argument_uses(&self, predicate: &Predicate) -> Arc<[ArgumentUse]> {
        memoised(&self.uses, &predicate.id, || self.program.argument_uses(predicate))
    }
}

fn memoised<T: Clone>(memo: &Memo<T>, id: &PredicateId, compute: impl FnOnce() -> T) -> T {
    memo.borrow_mut().entry(id.clone()).or_insert_with(compute).clone()
}
