//! What an engine can do on machine integers without building a term.

use std::cmp::Ordering;

/// A function of two integers that usually gives a small one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Modulo,
    Remainder,
    Minimum,
    Maximum,
    And,
    Or,
    ShiftRight,
}

/// One of the six arithmetic comparisons.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    // A bit for each order that passes: less, equal, greater.
    Less = 0b001,
    Equal = 0b010,
    AtMost = 0b011,
    Greater = 0b100,
    Unequal = 0b101,
    AtLeast = 0b110,
}

impl Operation {
    #[inline]
    pub(crate) fn named(name: &str) -> Option<Operation> {
        Some(match name {
            "+" => Operation::Add,
            "-" => Operation::Subtract,
            "*" => Operation::Multiply,
            "//" => Operation::Quotient,
            "mod" => Operation::Modulo,
            "rem" => Operation::Remainder,
            "min" => Operation::Minimum,
            "max" => Operation::Maximum,
            "/\\" => Operation::And,
            "\\/" => Operation::Or,
            ">>" => Operation::ShiftRight,
            _ => return None,
        })
    }

    /// `None` where the result is large or an error, which [`super::apply`] then tells apart.
    #[inline]
    pub(crate) fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Operation::Add => left.checked_add(right),
            Operation::Subtract => left.checked_sub(right),
            Operation::Multiply => left.checked_mul(right),
            Operation::Quotient => left.checked_div(right),
            Operation::Modulo => {
                let rest = left.checked_rem(right)?;
                Some(if rest != 0 && (rest < 0) != (right < 0) { rest + right } else { rest })
            }
            Operation::Remainder => left.checked_rem(right),
            Operation::Minimum => Some(left.min(right)),
            Operation::Maximum => Some(left.max(right)),
            Operation::And => Some(left & right),
            Operation::Or => Some(left | right),
            Operation::ShiftRight => left.checked_shr(right.try_into().ok()?),
        }
    }
}

impl Comparison {
    pub(crate) fn named(name: &str) -> Option<Comparison> {
        Some(match name {
            "<" => Comparison::Less,
            "=:=" => Comparison::Equal,
            "=<" => Comparison::AtMost,
            ">" => Comparison::Greater,
            "=\\=" => Comparison::Unequal,
            ">=" => Comparison::AtLeast,
            _ => return None,
        })
    }

    /// Whether it holds of two numbers in the order that [`super::compare`] gave.
    #[inline]
    pub(crate) fn holds(self, order: Option<Ordering>) -> bool {
        match order {
            Some(order) => self as u8 & 1 << (order as i8 + 1) != 0,
            None => self == Comparison::Unequal,
        }
    }
}
