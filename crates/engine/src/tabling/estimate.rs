//! Guesses whether a call will end, from which of its arguments are known.
//!
//! It runs the clauses on what is known of each variable in place of its value. A wrong guess
//! costs time, and never makes an answer wrong.

use std::rc::Rc;

use herbrand_hir::is_pattern;
use herbrand_logic::{Term, Var, deep};
use rustc_hash::FxHashMap;

use super::{
    code::{Code, ProcedureId},
    rule::{Kind, Literal, LiteralSet, Primitive, Rule, places},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct CallEstimate {
    pub(super) end: Termination,
    /// Its answers will carry delayed goals.
    pub(super) waits: bool,
    /// What is known of the arguments afterwards.
    success: Mode,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Termination {
    /// Each recursion takes a term apart, or builds none.
    Certain,
    /// Each recursion goes on with a new value, as `N - 1`.
    Likely,
    /// A recursion builds terms from nothing, but a test or a join may stop it.
    Possible,
    Never,
}

/// How much of a term is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Instantiation {
    Unknown,
    /// It is a list of a fixed length.
    List,
    Ground,
}

/// The instantiations of the first 64 arguments, as bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mode {
    at_least_list: u64,
    ground: u64,
}

#[derive(Default)]
pub(super) struct Estimator {
    known: FxHashMap<(ProcedureId, Mode), CallEstimate>,
    /// The calls whose estimate is being made, outermost first.
    stack: Vec<Frame>,
}

struct Frame {
    call: (ProcedureId, Mode),
    /// How its current rule leads to the next call on the stack.
    descent: Descent,
}

#[derive(Clone, Copy, Default)]
struct Descent {
    /// A known argument is a part of one of the head's.
    shrinks: bool,
    /// A known argument is a value that other goals gave.
    is_new: bool,
    builds_terms: bool,
    is_guarded: bool,
}

/// Calls nested deeper than this are not looked into.
const MAX_DEPTH: usize = 48;
/// Nor are any, once one estimate has taken so many steps.
const MAX_STEPS: u64 = 500_000;
const STEPS_PER_GOAL: u64 = 12;

impl Mode {
    pub(super) const FREE: Mode = Mode { at_least_list: 0, ground: 0 };
    const GROUND: Mode = Mode { at_least_list: u64::MAX, ground: u64::MAX };

    pub(super) fn of(instantiations: impl Iterator<Item = Instantiation>) -> Mode {
        instantiations.zip(0..u64::BITS).fold(Mode::FREE, |mode, (instantiation, place)| Mode {
            at_least_list: mode.at_least_list
                | u64::from(instantiation >= Instantiation::List) << place,
            ground: mode.ground | u64::from(instantiation == Instantiation::Ground) << place,
        })
    }

    pub(super) fn is_ground(self, arity: usize) -> bool {
        self.ground.trailing_ones() as usize >= arity
    }

    fn instantiation(self, place: usize) -> Instantiation {
        let has = |bits: u64| bits.checked_shr(place as u32).is_some_and(|bits| bits & 1 == 1);
        match (has(self.ground), has(self.at_least_list)) {
            (true, _) => Instantiation::Ground,
            (_, true) => Instantiation::List,
            _ => Instantiation::Unknown,
        }
    }
}

impl CallEstimate {
    fn ground(end: Termination) -> CallEstimate {
        CallEstimate { end, waits: false, success: Mode::GROUND }
    }

    /// The estimate for a choice between the two.
    fn or(self, other: CallEstimate) -> CallEstimate {
        let success = Mode {
            at_least_list: self.success.at_least_list & other.success.at_least_list,
            ground: self.success.ground & other.success.ground,
        };
        CallEstimate { end: self.end.max(other.end), waits: self.waits || other.waits, success }
    }

    /// Whether the call gives this argument a value.
    pub(super) fn gives(self, place: usize) -> bool {
        !self.waits && self.success.instantiation(place) == Instantiation::Ground
    }

