//! Linear equations, disequations and inequalities, each with a truth value.
//!
//! The connectives are of this kind too: `A #\/ B` is `A + B #>= 1`.

use herbrand_logic::FxIndexMap;
use smallvec::SmallVec;

use super::{
    Outcome, Store,
    int::{Int, MINUS_ONE, ONE, ZERO},
    propagator::{Event, Kind, Propagator, is_retired},
    require,
};
use crate::prolog::cell::Cell;

/// How a sum compares with zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    AtMost,
}

/// Operands times their coefficients, plus a constant.
#[derive(Clone)]
pub(super) struct Sum {
    pub(super) terms: SmallVec<[(Int, Cell); 4]>,
    pub(super) constant: Int,
}

/// The bounds of each term of a sum, and what they add up to.
struct Ranges {
    terms: SmallVec<[(Int, Int); 8]>,
    low: Total,
    high: Total,
}

/// A sum of bounds, from which one can be taken out again.
struct Total {
    finite: Int,
    infinities: usize,
    infinity: Int,
}

/// The truth value of a constraint that must hold.
pub(super) const HOLDS: Cell = Cell::count(1);

impl Sum {
    #[inline]
    pub(super) fn of(constant: Int) -> Sum {
        Sum { terms: SmallVec::new(), constant }
    }

    pub(super) fn with(mut self, coefficient: Int, operand: Cell) -> Sum {
        self.terms.push((coefficient, operand));
        self
    }

    pub(super) fn difference(left: Cell, right: Cell) -> Sum {
        Sum::of(ZERO).with(ONE, left).with(MINUS_ONE, right)
    }

    pub(super) fn negate(&mut self) {
        self.terms.iter_mut().for_each(|(coefficient, _)| *coefficient = -&*coefficient);
        self.constant = -&self.constant;
    }

    /// Turns it into the sum of the opposite constraint, and gives that one's relation.
    pub(super) fn oppose(&mut self, relation: Relation) -> Relation {
        match relation {
            Relation::Equal => Relation::Unequal,
            Relation::Unequal => Relation::Equal,
            Relation::AtMost => {
                self.negate();
                self.constant = self.constant.next();
                Relation::AtMost
            }
        }
    }

    fn common_divisor(&self) -> Int {
        if self.terms.iter().any(|it| it.0.is_unit()) {
            return ONE;
        }
        self.terms.iter().fold(ZERO, |divisor, it| divisor.gcd(&it.0))
    }

    fn has_integer_root(&self) -> bool {
        let divisor = self.common_divisor();
        if divisor == ZERO { self.constant == ZERO } else { self.constant.modulo(&divisor) == ZERO }
    }
}

impl Total {
    #[inline]
    fn add(&mut self, bound: &Int) {
        if bound.is_finite() { self.finite = &self.finite + bound } else { self.infinities += 1 }
    }

    #[inline]
    fn without(&self, bound: &Int) -> Int {
        match (self.infinities, bound.is_finite()) {
            (0, _) => &self.finite - bound,
            (1, false) => self.finite.clone(),
            _ => self.infinity.clone(),
        }
    }

    #[inline]
    fn sign(&self) -> i64 {
        if self.infinities > 0 { &self.infinity } else { &self.finite }.signum()
    }
}

impl Store<'_, '_> {
    /// Makes `truth` say whether the sum stands in this relation to zero.
    pub(super) fn post_linear(&mut self, sum: Sum, mut relation: Relation, truth: Cell) -> Outcome {
        let (mut sum, mut truth) = (self.simplified(sum)?, self.deref(truth));
        if !truth.is_variable() {
            self.make_boolean(truth)?;
            if std::mem::replace(&mut truth, HOLDS) != HOLDS {
                relation = sum.oppose(relation);
            }
            if self.enforce_at_once(&sum, relation)? {
                return Ok(());
            }
        }
        for (_, variable) in &mut sum.terms {
            self.attribute(self.deref(*variable));
            *variable = self.deref(*variable);
        }
        if let Some(holds) = self.verdict(&sum, relation)? {
            return self.fix(truth, &Int::Small(holds.into()));
        }
        // Only an inequality can be left with a constant that the divisor does not divide.
        let divisor = sum.common_divisor();
        let mut arguments = vec![truth, self.cell(&sum.constant.div_ceil(&divisor))?];
        for (coefficient, variable) in &sum.terms {
            arguments.extend([self.cell(&coefficient.div_floor(&divisor))?, *variable]);
        }
        let is_short = sum.terms.len() <= 3;
        let event = match relation {
            Relation::Unequal if truth == HOLDS => Event::Value,
            Relation::Equal | Relation::Unequal if is_short => Event::Domain,
            _ => Event::Bounds,
        };
        self.add(Kind::Linear(relation), &arguments, event);
        self.make_boolean(truth)
    }

