//! Runs single built-ins for the engines that compute models.

use herbrand_catalog::Builtin;
use herbrand_logic::{FxIndexSet, MemoryProgram, Notation, Term};

use super::{
    cell::Cell,
    code::Code,
    error::Stop,
    machine::{Compiled, Machine},
};
use crate::{Budget, Caveats, Ending, Limit, Meter, Reason};

/// Runs built-ins whose meaning is `Function`. Keep one for a whole evaluation: it holds the
/// library's compiled clauses.
#[derive(Default)]
pub(crate) struct Functions {
    nothing: MemoryProgram,
    compiled: Option<Compiled>,
    /// The kinds of text that the latest call has given.
    pub(crate) spellings: Caveats,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FunctionError {
    /// Too little of the goal is bound.
    Unbound,
    /// It needs something that has no fixed value, as `sum_list([random(9)], S)` does.
    Unavailable,
    Limit(Limit),
}

/// Past this the atoms of earlier calls are dropped, and the library's code with them.
const MOST_KEPT_BYTES: usize = 1 << 24;

impl Functions {
    /// The true instances of `goal`, each with its variables numbered from 0. A goal that would
    /// raise a type, domain or evaluation error has none.
    pub(crate) fn call(
        &mut self,
        builtin: &Builtin,
        goal: &Term,
        notation: &Notation,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Term>, FunctionError> {
        if !builtin.is_ready(|at| goal.args().get(at).is_some_and(Term::is_ground)) {
            return Err(FunctionError::Unbound);
        }
        if goal.size() > Budget::TERM_SIZE {
            return Err(FunctionError::Limit(Limit::TermSize));
        }
        let (compiled, memory) =
            (self.compiled.take().unwrap_or_default(), Budget::default().memory / 2);
        let mut machine =
            Machine::new(&self.nothing, notation.clone(), meter.clone(), memory, compiled);
        let mut instances = FxIndexSet::default();
        let result = collect(&mut machine, builtin, &goal.canonical(), &mut instances);
        let (steps, has_effects) = (machine.steps() - meter.used(), machine.effects > 0);
        self.spellings = machine.state.spellings;
        self.compiled = (machine.atoms.bytes() < MOST_KEPT_BYTES).then(|| machine.into_compiled());
        meter.charge(steps + 16).map_err(FunctionError::Limit)?;
        let ending = match result {
            Ok(()) => Ending::Complete,
            Err(Stop::End(ending)) => *ending,
            Err(_) => return Err(FunctionError::Unavailable),
        };
        match ending {
            Ending::Partial(Reason::Limit(limit)) => Err(FunctionError::Limit(limit)),
            Ending::Error(ball)
                if ball.args().first().is_some_and(|it| it.is("instantiation_error", 0)) =>
            {
                Err(FunctionError::Unbound)
            }
            Ending::Complete | Ending::Error(_) if !has_effects => {
                Ok(instances.into_iter().collect())
            }
            _ => Err(FunctionError::Unavailable),
        }
    }
}

fn collect(
    machine: &mut Machine<'_>,
    builtin: &Builtin,
    goal: &Term,
    instances: &mut FxIndexSet<Term>,
) -> Result<(), Stop> {
    let goal = machine.heap.import(&mut machine.atoms, goal, &mut Vec::new());
    let arguments: Vec<Cell> = machine.heap.arguments(goal).map(|at| machine.heap[at]).collect();
    machine.start(&arguments);
    let name = machine.atoms.intern(&builtin.name);
    let mut address = machine.call_library(name, &arguments);
    while machine.run(address)? {
        let instance = machine.heap.export(&machine.atoms, goal)?;
        machine.held_bytes += super::BYTES_PER_NODE * instance.size() as usize;
        instances.insert(instance);
        address = Code::FAIL;
    }
    Ok(())
}