    fn rank(self) -> (Termination, bool) {
        (self.end.max(Termination::Likely), self.waits)
    }
}

impl Estimator {
    pub(super) fn estimate(
        &mut self,
        code: &mut Code<'_>,
        id: ProcedureId,
        mode: Mode,
    ) -> CallEstimate {
        if let Some(&known) = self.known.get(&(id, mode)) {
            return known;
        }
        if let Some(start) = self.stack.iter().position(|frame| frame.call == (id, mode)) {
            let is_finite = code.input.is_finite;
            return CallEstimate::ground(if is_finite {
                Termination::Certain
            } else {
                termination_of_cycle(&self.stack[start..])
            });
        }
        if self.stack.len() == MAX_DEPTH || code.work > MAX_STEPS {
            return CallEstimate::ground(Termination::Likely);
        }
        self.stack.push(Frame { call: (id, mode), descent: Descent::default() });
        let mut estimate = deep(|| self.procedure(code, id, mode));
        if code.table_mode(id).is_some() {
            // It builds ever new values, but keeps only those that are better.
            estimate.end = estimate.end.min(Termination::Likely);
        }
        self.stack.pop();
        self.known.insert((id, mode), estimate);
        estimate
    }

    fn procedure(&mut self, code: &mut Code<'_>, id: ProcedureId, mode: Mode) -> CallEstimate {
        let certain = CallEstimate::ground(Termination::Certain);
        if let Some(model) = code.materialized(id, false) {
            return CallEstimate {
                success: if model.facts.is_ground() { Mode::GROUND } else { mode },
                ..certain
            };
        }
        if id == ProcedureId::LENGTH {
            let success = Mode::of([Instantiation::List, Instantiation::Ground].into_iter());
            return CallEstimate { end: Termination::Never, waits: false, success };
        }
        code.rule_numbers(id).iter().fold(certain, |all, &index| {
            let rule = code.rule(id, index);
            all.or(self.rule(code, &rule, mode))
        })
    }

    fn rule(&mut self, code: &mut Code<'_>, rule: &Rc<Rule>, mode: Mode) -> CallEstimate {
        let mut known = Known::default();
        known.learn_all(rule.head.args(), mode);
        let (mut todo, mut end, mut waits) = (rule.all_literals(), Termination::Certain, false);
        loop {
            code.work += STEPS_PER_GOAL + 2 * u64::from(todo.count_ones());
            if let Some(place) = places(todo).find(|&place| known.run(&rule.body[place])) {
                todo &= !(1 << place);
                // As in `Solver::best`, what may give a value must not overtake another goal.
                if matches!(rule.body[place].kind, Kind::Function(it, _) if it.has_output()) {
                    end = end.max(Termination::Likely);
                }
                continue;
            }
            let mut best: Option<(usize, CallEstimate)> = None;
            for place in places(todo) {
                let Some(estimate) = self.call(code, rule, mode, place, todo, &known) else {
                    continue;
                };
                if best.is_none_or(|(_, best)| estimate.rank() < best.rank()) {
                    best = Some((place, estimate));
                }
                if estimate.rank() == (Termination::Likely, false) {
                    break;
                }
            }
            let Some((place, estimate)) = best else { break };
            todo &= !(1 << place);
            (end, waits) = (end.max(estimate.end), waits || estimate.waits);
            known.learn_all(rule.body[place].goal.args(), estimate.success);
        }
        // A disequality is as well left for later. A guard that never runs stops nothing.
        let may_stay = |place: usize| {
            matches!(
                rule.body[place].kind,
                Kind::Primitive(Primitive::Different | Primitive::Dif | Primitive::Unify)
                    | Kind::Constraint(_)
            )
        };
        waits |= !places(todo).all(may_stay);
        let end = if waits && end == Termination::Possible { Termination::Never } else { end };
        CallEstimate { end, waits, success: known.mode(rule.head.args()) }
    }

