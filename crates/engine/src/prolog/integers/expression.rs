//! Reads an expression as a linear sum, with a new variable for each part that is not linear.

use herbrand_logic::Dialect;
use smallvec::SmallVec;

use super::{
    Outcome, Store,
    function::Function,
    int::{Int, MINUS_ONE, ONE, ZERO},
    linear::{HOLDS, Relation, Sum},
};
use crate::prolog::cell::Cell;

/// In a reified constraint, the truth values which say that each partial function has a value.
/// `None` in a constraint that must hold, where they all must.
pub(super) type Guards = Option<Vec<Cell>>;

impl Store<'_, '_> {
    /// An operand that equals a sum.
    pub(super) fn operand_for(&mut self, sum: Sum) -> Outcome<Cell> {
        match &*sum.terms {
            [] => self.cell(&sum.constant),
            [(Int::Small(1), operand)] if sum.constant == ZERO => Ok(self.deref(*operand)),
            _ => self.new_operand(|store, it| {
                store.post_linear(sum.with(MINUS_ONE, it), Relation::Equal, HOLDS)
            }),
        }
    }

    pub(super) fn sum(&mut self, expression: Cell, guards: &mut Guards) -> Outcome<Sum> {
        let mut sum = Sum::of(ZERO);
        self.add_expression(&mut sum, expression, &ONE, guards).map(|()| sum)
    }

    /// Adds an expression times `factor` to a sum.
    pub(super) fn add_expression(
        &mut self,
        sum: &mut Sum,
        term: Cell,
        factor: &Int,
        guards: &mut Guards,
    ) -> Outcome {
        // A long sum nests to the left, so that side is followed in a loop.
        let (mut first, mut later) = (self.deref(term), SmallVec::<[_; 8]>::new());
        while let (name @ ("+" | "-"), Some([left, right])) =
            (self.name(first), self.operands(first))
        {
            later.push((right, if name == "+" { factor.clone() } else { -factor }));
            first = left;
            self.visit()?;
        }
        self.add_summand(sum, first, factor, guards)?;
        later
            .iter()
            .rev()
            .try_for_each(|(term, factor)| self.add_summand(sum, *term, factor, guards))
    }

    fn add_summand(
        &mut self,
        sum: &mut Sum,
        term: Cell,
        factor: &Int,
        guards: &mut Guards,
    ) -> Outcome {
        if term.is_variable() {
            sum.terms.push((factor.clone(), self.expect_operand(term)?));
            return Ok(());
        }
        let part = match self.machine.heap.value(term).and_then(Int::of_term) {
            Some(value) => Sum::of(value),
            None => self.nested(|store| store.operation(term, guards))?,
        };
        self.add_multiple(sum, part, factor)
    }

    fn add_multiple(&mut self, sum: &mut Sum, part: Sum, factor: &Int) -> Outcome {
        self.spend(part.terms.len() / 2);
        let mut scaled = |it: &Int| match factor.is_unit() {
            true => Ok(it * factor),
            false => self.apply(Function::Times, it, factor),
        };
        sum.constant = &sum.constant + &scaled(&part.constant)?;
        for (coefficient, operand) in part.terms {
            sum.terms.push((scaled(&coefficient)?, operand));
        }
        Ok(())
    }

    /// The value of an expression that is no integer or variable.
    fn operation(&mut self, term: Cell, guards: &mut Guards) -> Outcome<Sum> {
        let dialect = self.machine.notation.dialect;
        let Some(functor) = self.machine.heap.functor(term) else {
            return Err(self.not_understood("clpfd_expression", term));
        };
        let name = self.machine.atoms[functor.name()].clone();
        let function = match (name.as_str(), functor.arity(), dialect) {
            ("/", 2, Dialect::Sicstus) => Some(Function::Quotient),
            ("**", 2, Dialect::Gnu) => Some(Function::Power),
            (name, arity, _) => Function::named(name, arity),
        };
        match (name.as_str(), self.operands(term), self.operands(term)) {
            (_, Some([left, right]), _) if let Some(function) = function => {
                let operands = (self.sum(left, guards)?, self.sum(right, guards)?);
                self.function(function, operands.0, operands.1, guards)
            }
            (_, _, Some([inner])) if let Some(function) = function => {
                let inner = self.sum(inner, guards)?;
                self.function(function, inner, Sum::of(ZERO), guards)
            }
            ("+" | "-", Some(_), _) => self.sum(term, guards),
            ("-" | "\\", _, Some([inner])) => {
                let mut sum = Sum::of(if name.as_str() == "-" { ZERO } else { MINUS_ONE });
                self.add_expression(&mut sum, inner, &MINUS_ONE, guards).map(|()| sum)
            }
            ("?" | "#", _, Some([inner])) => {
                Ok(Sum::of(ZERO).with(ONE, self.expect_operand(inner)?))
            }
            ("sign", _, Some([inner])) if dialect == Dialect::Scryer => {
                let inner = self.sum(inner, guards)?;
                let capped = self.function(Function::Min, inner, Sum::of(ONE), guards)?;
                self.function(Function::Max, capped, Sum::of(MINUS_ONE), guards)
            }
            ("dist", Some([left, right]), _) if dialect == Dialect::Gnu => {
                let mut difference = self.sum(left, guards)?;
                self.add_expression(&mut difference, right, &MINUS_ONE, guards)?;
                self.function(Function::Abs, difference, Sum::of(ZERO), guards)
            }
            ("rdiv", Some(sides), _) => self.exact_quotient(sides, guards),
            ("/", Some(sides), _) if matches!(dialect, Dialect::Scryer | Dialect::Gnu) => {
                self.exact_quotient(sides, guards)
            }
            _ => Err(self.not_understood("clpfd_expression", term)),
        }
    }

