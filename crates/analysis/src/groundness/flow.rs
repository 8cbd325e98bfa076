//! Follows one body in Prolog's order. A state is a Boolean function of the clause's variables.

use std::sync::Arc;

use herbrand_catalog::Builtin;
use herbrand_engine::Limit;
use herbrand_hir::{Body, Goal, GoalKind};
use herbrand_logic::{Predicate, Term, Var, deep};

use super::{Groundness, at_call, at_exit};
use crate::{
    ArgSet,
    bdd::{Bdd, Built, Diagrams, Formula},
    builtins::behaviour,
    clauses_called,
    range::equations,
};

/// The variables of the head's arguments lie between those of the clause, each argument's next to
/// its own. Any other order makes diagrams that are exponential in the arity.
const SPACING: u32 = 2 * ArgSet::CAPACITY as u32 + 1;

pub(super) fn level(var: Var) -> u32 {
    (var.0 + 1) * SPACING
}

fn is_of_clause(level: u32) -> bool {
    level.is_multiple_of(SPACING)
}

type Callees<'f> = &'f mut dyn FnMut(&Arc<Predicate>) -> Arc<Groundness>;

pub(super) struct Flow<'f, 'c> {
    bdds: &'f mut Diagrams<'c>,
    callees: Callees<'f>,
    /// The variables of an argument that is ground at the call are ground.
    entry: Bdd,
    /// The calls of the clause for which the goals so far raise no instantiation error.
    safe: Bdd,
    /// The state before each goal, if that is asked for.
    states: Vec<Bdd>,
}

impl<'f, 'c> Flow<'f, 'c> {
    pub(super) fn new(bdds: &'f mut Diagrams<'c>, callees: Callees<'f>) -> Flow<'f, 'c> {
        Flow { bdds, callees, entry: Bdd::TRUE, safe: Bdd::TRUE, states: Vec::new() }
    }

    pub(super) fn clause(
        mut self,
        head: &[Term],
        body: Option<&Body>,
    ) -> Result<Groundness, Limit> {
        let (mut exit, mut bound) = (Bdd::TRUE, 0);
        for (position, arg) in head.iter().enumerate() {
            bound = arg.variable_bound().max(bound);
            let [called, left] =
                [at_call, at_exit].map(|at| self.bdds.all([bound * SPACING + 1 + at(position)]));
            let ground = self.ground(arg);
            self.entry = self.rule(self.entry, called, ground)?;
            let same = self.bdds.iff(left, ground)?;
            exit = self.bdds.and(exit, same)?;
        }
        let state = body.map_or(Ok(Bdd::TRUE), |body| self.goal(body.root(), Bdd::TRUE))?;
        let state = self.bdds.and(state, exit)?;
        let success = self.bdds.exists(state, is_of_clause)?;
        let [success, safe] =
            [success, self.safe].map(|it| self.bdds.export(it, |level| level % SPACING - 1));
        Ok(Groundness { arity: head.len(), success, safe })
    }

    pub(super) fn states(mut self, body: &Body, start: Bdd) -> Result<Vec<Bdd>, Limit> {
        (self.states, self.safe) = (vec![Bdd::FALSE; body.goals().count()], Bdd::FALSE);
        self.goal(body.root(), start)?;
        Ok(self.states)
    }

    /// The state after a goal has succeeded.
    fn goal(&mut self, goal: Goal<'_>, state: Bdd) -> Built {
        if state == Bdd::FALSE {
            return Ok(state);
        }
        if let Some(own) = self.states.get_mut(goal.id.index()) {
            *own = state;
        }
        deep(|| match goal.kind {
            GoalKind::And | GoalKind::Apply => self.sequence(goal.parts(), state),
            GoalKind::Or | GoalKind::If { .. } => {
                let joined = if goal.kind == GoalKind::Or { 1 } else { 2 };
                let first = self.sequence(goal.parts().take(joined), state)?;
                self.alternatives(goal.parts().skip(joined), state, first)
            }
            GoalKind::Not(_) => self.goal(goal.part(0), state).map(|_| state),
            GoalKind::NotUnifiable | GoalKind::Cut => Ok(state),
            GoalKind::NotCallable => Ok(Bdd::FALSE),
            GoalKind::Aggregate { .. } => self.aggregate(goal, state),
            GoalKind::Call => self.call(goal, state),
            GoalKind::Lambda | GoalKind::Dynamic => self.unknown(goal, state),
        })
    }

