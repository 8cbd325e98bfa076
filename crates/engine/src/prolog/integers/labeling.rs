//! Chooses the variable and the value that `labeling/2` branches on.

use super::{
    Outcome, Store,
    int::{Int, ZERO},
};
use crate::prolog::{
    cell::{Cell, Tag},
    error,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Selection {
    Leftmost,
    SmallestDomain,
    /// And of those, the one with the most propagators.
    MostConstrained,
    LowestBound,
    HighestBound,
}

impl Store<'_, '_> {
    pub(super) fn expect_finite(&mut self, list: Cell) -> Outcome {
        for operand in self.expect_operands(list)? {
            let (low, high) = self.bounds(operand)?;
            if !low.is_finite() || !high.is_finite() {
                return Err(error::instantiation().into());
            }
        }
        Ok(())
    }

    /// `'$branch'(+search(Selection, Order, Branching), ?Preferred, +Operands, -Branch)`.
    ///
    /// The branch is `[]`, or holds a variable, a value and the operands from the first unbound
    /// one on. It is named after the branching, or for `bisect` after the order.
    pub(super) fn branch(
        &mut self,
        search: Cell,
        preferred: Cell,
        list: Cell,
        branch: Cell,
    ) -> Outcome {
        let first = self.machine.heap.arguments(search).start;
        let [selection, order, branching] = [0, 1, 2].map(|at| self.read(first + at));
        let rest = self.machine.heap.skip_while(list, |_, it| !it.is_variable());
        if rest.tag() != Tag::List {
            return self.unify(branch, Cell::NIL);
        }
        let selection = match self.name(selection) {
            "ff" => Selection::SmallestDomain,
            "ffc" => Selection::MostConstrained,
            "min" => Selection::LowestBound,
            "max" => Selection::HighestBound,
            _ => Selection::Leftmost,
        };
        let variable =
            if preferred.is_variable() { preferred } else { self.select(selection, rest)? };
        let (low, high) = self.bounds(variable)?;
        let (name, value) = match (self.name(branching), self.name(order)) {
            ("bisect", _) => (order, (&low + &high).quotient(&Int::Small(2)).min(high.previous())),
            (_, "down") => (branching, high),
            _ => (branching, low),
        };
        let value = self.cell(&value)?;
        let found = self.machine.heap.compound(name.name(), &[variable, value, rest]);
        self.unify(branch, found)
    }

    /// The leftmost of the best variables in a list that starts with one.
    fn select(&mut self, selection: Selection, mut list: Cell) -> Outcome<Cell> {
        let mut best = (self.read(list.address()), (Int::Sup, 0));
        while selection != Selection::Leftmost && list.tag() == Tag::List {
            let operand = self.read(list.address());
            list = self.read(list.address() + 1);
            let Some(attribute) = self.machine.heap.attribute(operand) else { continue };
            self.spend(1);
            let rank = match selection {
                Selection::LowestBound => self.bounds(operand)?.0,
                Selection::HighestBound => &ZERO - &self.bounds(operand)?.1,
                _ => self.size(operand)?,
            };
            let is_tied = selection == Selection::MostConstrained && rank <= best.1.0;
            let rank =
                (rank, if is_tied { -(self.propagators(attribute).len() as i64) } else { 0 });
            if rank < best.1 {
                best = (operand, rank);
            }
        }
        Ok(best.0)
    }
}
