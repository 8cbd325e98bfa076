//! The ways in which a goal stops the machine, and the search for an exception's handler.

use herbrand_hir::{Body, Goal};
use herbrand_logic::{GoalRef, PredicateId, Term, names};

use super::{
    cell::Cell,
    code::Address,
    heap::{Constraints, Record},
    machine::Machine,
    procedures::{ProcedureId, Refusal},
    tracing::{CallBox, Port},
};
use crate::{Ending, Limit, Reason, arithmetic::ArithmeticError};

pub(super) enum Stop {
    /// The formal part of an ISO error, whose context is not known yet.
    Error(Term),
    Throw(Record),
    /// The query ends, and no handler may prevent it.
    End(Box<Ending>),
    /// A tabled predicate may depend on its own negation, which Prolog's search cannot decide.
    Unstratified,
    /// The host is to have its turn, and then to run the machine on from this instruction.
    Pause(Pause, Address),
}

pub(super) enum Pause {
    Port(Port, CallBox),
    Output,
    Input {
        is_for_key: bool,
    },
    /// The query has called `trace/0` for the first time.
    Trace,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::End(Box::new(Ending::Partial(Reason::Limit(limit))))
    }
}

pub(super) fn instantiation() -> Stop {
    Stop::Error(Term::atom("instantiation_error"))
}

pub(super) fn existence(kind: &str, culprit: Term) -> Stop {
    formal("existence_error", &[kind], culprit)
}

pub(super) fn permission(action: &str, kind: &str, culprit: Term) -> Stop {
    formal("permission_error", &[action, kind], culprit)
}

/// The error `name(words…, culprit)`.
pub(super) fn formal(name: &str, words: &[&str], culprit: Term) -> Stop {
    Stop::Error(Term::compound(name, words.iter().map(|&it| Term::atom(it)).chain([culprit])))
}

/// `name/arity`, with the module in front unless that is `user`.
pub(super) fn indicator(id: &PredicateId) -> Term {
    let plain = Term::compound("/", [Term::Atom(id.name.clone()), Term::Int(id.arity.into())]);
    if id.module == names::USER {
        plain
    } else {
        Term::compound(":", [Term::Atom(id.module.clone()), plain])
    }
}

