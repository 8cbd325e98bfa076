//! The evaluation of arithmetic, shared by every engine.

mod exact;
mod flags;
mod float;
mod small;

use std::cmp::Ordering;

use herbrand_logic::{Notation, Term, deep};
use smallvec::SmallVec;

pub(crate) use self::{
    exact::ratio,
    float::plain_operation,
    small::{Comparison, Operation},
};
use crate::{Limit, Meter};

/// The most bits in an integer, or in the two parts of a rational together.
pub(crate) const MAX_BITS: u64 = 1 << 21;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum ArithmeticError {
    /// The expression holds a variable.
    Instantiation,
    /// The formal part of an ISO error, such as `type_error(evaluable, foo/0)`.
    Iso(Term),
    /// A function that exists but has no fixed value here, such as `random/1` or `cputime`.
    Unavailable,
    Limit(Limit),
}

/// The value of an expression, as a number term.
pub(crate) fn evaluate(expression: &Term, notation: &Notation, meter: &mut Meter<'_>) -> Value {
    evaluate_with(expression, meter, &mut |name, args, meter| apply(name, args, notation, meter))
}

/// The value of the function `name` on numbers.
pub(crate) fn apply(
    name: &str,
    args: &[Term],
    notation: &Notation,
    meter: &mut Meter<'_>,
) -> Value {
    let value = compute(name, args, notation, meter);
    let flags = &notation.flags;
    let is_unknown = !flags.unobeyed().is_empty() && flags::may_differ(flags, name, args, &value);
    if is_unknown { Err(ArithmeticError::Unavailable) } else { value }
}

#[inline]
fn compute(name: &str, args: &[Term], notation: &Notation, meter: &mut Meter<'_>) -> Value {
    if let [Term::Int(left), Term::Int(right)] = args
        && let Some(value) = Operation::named(name).and_then(|it| it.apply(*left, *right))
    {
        return Ok(Term::Int(value));
    }
    match (name, args) {
        ("random" | "random_float" | "cputime" | "realtime", []) | ("random", [_]) => {
            Err(ArithmeticError::Unavailable)
        }
        ("roundtoward", [_, _]) => Err(ArithmeticError::Unavailable),
        ("max_tagged_integer", []) => Ok(Term::Int((1 << 60) - 1)),
        ("min_tagged_integer", []) => Ok(Term::Int(-(1 << 60))),
        ("max_integer", []) => Ok(Term::Int(i64::MAX)),
        ("min_integer", []) => Ok(Term::Int(i64::MIN)),
        ("+" | "eval", [value]) => Ok(value.clone()),
        ("max", [left, right]) => Ok(extreme(left, right, Ordering::Greater)),
        ("min", [left, right]) => Ok(extreme(left, right, Ordering::Less)),
        _ => match exact::apply(name, args, notation, meter)? {
            Some(value) => Ok(value),
            None => float::apply(name, args)?.ok_or_else(|| {
                let indicator = [Term::atom(name), Term::Int(args.len() as i64)];
                type_error("evaluable", &Term::compound("/", indicator))
            }),
        },
    }
}

/// Compares two numbers by value, as `</2` does. A NaN has no order.
#[inline]
pub(crate) fn compare(left: &Term, right: &Term) -> Option<Ordering> {
    match (left, right) {
        (Term::Int(left), Term::Int(right)) => Some(left.cmp(right)),
        (Term::Float(left), Term::Float(right)) => left.0.partial_cmp(&right.0),
        (Term::Float(left), _) => compare_mixed(left.0, right),
        (_, Term::Float(right)) => compare_mixed(right.0, left).map(Ordering::reverse),
        _ => Some(exact::ratio(left)?.cmp(&exact::ratio(right)?)),
    }
}

pub(crate) fn is_integer(term: &Term) -> bool {
    matches!(term, Term::Int(_) | Term::BigInt(_))
}

