//! Integers of any size, with the two infinities that stand for a missing bound.

use std::{
    cmp::Ordering,
    ops::{Add, Mul, Neg, Sub},
    sync::Arc,
};

use herbrand_logic::Term;
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::ToPrimitive;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Int {
    Inf,
    Small(i64),
    /// It does not fit `Small`.
    Big(Arc<BigInt>),
    Sup,
}

use Int::{Big, Inf, Small, Sup};

pub(super) const ZERO: Int = Small(0);
pub(super) const ONE: Int = Small(1);
pub(super) const MINUS_ONE: Int = Small(-1);

impl Int {
    pub(super) fn of_term(term: Term) -> Option<Int> {
        match term {
            Term::Int(value) => Some(Small(value)),
            Term::BigInt(value) => Some(Big(value)),
            _ => None,
        }
    }

    pub(super) fn to_term(&self) -> Term {
        match self {
            Inf => Term::atom("inf"),
            Small(value) => Term::Int(*value),
            Big(value) => Term::BigInt(value.clone()),
            Sup => Term::atom("sup"),
        }
    }

    #[inline]
    pub(super) fn small(&self) -> Option<i64> {
        if let Small(value) = self { Some(*value) } else { None }
    }

    #[inline]
    pub(super) fn is_finite(&self) -> bool {
        !matches!(self, Inf | Sup)
    }

    #[inline]
    pub(super) fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1))
    }

    #[inline]
    pub(super) fn signum(&self) -> i64 {
        match self {
            Inf => -1,
            Small(value) => value.signum(),
            Big(value) if value.sign() == Sign::Minus => -1,
            Big(_) | Sup => 1,
        }
    }

    pub(super) fn abs(&self) -> Int {
        if self.signum() < 0 { -self } else { self.clone() }
    }

    #[inline]
    pub(super) fn next(&self) -> Int {
        self + &ONE
    }

    #[inline]
    pub(super) fn previous(&self) -> Int {
        self + &MINUS_ONE
    }

    /// The binary digits of its magnitude.
    pub(super) fn bits(&self) -> u64 {
        match self {
            Small(value) => u64::from(64 - value.unsigned_abs().leading_zeros()),
            Big(value) => value.bits(),
            Inf | Sup => u64::MAX,
        }
    }

    /// The divisor is not zero. An infinite one gives the limit of the quotients.
    #[inline]
    pub(super) fn div_floor(&self, divisor: &Int) -> Int {
        match (self, divisor) {
            (_, Small(1)) => self.clone(),
            (Small(left), Small(right @ (..-1 | 2..))) => Small(Integer::div_floor(left, right)),
            (Inf | Sup, _) => self * &Small(divisor.signum()),
            (_, Inf | Sup) => Small((self.signum() * divisor.signum()).min(0)),
            _ => self.big().div_floor(&divisor.big()).into(),
        }
    }

    #[inline]
    pub(super) fn div_ceil(&self, divisor: &Int) -> Int {
        -&(-self).div_floor(divisor)
    }

    /// The quotient, rounded towards zero.
    pub(super) fn quotient(&self, divisor: &Int) -> Int {
        let is_negative = self.signum() * divisor.signum() < 0;
        if is_negative { self.div_ceil(divisor) } else { self.div_floor(divisor) }
    }

    /// It has the divisor's sign. Both are finite.
    pub(super) fn modulo(&self, divisor: &Int) -> Int {
        self - &(&self.div_floor(divisor) * divisor)
    }

    /// Both are finite.
    pub(super) fn gcd(&self, other: &Int) -> Int {
        match (self, other) {
            (Small(left), Small(right)) => {
                let gcd = left.unsigned_abs().gcd(&right.unsigned_abs());
                i64::try_from(gcd).map_or_else(|_| BigInt::from(gcd).into(), Small)
            }
            _ => self.big().gcd(&other.big()).into(),
        }
    }

    /// A power of a natural number, or `Sup` if it has more than about `most_bits`.
    pub(super) fn power(&self, exponent: &Int, most_bits: u64) -> Int {
        let exponent = exponent.small().and_then(|it| u32::try_from(it).ok());
        match (self, exponent) {
            (_, Some(0)) => ONE,
            (Small(0 | 1), _) => self.clone(),
            (Small(base), Some(exponent)) if let Some(power) = base.checked_pow(exponent) => {
                Small(power)
            }
            (_, Some(exponent))
                if (self.bits() - 1).saturating_mul(exponent.into()) <= most_bits =>
            {
                self.big().pow(exponent).into()
            }
            _ => Sup,
        }
    }

    /// The root of a natural number, rounded down.
    pub(super) fn root(&self, degree: u32) -> Int {
        match self {
            Small(value) => Small(num_integer::Roots::nth_root(value, degree)),
            Big(value) => value.nth_root(degree).into(),
            Inf | Sup => self.clone(),
        }
    }

    /// The logarithm of a positive integer to a base above 1, rounded down.
    pub(super) fn log(&self, base: &Int) -> Int {
        let (mut low, mut high) = (0, (self.bits() / (base.bits() - 1)) as i64);
        while low < high {
            let middle = (low + high + 1) / 2;
            let fits = base.power(&Small(middle), self.bits()) <= *self;
            (low, high) = if fits { (middle, high) } else { (low, middle - 1) };
        }
        Small(low)
    }

    fn big(&self) -> BigInt {
        match self {
            Big(value) => (**value).clone(),
            _ => self.small().unwrap_or(0).into(),
        }
    }

    #[cold]
    fn add_slowly(&self, other: &Int) -> Int {
        match (self, other) {
            (infinite @ (Inf | Sup), _) | (_, infinite @ (Inf | Sup)) => infinite.clone(),
            _ => (self.big() + other.big()).into(),
        }
    }

    #[cold]
    fn multiply_slowly(&self, other: &Int) -> Int {
        match self.signum() * other.signum() {
            0 => ZERO,
            _ if self.is_finite() && other.is_finite() => (self.big() * other.big()).into(),
            1 => Sup,
            _ => Inf,
        }
    }

    fn compare_slowly(&self, other: &Int) -> Ordering {
        let rank = |it: &Int| match it {
            Small(_) => 0,
            Big(_) => it.signum(),
            Inf | Sup => 2 * it.signum(),
        };
        match (self, other) {
            (Big(left), Big(right)) => left.cmp(right),
            _ => rank(self).cmp(&rank(other)),
        }
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        value.to_i64().map_or_else(|| Big(Arc::new(value)), Small)
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Small(left), Small(right)) => left.cmp(right),
            _ => self.compare_slowly(other),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Of two infinities the left one wins.
impl Add for &Int {
    type Output = Int;

    #[inline]
    fn add(self, other: &Int) -> Int {
        match (self, other) {
            (Small(left), Small(right)) if let Some(sum) = left.checked_add(*right) => Small(sum),
            _ => self.add_slowly(other),
        }
    }
}

impl Sub for &Int {
    type Output = Int;

    #[inline]
    fn sub(self, other: &Int) -> Int {
        match (self, other) {
            (Small(left), Small(right)) if let Some(rest) = left.checked_sub(*right) => Small(rest),
            _ => self.add_slowly(&-other),
        }
    }
}

/// Zero times an infinity is zero, as it is for every integer that the infinity bounds.
impl Mul for &Int {
    type Output = Int;

    #[inline]
    fn mul(self, other: &Int) -> Int {
        match (self, other) {
            (Small(left), Small(right)) if let Some(it) = left.checked_mul(*right) => Small(it),
            _ => self.multiply_slowly(other),
        }
    }
}

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        self * &MINUS_ONE
    }
}
