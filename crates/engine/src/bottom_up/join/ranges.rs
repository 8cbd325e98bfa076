//! Builds sorted indexes, and looks up ranges in them.

use herbrand_logic::Term;

use super::{Flow, Join, Machine};
use crate::bottom_up::{
    plan::{Loads, Probe},
    range::{Approximation, Entry, Range, Sum},
    set_map::hash,
    stop::Stop,
    table::Table,
};

impl Machine<'_, '_> {
    /// A row for which the expression has no value passes no comparison, and is left out.
    pub(in crate::bottom_up) fn sort(&mut self, table: &mut Table, index: usize) -> Flow {
        let (rows, sorted) = table.sorted_index_mut(index);
        if std::mem::replace(&mut sorted.is_built, true) {
            return Ok(());
        }
        for (position, row) in (0..).zip(rows.iter()) {
            self.registers[..row.len()].copy_from_slice(row);
            self.meter.spend(2 + rows.len().ilog2() as usize / 4)?;
            if let Some(Approximation { value, magnitude }) = self.approximate(&sorted.of)? {
                let key = hash(sorted.key.iter().map(|&column| row[column]));
                sorted.entries.push(Entry { key, value, position });
                sorted.magnitude = sorted.magnitude.max(magnitude);
            }
        }
        sorted.entries.sort_by(|a, b| a.key.cmp(&b.key).then(a.value.total_cmp(&b.value)));
        Ok(self.meter.allocate(size_of_val(sorted.entries.as_slice()))?)
    }

    fn approximate(&mut self, sum: &Sum) -> Result<Option<Approximation>, Stop> {
        let mut total = Approximation::default();
        for (is_negative, expression) in sum {
            let value = match self.evaluate(expression)? {
                None => return Ok(None),
                Some(Term::Int(integer)) => Some(integer as f64),
                Some(number) => match self.evaluate(&Term::compound("float", [number]))? {
                    Some(Term::Float(float)) => Some(float.0),
                    _ => None,
                },
            };
            // What no float comes near makes the lookup give up its bounds.
            let Some(value) = value.filter(|it| it.is_finite()) else {
                return Ok(Some(Approximation { value: 0.0, magnitude: f64::INFINITY }));
            };
            total.value += if *is_negative { -value } else { value };
            total.magnitude += value.abs();
        }
        Ok(Some(total))
    }

    /// The tightest of some bounds, where `sign` is 1 for lower ones and -1 for upper ones.
    fn tightest(&mut self, bounds: &[Sum], sign: f64) -> Result<Option<Approximation>, Stop> {
        let mut tightest = None::<Approximation>;
        for bound in bounds {
            let Some(end) = self.approximate(bound)? else { continue };
            tightest = tightest.filter(|it| sign * it.value >= sign * end.value).or(Some(end));
        }
        Ok(tightest)
    }
}

impl Join<'_, '_, '_> {
    #[inline(never)]
    pub(super) fn range(
        &mut self,
        probe: &Probe,
        range: &Range,
        loads: &Loads,
        next: usize,
    ) -> Flow {
        let low = self.machine.tightest(&range.at_least, 1.0)?;
        let high = self.machine.tightest(&range.at_most, -1.0)?;
        let table = &self.tables[probe.table];
        let index = table.sorted_index(probe.index);
        self.machine.meter.spend(4)?;
        for entry in index.within(hash(self.machine.tuple(&probe.key).ids()), low, high) {
            let row = table.rows.get(entry.position as usize);
            if self.machine.tuple(&probe.key).ids().eq(index.key.iter().map(|&column| row[column]))
            {
                self.machine.load(row, loads);
                self.step(next)?;
            }
        }
        Ok(())
    }
}
