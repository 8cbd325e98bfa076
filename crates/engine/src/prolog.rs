//! SLD resolution as Prolog does it.
//!
//! `compile` turns clauses into the instructions of `code`, and `run` carries them out on a
//! `machine` and its `heap`. The built-ins are in `builtins` and in the library's Prolog text.
//! None of them can reach anything outside the machine. An [`Execution`] runs a query step by step,
//! with the input and the ports that `solve` has not.

mod atoms;
mod block;
mod builtins;
mod calculate;
mod cell;
mod changes;
mod clauses;
mod code;
mod compile;
mod cycles;
mod dynamic;
mod error;
mod execution;
mod footprint;
mod fuel;
mod functions;
mod guard;
mod heap;
mod integers;
mod machine;
mod procedures;
mod purity;
mod run;
mod single_sided;
mod tables;
#[cfg(test)]
mod tests;
mod tracing;

use herbrand_logic::{GoalRef, Query, Term};
use rustc_hash::FxHashSet;

pub(crate) use self::functions::Functions;
use self::{
    cell::Cell,
    code::{Address, Code, Origin},
    cycles::Watches,
    error::Stop,
    heap::{Constraints, Exporter},
    machine::{Compiled, Machine},
};
pub use self::{
    changes::{Changes, Edit},
    execution::{Execution, Frame, Options, Ports, Prompt, Step},
    footprint::{Access, Footprint},
    functions::FunctionError,
    tracing::Port,
};
use crate::{Answer, Answers, Caveats, Context, Ending, Limit, Meter, Reason, Strategy};

/// Runs a query to its last answer, or to a limit. Nothing that it asserts outlives it.
pub fn solve(context: Context<'_>, query: &Query) -> Answers {
    answer(context, &mut QueryRun::new(context, query, Watches::in_passing()))
}

/// As [`solve`], and also gives what the query has changed, however it ended.
pub fn execute(context: Context<'_>, query: &Query) -> (Answers, Changes) {
    let mut search = QueryRun::new(context, query, Watches::in_passing());
    let answers = answer(context, &mut search);
    (answers, search.machine.take_changes())
}

/// As [`execute`], for a goal of our own, which may call the library's helpers.
pub fn execute_in_library(context: Context<'_>, query: &Query) -> (Answers, Changes) {
    let mut search = QueryRun::new(context, query, Watches::in_passing());
    search.is_in_library = true;
    let answers = answer(context, &mut search);
    (answers, search.machine.take_changes())
}

fn answer(context: Context<'_>, search: &mut QueryRun<'_>) -> Answers {
    let mut answers = Vec::new();
    let ending = match search.collect(&mut answers, context.budget.results) {
        Ok(()) => search.exhausted(),
        Err(Stop::End(ending)) => *ending,
        Err(_) => return well_founded(context, search.query, search.machine.culprit(None)),
    };
    let is_endless = search.machine.watches.proof.is_some()
        && match ending {
            // Of a generator such as `nat/1`, what matters is that more answers can be asked for.
            Ending::Partial(Reason::Limit(Limit::Results(_))) => {
                answers.iter().collect::<FxHashSet<_>>().len() < answers.len()
            }
            Ending::Partial(Reason::Limit(limit)) => limit != Limit::Interrupted,
            _ => false,
        };
    Answers {
        strategy: Strategy::Prolog,
        answers,
        undefined: Vec::new(),
        ending: if is_endless { Ending::Partial(Reason::Endless) } else { ending },
        raised_by: search.machine.raised_by.take(),
        caveats: search.caveats(),
        steps: search.machine.steps(),
        output: search.machine.state.take_output(),
    }
}

/// Proves, if it can, that Prolog's search for all answers never ends. It stops at the proof,
/// and also gives the steps that it took.
pub fn find_cycle(context: Context<'_>, query: &Query) -> (Option<Cycle>, u64) {
    let mut search = QueryRun::new(context, query, Watches::intent());
    let mut answers_before = 0;
    while let Ok(true) = search.advance() {
        answers_before += 1;
    }
    let steps = search.machine.steps();
    let Machine { watches, heap, .. } = search.machine;
    // Without the occurs check a Prolog system takes other branches, and may well end.
    let proof = watches.proof.filter(|_| !heap.occurs_check_mattered);
    (proof.map(|cycle| Cycle { answers_before, ..cycle }), steps)
}

/// A chain of calls whose last is a variant of the call that it started from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cycle {
    /// The call that comes back, as it was when it was made.
    pub start: Term,
    /// The calls that lead from it to its variant, each made by a clause of the one before.
    pub calls: Vec<CycleCall>,
    /// The answers that the query gave before the proof.
    pub answers_before: usize,
    /// It is proved that no more answers come. Otherwise they may, even without end.
    pub is_silent: bool,
    pub rests_on_dynamic: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CycleCall {
    pub written: GoalRef,
    /// The call as it was when it was made.
    pub instance: Term,
}

