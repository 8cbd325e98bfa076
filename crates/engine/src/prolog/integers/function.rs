//! The functions that are not linear, each as a constraint between its operands and its result.

use super::{
    Halt, Outcome, Store,
    domain::Domain,
    int::{Int, MINUS_ONE, ONE, ZERO},
    linear::{HOLDS, Relation, Sum},
    propagator::{Event, Kind, Propagator},
    require,
};
use crate::{
    arithmetic::{self, ArithmeticError, Operation},
    prolog::cell::Cell,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Function {
    Times,
    Quotient,
    Div,
    Mod,
    Rem,
    Power,
    Min,
    Max,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    // The second operand of these is zero, and means nothing.
    Abs,
    Msb,
    Lsb,
    Popcount,
}

use Function::*;

/// In the order of the variants.
const FUNCTIONS: [(Function, &str); 17] = [
    (Times, "*"),
    (Quotient, "//"),
    (Div, "div"),
    (Mod, "mod"),
    (Rem, "rem"),
    (Power, "^"),
    (Min, "min"),
    (Max, "max"),
    (And, "/\\"),
    (Or, "\\/"),
    (Xor, "xor"),
    (ShiftLeft, "<<"),
    (ShiftRight, ">>"),
    (Abs, "abs"),
    (Msb, "msb"),
    (Lsb, "lsb"),
    (Popcount, "popcount"),
];

/// The function is tried on each value of its only unknown operand, if there are no more than this.
const MOST_TRIED: Int = Int::Small(128);
/// A bound with more bits than this is not worth its cost. Squaring would soon make it huge.
const LARGEST_BOUND: u64 = 1 << 13;

type Bounds = (Int, Int);

impl Function {
    pub(super) fn named(name: &str, arity: usize) -> Option<Function> {
        FUNCTIONS.iter().find(|it| it.1 == name && it.0.arity() == arity).map(|it| it.0)
    }

    pub(super) fn name(self) -> &'static str {
        FUNCTIONS[self as usize].1
    }

    pub(super) fn arity(self) -> usize {
        if matches!(self, Abs | Msb | Lsb | Popcount) { 1 } else { 2 }
    }

    /// `None` where the result is large, or there is none.
    fn apply_small(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Times => x.checked_mul(y),
            Quotient => x.checked_div(y),
            Div => x.checked_sub(Operation::Modulo.apply(x, y)?)?.checked_div(y),
            Mod => Operation::Modulo.apply(x, y),
            Rem => x.checked_rem(y),
            Power if x == 1 || x == -1 => Some(if y % 2 == 0 { 1 } else { x }),
            Power => x.checked_pow(y.try_into().ok()?),
            Min => Some(x.min(y)),
            Max => Some(x.max(y)),
            And => Some(x & y),
            Or => Some(x | y),
            Xor => Some(x ^ y),
            ShiftLeft if y < 0 => Some(x >> y.unsigned_abs().min(63)),
            ShiftLeft => x.checked_mul(2_i64.checked_pow(y.try_into().ok()?)?),
            ShiftRight => ShiftLeft.apply_small(x, y.checked_neg()?),
            Abs => x.checked_abs(),
            Msb => x.checked_ilog2().map(i64::from),
            Lsb => (x > 0).then(|| x.trailing_zeros().into()),
            Popcount => (x >= 0).then(|| x.count_ones().into()),
        }
    }
}

impl Store<'_, '_> {
    /// Makes `result` the function's value, which must exist.
    pub(super) fn post_function(&mut self, function: Function, operands: [Cell; 3]) -> Outcome {
        let [x, y, result] = operands.map(|it| self.deref(it));
        match function {
            Quotient | Div | Mod | Rem => self.remove(y, &ZERO)?,
            Msb | Lsb => self.limit(x, &ONE, &Int::Sup)?,
            Popcount => self.limit(x, &ZERO, &Int::Sup)?,
            _ => {}
        }
        self.add(Kind::Function, &[Cell::count(function as usize), x, y, result], Event::Domain);
        Ok(())
    }

