//! Reads comparisons, formulas and domains, and posts the propagators that say the same.

use herbrand_logic::{Dialect, deep};

use super::{
    Halt, Outcome, Store,
    domain::Domain,
    int::{Int, MINUS_ONE, ONE, ZERO},
    linear::{HOLDS, Relation, Sum},
    propagator::{Event, Kind},
};
use crate::{
    Budget, Limit,
    arithmetic::Comparison,
    prolog::{cell::Cell, procedures::Refusal},
};

/// A function of two truth values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
    Xor,
    Implies,
    ImpliedBy,
    Equivalent,
}

/// The largest value of a variable in GNU Prolog, whose least is 0.
const GNU_MAX: Int = Int::Small((1 << 28) - 1);
/// What a level of nesting is taken to cost on the stack.
const BYTES_PER_LEVEL: usize = 1024;

/// The comparison that `#=` or one of its kin stands for.
pub(crate) fn comparison(name: &str) -> Option<Comparison> {
    match name.strip_prefix('#')? {
        "=" => Some(Comparison::Equal),
        "\\=" => Some(Comparison::Unequal),
        order @ ("<" | ">" | "=<" | ">=") => Comparison::named(order),
        _ => None,
    }
}

/// With whether it is negated. The later names are those of SICStus and GNU Prolog.
fn connective(name: &str) -> Option<(Connective, bool)> {
    Some(match name {
        "#/\\" => (Connective::And, false),
        "#\\/" => (Connective::Or, false),
        "#\\" | "##" | "#\\<=>" => (Connective::Xor, false),
        "#==>" | "#=>" => (Connective::Implies, false),
        "#<==" | "#<=" => (Connective::ImpliedBy, false),
        "#<==>" | "#<=>" => (Connective::Equivalent, false),
        "#\\/\\" => (Connective::And, true),
        "#\\\\/" => (Connective::Or, true),
        "#\\==>" => (Connective::Implies, true),
        _ => return None,
    })
}

impl Store<'_, '_> {
    /// Makes `truth` say whether two expressions have values that compare so.
    pub(super) fn compare(&mut self, how: Comparison, sides: [Cell; 2], truth: Cell) -> Outcome {
        let [left, right] = sides.map(|it| self.deref(it));
        let must_hold = self.deref(truth) == HOLDS;
        // Two disequations prune as much as the absolute value would, and cost less.
        if how == Comparison::Unequal
            && must_hold
            && let Some(distance @ 0..) = right.as_int()
            && let ("abs", Some([inner])) = (self.name(left), self.operands(left))
        {
            let sum = self.sum(inner, &mut None)?;
            return [distance, -distance].into_iter().try_for_each(|it| {
                let constant = &sum.constant + &Int::Small(it);
                self.post_linear(Sum { constant, ..sum.clone() }, Relation::Unequal, HOLDS)
            });
        }
        let (smaller, larger, gap, relation) = match how {
            Comparison::Equal => (left, right, ZERO, Relation::Equal),
            Comparison::Unequal => (left, right, ZERO, Relation::Unequal),
            Comparison::AtMost => (left, right, ZERO, Relation::AtMost),
            Comparison::Less => (left, right, ONE, Relation::AtMost),
            Comparison::AtLeast => (right, left, ZERO, Relation::AtMost),
            Comparison::Greater => (right, left, ONE, Relation::AtMost),
        };
        let (mut sum, mut guards) = (Sum::of(gap), (!must_hold).then(Vec::new));
        self.add_expression(&mut sum, smaller, &ONE, &mut guards)?;
        self.add_expression(&mut sum, larger, &MINUS_ONE, &mut guards)?;
        let mut guards = guards.unwrap_or_default();
        guards.retain(|&it| self.deref(it) != HOLDS);
        if guards.is_empty() {
            return self.post_linear(sum, relation, truth);
        }
        guards.push(self.truth_of_linear(sum, relation)?);
        self.at_least(guards.len(), &guards, truth)
    }

