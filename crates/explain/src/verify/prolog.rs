//! Looks for a mode in which Prolog's search ends in the reference and goes wrong in the candidate.

use herbrand_analysis::{ArgSet, Mode, Prover, Queries, Standalone};
use herbrand_engine::{Ending, Limit, Reason, Strategy};
use herbrand_logic::{Query, Term};

use super::{
    Problem, RunFault,
    cases::Cases,
    modes,
    side::{Run, Side},
};
use crate::solver::MeteredSolver;

/// How many calls are tried in a mode in which answers are compared, and in another.
const INTENDED_SAMPLE: usize = 60;
const OTHER_SAMPLE: usize = 9;
/// The steps of the reference. The candidate gets as many, and then many more.
const STEPS: u64 = 10_000;
const MORE_STEPS: u64 = 300_000;
/// A mode is left once the reference has not ended on so many calls.
const MAX_UNFINISHED: usize = 3;

pub(super) struct PrologRuns<'c, 'a> {
    pub(super) solver: &'c mut MeteredSolver<'a>,
    pub(super) reference: &'c Side,
    pub(super) candidate: &'c Side,
    pub(super) cases: &'c Cases<'c>,
    pub(super) seeds: &'c [Term],
    /// Calls that have gone wrong already.
    pub(super) suspects: &'c [Term],
}

impl PrologRuns<'_, '_> {
    /// Whether the candidate ends where the reference does, and the first fault in each mode.
    pub(super) fn compare(mut self, intended: &[ArgSet]) -> (Option<bool>, Vec<RunFault>) {
        let is_declared = !self.cases.declarations.is_empty();
        let mut others = if is_declared { Vec::new() } else { modes::all(self.cases.arity()) };
        others.retain(|given| !intended.contains(given));
        let (mut faults, mut ended, mut is_open) = (Vec::new(), 0, false);
        for &given in intended.iter().chain(&others) {
            let is_intended = intended.contains(&given);
            match self.mode(given, is_intended, &mut ended) {
                Ok(None) => {}
                Ok(Some((call, problem))) => {
                    let mode = Mode::giving(self.cases.arity(), given);
                    is_open |= matches!(problem, Problem::RunsOn(_));
                    faults.push(RunFault { mode, call, problem, is_intended, is_declared });
                }
                Err(_) => is_open = true,
            }
        }
        let loops = faults.iter().any(|fault| fault.problem == Problem::Loops);
        (if loops { Some(false) } else { (ended > 0 && !is_open).then_some(true) }, faults)
    }

    fn mode(
        &mut self,
        given: ArgSet,
        is_intended: bool,
        ended: &mut usize,
    ) -> Result<Option<(Term, Problem)>, Limit> {
        let count = if is_intended { INTENDED_SAMPLE } else { OTHER_SAMPLE };
        let mut calls = self.cases.sample(given, self.seeds, count);
        let in_mode = |call: &&Term| ArgSet::matching(call.args(), Term::is_ground) == given;
        calls.extend(self.suspects.iter().filter(in_mode).cloned());
        let mut unfinished = 0;
        for call in calls {
            let in_prolog = self.reference.run_in_prolog(self.solver, &call, STEPS)?;
            // A specification that is written as logic need not be a good Prolog program, and a
            // declared mode must work all the same.
            let expected = match is_intended {
                true => self.reference.run(self.solver, &call, STEPS)?,
                false => in_prolog.clone(),
            };
            let is_demanded = in_prolog.is_complete() || !self.cases.declarations.is_empty();
            if !expected.is_complete() || !is_demanded {
                unfinished += usize::from(!in_prolog.is_over() || in_prolog.needs_more());
                match unfinished < MAX_UNFINISHED {
                    true => continue,
                    false => break,
                }
            }
            let mut got = self.candidate.run_in_prolog(self.solver, &call, STEPS)?;
            if !got.is_over() && got.obstacle().is_none() {
                if got.ending.is_endless() || self.is_proved_endless(&call)? {
                    return Ok(Some((call, Problem::Loops)));
                }
                got = self.candidate.run_in_prolog(self.solver, &call, MORE_STEPS)?;
            }
            let problem = match &got.ending {
                ending if ending.is_endless() => Some(Problem::Loops),
                // Many repeats of a few answers are no sign of a loop.
                Ending::Partial(Reason::Limit(Limit::Results(_))) => None,
                Ending::Partial(Reason::Limit(_)) => {
                    Some(Problem::RunsOn(got.steps.min(MORE_STEPS)))
                }
                Ending::Error(ball) if expected.all().next().is_some() => {
                    Some(Problem::Raises(ball.clone()))
                }
                Ending::Complete if is_intended && self.candidate.strategy == Strategy::Logic => {
                    self.difference(&expected, &got)?
                }
                _ => None,
            };
            *ended += usize::from(got.is_over());
            if let Some(problem) = problem {
                return Ok(Some((call, problem)));
            }
        }
        Ok(None)
    }

    /// An answer on which Prolog parts from the reference, where the candidate's logic does not.
    fn difference(&mut self, expected: &Run, got: &Run) -> Result<Option<Problem>, Limit> {
        for (run, other, is_intended) in [(got, expected, false), (expected, got, true)] {
            let mut ground =
                run.answers.iter().filter(|it| it.is_ground() && other.conditional.is_empty());
            let Some(atom) = ground.find(|it| !other.covers(it)) else { continue };
            let logic = self.candidate.run(self.solver, atom, STEPS)?;
            if logic.is_complete() && logic.covers(atom) == is_intended {
                let problem = if is_intended { Problem::Misses } else { Problem::Gives };
                return Ok(Some(problem(atom.clone())));
            }
        }
        Ok(None)
    }

    fn is_proved_endless(&mut self, call: &Term) -> Result<bool, Limit> {
        let context = self.solver.context;
        let analyses = Standalone::observed(context.program, context.observer);
        let cx = analyses.context(0);
        let variables = vec!["V".into(); call.variable_bound() as usize];
        let query =
            Query { module: self.candidate.id.module.clone(), goal: call.clone(), variables };
        let prover = Prover::new(&cx);
        let is_proved = prover.glance_for_loop(&Queries::only(query)).is_some();
        self.solver.meter.charge(prover.steps_used())?;
        Ok(is_proved)
    }
}
