//! Compares a candidate relation with a reference: whole if both are listed, or else call by call.

use std::rc::Rc;

use herbrand_analysis::{ArgSet, Mode, declaration::Declaration};
use herbrand_engine::{Ending, Limit, Reason, Strategy};
use herbrand_logic::{FxIndexMap, Term, compare, subsumes};

use super::{
    Counterexample, RunFault, Undecided, Verdict,
    cases::{self, Cases, Need},
    modes::Modes,
    prolog::PrologRuns,
    side::{Run, Side},
    worlds::Worlds,
};
use crate::solver::MeteredSolver;

/// The steps of a call, and what is left of them once so many calls have used theirs up.
const STEPS: u64 = 1_000_000;
const FEWER_STEPS: u64 = 10_000;
const PATIENCE: usize = 3;
/// After so many calls that did not end, the others of a mode are unlikely to fare better.
const MAX_UNFINISHED: usize = 60;
/// A budget that ends before so many cases leaves the verdict open.
const ENOUGH: usize = 100;
/// How many answers of each side to its open call become cases, and the size of the largest.
const SEEDS: usize = 200;
const MAX_SEED_SIZE: u32 = 60;
/// How many instances of an answer with variables are tried.
const INSTANCES: usize = 16;

/// How much is compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// The answers to the first calls.
    Glance,
    Answers,
    /// Also whether Prolog's search goes well.
    AnswersAndRuns,
    /// The same, until there are enough counterexamples of either kind.
    UntilRefuted,
}

#[derive(Default)]
pub(super) struct Finding {
    pub(super) correct: Verdict,
    pub(super) complete: Verdict,
    pub(super) is_exhaustive: bool,
    pub(super) cases: usize,
    pub(super) skipped: usize,
    /// Of the deepest case, if there were any beyond the facts of the models.
    pub(super) depth: Option<usize>,
    pub(super) ambiguous: Option<Term>,
    /// Some call of a pure candidate was answered by Prolog's strategy.
    pub(super) is_procedural: bool,
    pub(super) modes: Vec<Mode>,
    pub(super) terminates: Option<bool>,
    pub(super) run_faults: Vec<RunFault>,
}

#[derive(Clone, Copy)]
enum Kind {
    Wrong,
    Missing,
}

pub(super) struct Comparison<'c, 'a> {
    solver: &'c mut MeteredSolver<'a>,
    reference: &'c Side,
    candidate: &'c Side,
    cases: &'c Cases<'c>,
    most: usize,
    extent: Extent,
    finding: Finding,
    /// For each [`Kind`], its atoms with the calls that show them.
    found: [FxIndexMap<Term, Term>; 2],
    /// Ground atoms that one side or the other is known to have.
    seeds: Vec<Term>,
    /// The given arguments of the modes in which answers are compared, the main one first.
    modes: Vec<ArgSet>,
    /// What the reference has answered, as far as that is ground.
    intended: Vec<Term>,
    has_rejected: bool,
    /// Why the last call was skipped.
    skipped_for: Option<Reason>,
    /// How many calls of the present mode used up their steps, in the reference and the candidate.
    exhausted: [usize; 2],
    /// The calls that the candidate did not end well.
    suspects: Vec<Term>,
}

impl<'c, 'a> Comparison<'c, 'a> {
    pub(super) fn new(
        solver: &'c mut MeteredSolver<'a>,
        reference: &'c Side,
        candidate: &'c Side,
        cases: &'c Cases<'c>,
        most: usize,
        extent: Extent,
    ) -> Comparison<'c, 'a> {
        let (finding, found, seeds, modes, intended, suspects) = Default::default();
        Comparison {
            solver,
            reference,
            candidate,
            cases,
            most,
            extent,
            finding,
            found,
            seeds,
            modes,
            intended,
            has_rejected: false,
            skipped_for: None,
            exhausted: [0; 2],
            suspects,
        }
    }

