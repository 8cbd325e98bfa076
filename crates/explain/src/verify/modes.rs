//! Which arguments a case gives.
//!
//! A specification with a cut means something only in the modes that its author had in mind. So
//! unless it declares them, answers are compared in one *main* mode, which is found by trying calls.

use herbrand_analysis::ArgSet;
use herbrand_engine::{Limit, Strategy};
use herbrand_logic::Term;

use super::{cases::Cases, side::Side};
use crate::solver::MeteredSolver;

/// How many calls a mode is judged by, and the steps of each.
const SAMPLE: usize = 30;
const STEPS: u64 = 30_000;
/// Every mode is looked at for up to so many arguments.
const MAX_ARITY: usize = 5;

pub(super) struct Modes<'c, 'a> {
    pub(super) solver: &'c mut MeteredSolver<'a>,
    pub(super) reference: &'c Side,
    pub(super) candidate: &'c Side,
    pub(super) cases: &'c Cases<'c>,
    pub(super) seeds: &'c [Term],
}

/// How the reference does in a mode in which it answers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Answering {
    /// No call has two answers.
    Function,
    Relation,
}

impl Modes<'_, '_> {
    /// The given arguments of each mode in which answers are compared, the main one first.
    pub(super) fn choose(&mut self) -> Result<Vec<ArgSet>, Limit> {
        let mut chosen = Vec::new();
        for declaration in &self.cases.declarations {
            let signs = &declaration.parameters;
            let inputs = ArgSet::matching(signs, |it| it.is_input());
            let outputs = ArgSet::matching(signs, |it| it.is_output());
            for given in all(self.cases.arity()).into_iter().chain([inputs]) {
                // `?` often means that some of these arguments must be given.
                let is_exact = inputs.len() + outputs.len() == signs.len();
                if inputs.is_subset(given)
                    && given.intersection(outputs).is_empty()
                    && !chosen.contains(&given)
                    && (is_exact || self.answering(given)?.is_some())
                {
                    chosen.push(given);
                }
            }
        }
        if chosen.is_empty() {
            chosen.push(self.main()?);
        }
        Ok(chosen)
    }

    /// It leaves out the last argument that the reference can compute, and then those before it for
    /// as long as they are functions of the rest.
    fn main(&mut self) -> Result<ArgSet, Limit> {
        let arity = self.cases.arity();
        let everything = ArgSet::all(arity);
        for output in (0..arity.min(ArgSet::CAPACITY)).rev() {
            let mut given = everything.without(output);
            let Some(answering) = self.answering(given)? else { continue };
            let is_usual = output > 0 && output + 1 == arity;
            // With a red cut, the usual mode is the one that can be trusted.
            let is_trusted = is_usual && self.reference.strategy == Strategy::Prolog;
            if !is_trusted && !self.is_faithful(given)? {
                continue;
            }
            // `element_at(X, List, N)` may well need N, though the reference can do without.
            if !self.reference.is_listed() && self.candidate_needs_more(given)? {
                match is_usual && answering == Answering::Function {
                    true => return Ok(given),
                    false => continue,
                }
            }
            for further in (1..output).rev() {
                let fewer = given.without(further);
                if self.answering(fewer)? != Some(Answering::Function)
                    || self.candidate_needs_more(fewer)?
                    || !self.keeps_answers(given, fewer)?
                {
                    break;
                }
                given = fewer;
            }
            return Ok(given);
        }
        Ok(everything)
    }

    /// `None` unless nearly all calls end, some have an answer, and all answers are ground.
    fn answering(&mut self, given: ArgSet) -> Result<Option<Answering>, Limit> {
        let calls = self.cases.sample(given, self.seeds, SAMPLE);
        let (mut unfinished, mut most) = (0, 0);
        // A puzzle has no input, and may need a long search.
        let steps = if given.is_empty() { 10 * STEPS } else { STEPS };
        for call in &calls {
            let run = self.reference.run(self.solver, call, steps)?;
            // An error says that the call is outside the domain, which is no fault of the mode.
            unfinished += usize::from(!run.is_over());
            if run.needs_more() || !run.all().all(Term::is_ground) || 4 * unfinished > calls.len() {
                return Ok(None);
            }
            most = most.max(if run.is_complete() { run.answers.len() } else { 0 });
        }
        Ok((most > 0).then_some(if most == 1 { Answering::Function } else { Answering::Relation }))
    }

    fn candidate_needs_more(&mut self, given: ArgSet) -> Result<bool, Limit> {
        for call in self.cases.sample(given, self.seeds, SAMPLE) {
            let run = self.candidate.run(self.solver, &call, STEPS / 10)?;
            if run.needs_more() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the reference gives in this mode all that it accepts. A cut may keep it from that.
    fn is_faithful(&mut self, given: ArgSet) -> Result<bool, Limit> {
        self.keeps_answers(ArgSet::all(self.cases.arity()), given)
    }

    fn keeps_answers(&mut self, given: ArgSet, fewer: ArgSet) -> Result<bool, Limit> {
        let mut is_procedural = self.reference.strategy == Strategy::Prolog;
        for call in self.cases.sample(fewer, self.seeds, SAMPLE) {
            is_procedural |= self.reference.run(self.solver, &call, STEPS)?.is_procedural;
        }
        if !is_procedural {
            return Ok(true);
        }
        for call in self.cases.sample(given, self.seeds, 4 * SAMPLE) {
            for atom in &self.reference.run(self.solver, &call, STEPS)?.answers {
                let open =
                    self.reference.run(self.solver, &self.cases.call_of(atom, fewer), STEPS)?;
                if open.is_complete() && !open.covers(atom) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// The given arguments of every mode, the most first, unless there are too many modes.
pub(super) fn all(arity: usize) -> Vec<ArgSet> {
    let mut all = if arity > MAX_ARITY { vec![ArgSet::all(arity)] } else { ArgSet::subsets(arity) };
    all.sort_by_key(|given| arity - given.len());
    all
}
