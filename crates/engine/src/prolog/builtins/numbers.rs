//! Arithmetic on terms of the heap, with the functions that have no fixed value.

use herbrand_logic::{Notation, Term};
use num_bigint::{BigInt, Sign};
use smallvec::SmallVec;

use super::{Native, Solved, State};
use crate::{
    Meter,
    arithmetic::{self, ArithmeticError, Comparison, Operation},
    prolog::{
        atoms::Atom,
        cell::{Cell, Tag},
        error::Stop,
        machine::Machine,
    },
};

pub(super) const NATIVES: &[Native] = &[
    Native::new("is", 2, is),
    Native::test("<", 2, |machine, args| machine.holds(Comparison::Less, args)),
    Native::test(">", 2, |machine, args| machine.holds(Comparison::Greater, args)),
    Native::test("=<", 2, |machine, args| machine.holds(Comparison::AtMost, args)),
    Native::test(">=", 2, |machine, args| machine.holds(Comparison::AtLeast, args)),
    Native::test("=:=", 2, |machine, args| machine.holds(Comparison::Equal, args)),
    Native::test("=\\=", 2, |machine, args| machine.holds(Comparison::Unequal, args)),
    Native::new("$seed_random", 1, seed_random),
    Native::new("$steps", 1, steps),
];

/// Time is counted in steps, so that it is the same on every run.
const SECONDS_PER_STEP: f64 = 20e-9;

impl Machine<'_> {
    pub(crate) fn evaluate(&mut self, expression: Cell) -> Result<Term, Stop> {
        let expression = self.heap.deref(expression);
        if let Some(value) = self.small_value(expression, 4) {
            return Ok(Term::Int(value));
        }
        let expression = match self.heap.value(expression) {
            Some(number) if number.is_number() => return Ok(number),
            _ => self.export(expression)?,
        };
        let Machine { notation, meter, state, effects, .. } = self;
        let value = arithmetic::evaluate_with(&expression, meter, &mut |name, arguments, meter| {
            apply(name, arguments, notation, meter, state, effects)
        });
        value.map_err(|error| self.arithmetic_error(error))
    }

    pub(crate) fn apply_function(&mut self, name: Atom, operands: &[Cell]) -> Result<Term, Stop> {
        let mut values = SmallVec::<[Term; 2]>::new();
        for &operand in operands {
            values.push(self.evaluate(operand)?);
        }
        self.heap.fuel.spend(3);
        let Machine { atoms, notation, meter, state, effects, .. } = self;
        let value = apply(&atoms[name], &values, notation, meter, state, effects);
        value.map_err(|error| self.arithmetic_error(error))
    }

    pub(crate) fn holds(&mut self, comparison: Comparison, operands: &[Cell]) -> Solved {
        let (left, right) = (self.evaluate(operands[0])?, self.evaluate(operands[1])?);
        Ok(comparison.holds(arithmetic::compare(&left, &right)))
    }

    /// The value of a shallow expression of small integers, found without exporting it.
    fn small_value(&self, expression: Cell, depth: u8) -> Option<i64> {
        if expression.tag() != Tag::Structure {
            return expression.as_int();
        }
        let name = self.heap[expression.address()].name();
        let operands: [Cell; 2] = self.heap.parts(expression, name)?;
        let value = |at: usize| self.small_value(operands[at], depth.checked_sub(1)?);
        Operation::named(&self.atoms[name])?.apply(value(0)?, value(1)?)
    }
}

/// As [`arithmetic::apply`], with the functions that have no fixed value. Each use is an effect.
fn apply(
    name: &str,
    arguments: &[Term],
    notation: &Notation,
    meter: &mut Meter<'_>,
    state: &mut State,
    effects: &mut u64,
) -> Result<Term, ArithmeticError> {
    match arithmetic::apply(name, arguments, notation, meter) {
        Err(ArithmeticError::Unavailable) => {
            *effects += 1;
            state.has_varied = true;
            varying(name, arguments, &mut state.random, meter)
        }
        value => value,
    }
}

fn varying(
    name: &str,
    arguments: &[Term],
    random: &mut fastrand::Rng,
    meter: &Meter<'_>,
) -> Result<Term, ArithmeticError> {
    match (name, arguments) {
        ("random" | "random_float", []) => Ok(Term::float(random.f64().max(f64::MIN_POSITIVE))),
        ("random", [Term::Int(bound @ 1..)]) => Ok(Term::Int(random.i64(0..*bound))),
        ("random", [Term::BigInt(bound)]) if bound.sign() == Sign::Plus => {
            let bytes: Vec<_> = (0..bound.bits() / 8 + 8).map(|_| random.u8(..)).collect();
            Ok(Term::integer(BigInt::from_bytes_le(Sign::Plus, &bytes) % &**bound))
        }
        ("random", [bound @ (Term::Int(_) | Term::BigInt(_))]) => {
            Err(arithmetic::domain_error("not_less_than_one", bound))
        }
        ("random", [bound]) => Err(arithmetic::type_error("integer", bound)),
        ("cputime", []) => Ok(Term::float(meter.used() as f64 * SECONDS_PER_STEP)),
        _ => Err(ArithmeticError::Unavailable),
    }
}

fn is(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let value = machine.evaluate(args[1])?;
    let value = machine.heap.constant(&value);
    machine.unify(args[0], value)
}

fn seed_random(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let seed = machine.expect_integer(args[0])?;
    machine.effects += 1;
    machine.state.random.seed(seed as u64);
    Ok(true)
}

fn steps(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    machine.effects += 1;
    machine.state.has_varied = true;
    machine.unify(args[0], Cell::bits(machine.steps()))
}