    pub(super) fn run(mut self) -> Finding {
        let are_listed = self.reference.is_listed() && self.candidate.is_listed();
        let outcome = match are_listed {
            _ if self.cases.is_random && self.candidate.predicate.is_some() => {
                self.doubt_both(&Undecided::Random);
                return self.finding;
            }
            true => self.models(),
            false => self.calls(),
        };
        if let Err(limit) = outcome {
            self.finding.is_exhaustive = false;
            let is_short = are_listed || self.finding.cases < ENOUGH || self.cases.depth.is_some();
            if is_short || limit == Limit::Interrupted {
                self.doubt_both(&Undecided::Program(Reason::Limit(limit)));
            }
        }
        let is_cut_short = self.extent == Extent::UntilRefuted && self.has_enough();
        if is_cut_short && !are_listed {
            self.doubt_both(&Undecided::Refuted);
        }
        let wants_runs = matches!(self.extent, Extent::AnswersAndRuns | Extent::UntilRefuted);
        if wants_runs && !is_cut_short && self.candidate.predicate.is_some() {
            self.prolog_runs();
        }
        let verdicts = [&mut self.finding.correct, &mut self.finding.complete];
        for (verdict, mut found) in verdicts.into_iter().zip(self.found) {
            // Cases come in an order that reads well. The facts of a model come in none.
            if are_listed {
                found.sort_by(|a, _, b, _| compare(a, b));
            }
            found.sort_by_cached_key(|atom, _| {
                (atom.size(), if are_listed { 0 } else { magnitude(atom) })
            });
            verdict.found = found.len();
            let predicate = &self.candidate.id;
            let first = found.into_iter().take(self.most);
            verdict.counterexamples = first
                .map(|(atom, call)| Counterexample { predicate: predicate.clone(), atom, call })
                .collect();
            self.finding.is_exhaustive &= verdict.undecided.is_none();
        }
        self.finding
    }

    fn models(&mut self) -> Result<(), Limit> {
        let (reference, candidate) = (self.reference, self.candidate);
        self.finding.is_exhaustive = true;
        self.finding.cases = reference.model.as_ref().map_or(0, |it| it.facts.len());
        let facts = |side: &'c Side| side.model.as_ref().map(|model| &model.facts);
        let is_same = facts(reference) == facts(candidate);
        for (kind, inner, outer) in
            [(Kind::Wrong, candidate, reference), (Kind::Missing, reference, candidate)]
        {
            if let Some(atom) = inner.undefined().find(|atom| !outer.lists(atom)) {
                self.doubt(kind, &Undecided::Undefined(atom.clone()));
            }
            for fact in inner.facts().take_while(|_| !is_same) {
                // The models are paid for, so comparing them takes no steps.
                if self.solver.context.observer.poll(self.solver.meter.used()).is_break() {
                    return Err(Limit::Interrupted);
                }
                if outer.lists(&fact) {
                    continue;
                }
                let instances = self.cases.instances(&fact, cases::TABULAR);
                // It is outside the declared types, so it is no counterexample, but a difference.
                self.finding.is_exhaustive &= !instances.is_empty();
                if !fact.is_ground() {
                    self.finding.is_exhaustive &=
                        self.cases.covers_universe(fact.variables().len());
                    self.solver.meter.charge(50 * instances.len() as u64)?;
                    instances.iter().for_each(|atom| self.count(atom));
                }
                for atom in instances.into_iter().filter(|atom| !outer.lists(atom)) {
                    match outer.undefined().any(|it| subsumes(it, &atom)) {
                        true => self.doubt(kind, &Undecided::Undefined(atom)),
                        false => _ = self.found[kind as usize].insert(atom.clone(), atom),
                    }
                }
            }
        }
        Ok(())
    }

