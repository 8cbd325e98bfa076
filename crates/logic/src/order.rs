//! The standard order of terms.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::{Term, deep};

/// Variables, then numbers by value, strings, atoms, and compounds by arity, name and arguments.
pub fn compare(left: &Term, right: &Term) -> Ordering {
    match (left, right) {
        (Term::Var(a), Term::Var(b)) => a.cmp(b),
        (Term::Int(a), Term::Int(b)) => a.cmp(b),
        (Term::Float(a), Term::Float(b)) => a.0.total_cmp(&b.0),
        (Term::Atom(a), Term::Atom(b)) | (Term::String(a), Term::String(b)) => a.cmp(b),
        (Term::Compound(a), Term::Compound(b)) if triomphe::Arc::ptr_eq(a, b) => Ordering::Equal,
        (Term::Compound(a), Term::Compound(b)) => {
            (a.args().len(), a.name()).cmp(&(b.args().len(), b.name())).then_with(|| {
                let mut orders = a.args().iter().zip(b.args()).map(|(a, b)| compare(a, b));
                deep(|| orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
            })
        }
        _ if left.is_number() && right.is_number() => compare_numbers(left, right),
        _ => rank(left).cmp(&rank(right)),
    }
}

fn rank(term: &Term) -> u8 {
    match term {
        Term::Var(_) => 0,
        Term::Int(_) | Term::BigInt(_) | Term::Rational(_) | Term::Float(_) => 1,
        Term::String(_) => 2,
        Term::Atom(_) => 3,
        Term::Compound(_) => 4,
    }
}

/// By exact value; a float comes before the integer that it equals.
fn compare_numbers(left: &Term, right: &Term) -> Ordering {
    let key = |term: &Term| match term {
        Term::Int(n) => (0, Some(BigRational::from(BigInt::from(*n))), 1),
        Term::BigInt(n) => (0, Some(BigRational::from(BigInt::clone(n))), 1),
        Term::Rational(n) => (0, Some(BigRational::clone(n)), 1),
        Term::Float(n) if n.0.is_finite() => (0, BigRational::from_float(n.0), 0),
        Term::Float(n) if n.0 > 0.0 => (1, None, 0),
        _ => (-1, None, 0),
    };
    key(left).cmp(&key(right))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kinds_and_values_are_ordered() {
        let ordered = [
            Term::var(0),
            Term::float(f64::NEG_INFINITY),
            Term::float(1.0),
            Term::Int(1),
            Term::integer(BigInt::from(u64::MAX)),
            Term::atom("a"),
            Term::compound("z", [Term::NIL]),
            Term::compound("a", [Term::NIL, Term::NIL]),
        ];
        for pair in ordered.windows(2) {
            assert_eq!(compare(&pair[0], &pair[1]), Ordering::Less, "{pair:?}");
        }
    }
}
