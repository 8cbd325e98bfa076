//! The steps that build, take apart and evaluate terms.

use herbrand_logic::Term;

use super::{Flow, Join, Machine};
use crate::{
    Budget, Limit,
    arithmetic::{self, ArithmeticError, Comparison, Operation, is_integer},
    bottom_up::{pattern::Pattern, stop::Stop},
    relation::Id,
};

impl Machine<'_, '_> {
    /// Whether `ids` match, which binds the free variables of the pattern.
    #[inline]
    pub(in crate::bottom_up) fn matches(
        &mut self,
        pattern: &Pattern,
        ids: &[Id],
    ) -> Result<bool, Limit> {
        let matches =
            pattern.matches(ids, &mut self.registers, &mut self.dictionary, &mut self.stack);
        self.dictionary.account(self.meter)?;
        self.meter.spend(pattern.cost())?;
        Ok(matches)
    }

    /// Goes on if whether the instance of `value` matches `pattern` is `expected`.
    #[inline(never)]
    pub(super) fn unify(
        &mut self,
        pattern: &Pattern,
        value: &Pattern,
        expected: bool,
    ) -> Result<bool, Stop> {
        let known = self.dictionary.len();
        let id = value.build(&self.registers, &mut self.dictionary, &mut self.stack);
        self.meter.spend(value.cost())?;
        let size = self.dictionary.term(id).size();
        if size > Budget::TERM_SIZE {
            self.skip(Limit::TermSize);
            return Ok(false);
        }
        // Terms share their parts, so an endless relation could cheaply grow far past what can be
        // printed. It pays for each new term as if that were written out.
        if self.is_recursive && id as usize >= known {
            self.meter.spend(size as usize)?;
        }
        Ok(self.matches(pattern, &[id])? == expected)
    }

    #[inline(never)]
    pub(super) fn is(&mut self, pattern: &Pattern, expression: &Term) -> Result<bool, Stop> {
        let Some(number) = self.evaluate(expression)? else { return Ok(false) };
        let id = self.dictionary.intern(&number);
        Ok(self.matches(pattern, &[id])?)
    }

    #[inline(never)]
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &Term,
        right: &Term,
    ) -> Result<bool, Stop> {
        let Some(left) = self.evaluate(left)? else { return Ok(false) };
        let Some(right) = self.evaluate(right)? else { return Ok(false) };
        Ok(comparison.holds(arithmetic::compare(&left, &right)))
    }

    /// The value of an expression. There is none if it would raise an error.
    #[inline]
    pub(super) fn evaluate(&mut self, expression: &Term) -> Result<Option<Term>, Stop> {
        if let Some(value) = self.small_integer(expression) {
            return Ok(Some(Term::Int(value)));
        }
        self.meter.spend(expression.size() as usize)?;
        let instance = self.instance(expression);
        let notation = self.notation.get_or_insert_with(|| self.program.notation());
        match arithmetic::evaluate(&instance, notation, self.meter) {
            Ok(number) => Ok(Some(number)),
            Err(ArithmeticError::Iso(_)) => Ok(None),
            Err(ArithmeticError::Limit(limit @ (Limit::NumberSize | Limit::TermSize))) => {
                self.skip(limit);
                Ok(None)
            }
            Err(ArithmeticError::Limit(limit)) => Err(limit.into()),
            Err(ArithmeticError::Instantiation | ArithmeticError::Unavailable) => {
                Err(Stop::Declined)
            }
        }
    }

    /// Evaluates the commonest expressions straight from the registers, with no term built.
    fn small_integer(&self, expression: &Term) -> Option<i64> {
        match expression {
            Term::Var(var) => self.dictionary.term(self.registers[var.index()]).as_int(),
            Term::Compound(compound) if expression.size() < 16 => {
                let [left, right] = compound.args() else { return None };
                let operation = Operation::named(compound.name())?;
                operation.apply(self.small_integer(left)?, self.small_integer(right)?)
            }
            _ => expression.as_int(),
        }
    }

    fn instance(&self, term: &Term) -> Term {
        term.substitute(&mut |var| self.dictionary.term(self.registers[var.index()]).clone())
    }

    fn skip(&mut self, limit: Limit) {
        self.skipped.get_or_insert(limit);
        self.skips += 1;
    }

    /// The ends of a range, unless they are of the wrong type. An endless range has no high end.
    fn range(&self, low: &Term, high: &Term) -> Option<(Term, Option<Term>)> {
        let (low, high) = (self.instance(low), self.instance(high));
        let is_endless = arithmetic::is_endless(&high);
        let is_valid = is_integer(&low) && (is_endless || is_integer(&high));
        is_valid.then(|| (low, (!is_endless).then_some(high)))
    }

    #[inline(never)]
    pub(super) fn is_between(&self, [low, high, value]: &[Term; 3]) -> bool {
        let (Some((low, high)), value) = (self.range(low, high), self.instance(value)) else {
            return false;
        };
        let at_most = |left, right| Comparison::AtMost.holds(arithmetic::compare(left, right));
        is_integer(&value) && at_most(&low, &value) && high.iter().all(|high| at_most(&value, high))
    }
}

impl Join<'_, '_, '_> {
    #[inline(never)]
    pub(super) fn count(
        &mut self,
        low: &Term,
        high: &Term,
        pattern: &Pattern,
        next: usize,
    ) -> Flow {
        let Some(range) = self.machine.range(low, high) else { return Ok(()) };
        // A round must end, or later rules would never have their turn.
        let (Term::Int(low), Some(Term::Int(high))) = range else { return Err(Stop::Declined) };
        for number in low..=high {
            let id = self.machine.dictionary.intern(&Term::Int(number));
            self.machine.meter.spend(1)?;
            if self.machine.matches(pattern, &[id])? {
                self.step(next)?;
            }
        }
        Ok(())
    }
}