    fn calls(&mut self) -> Result<(), Limit> {
        self.prepare()?;
        let (cases, modes) = (self.cases, self.modes.clone());
        let (ground, most) = (
            ArgSet::all(cases.arity()),
            if self.extent == Extent::Glance { ENOUGH } else { usize::MAX },
        );
        self.finding.modes =
            modes.iter().map(|&given| Mode::giving(cases.arity(), given)).collect();
        let mut is_settled = true;
        for &given in &modes {
            let calls = cases.calls(given, &self.seeds).into_iter().take(most);
            self.each(calls, |this, call, need| this.call(call, need).map(|it| is_settled &= it))?;
        }
        // With a cut, a call that gives the result may succeed where the open call has no such answer.
        let is_impure = self.candidate.strategy == Strategy::Prolog;
        let is_unbound = |it: &Declaration<'_>| it.parameters.iter().any(|it| it.is_unbound());
        let may_give_all =
            cases.declarations.is_empty() || !cases.declarations.iter().all(is_unbound);
        if !modes.contains(&ground) && (!is_settled || is_impure && may_give_all) {
            let known = self.intended.iter().take(SEEDS).chain(&self.seeds).cloned();
            let calls = cases.calls(ground, &known.collect::<Vec<_>>()).into_iter().take(most);
            self.each(calls, Comparison::ground_call)?;
        }
        // A predicate such as `is_tree/1` accepts every term of its type, and is there to reject others.
        if modes == [ground] && !self.has_rejected {
            let small = self.intended.iter().filter(|atom| atom.size() <= MAX_SEED_SIZE);
            let spoilt = small.take(ENOUGH / 3).flat_map(|atom| cases.spoilt(atom));
            let calls: FxIndexMap<_, _> = spoilt.map(|atom| (atom, Need::Optional)).collect();
            self.each(calls.into_iter(), |this, call, need| this.call(call, need).map(drop))?;
        }

        let are_pure = !is_impure && self.reference.strategy == Strategy::Logic;
        self.finding.is_exhaustive = are_pure
            && self.finding.skipped == 0
            && !self.has_enough()
            && cases.covers_universe(cases.arity());
        if self.finding.cases == 0 {
            let reason = self.skipped_for.clone().map(Worlds::undecided);
            self.doubt_both(&reason.unwrap_or(Undecided::NeverHolds));
        } else if self.intended.is_empty()
            && !self.reference.is_listed()
            && !self.finding.is_exhaustive
        {
            self.doubt(Kind::Missing, &Undecided::NeverHolds);
        }
        Ok(())
    }

    /// Finds the seeds and the modes. Seeds reach what types do not, such as a grammar's sentences.
    fn prepare(&mut self) -> Result<(), Limit> {
        for side in [self.reference, self.candidate] {
            let answers: Vec<_> = match side.strategy {
                Strategy::Logic if side.is_listed() => side.facts().take(cases::TABULAR).collect(),
                Strategy::Logic => side.facts().take(SEEDS).collect(),
                Strategy::Prolog => {
                    let run = side.run(self.solver, &side.id.open_goal(), STEPS / 4)?;
                    run.all().take(SEEDS).cloned().collect()
                }
            };
            for answer in answers.iter().filter(|it| it.size() <= MAX_SEED_SIZE || side.is_listed())
            {
                self.solver.meter.charge(if answer.is_ground() { 1 } else { 500 })?;
                self.seeds.extend(self.cases.instances(answer, 2));
            }
        }
        let Comparison { reference, candidate, cases, .. } = *self;
        self.modes = Modes { solver: self.solver, reference, candidate, cases, seeds: &self.seeds }
            .choose()?;
        Ok(())
    }

    fn each(
        &mut self,
        calls: impl Iterator<Item = (Term, Need)>,
        mut compare: impl FnMut(&mut Self, &Term, Need) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        self.exhausted = [0; 2];
        for (call, need) in calls {
            if self.has_enough() || self.exhausted[1] >= MAX_UNFINISHED {
                break;
            }
            compare(self, &call, need)?;
        }
        Ok(())
    }

    /// One more than is listed shows that there are more.
    fn has_enough(&self) -> bool {
        let is_full = |kind: Kind| self.found[kind as usize].len() > self.most;
        match self.extent {
            Extent::Glance | Extent::UntilRefuted => is_full(Kind::Wrong) || is_full(Kind::Missing),
            _ => {
                is_full(Kind::Missing)
                    && (is_full(Kind::Wrong) || self.candidate.predicate.is_none())
            }
        }
    }

