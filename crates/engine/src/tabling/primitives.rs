//! The fixed relations: equality, arithmetic, ranges and lengths.
//!
//! Each waits until it has enough values to be decided. An instance for which Prolog would raise a
//! type or evaluation error is false.

use std::cmp::Ordering;

use herbrand_logic::{GoalRef, Term};
use num_bigint::BigInt;

use super::{
    code::ProcedureId,
    expand::weight,
    export::spine,
    rule::Primitive,
    select::Step,
    solver::{Flow, Solver, cost},
};
use crate::{
    Budget, Limit, Reason,
    arithmetic::{self, ArithmeticError, is_integer},
};

impl Solver<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        args: &[Term],
        next_variable: &mut u32,
        blame: &GoalRef,
    ) -> Flow<Step> {
        Ok(match (primitive, args) {
            (Primitive::Unify, [left, right]) => {
                self.meter.charge(cost::UNIFICATION + u64::from(left.size() + right.size()) / 2)?;
                self.unify(left, right).into()
            }
            (Primitive::Identical | Primitive::Different | Primitive::Dif, [left, right]) => {
                self.meter.charge(cost::UNIFICATION)?;
                let wanted = primitive == Primitive::Identical;
                self.are_equal(left, right).map_or(Step::Waits, |equal| (equal == wanted).into())
            }
            (Primitive::Is, [result, expression]) => match self.values([expression], blame)? {
                Ok([value]) => {
                    self.meter.hold(weight(&value));
                    self.unify(result, &value).into()
                }
                Err(step) => step,
            },
            (Primitive::Compare(test), [left, right]) => match self.values([left, right], blame)? {
                Ok([left, right]) => test.holds(arithmetic::compare(&left, &right)).into(),
                Err(step) => step,
            },
            (Primitive::Between, [low, high, value]) => self.between(low, high, value),
            (Primitive::Successor, [number, next]) => self.successor(number, next),
            (Primitive::Plus, [left, right, sum]) => self.plus(left, right, sum),
            (Primitive::Length, [list, length]) => self.length(list, length, next_variable)?,
            _ => Step::Fails,
        })
    }

    /// Whether two terms are equal, if that is the same for all their instances.
    fn are_equal(&mut self, left: &Term, right: &Term) -> Option<bool> {
        let mark = self.bindings.mark();
        if !self.unify(left, right) {
            return Some(false);
        }
        let is_identical = self.bindings.mark() == mark;
        self.bindings.undo(mark);
        is_identical.then_some(true)
    }

    /// The values of some ground expressions, or what their goal does for want of them.
    fn values<const N: usize>(
        &mut self,
        expressions: [&Term; N],
        blame: &GoalRef,
    ) -> Flow<Result<[Term; N], Step>> {
        let mut values = expressions.map(|expression| self.bindings.resolve(expression));
        for value in values.iter_mut().filter(|value| !value.is_number()) {
            if value.size() > Budget::TERM_SIZE {
                return Ok(Err(Step::PastLimit(Limit::TermSize)));
            }
            self.meter.charge(cost::COMPOUND + u64::from(value.size()))?;
            *value = match arithmetic::evaluate(value, &self.notation, &mut self.meter) {
                Ok(number) => number,
                Err(ArithmeticError::Iso(_)) => return Ok(Err(Step::Fails)),
                Err(ArithmeticError::Instantiation) => return Ok(Err(Step::Waits)),
                Err(ArithmeticError::Unavailable) => {
                    return Err(Reason::Unavailable(blame.clone()).into());
                }
                Err(ArithmeticError::Limit(limit @ (Limit::Steps(_) | Limit::Interrupted))) => {
                    return Err(limit.into());
                }
                Err(ArithmeticError::Limit(limit)) => return Ok(Err(Step::PastLimit(limit))),
            };
        }
        Ok(Ok(values))
    }

    fn between(&self, low: &Term, high: &Term, value: &Term) -> Step {
        let [low, high, value] = [low, high, value].map(|term| self.bindings.walk(term));
        let is_endless = arithmetic::is_endless(high);
        if !may_be_integer(low) || !may_be_integer(value) || !(may_be_integer(high) || is_endless) {
            Step::Fails
        } else if !low.is_ground() || !high.is_ground() {
            Step::Waits
        } else if value.is_ground() {
            (is_within(low, value) && is_within(value, high)).into()
        } else {
            Step::Calls(ProcedureId::BETWEEN)
        }
    }

    fn successor(&mut self, number: &Term, next: &Term) -> Step {
        let at_least = |term, least| {
            let term = self.bindings.walk(term);
            !term.is_ground() || is_integer(term) && is_within(&Term::Int(least), term)
        };
        if !at_least(number, 0) || !at_least(next, 1) {
            return Step::Fails;
        }
        self.plus(number, &Term::Int(1), next)
    }

    fn plus(&mut self, left: &Term, right: &Term, sum: &Term) -> Step {
        let terms = [left, right, sum].map(|term| self.bindings.walk(term));
        if !terms.into_iter().all(may_be_integer) {
            return Step::Fails;
        }
        let (unknown, value) = match terms.map(is_integer) {
            [true, true, _] => (sum, add(terms[0], terms[1])),
            [true, false, true] => (right, subtract(terms[2], terms[0])),
            [false, true, true] => (left, subtract(terms[2], terms[1])),
            _ => return Step::Waits,
        };
        self.meter.hold(weight(&value));
        self.unify(unknown, &value).into()
    }

    fn length(&mut self, list: &Term, length: &Term, next_variable: &mut u32) -> Flow<Step> {
        let (cells, tail) = spine(&self.bindings, list);
        let (tail, length) = (tail.clone(), self.bindings.walk(length).clone());
        self.meter.charge(cells as u64 / 2)?;
        let known = Term::Int(cells as i64);
        if tail == Term::NIL {
            return Ok(self.unify(&length, &known).into());
        }
        if tail.as_var().is_none() || !may_be_integer(&length) || tail == length {
            return Ok(Step::Fails);
        }
        if length.as_var().is_some() {
            return Ok(Step::Calls(ProcedureId::LENGTH));
        }
        if !is_within(&known, &length) {
            return Ok(Step::Fails);
        }
        let missing = subtract(&length, &known).as_int().and_then(|it| u32::try_from(it).ok());
        let Some(missing) = missing.filter(|&it| it < Budget::TERM_SIZE / 2) else {
            return Ok(Step::PastLimit(Limit::TermSize));
        };
        self.exporter.built += u64::from(missing);
        self.charge(cost::UNIFICATION)?;
        let items = Term::list((*next_variable..*next_variable + missing).map(Term::var));
        *next_variable += missing;
        Ok(self.unify(&tail, &items).into())
    }
}

/// Whether an integer is at most `high`, which is an integer or stands for infinity.
pub(super) fn is_within(value: &Term, high: &Term) -> bool {
    !high.is_number() || arithmetic::compare(value, high).is_some_and(Ordering::is_le)
}

pub(super) fn add(left: &Term, right: &Term) -> Term {
    let small = left.as_int().zip(right.as_int()).and_then(|(left, right)| left.checked_add(right));
    small.map_or_else(|| Term::integer(big(left) + big(right)), Term::Int)
}

fn subtract(left: &Term, right: &Term) -> Term {
    let small = left.as_int().zip(right.as_int()).and_then(|(left, right)| left.checked_sub(right));
    small.map_or_else(|| Term::integer(big(left) - big(right)), Term::Int)
}

fn big(integer: &Term) -> BigInt {
    match integer {
        Term::BigInt(value) => BigInt::clone(value),
        small => small.as_int().unwrap_or_default().into(),
    }
}

fn may_be_integer(term: &Term) -> bool {
    is_integer(term) || term.as_var().is_some()
}
