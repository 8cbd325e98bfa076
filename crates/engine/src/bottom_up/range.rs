//! Comparisons as lookups: the rows of a table in the order of an arithmetic expression.
//!
//! The order is that of floats, and the ends of a range are widened for rounding. So a lookup gives
//! all the rows that pass a comparison and perhaps more, and the comparison still runs after it.

use herbrand_logic::Term;
use smallvec::SmallVec;

use super::{
    rule::{Kind, Literal, Slots, Test},
    table::Picks,
};
use crate::arithmetic::Comparison;

/// Expressions, each with whether it is subtracted.
pub(super) type Sum = SmallVec<[(bool, Term); 2]>;

/// What some comparisons say of one expression over the free variables of an atom.
pub(super) struct Range {
    pub(super) of: Sum,
    pub(super) at_least: Vec<Sum>,
    pub(super) at_most: Vec<Sum>,
}

/// The rows of a table by some columns, and then by the value of an expression over the others.
pub(super) struct SortedIndex {
    pub(super) key: Picks,
    /// Its variables are the columns.
    pub(super) of: Sum,
    pub(super) entries: Vec<Entry>,
    /// The greatest [`Approximation::magnitude`] of a row.
    pub(super) magnitude: f64,
    pub(super) is_built: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The hash of the key's columns.
    pub(super) key: u64,
    pub(super) value: f64,
    pub(super) position: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Approximation {
    pub(super) value: f64,
    /// The sum of the absolute values that went into it, which bounds the rounding error.
    pub(super) magnitude: f64,
}

/// A larger expression is not taken apart.
const MOST_NODES: u32 = 32;
/// Well above the relative error of adding so many floats.
const ROUNDING: f64 = 1e-13;

impl Range {
    /// The narrowest range that the literals put on variables among `free`, once `bound` are.
    pub(super) fn narrowest(literals: &[&Literal], bound: Slots, free: Slots) -> Option<Range> {
        let is_candidate = |it: &&&Literal| it.slots.meets(free);
        let mut ranges = Vec::<Range>::new();
        for (small, large) in literals.iter().filter(is_candidate).flat_map(|it| inequalities(it)) {
            let mut difference = summands(&small, false);
            difference.extend(summands(&large, true));
            let (mut own, mut known): (Sum, Sum) =
                difference.into_iter().partition(|(_, term)| !bound.covers(Slots::of(term)));
            if own.is_empty() || !own.iter().all(|(_, term)| free.covers(Slots::of(term))) {
                continue;
            }
            // Now `own + known =< 0`. Its first summand is made positive, so that like ones meet.
            let is_lower = own[0].0;
            let turned = if is_lower { &mut own } else { &mut known };
            turned.iter_mut().for_each(|(is_negative, _)| *is_negative ^= true);
            let at = ranges.iter().position(|it| it.of == own).unwrap_or(ranges.len());
            if at == ranges.len() {
                ranges.push(Range { of: own, at_least: Vec::new(), at_most: Vec::new() });
            }
            if is_lower { &mut ranges[at].at_least } else { &mut ranges[at].at_most }.push(known);
        }
        ranges.into_iter().min_by(|left, right| left.rows_of(1e6).total_cmp(&right.rows_of(1e6)))
    }

    /// An estimate of how many of so many rows lie within it.
    pub(super) fn rows_of(&self, rows: f64) -> f64 {
        if self.at_least.iter().any(|low| self.at_most.contains(low)) {
            rows.min(2.0)
        } else if self.at_least.is_empty() || self.at_most.is_empty() {
            rows / 2.0
        } else {
            rows.cbrt()
        }
    }
}

impl SortedIndex {
    pub(super) fn new(key: Picks, of: Sum) -> SortedIndex {
        SortedIndex { key, of, entries: Vec::new(), magnitude: 0.0, is_built: false }
    }

    /// The entries of a key from about `low` to about `high`.
    pub(super) fn within(
        &self,
        key: u64,
        low: Option<Approximation>,
        high: Option<Approximation>,
    ) -> &[Entry] {
        let widened = |end: Option<Approximation>, sign: f64| {
            let end = end?;
            Some(end.value + sign * ROUNDING * (end.magnitude + self.magnitude))
                .filter(|it| it.is_finite())
        };
        let (low, high) = (widened(low, -1.0), widened(high, 1.0));
        let is_below =
            |it: &Entry| it.key < key || it.key == key && low.is_some_and(|low| it.value < low);
        let later = &self.entries[self.entries.partition_point(is_below)..];
        &later[..later
            .partition_point(|it| it.key == key && high.is_none_or(|high| it.value <= high))]
    }
}

/// Pairs of expressions of which the first is at most the second, wherever the literal holds.
fn inequalities(literal: &Literal) -> SmallVec<[(Term, Term); 2]> {
    let pairs: SmallVec<[_; 2]> = match &literal.kind {
        Kind::Between([low, high, value]) => [(low, value), (value, high)].into(),
        Kind::Test(Test::Compare(comparison), left, right) => match comparison {
            Comparison::Less | Comparison::AtMost => SmallVec::from_slice(&[(left, right)]),
            Comparison::Greater | Comparison::AtLeast => SmallVec::from_slice(&[(right, left)]),
            Comparison::Equal => [(left, right), (right, left)].into(),
            Comparison::Unequal => SmallVec::new(),
        },
        _ => SmallVec::new(),
    };
    let mut all = SmallVec::new();
    for (small, large) in pairs.into_iter().filter(|(a, b)| a.size().max(b.size()) <= MOST_NODES) {
        match small.shape() {
            Some(("abs", [inner])) => all.extend([
                (inner.clone(), large.clone()),
                (Term::compound("-", [inner.clone()]), large.clone()),
            ]),
            _ => all.push((small.clone(), large.clone())),
        }
    }
    all
}

fn summands(expression: &Term, is_negative: bool) -> Sum {
    match expression.shape() {
        Some((sign @ ("+" | "-"), [left, right])) => {
            let mut all = summands(left, is_negative);
            all.extend(summands(right, is_negative ^ (sign == "-")));
            all
        }
        Some(("-", [inner])) => summands(inner, !is_negative),
        _ => Sum::from_iter([(is_negative, expression.clone())]),
    }
}