/// A query on a machine of its own.
struct QueryRun<'a> {
    machine: Machine<'a>,
    query: &'a Query,
    variables: Vec<Cell>,
    /// Where to go on, once it has started.
    next: Option<Address>,
    is_in_library: bool,
}

/// What an exported node is taken to cost.
const BYTES_PER_NODE: usize = 96;
/// The value of a variable that answers do not show is left out if it has more cells than this.
const LARGEST_HIDDEN: usize = 4096;

impl<'a> QueryRun<'a> {
    fn new(context: Context<'a>, query: &'a Query, watches: Watches) -> QueryRun<'a> {
        QueryRun::prepared(context, query, watches, |_, _| {})
    }

    /// `prepare` is given the machine and the query's variables before the machine is started.
    fn prepared(
        context: Context<'a>,
        query: &'a Query,
        watches: Watches,
        prepare: impl FnOnce(&mut Machine<'a>, &[Cell]),
    ) -> QueryRun<'a> {
        let Context { program, budget, observer, .. } = context;
        let meter = Meter::new(budget.steps, observer);
        let mut machine =
            Machine::new(program, program.notation(), meter, budget.memory, Compiled::default());
        (machine.watches, machine.purity.query) = (watches, Some(query));
        let count = query.variables.len().max(query.goal.variable_bound() as usize);
        let variables: Vec<_> = (0..count).map(|_| machine.heap.new_variable()).collect();
        prepare(&mut machine, &variables);
        machine.start(&variables);
        QueryRun { machine, query, variables, next: None, is_in_library: false }
    }

    fn collect(&mut self, answers: &mut Vec<Answer>, most: usize) -> Result<(), Stop> {
        loop {
            let may_go_on = self.next.is_none() || self.machine.choices.len() > 1;
            if answers.len() >= most && may_go_on {
                return Err(Limit::Results(most).into());
            }
            if !self.advance()? {
                return Ok(());
            }
            answers.push(self.answer()?);
        }
    }

    /// Goes on to the next answer, if there is one.
    fn advance(&mut self) -> Result<bool, Stop> {
        let address = match self.next.replace(Code::FAIL) {
            Some(address) => address,
            None => self.compile()?,
        };
        self.machine.heap.fuel.interrupt();
        self.machine.run(address)
    }

    /// How it has ended, once there are no more answers.
    fn exhausted(&mut self) -> Ending {
        self.machine.gap.take().map_or(Ending::Complete, Ending::Partial)
    }

    fn caveats(&self) -> Caveats {
        Caveats::OCCURS_CHECK.when(self.machine.heap.occurs_check_mattered)
            | Caveats::DYNAMIC.when(self.machine.rests_on_dynamic)
            | Caveats::NO_SOLUTION.when(self.machine.state.integers.decisions.has_refuted)
            | Caveats::TRACE.when(self.machine.state.has_called_trace)
    }

    fn compile(&mut self) -> Result<Address, Limit> {
        let head: Vec<_> = (0..self.variables.len() as u32).map(Term::var).collect();
        let module = self.machine.atoms.intern(&self.query.module).as_module();
        let module = if self.is_in_library { atoms::Atom::LIBRARY } else { module };
        self.machine.compile(&head, &self.query.goal, module, Origin::Query)
    }

    fn answer(&mut self) -> Result<Answer, Stop> {
        let Machine { heap, atoms, .. } = &mut self.machine;
        let (mut exporter, mut values, mut size) = (Exporter::default(), Vec::new(), 2);
        for (&variable, name) in self.variables.iter().zip(&self.query.variables) {
            let is_left_out = name.starts_with('_')
                && heap.record_within(&[variable], Constraints::Drop, LARGEST_HIDDEN).is_none();
            let value = if is_left_out { heap.new_variable() } else { variable };
            values.push(exporter.export(heap, atoms, value)?);
            size += std::mem::take(&mut exporter.size);
        }
        let (residue, is_undecided) = self.machine.conditions(&mut exporter)?;
        self.machine.held_bytes += BYTES_PER_NODE * (size + exporter.size);
        Ok(Answer { values, residue, is_undecided })
    }
}

/// With tables, Prolog gives the well-founded model, which is the other strategy's business.
fn well_founded(context: Context<'_>, query: &Query, goal: GoalRef) -> Answers {
    let mut answers = crate::solve(context, query, Some(Strategy::Logic));
    if let Ending::Refused(_) = answers.ending {
        answers.ending = Ending::Refused(Reason::Unavailable(goal));
    }
    Answers { strategy: Strategy::Prolog, ..answers }
}
