//! Reads and narrows the domains of variables.
//!
//! Each function takes an *operand*: a variable or an integer, which need not be dereferenced. A
//! domain that spans few integers keeps its holes as the bits of one cell, and changes without
//! allocating. A wider one keeps the inner ends of its intervals in a structure.

use herbrand_logic::Term;

use super::{
    Halt, Outcome, Store,
    domain::Domain,
    int::{Int, ONE},
    propagator::Event,
    require,
};
use crate::{
    Limit,
    arithmetic::MAX_BITS,
    prolog::{
        atoms::Atom,
        cell::{BlobKind, Cell, Tag},
        heap::{Attribute, Field},
    },
};

/// The most integers from the lower bound to the upper that the bits of a cell can stand for.
const MASK_WIDTH: i64 = 60;
/// How often one round of propagation follows up the changes of a domain that stays infinite.
/// `X #> Y, Y #> X, X #> 0` would raise its bounds for ever.
const ENDLESS_CHANGES: u8 = 8;
/// New holes in a domain that is wider than this count as such changes too. In
/// `X #\= 0, abs(3 - X) #= X` each hole makes the next.
const WIDEST_SIEVED: Int = Int::Small(4096);

impl Store<'_, '_> {
    #[inline]
    pub(super) fn deref(&self, operand: Cell) -> Cell {
        self.machine.heap.deref(operand)
    }

    pub(super) fn is_integer(&self, term: Cell) -> bool {
        term.tag() == Tag::Int || self.machine.heap.blob_kind(term) == Some(BlobKind::Integer)
    }

    /// The integer that a dereferenced term must be.
    #[inline]
    pub(super) fn int(&mut self, term: Cell) -> Outcome<Int> {
        term.as_int().map_or_else(|| self.large_int(term), |it| Ok(Int::Small(it)))
    }

    /// `None` for a variable.
    #[inline]
    pub(super) fn value(&mut self, operand: Cell) -> Outcome<Option<Int>> {
        let operand = self.deref(operand);
        if operand.is_variable() { Ok(None) } else { self.int(operand).map(Some) }
    }

    /// The cell for an integer, or `[]` for an infinity.
    #[inline]
    pub(super) fn cell(&mut self, value: &Int) -> Outcome<Cell> {
        value.small().and_then(Cell::int).map_or_else(|| self.large_cell(value), Ok)
    }

    #[inline]
    pub(super) fn bounds(&mut self, operand: Cell) -> Outcome<(Int, Int)> {
        let operand = self.deref(operand);
        match self.machine.heap.attribute(operand) {
            Some(attribute) => self.bounds_in(attribute),
            None if operand.is_variable() => Ok((Int::Inf, Int::Sup)),
            None => self.int(operand).map(|it| (it.clone(), it)),
        }
    }

    pub(super) fn domain(&mut self, operand: Cell) -> Outcome<Domain> {
        match self.machine.heap.attribute(self.deref(operand)) {
            Some(attribute) => self.domain_in(attribute),
            None => self.bounds(operand).map(|(low, high)| Domain::interval(low, high)),
        }
    }

    pub(super) fn has_holes(&self, operand: Cell) -> bool {
        let attribute = self.machine.heap.attribute(self.deref(operand));
        attribute.is_some_and(|it| self.field(it, Field::Holes) != Cell::NIL)
    }

    #[inline]
    pub(super) fn size(&mut self, operand: Cell) -> Outcome<Int> {
        let attribute = self.machine.heap.attribute(self.deref(operand));
        match attribute.and_then(|it| self.mask(it)) {
            Some((_, mask)) => Ok(Int::Small(mask.count_ones().into())),
            None => Ok(self.domain(operand)?.size()),
        }
    }

    pub(super) fn admits(&mut self, operand: Cell, value: &Int) -> Outcome<bool> {
        match self.machine.heap.attribute(self.deref(operand)) {
            Some(attribute) => self.admits_in(attribute, value),
            None => Ok(self.value(operand)?.is_none_or(|it| it == *value)),
        }
    }

    /// The attribute of a dereferenced variable, which gets one if it has none.
    #[inline]
    pub(super) fn attribute(&mut self, variable: Cell) -> Attribute {
        let heap = &mut self.machine.heap;
        heap.attribute(variable).unwrap_or_else(|| heap.add_attribute(variable))
    }

    #[inline]
    pub(super) fn field(&self, attribute: Attribute, field: Field) -> Cell {
        self.machine.heap[attribute.at(field)]
    }

    /// Makes it this integer.
    pub(super) fn fix(&mut self, operand: Cell, value: &Int) -> Outcome {
        require(self.admits(operand, value)?)?;
        let operand = self.deref(operand);
        if operand.is_variable() {
            let value = self.cell(value)?;
            self.bind(operand, value);
        }
        Ok(())
    }

