//! Where a flag that we do not obey could change the value of a function.

use herbrand_logic::{Flags, Term};

use super::{ArithmeticError, Value, is_integer};

/// Whether Prolog, under these flags, might not give `value` for the function `name` on `args`.
pub(super) fn may_differ(flags: &Flags, name: &str, args: &[Term], value: &Value) -> bool {
    let raises = |error: &str| matches!(value, Err(ArithmeticError::Iso(it)) if it.args().first().is_some_and(|it| it.is(error, 0)));
    let divides_integers = matches!(name, "/" | "**" | "^") && args.iter().all(is_integer);
    flags.unobeyed().iter().any(|flag| match flag.as_str() {
        "iso" => divides_integers && (name == "/" || !value.as_ref().is_ok_and(is_integer)),
        "prefer_rationals" => divides_integers && !value.as_ref().is_ok_and(is_integer),
        "float_overflow" => raises("float_overflow"),
        "float_zero_div" => raises("zero_divisor"),
        "float_undefined" => raises("undefined"),
        "float_underflow" => matches!(value, Ok(Term::Float(it)) if it.0.abs() < f64::MIN_POSITIVE),
        "float_rounding" => matches!(value, Ok(Term::Float(_))),
        "max_rational_size" | "max_integer_size" => {
            matches!(value, Ok(Term::Rational(_) | Term::BigInt(_)))
        }
        "arithmetic_function" => raises("evaluable"),
        _ => false,
    })
}
