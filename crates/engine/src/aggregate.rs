//! Reduces the solutions of an aggregate's goal to its result.

use std::cmp::Ordering;

use herbrand_catalog::Impurity;
use herbrand_hir::Reduction;
use herbrand_logic::{Notation, Term, Var, compare};

use crate::{
    Budget, Limit, Meter,
    arithmetic::{self, ArithmeticError},
};

/// Why an aggregate has no result.
pub(crate) enum NoResult {
    /// It is false: Prolog would fail, or raise a type error.
    False,
    /// Prolog's result would depend on the order of the solutions.
    Impure(Impurity),
    /// An expression has no fixed value.
    Unavailable,
    Limit(Limit),
}

/// Distinct ground solutions.
pub(crate) struct Group<'a> {
    pub(crate) len: usize,
    /// The value of a variable in the solution with this number.
    pub(crate) value: &'a dyn Fn(usize, Var) -> Term,
}

impl From<Limit> for NoResult {
    fn from(limit: Limit) -> NoResult {
        NoResult::Limit(limit)
    }
}

impl Group<'_> {
    pub(crate) fn reduce(
        &self,
        reduction: &Reduction,
        notation: &Notation,
        meter: &mut Meter<'_>,
    ) -> Result<Term, NoResult> {
        let result = match reduction {
            Reduction::Count => Term::Int(self.len as i64),
            Reduction::Sum(expression) => {
                let mut numbers = self.numbers(expression, notation, meter)?;
                // Rounding depends on the order, which must not be that of the search.
                if numbers.iter().any(|number| matches!(number, Term::Float(_))) {
                    sort(&mut numbers, meter)?;
                }
                numbers.into_iter().try_fold(Term::Int(0), |total, number| {
                    evaluate(Term::compound("+", [total, number]), notation, meter)
                })?
            }
            Reduction::Max(expression) | Reduction::Min(expression) => {
                let numbers = self.numbers(expression, notation, meter)?.into_iter();
                let is_max = matches!(reduction, Reduction::Max(_));
                let best = if is_max { numbers.max_by(compare) } else { numbers.min_by(compare) };
                best.ok_or(NoResult::False)?
            }
            Reduction::Witnessed { is_max, value, witness } => {
                self.best(*is_max, [value, witness], notation, meter)?
            }
            Reduction::Set(item) | Reduction::Bag(item) => {
                let mut items = self.instances(item, meter)?;
                sort(&mut items, meter)?;
                if let Reduction::Set(_) = reduction {
                    items.dedup();
                }
                meter.allocate(CELL_BYTES * items.len())?;
                Term::list(items)
            }
            Reduction::Each(name, all) => {
                let results = all.iter().map(|it| self.reduce(it, notation, meter));
                Term::compound(name.clone(), results.collect::<Result<Vec<_>, _>>()?)
            }
        };
        if result.size() > Budget::TERM_SIZE { Err(Limit::TermSize.into()) } else { Ok(result) }
    }

    fn best(
        &self,
        is_max: bool,
        [value, witness]: [&Term; 2],
        notation: &Notation,
        meter: &mut Meter<'_>,
    ) -> Result<Term, NoResult> {
        let (name, wanted) =
            if is_max { ("max", Ordering::Greater) } else { ("min", Ordering::Less) };
        let (mut best, mut is_tied) = (None::<[Term; 2]>, false);
        let pairs = self.instances(value, meter)?.into_iter().zip(self.instances(witness, meter)?);
        for (value, witness) in pairs {
            let value = if value.is_compound() { evaluate(value, notation, meter)? } else { value };
            match &best {
                Some([own, first]) if *own == value => is_tied |= *first != witness,
                Some([own, _]) if compare(&value, own) != wanted => {}
                _ => (best, is_tied) = (Some([value, witness]), false),
            }
        }
        if is_tied {
            return Err(NoResult::Impure(Impurity::Tie));
        }
        Ok(Term::compound(name, best.ok_or(NoResult::False)?))
    }

    fn instances(&self, term: &Term, meter: &mut Meter<'_>) -> Result<Vec<Term>, Limit> {
        let instance = |solution| {
            let instance = term.substitute(&mut |var| (self.value)(solution, var));
            meter.charge(2 * u64::from(term.size()) + u64::from(instance.size()) / 8)?;
            if instance.size() > Budget::TERM_SIZE { Err(Limit::TermSize) } else { Ok(instance) }
        };
        (0..self.len).map(instance).collect()
    }

    fn numbers(
        &self,
        expression: &Term,
        notation: &Notation,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Term>, NoResult> {
        let instances = self.instances(expression, meter)?;
        instances.into_iter().map(|it| evaluate(it, notation, meter)).collect()
    }
}

const CELL_BYTES: usize = 112;

fn sort(terms: &mut [Term], meter: &mut Meter<'_>) -> Result<(), Limit> {
    let work: u64 = terms.iter().map(|term| 1 + u64::from(term.size()) / 8).sum();
    meter.charge(work * u64::from(terms.len().max(1).ilog2()))?;
    terms.sort_unstable_by(compare);
    Ok(())
}

fn evaluate(
    expression: Term,
    notation: &Notation,
    meter: &mut Meter<'_>,
) -> Result<Term, NoResult> {
    if expression.is_number() {
        return Ok(expression);
    }
    meter.charge(u64::from(expression.size()))?;
    arithmetic::evaluate(&expression, notation, meter).map_err(|error| match error {
        ArithmeticError::Iso(_) => NoResult::False,
        ArithmeticError::Instantiation | ArithmeticError::Unavailable => NoResult::Unavailable,
        ArithmeticError::Limit(limit) => NoResult::Limit(limit),
    })
}