    /// Compares all answers to a call. It is false if only ground calls can tell the rest.
    fn call(&mut self, call: &Term, need: Need) -> Result<bool, Limit> {
        let Some(expected) = self.expected(call, need)? else { return Ok(true) };
        let got = self.got(call, &expected, need)?;
        self.finding.is_procedural |= got.is_procedural;
        let (reference, candidate) = (self.reference, self.candidate);
        let mut is_decided = true;
        for (kind, (own, run), (other, others)) in [
            (Kind::Wrong, (candidate, &got), (reference, &expected)),
            (Kind::Missing, (reference, &expected), (candidate, &got)),
        ] {
            for answer in run.all().filter(|answer| !others.covers(answer)) {
                self.solver.meter.charge(if answer.is_ground() { 10 } else { 500 })?;
                for atom in self.cases.instances(answer, INSTANCES) {
                    if self.gives(own, run, &atom)? != Some(true) {
                        continue;
                    }
                    match self.gives(other, others, &atom)? {
                        Some(true) => continue,
                        Some(false) => {
                            _ = self.found[kind as usize].entry(atom).or_insert(call.clone())
                        }
                        None if need == Need::Optional => is_decided = false,
                        None => self.doubt(kind, &unfinished(others, call)),
                    }
                    break;
                }
            }
        }
        let is_settled = got.is_over();
        let has_fallback =
            candidate.strategy == Strategy::Logic && !call.is_ground() && got.obstacle().is_none();
        if !is_settled && !has_fallback && need == Need::Required {
            self.doubt(Kind::Wrong, &unfinished(&got, call));
        }
        if is_decided && is_settled {
            self.count(call);
        }
        Ok(is_settled || !has_fallback || need == Need::Optional)
    }

    /// Compares one atom. What is intended comes from the reference's main mode.
    fn ground_call(&mut self, atom: &Term, need: Need) -> Result<(), Limit> {
        let Some(expected) = self.expected(&self.cases.call_of(atom, self.modes[0]), need)? else {
            return Ok(());
        };
        let Some(is_intended) = self.gives(self.reference, &expected, atom)? else { return Ok(()) };
        let got = self.got(atom, &expected, need)?;
        let kind = if is_intended { Kind::Missing } else { Kind::Wrong };
        if !got.is_over() {
            if need == Need::Required {
                self.doubt(kind, &unfinished(&got, atom));
            }
            return Ok(());
        }
        self.count(atom);
        if got.covers(atom) != is_intended {
            let direct = self.reference.run(self.solver, atom, STEPS)?;
            match direct.covers(atom) == is_intended {
                true => _ = self.found[kind as usize].entry(atom.clone()).or_insert(atom.clone()),
                false => _ = self.finding.ambiguous.get_or_insert(atom.clone()),
            }
        }
        Ok(())
    }

    /// All the reference's answers. A call on which it does not end well is outside its domain.
    fn expected(&mut self, call: &Term, need: Need) -> Result<Option<Rc<Run>>, Limit> {
        let run = self.reference.run(self.solver, call, self.steps(0, need))?;
        self.exhausted[0] += usize::from(run.is_out_of_steps());
        if run.is_complete() {
            self.has_rejected |= run.all().next().is_none();
            let room = 10 * SEEDS - self.intended.len();
            let new = run
                .all()
                .take(room.min(2))
                .flat_map(|it| self.cases.instances(it, 1).into_iter().take(1));
            self.intended.extend(new);
            return Ok(Some(run));
        }
        self.finding.skipped += 1;
        if need == Need::Required && (run.has_undefined || run.obstacle().is_some()) {
            self.doubt_both(&unfinished(&run, call));
        }
        if let Ending::Partial(reason) = &run.ending {
            self.skipped_for.get_or_insert(reason.clone());
        }
        Ok(None)
    }

