//! The constraints that go by a domain, a list or a table, and `zcompare/3`.

use std::cmp::Ordering;

use super::{
    Outcome, Store,
    domain::Domain,
    int::{Int, ONE, ZERO},
    linear::{HOLDS, Relation, Sum},
    propagator::{Event, Kind, Propagator},
    require,
};
use crate::prolog::{atoms::Atom, cell::Cell};

impl Store<'_, '_> {
    pub(super) fn run_member(&mut self, propagator: Propagator) -> Outcome {
        let [truth, operand, domain] = [0, 1, 2].map(|at| self.argument(propagator, at));
        self.state().parts_read = 0;
        let domain = self.read_domain(domain)?;
        if !truth.is_variable() {
            self.retire(propagator);
            return self
                .restrict(operand, &if truth == HOLDS { domain } else { domain.complement() });
        }
        let own = self.domain(operand)?;
        let common = own.intersection(&domain);
        if !common.is_empty() && common != own {
            return Ok(());
        }
        self.retire(propagator);
        self.fix(truth, &if common.is_empty() { ZERO } else { ONE })
    }

    pub(super) fn run_element(&mut self, propagator: Propagator) -> Outcome {
        let [index, value] = [0, 1].map(|at| self.argument(propagator, at));
        let items = self.arguments(propagator, 2);
        self.limit(index, &ONE, &Int::Small(items.len() as i64))?;
        let item = |index: &Int| items.start + index.small().unwrap_or(1) as usize - 1;
        if let Some(index) = self.value(index)? {
            self.retire(propagator);
            return self.equate(value, self.read(item(&index)));
        }
        let (wanted, mut indexes, mut values) =
            (self.domain(value)?, Domain::default(), Vec::new());
        for index in self.domain(index)?.values() {
            let common = self.domain(self.read(item(&index)))?.intersection(&wanted);
            self.spend(2 + wanted.intervals().len() / 2);
            self.pause()?;
            if !common.is_empty() {
                values.extend_from_slice(common.intervals());
                indexes.push(index.clone(), index);
            }
        }
        self.restrict(index, &indexes)?;
        self.restrict(value, &values.into_iter().collect())
    }

    pub(super) fn run_tuple(&mut self, propagator: Propagator) -> Outcome {
        let operands: Vec<_> = self.arguments(propagator, 1).map(|at| self.read(at)).collect();
        let rows = self.machine.heap.items(self.argument(propagator, 0)).0;
        // Where a variable stands twice, a row must have one value in both places.
        let first = |it: &Cell| operands.iter().position(|other| other == it).unwrap_or(0);
        let firsts: Vec<_> = operands.iter().map(first).collect();
        self.spend(4 + operands.len().pow(2) / 16);
        let (mut kept, mut columns) = (Vec::new(), vec![Vec::new(); operands.len()]);
        for &row in &rows {
            let cells = self.machine.heap.items(row).0;
            let values = cells.into_iter().map(|it| self.int(it)).collect::<Outcome<Vec<_>>>()?;
            let mut fits = values.len() == operands.len();
            for (at, &operand) in operands.iter().enumerate() {
                fits = fits
                    && values[at] == values[firsts[at]]
                    && self.admits(operand, &values[at])?;
            }
            self.spend(2 + 2 * operands.len());
            self.pause()?;
            if fits {
                kept.push(row);
                columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
            }
        }
        require(!kept.is_empty())?;
        if kept.len() == 1 || operands.iter().filter(|it| it.is_variable()).count() <= 1 {
            self.retire(propagator);
        } else if kept.len() < rows.len() {
            let kept = self.machine.heap.list(&kept);
            self.machine.heap.assign(propagator.at(0), kept);
        }
        let mut columns = operands.into_iter().zip(columns);
        columns.try_for_each(|(operand, values)| self.restrict(operand, &Domain::from_iter(values)))
    }

    pub(super) fn post_order(&mut self, order: Cell, left: Cell, right: Cell) -> Outcome {
        if !order.is_variable() {
            return self.enforce_order(order, left, right);
        }
        if let Some(found) = self.known_order(left, right)? {
            for operand in [left, right] {
                self.limit(operand, &Int::Inf, &Int::Sup)?;
            }
            return self.give_order(order, found);
        }
        let propagator = self.create(Kind::Order, &[order, left, right]);
        self.subscribe(propagator, left, Event::Bounds);
        self.subscribe(propagator, right, Event::Bounds);
        Ok(())
    }

    pub(super) fn run_order(&mut self, propagator: Propagator) -> Outcome {
        let [order, left, right] = [0, 1, 2].map(|at| self.argument(propagator, at));
        if !order.is_variable() {
            self.retire(propagator);
            return self.enforce_order(order, left, right);
        }
        let Some(found) = self.known_order(left, right)? else { return Ok(()) };
        self.retire(propagator);
        self.give_order(order, found)
    }

    fn enforce_order(&mut self, order: Cell, left: Cell, right: Cell) -> Outcome {
        let (smaller, larger) = match order.as_atom() {
            Some(Atom::EQUAL) => return self.equate(left, right),
            Some(Atom::LESS) => (left, right),
            Some(Atom::GREATER) => (right, left),
            _ => return Err(self.machine.domain_error("order", order).into()),
        };
        let sum = Sum { constant: ONE, ..Sum::difference(smaller, larger) };
        self.post_linear(sum, Relation::AtMost, HOLDS)
    }

    fn known_order(&mut self, left: Cell, right: Cell) -> Outcome<Option<Ordering>> {
        let ((left_low, left_high), (low, high)) = (self.bounds(left)?, self.bounds(right)?);
        let (least, most) = (left_low.cmp(&high), left_high.cmp(&low));
        let are_one = self.deref(left) == self.deref(right);
        Ok(if are_one { Some(Ordering::Equal) } else { (least == most).then_some(least) })
    }

    fn give_order(&mut self, order: Cell, found: Ordering) -> Outcome {
        let name = [Atom::LESS, Atom::EQUAL, Atom::GREATER][(found as i8 + 1) as usize];
        require(self.machine.heap.unify(order, Cell::atom(name)))
    }
}
