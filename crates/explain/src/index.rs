//! Finds the atoms that may unify with a goal.

use herbrand_engine::{Limit, Meter};
use herbrand_logic::Term;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A growing list of atoms of one predicate, each with a value. An argument is indexed when a goal
/// first has it ground.
pub(crate) struct Index<T> {
    entries: Vec<(Term, T)>,
    columns: Vec<Column>,
}

#[derive(Default)]
struct Column {
    /// How many entries it has taken in.
    indexed: usize,
    ground: FxHashMap<Term, SmallVec<[u32; 2]>>,
    open: Vec<u32>,
}

impl<T: Copy> Index<T> {
    /// A scan of this many entries is quicker than an index.
    const FEW: usize = 8;

    pub(crate) fn push(&mut self, atom: Term, value: T) {
        self.entries.push((atom, value));
    }

    /// In order, the values of all atoms that unify with `goal`, and perhaps of some that do not.
    pub(crate) fn candidates(
        &mut self,
        goal: &Term,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<T>, Limit> {
        let mut rows = match self.narrowest(goal, meter)? {
            Some(rows) => rows,
            None => (0..self.entries.len() as u32).collect(),
        };
        meter.charge(rows.len() as u64)?;
        rows.retain(|&row| may_unify(&self.entries[row as usize].0, goal));
        Ok(rows.into_iter().map(|row| self.entries[row as usize].1).collect())
    }

    fn narrowest(&mut self, goal: &Term, meter: &mut Meter<'_>) -> Result<Option<Vec<u32>>, Limit> {
        if self.entries.len() <= Self::FEW {
            return Ok(None);
        }
        self.columns.resize_with(goal.args().len(), Column::default);
        let mut best: Option<[&[u32]; 2]> = None;
        let count = |[ground, open]: [&[u32]; 2]| ground.len() + open.len();
        for (position, (column, arg)) in self.columns.iter_mut().zip(goal.args()).enumerate() {
            if !arg.is_ground() || best.is_some_and(|rows| count(rows) <= Self::FEW) {
                continue;
            }
            meter.charge(4 * (self.entries.len() - column.indexed) as u64)?;
            for (atom, _) in &self.entries[column.indexed..] {
                column.push(&atom.args()[position]);
            }
            let rows = [column.ground.get(arg).map_or(&[][..], |rows| rows), &column.open];
            best = best.into_iter().chain([rows]).min_by_key(|&rows| count(rows));
        }
        Ok(best.map(|rows| {
            let mut rows = rows.concat();
            rows.sort_unstable();
            rows
        }))
    }
}

impl<T> Default for Index<T> {
    fn default() -> Index<T> {
        Index { entries: Vec::new(), columns: Vec::new() }
    }
}

impl Column {
    fn push(&mut self, arg: &Term) {
        let row = self.indexed as u32;
        self.indexed += 1;
        if arg.is_ground() {
            self.ground.entry(arg.clone()).or_default().push(row);
        } else {
            self.open.push(row);
        }
    }
}

fn may_unify(left: &Term, right: &Term) -> bool {
    left.args().iter().zip(right.args()).all(|pair| match pair {
        (Term::Var(_), _) | (_, Term::Var(_)) => true,
        (left @ Term::Compound(_), right @ Term::Compound(_)) => left.name() == right.name(),
        (left, right) => left == right,
    })
}
