//! Gives each variable its register or its place in the frame.

use herbrand_logic::{Term, Var};

use super::{Emitter, Holder};
use crate::prolog::code::Slot;

impl Emitter<'_, '_> {
    /// The variable, if the term is one that no instruction has set.
    pub(super) fn unset(&self, term: &Term) -> Option<Var> {
        term.as_var().filter(|var| self.variables[var.index()].slot.is_none())
    }

    pub(super) fn unset_outside(&self, term: &Term, other: &Term) -> Option<Var> {
        self.unset(term).filter(|var| other.occurrences().all(|it| it != *var))
    }

    pub(super) fn define(&mut self, var: Var) -> Slot {
        let slot = self.home(var);
        self.define_in(var, slot)
    }

    pub(super) fn define_in(&mut self, var: Var, slot: Slot) -> Slot {
        self.variables[var.index()].slot = Some(slot);
        self.hold(var, slot);
        self.read(var)
    }

    /// Chooses and reserves the place of a new variable: if it can, where the next call wants it.
    pub(super) fn home(&mut self, var: Var) -> Slot {
        let is_free = |register: &u32| match self.holders[*register as usize] {
            Holder::Free => true,
            Holder::Argument => false,
            Holder::Variable(other) => self.variables[other.index()].remaining == 0,
        };
        let variable = &self.variables[var.index()];
        let wanted = variable.wanted_in.filter(is_free).map(Slot::Register);
        let slot = variable.frame.map(Slot::Frame).or(wanted).unwrap_or_else(|| self.temporary());
        self.hold(var, slot);
        slot
    }

    fn hold(&mut self, var: Var, slot: Slot) {
        if let Slot::Register(register) = slot
            && let Some(holder) = self.holders.get_mut(register as usize)
        {
            *holder = Holder::Variable(var);
        }
    }

    pub(super) fn read(&mut self, var: Var) -> Slot {
        let variable = &mut self.variables[var.index()];
        variable.remaining -= 1;
        variable.slot.expect("a variable is set before it is read")
    }

    pub(super) fn temporary(&mut self) -> Slot {
        self.registers += 1;
        Slot::Register(self.registers - 1)
    }
}
