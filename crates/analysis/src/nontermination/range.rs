//! Terms that stand for sets of ground terms: a range of integers, or any ground term at all.

use herbrand_logic::{Bindings, Term, deep};

/// The names of the two are not ones that a program would use.
const RANGE: &str = "$range";
const ANY: &str = "$ground";

/// The integers from `low` to `high`. The extremes of `i64` stand for no bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Range {
    low: i64,
    high: i64,
}

impl Range {
    const ALL: Range = Range { low: i64::MIN, high: i64::MAX };

    /// The values of a sum, difference or product of integers and ranges.
    pub(super) fn of(expression: &Term) -> Option<Range> {
        if let Some(range) = Range::read(expression) {
            return Some(range);
        }
        let (name, [a, b]) = expression.shape()? else { return None };
        let ([a0, a1], [b0, b1]) = deep(|| Some((Range::of(a)?.ends(), Range::of(b)?.ends())))?;
        let ends = match name {
            "+" => [a0 + b0, a1 + b1, a0 + b0, a1 + b1],
            "-" => [a0 - b1, a1 - b0, a0 - b1, a1 - b0],
            "*" => [(a0, b0), (a0, b1), (a1, b0), (a1, b1)].map(|(a, b)| a.saturating_mul(b)),
            _ => return None,
        };
        let (low, high) = (*ends.iter().min()?, *ends.iter().max()?);
        let (least, most) = (i128::from(i64::MIN), i128::from(i64::MAX));
        Some(Range {
            low: low.clamp(least, most - 2) as i64,
            high: high.clamp(least + 2, most) as i64,
        })
    }

    /// The outcome of an arithmetic comparison, if it is the same for all values.
    pub(super) fn compare(self, name: &str, other: Range) -> Option<bool> {
        let ([a0, a1], [b0, b1]) = (self.ends(), other.ends());
        let decide = |yes: bool, no: bool| (yes || no).then_some(yes);
        match name {
            "<" => decide(a1 < b0, a0 >= b1),
            "=<" => decide(a1 <= b0, a0 > b1),
            ">" => other.compare("<", self),
            ">=" => other.compare("=<", self),
            "=:=" => decide(a0 == b1 && a1 == b0, a1 < b0 || a0 > b1),
            "=\\=" => self.compare("=:=", other).map(|it| !it),
            _ => None,
        }
    }

    pub(super) fn to_term(self) -> Term {
        match self.low == self.high {
            true => Term::Int(self.low),
            false => Term::compound(RANGE, [Term::Int(self.low), Term::Int(self.high)]),
        }
    }

    fn read(term: &Term) -> Option<Range> {
        match (term, term.shape()) {
            (&Term::Int(n), _) if n.unsigned_abs() < 1 << 62 => Some(Range { low: n, high: n }),
            (_, Some((RANGE, &[Term::Int(low), Term::Int(high)]))) => Some(Range { low, high }),
            _ => None,
        }
    }

    /// With a number for no bound that is so large that no finite one brings it back.
    fn ends(self) -> [i128; 2] {
        [self.low, self.high].map(|end| match end {
            i64::MIN => -(1 << 100),
            i64::MAX => 1 << 100,
            _ => end.into(),
        })
    }
}

pub(super) fn is_set(term: &Term) -> bool {
    term.is(RANGE, 2) || term.is(ANY, 0)
}

/// Unifies, if the outcome is the same for all that the terms stand for. It may leave bindings.
pub(super) fn unify(bindings: &mut Bindings, left: &Term, right: &Term) -> Option<bool> {
    let (mut pending, mut outcome) = (vec![(left.clone(), right.clone())], Some(true));
    while let Some((left, right)) = pending.pop() {
        let (left, right) = (bindings.walk(&left).clone(), bindings.walk(&right).clone());
        let agree = match (Range::read(&left), Range::read(&right)) {
            // Only the occurs check can refuse this, and a Prolog system may omit it.
            _ if left.as_var().or(right.as_var()).is_some() => {
                bindings.unify(&left, &right).ok().map(|()| true)
            }
            (Some(a), Some(b)) => a.compare("=:=", b),
            _ if left.is(ANY, 0) || right.is(ANY, 0) => None,
            _ if is_set(&left) || is_set(&right) => {
                (!left.is_number() && !right.is_number()).then_some(false)
            }
            _ if left.is_compound() && right.is_compound() => {
                pending.extend(left.args().iter().cloned().zip(right.args().iter().cloned()));
                Some(left.name() == right.name() && left.args().len() == right.args().len())
            }
            _ => Some(left == right),
        };
        match agree {
            Some(true) => {}
            Some(false) => return Some(false),
            None => outcome = None,
        }
    }
    outcome
}

/// Whether all that `term` stands for is in `set`. Both have their variables in canonical order.
pub(super) fn covers(set: &Term, term: &Term) -> bool {
    match (Range::read(set), Range::read(term)) {
        (Some(outer), Some(inner)) => outer.low <= inner.low && inner.high <= outer.high,
        _ if set.is(ANY, 0) => term.is_ground(),
        _ if !set.is_compound() || is_set(set) => set == term,
        _ => {
            let mut args = set.args().iter().zip(term.args());
            set.name() == term.name()
                && set.args().len() == term.args().len()
                && args.all(|(set, term)| deep(|| covers(set, term)))
        }
    }
}

/// A set that holds `new`, and what may follow it if it goes on as it came from `old`. Each
/// integer that has moved is taken to keep its direction if `keeps_direction` says so.
pub(super) fn extrapolate(
    old: &Term,
    new: &Term,
    keeps_direction: &mut impl FnMut() -> bool,
) -> Option<Term> {
    Some(match (old, new) {
        _ if old == new => new.clone(),
        (Term::Int(old), &Term::Int(new)) => match keeps_direction() {
            true if new < *old => Range { high: new, ..Range::ALL }.to_term(),
            true => Range { low: new, ..Range::ALL }.to_term(),
            false => Range::ALL.to_term(),
        },
        (Term::Compound(a), Term::Compound(b))
            if a.name() == b.name() && a.args().len() == b.args().len() && !is_set(new) =>
        {
            let pairs = a.args().iter().zip(b.args());
            let args = pairs.map(|(old, new)| deep(|| extrapolate(old, new, keeps_direction)));
            Term::compound(a.name().clone(), args.collect::<Option<Vec<_>>>()?)
        }
        _ => new.is_ground().then(|| Term::atom(ANY))?,
    })
}
