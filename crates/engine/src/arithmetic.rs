//! The evaluation of arithmetic, shared by every engine.

use std::cmp::Ordering;

use herbrand_logic::{Dialect, Term};

use crate::{Limit, Meter};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ArithmeticError {
    /// The expression holds a variable.
    Instantiation,
    /// The formal part of an ISO error, such as `type_error(evaluable, foo/0)`.
    Iso(Term),
    /// A function that exists but has no fixed value here, such as `random/1` or `cputime`.
    Unavailable,
    Limit(Limit),
}

/// The value of an expression, as a number term.
pub fn evaluate(
    expression: &Term,
    dialect: Dialect,
    meter: &mut Meter<'_>,
) -> Result<Term, ArithmeticError> {
    let _ = (expression, dialect, meter);
    todo!()
}

/// Compares two numbers by value, as `</2` does. A NaN has no order.
pub fn compare(left: &Term, right: &Term) -> Option<Ordering> {
    let _ = (left, right);
    todo!()
}