    /// Keeps the values from `low` to `high`.
    pub(super) fn limit(&mut self, operand: Cell, low: &Int, high: &Int) -> Outcome {
        let operand = self.deref(operand);
        if !operand.is_variable() {
            return require((low..=high).contains(&&self.int(operand)?));
        }
        let attribute = self.attribute(operand);
        let (min, max) = self.bounds_in(attribute)?;
        if *low <= min && *high >= max {
            return Ok(());
        }
        let (low, high) = (low.max(&min), high.min(&max));
        require(low <= high)?;
        if let (Some((min, mask)), Int::Small(low), Int::Small(high)) =
            (self.mask(attribute), low, high)
        {
            let kept = (u64::MAX << (low - min)) & (u64::MAX >> (63 - (high - min)));
            return self.set_mask(attribute, min, mask, mask & kept);
        }
        let domain = self.domain_in(attribute)?.within(low.clone(), high.clone());
        self.set_domain(attribute, &domain)
    }

    #[inline]
    pub(super) fn remove(&mut self, operand: Cell, value: &Int) -> Outcome {
        let operand = self.deref(operand);
        if !operand.is_variable() {
            return require(self.int(operand)? != *value);
        }
        let attribute = self.attribute(operand);
        if !self.admits_in(attribute, value)? {
            return Ok(());
        }
        if let (Some((min, mask)), Int::Small(value)) = (self.mask(attribute), value) {
            return self.set_mask(attribute, min, mask, mask & !(1 << (value - min)));
        }
        let domain = self.domain_in(attribute)?.without(value);
        self.set_domain(attribute, &domain)
    }

    /// Keeps the values that are in `domain`.
    pub(super) fn restrict(&mut self, operand: Cell, domain: &Domain) -> Outcome {
        let operand = self.deref(operand);
        if !operand.is_variable() {
            return require(domain.contains(&self.int(operand)?));
        }
        let attribute = self.attribute(operand);
        let old = self.domain_in(attribute)?;
        let new = old.intersection(domain);
        self.spend(domain.intervals().len() / 2);
        if new == old { Ok(()) } else { self.set_domain(attribute, &new) }
    }

    /// Makes two operands the same integer.
    pub(super) fn equate(&mut self, left: Cell, right: Cell) -> Outcome {
        let (left, right) = (self.deref(left), self.deref(right));
        if let Some(value) = self.value(left)? {
            return self.fix(right, &value);
        }
        if let Some(value) = self.value(right)? {
            return self.fix(left, &value);
        }
        let (older, younger) =
            if left.address() < right.address() { (left, right) } else { (right, left) };
        self.attribute(older);
        let (older, younger) = (self.deref(older), self.deref(younger));
        if older == younger {
            return Ok(());
        }
        let Some(attribute) = self.machine.heap.attribute(younger) else {
            self.machine.heap.bind(younger, older);
            return Ok(());
        };
        self.machine.heap.assign(younger.address(), older);
        self.wake_goals(attribute);
        self.follow_binding(attribute)
    }

    /// Holds the value that a unification has given a variable to that variable's constraints.
    pub(super) fn follow_binding(&mut self, attribute: Attribute) -> Outcome {
        let value = self.deref(self.field(attribute, Field::Variable));
        self.schedule(attribute, Event::Value);
        if let Some(value) = self.value(value)? {
            return require(self.admits_in(attribute, &value)?);
        }
        let heir = self.attribute(value);
        self.inherit_propagators(heir, attribute)?;
        let domain = self.domain_in(attribute)?;
        self.restrict(value, &domain)
    }

    #[inline]
    fn bounds_in(&mut self, attribute: Attribute) -> Outcome<(Int, Int)> {
        let mut bound = |field, missing| match self.field(attribute, field) {
            Cell::NIL => Ok(missing),
            bound => self.int(bound),
        };
        Ok((bound(Field::Min, Int::Inf)?, bound(Field::Max, Int::Sup)?))
    }

    /// The lower bound of a narrow domain, and a bit for each integer from there on.
    #[inline]
    fn mask(&self, attribute: Attribute) -> Option<(i64, u64)> {
        let min = self.field(attribute, Field::Min).as_int()?;
        let span = self.field(attribute, Field::Max).as_int()? - min;
        (span < MASK_WIDTH).then(|| match self.field(attribute, Field::Holes) {
            Cell::NIL => (min, u64::MAX >> (63 - span)),
            holes => (min, holes.as_bits()),
        })
    }

    #[inline]
    fn admits_in(&mut self, attribute: Attribute, value: &Int) -> Outcome<bool> {
        match (self.mask(attribute), value.small()) {
            (Some((min, mask)), Some(value)) => {
                let offset = value.wrapping_sub(min) as u64;
                Ok(offset < 64 && mask >> offset & 1 == 1)
            }
            _ => Ok(self.domain_in(attribute)?.contains(value)),
        }
    }

    fn domain_in(&mut self, attribute: Attribute) -> Outcome<Domain> {
        let mut domain = Domain::default();
        if let Some((min, mut mask)) = self.mask(attribute) {
            while mask != 0 {
                let start = mask.trailing_zeros();
                let end = start + (mask >> start).trailing_ones();
                domain
                    .push(Int::Small(min + i64::from(start)), Int::Small(min + i64::from(end) - 1));
                mask &= u64::MAX << end;
            }
        } else {
            let (mut low, max) = self.bounds_in(attribute)?;
            for at in self.machine.heap.arguments(self.field(attribute, Field::Holes)).step_by(2) {
                let next = self.int(self.machine.heap[at + 1])?;
                domain.push(std::mem::replace(&mut low, next), self.int(self.machine.heap[at])?);
            }
            domain.push(low, max);
        }
        self.spend(domain.intervals().len());
        Ok(domain)
    }

