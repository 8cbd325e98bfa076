//! Sets of integers.

use herbrand_logic::Term;
use smallvec::SmallVec;

use super::int::{Int, ZERO};

/// Intervals with their bounds, in ascending order and with gaps between them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Domain(SmallVec<[(Int, Int); 4]>);

impl Domain {
    pub(super) fn all() -> Domain {
        Domain::interval(Int::Inf, Int::Sup)
    }

    pub(super) fn interval(low: Int, high: Int) -> Domain {
        let mut domain = Domain::default();
        domain.push(low, high);
        domain
    }

    pub(super) fn single(value: Int) -> Domain {
        Domain::interval(value.clone(), value)
    }

    pub(super) fn intervals(&self) -> &[(Int, Int)] {
        &self.0
    }

    /// Adds an interval, which may be empty and starts no lower than the last one.
    pub(super) fn push(&mut self, low: Int, high: Int) {
        match self.0.last_mut() {
            _ if low > high || low == Int::Sup || high == Int::Inf => {}
            Some((_, last)) if low <= last.next() => *last = high.max(last.clone()),
            _ => self.0.push((low, high)),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn min(&self) -> &Int {
        self.0.first().map_or(&Int::Sup, |it| &it.0)
    }

    pub(super) fn max(&self) -> &Int {
        self.0.last().map_or(&Int::Inf, |it| &it.1)
    }

    pub(super) fn size(&self) -> Int {
        self.0.iter().fold(ZERO, |size, (low, high)| &size + &(high - low).next())
    }

    pub(super) fn contains(&self, value: &Int) -> bool {
        self.0.get(self.0.partition_point(|it| it.1 < *value)).is_some_and(|it| it.0 <= *value)
    }

    /// The members of a finite domain, in ascending order.
    pub(super) fn values(&self) -> impl Iterator<Item = Int> {
        self.0.iter().flat_map(|(low, high)| {
            std::iter::successors(Some(low.clone()), move |it| (it < high).then(|| it.next()))
        })
    }

    pub(super) fn intersection(&self, other: &Domain) -> Domain {
        let (mut common, mut left, mut right) = (Domain::default(), 0, 0);
        while let (Some(one), Some(other)) = (self.0.get(left), other.0.get(right)) {
            common.push((&one.0).max(&other.0).clone(), (&one.1).min(&other.1).clone());
            *(if one.1 < other.1 { &mut left } else { &mut right }) += 1;
        }
        common
    }

    pub(super) fn within(&self, low: Int, high: Int) -> Domain {
        self.intersection(&Domain::interval(low, high))
    }

    pub(super) fn union(&self, other: &Domain) -> Domain {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub(super) fn complement(&self) -> Domain {
        let (mut gaps, mut start) = (Domain::default(), Int::Inf);
        for (low, high) in &self.0 {
            gaps.push(std::mem::replace(&mut start, high.next()), low.previous());
        }
        gaps.push(start, Int::Sup);
        gaps
    }

    pub(super) fn without(&self, value: &Int) -> Domain {
        self.intersection(&Domain::single(value.clone()).complement())
    }

    pub(super) fn negated(&self) -> Domain {
        Domain(self.0.iter().rev().map(|(low, high)| (-high, -low)).collect())
    }

    pub(super) fn shifted(&self, offset: &Int) -> Domain {
        Domain(self.0.iter().map(|(low, high)| (low + offset, high + offset)).collect())
    }

    /// The absolute values of its members.
    pub(super) fn magnitudes(&self) -> Domain {
        self.mirrored().within(ZERO, Int::Sup)
    }

    /// Its members with either sign.
    pub(super) fn mirrored(&self) -> Domain {
        self.union(&self.negated())
    }

    /// As `in/2` takes it: `1..3\/5`.
    pub(super) fn to_term(&self) -> Term {
        let part = |(low, high): &(Int, Int)| match low == high && self.0.len() > 1 {
            true => low.to_term(),
            false => Term::compound("..", [low.to_term(), high.to_term()]),
        };
        let union = self.0.iter().map(part).reduce(|all, it| Term::compound("\\/", [all, it]));
        union.unwrap_or_else(|| Term::compound("..", [Term::Int(1), Term::Int(0)]))
    }
}

/// The union of intervals in any order.
impl FromIterator<(Int, Int)> for Domain {
    fn from_iter<I: IntoIterator<Item = (Int, Int)>>(intervals: I) -> Domain {
        let mut intervals = SmallVec::<[_; 8]>::from_iter(intervals);
        intervals.sort();
        let mut union = Domain::default();
        intervals.into_iter().for_each(|(low, high)| union.push(low, high));
        union
    }
}

impl FromIterator<Int> for Domain {
    fn from_iter<I: IntoIterator<Item = Int>>(values: I) -> Domain {
        values.into_iter().map(|it| (it.clone(), it)).collect()
    }
}