impl Machine<'_> {
    /// The error for an argument of the wrong type, or for an unbound one.
    pub(super) fn type_error(&mut self, expected: &str, culprit: Cell) -> Stop {
        self.error_about("type_error", expected, culprit)
    }

    pub(super) fn domain_error(&mut self, domain: &str, culprit: Cell) -> Stop {
        self.error_about("domain_error", domain, culprit)
    }

    pub(super) fn arithmetic_error(&mut self, error: ArithmeticError) -> Stop {
        match error {
            ArithmeticError::Instantiation => instantiation(),
            ArithmeticError::Iso(formal) => Stop::Error(formal),
            ArithmeticError::Unavailable => self.refuse(Refusal::Unavailable, None),
            ArithmeticError::Limit(limit) => limit.into(),
        }
    }

    /// Raises the error that the flag `occurs_check` asks for, if a unification has just met a cycle.
    #[inline]
    pub(super) fn raise_cycle(&mut self) -> Result<(), Stop> {
        if self.heap.cycle.is_none() { Ok(()) } else { self.raise_cycle_slowly() }
    }

    #[cold]
    fn raise_cycle_slowly(&mut self) -> Result<(), Stop> {
        let Some(cycle) = self.heap.cycle.take() else { return Ok(()) };
        let (first, name) = (self.heap.load_roots(&cycle), self.atoms.intern(&"occurs_check"));
        let formal = self.heap.compound(name, &[first, first + 1].map(Cell::variable));
        Err(Stop::Error(self.heap.export(&self.atoms, formal)?))
    }

    /// Gives an error the context of the built-in that raised it.
    #[cold]
    pub(super) fn in_builtin(&mut self, name: &str, arity: usize, stop: Stop) -> Stop {
        let Stop::Error(formal) = stop else { return stop };
        let builtin =
            (!name.starts_with('$')).then(|| PredicateId::new("system".into(), name, arity));
        self.error_ball(formal, builtin).map_or_else(Stop::from, Stop::Throw)
    }

    #[cold]
    pub(super) fn in_goal_at(&mut self, address: Address, stop: Stop) -> Stop {
        self.at = address;
        let goal = self.code.goal_at(address).cloned();
        match goal.as_ref().and_then(Term::shape) {
            Some((name, arguments)) => self.in_builtin(name, arguments.len(), stop),
            None => stop,
        }
    }

    pub(super) fn error_ball(
        &mut self,
        formal: Term,
        builtin: Option<PredicateId>,
    ) -> Result<Record, Limit> {
        let unknown = Term::var(formal.variable_bound());
        let context = match builtin {
            Some(builtin) => Term::compound("context", [indicator(&builtin), unknown]),
            None => unknown,
        };
        let ball = Term::compound("error", [formal, context]);
        let ball = self.heap.import(&mut self.atoms, &ball, &mut Vec::new());
        self.heap.record(&[ball], Constraints::Drop)
    }

    /// Makes the newest choice that of the nearest `catch/3` or cleanup, which will find the ball.
    pub(super) fn unwind(&mut self, ball: Record) -> Result<(), Stop> {
        self.settle()?;
        self.heap.woken.clear();
        let Some(handler) = self.handler() else {
            self.raised_by = Some(self.culprit(None));
            let ball = self.heap.load(&ball);
            return Err(Stop::End(Box::new(Ending::Error(self.heap.export(&self.atoms, ball)?))));
        };
        self.drop_choices(handler + 1);
        self.held_bytes -= self.state.abandon_bags(handler);
        self.tables.abandon(handler);
        self.ball = Some(ball);
        self.heap.fuel.interrupt();
        Ok(())
    }

    /// The choice of the nearest running `catch/3` or cleanup.
    pub(super) fn handler(&self) -> Option<usize> {
        let cleanup = self.cleanups.last().copied();
        let is_running = |index: &usize| {
            let choice = &self.choices[*index];
            choice.is_catch && self.heap.deref(self.saved[choice.saved as usize + 3]).is_variable()
        };
        (cleanup.unwrap_or(0)..self.choices.len()).rfind(is_running).or(cleanup)
    }

    /// Ends the query at a call to `procedure`, or at the running goal.
    pub(super) fn refuse(&self, refusal: Refusal, procedure: Option<ProcedureId>) -> Stop {
        let goal = || self.culprit(procedure.map(|it| self.predicate_id(it)));
        Stop::End(Box::new(Ending::Refused(match refusal {
            Refusal::Forbidden => Reason::Forbidden(goal()),
            Refusal::Unavailable => Reason::Unavailable(goal()),
            Refusal::Unread(what) => Reason::Unread(goal(), what),
            Refusal::Gap(predicate, gap) => Reason::Gap(predicate, gap),
        })))
    }

    /// The innermost running goal of the user's text, narrowed to its call of `callee`. A call that
    /// was built at run time stands nowhere in the text, and is given as `name/arity`.
    pub(super) fn culprit(&self, callee: Option<PredicateId>) -> GoalRef {
        let mut places = [self.at].into_iter().chain(self.continuations().map(|it| it - 1));
        let written = places.find_map(|address| self.code.written_at(address));
        let written = written.unwrap_or_else(|| GoalRef::new(None, self.purity.goal()));
        let Some(callee) = callee else { return written };
        let body = Body::of_goal(self.program, &callee.module, &written.goal, 0);
        let is_callee =
            |(call, _): &(Goal<'_>, _)| call.term.is(&callee.name, callee.arity as usize);
        let named = || indicator(&PredicateId { module: names::USER, ..callee.clone() });
        let goal = body.calls().find(is_callee).map_or_else(named, |(call, _)| call.shown());
        GoalRef::new(written.clause, goal)
    }

    fn error_about(&mut self, name: &str, expected: &str, culprit: Cell) -> Stop {
        match self.heap.export(&self.atoms, culprit) {
            Ok(Term::Var(_)) => instantiation(),
            Ok(culprit) => formal(name, &[expected], culprit),
            Err(limit) => limit.into(),
        }
    }
}