    /// Fails where the function has no integer value.
    pub(super) fn apply(&mut self, function: Function, x: &Int, y: &Int) -> Outcome<Int> {
        if let (Int::Small(x), Int::Small(y)) = (x, y)
            && let Some(value) = function.apply_small(*x, *y)
        {
            return Ok(Int::Small(value));
        }
        require(function != Power || *y >= ZERO || x.is_unit())?;
        let (operands, machine) = ([x.to_term(), y.to_term()], &mut *self.machine);
        let operands = &operands[..function.arity()];
        match arithmetic::apply(function.name(), operands, &machine.notation, &mut machine.meter) {
            Ok(value) => Int::of_term(value).ok_or(Halt::Failure),
            Err(ArithmeticError::Iso(_)) => Err(Halt::Failure),
            Err(error) => Err(machine.arithmetic_error(error).into()),
        }
    }

    pub(super) fn function_of(&self, propagator: Propagator) -> (Function, [Cell; 3]) {
        let function = FUNCTIONS[self.argument(propagator, 0).as_count()].0;
        (function, [1, 2, 3].map(|at| self.argument(propagator, at)))
    }

    pub(super) fn run_function(&mut self, propagator: Propagator) -> Outcome {
        let (function, operands @ [x, y, z]) = self.function_of(propagator);
        self.spend(2);
        match (function, self.value(x)?, self.value(y)?) {
            (_, Some(x), Some(y)) => {
                self.retire(propagator);
                let value = self.apply(function, &x, &y)?;
                return self.fix(z, &value);
            }
            (Times, Some(factor), None) | (Times, None, Some(factor)) => {
                self.retire(propagator);
                let unknown = if x.is_variable() { x } else { y };
                let sum = Sum::of(ZERO).with(factor, unknown).with(MINUS_ONE, z);
                return self.post_linear(sum, Relation::Equal, HOLDS);
            }
            (Times, ..) if x == y => {
                self.retire(propagator);
                return self.post_function(Power, [x, Cell::count(2), z]);
            }
            (Power, _, Some(Int::Small(exponent @ (0 | 1)))) => {
                self.retire(propagator);
                return self.equate(z, if exponent == 0 { Cell::count(1) } else { x });
            }
            _ => {}
        }
        if self.try_each_value(propagator)? {
            return Ok(());
        }
        self.spend(12);
        match function {
            Times => self.narrow_product(operands),
            Quotient | Div => self.narrow_quotient(function, operands),
            Mod | Rem => self.narrow_remainder(function, operands),
            Power => self.narrow_power(operands),
            Min | Max => self.narrow_extreme(propagator, function, operands),
            Abs => {
                let magnitudes = self.domain(x)?.magnitudes();
                self.restrict(z, &magnitudes)?;
                let signed = self.domain(z)?.mirrored();
                self.restrict(x, &signed)?;
                if !self.deref(z).is_variable() {
                    self.retire(propagator);
                }
                Ok(())
            }
            _ => self.narrow_bits(function, operands),
        }
    }

    /// Keeps just the values that are in a solution, if one operand is known and the other has few.
    fn try_each_value(&mut self, propagator: Propagator) -> Outcome<bool> {
        let (function, [x, y, z]) = self.function_of(propagator);
        let unknown = if x.is_variable() { x } else { y };
        if (y.is_variable() && y != unknown) || self.size(unknown)? > MOST_TRIED {
            return Ok(false);
        }
        let (mut kept, mut results, allowed) = (Domain::default(), Vec::new(), self.domain(z)?);
        for value in self.domain(unknown)?.values() {
            self.spend(1);
            let small = |it: Cell| if it == unknown { value.small() } else { it.as_int() };
            let result = small(x).zip(small(y)).and_then(|(x, y)| function.apply_small(x, y));
            let Some(result) = result.map(Int::Small) else { return Ok(false) };
            if allowed.contains(&result) && (z != unknown || result == value) {
                kept.push(value.clone(), value);
                results.push(result);
            }
        }
        let results = Domain::from_iter(results);
        if results.min() == results.max() || z == unknown {
            self.retire(propagator);
        }
        self.restrict(unknown, &kept)?;
        self.restrict(z, &results).map(|()| true)
    }

