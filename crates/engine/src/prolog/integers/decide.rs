//! Decides whether the pending constraints have a solution, before anything is concluded from them.
//!
//! Three variables in `1..2` that all differ pass every propagator. Prolog gives them as an answer,
//! counts that answer, and lets its negation fail. So the machine searches for a solution at each
//! answer, and wherever it counts an answer or commits to one. If there is none, the branch fails.
//!
//! A search may end undecided. An answer is then conditional, and a commitment is *in doubt*. A
//! later answer of the same branch that has a solution clears the doubt, as constraints only grow
//! along a branch. If the branch is left first, all that follows may rest on a false premise.

use herbrand_logic::{GoalRef, Term};

use super::{
    Halt, Outcome, Store,
    domain::Domain,
    int::{Int, ZERO},
    network::{Network, Seen},
    require, solved,
};
use crate::{
    Ending, Limit, Reason,
    prolog::{
        atoms::Atom,
        builtins::Solved,
        cell::Cell,
        code::{Address, Instruction},
        error::Stop,
        heap::{Attribute, Exporter, Field, Heap, Mark},
        machine::Machine,
    },
};

#[derive(Default)]
pub(crate) struct Decisions {
    /// Answers are given without a search, and so are undecided if anything is pending.
    pub(crate) only_propagates: bool,
    /// A search has shown that there is no solution, and so has failed a branch.
    pub(crate) has_refuted: bool,
    /// The variables of the networks that the latest decision left open.
    open: Vec<Cell>,
    /// The latest commitment that is in doubt.
    doubt: Option<GoalRef>,
    doubts: usize,
    /// A branch was left with a commitment still in doubt.
    has_lost_track: bool,
    spent_at_cuts: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Satisfiable,
    Unsatisfiable,
    Undecided,
}

/// A choice of the search: the parts of a variable's domain that are left to try, the next last.
struct Node {
    mark: Mark,
    variable: Cell,
    parts: Vec<Domain>,
}

/// The steps that all the cuts of a query may spend on searches, and the share of the query's
/// steps that is added to them. A program that cuts while it posts would solve its problem each time.
const CUT_STEPS: u64 = 200_000;
const CUT_SHARE: u64 = 4;
/// The steps for a network with an infinite domain, and those added for each of its variables.
const WITNESS_STEPS: u64 = 20_000;
const WITNESS_STEPS_PER_VARIABLE: u64 = 200;
/// How far from the member nearest to zero a solution is looked for in an infinite domain.
const WINDOWS: [i64; 3] = [0, 16, 1024];

