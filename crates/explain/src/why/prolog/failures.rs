//! How far each clause gets in Prolog's search for a goal that fails.
//!
//! Most failures in a run are of no interest, so it is run twice. The first run notes only at which
//! port each furthest attempt stops, and the second copies the terms at those ports.

use std::collections::{BTreeMap, VecDeque};

use herbrand_engine::{
    Context, Ending, Limit, Meter, Reason,
    prolog::{Frame, Port, Step},
};
use herbrand_hir::{Body, Goal, GoalKind, defined};
use herbrand_logic::{ClauseRef, GoalId, Query, Symbol, Term, deep};
use rustc_hash::FxHashMap;

use super::{ABRIDGED, meter, owner, proof, traced};
use crate::{
    solver::{Renumbering, Truth},
    why::{Attempt, Blockage, Failure, attempts::variable_names, bodies::Bodies},
};

/// The most nodes of a goal that is copied whole.
const LARGEST_GOAL: usize = 2_000;

/// A call that has had no answer so far.
#[derive(Default)]
struct Failing {
    /// The furthest stop of each clause that was tried.
    stops: Vec<Stop>,
    /// It has tried a clause that was asserted, whose goals have no places.
    is_opaque: bool,
    /// The head of some clause has unified with it.
    has_matched: bool,
    /// The calls within its stops, however deep.
    size: usize,
}

struct Stop {
    clause: Option<ClauseRef>,
    goal: GoalId,
    /// The ports are counted from the start of the run.
    port: usize,
    kind: StopKind,
}

enum StopKind {
    /// A call failed without an answer. It is `None` if it is too large to keep.
    Call(Option<Failing>),
    /// It is the latest port within a negation, which has not been seen to hold.
    Negation,
    /// The goal has had an answer, and no later goal has failed. So a negation failed unseen: one
    /// within this goal if that was built at run time, or else one that has no call in it.
    Within,
}

impl Drop for Failing {
    fn drop(&mut self) {
        deep(|| self.stops.clear());
    }
}

pub(super) fn failures(context: Context<'_>, query: &Query) -> Result<Vec<Failure>, Ending> {
    let mut bodies = Bodies::new(context.program, query);
    let mut root = find_stops(context, query, &mut bodies)?;
    // The attempts of a single atom are those of its clauses.
    if bodies.asks_one_atom()
        && let [Stop { kind: StopKind::Call(call @ Some(_)), .. }] = &mut root.stops[..]
        && call.as_ref().is_some_and(|call| !call.is_unexplained())
    {
        root = call.take().unwrap_or_default();
    }

    let (mut failures, mut wanted) = (Vec::new(), BTreeMap::new());
    let mut pending = VecDeque::from([(&root, 0)]);
    while let Some((failing, depth)) = pending.pop_front() {
        for stop in &failing.stops {
            let next = failures.len() + pending.len() + 1;
            let blockage = match &stop.kind {
                StopKind::Call(Some(call)) if call.is_unexplained() => Blockage::Itself,
                StopKind::Call(Some(call)) if call.stops.is_empty() => Blockage::NoMatch,
                StopKind::Call(Some(call)) if next < Failure::MOST => {
                    pending.push_back((call, depth + 1));
                    Blockage::Failure(next)
                }
                StopKind::Call(_) => Blockage::Unexplored,
                StopKind::Negation | StopKind::Within => Blockage::Itself,
            };
            wanted.insert(stop.port, (failures.len(), stop, blockage));
        }
        failures.push(Failure { attempts: Vec::new(), depth });
    }

    let (mut run, mut meter, mut ports) = (traced(context, query), meter(context), 0);
    while !wanted.is_empty() {
        let port = match run.step() {
            Step::Port(port) => port,
            Step::End(ending) => return Err(ending),
            _ => continue,
        };
        ports += 1;
        if let Some((failure, stop, blockage)) = wanted.remove(&ports)
            && let Some(body) = bodies.get(&stop.clause)
        {
            let reader = StopReader { context, frame: run.frame(), port, stop, body: &body };
            let attempt = reader.attempt(blockage, &mut meter);
            failures[failure]
                .attempts
                .push(attempt.map_err(|it| Ending::Partial(Reason::Limit(it)))?);
        }
    }
    Ok(failures)
}

fn find_stops(
    context: Context<'_>,
    query: &Query,
    bodies: &mut Bodies<'_>,
) -> Result<Failing, Ending> {
    let (mut run, mut ports) = (traced(context, query), 0);
    let mut failing = FxHashMap::from_iter([(0, Failing::default())]);
    loop {
        let port = match run.step() {
            Step::Port(port) => port,
            Step::End(Ending::Complete) => return Ok(failing.remove(&0).unwrap_or_default()),
            Step::End(ending) => return Err(ending),
            _ => continue,
        };
        ports += 1;
        let frame = run.frame();
        let ended = match port {
            Port::Call => {
                failing.insert(frame.id(), Failing::default());
                continue;
            }
            Port::Unify => {
                failing.entry(frame.id()).and_modify(|call| call.has_matched = true);
                continue;
            }
            Port::Redo => continue,
            Port::Exception | Port::Exit | Port::Fail => failing.remove(&frame.id()),
        };
        let failed = ended.filter(|_| port == Port::Fail);
        let owner = owner(frame);
        let Some(caller) = failing.get_mut(&owner.id()) else { continue };
        let clause = owner.clause();
        if clause.is_none() && owner.depth() > 0 {
            caller.is_opaque = true;
        } else if (port == Port::Exit || failed.is_some())
            && let Some(goal) = frame.place().and_then(|place| place.id)
            && let Some(body) = bodies.get(&clause)
        {
            let (goal, is_direct) = (body.goal(goal), frame.depth() == owner.depth() + 1);
            match enclosing(goal).filter(|outer| outer.id != goal.id || !is_direct) {
                Some(outer) if matches!(outer.kind, GoalKind::Not(_)) => {
                    caller.note(clause, outer, ports, StopKind::Negation);
                }
                Some(_) => {}
                None => {
                    let fits = |call: &Failing| caller.size + call.size < 10 * Failure::MOST;
                    let kind = failed.map(|call| StopKind::Call(Some(call).filter(fits)));
                    caller.note(clause, goal, ports, kind.unwrap_or(StopKind::Within));
                }
            }
        }
    }
}

