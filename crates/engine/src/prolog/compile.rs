//! Compiles a clause: `flatten` turns its body into steps, `variables` decides where each
//! variable is kept, and `emit` writes the instructions.

mod emit;
mod flatten;
mod marks;
mod variables;

use herbrand_logic::Term;

use super::{
    atoms::Atom,
    code::{Address, Block, Origin},
    machine::Machine,
};
use crate::Limit;

impl Machine<'_> {
    /// Compiles a clause with these head arguments, whose body runs in `module`.
    pub(super) fn compile(
        &mut self,
        head: &[Term],
        body: &Term,
        module: Atom,
        origin: Origin,
    ) -> Result<Address, Limit> {
        let count = head.iter().chain([body]).map(Term::variable_bound).max().unwrap_or(0);
        let body = flatten::flatten(self, body, module, count, &origin);
        let start = self.code.end();
        let registers = emit::emit(self, head, &body)?;
        self.reserve_registers(registers);
        if !matches!(*body.steps, [flatten::Step::Proceed]) {
            self.code.blocks.push(Block { addresses: start..self.code.end(), registers, origin });
        }
        self.heap.fuel.spend(4 * (self.code.end() - start) as usize);
        Ok(start)
    }
}
