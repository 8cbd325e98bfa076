//! What a result must be read with, apart from its status.

use herbrand_hir::Effects;

bitflags::bitflags! {
    /// A result has the caveats of all that went into it.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Caveats: u8 {
        /// A unification failed by the occurs check alone, so a Prolog system may answer otherwise.
        const OCCURS_CHECK = 1 << 0;
        /// It rests on a dynamic predicate, whose clauses may change.
        const DYNAMIC = 1 << 1;
        /// A text conversion gave an atom, where it would also accept the string.
        const MADE_ATOM = 1 << 2;
        /// A text conversion gave a string, a list or the text of a number, where it would also
        /// accept an atom or a number.
        const MADE_TEXT = 1 << 3;
        /// It rests on an aggregate or on a condition that gives values. Prolog finds those by the
        /// order and the number of proofs, and may answer otherwise.
        const COLLECTED = 1 << 4;
        /// Pending constraints were shown to have no solution, where Prolog would go on with them.
        const NO_SOLUTION = 1 << 6;
        /// The query called `trace/0`, so its user expects to see its ports.
        const TRACE = 1 << 7;
        /// There may be true instances that are not listed, as they spell some text another way.
        const SPELLINGS = Caveats::MADE_ATOM.bits() | Caveats::MADE_TEXT.bits();
    }
}

impl Caveats {
    pub fn when(self, holds: bool) -> Caveats {
        if holds { self } else { Caveats::empty() }
    }
}

impl From<Effects> for Caveats {
    fn from(effects: Effects) -> Caveats {
        Caveats::DYNAMIC.when(effects.contains(Effects::DYNAMIC))
            | Caveats::COLLECTED.when(effects.contains(Effects::COLLECTS))
    }
}