    fn narrow_product(&mut self, [x, y, z]: [Cell; 3]) -> Outcome {
        let (left, right) = (self.bounds(x)?, self.bounds(y)?);
        self.limit_roughly(z, corners(&left, &right, |x, y| x * y))?;
        if !self.admits(z, &ZERO)? {
            self.remove(x, &ZERO)?;
            self.remove(y, &ZERO)?;
        }
        for (factor, other) in [(x, y), (y, x)] {
            if self.admits(other, &ZERO)? && self.admits(z, &ZERO)? {
                continue;
            }
            let product = self.bounds(z)?;
            let quotients = self.signed_parts(other)?.map(|divisors| {
                let low = corners(&product, &divisors, Int::div_ceil).0;
                (low, corners(&product, &divisors, Int::div_floor).1)
            });
            self.restrict(factor, &quotients.collect())?;
        }
        Ok(())
    }

    fn narrow_quotient(&mut self, function: Function, [x, y, z]: [Cell; 3]) -> Outcome {
        let divide = if function == Div { Int::div_floor } else { Int::quotient };
        let dividend = self.bounds(x)?;
        let quotients = self.signed_parts(y)?.map(|it| corners(&dividend, &it, divide));
        self.restrict(z, &quotients.collect())?;

        // Over a positive divisor the dividend lies strictly between two multiples of it.
        let (low, high) = self.bounds(z)?;
        let (below, is_low_open) = match function == Div || low > ZERO {
            true => (low, false),
            false => (low.previous(), true),
        };
        let (above, is_high_open) = match function == Div || high >= ZERO {
            true => (high.next(), true),
            false => (high, false),
        };
        let dividends = self.signed_parts(y)?.map(|(least, most)| {
            let magnitudes = (least.abs(), most.abs());
            let (low, high) = corners(&(below.clone(), above.clone()), &magnitudes, |z, y| z * y);
            let low = if is_low_open { low.next() } else { low };
            let high = if is_high_open { high.previous() } else { high };
            rough(if least > ZERO { (low, high) } else { (-&high, -&low) })
        });
        self.restrict(x, &dividends.collect())
    }

    fn narrow_remainder(&mut self, function: Function, [x, y, z]: [Cell; 3]) -> Outcome {
        let ((x_low, x_high), (y_low, y_high)) = (self.bounds(x)?, self.bounds(y)?);
        let (low, high) = if function == Rem {
            let most = y_low.abs().max(y_high.abs()).previous();
            ((-&most).max(x_low.clone().min(ZERO)), most.min(x_high.clone().max(ZERO)))
        } else {
            let (low, high) = (y_low.next().min(ZERO), y_high.previous().max(ZERO));
            (
                if x_high <= ZERO { low.max(x_low.clone()) } else { low },
                if x_low >= ZERO { high.min(x_high.clone()) } else { high },
            )
        };
        self.limit(z, &low, &high)?;

        // A remainder that is not zero has the sign of one operand, and is nearer to zero.
        let (low, high) = self.bounds(z)?;
        let (signed, gap) = if function == Rem { (x, ZERO) } else { (y, ONE) };
        if low > ZERO {
            self.limit(signed, &(&low + &gap), &Int::Sup)?;
        } else if high < ZERO {
            self.limit(signed, &Int::Inf, &(&high - &gap))?;
        }
        if low != high || y_low != y_high {
            return Ok(());
        }
        let (modulus, (min, max)) = (y_low.abs(), self.bounds(x)?);
        let min = if min.is_finite() { &min + &(&low - &min).modulo(&modulus) } else { min };
        let max = if max.is_finite() { &max - &(&max - &low).modulo(&modulus) } else { max };
        self.limit(x, &min, &max)
    }