    #[inline]
    fn set_mask(&mut self, attribute: Attribute, min: i64, old: u64, new: u64) -> Outcome {
        require(new != 0)?;
        let (first, last) = (new.trailing_zeros(), new.ilog2());
        let low = self.cell(&Int::Small(min + i64::from(first)))?;
        if first == last {
            self.bind(self.deref(self.field(attribute, Field::Variable)), low);
            return Ok(());
        }
        let (high, mask) = (self.cell(&Int::Small(min + i64::from(last)))?, new >> first);
        let holes = if mask & (mask + 1) == 0 { Cell::NIL } else { Cell::bits(mask) };
        self.set_fields(attribute, [low, high, holes]);
        let has_new_bound = first > 0 || last < old.ilog2();
        self.schedule(attribute, if has_new_bound { Event::Bounds } else { Event::Domain });
        Ok(())
    }

    /// `domain` is a proper subset of the one that the variable has.
    fn set_domain(&mut self, attribute: Attribute, domain: &Domain) -> Outcome {
        require(!domain.is_empty())?;
        let (min, max, intervals) = (domain.min(), domain.max(), domain.intervals());
        let (low, high) = (self.cell(min)?, self.cell(max)?);
        if min == max {
            self.bind(self.deref(self.field(attribute, Field::Variable)), low);
            return Ok(());
        }
        let holes = match (low.as_int(), high.as_int()) {
            _ if intervals.len() == 1 => Cell::NIL,
            (Some(min), Some(max)) if max - min < MASK_WIDTH => {
                let values = domain.values().filter_map(|it| it.small());
                Cell::bits(values.fold(0, |mask, it| mask | 1 << (it - min)))
            }
            _ => {
                let ends = intervals.windows(2).flat_map(|pair| [&pair[0].1, &pair[1].0]);
                let ends = ends.map(|it| self.cell(it)).collect::<Outcome<Vec<_>>>()?;
                self.machine.heap.compound(Atom::MINUS, &ends)
            }
        };
        let (old_min, old_max) = self.bounds_in(attribute)?;
        self.set_fields(attribute, [low, high, holes]);
        self.spend(2 + intervals.len());
        let (event, is_endless) = match *min == old_min && *max == old_max {
            true => (Event::Domain, max - min > WIDEST_SIEVED),
            false => (Event::Bounds, !min.is_finite() || !max.is_finite()),
        };
        if !is_endless || self.may_change_again(attribute) {
            self.schedule(attribute, event);
        }
        Ok(())
    }

    fn may_change_again(&mut self, attribute: Attribute) -> bool {
        let changes = self.state().endless_changes.entry(attribute.at(Field::Min)).or_default();
        *changes = changes.saturating_add(1);
        *changes <= ENDLESS_CHANGES
    }

    #[inline]
    fn set_fields(&mut self, attribute: Attribute, values: [Cell; 3]) {
        for (field, value) in [Field::Min, Field::Max, Field::Holes].into_iter().zip(values) {
            if self.field(attribute, field) != value {
                self.machine.heap.assign(attribute.at(field), value);
            }
        }
    }

    /// Binds a dereferenced variable to an integer of its domain.
    #[inline]
    fn bind(&mut self, variable: Cell, value: Cell) {
        let Some(attribute) = self.machine.heap.attribute(variable) else {
            return self.machine.heap.bind(variable, value);
        };
        self.machine.heap.assign(variable.address(), value);
        self.schedule(attribute, Event::Value);
        self.wake_goals(attribute);
    }

    #[inline]
    fn wake_goals(&mut self, attribute: Attribute) {
        let goals = self.field(attribute, Field::Goals);
        if goals != Cell::NIL {
            self.machine.heap.wake(goals);
        }
    }

    /// Whoever reads a large integer may multiply it, and pays for that here.
    #[cold]
    fn large_int(&mut self, term: Cell) -> Outcome<Int> {
        let Some(value) = self.machine.heap.value(term).and_then(Int::of_term) else {
            return Err(self.machine.type_error("integer", term).into());
        };
        let words = (value.bits() / 64) as usize;
        self.spend(4 + words * words.isqrt() / 16);
        Ok(value)
    }

    #[cold]
    fn large_cell(&mut self, value: &Int) -> Outcome<Cell> {
        match value.to_term() {
            Term::Atom(_) => Ok(Cell::NIL),
            _ if value.bits() > MAX_BITS => Err(Halt::from(Limit::NumberSize)),
            number => Ok(self.machine.heap.constant(&number)),
        }
    }

    /// Keeps 0 and 1.
    pub(super) fn make_boolean(&mut self, operand: Cell) -> Outcome {
        self.limit(operand, &Int::Small(0), &ONE)
    }
}