/// The outermost negation or aggregate that a goal is or stands in.
fn enclosing(goal: Goal<'_>) -> Option<Goal<'_>> {
    let around = std::iter::successors(Some(goal), |it| it.parent());
    around.filter(|it| matches!(it.kind, GoalKind::Not(_) | GoalKind::Aggregate { .. })).last()
}

impl Failing {
    fn is_unexplained(&self) -> bool {
        self.is_opaque || self.has_matched && self.stops.is_empty()
    }

    /// Keeps a stop if its goal is the furthest on in its clause so far.
    fn note(&mut self, clause: Option<ClauseRef>, goal: Goal<'_>, port: usize, kind: StopKind) {
        if let Some(best) = self.stops.last().filter(|best| best.clause == clause) {
            let wins_tie = match (&best.kind, &kind) {
                (_, StopKind::Negation) | (StopKind::Within, StopKind::Call(_)) => true,
                (_, StopKind::Call(_)) => goal.kind == GoalKind::Dynamic,
                (_, StopKind::Within) => false,
            };
            if goal.id < best.goal || goal.id == best.goal && !wins_tie {
                return;
            }
            self.size -= self.stops.pop().map_or(0, |it| it.size());
        }
        let stop = Stop { clause, goal: goal.id, port, kind };
        self.size += stop.size();
        self.stops.push(stop);
    }
}

impl Stop {
    fn size(&self) -> usize {
        if let StopKind::Call(Some(call)) = &self.kind { 1 + call.size } else { 0 }
    }
}

/// The run, paused at the port of a stop.
struct StopReader<'a> {
    context: Context<'a>,
    frame: Frame<'a>,
    port: Port,
    stop: &'a Stop,
    body: &'a Body,
}

impl StopReader<'_> {
    fn attempt(&self, blockage: Blockage, meter: &mut Meter<'_>) -> Result<Attempt, Limit> {
        let (owner, written) = (owner(self.frame), self.body.goal(self.stop.goal));
        let mut numbers = Renumbering::default();
        let (names, values): (Vec<Symbol>, Vec<Term>) =
            owner.variables_within(LARGEST_GOAL).into_iter().unzip();
        let values = Vec::from_iter(values.iter().map(|value| numbers.apply(value)));
        let mut copy = |frame: Frame<'_>| {
            let goal = frame.goal_up_to(LARGEST_GOAL);
            numbers.apply(&goal.unwrap_or_else(|| frame.goal_within(ABRIDGED)))
        };
        // The variables that lowering added have no values here.
        let instance = |term: &Term| {
            term.substitute(&mut |var| {
                values.get(var.index()).cloned().unwrap_or(Term::atom("..."))
            })
        };
        let is_inside = |frame: &Frame<'_>| {
            frame.place().and_then(|place| place.id).is_some_and(|id| written.contains(id))
        };
        let before = owner.children().into_iter().filter(|frame| !is_inside(frame));
        let passed = Vec::from_iter(before.map(&mut copy));
        let (blocked, blockage) = match (&self.stop.kind, written.negated()) {
            (StopKind::Call(_), _) => (copy(self.frame), self.of_call(blockage)),
            (StopKind::Negation, Some(denied)) => {
                let siblings = self.frame.parent().map_or_else(Vec::new, Frame::children);
                let held = Vec::from_iter(siblings.into_iter().filter(is_inside));
                let proof = (self.port == Port::Exit).then(|| proof(&held, meter)).transpose()?;
                (instance(&written.term), Blockage::refuted(instance(&denied).canonical(), proof))
            }
            _ => (instance(&written.term), blockage),
        };
        let size: u32 = values.iter().chain(&passed).chain([&blocked]).map(Term::size).sum();
        meter.allocate(300 + 48 * size as usize)?;
        let has_held =
            matches!(self.stop.kind, StopKind::Within) && written.kind != GoalKind::Dynamic;
        Ok(Attempt {
            clause: self.stop.clause.clone(),
            passed,
            blocked,
            written: Some(written.reference(self.stop.clause.clone())),
            truth: if has_held { Truth::True } else { Truth::False },
            blockage,
            variables: variable_names(&values, &names, numbers.count()),
        })
    }

    fn of_call(&self, blockage: Blockage) -> Blockage {
        let predicate = self.frame.predicate().and_then(|id| defined(self.context.program, &id));
        match blockage {
            Blockage::NoMatch if self.frame.is_builtin() => Blockage::Itself,
            Blockage::NoMatch if predicate.is_some_and(|it| it.tabled) => Blockage::Itself,
            blockage => blockage,
        }
    }
}