    fn narrow_power(&mut self, [x, y, z]: [Cell; 3]) -> Outcome {
        let can_be_unit = |store: &mut Self, it| -> Outcome<bool> {
            Ok(store.admits(it, &ONE)? || store.admits(it, &MINUS_ONE)?)
        };
        if !can_be_unit(self, x)? || !can_be_unit(self, z)? {
            self.limit(y, &ZERO, &Int::Sup)?;
        }
        if self.bounds(y)?.1 < ZERO {
            self.restrict(x, &Domain::single(ONE).mirrored())?;
        }
        let (y_low, y_high) = self.bounds(y)?;
        if let Some(degree @ 1..) = y_low.small().and_then(|it| u32::try_from(it).ok())
            && y_low == y_high
        {
            return self.narrow_root(x, degree, z);
        }
        let (bases, x_low) = (self.domain(x)?.magnitudes(), self.bounds(x)?.0);
        let most = bases.max().power(&y_high.max(ZERO), LARGEST_BOUND).max(ONE);
        let least = match bases.min() {
            Int::Small(0) => ZERO,
            base => rough((base.power(&y_low.clone().max(ZERO), LARGEST_BOUND), ZERO)).0.max(ONE),
        };
        let powers = Domain::interval(least, most);
        self.restrict(z, &if x_low >= ZERO { powers } else { powers.mirrored() })?;

        let powers = self.domain(z)?.magnitudes();
        if *bases.min() > ONE && powers.max().is_finite() {
            self.spend_on_logarithm(powers.max());
            self.limit(y, &ZERO, &powers.max().log(bases.min()))?;
        }
        if *powers.min() > ONE && *bases.max() > ONE && bases.max().is_finite() {
            self.spend_on_logarithm(powers.min());
            self.limit(y, &powers.min().previous().log(bases.max()).next(), &Int::Sup)?;
        }
        if !self.admits(z, &ONE)? && y_low >= ZERO {
            self.limit(y, &ONE, &Int::Sup)?;
            self.limit(x, &-powers.max(), powers.max())?;
        }
        Ok(())
    }

    /// `x^degree = z`, taken apart by the sign of `x`.
    fn narrow_root(&mut self, x: Cell, degree: u32, z: Cell) -> Outcome {
        let (mut bases, mut powers) = (Domain::default(), Domain::default());
        let (old_bases, old_powers) = (self.domain(x)?, self.domain(z)?);
        let flip = |it: &Domain, is_negative| if is_negative { it.negated() } else { it.clone() };
        for is_negative in [false, true] {
            let is_odd = is_negative && degree % 2 == 1;
            let allowed = flip(&old_powers, is_odd).within(ZERO, Int::Sup);
            if allowed.is_empty() {
                continue;
            }
            let least = match allowed.min() {
                Int::Small(0) => ZERO,
                least => least.previous().root(degree).next(),
            };
            let roots = flip(&old_bases, is_negative).within(least, allowed.max().root(degree));
            if roots.is_empty() {
                continue;
            }
            let [low, high] = [roots.min(), roots.max()]
                .map(|it| it.power(&Int::Small(degree.into()), LARGEST_BOUND));
            let (low, high) = rough((low, high));
            powers = powers.union(&flip(&Domain::interval(low.max(ZERO), high), is_odd));
            bases = bases.union(&flip(&roots, is_negative));
        }
        self.restrict(x, &bases)?;
        self.restrict(z, &powers)
    }