    /// Makes `truth` say whether a connective holds of two formulas.
    pub(super) fn connect(&mut self, how: Connective, sides: [Cell; 2], truth: Cell) -> Outcome {
        let [left, right] = sides.map(|it| self.deref(it));
        match (how, self.deref(truth)) {
            (Connective::And, truth @ HOLDS) | (Connective::Or, truth @ Cell::ZERO) => {
                self.reify(left, truth)?;
                return self.reify(right, truth);
            }
            (Connective::Equivalent, HOLDS) => {
                let (first, second) =
                    if right.is_compound() { (left, right) } else { (right, left) };
                let truth = if first.is_variable() { first } else { self.truth_of(first)? };
                return self.reify(second, truth);
            }
            _ => {}
        }
        let (left, right) = (self.truth_of(left)?, self.truth_of(right)?);
        let (sum, relation) = match how {
            Connective::And => return self.at_least(2, &[left, right], truth),
            Connective::Or => return self.at_least(1, &[left, right], truth),
            Connective::Xor => (Sum::difference(left, right), Relation::Unequal),
            Connective::Equivalent => (Sum::difference(left, right), Relation::Equal),
            Connective::Implies => (Sum::difference(left, right), Relation::AtMost),
            Connective::ImpliedBy => (Sum::difference(right, left), Relation::AtMost),
        };
        self.post_linear(sum, relation, truth)
    }

    /// Makes `truth` say whether a formula holds.
    pub(super) fn reify(&mut self, formula: Cell, truth: Cell) -> Outcome {
        let formula = self.deref(formula);
        if formula.is_variable() || formula == Cell::ZERO || formula == HOLDS {
            self.make_boolean(formula)?;
            return self.equate(formula, truth);
        }
        let name = self.name(formula);
        // GNU Prolog's `#=#` and its kin differ from `#=` only in how much they propagate.
        let how = comparison(name.strip_suffix('#').unwrap_or(name));
        self.nested(|store| {
            match (store.name(formula), store.operands(formula), store.operands(formula)) {
                (_, Some(sides), _) if let Some(how) = how => store.compare(how, sides, truth),
                (name, Some(sides), _) if let Some((how, is_negated)) = connective(name) => {
                    let truth = if is_negated { store.opposite(truth)? } else { truth };
                    store.connect(how, sides, truth)
                }
                ("in", Some([operand, domain]), _) => store.member(operand, domain, truth),
                ("tuples_in", Some([tuples, rows]), _) => store.reify_tuples(tuples, rows, truth),
                ("#\\", _, Some([inner])) => {
                    let truth = store.opposite(truth)?;
                    store.reify(inner, truth)
                }
                ("?" | "#", _, Some([inner])) if !inner.is_compound() => store.reify(inner, truth),
                _ => Err(store.not_understood("clpfd_reifiable_expression", formula)),
            }
        })
    }

    /// A domain as `in/2` takes it.
    pub(super) fn read_domain(&mut self, term: Cell) -> Outcome<Domain> {
        let (mut intervals, mut pending) = (Vec::new(), vec![self.deref(term)]);
        while let Some(part) = pending.pop() {
            self.visit()?;
            match (self.name(part), self.operands(part)) {
                ("\\/", Some(parts @ [_, _])) => pending.extend(parts),
                ("..", Some([low, high])) => intervals.push((
                    self.read_bound(low, ("inf", Int::Inf), term)?,
                    self.read_bound(high, ("sup", Int::Sup), term)?,
                )),
                _ if self.is_integer(part) || part.is_variable() => {
                    intervals.push((self.int(part)?, self.int(part)?));
                }
                _ => return Err(self.not_understood("clpfd_domain", term)),
            }
        }
        Ok(intervals.into_iter().collect())
    }

    /// A variable or an integer that the program gives.
    pub(super) fn expect_operand(&mut self, term: Cell) -> Outcome<Cell> {
        let term = self.deref(term);
        if self.value(term)?.is_none()
            && self.machine.notation.dialect == Dialect::Gnu
            && self.machine.heap.attribute(term).is_none()
        {
            self.limit(term, &ZERO, &GNU_MAX)?;
        }
        Ok(self.deref(term))
    }

    pub(super) fn expect_operands(&mut self, list: Cell) -> Outcome<Vec<Cell>> {
        let items = self.machine.expect_list(list)?;
        items.into_iter().map(|it| self.expect_operand(it)).collect()
    }

    /// The rows of a table of integers.
    pub(super) fn expect_rows(&mut self, rows: Cell) -> Outcome<Vec<Vec<Cell>>> {
        let mut table = Vec::new();
        for row in self.machine.expect_list(rows)? {
            let items = self.machine.expect_list(row)?;
            items.iter().try_for_each(|&it| self.int(it).map(drop))?;
            self.spend(items.len());
            self.pause()?;
            table.push(items);
        }
        Ok(table)
    }

    /// The name of a compound or an atom, or `""`.
    pub(super) fn name(&self, term: Cell) -> &str {
        self.machine.heap.functor(term).map_or("", |it| &self.machine.atoms[it.name()])
    }

