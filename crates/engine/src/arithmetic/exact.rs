//! The functions that give integers and rationals.
//!
//! Each checks the size of its result and charges its work before it computes anything.

use herbrand_logic::{Float, Notation, Term};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use super::{ArithmeticError, MAX_BITS, Value, domain_error, evaluation_error, type_error};
use crate::{Limit, Meter};

/// `None` if the function is unknown, or gives a float for these arguments.
pub(super) fn apply(
    name: &str,
    args: &[Term],
    notation: &Notation,
    meter: &mut Meter<'_>,
) -> Result<Option<Term>, ArithmeticError> {
    meter.charge(1 + args.iter().map(bits).sum::<u64>() / 512)?;
    let has_float = args.iter().any(|arg| matches!(arg, Term::Float(_)));
    let value = match (name, args) {
        // SWI-Prolog gives these powers as integers, even of floats.
        ("**" | "^", [Term::Int(1), _] | [_, Term::Int(0) | Term::Float(Float(0.0))])
            if has_float && !notation.dialect.follows_iso() =>
        {
            return Ok(Some(Term::Int(1)));
        }
        ("+" | "-" | "*" | "/" | "**" | "^" | "abs" | "sign", _) if has_float => return Ok(None),
        ("/", [left, right]) if notation.flags.prefer_rationals => {
            return field("rdiv", left, right, meter);
        }
        ("/" | "**", [_, _]) if notation.dialect.follows_iso() => return Ok(None),
        ("/", &[Term::Int(left), Term::Int(right @ 1..)]) => {
            return Ok((left % right == 0).then(|| Term::Int(left / right)));
        }
        ("**" | "^", [base, exponent]) => return power(base, exponent, notation, meter),
        ("+" | "-" | "*" | "/" | "rdiv", [left, right]) => return field(name, left, right, meter),
        ("//" | "div" | "mod" | "rem", [left, right]) => {
            divide(name, &integer(left)?, &integer(right)?, meter)?
        }
        ("gcd", [left, right]) => gcd(&integer(left)?, &integer(right)?, meter)?,
        ("lcm", [left, right]) => lcm(&integer(left)?, &integer(right)?, meter)?,
        ("/\\", [left, right]) => integer(left)? & integer(right)?,
        ("\\/", [left, right]) => integer(left)? | integer(right)?,
        ("xor", [left, right]) => integer(left)? ^ integer(right)?,
        ("<<", [value, by]) => shift_left(integer(value)?, &integer(by)?, meter)?,
        (">>", [value, by]) => shift_left(integer(value)?, &-integer(by)?, meter)?,
        ("getbit", [value, at]) => {
            let value = at_least(0, value)?;
            u8::from(at_least(0, at)?.to_u64().is_some_and(|at| value.bit(at))).into()
        }
        ("powm", [base, exponent, modulus]) => {
            meter.charge(bits(exponent) * (1 + (bits(modulus) / 64).pow(2) / 4))?;
            at_least(0, base)?.modpow(&at_least(0, exponent)?, &at_least(1, modulus)?)
        }
        (_, [value]) => return unary(name, value),
        _ => return Ok(None),
    };
    Ok(Some(Term::integer(value)))
}

/// An integer or a rational as a fraction.
pub(crate) fn ratio(number: &Term) -> Option<BigRational> {
    match number {
        Term::Rational(value) => Some(BigRational::clone(value)),
        _ => integer(number).ok().map(BigRational::from),
    }
}

type Whole = Result<BigInt, ArithmeticError>;