    fn sequence<'b>(&mut self, mut goals: impl Iterator<Item = Goal<'b>>, state: Bdd) -> Built {
        goals.try_fold(state, |state, goal| self.goal(goal, state))
    }

    fn alternatives<'b>(
        &mut self,
        mut goals: impl Iterator<Item = Goal<'b>>,
        state: Bdd,
        others: Bdd,
    ) -> Built {
        goals.try_fold(others, |others, goal| {
            let own = self.goal(goal, state)?;
            self.bdds.or(others, own)
        })
    }

    fn call(&mut self, goal: Goal<'_>, state: Bdd) -> Built {
        match (goal.builtin_name(), goal.args()) {
            ("=", [left, right]) => return self.unify(left, right, state),
            ("once" | "time", [_]) => return self.sequence(goal.parts(), state),
            ("ignore", [_]) => return self.alternatives(goal.parts(), state, state),
            ("catch", [_, _, _]) => return self.alternatives(goal.parts(), state, Bdd::FALSE),
            ("fail" | "false" | "halt", []) => return Ok(Bdd::FALSE),
            ("throw", [ball]) => {
                // The ball may be an instantiation error.
                let is_own = ball.is_callable() && !ball.is("error", 2);
                self.safe = if is_own { self.safe } else { Bdd::FALSE };
                return Ok(Bdd::FALSE);
            }
            ("maplist" | "foldl", _) | ("include" | "exclude", [_, _, _]) => {
                return self.over_lists(goal, state);
            }
            ("partition", [_, _, _, _]) => return self.over_lists(goal, state),
            _ => {}
        }
        match (clauses_called(goal), goal.builtin()) {
            (Some(predicate), _) => {
                self.passed(goal, state)?;
                let callee = (self.callees)(&predicate);
                if self.safe != Bdd::FALSE {
                    let safe = self.instance(&callee.safe, goal.args(), state)?;
                    self.safe = self.bdds.and(self.safe, safe)?;
                }
                let success = self.instance(&callee.success, goal.args(), state)?;
                self.bdds.and(state, success)
            }
            (None, Some(builtin)) => {
                self.passed(goal, state)?;
                if !is_safe_as_written(goal) {
                    self.require_one(&behaviour(builtin).needs, goal.args(), state)?;
                }
                self.builtin(builtin, goal.args(), state)
            }
            (None, None) => self.unknown(goal, state),
        }
    }

    fn unknown(&mut self, goal: Goal<'_>, state: Bdd) -> Built {
        self.safe = Bdd::FALSE;
        self.passed(goal, state).map(|()| state)
    }

    /// Notes the states within goals that are passed on. Whether they are safe is up to the callee.
    fn passed(&mut self, goal: Goal<'_>, state: Bdd) -> Result<(), Limit> {
        let is_asked = !self.states.is_empty();
        goal.parts().filter(|_| is_asked).try_for_each(|part| self.goal(part, state).map(drop))
    }

    fn builtin(&mut self, builtin: &Builtin, args: &[Term], mut state: Bdd) -> Built {
        for &(from, to) in &behaviour(builtin).grounds {
            let (from, to) = (self.all_ground(from, args), self.all_ground(to, args));
            state = self.rule(state, from, to)?;
        }
        Ok(state)
    }

    fn unify(&mut self, left: &Term, right: &Term, mut state: Bdd) -> Built {
        for (left, right) in equations(left, right) {
            let (left, right) = (self.ground(left), self.ground(right));
            let same = self.bdds.iff(left, right)?;
            state = self.bdds.and(state, same)?;
        }
        Ok(state)
    }

    /// The result holds copies, so it is ground only if the template was when they were made.
    fn aggregate(&mut self, goal: Goal<'_>, state: Bdd) -> Built {
        let (args, inside) = (goal.args(), self.sequence(goal.parts(), state)?);
        let template = self.ground(&args[0]);
        let mut is_ground = self.when(inside, template)?;
        let mut result = &args[args.len() - 1];
        if goal.builtin_name().starts_with("aggregate") {
            let only_collects = args[0].is("bag", 1) || args[0].is("set", 1);
            self.safe =
                self.bdds.and(self.safe, if only_collects { Bdd::TRUE } else { is_ground })?;
        } else if let [_, _, list, tail] = args {
            let tail = self.ground(tail);
            (is_ground, result) = (self.bdds.and(is_ground, tail)?, list);
        }
        let result = self.ground(result);
        self.rule(state, is_ground, result)
    }

    /// `maplist/N` and its kin. The closure's added arguments stand for the items of the lists.
    fn over_lists(&mut self, goal: Goal<'_>, state: Bdd) -> Built {
        let (name, rest) = (goal.builtin_name(), goal.args().get(1..).unwrap_or_default());
        let lists = if matches!(name, "maplist" | "foldl") { rest } else { &rest[..1] };
        let step = goal.parts().next().filter(|step| step.args().len() >= lists.len());
        let (Some(step), Some(builtin)) = (step, goal.builtin()) else {
            return self.unknown(goal, state);
        };
        let items = &step.args()[step.args().len() - lists.len()..];
        // The last two of `foldl` are the accumulator before and after, and no lists.
        let inputs = lists.len().saturating_sub(usize::from(name == "foldl"));
        let (mut before, mut is_given) = (state, Bdd::FALSE);
        for (list, item) in lists.iter().zip(items).take(inputs) {
            let (list, item) = (self.ground(list), self.ground(item));
            is_given = self.when(state, list)?;
            before = self.rule(before, is_given, item)?;
        }
        let noted = self.states.len();
        let after = self.goal(step, before)?;
        let mut result = self.builtin(builtin, goal.args(), state)?;
        let outputs = lists.iter().zip(items).skip(if name == "foldl" { inputs } else { 0 });
        for (list, item) in outputs {
            let (list, item) = (self.ground(list), self.ground(item));
            let mut is_ground = self.when(after, item)?;
            if name == "foldl" {
                // The step was followed as if its accumulator stayed ground.
                is_ground = self.bdds.and(is_ground, is_given)?;
                self.safe = self.bdds.and(self.safe, is_ground)?;
                if noted > 0 && is_ground != Bdd::TRUE {
                    self.goal(step, state)?;
                }
            }
            result = self.rule(result, is_ground, list)?;
        }
        Ok(result)
    }

    fn require_one(&mut self, sets: &[ArgSet], args: &[Term], state: Bdd) -> Result<(), Limit> {
        if self.safe != Bdd::FALSE {
            let mut some = Bdd::FALSE;
            for &set in sets {
                let all = self.all_ground(set, args);
                some = self.bdds.or(some, all)?;
            }
            let safe = self.when(state, some)?;
            self.safe = self.bdds.and(self.safe, safe)?;
        }
        Ok(())
    }

    /// A formula of a callee, said of the arguments that it is given here.
    fn instance(&mut self, formula: &Formula, args: &[Term], state: Bdd) -> Built {
        let mut values = vec![None; 2 * args.len()];
        for variable in formula.variables() {
            let position = variable as usize / 2;
            if values[variable as usize].is_none() {
                let ground = self.ground(&args[position]);
                let is_at_call = variable == at_call(position);
                values[variable as usize] =
                    Some(if is_at_call { self.when(state, ground)? } else { ground });
            }
        }
        self.bdds.compose(formula, |variable| values[variable as usize].unwrap_or(Bdd::FALSE))
    }

    /// The calls of the clause for which `claim` holds in this state.
    fn when(&mut self, state: Bdd, claim: Bdd) -> Built {
        let violated = self.bdds.choose(claim, Bdd::FALSE, state)?;
        let violated = self.bdds.and(self.entry, violated)?;
        let calls = self.bdds.exists(violated, is_of_clause)?;
        self.bdds.not(calls)
    }

    /// Adds `from → to` to a state.
    fn rule(&mut self, state: Bdd, from: Bdd, to: Bdd) -> Built {
        let rule = self.bdds.implies(from, to)?;
        self.bdds.and(state, rule)
    }

    fn ground(&mut self, term: &Term) -> Bdd {
        self.bdds.all(term.occurrences().map(level))
    }

    fn all_ground(&mut self, set: ArgSet, args: &[Term]) -> Bdd {
        self.bdds.all(set.iter().flat_map(|at| args[at].occurrences()).map(level))
    }
}

/// Whether a built-in that needs less than a ground term plainly has that.
fn is_safe_as_written(goal: Goal<'_>) -> bool {
    match (goal.builtin_name(), goal.args()) {
        ("assert" | "asserta" | "assertz" | "retract" | "retractall", [clause]) => {
            clause.name().is_some_and(|name| name != ":-" && name != ":")
        }
        _ => false,
    }
}