    fn narrow_extreme(
        &mut self,
        propagator: Propagator,
        function: Function,
        [x, y, z]: [Cell; 3],
    ) -> Outcome {
        // A maximum is a minimum seen in a mirror.
        let view =
            |(low, high): Bounds| if function == Min { (low, high) } else { (-&high, -&low) };
        let (left, right) = (view(self.bounds(x)?), view(self.bounds(y)?));
        let (low, high) = view(((&left.0).min(&right.0).clone(), (&left.1).min(&right.1).clone()));
        self.limit(z, &low, &high)?;
        let least = view(self.bounds(z)?);
        let (low, high) = view((least.0, Int::Sup));
        self.limit(x, &low, &high)?;
        self.limit(y, &low, &high)?;
        for (winner, own, other) in [(x, &left, &right), (y, &right, &left)] {
            if own.1 <= other.0 || least.1 < other.0 || x == y {
                self.retire(propagator);
                let loser = if winner == x { y } else { x };
                let (first, second) =
                    if function == Min { (winner, loser) } else { (loser, winner) };
                self.post_linear(Sum::difference(first, second), Relation::AtMost, HOLDS)?;
                return self.equate(z, winner);
            }
        }
        Ok(())
    }

    /// Gives the result bounds where the operands have them, so that it can be labeled.
    fn narrow_bits(&mut self, function: Function, [x, y, z]: [Cell; 3]) -> Outcome {
        let ((x_low, x_high), (y_low, y_high)) = (self.bounds(x)?, self.bounds(y)?);
        let bits = [&x_low, &x_high, &y_low, &y_high].map(Int::bits).into_iter().max();
        let bits = bits.and_then(|it| i64::try_from(it).ok()).map_or(Int::Sup, Int::Small);
        let two_to = |exponent: &Int| Int::Small(2).power(exponent, LARGEST_BOUND);
        let bounds = match function {
            And if x_low >= ZERO && y_low >= ZERO => (ZERO, x_high.min(y_high)),
            And if x_low >= ZERO => (ZERO, x_high),
            And if y_low >= ZERO => (ZERO, y_high),
            And | Or | Xor if x_low >= ZERO && y_low >= ZERO => (ZERO, two_to(&bits).previous()),
            And | Or | Xor => (-&two_to(&bits), two_to(&bits).previous()),
            ShiftLeft | ShiftRight => {
                let factor =
                    two_to(&if function == ShiftLeft { y_high } else { -&y_low }.max(ZERO));
                (&x_low.min(ZERO) * &factor, &x_high.max(ZERO) * &factor)
            }
            _ => (ZERO, bits),
        };
        self.limit_roughly(z, bounds)
    }

    /// The bounds of its negative values and of its positive ones, as far as it has any.
    fn signed_parts(&mut self, operand: Cell) -> Outcome<impl Iterator<Item = Bounds> + use<>> {
        let domain = self.domain(operand)?;
        let parts = [domain.within(Int::Inf, MINUS_ONE), domain.within(ONE, Int::Sup)];
        let parts = parts.into_iter().filter(|it| !it.is_empty());
        Ok(parts.map(|it| (it.min().clone(), it.max().clone())))
    }

    fn limit_roughly(&mut self, operand: Cell, bounds: Bounds) -> Outcome {
        let (low, high) = rough(bounds);
        self.limit(operand, &low, &high)
    }

    fn spend_on_logarithm(&mut self, value: &Int) {
        let words = (value.bits() / 64) as usize;
        self.spend(8 + 2 * words * words.isqrt());
    }
}

/// The least and the greatest value of a function that is monotone in each argument.
fn corners(left: &Bounds, right: &Bounds, function: impl Fn(&Int, &Int) -> Int) -> Bounds {
    let mut values =
        [(&left.0, &right.0), (&left.0, &right.1), (&left.1, &right.0), (&left.1, &right.1)]
            .map(|(x, y)| function(x, y));
    values.sort();
    let [low, _, _, high] = values;
    (low, high)
}

/// Drops a bound that is too large.
fn rough((low, high): Bounds) -> Bounds {
    let kept = |bound: Int, none| if bound.bits() <= LARGEST_BOUND { bound } else { none };
    (kept(low, Int::Inf), kept(high, Int::Sup))
}
