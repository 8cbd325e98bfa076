//! Rules over tables, and which variables their literals bind.

use std::ops;

use herbrand_logic::Term;

use super::table::{Picks, Table, TableId, TableKind};
use crate::arithmetic::Comparison;

/// A variable of a rule, and the register that holds its value.
pub(super) type Slot = usize;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Slots(u128);

pub(super) struct Rule {
    /// The member of the component that it derives facts for.
    pub(super) member: usize,
    /// In the order of the member's sink, which has its set column last.
    pub(super) head: Picks,
    pub(super) body: Vec<Literal>,
}

#[derive(Clone)]
pub(super) struct Literal {
    pub(super) kind: Kind,
    /// Its variables, but for those that are local to a negation or a disjunction.
    pub(super) slots: Slots,
}

#[derive(Clone)]
pub(super) enum Kind {
    Atom(Atom),
    /// `=`, which matches one side against the value of the other.
    Equal(Term, Term),
    Is(Term, Term),
    /// The low end, the high end and the value.
    Between([Term; 3]),
    Test(Test, Term, Term),
    Not(Vec<Literal>),
    /// A disjunction. With no branches it is false.
    Any(Vec<Vec<Literal>>),
}

/// A row of a table. No variable occurs twice.
#[derive(Clone)]
pub(super) struct Atom {
    pub(super) table: TableId,
    pub(super) columns: Picks,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    Identical,
    Different,
    Compare(Comparison),
}

impl Rule {
    pub(super) fn is_range_restricted(&self) -> bool {
        let head = Slots::from_iter(self.head.iter().copied());
        bound_after(&self.body, Slots::NONE).is_some_and(|bound| bound.covers(head))
    }

    /// The variables that only one atom mentions, so that their values come as a whole set.
    pub(super) fn unjoined(&self) -> Slots {
        let atoms = self.body.iter().filter(|literal| matches!(literal.kind, Kind::Atom(_)));
        let (all, repeated) = Slots::tally(atoms.map(|atom| atom.slots));
        all - repeated
    }

    /// For each recursive atom, its table of recent facts and the rule that reads that table there.
    pub(super) fn variants(&self, tables: &[Table]) -> impl Iterator<Item = (TableId, Rule)> {
        variants(&self.body, tables).into_iter().map(|(recent, body)| {
            (recent, Rule { member: self.member, head: self.head.clone(), body })
        })
    }
}

/// A disjunction around the recent atom shrinks to that branch, and the others stay whole.
fn variants(body: &[Literal], tables: &[Table]) -> Vec<(TableId, Vec<Literal>)> {
    let mut found = Vec::new();
    for (position, literal) in body.iter().enumerate() {
        let replacements = match &literal.kind {
            Kind::Atom(atom) if tables[atom.table].kind == TableKind::Growing => {
                let recent = atom.table + 1;
                let kind = Kind::Atom(Atom { table: recent, columns: atom.columns.clone() });
                vec![(recent, vec![Literal { kind, slots: literal.slots }])]
            }
            Kind::Any(branches) => branches.iter().flat_map(|it| variants(it, tables)).collect(),
            _ => continue,
        };
        found.extend(replacements.into_iter().map(|(recent, replacement)| {
            (recent, [&replacement, &body[..position], &body[position + 1..]].concat())
        }));
    }
    found
}

/// Calls `visit` on every atom, however deeply it is nested.
pub(super) fn for_each_atom(body: &[Literal], visit: &mut impl FnMut(&Atom)) {
    for literal in body {
        match &literal.kind {
            Kind::Atom(atom) => visit(atom),
            Kind::Not(inner) => for_each_atom(inner, visit),
            Kind::Any(branches) => branches.iter().for_each(|it| for_each_atom(it, visit)),
            _ => {}
        }
    }
}

/// What is bound once all of `body` has run, if there is an order in which it can.
fn bound_after(body: &[Literal], mut bound: Slots) -> Option<Slots> {
    let mut waiting: smallvec::SmallVec<[&Literal; 8]> = body.iter().collect();
    while !waiting.is_empty() {
        let before = bound;
        waiting.retain(|literal| {
            let is_ready = literal.is_ready(bound);
            bound = if is_ready { bound | literal.slots } else { bound };
            !is_ready
        });
        if bound == before && !waiting.is_empty() {
            return None;
        }
    }
    Some(bound)
}

impl Literal {
    /// Whether it can run once `bound` are. It then binds all of its `slots`.
    pub(super) fn is_ready(&self, bound: Slots) -> bool {
        let known = |term| bound.covers(Slots::of(term));
        match &self.kind {
            Kind::Atom(_) => true,
            Kind::Equal(left, right) => known(left) || known(right),
            Kind::Is(_, expression) => known(expression),
            Kind::Between([low, high, value]) => {
                known(low) && known(high) && (known(value) || high.as_atom().is_none())
            }
            Kind::Test(..) => bound.covers(self.slots),
            Kind::Not(inner) => bound.covers(self.slots) && bound_after(inner, bound).is_some(),
            Kind::Any(branches) => branches.iter().all(|branch| {
                bound_after(branch, bound).is_some_and(|after| after.covers(self.slots))
            }),
        }
    }
}

impl Slots {
    pub(super) const NONE: Slots = Slots(0);
    pub(super) const CAPACITY: usize = u128::BITS as usize;

    pub(super) fn one(slot: Slot) -> Slots {
        Slots(1 << slot)
    }

    pub(super) fn of(term: &Term) -> Slots {
        match term {
            Term::Var(var) => Slots::one(var.index()),
            _ => term.occurrences().map(|var| var.index()).collect(),
        }
    }

    /// Those that are in any of the sets, and those that are in several.
    pub(super) fn tally(sets: impl Iterator<Item = Slots>) -> (Slots, Slots) {
        sets.fold(Default::default(), |(all, repeated), set| (all | set, repeated | (all & set)))
    }

    #[inline]
    pub(super) fn contains(self, slot: Slot) -> bool {
        self.0 >> slot & 1 == 1
    }

    pub(super) fn covers(self, other: Slots) -> bool {
        (other - self).is_empty()
    }

    pub(super) fn meets(self, other: Slots) -> bool {
        !(self & other).is_empty()
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(super) fn iter(mut self) -> impl Iterator<Item = Slot> {
        std::iter::from_fn(move || {
            let slot = (!self.is_empty()).then(|| self.0.trailing_zeros() as Slot)?;
            self.0 &= self.0 - 1;
            Some(slot)
        })
    }
}

impl FromIterator<Slot> for Slots {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Slots {
        slots.into_iter().fold(Slots::NONE, |all, slot| all | Slots::one(slot))
    }
}

impl ops::BitOr for Slots {
    type Output = Slots;

    fn bitor(self, other: Slots) -> Slots {
        Slots(self.0 | other.0)
    }
}

impl ops::BitAnd for Slots {
    type Output = Slots;

    fn bitand(self, other: Slots) -> Slots {
        Slots(self.0 & other.0)
    }
}

impl ops::Sub for Slots {
    type Output = Slots;

    fn sub(self, other: Slots) -> Slots {
        Slots(self.0 & !other.0)
    }
}