impl Machine<'_> {
    /// Whether the answer that the query has reached may be given.
    #[cold]
    pub(crate) fn may_answer(&mut self) -> Solved {
        self.review_doubt();
        let steps = if self.state.integers.decisions.only_propagates { 0 } else { u64::MAX };
        let verdict = Store { machine: self }.decide(steps)?;
        if verdict == Verdict::Satisfiable {
            self.state.integers.decisions.doubt = None;
        }
        Ok(verdict != Verdict::Unsatisfiable)
    }

    /// For the latest answer: the residual goals over the variables that were exported, with any
    /// others that may have no solution, and whether it is undecided.
    pub(crate) fn conditions(
        &mut self,
        exporter: &mut Exporter,
    ) -> Result<(Vec<Term>, bool), Stop> {
        if !self.heap.has_suspended_goals {
            return Ok((Vec::new(), false));
        }
        let decisions = &self.state.integers.decisions;
        let is_undecided = decisions.has_lost_track || !decisions.open.is_empty();
        let variables = [exporter.variable_cells(), decisions.open.clone()].concat();
        let goals = self.residue(variables)?.into_iter();
        let goals = goals.map(|goal| exporter.export(&mut self.heap, &self.atoms, goal));
        Ok((goals.collect::<Result<_, _>>()?, is_undecided))
    }

    /// Whether the cut at `here` may drop the choice at `index`.
    #[inline(never)]
    pub(crate) fn may_cut(&mut self, here: Address, index: usize) -> Solved {
        let Some(choice) = self.choices.get(index) else { return Ok(true) };
        let is_only_handler = choice.is_catch && index + 1 == self.choices.len();
        if is_only_handler || !self.heap.has_changed_since(choice.heap_top as usize) {
            return Ok(true);
        }
        self.at = here;
        // A negation leaves the branch at once, so a doubt could not be cleared later.
        if let Instruction::Fail = self.code.instructions[here as usize + 1] {
            return self.may_conclude(u64::MAX);
        }
        let (before, spent) = (self.steps(), self.state.integers.decisions.spent_at_cuts);
        let may_cut = self.may_conclude((CUT_STEPS + before / CUT_SHARE).saturating_sub(spent));
        self.state.integers.decisions.spent_at_cuts += self.steps() - before;
        may_cut
    }

    /// Whether an answer may be counted, of a goal that began when the heap had this top.
    #[inline]
    pub(crate) fn may_count(&mut self, top: usize) -> Solved {
        if self.heap.has_changed_since(top) { self.may_conclude(u64::MAX) } else { Ok(true) }
    }

    /// As [`Machine::may_count`], for a goal that began with the choice at `index`.
    #[inline]
    pub(crate) fn may_collect(&mut self, index: usize) -> Solved {
        self.may_count(self.choices.get(index).map_or(usize::MAX, |it| it.heap_top as usize))
    }

    /// Notes it if the branch of the latest doubt has been left.
    pub(crate) fn review_doubt(&mut self) {
        let decisions = &mut self.state.integers.decisions;
        let is_left = self.heap[Heap::DOUBT_CELL] != Cell::count(decisions.doubts);
        if let Some(goal) = decisions.doubt.take_if(|_| is_left) {
            decisions.has_lost_track = true;
            self.gap.get_or_insert(Reason::Undecided(goal));
        }
    }

    /// Whether two terms unify, as far as integer constraints and `dif/2` tell.
    #[cold]
    pub(crate) fn may_unify(&mut self, left: Cell, right: Cell) -> Solved {
        let (mark, woken) = (self.heap.mark_now(), self.heap.woken.len());
        let outcome = Store { machine: self }.unify_under_constraints(left, right, woken);
        self.heap.restore(mark);
        solved(outcome)
    }

    fn may_conclude(&mut self, steps: u64) -> Solved {
        let verdict = match steps {
            0 => Verdict::Undecided,
            _ => Store { machine: self }.decide(steps)?,
        };
        // The verdict goes by constraints that the arguments of a watched call do not show.
        self.effects += u64::from(verdict == Verdict::Unsatisfiable);
        if verdict == Verdict::Undecided {
            self.review_doubt();
            let goal = self.culprit(None);
            let decisions = &mut self.state.integers.decisions;
            (decisions.doubt, decisions.doubts) = (Some(goal), decisions.doubts + 1);
            self.heap.assign(Heap::DOUBT_CELL, Cell::count(decisions.doubts));
        }
        Ok(verdict != Verdict::Unsatisfiable)
    }
}

impl Store<'_, '_> {
    /// Searches each network by itself, for `steps` in all.
    fn decide(&mut self, steps: u64) -> Result<Verdict, Stop> {
        let last_step = self.machine.steps().saturating_add(steps);
        let variables = self.machine.heap.items(self.machine.heap[Heap::INTEGERS_CELL]).0;
        let (mut seen, mut open) = (Seen::default(), Vec::new());
        for variable in variables.into_iter().rev().filter(|it| it.is_variable()) {
            let network = self.network(vec![variable], &mut seen);
            if network.propagators.is_empty() && network.goals.is_empty() {
                continue;
            }
            match if steps == 0 { Verdict::Undecided } else { self.solve(&network, last_step)? } {
                Verdict::Satisfiable => {}
                Verdict::Unsatisfiable => {
                    self.state().decisions.has_refuted = true;
                    return Ok(Verdict::Unsatisfiable);
                }
                Verdict::Undecided => open.push(variable),
            }
        }
        let verdict = if open.is_empty() { Verdict::Satisfiable } else { Verdict::Undecided };
        self.state().decisions.open = open;
        Ok(verdict)
    }

    fn solve(&mut self, network: &Network, last_step: u64) -> Result<Verdict, Stop> {
        let mark = self.machine.heap.mark_now();
        let verdict = self.set_deadline(network, last_step).and_then(|()| self.search(network));
        self.state().deadline = None;
        self.machine.heap.restore(mark);
        // The goal of `freeze/2` might refuse the solution, and it may not be run to find out.
        let is_understood = |&it: &Cell| matches!(self.name(it), "dif" | "zcompare");
        match verdict {
            Ok(Verdict::Satisfiable) if !network.goals.iter().all(is_understood) => {
                Ok(Verdict::Undecided)
            }
            Ok(verdict) => Ok(verdict),
            Err(Halt::Stop(stop)) if !is_too_large(&stop) => Err(*stop),
            Err(_) => Ok(Verdict::Undecided),
        }
    }

    /// Half of the query's steps are kept, so that it can still give its answer.
    fn set_deadline(&mut self, network: &Network, last_step: u64) -> Outcome {
        let mut steps = self.machine.meter.remaining() / 2;
        for &variable in &network.variables {
            if !self.size(variable)?.is_finite() {
                let count = network.variables.len() as u64;
                steps = steps.min(WITNESS_STEPS + WITNESS_STEPS_PER_VARIABLE * count);
            }
        }
        self.state().deadline = Some(self.machine.steps().saturating_add(steps).min(last_step));
        Ok(())
    }