    fn got(&mut self, call: &Term, expected: &Run, need: Need) -> Result<Rc<Run>, Limit> {
        // A right program may be much slower than the reference.
        let steps = self.steps(1, need).max(expected.steps.saturating_mul(10));
        let run = self.candidate.run(self.solver, call, steps)?;
        self.exhausted[1] += usize::from(run.is_out_of_steps());
        if need == Need::Required && !run.is_complete() && self.suspects.len() < PATIENCE {
            self.suspects.push(call.clone());
        }
        Ok(run)
    }

    fn steps(&self, side: usize, need: Need) -> u64 {
        let steps = match need {
            _ if self.exhausted[side] >= PATIENCE => FEWER_STEPS,
            Need::Required if self.found.iter().all(FxIndexMap::is_empty) => STEPS,
            _ => STEPS / 10,
        };
        steps.min(self.solver.context.budget.steps / 16)
    }

    /// Whether a ground instance of a call is among its answers.
    fn gives(&mut self, side: &Side, run: &Run, atom: &Term) -> Result<Option<bool>, Limit> {
        if run.covers(atom) {
            return Ok(Some(true));
        }
        let is_conditional = run.conditional.iter().any(|it| subsumes(it, atom));
        if !is_conditional && (run.is_over() || side.strategy == Strategy::Prolog) {
            return Ok(run.is_over().then_some(false));
        }
        let direct = side.run(self.solver, atom, self.steps(1, Need::Optional))?;
        self.exhausted[1] += usize::from(direct.is_out_of_steps());
        Ok(direct.is_over().then(|| direct.covers(atom)))
    }

    /// It has a budget of its own, as a program that loops has often used up the first.
    fn prolog_runs(&mut self) {
        let (used, budget) = (self.solver.meter.used(), self.solver.context.budget.steps);
        self.solver.meter.restart(used.saturating_add(budget / 4));
        if self.solver.meter.charge(used).is_err()
            || self.modes.is_empty() && self.prepare().is_err()
        {
            return;
        }
        let runs = PrologRuns {
            solver: self.solver,
            reference: self.reference,
            candidate: self.candidate,
            cases: self.cases,
            seeds: &self.seeds,
            suspects: &self.suspects,
        };
        (self.finding.terminates, self.finding.run_faults) = runs.compare(&self.modes);
    }

    fn count(&mut self, call: &Term) {
        self.finding.cases += 1;
        let deepest = call.args().iter().map(cases::nesting).max().unwrap_or(0);
        self.finding.depth = self.finding.depth.max(Some(deepest));
    }

    fn doubt(&mut self, kind: Kind, why: &Undecided) {
        let verdict = match kind {
            Kind::Wrong => &mut self.finding.correct,
            Kind::Missing => &mut self.finding.complete,
        };
        verdict.undecided.get_or_insert_with(|| why.clone());
    }

    fn doubt_both(&mut self, why: &Undecided) {
        self.doubt(Kind::Wrong, why);
        self.doubt(Kind::Missing, why);
    }
}

/// How far a term's constants are from 0 and `a`. A negative integer counts for more.
fn magnitude(term: &Term) -> u64 {
    let own = |part: &Term| match part.as_int() {
        Some(number) => number.unsigned_abs().saturating_add(if number < 0 { 5 } else { 0 }),
        None => ["a", "b", "c"].iter().position(|it| part.is(it, 0)).map_or(0, |at| 1 + at as u64),
    };
    term.subterms().map(own).fold(0, u64::saturating_add)
}

/// Why a call was not decided.
fn unfinished(run: &Run, call: &Term) -> Undecided {
    match &run.ending {
        Ending::Partial(Reason::Limit(_) | Reason::Endless) => Undecided::Unfinished(call.clone()),
        Ending::Partial(reason) | Ending::Refused(reason) => Worlds::undecided(reason.clone()),
        Ending::Complete if run.has_undefined => Undecided::Undefined(call.clone()),
        Ending::Complete | Ending::Error(_) => Undecided::Unfinished(call.clone()),
    }
}