fn unary(name: &str, value: &Term) -> Result<Option<Term>, ArithmeticError> {
    let whole = match (name, value) {
        ("-", Term::Int(small)) if *small != i64::MIN => return Ok(Some(Term::Int(-small))),
        ("abs", Term::Int(small)) if *small != i64::MIN => return Ok(Some(Term::Int(small.abs()))),
        ("truncate" | "integer" | "round" | "floor" | "ceiling", Term::Float(Float(x)))
            if x.abs() < 1e18 =>
        {
            let rounded = match name {
                "truncate" => x.trunc(),
                "floor" => x.floor(),
                "ceiling" => x.ceil(),
                _ => x.round(),
            };
            return Ok(Some(Term::Int(rounded as i64)));
        }
        ("-", _) => return Ok(Some(Term::rational(-rational(value)?))),
        ("abs", _) if rational(value)?.is_negative() => return unary("-", value),
        ("abs", _) => return Ok(Some(value.clone())),
        ("rationalize", Term::Float(float)) => return simplest_fraction(float.0).map(Some),
        ("rational" | "rationalize", _) => return Ok(Some(Term::rational(exact_value(value)?))),
        ("float_integer_part" | "float_fractional_part", Term::Float(_)) => return Ok(None),
        ("float_fractional_part", _) => return Ok(Some(Term::rational(rational(value)?.fract()))),
        ("sign", _) => rational(value)?.numer().signum(),
        ("numerator", _) => rational(value)?.numer().clone(),
        ("denominator", _) => rational(value)?.denom().clone(),
        ("truncate" | "trunc" | "float_integer_part", _) => exact_value(value)?.to_integer(),
        ("integer" | "round", _) => exact_value(value)?.round().to_integer(),
        ("floor", _) => exact_value(value)?.floor().to_integer(),
        ("ceiling" | "ceil", _) => exact_value(value)?.ceil().to_integer(),
        ("\\", _) => !integer(value)?,
        ("succ", _) => integer(value)? + 1,
        ("msb", _) => (at_least(1, value)?.bits() - 1).into(),
        ("lsb", _) => at_least(1, value)?.trailing_zeros().unwrap_or(0).into(),
        ("popcount", _) => at_least(0, value)?.magnitude().count_ones().into(),
        _ => return Ok(None),
    };
    Ok(Some(Term::integer(whole)))
}

/// The four operations of a field. Integers that do not divide evenly are left to floats.
fn field(
    name: &str,
    left: &Term,
    right: &Term,
    meter: &mut Meter<'_>,
) -> Result<Option<Term>, ArithmeticError> {
    let is_fraction = |term: &Term| matches!(term, Term::Rational(_));
    if name == "rdiv" || is_fraction(left) || is_fraction(right) {
        let (a, b) = (rational(left)?, rational(right)?);
        let size = bits(left) + bits(right);
        check_size(size)?;
        meter.charge(gcd_steps(size))?;
        return Ok(Some(Term::rational(match name {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            _ if b.is_zero() => return Err(evaluation_error("zero_divisor")),
            _ => a / b,
        })));
    }
    let (a, b) = (integer(left)?, integer(right)?);
    let value = match name {
        "+" => a + b,
        "-" => a - b,
        "*" => multiply(&a, &b, meter)?,
        _ if divide("rem", &a, &b, meter)?.is_zero() => a / b,
        _ => return Ok(None),
    };
    check_size(value.bits())?;
    Ok(Some(Term::integer(value)))
}

fn multiply(left: &BigInt, right: &BigInt, meter: &mut Meter<'_>) -> Whole {
    check_size(left.bits() + right.bits())?;
    meter.charge(product_steps(left.bits(), right.bits()))?;
    Ok(left * right)
}

fn divide(name: &str, left: &BigInt, right: &BigInt, meter: &mut Meter<'_>) -> Whole {
    if right.is_zero() {
        return Err(evaluation_error("zero_divisor"));
    }
    let quotient_words = left.bits().saturating_sub(right.bits()) / 64;
    meter.charge(quotient_words * (4 + right.bits() / 64) / 12)?;
    Ok(match name {
        "//" => left / right,
        "div" => left.div_floor(right),
        "mod" => left.mod_floor(right),
        _ => left % right,
    })
}

fn gcd(left: &BigInt, right: &BigInt, meter: &mut Meter<'_>) -> Whole {
    meter.charge(gcd_steps(left.bits().max(right.bits())))?;
    Ok(left.gcd(right))
}

fn lcm(left: &BigInt, right: &BigInt, meter: &mut Meter<'_>) -> Whole {
    if left.is_zero() {
        return Ok(BigInt::ZERO);
    }
    Ok(multiply(&(left / gcd(left, right, meter)?), right, meter)?.abs())
}

