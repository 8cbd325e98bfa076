//! Traced runs: of one example, and of queries for the calls that they make.

use std::collections::BTreeSet;

use herbrand_engine::{
    self as engine, Budget, Caveats, Ending, Limit, Reason,
    prolog::{Execution, Frame, Options, Port, Ports, Step},
};
use herbrand_logic::{
    ClauseRef, FxIndexSet, Gap, Predicate, Query, Symbol, Term, Var, letter_name,
};

use super::{Calls, Example, Origin};
use crate::Context;

/// For a call with made-up inputs.
pub(super) const SMALL_RUN: u64 = 20_000;
/// For a call that the program makes, or one without inputs.
const REAL_RUN: u64 = 400_000;
/// What it takes to set up a run.
const OVERHEAD: u64 = 1_000;
const MAX_ANSWERS: usize = 3;
/// In bytes. Nobody reads more in an example.
const MAX_OUTPUT: usize = 2_000;
/// In nodes. A larger call is no example, and a larger value is not shown.
const MAX_SIZE: usize = 150;
const MAX_CALLS: usize = 6;
const MAX_VALUES: usize = 50;

/// Runs calls for as long as the steps of `cx` last.
pub struct Runner<'a> {
    pub cx: &'a Context<'a>,
    pub engine: engine::Context<'a>,
}

/// What a variable of a clause stood for in some runs, in the order in which it did.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Values {
    pub values: FxIndexSet<Term>,
    /// The calls in which it had any.
    pub calls: Vec<Query>,
}

impl Values {
    /// Whether the runs had no other.
    pub fn is_whole(&self) -> bool {
        self.values.len() < MAX_VALUES
    }
}

