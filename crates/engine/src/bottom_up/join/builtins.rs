//! The steps that look at terms, and not only at their ids.

use herbrand_logic::Term;

use super::{Flow, Join, Machine};
use crate::{
    Budget, Limit,
    arithmetic::{self, ArithmeticError},
    bottom_up::{
        allowance::Stop,
        dictionary::{Dictionary, Match},
        rule::{Slots, Test},
    },
};

impl Machine<'_, '_> {
    #[inline(never)]
    pub(super) fn match_value(
        &mut self,
        pattern: &Term,
        bound: Slots,
        value: &Term,
    ) -> Result<bool, Stop> {
        if let Term::Var(var) = value {
            let (id, terms) = (self.registers[var.index()], self.dictionary.len());
            let found = &mut Match { values: &mut self.registers, bound };
            let matches = self.dictionary.match_id(pattern, id, found);
            self.allowance.allocate((self.dictionary.len() - terms) * Dictionary::ENTRY_BYTES)?;
            self.allowance.spend(pattern.size() as usize - 1)?;
            return Ok(matches);
        }
        let nodes = if value.is_ground() { 0 } else { value.size() as usize };
        self.allowance.spend(nodes)?;
        let term = self.dictionary.instance(value, &self.registers).into_owned();
        if term.size() > Budget::TERM_SIZE {
            self.skip(Limit::TermSize);
            return Ok(false);
        }
        self.match_new(pattern, bound, &term, 48 * nodes)
    }

    #[inline(never)]
    pub(super) fn match_result(
        &mut self,
        pattern: &Term,
        bound: Slots,
        expression: &Term,
    ) -> Result<bool, Stop> {
        let Some(number) = self.evaluate(expression)? else { return Ok(false) };
        let bits = match &number {
            Term::BigInt(integer) => integer.bits(),
            Term::Rational(ratio) => ratio.numer().bits() + ratio.denom().bits(),
            _ => 0,
        };
        self.match_new(pattern, bound, &number, bits as usize / 8)
    }

    #[inline(never)]
    pub(super) fn test(&mut self, test: Test, left: &Term, right: &Term) -> Result<bool, Stop> {
        if let Test::Compare(accepts) = test {
            let Some(left) = self.evaluate(left)? else { return Ok(false) };
            let Some(right) = self.evaluate(right)? else { return Ok(false) };
            return Ok(accepts(arithmetic::compare(&left, &right)));
        }
        let are_identical = if let (Term::Var(left), Term::Var(right)) = (left, right) {
            self.registers[left.index()] == self.registers[right.index()]
        } else {
            self.allowance.spend(left.size() as usize + right.size() as usize - 2)?;
            let instance = |term| self.dictionary.instance(term, &self.registers);
            instance(left) == instance(right)
        };
        Ok(are_identical == matches!(test, Test::Identical))
    }

    /// Matches against a term that was just made, and holds `bytes` if it is kept.
    fn match_new(
        &mut self,
        pattern: &Term,
        bound: Slots,
        term: &Term,
        bytes: usize,
    ) -> Result<bool, Stop> {
        let terms = self.dictionary.len();
        let found = &mut Match { values: &mut self.registers, bound };
        let matches = self.dictionary.match_term(pattern, term, found);
        self.allowance.spend(pattern.size() as usize)?;
        let added = self.dictionary.len() - terms;
        if added > 0 {
            self.allowance.allocate(added * Dictionary::ENTRY_BYTES + bytes)?;
            // Terms share their parts, so an endless relation could cheaply grow far past what can
            // be printed. It pays for its terms as if they were written out.
            let written = if self.is_recursive { term.size() as usize + bytes } else { 0 };
            self.allowance.spend(4 + written)?;
        }
        Ok(matches)
    }

    /// The value of an expression. There is none if it would raise an error.
    #[inline]
    fn evaluate(&mut self, expression: &Term) -> Result<Option<Term>, Stop> {
        if let Some(value) = self.small_integer(expression) {
            return Ok(Some(Term::Int(value)));
        }
        self.allowance.spend(expression.size() as usize)?;
        let instance = self.dictionary.instance(expression, &self.registers);
        let dialect = *self.dialect.get_or_insert_with(|| self.program.notation().dialect);
        match arithmetic::evaluate(&instance, dialect, self.allowance.meter) {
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
        let Term::Compound(compound) = expression else {
            return self.dictionary.instance(expression, &self.registers).as_int();
        };
        let ([left, right], ..16) = (compound.args(), expression.size()) else { return None };
        let (left, right) = (self.small_integer(left)?, self.small_integer(right)?);
        match compound.name().as_str() {
            "+" => left.checked_add(right),
            "-" => left.checked_sub(right),
            "*" => left.checked_mul(right),
            "mod" if right > 0 => Some(left.rem_euclid(right)),
            _ => None,
        }
    }

    fn skip(&mut self, limit: Limit) {
        self.skipped.get_or_insert(limit);
        self.skips += 1;
    }
}

impl Join<'_, '_, '_> {
    #[inline(never)]
    pub(super) fn between(
        &mut self,
        low: &Term,
        high: &Term,
        value: &Term,
        bound: Slots,
        next: usize,
    ) -> Flow {
        let Machine { dictionary, registers, .. } = &*self.machine;
        let (low, high) =
            (dictionary.instance(low, registers), dictionary.instance(high, registers));
        let is_integer = |term: &Term| matches!(term, Term::Int(_) | Term::BigInt(_));
        let is_endless = high.is("inf", 0) || high.is("infinite", 0);
        if !is_integer(&low) || !(is_endless || is_integer(&high)) || value.is_compound() {
            return Ok(());
        }
        if value.as_var().is_none_or(|var| bound.contains(var.index())) {
            let value = dictionary.instance(value, registers);
            let at_most = |a, b| arithmetic::compare(a, b).is_some_and(|order| order.is_le());
            let holds = is_integer(&value)
                && at_most(&low, &value)
                && (is_endless || at_most(&value, &high));
            return if holds { self.step(next) } else { Ok(()) };
        }
        // A round must end, or later rules would never have their turn.
        let (Some(low), Some(high)) = (low.as_int(), high.as_int()) else {
            return Err(Stop::Declined);
        };
        for number in low..=high {
            self.machine.match_new(value, bound, &Term::Int(number), 0)?;
            self.step(next)?;
        }
        Ok(())
    }
}
