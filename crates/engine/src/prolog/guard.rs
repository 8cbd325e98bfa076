//! Rules out a clause by the comparison that its body starts with.
//!
//! Clauses told apart by `X =< Y` and `X > Y` then leave no choice behind, so a recursion through
//! them runs in constant memory without a cut.

use herbrand_logic::{Clause, Term, conjuncts};

use super::{
    atoms::Atom,
    integers,
    machine::Machine,
    procedures::{Definition, ProcedureId},
};
use crate::arithmetic::Comparison;

pub(super) struct Guard {
    comparison: Comparison,
    operands: [Operand; 2],
}

enum Operand {
    Argument(usize),
    Integer(i64),
}

impl Machine<'_> {
    pub(super) fn guard_of(&mut self, clause: &Clause, module: Atom) -> Option<Guard> {
        let (name, [left, right]) = conjuncts(clause.body()).first()?.shape()? else { return None };
        let operand = |term: &Term| match term {
            Term::Int(value) => Some(Operand::Integer(*value)),
            Term::Var(_) => {
                clause.head().args().iter().position(|it| it == term).map(Operand::Argument)
            }
            _ => None,
        };
        let comparison = Comparison::named(name).or_else(|| integers::comparison(name))?;
        let operands = [operand(left)?, operand(right)?];
        // The program may define the name for itself.
        let name = self.atoms.intern(&name);
        let callee = self.procedure(module, name, 2);
        matches!(self.procedures[callee].definition, Definition::Native(_))
            .then_some(Guard { comparison, operands })
    }

    /// Whether the clause would only fail on the arguments in the registers.
    #[inline(always)]
    pub(super) fn is_ruled_out(&self, procedure: ProcedureId, clause: u32) -> bool {
        let Some(Some(guard)) = self.procedures[procedure].guards.get(clause as usize) else {
            return false;
        };
        let value = |operand: &Operand| match *operand {
            Operand::Argument(position) => self.heap.deref(self.registers[position]).as_int(),
            Operand::Integer(value) => Some(value),
        };
        let [Some(left), Some(right)] = guard.operands.each_ref().map(value) else { return false };
        // A goal that the head wakes would run before the comparison, and may print or throw.
        !guard.comparison.holds(Some(left.cmp(&right))) && !self.heap.has_suspended_goals
    }
}