impl Runner<'_> {
    /// The calls that queries make, except those that a predicate makes to itself.
    pub fn calls_of<'q>(&self, queries: impl IntoIterator<Item = &'q Query>) -> Calls {
        let (mut written, mut inner) = (Calls::default(), Calls::default());
        for query in queries {
            self.trace(query.clone(), Origin::Queries, REAL_RUN, Ports::All, |port, frame| {
                let is_call = port == Port::Call && !frame.is_builtin();
                let Some(id) = is_call.then(|| frame.predicate()).flatten() else { return };
                let caller = frame.ancestors().skip(1).take(4).find(|it| !it.is_builtin());
                let caller = caller.and_then(Frame::predicate);
                if caller.as_ref() == Some(&id) {
                    return;
                }
                let calls = if caller.is_none() { &mut written } else { &mut inner };
                let known = calls.entry(id.clone()).or_default();
                if known.len() < MAX_CALLS
                    && let Some(goal) = frame.goal_up_to(MAX_SIZE)
                    && !known.iter().any(|it| it.goal == goal.canonical())
                {
                    known.push(named_as_in_caller(frame, id.module, &goal));
                }
            });
        }
        for (id, calls) in inner {
            let known = written.entry(id).or_default();
            known.extend(calls.into_iter().take(MAX_CALLS - known.len()));
        }
        written
    }

    /// The values that a variable takes when these examples run. One that is not ground counts
    /// only if it is as far as the variable gets.
    pub fn values(&self, examples: &[Example], clause: &ClauseRef, variable: Var) -> Values {
        let (mut ground, mut open) = (Values::default(), Values::default());
        for Example { query, origin, .. } in examples {
            self.trace(query.clone(), origin.clone(), REAL_RUN, Ports::All, |port, frame| {
                let is_own = |it: &Frame<'_>| it.clause().as_ref() == Some(clause);
                if !matches!(port, Port::Unify | Port::Exit) || ground.values.len() >= MAX_VALUES {
                    return;
                }
                for own in frame.ancestors().take(3).filter(is_own) {
                    let variables = own.variables_within(MAX_SIZE);
                    let Some((_, value)) = variables.get(variable.index()) else { continue };
                    let is_last = port == Port::Exit && own.id() == frame.id();
                    let found = if value.is_ground() { &mut ground } else { &mut open };
                    if (value.is_ground() || is_last) && found.values.len() < MAX_VALUES {
                        found.values.insert(value.canonical());
                        found
                            .calls
                            .extend((found.calls.last() != Some(query)).then(|| query.clone()));
                    }
                }
            });
        }
        if ground.values.is_empty() { open } else { ground }
    }

    pub(super) fn run(
        &self,
        predicate: &Predicate,
        query: Query,
        origin: Origin,
        steps: u64,
    ) -> Option<Example> {
        let (mut used, mut first_clause) = (BTreeSet::new(), None);
        let example = self.trace(query, origin, steps, Ports::All, |port, frame| {
            let is_dead_end = || {
                let name = frame.is_builtin().then(|| frame.predicate()).flatten();
                name.is_some_and(|it| {
                    matches!(it.name.as_str(), "fail" | "false" | "throw" | "halt")
                })
            };
            let clause = match port {
                Port::Exit => frame.clause(),
                Port::Call if is_dead_end() => frame.parent().and_then(Frame::clause),
                _ => None,
            };
            if let Some(clause) = clause.filter(|it| it.predicate == predicate.id) {
                used.insert(clause.index);
                if port == Port::Exit && frame.depth() == 1 {
                    first_clause.get_or_insert(clause.index);
                }
            }
        })?;
        Some(Example { used, first_clause, ..example })
    }

    /// For a call that is surely meant. If it is too long to trace, it is run without.
    pub(super) fn run_patiently(
        &self,
        predicate: &Predicate,
        query: Query,
        origin: Origin,
    ) -> Option<Example> {
        let traced = self.run(predicate, query, origin, REAL_RUN / 4)?;
        if !traced.is_out_of_steps() {
            return Some(traced);
        }
        let (query, origin) = (traced.query.clone(), traced.origin.clone());
        match self.trace(query, origin, 2 * REAL_RUN, Ports::None, |_, _| {}) {
            Some(untraced) => Some(Example { used: traced.used, ..untraced }),
            None => Some(traced),
        }
    }

    pub(super) fn run_to_first_answer(&self, query: Query, origin: Origin) -> Option<Example> {
        let goal = Term::compound("->", [query.goal.clone(), Term::TRUE]);
        let run =
            self.trace(Query { goal, ..query.clone() }, origin, SMALL_RUN, Ports::None, |_, _| {})?;
        Some(Example { query, ..run })
    }

    /// What the engines are given for a run of so many steps, unless the budget is spent.
    pub(super) fn context(&self, steps: u64) -> Option<engine::Context<'_>> {
        self.cx.charge(OVERHEAD).ok()?;
        let whole = self.engine.budget;
        let budget = Budget {
            results: MAX_ANSWERS,
            memory: whole.memory.min(64 << 20),
            ..whole.at_most(steps)
        };
        Some(engine::Context { budget, ..self.engine })
    }

    /// `None` if the budget is spent, or if a Prolog system would not run the query as we do.
    fn trace(
        &self,
        query: Query,
        origin: Origin,
        steps: u64,
        ports: Ports,
        mut listen: impl FnMut(Port, Frame<'_>),
    ) -> Option<Example> {
        let options = Options { ports, ..Options::default() };
        let mut run = Execution::new(self.context(steps)?, &query, options);
        let (mut answers, mut output) = (Vec::new(), String::new());
        let ending = loop {
            match run.step() {
                Step::Port(port) => listen(port, run.frame()),
                // One answer more than is shown proves that there are more.
                Step::Answer(_) if answers.len() == MAX_ANSWERS => {
                    break Ending::Partial(Reason::Limit(Limit::Results(MAX_ANSWERS)));
                }
                Step::Answer(answer) => {
                    answers.push(answer);
                    output += &run.take_output();
                }
                Step::End(ending) => {
                    output += &run.take_output();
                    break ending;
                }
                Step::Output | Step::Input(_) => {}
            }
        };
        _ = self.cx.charge(run.steps());
        if output.len() > MAX_OUTPUT {
            output.truncate(output.floor_char_boundary(MAX_OUTPUT));
            output.push('…');
        }
        let lacks_clauses =
            matches!(&ending, Ending::Partial(Reason::Gap(_, gap)) if *gap != Gap::BrokenClause);
        if lacks_clauses || run.caveats().contains(Caveats::OCCURS_CHECK) {
            return None;
        }
        let reads_state = run.caveats().contains(Caveats::DYNAMIC);
        let is_by_chance = !run.into_changes().are_certain;
        let (used, first_clause) = Default::default();
        Some(Example {
            query,
            origin,
            answers,
            output,
            ending,
            is_by_chance,
            reads_state,
            used,
            first_clause,
        })
    }
}

/// A call as a query, whose variables have the names that they have in the calling clause.
fn named_as_in_caller(frame: Frame<'_>, module: Symbol, goal: &Term) -> Query {
    let in_caller = frame.parent().filter(|_| !goal.is_ground()).map(|it| it.variables_within(1));
    let names = goal.variables().into_iter().map(|var| {
        let is_it =
            |(name, value): &&(Symbol, Term)| !name.starts_with('_') && *value == Term::Var(var);
        in_caller.iter().flatten().find(is_it).map(|(name, _)| name.clone())
    });
    Query { module, goal: goal.canonical(), variables: distinct_names(names.collect()) }
}

/// Fills the gaps among the names of some variables with letters, from `X` on.
pub(super) fn distinct_names(wanted: Vec<Option<Symbol>>) -> Vec<Symbol> {
    let letters =
        (23..26).chain(0..23).chain(26..).map(|it| Symbol::from(letter_name(it).as_str()));
    let mut letters = letters.filter(|it| !wanted.contains(&Some(it.clone())));
    let mut names = FxIndexSet::default();
    for name in &wanted {
        let own = name.clone().filter(|it| !names.contains(it));
        names.extend(own.or_else(|| letters.next()));
    }
    names.into_iter().collect()
}