    /// With each variable once, and no term that is known or has the coefficient zero.
    pub(super) fn simplified(&mut self, sum: Sum) -> Outcome<Sum> {
        let mut simple = Sum::of(sum.constant);
        for (coefficient, operand) in sum.terms {
            self.add_term(&mut simple, coefficient, operand)?;
        }
        if matches!(&*simple.terms, [one, other] if one.1 == other.1) || simple.terms.len() > 2 {
            let mut merged = FxIndexMap::default();
            for (coefficient, variable) in simple.terms.drain(..) {
                let total = merged.entry(variable).or_insert(ZERO);
                *total = &*total + &coefficient;
            }
            simple.terms.extend(merged.into_iter().map(|(variable, it)| (it, variable)));
        }
        for (_, variable) in simple.terms.iter().filter(|it| it.0 == ZERO) {
            self.attribute(self.deref(*variable));
        }
        simple.terms.retain(|it| it.0 != ZERO);
        Ok(simple)
    }

    pub(super) fn run_linear(&mut self, propagator: Propagator, mut relation: Relation) -> Outcome {
        let (truth, mut sum) = (self.argument(propagator, 0), self.sum_of(propagator)?);
        if truth.is_variable() {
            let Some(holds) = self.verdict(&sum, relation)? else { return Ok(()) };
            self.retire(propagator);
            return self.fix(truth, &Int::Small(holds.into()));
        }
        if truth != HOLDS {
            relation = sum.oppose(relation);
        }
        if is_simple(&sum, relation) {
            self.retire(propagator);
            return self.enforce_at_once(&sum, relation).map(drop);
        }
        if relation == Relation::Unequal {
            return Ok(());
        }
        let ranges = self.ranges(&sum)?;
        if relation == Relation::AtMost && ranges.high.sign() <= 0 {
            self.retire(propagator);
            return Ok(());
        }
        require(relation == Relation::AtMost || sum.has_integer_root())?;
        for ((coefficient, variable), (low, high)) in sum.terms.iter().zip(&ranges.terms) {
            let most = -&ranges.low.without(low);
            let least = match relation {
                Relation::Equal => -&ranges.high.without(high),
                _ => Int::Inf,
            };
            if most < *high || least > *low {
                self.limit_term(coefficient, *variable, &least, &most)?;
            }
        }
        if relation == Relation::Equal { self.share_holes(&sum) } else { Ok(()) }
    }

    /// Posts it again if two of its variables have become one.
    pub(super) fn merge_terms(&mut self, propagator: Propagator, relation: Relation) -> Outcome {
        if is_retired(&self.machine.heap, propagator) {
            return Ok(());
        }
        let sum = self.sum_of(propagator)?;
        let (count, merged) = (sum.terms.len(), self.simplified(sum)?);
        if merged.terms.len() == count {
            return Ok(());
        }
        self.retire(propagator);
        self.post_linear(merged, relation, self.argument(propagator, 0))
    }

    /// Its sum, with the known terms added to the constant.
    #[inline]
    pub(super) fn sum_of(&mut self, propagator: Propagator) -> Outcome<Sum> {
        let mut sum = Sum::of(self.int(self.argument(propagator, 1))?);
        let terms = self.arguments(propagator, 2);
        self.spend(terms.len() / 4);
        for at in terms.step_by(2) {
            let coefficient = self.int(self.machine.heap[at])?;
            self.add_term(&mut sum, coefficient, self.machine.heap[at + 1])?;
        }
        Ok(sum)
    }

