//! Modes: which arguments come back ground, and which must be given.
//!
//! The domain is *Pos*, the positive Boolean functions: the answers of `append(A, B, C)` satisfy
//! `A ∧ B ↔ C`, where a variable is true if it is ground. Each argument has a second variable, for
//! whether it was ground *at the call*. Over those we state what a call needs in order to raise no
//! instantiation error, and what `findall/3` gives. So one pass analyses all modes at once.

mod flow;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use herbrand_engine::Limit;
use herbrand_hir::Body;
use herbrand_logic::{Clause, GoalId, Predicate, Term, Var};

use self::flow::{Flow, level};
use crate::{
    ArgSet, Context, Summary,
    bdd::{Bdd, Diagrams, Formula, charging},
    fixpoint::Round,
};

/// What is known of the modes of one predicate.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Groundness {
    arity: usize,
    /// Holds of every answer. Its variables are [`at_call`] and [`at_exit`].
    success: Formula,
    /// The calls that raise no instantiation error. Its variables are [`at_call`].
    safe: Formula,
}

/// The variables that are ground when each goal of a body is called, in one mode of its clause.
#[derive(Debug)]
pub struct GroundVariables {
    /// For each goal, sorted. `None` if it is never reached.
    before: Vec<Option<Vec<Var>>>,
}

fn at_call(position: usize) -> u32 {
    2 * position as u32
}

fn at_exit(position: usize) -> u32 {
    2 * position as u32 + 1
}

impl Groundness {
    /// The arguments that are ground in every answer to a call in which `given` are. `None` if such
    /// a call has no answer.
    pub fn on_success(&self, given: ArgSet) -> Option<ArgSet> {
        let allows = |unbound: Option<u32>| {
            self.success.is_satisfiable(|variable| match given.contains(variable as usize / 2) {
                true => Some(true),
                false if variable % 2 == 0 || Some(variable) == unbound => Some(false),
                false => None,
            })
        };
        let is_ground = |&at: &usize| given.contains(at) || !allows(Some(at_exit(at)));
        allows(None).then(|| (0..self.arity).filter(is_ground).collect())
    }

    /// Whether it is proved that no call in which `given` are ground raises an instantiation error.
    pub fn is_safe(&self, given: ArgSet) -> bool {
        self.safe.is_satisfiable(|variable| Some(given.contains(variable as usize / 2)))
    }
}

impl Summary for Groundness {
    const STEPS: u64 = 200_000;

    fn never(predicate: &Predicate) -> Groundness {
        let arity = predicate.id.arity as usize;
        Groundness { arity, success: Formula::FALSE, safe: Formula::TRUE }
    }

    fn unknown(predicate: &Predicate) -> Groundness {
        let arity = predicate.id.arity as usize;
        Groundness { arity, success: Formula::TRUE, safe: Formula::FALSE }
    }

    fn step(
        cx: &Context<'_>,
        predicate: &Arc<Predicate>,
        round: &mut Round<'_, '_, Groundness>,
    ) -> Result<Groundness, Limit> {
        let (previous, lowered, charge) =
            (round.previous(), cx.program.lowered(predicate), charging(cx));
        let (arity, mut bdds) = (previous.arity, Diagrams::new(&charge));
        if arity > ArgSet::CAPACITY {
            return Ok(Groundness::unknown(predicate));
        }
        let own: Vec<_> = (0..at_call(arity)).map(|variable| bdds.all([variable])).collect();
        let own = |variable: u32| own[variable as usize];
        let mut success = bdds.compose(&previous.success, own)?;
        let mut safe = bdds.compose(&previous.safe, own)?;
        if predicate.clauses.iter().any(Clause::is_ground_fact) {
            let all_ground = bdds.all((0..arity).map(at_exit));
            success = bdds.or(success, all_ground)?;
        }
        let clauses = predicate.clauses.iter().enumerate();
        for (index, clause) in clauses.filter(|(_, clause)| !clause.is_ground_fact()) {
            cx.charge(u64::from(clause.head().size()))?;
            let mut callees = |callee: &Arc<Predicate>| round.of(callee);
            let body = lowered.body(index).map(|body| &**body);
            let found = Flow::new(&mut bdds, &mut callees).clause(clause.head().args(), body)?;
            let (gives, needs) =
                (bdds.compose(&found.success, own)?, bdds.compose(&found.safe, own)?);
            (success, safe) = (bdds.or(success, gives)?, bdds.and(safe, needs)?);
        }
        let [success, safe] = [success, safe].map(|it| bdds.export(it, |variable| variable));
        Ok(Groundness { arity, success, safe })
    }
}

impl GroundVariables {
    /// Follows a body from left to right, once the `given` arguments of `head` are ground. A query
    /// has no such arguments.
    pub fn of(
        cx: &Context<'_>,
        head: &[Term],
        given: ArgSet,
        body: &Body,
    ) -> Result<GroundVariables, Limit> {
        let charge = charging(cx);
        let mut bdds = Diagrams::new(&charge);
        let given = given.iter().filter_map(|at| head.get(at)).flat_map(Term::occurrences);
        let start = bdds.all(given.map(level));
        let mut callees = |callee: &Arc<Predicate>| cx.groundness(callee);
        let states = Flow::new(&mut bdds, &mut callees).states(body, start)?;
        let mut before = Vec::with_capacity(states.len());
        for (goal, state) in body.goals().zip(states) {
            let mut ground = Vec::new();
            for var in goal.term().variables() {
                let own = bdds.all([level(var)]);
                ground.extend((bdds.implies(state, own)? == Bdd::TRUE).then_some(var));
            }
            cx.charge(u64::from(goal.term().size().min(10_000)))?;
            ground.sort_unstable();
            before.push((state != Bdd::FALSE).then_some(ground));
        }
        Ok(GroundVariables { before })
    }

    /// False if some goal before it has no answer.
    pub fn is_reached(&self, goal: GoalId) -> bool {
        self.before[goal.index()].is_some()
    }

    /// Whether a term, whose variables occur in the goal, is ground whenever the goal is called.
    pub fn is_ground(&self, goal: GoalId, term: &Term) -> bool {
        let ground = self.before[goal.index()].as_ref();
        ground.is_none_or(|ground| term.occurrences().all(|var| ground.binary_search(&var).is_ok()))
    }

    /// The arguments of a goal that are ground whenever it is called.
    pub fn arguments(&self, goal: herbrand_hir::Goal<'_>) -> ArgSet {
        ArgSet::matching(goal.args(), |arg| self.is_ground(goal.id, arg))
    }
}
