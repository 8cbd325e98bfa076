//! Chooses how an atom reads its table, and declares the indexes for that.

use herbrand_logic::{Term, Var};

use super::{IDS_AT_ONCE, Pending, Planner, atom};
use crate::bottom_up::{
    plan::{Loads, Probe, Step},
    range::Range,
    rule::{Atom, Literal, Slot, Slots},
    table::{Entry, TableKind},
};

impl<'r> Planner<'r, '_> {
    pub(super) fn atom(&mut self, atom: &'r Atom, free: Slots, rest: &mut Pending<'r>) {
        let table = &self.tables[atom.table];
        let solutions = table.rows.len() as f64 / table.combinations(self.bound_columns(atom));
        let loads = self.loads(atom, free);
        if let Some(range) = self.range(atom, free, rest) {
            return self.look_up_range(atom, free, range, loads, solutions);
        }
        let is_unkeyed = loads.len() == atom.columns.len();
        match *loads {
            [] if !is_unkeyed => self.contains(atom, true),
            [(_, slot)] if !is_unkeyed || self.completes_head(slot) => {
                self.intersection(atom, slot, solutions, rest);
            }
            _ if is_unkeyed => _ = self.push(Step::Scan { table: atom.table, loads }, solutions),
            _ => {
                let probe = self.probe(atom, free, Entry::Position);
                self.push(Step::Lookup { probe, loads }, solutions);
            }
        }
    }

    /// What the pending comparisons say of the atom's free variables, where that saves much.
    pub(super) fn range(&self, atom: &Atom, free: Slots, pending: &[&Literal]) -> Option<Range> {
        /// So few rows are tested faster than they are looked up.
        const FEW: f64 = 16.0;
        let table = &self.tables[atom.table];
        let rows = table.rows.len() as f64 / table.combinations(self.bound_columns(atom));
        // Sorting pays only if the lookup runs often.
        if table.kind == TableKind::Growing || rows < FEW || self.rows < 2.0 {
            return None;
        }
        Range::narrowest(pending, self.bound, free).filter(|range| range.rows_of(rows) < rows / 2.0)
    }

    fn look_up_range(&mut self, atom: &Atom, free: Slots, range: Range, loads: Loads, rows: f64) {
        let keyed = atom.columns.iter().copied().enumerate().filter(|(_, it)| !free.contains(*it));
        let (columns, key) = keyed.unzip();
        let column = |var: Var| atom.columns.iter().take_while(|&&it| it != var.index()).count();
        let by_column = range.of.iter().map(|(is_negative, term)| {
            (*is_negative, term.substitute(&mut |var| Term::var(column(var) as u32)))
        });
        let table = &mut self.tables[atom.table];
        let index = table.declare_sorted_index(columns, by_column.collect());
        self.plan.cost += 4.0 * (table.rows.len() as f64 + self.rows);
        self.plan.sorted_indexes.push((atom.table, index));
        let (probe, solutions) = (Probe { table: atom.table, index, key }, range.rows_of(rows));
        self.push(Step::Range { probe, range: Box::new(range), loads }, solutions);
    }

    /// Binds `slot` by `first` and by every other atom that lacks nothing else.
    fn intersection(
        &mut self,
        first: &'r Atom,
        slot: Slot,
        solutions: f64,
        rest: &mut Pending<'r>,
    ) {
        let mut sets = vec![self.set(first, slot)];
        rest.retain(|literal| {
            let other = atom(literal).filter(|_| literal.slots - self.bound == Slots::one(slot));
            sets.extend(other.map(|atom| self.set(atom, slot)));
            other.is_none()
        });
        if self.completes_head(slot) {
            // Each fact is new only once, under any plan; what differs is the cost of duplicates.
            self.push(Step::Union { sets, slot }, solutions / IDS_AT_ONCE);
        } else {
            let kept = 0.5f64.powi(sets.len() as i32 - 1);
            self.push(Step::Intersect { sets, slot }, solutions * kept);
        }
    }

    fn completes_head(&self, slot: Slot) -> bool {
        self.head.split_last().is_some_and(|(&last, prefix)| {
            last == slot && prefix.iter().all(|&it| self.bound.contains(it))
        })
    }

    pub(super) fn contains(&mut self, atom: &Atom, expected: bool) {
        let slot = atom.columns[atom.columns.len() - 1];
        let set = self.set(atom, slot);
        self.push(Step::Contains { set, slot, expected }, 0.5);
    }

    /// The atom, if it can bind all its variables but the deferred one, and wait for the `Union`.
    pub(super) fn keys_only(&self, literal: &'r Literal) -> Option<&'r Atom> {
        let fits = literal.slots.meets(self.deferred) && !literal.slots.meets(self.bound);
        atom(literal).filter(|atom| fits && atom.columns.len() > 1)
    }

    pub(super) fn keys(&mut self, atom: &Atom) {
        let slot = self.head[self.head.len() - 1];
        let Probe { table, index, key } = self.set(atom, slot);
        let free = key.iter().copied().collect();
        let columns = self.loads(atom, free).into_iter().map(|(column, _)| column);
        let solutions = self.tables[table].combinations(columns);
        let loads = key.into_iter().enumerate().collect();
        self.push(Step::Keys { table, index, loads }, solutions);
        self.bound = self.bound | free;
    }

    fn loads(&mut self, atom: &Atom, free: Slots) -> Loads {
        let columns = atom.columns.iter().copied().enumerate();
        let loads: Loads = columns.filter(|(_, slot)| free.contains(*slot)).collect();
        for &(column, slot) in &loads {
            self.values[slot] = self.tables[atom.table].combinations([column].into_iter()) as f32;
        }
        loads
    }

    /// The values of `slot` that go with those of the atom's other variables.
    fn set(&mut self, atom: &Atom, slot: Slot) -> Probe {
        let column = atom.columns.iter().take_while(|&&it| it != slot).count();
        self.probe(atom, Slots::one(slot), Entry::Column(column))
    }

    fn probe(&mut self, atom: &Atom, free: Slots, entry: Entry) -> Probe {
        let keyed = atom.columns.iter().copied().enumerate().filter(|(_, it)| !free.contains(*it));
        let (columns, key) = keyed.unzip();
        let table = &mut self.tables[atom.table];
        let index = table.declare_index(columns, entry);
        // A large index does not fit the processor's caches.
        if table.rows.len() > 100_000 {
            self.plan.cost += 2.0 * self.rows;
        }
        if !self.plan.indexes.contains(&(atom.table, index)) {
            self.plan.indexes.push((atom.table, index));
            if self.once || table.kind == TableKind::Recent {
                self.plan.cost += 2.0 * table.backlog(index) as f64;
            }
        }
        Probe { table: atom.table, index, key }
    }

    pub(super) fn bound_columns(&self, atom: &Atom) -> impl Iterator<Item = usize> {
        (0..atom.columns.len()).filter(|&column| self.bound.contains(atom.columns[column]))
    }
}