    /// Whether it holds, if the domains show that.
    pub(super) fn verdict(&mut self, sum: &Sum, relation: Relation) -> Outcome<Option<bool>> {
        let Ranges { low, high, .. } = self.ranges(sum)?;
        let (low, high) = (low.sign(), high.sign());
        if relation == Relation::AtMost {
            return Ok((low > 0 || high <= 0).then_some(high <= 0));
        }
        let may_be_zero = low <= 0
            && high >= 0
            && sum.has_integer_root()
            && match &*sum.terms {
                [(coefficient, variable)] => {
                    self.admits(*variable, &(-&sum.constant).div_floor(coefficient))?
                }
                _ => true,
            };
        let is_known = !may_be_zero || sum.terms.is_empty();
        Ok(is_known.then_some(may_be_zero == (relation == Relation::Equal)))
    }

    #[inline]
    fn add_term(&mut self, sum: &mut Sum, coefficient: Int, operand: Cell) -> Outcome {
        let operand = self.deref(operand);
        match self.value(operand)? {
            Some(value) => sum.constant = &sum.constant + &(&coefficient * &value),
            None => sum.terms.push((coefficient, operand)),
        }
        Ok(())
    }

    /// Whether it needed no propagator.
    #[inline]
    fn enforce_at_once(&mut self, sum: &Sum, relation: Relation) -> Outcome<bool> {
        let rest = -&sum.constant;
        match (&*sum.terms, relation) {
            _ if !is_simple(sum, relation) => return Ok(false),
            ([(coefficient, variable)], Relation::AtMost) => {
                self.limit_term(coefficient, *variable, &Int::Inf, &rest)
            }
            ([(coefficient, variable)], _) => {
                let root = rest.div_floor(coefficient);
                match (&root * coefficient == rest, relation) {
                    (true, Relation::Equal) => self.fix(*variable, &root),
                    (true, _) => self.remove(*variable, &root),
                    (false, Relation::Equal) => require(false),
                    (false, _) => self.limit(*variable, &Int::Inf, &Int::Sup),
                }
            }
            ([(_, one), (_, other)], _) => self.equate(*one, *other),
            (_, Relation::Equal) => require(rest == ZERO),
            (_, Relation::Unequal) => require(rest != ZERO),
            (_, Relation::AtMost) => require(rest >= ZERO),
        }?;
        Ok(true)
    }

    #[inline]
    fn ranges(&mut self, sum: &Sum) -> Outcome<Ranges> {
        let total = |infinity| Total { finite: sum.constant.clone(), infinities: 0, infinity };
        let (terms, low, high) = (SmallVec::new(), total(Int::Inf), total(Int::Sup));
        let mut ranges = Ranges { terms, low, high };
        self.spend(sum.terms.len());
        for (coefficient, variable) in &sum.terms {
            let (min, max) = self.bounds(*variable)?;
            let (min, max) = (coefficient * &min, coefficient * &max);
            let (low, high) = if coefficient.signum() < 0 { (max, min) } else { (min, max) };
            ranges.low.add(&low);
            ranges.high.add(&high);
            ranges.terms.push((low, high));
        }
        Ok(ranges)
    }

    /// Keeps the values whose product with the coefficient lies from `least` to `most`.
    fn limit_term(&mut self, coefficient: &Int, operand: Cell, least: &Int, most: &Int) -> Outcome {
        let (low, high) = if coefficient.signum() < 0 { (most, least) } else { (least, most) };
        self.limit(operand, &low.div_ceil(coefficient), &high.div_floor(coefficient))
    }

    /// In `X #= Y + 3` or `X #= 3 - Y`, a value that one variable loses is lost to the other.
    fn share_holes(&mut self, sum: &Sum) -> Outcome {
        let [one, other] = &*sum.terms else { return Ok(()) };
        for ((own, source), (sign, target)) in [(one, other), (other, one)] {
            if own.is_unit() && sign.is_unit() && self.has_holes(*source) {
                let domain = self.domain(*source)?;
                let domain = if own == sign { domain.negated() } else { domain };
                self.restrict(*target, &domain.shifted(&-&(&sum.constant * sign)))?;
            }
        }
        Ok(())
    }
}

/// Whether a domain or a unification says all that it does.
#[inline]
fn is_simple(sum: &Sum, relation: Relation) -> bool {
    match &*sum.terms {
        [] | [_] => true,
        [one, other] => relation == Relation::Equal && sum.constant == ZERO && one.0 == -&other.0,
        _ => false,
    }
}
