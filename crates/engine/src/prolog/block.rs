//! SICStus Prolog's `block` declarations, which put a call off until it has certain arguments.

use super::{
    atoms::Atom,
    code::{Address, Code},
    machine::Machine,
    procedures::{Procedure, ProcedureId},
};

impl Machine<'_> {
    /// Runs `clauses` for the call in the registers, or lets the call wait and succeeds.
    pub(super) fn enter_blocked(&mut self, clauses: ProcedureId) -> Address {
        let Procedure { module, name, arity, stub, ref source, .. } = self.procedures[clauses];
        let argument = |position: &usize| self.heap.deref(self.registers[*position]);
        let mut blocks = source.iter().flat_map(|it| &it.blocks);
        let Some(block) = blocks.find(|it| it.iter().map(argument).all(|it| it.is_variable()))
        else {
            return stub;
        };
        let awaited: Vec<_> = block.iter().map(argument).collect();
        let goal = self.heap.compound(name, &self.registers[..arity]);
        let goal = self.qualified(module, goal);
        let is_done = self.heap.new_variable();
        let suspension = self.heap.compound(Atom::MINUS, &[is_done, goal]);
        for variable in awaited {
            self.heap.suspend(self.heap.deref(variable), suspension);
        }
        Code::PROCEED
    }
}
