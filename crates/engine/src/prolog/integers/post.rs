//! Reads expressions, domains and formulas, and posts the propagators that say the same.

use herbrand_logic::{Dialect, deep};

use super::{
    Halt, Outcome, Store,
    domain::Domain,
    function::Function,
    int::{Int, MINUS_ONE, ONE, ZERO},
    linear::{HOLDS, Relation, Sum},
    propagator::{Event, Kind},
};
use crate::{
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

/// In a reified constraint, the truth values which say that each partial function has a value.
/// `None` in a constraint that must hold, where they all must.
type Guards = Option<Vec<Cell>>;

/// The largest value of a variable in GNU Prolog, whose least is 0.
pub(super) const GNU_MAX: Int = Int::Small((1 << 28) - 1);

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
        self.pause()?;
        if formula.is_variable() || formula == Cell::ZERO || formula == HOLDS {
            self.make_boolean(formula)?;
            return self.equate(formula, truth);
        }
        let name = self.name(formula);
        // GNU Prolog's `#=#` and its kin differ from `#=` only in how much they propagate.
        let how = comparison(name.strip_suffix('#').unwrap_or(name));
        deep(|| match (self.name(formula), self.operands(formula), self.operands(formula)) {
            (_, Some(sides), _) if let Some(how) = how => self.compare(how, sides, truth),
            (name, Some(sides), _) if let Some((how, is_negated)) = connective(name) => {
                let truth = if is_negated { self.opposite(truth)? } else { truth };
                self.connect(how, sides, truth)
            }
            ("in", Some([operand, domain]), _) => self.member(operand, domain, truth),
            ("tuples_in", Some([tuples, rows]), _) => self.reify_tuples(tuples, rows, truth),
            ("#\\", _, Some([inner])) => {
                let truth = self.opposite(truth)?;
                self.reify(inner, truth)
            }
            ("?" | "#", _, Some([inner])) if !inner.is_compound() => self.reify(inner, truth),
            _ => Err(self.not_understood("clpfd_reifiable_expression", formula)),
        })
    }

    /// A domain as `in/2` takes it.
    pub(super) fn read_domain(&mut self, term: Cell) -> Outcome<Domain> {
        let (mut intervals, mut pending) = (Vec::new(), vec![self.deref(term)]);
        while let Some(part) = pending.pop() {
            self.pause()?;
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
    fn operands<const N: usize>(&self, term: Cell) -> Option<[Cell; N]> {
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
    fn not_understood(&mut self, expected: &str, term: Cell) -> Halt {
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

    fn truth_of_count(&mut self, count: usize, values: &[Cell]) -> Outcome<Cell> {
        self.new_operand(|store, truth| store.at_least(count, values, truth))
    }

    fn truth_of(&mut self, formula: Cell) -> Outcome<Cell> {
        if formula.is_variable() {
            return self.make_boolean(formula).map(|()| formula);
        }
        self.new_operand(|store, truth| store.reify(formula, truth))
    }

    fn truth_of_linear(&mut self, sum: Sum, relation: Relation) -> Outcome<Cell> {
        self.new_operand(|store, truth| store.post_linear(sum, relation, truth))
    }

    fn opposite(&mut self, truth: Cell) -> Outcome<Cell> {
        self.make_boolean(truth)?;
        self.operand_for(Sum::of(ONE).with(MINUS_ONE, truth))
    }

    fn new_operand(&mut self, define: impl FnOnce(&mut Self, Cell) -> Outcome) -> Outcome<Cell> {
        let variable = self.machine.heap.push_variable();
        define(self, variable).map(|()| self.deref(variable))
    }

    /// An operand that equals a sum.
    fn operand_for(&mut self, sum: Sum) -> Outcome<Cell> {
        match &*sum.terms {
            [] => self.cell(&sum.constant),
            [(Int::Small(1), operand)] if sum.constant == ZERO => Ok(self.deref(*operand)),
            _ => self.new_operand(|store, it| {
                store.post_linear(sum.with(MINUS_ONE, it), Relation::Equal, HOLDS)
            }),
        }
    }

    fn sum(&mut self, expression: Cell, guards: &mut Guards) -> Outcome<Sum> {
        let mut sum = Sum::of(ZERO);
        self.add_expression(&mut sum, expression, &ONE, guards).map(|()| sum)
    }

    /// Adds an expression times `factor` to a sum.
    fn add_expression(
        &mut self,
        sum: &mut Sum,
        term: Cell,
        factor: &Int,
        guards: &mut Guards,
    ) -> Outcome {
        let term = self.deref(term);
        if term.is_variable() {
            sum.terms.push((factor.clone(), self.expect_operand(term)?));
            return Ok(());
        }
        let part = match term.as_int() {
            Some(value) => Sum::of(Int::Small(value)),
            None if let Some(value) = self.machine.heap.value(term).and_then(Int::of_term) => {
                Sum::of(value)
            }
            None => {
                self.pause()?;
                if let (name @ ("+" | "-"), Some([left, right])) =
                    (self.name(term), self.operands(term))
                {
                    let signed = if name == "+" { factor.clone() } else { -factor };
                    deep(|| self.add_expression(sum, left, factor, guards))?;
                    return deep(|| self.add_expression(sum, right, &signed, guards));
                }
                deep(|| self.operation(term, guards))?
            }
        };
        self.add_multiple(sum, part, factor)
    }

    fn add_multiple(&mut self, sum: &mut Sum, part: Sum, factor: &Int) -> Outcome {
        self.spend(part.terms.len() / 2);
        let mut scaled = |it: &Int| match factor.is_unit() {
            true => Ok(it * factor),
            false => self.apply(Function::Times, it, factor),
        };
        sum.constant = &sum.constant + &scaled(&part.constant)?;
        for (coefficient, operand) in part.terms {
            sum.terms.push((scaled(&coefficient)?, operand));
        }
        Ok(())
    }

    /// The value of an expression that is no integer, variable, sum or difference.
    fn operation(&mut self, term: Cell, guards: &mut Guards) -> Outcome<Sum> {
        let dialect = self.machine.notation.dialect;
        let Some(functor) = self.machine.heap.functor(term) else {
            return Err(self.not_understood("clpfd_expression", term));
        };
        let name = self.machine.atoms[functor.name()].clone();
        let function = match (name.as_str(), functor.arity(), dialect) {
            ("/", 2, Dialect::Sicstus) => Some(Function::Quotient),
            ("**", 2, Dialect::Gnu) => Some(Function::Power),
            (name, arity, _) => Function::named(name, arity),
        };
        match (name.as_str(), self.operands(term), self.operands(term)) {
            (_, Some([left, right]), _) if let Some(function) = function => {
                let operands = (self.sum(left, guards)?, self.sum(right, guards)?);
                self.function(function, operands.0, operands.1, guards)
            }
            (_, _, Some([inner])) if let Some(function) = function => {
                let inner = self.sum(inner, guards)?;
                self.function(function, inner, Sum::of(ZERO), guards)
            }
            ("-" | "\\", _, Some([inner])) => {
                let mut sum = Sum::of(if name.as_str() == "-" { ZERO } else { MINUS_ONE });
                self.add_expression(&mut sum, inner, &MINUS_ONE, guards).map(|()| sum)
            }
            ("?" | "#", _, Some([inner])) => {
                Ok(Sum::of(ZERO).with(ONE, self.expect_operand(inner)?))
            }
            ("sign", _, Some([inner])) if dialect == Dialect::Scryer => {
                let inner = self.sum(inner, guards)?;
                let capped = self.function(Function::Min, inner, Sum::of(ONE), guards)?;
                self.function(Function::Max, capped, Sum::of(MINUS_ONE), guards)
            }
            ("dist", Some([left, right]), _) if dialect == Dialect::Gnu => {
                let mut difference = self.sum(left, guards)?;
                self.add_expression(&mut difference, right, &MINUS_ONE, guards)?;
                self.function(Function::Abs, difference, Sum::of(ZERO), guards)
            }
            ("rdiv", Some(sides), _) => self.exact_quotient(sides, guards),
            ("/", Some(sides), _) if matches!(dialect, Dialect::Scryer | Dialect::Gnu) => {
                self.exact_quotient(sides, guards)
            }
            _ => Err(self.not_understood("clpfd_expression", term)),
        }
    }

    fn exact_quotient(&mut self, [left, right]: [Cell; 2], guards: &mut Guards) -> Outcome<Sum> {
        let (dividend, divisor) = (self.sum(left, guards)?, self.sum(right, guards)?);
        let quotient =
            self.function(Function::Quotient, dividend.clone(), divisor.clone(), guards)?;
        let mut rest = self.function(Function::Times, quotient.clone(), divisor, guards)?;
        self.add_multiple(&mut rest, dividend, &MINUS_ONE)?;
        match guards {
            Some(guards) => guards.push(self.truth_of_linear(rest, Relation::Equal)?),
            None => self.post_linear(rest, Relation::Equal, HOLDS)?,
        }
        Ok(quotient)
    }

    fn function(
        &mut self,
        function: Function,
        x: Sum,
        y: Sum,
        guards: &mut Guards,
    ) -> Outcome<Sum> {
        let (x, y) = match guards {
            Some(guards) => self.made_total(function, x, y, guards)?,
            None => (x, y),
        };
        let (x, y) = (self.simplified(x)?, self.simplified(y)?);
        let mut value = Sum::of(ZERO);
        match (function, x.terms.is_empty(), y.terms.is_empty()) {
            (_, true, true) => value.constant = self.apply(function, &x.constant, &y.constant)?,
            (Function::Times, true, _) => self.add_multiple(&mut value, y, &x.constant)?,
            (Function::Times, _, true) => self.add_multiple(&mut value, x, &y.constant)?,
            (Function::ShiftLeft | Function::ShiftRight, _, true) if y.constant >= ZERO => {
                let factor = Sum::of(self.apply(Function::Power, &Int::Small(2), &y.constant)?);
                let is_left = function == Function::ShiftLeft;
                let function = if is_left { Function::Times } else { Function::Div };
                return self.function(function, x, factor, &mut None);
            }
            _ => {
                let (x, y) = (self.operand_for(x)?, self.operand_for(y)?);
                let result =
                    self.new_operand(|store, it| store.post_function(function, [x, y, it]))?;
                value.terms.push((ONE, result));
            }
        }
        Ok(value)
    }

    /// Operands for which the function has a value, and which are the given ones wherever those
    /// have one. A new guard says whether they do.
    fn made_total(
        &mut self,
        function: Function,
        x: Sum,
        y: Sum,
        guards: &mut Vec<Cell>,
    ) -> Outcome<(Sum, Sum)> {
        let is_at_least = |store: &mut Self, mut sum: Sum, least: &Int| {
            sum.negate();
            sum.constant = &sum.constant + least;
            store.truth_of_linear(sum, Relation::AtMost)
        };
        match function {
            Function::Quotient | Function::Div | Function::Mod | Function::Rem => {
                let guard = self.truth_of_linear(y.clone(), Relation::Unequal)?;
                guards.push(guard);
                Ok((x, Sum { constant: y.constant.next(), ..y }.with(MINUS_ONE, guard)))
            }
            Function::Power => {
                let mut guard = is_at_least(self, y.clone(), &ZERO)?;
                if guard != HOLDS {
                    let mut size =
                        self.function(Function::Abs, x.clone(), Sum::of(ZERO), &mut None)?;
                    size.constant = size.constant.previous();
                    let is_unit = self.truth_of_linear(size, Relation::Equal)?;
                    guard = self.truth_of_count(1, &[guard, is_unit])?;
                }
                guards.push(guard);
                Ok((
                    x,
                    self.function(Function::Times, y, Sum::of(ZERO).with(ONE, guard), &mut None)?,
                ))
            }
            Function::Msb | Function::Lsb | Function::Popcount => {
                let least = if function == Function::Popcount { ZERO } else { ONE };
                guards.push(is_at_least(self, x.clone(), &least)?);
                Ok((self.function(Function::Max, x, Sum::of(least), &mut None)?, y))
            }
            _ => Ok((x, y)),
        }
    }
}