    fn search(&mut self, network: &Network) -> Outcome<Verdict> {
        let (mut nodes, mut on_failure) = (Vec::<Node>::new(), Verdict::Unsatisfiable);
        // Goals that have not run yet may be violated already.
        let mut is_consistent = self.keeps_apart(&network.goals);
        loop {
            if is_consistent {
                let Some(variable) = self.most_urgent(network)? else {
                    return Ok(Verdict::Satisfiable);
                };
                let domain = self.domain(variable)?;
                if !domain.size().is_finite() {
                    on_failure = Verdict::Undecided;
                }
                nodes.push(Node {
                    mark: self.machine.heap.mark_now(),
                    variable,
                    parts: parts(&domain),
                });
            }
            while nodes.pop_if(|it| it.parts.is_empty()).is_some() {}
            let Some(node) = nodes.last_mut() else { return Ok(on_failure) };
            self.machine.heap.restore(node.mark);
            node.mark = self.machine.heap.mark_now();
            let (variable, part) = (node.variable, node.parts.pop().unwrap_or_default());
            self.spend(8);
            self.pause()?;
            is_consistent = match self.propagating(|store| store.restrict(variable, &part)) {
                Ok(()) => self.keeps_apart(&network.goals),
                Err(Halt::Failure) => false,
                Err(halt) => return Err(halt),
            };
        }
    }

    /// Of the variables whose values still matter, one with the smallest domain. Of infinite
    /// domains, one with a bound comes first.
    fn most_urgent(&mut self, network: &Network) -> Outcome<Option<Cell>> {
        let mut best = None;
        self.spend(network.variables.len() / 4);
        for &variable in &network.variables {
            let variable = self.deref(variable);
            if !variable.is_variable() {
                continue;
            }
            self.spend(1);
            let (low, high) = self.bounds(variable)?;
            let rank = (self.size(variable)?, low.abs().min(high.abs()));
            if best.as_ref().is_none_or(|(_, best)| rank < *best)
                && (!network.goals.is_empty() || self.has_propagators(variable))
            {
                best = Some((variable, rank));
            }
        }
        Ok(best.map(|it| it.0))
    }

    /// Whether no `dif/2` among some goals has two identical terms.
    fn keeps_apart(&mut self, goals: &[Cell]) -> bool {
        self.spend(goals.len());
        goals.iter().all(|&goal| {
            let Machine { heap, atoms, .. } = &mut *self.machine;
            heap.parts(goal, Atom::DIF)
                .is_none_or(|[left, right]| !heap.are_identical(atoms, left, right))
        })
    }

    /// What it wakes goes after the first `woken` entries of the heap's list.
    fn unify_under_constraints(&mut self, left: Cell, right: Cell, mut woken: usize) -> Outcome {
        self.unify(left, right)?;
        while let Some(&waiting) = self.machine.heap.woken.get(woken) {
            woken += 1;
            let mut suspensions = waiting;
            if let Some(attribute) = Attribute::of(waiting) {
                self.propagating(|store| store.follow_binding(attribute))?;
                suspensions = self.field(attribute, Field::Goals);
            }
            let heap = &mut self.machine.heap;
            let pairs = heap.items(suspensions).0.into_iter();
            let goals: Vec<_> =
                pairs.filter_map(|it| heap.parts(it, Atom::MINUS)).map(|[_, goal]| goal).collect();
            require(self.keeps_apart(&goals))?;
        }
        Ok(())
    }
}

/// The parts into which the search cuts a domain, the first last. Those of an infinite domain do
/// not cover it.
fn parts(domain: &Domain) -> Vec<Domain> {
    let mut parts = Vec::new();
    if domain.size().is_finite() {
        let (min, max) = (domain.min(), domain.max());
        let middle = (min + max).div_floor(&Int::Small(2));
        parts.push(Domain::single(min.clone()));
        parts.push(domain.within(min.next(), middle.clone()));
        parts.push(domain.within(middle.next(), max.clone()));
    } else {
        let distance = domain.magnitudes().min().clone();
        let start = if domain.contains(&distance) { distance } else { &ZERO - &distance };
        let mut rest = domain.clone();
        for reach in WINDOWS.map(Int::Small) {
            let window = Domain::interval(&start - &reach, &start + &reach);
            parts.push(rest.intersection(&window));
            rest = rest.intersection(&window.complement());
        }
    }
    parts.into_iter().rev().filter(|it| !it.is_empty()).collect()
}

/// The search tried a value whose result is too large to compute, which is no fault of the program.
fn is_too_large(stop: &Stop) -> bool {
    matches!(stop, Stop::End(it) if **it == Ending::Partial(Reason::Limit(Limit::NumberSize)))
}