fn shift_left(value: BigInt, by: &BigInt, meter: &mut Meter<'_>) -> Whole {
    let distance = by.magnitude().to_u64().unwrap_or(u64::MAX);
    if by.is_negative() || value.is_zero() {
        let distance = distance.min(value.bits());
        return Ok(value >> distance);
    }
    check_size(value.bits().saturating_add(distance))?;
    meter.charge(distance / 512)?;
    Ok(value << distance)
}

fn power(
    base: &Term,
    exponent: &Term,
    notation: &Notation,
    meter: &mut Meter<'_>,
) -> Result<Option<Term>, ArithmeticError> {
    if let (Term::Int(base), Term::Int(times @ 0..64)) = (base, exponent)
        && let Some(small) = base.checked_pow(*times as u32)
    {
        return Ok(Some(Term::Int(small)));
    }
    let Ok(exponent) = integer(exponent) else { return Ok(None) };
    let value = rational(base)?;
    if value.is_zero() && exponent.is_negative() {
        return Err(evaluation_error("zero_divisor"));
    }
    if exponent.is_zero() || (*base == Term::Int(-1) && exponent.is_even()) {
        return Ok(Some(Term::Int(1)));
    }
    if let Term::Int(-1..=1) = base {
        return Ok(Some(base.clone()));
    }
    if exponent.is_negative() && value.is_integer() && !notation.flags.prefer_rationals {
        return if notation.dialect.follows_iso() {
            Err(type_error("float", base))
        } else {
            Ok(None)
        };
    }
    let log2 = |part: &BigInt| match part.to_i64() {
        Some(small) => (small as f64).abs().log2(),
        None => part.bits() as f64,
    };
    let times = exponent.to_i32().ok_or(Limit::NumberSize)?;
    let size = ((log2(value.numer()) + log2(value.denom())) * f64::from(times).abs()) as u64;
    check_size(size)?;
    meter.charge(product_steps(size / 2, size))?;
    Ok(Some(Term::rational(Pow::pow(value, times))))
}

/// The first convergent of the continued fraction that reads back as the same float.
fn simplest_fraction(float: f64) -> Value {
    let mut rest = exact_value(&Term::float(float))?;
    let (mut older, mut newer) = ((BigInt::ZERO, BigInt::one()), (BigInt::one(), BigInt::ZERO));
    loop {
        let whole = rest.floor().to_integer();
        let next = (&whole * &newer.0 + older.0, &whole * &newer.1 + older.1);
        let fraction = BigRational::new(next.0.clone(), next.1.clone());
        if rest.is_integer() || fraction.to_f64() == Some(float) {
            return Ok(Term::rational(fraction));
        }
        rest = (rest - whole).recip();
        (older, newer) = (newer, next);
    }
}

fn integer(number: &Term) -> Whole {
    match number {
        Term::Int(value) => Ok((*value).into()),
        Term::BigInt(value) => Ok(BigInt::clone(value)),
        _ => Err(type_error("integer", number)),
    }
}

fn at_least(least: u8, number: &Term) -> Whole {
    let expected = if least == 0 { "not_less_than_zero" } else { "not_less_than_one" };
    Some(integer(number)?)
        .filter(|it| *it >= least.into())
        .ok_or_else(|| domain_error(expected, number))
}

fn rational(number: &Term) -> Result<BigRational, ArithmeticError> {
    ratio(number).ok_or_else(|| type_error("rational", number))
}

fn exact_value(number: &Term) -> Result<BigRational, ArithmeticError> {
    match number {
        Term::Float(it) => {
            BigRational::from_float(it.0).ok_or_else(|| evaluation_error("undefined"))
        }
        _ => rational(number),
    }
}

pub(super) fn bits(number: &Term) -> u64 {
    match number {
        Term::BigInt(value) => value.bits(),
        Term::Rational(value) => value.numer().bits() + value.denom().bits(),
        _ => 64,
    }
}

fn check_size(bits: u64) -> Result<(), Limit> {
    if bits > MAX_BITS { Err(Limit::NumberSize) } else { Ok(()) }
}

fn product_steps(left_bits: u64, right_bits: u64) -> u64 {
    let (shorter, longer) = (left_bits.min(right_bits) / 64, left_bits.max(right_bits) / 64);
    longer * shorter.min(12 * shorter.isqrt()) / 16
}

fn gcd_steps(bits: u64) -> u64 {
    bits * (4 + bits / 64) / 16
}
