//! The arithmetic instructions, where their operands are not small integers.

use super::{
    atoms::Atom,
    cell::Cell,
    code::{Address, Code, Part, Slot},
    error::Stop,
    machine::Machine,
};
use crate::arithmetic::{Comparison, plain_operation};

impl Machine<'_> {
    /// As [`Machine::assign_value`], with no term made for the commonest work on floats.
    #[inline(never)]
    pub(super) fn assign_binary(
        &mut self,
        here: Address,
        target: Slot,
        name: Atom,
        operands: [Cell; 2],
    ) -> Result<Address, Stop> {
        let floats = self.heap.as_floats(operands[0], operands[1]);
        let value = floats.and_then(|(x, y)| plain_operation(&self.atoms[name], x, y));
        let Some(value) =
            value.filter(|it| it.is_finite() && self.notation.flags.unobeyed().is_empty())
        else {
            return self.assign_value(here, target, Some(name), &operands);
        };
        self.heap.fuel.spend(1);
        let cell = self.heap.float(value);
        self.set(target, cell);
        Ok(here + 1)
    }

    /// Sets `target` to a function of the operands, or with no function to the one's value.
    #[inline(never)]
    pub(super) fn assign_value(
        &mut self,
        here: Address,
        target: Slot,
        function: Option<Atom>,
        operands: &[Cell],
    ) -> Result<Address, Stop> {
        if !self.heap.woken.is_empty() {
            return Ok(self.interrupt_clause(here));
        }
        self.poll_if_overdue()?;
        let value = match function {
            Some(name) => self.apply_function(name, operands),
            None => self.evaluate(operands[0]),
        };
        let value = value.map_err(|stop| self.in_goal_at(here, stop))?;
        let cell = self.heap.constant(&value);
        self.set(target, cell);
        Ok(here + 1)
    }

    #[inline(never)]
    pub(super) fn compare_values(
        &mut self,
        here: Address,
        comparison: Comparison,
        operands: [Cell; 2],
        otherwise: Address,
    ) -> Result<Address, Stop> {
        if !self.heap.woken.is_empty() {
            return Ok(self.interrupt_clause(here));
        }
        let holds = match self.heap.as_floats(operands[0], operands[1]) {
            Some((left, right)) => comparison.holds(left.partial_cmp(&right)),
            None => {
                self.holds(comparison, &operands).map_err(|stop| self.in_goal_at(here, stop))?
            }
        };
        Ok(if holds { here + 1 } else { otherwise })
    }

    #[inline(never)]
    pub(super) fn assign_term(&mut self, target: Slot, name: Atom, operands: [Cell; 2]) {
        let term = self.heap.compound(name, &operands);
        self.set(target, term);
    }

    /// Posts an integer constraint, unless the sides are such that `is/2` would do.
    #[inline(never)]
    pub(super) fn post_comparison(
        &mut self,
        here: Address,
        comparison: Comparison,
        left: Part,
        right: Cell,
    ) -> Result<Address, Stop> {
        if !self.heap.woken.is_empty() {
            return Ok(self.interrupt_clause(here));
        }
        let left = match left {
            Part::Old(source) => self.operand(source),
            Part::New(target) => {
                let variable = self.heap.new_variable();
                self.set(target, variable);
                variable
            }
        };
        let is_output =
            |it: Cell| comparison == Comparison::Equal && it.is_variable() && !it.is_suspended();
        let holds = match (left.as_int(), right.as_int()) {
            (Some(left), Some(right)) => comparison.holds(Some(left.cmp(&right))),
            (None, Some(_)) if is_output(left) => self.heap.unify(left, right),
            (Some(_), None) if is_output(right) => self.heap.unify(right, left),
            _ => {
                self.at = here;
                self.heap.fuel.spend(2);
                self.poll_if_overdue()?;
                self.constrain(comparison, [left, right])
                    .map_err(|stop| self.in_goal_at(here, stop))?
            }
        };
        Ok(if holds { here + 1 } else { Code::FAIL })
    }
}