    fn exact_quotient(&mut self, [left, right]: [Cell; 2], guards: &mut Guards) -> Outcome<Sum> {
        let (dividend, divisor) = (self.sum(left, guards)?, self.sum(right, guards)?);
        let quotient =
            self.function(Function::Quotient, dividend.clone(), divisor.clone(), guards)?;
        let mut rest = self.function(Function::Times, quotient.clone(), divisor, guards)?;
        self.add_multiple(&mut rest, dividend, &MINUS_ONE)?;
        match guards {
            Some(guards) => guards.push(self.truth_of_linear(rest, Relation::Equal)?),
            None => self.post_linear(rest, Relation::Equal, HOLDS)?,
        }
        Ok(quotient)
    }

    fn function(
        &mut self,
        function: Function,
        x: Sum,
        y: Sum,
        guards: &mut Guards,
    ) -> Outcome<Sum> {
        let (x, y) = match guards {
            Some(guards) => self.made_total(function, x, y, guards)?,
            None => (x, y),
        };
        let (x, y) = (self.simplified(x)?, self.simplified(y)?);
        let mut value = Sum::of(ZERO);
        match (function, x.terms.is_empty(), y.terms.is_empty()) {
            (_, true, true) => value.constant = self.apply(function, &x.constant, &y.constant)?,
            (Function::Times, true, _) => self.add_multiple(&mut value, y, &x.constant)?,
            (Function::Times, _, true) => self.add_multiple(&mut value, x, &y.constant)?,
            (Function::ShiftLeft | Function::ShiftRight, _, true) if y.constant >= ZERO => {
                let factor = Sum::of(self.apply(Function::Power, &Int::Small(2), &y.constant)?);
                let is_left = function == Function::ShiftLeft;
                let function = if is_left { Function::Times } else { Function::Div };
                return self.function(function, x, factor, &mut None);
            }
            _ => {
                let (x, y) = (self.operand_for(x)?, self.operand_for(y)?);
                let result =
                    self.new_operand(|store, it| store.post_function(function, [x, y, it]))?;
                value.terms.push((ONE, result));
            }
        }
        Ok(value)
    }

    /// Operands for which the function has a value, and which are the given ones wherever those
    /// have one. A new guard says whether they do.
    fn made_total(
        &mut self,
        function: Function,
        x: Sum,
        y: Sum,
        guards: &mut Vec<Cell>,
    ) -> Outcome<(Sum, Sum)> {
        let is_at_least = |store: &mut Self, mut sum: Sum, least: &Int| {
            sum.negate();
            sum.constant = &sum.constant + least;
            store.truth_of_linear(sum, Relation::AtMost)
        };
        match function {
            Function::Quotient | Function::Div | Function::Mod | Function::Rem => {
                let guard = self.truth_of_linear(y.clone(), Relation::Unequal)?;
                guards.push(guard);
                Ok((x, Sum { constant: y.constant.next(), ..y }.with(MINUS_ONE, guard)))
            }
            Function::Power => {
                let mut guard = is_at_least(self, y.clone(), &ZERO)?;
                if guard != HOLDS {
                    let mut size =
                        self.function(Function::Abs, x.clone(), Sum::of(ZERO), &mut None)?;
                    size.constant = size.constant.previous();
                    let is_unit = self.truth_of_linear(size, Relation::Equal)?;
                    guard = self.truth_of_count(1, &[guard, is_unit])?;
                }
                guards.push(guard);
                Ok((
                    x,
                    self.function(Function::Times, y, Sum::of(ZERO).with(ONE, guard), &mut None)?,
                ))
            }
            Function::Msb | Function::Lsb | Function::Popcount => {
                let least = if function == Function::Popcount { ZERO } else { ONE };
                guards.push(is_at_least(self, x.clone(), &least)?);
                Ok((self.function(Function::Max, x, Sum::of(least), &mut None)?, y))
            }
            _ => Ok((x, y)),
        }
    }
}
