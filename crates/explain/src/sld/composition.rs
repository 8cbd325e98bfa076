//! Composes the unifiers along each branch that succeeds.

use herbrand_engine::{Limit, Meter};
use herbrand_logic::{Bindings, Mark, Term, deep};

use super::{Leaf, SldNode};
use crate::size::printed_size;

pub(super) fn compose(
    root: &mut SldNode,
    bindings: &mut Bindings,
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    Composer { start: bindings.mark(), bindings, meter }.visit(root)
}

/// No variable is bound twice on a branch, so its unifiers together are a triangular substitution.
struct Composer<'c, 'a> {
    bindings: &'c mut Bindings,
    start: Mark,
    meter: &'c mut Meter<'a>,
}

impl Composer<'_, '_> {
    fn visit(&mut self, node: &mut SldNode) -> Result<(), Limit> {
        let mark = self.bindings.mark();
        node.mgu.iter().for_each(|(var, value)| self.bindings.bind(*var, value.clone()));
        if let Some(Leaf::Success { .. }) = node.outcome {
            let mut variables = self.bindings.bound_since(self.start).to_vec();
            variables.sort_unstable();
            let mut composed = Vec::new();
            for var in variables {
                let value = self.bindings.resolve(&Term::Var(var));
                self.meter.charge(4 * printed_size(&value))?;
                composed.push((var, value));
            }
            node.composed = Some(composed);
        }
        node.children.iter_mut().try_for_each(|child| deep(|| self.visit(child)))?;
        self.bindings.undo(mark);
        Ok(())
    }
}