    /// The estimate for a literal, if it is a call that can be made now.
    fn call(
        &mut self,
        code: &mut Code<'_>,
        rule: &Rule,
        head: Mode,
        place: usize,
        todo: LiteralSet,
        known: &Known,
    ) -> Option<CallEstimate> {
        let Literal { kind, goal, delay, .. } = &*rule.body[place];
        let mode = known.mode(rule.body[place].passed(goal));
        let procedure = match *kind {
            _ if !delay.is_over(|place| mode.instantiation(place) == Instantiation::Ground) => {
                return None;
            }
            Kind::Call(procedure) | Kind::Not(procedure) | Kind::Conditional { procedure, .. } => {
                procedure
            }
            Kind::Collect(procedure, _) => {
                self.stack.last_mut()?.descent = Descent::of(code, rule, head, place, mode, todo);
                let inner = self.estimate(code, procedure, mode);
                let end = inner.end.max(Termination::Likely);
                return Some(CallEstimate { end, success: Mode::GROUND, ..inner });
            }
            Kind::Primitive(Primitive::Length) => ProcedureId::LENGTH,
            Kind::Primitive(Primitive::Between) if mode.is_ground(2) => {
                let is_endless = goal.args()[1].as_atom().is_some();
                return Some(CallEstimate::ground(if is_endless {
                    Termination::Never
                } else {
                    Termination::Certain
                }));
            }
            Kind::Built(_) if mode.is_ground(1) => {
                return Some(CallEstimate::ground(Termination::Likely));
            }
            _ => return None,
        };
        if !self.known.contains_key(&(procedure, mode)) {
            code.work += u64::from(goal.size() + rule.head.size());
            self.stack.last_mut()?.descent = Descent::of(code, rule, head, place, mode, todo);
        }
        Some(self.estimate(code, procedure, mode))
    }
}

fn termination_of_cycle(frames: &[Frame]) -> Termination {
    let any = |has: fn(Descent) -> bool| frames.iter().any(|frame| has(frame.descent));
    if !any(|it| it.builds_terms)
        || any(|it| it.shrinks) && (frames.len() == 1 || !any(|it| it.is_new))
    {
        Termination::Certain
    } else if any(|it| it.shrinks || it.is_new) {
        Termination::Likely
    } else if any(|it| it.is_guarded) {
        Termination::Possible
    } else {
        Termination::Never
    }
}

impl Descent {
    fn of(
        code: &mut Code<'_>,
        rule: &Rule,
        head: Mode,
        place: usize,
        mode: Mode,
        todo: LiteralSet,
    ) -> Descent {
        let given = || known_arguments(&rule.head, head);
        let mut descent = Descent::default();
        for arg in known_arguments(&rule.body[place].goal, mode).filter(|arg| !arg.is_ground()) {
            if given().any(|parameter| parameter.has_inside(arg)) {
                descent.shrinks = true;
            } else if !given().any(|parameter| parameter == arg || arg.has_inside(parameter)) {
                descent.is_new = true;
            }
        }
        descent.builds_terms = rule.head.args().iter().any(is_pattern);
        for (other, literal) in rule.body.iter().enumerate() {
            let passes_pattern = || literal.goal.args().iter().any(is_pattern);
            match literal.kind {
                Kind::Not(_)
                | Kind::Primitive(
                    Primitive::Compare(_)
                    | Primitive::Different
                    | Primitive::Dif
                    | Primitive::Identical,
                ) => {
                    descent.is_guarded = true;
                }
                Kind::Primitive(Primitive::Unify) => descent.builds_terms |= passes_pattern(),
                Kind::Primitive(_) => descent.builds_terms = true,
                Kind::Function(..)
                | Kind::Constraint(_)
                | Kind::Built(_)
                | Kind::Conditional { .. }
                | Kind::Collect(..) => {
                    (descent.builds_terms, descent.is_guarded) = (true, true);
                }
                Kind::Posted | Kind::Unavailable => {}
                Kind::Call(callee) => {
                    let both = 1 << place | 1 << other;
                    let is_joined = rule.variables.iter().any(|it| it.literals & both == both);
                    descent.is_guarded |= other != place && (is_joined || todo & 1 << other == 0);
                    let may_build = other != place
                        && is_joined
                        && code.materialized(callee, false).is_none()
                        && !code.rule_numbers(callee).is_empty();
                    descent.builds_terms |= passes_pattern() || may_build;
                }
            }
        }
        descent
    }
}

