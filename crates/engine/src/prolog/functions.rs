//! Runs single built-ins, and sets of constraints, for the engines that compute models.

use herbrand_catalog::Builtin;
use herbrand_logic::{FxIndexSet, MemoryProgram, Notation, Term};

use super::{
    cell::Cell,
    code::Code,
    error::Stop,
    heap::Exporter,
    machine::{Compiled, Machine},
};
use crate::{
    Budget, Caveats, Ending, Limit, Meter, Reason,
    constraints::{Constrained, Effort},
};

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
pub enum FunctionError {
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
        let (mut instances, mut has_effects) = (FxIndexSet::default(), false);
        self.run(goal, notation, meter, |machine, goal| {
            let result = collect(machine, builtin, goal, &mut instances);
            has_effects = machine.effects > 0;
            result
        })?;
        if has_effects {
            Err(FunctionError::Unavailable)
        } else {
            Ok(instances.into_iter().collect())
        }
    }

    /// As [`crate::constraints::Solver::solve`], with the residual goals in no fixed order.
    pub(crate) fn post(
        &mut self,
        term: &Term,
        goals: &[Term],
        (effort, most): (Effort, usize),
        notation: &Notation,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Constrained>, FunctionError> {
        let problem = Term::compound("problem", [term.clone(), Term::list(goals.iter().cloned())]);
        let mut found = Vec::new();
        self.run(&problem, notation, meter, |machine, problem| {
            machine.state.integers.decisions.only_propagates = effort == Effort::Propagate;
            let [term, goals] = [1, 2].map(|at| machine.heap[problem.address() + at]);
            each_answer(machine, "$post_all", &[goals], most, |machine| {
                let mut exporter = Exporter::default();
                let term = exporter.export(&mut machine.heap, &machine.atoms, term)?;
                let (goals, is_undecided) = machine.conditions(&mut exporter)?;
                found.push(Constrained { term, goals, is_satisfiable: !is_undecided });
                Ok(exporter.size)
            })
        })?;
        Ok(found)
    }

    /// Does some work on a new machine that has `goal` on its heap. An error ends the work, and
    /// counts as a failure unless it is for want of a value.
    fn run(
        &mut self,
        goal: &Term,
        notation: &Notation,
        meter: &mut Meter<'_>,
        work: impl FnOnce(&mut Machine<'_>, Cell) -> Result<(), Stop>,
    ) -> Result<(), FunctionError> {
        if goal.size() > Budget::TERM_SIZE {
            return Err(FunctionError::Limit(Limit::TermSize));
        }
        let (compiled, memory) =
            (self.compiled.take().unwrap_or_default(), Budget::default().memory / 2);
        let mut machine =
            Machine::new(&self.nothing, notation.clone(), meter.clone(), memory, compiled);
        let goal = machine.heap.import(&mut machine.atoms, &goal.canonical(), &mut Vec::new());
        let result = work(&mut machine, goal);
        let steps = machine.steps() - meter.used();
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
            Ending::Complete | Ending::Error(_) => Ok(()),
            _ => Err(FunctionError::Unavailable),
        }
    }
}

fn collect(
    machine: &mut Machine<'_>,
    builtin: &Builtin,
    goal: Cell,
    instances: &mut FxIndexSet<Term>,
) -> Result<(), Stop> {
    let arguments: Vec<Cell> = machine.heap.arguments(goal).map(|at| machine.heap[at]).collect();
    each_answer(machine, builtin.name, &arguments, usize::MAX, |machine| {
        let instance = machine.heap.export(&machine.atoms, goal)?;
        let size = instance.size() as usize;
        instances.insert(instance);
        Ok(size)
    })
}

/// Runs a predicate of the library. `keep` takes each answer, and says how many nodes it holds.
fn each_answer(
    machine: &mut Machine<'_>,
    name: &str,
    arguments: &[Cell],
    most: usize,
    mut keep: impl FnMut(&mut Machine<'_>) -> Result<usize, Stop>,
) -> Result<(), Stop> {
    machine.start(arguments);
    let name = machine.atoms.intern(&name);
    let mut address = machine.call_library(name, arguments);
    for _ in 0..most {
        if !machine.run(address)? {
            break;
        }
        machine.held_bytes += super::BYTES_PER_NODE * keep(machine)?;
        address = Code::FAIL;
    }
    Ok(())
}