/// Whether it is an upper bound at which `between/3` never stops.
pub(crate) fn is_endless(high: &Term) -> bool {
    high.is("inf", 0) || high.is("infinite", 0)
}

/// The memory that a number holds outside its term.
pub(crate) fn digit_bytes(term: &Term) -> usize {
    match term {
        Term::BigInt(_) | Term::Rational(_) => exact::bits(term) as usize / 8,
        _ => 0,
    }
}

type Value = Result<Term, ArithmeticError>;

/// As [`evaluate`], with `apply` giving the value of each function.
pub(crate) fn evaluate_with(
    expression: &Term,
    meter: &mut Meter<'_>,
    apply: &mut impl FnMut(&str, &[Term], &mut Meter<'_>) -> Value,
) -> Value {
    let Some((name, args)) = expression.shape() else {
        return match expression {
            Term::Var(_) => Err(ArithmeticError::Instantiation),
            Term::String(text) => character_code(text, expression),
            number => Ok(number.clone()),
        };
    };
    meter.charge(1)?;
    match (name, args) {
        ("[|]", [_, tail]) if *tail != Term::NIL => Err(type_error("[]", expression)),
        ("[|]", [Term::Var(_), _]) => Err(ArithmeticError::Instantiation),
        ("[|]", [code @ Term::Int(_), _]) => Ok(code.clone()),
        ("[|]", [item @ Term::Atom(text), _]) => character_code(text, item),
        ("[|]", [item, _]) => Err(type_error("character", item)),
        ("roundtoward", [_, _]) => Err(ArithmeticError::Unavailable),
        _ => {
            let mut values = SmallVec::<[Term; 2]>::new();
            for arg in args {
                values.push(if arg.is_number() {
                    arg.clone()
                } else {
                    deep(|| evaluate_with(arg, meter, apply))?
                });
            }
            apply(name, &values, meter)
        }
    }
}

impl From<Limit> for ArithmeticError {
    fn from(limit: Limit) -> ArithmeticError {
        ArithmeticError::Limit(limit)
    }
}

fn character_code(text: &str, culprit: &Term) -> Value {
    let mut chars = text.chars();
    match (chars.next(), chars.next()) {
        (Some(only), None) => Ok(Term::Int(u32::from(only).into())),
        _ => Err(type_error("character", culprit)),
    }
}

fn compare_mixed(float: f64, exact: &Term) -> Option<Ordering> {
    match exact {
        Term::Int(small) if small.unsigned_abs() < 1 << 53 => float.partial_cmp(&(*small as f64)),
        _ if !float.is_finite() => float.partial_cmp(&0.0),
        _ => Some(num_rational::BigRational::from_float(float)?.cmp(&exact::ratio(exact)?)),
    }
}

/// Of two numbers of equal value it is the float; a NaN wins over anything.
fn extreme(left: &Term, right: &Term, wanted: Ordering) -> Term {
    let left_wins = match (compare(left, right), left, right) {
        (Some(Ordering::Equal), Term::Float(a), Term::Float(b)) => a.0.total_cmp(&b.0) == wanted,
        (Some(Ordering::Equal), ..) => matches!(left, Term::Float(_)),
        (Some(order), ..) => order == wanted,
        (None, ..) => matches!(left, Term::Float(it) if it.0.is_nan()),
    };
    if left_wins { left.clone() } else { right.clone() }
}

pub(crate) fn domain_error(domain: &str, culprit: &Term) -> ArithmeticError {
    ArithmeticError::Iso(Term::compound("domain_error", [Term::atom(domain), culprit.clone()]))
}

pub(crate) fn type_error(expected: &str, culprit: &Term) -> ArithmeticError {
    ArithmeticError::Iso(Term::compound("type_error", [Term::atom(expected), culprit.clone()]))
}

fn evaluation_error(what: &str) -> ArithmeticError {
    ArithmeticError::Iso(Term::compound("evaluation_error", [Term::atom(what)]))
}