fn known_arguments(goal: &Term, mode: Mode) -> impl Iterator<Item = &Term> {
    let args = goal.args().iter().enumerate();
    args.filter(move |(place, _)| mode.instantiation(*place) != Instantiation::Unknown)
        .map(|(_, arg)| arg)
}

/// What is known of the variables of a rule.
#[derive(Default)]
struct Known(FxHashMap<Var, Instantiation>);

impl Known {
    /// Runs a built-in goal that has its inputs, and tells whether it did.
    fn run(&mut self, literal: &Literal) -> bool {
        let args = literal.goal.args();
        let mode = self.mode(args);
        let is_ground = |place| mode.instantiation(place) == Instantiation::Ground;
        let is_ready = match literal.kind {
            Kind::Primitive(Primitive::Unify) => {
                let instantiation = mode.instantiation(0).max(mode.instantiation(1));
                args.iter().for_each(|side| self.learn(side, instantiation));
                return instantiation != Instantiation::Unknown;
            }
            Kind::Primitive(Primitive::Length) if mode != Mode::FREE => {
                self.learn_all(
                    args,
                    Mode::of([Instantiation::List, Instantiation::Ground].into_iter()),
                );
                return true;
            }
            Kind::Primitive(Primitive::Fail) => true,
            Kind::Primitive(Primitive::Is) | Kind::Function(..) => literal.delay.is_over(is_ground),
            Kind::Primitive(Primitive::Successor | Primitive::Plus) => {
                mode.ground.count_ones() as usize + 1 >= args.len()
            }
            Kind::Primitive(_) => mode.is_ground(args.len()),
            Kind::Constraint(builtin) => {
                let is_unknown = |var: &Var| self.0.get(var) != Some(&Instantiation::Ground);
                let unknowns = literal.goal.variables().into_iter().filter(is_unknown).count();
                builtin.enumerates() || unknowns <= usize::from(literal.goal.is("#=", 2))
            }
            _ => false,
        };
        if is_ready {
            self.learn_all(args, Mode::GROUND);
        }
        is_ready
    }

    fn mode(&self, args: &[Term]) -> Mode {
        Mode::of(args.iter().map(|arg| self.instantiation(arg)))
    }

    fn instantiation(&self, term: &Term) -> Instantiation {
        let of = |var| self.0.get(&var).copied().unwrap_or(Instantiation::Unknown);
        if term.occurrences().all(|var| of(var) == Instantiation::Ground) {
            return Instantiation::Ground;
        }
        let tail = term.list_parts().1;
        let is_list =
            *tail == Term::NIL || tail.as_var().is_some_and(|var| of(var) >= Instantiation::List);
        if is_list { Instantiation::List } else { Instantiation::Unknown }
    }

    fn learn_all(&mut self, args: &[Term], mode: Mode) {
        args.iter().enumerate().for_each(|(place, arg)| self.learn(arg, mode.instantiation(place)));
    }

    fn learn(&mut self, term: &Term, instantiation: Instantiation) {
        match (instantiation, term.list_parts().1.as_var()) {
            (Instantiation::Ground, _) => {
                self.0.extend(term.occurrences().map(|var| (var, instantiation)))
            }
            (Instantiation::List, Some(tail)) => _ = self.0.entry(tail).or_insert(instantiation),
            _ => {}
        }
    }
}
