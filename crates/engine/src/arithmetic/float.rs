//! The functions that give floats.

use std::f64::consts;

use herbrand_logic::Term;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{ArithmeticError, evaluation_error, exact::ratio};

/// `None` if there is no such function.
pub(super) fn apply(name: &str, args: &[Term]) -> Result<Option<Term>, ArithmeticError> {
    let value = match args {
        [] => return Ok(constant(name).map(Term::float)),
        [Term::BigInt(_), _] | [_, Term::BigInt(_)] if name == "/" => quotient(args)?,
        [only] => unary(name, to_float(only)?)?,
        [left, right] => binary(name, to_float(left)?, to_float(right)?)?,
        _ => None,
    };
    let Some(value) = value else { return Ok(None) };
    let any_arg =
        |test: fn(f64) -> bool| args.iter().any(|arg| matches!(arg, Term::Float(it) if test(it.0)));
    if value.is_nan() && !any_arg(f64::is_nan) {
        return Err(evaluation_error("undefined"));
    }
    if value.is_infinite() && !any_arg(f64::is_infinite) {
        return Err(evaluation_error("float_overflow"));
    }
    Ok(Some(Term::float(if value.is_nan() { f64::NAN } else { value })))
}

fn constant(name: &str) -> Option<f64> {
    Some(match name {
        "pi" => consts::PI,
        "e" => consts::E,
        "inf" => f64::INFINITY,
        "nan" => f64::NAN,
        "epsilon" => f64::EPSILON,
        _ => return None,
    })
}

fn unary(name: &str, x: f64) -> Result<Option<f64>, ArithmeticError> {
    Ok(Some(match name {
        "log" | "log2" | "log10" if x <= 0.0 => return Err(evaluation_error("undefined")),
        "float" => x,
        "-" => -x,
        "abs" => x.abs(),
        "sign" if x == 0.0 => x,
        "sign" => x.signum(),
        "float_integer_part" => x.trunc(),
        "float_fractional_part" => x.fract(),
        "sqrt" => x.sqrt(),
        "exp" => x.exp(),
        "log" => x.ln(),
        "log2" => x.log2(),
        "log10" => x.log10(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "cot" => x.tan().recip(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "acot" => x.recip().atan(),
        "sinh" => x.sinh(),
        "cosh" => x.cosh(),
        "tanh" => x.tanh(),
        "asinh" => x.asinh(),
        "acosh" => x.acosh(),
        "atanh" => x.atanh(),
        "acoth" => x.recip().atanh(),
        "erf" | "erfc" | "lgamma" => return Err(ArithmeticError::Unavailable),
        _ => return Ok(None),
    }))
}

fn binary(name: &str, x: f64, y: f64) -> Result<Option<f64>, ArithmeticError> {
    Ok(Some(match name {
        "/" if y == 0.0 && x != 0.0 && x.is_finite() => {
            return Err(evaluation_error("zero_divisor"));
        }
        "**" | "^" if x == 0.0 && y < 0.0 => return Err(evaluation_error("zero_divisor")),
        "log" if x <= 0.0 || y <= 0.0 => return Err(evaluation_error("undefined")),
        "**" | "^" => x.powf(y),
        "log" => y.ln() / x.ln(),
        "atan" | "atan2" => x.atan2(y),
        "copysign" => x.copysign(y),
        "nexttoward" if x < y => x.next_up(),
        "nexttoward" if x > y => x.next_down(),
        "nexttoward" => y,
        _ => return Ok(plain_operation(name, x, y)),
    }))
}

/// `+`, `-`, `*` or `/`. A result that is not finite may be an error, which [`apply`] tells.
#[inline]
pub(crate) fn plain_operation(name: &str, x: f64, y: f64) -> Option<f64> {
    Some(match name {
        "+" => x + y,
        "-" => x - y,
        "*" => x * y,
        "/" => x / y,
        _ => return None,
    })
}

/// Integers too large for a float may still have a quotient that is not.
fn quotient(args: &[Term]) -> Result<Option<f64>, ArithmeticError> {
    match (ratio(&args[0]), ratio(&args[1])) {
        (Some(left), Some(right)) if args[1] != Term::Int(0) => {
            Ok(BigRational::new_raw(left.to_integer(), right.to_integer()).to_f64())
        }
        _ => binary("/", to_float(&args[0])?, to_float(&args[1])?),
    }
}

fn to_float(number: &Term) -> Result<f64, ArithmeticError> {
    match number {
        Term::Float(value) => Ok(value.0),
        Term::Int(value) => Ok(*value as f64),
        _ => ratio(number)
            .and_then(|it| it.to_f64())
            .filter(|it| it.is_finite())
            .ok_or_else(|| evaluation_error("float_overflow")),
    }
}