    /// The arguments of a compound that has `N`.
    pub(super) fn operands<const N: usize>(&self, term: Cell) -> Option<[Cell; N]> {
        self.machine.heap.parts(term, self.machine.heap.functor(term)?.name())
    }

    fn read_bound(&mut self, bound: Cell, missing: (&str, Int), whole: Cell) -> Outcome<Int> {
        match bound.as_atom() {
            Some(_) if self.name(bound) == missing.0 => Ok(missing.1),
            _ if self.is_integer(bound) || bound.is_variable() => self.int(bound),
            _ => Err(self.not_understood("clpfd_domain", whole)),
        }
    }

    /// Other systems have forms that SWI-Prolog lacks, so a compound need not be an error there.
    pub(super) fn not_understood(&mut self, expected: &str, term: Cell) -> Halt {
        let term = self.deref(term);
        match self.machine.notation.dialect {
            Dialect::Gnu | Dialect::Sicstus | Dialect::Scryer if term.is_compound() => {
                self.machine.refuse(Refusal::Unavailable, None).into()
            }
            _ => self.machine.domain_error(expected, term).into(),
        }
    }

    fn member(&mut self, operand: Cell, domain: Cell, truth: Cell) -> Outcome {
        self.value(operand)?;
        self.read_domain(domain)?;
        self.add(Kind::Member, &[truth, operand, domain], Event::Domain);
        self.make_boolean(truth)
    }

    fn reify_tuples(&mut self, tuples: Cell, rows: Cell, truth: Cell) -> Outcome {
        let (rows, mut members) = (self.expect_rows(rows)?, Vec::new());
        for tuple in self.machine.expect_list(tuples)? {
            let (tuple, mut matches) = (self.expect_operands(tuple)?, Vec::new());
            for row in rows.iter().filter(|it| it.len() == tuple.len()) {
                self.pause()?;
                let sums = tuple.iter().zip(row).map(|(&it, &value)| Sum::difference(it, value));
                let equal = sums.map(|it| self.truth_of_linear(it, Relation::Equal));
                let equal = equal.collect::<Outcome<Vec<_>>>()?;
                matches.push(self.truth_of_count(equal.len(), &equal)?);
            }
            members.push(self.truth_of_count(1, &matches)?);
        }
        self.at_least(members.len(), &members, truth)
    }

    /// Makes `truth` say whether at least so many of some truth values are 1.
    fn at_least(&mut self, count: usize, values: &[Cell], truth: Cell) -> Outcome {
        let sum = values
            .iter()
            .fold(Sum::of(Int::Small(count as i64)), |sum, &it| sum.with(MINUS_ONE, it));
        self.post_linear(sum, Relation::AtMost, truth)
    }

    pub(super) fn truth_of_count(&mut self, count: usize, values: &[Cell]) -> Outcome<Cell> {
        self.new_operand(|store, truth| store.at_least(count, values, truth))
    }

    fn truth_of(&mut self, formula: Cell) -> Outcome<Cell> {
        if formula.is_variable() {
            return self.make_boolean(formula).map(|()| formula);
        }
        self.new_operand(|store, truth| store.reify(formula, truth))
    }

    pub(super) fn truth_of_linear(&mut self, sum: Sum, relation: Relation) -> Outcome<Cell> {
        self.new_operand(|store, truth| store.post_linear(sum, relation, truth))
    }

    fn opposite(&mut self, truth: Cell) -> Outcome<Cell> {
        self.make_boolean(truth)?;
        self.operand_for(Sum::of(ONE).with(MINUS_ONE, truth))
    }

    pub(super) fn new_operand(
        &mut self,
        define: impl FnOnce(&mut Self, Cell) -> Outcome,
    ) -> Outcome<Cell> {
        let variable = self.machine.heap.push_variable();
        define(self, variable).map(|()| self.deref(variable))
    }

    /// Counts a part of the constraint. One that shares subterms may have far more than the heap.
    pub(super) fn visit(&mut self) -> Outcome {
        self.state().parts_read += 1;
        if self.state().parts_read > Budget::TERM_SIZE {
            return Err(Limit::TermSize.into());
        }
        self.pause()
    }

    /// Reads a part of the constraint, on a stack that counts as memory.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.visit()?;
        self.machine.held_bytes += BYTES_PER_LEVEL;
        let result = deep(|| read(self));
        self.machine.held_bytes -= BYTES_PER_LEVEL;
        result
    }
}
