//! Exceptions, the collecting of answers, and goals that wait.

use herbrand_logic::Dialect;

use super::{Native, Solved, State};
use crate::{
    Ending, Reason,
    prolog::{
        atoms::Atom,
        cell::Cell,
        error::{self, Stop},
        heap::{Constraints, Record},
        machine::Machine,
        procedures::Refusal,
    },
};

/// The answers that a `findall/3` has collected.
pub(super) struct Bag {
    answers: Vec<Record>,
    choices: usize,
}

pub(super) const NATIVES: &[Native] = &[
    Native::test("fail", 0, |_, _| Ok(false)),
    Native::test("false", 0, |_, _| Ok(false)),
    Native::new("halt", 0, |_, _| Err(Stop::End(Box::new(Ending::Partial(Reason::Halted))))),
    Native::new("throw", 1, throw),
    Native::new("$enter_catch", 1, enter_catch),
    Native::new("$enter_cleanup", 1, enter_cleanup),
    Native::test("$is_newest_choice", 1, |machine, args| {
        Ok(args[0].as_count() == machine.choices.len())
    }),
    Native::new("$choice_count", 1, |machine, args| {
        machine.unify(args[0], Cell::count(machine.choices.len()))
    }),
    Native::new("$cut_to", 1, |machine, args| {
        machine.wake_cleanups(args[0].as_count());
        machine.drop_choices(args[0].as_count());
        Ok(true)
    }),
    Native::test("$is_swi", 0, |machine, _| Ok(machine.notation.dialect == Dialect::Swi)),
    Native::new("$unavailable", 0, |machine, _| Err(machine.refuse(Refusal::Unavailable, None))),
    Native::new("$leave_cleanup", 0, |machine, _| Ok(machine.cleanups.pop().is_some())),
    Native::new("$take_ball", 1, take_ball),
    Native::new("$open_bag", 0, open_bag),
    Native::new("$add_to_bag", 1, add_to_bag),
    Native::new("$close_bag", 2, close_bag),
    Native::new("$suspend", 2, suspend),
    Native::new("$unifier", 4, unifier),
    Native::new("$waiting_goals", 2, waiting_goals),
    Native::new("strip_module", 3, strip_module),
];

impl State {
    /// Drops the bags that an exception has left on its way to `handler`, and gives their size.
    pub(crate) fn abandon_bags(&mut self, handler: usize) -> usize {
        let abandoned = self.bags.drain(self.bags.partition_point(|bag| bag.choices <= handler)..);
        abandoned.flat_map(|bag| bag.answers).map(|answer| answer.bytes()).sum()
    }
}

fn throw(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if args[0].is_variable() {
        return Err(error::instantiation());
    }
    Err(Stop::Throw(machine.heap.record(args, Constraints::Keep)?))
}

/// Makes the newest choice a handler, and gives the number of choices.
fn enter_catch(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if let Some(choice) = machine.choices.last_mut() {
        choice.is_catch = true;
    }
    machine.unify(args[0], Cell::count(machine.choices.len()))
}

/// Makes a cut of the newest choice run that choice's second argument.
fn enter_cleanup(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    machine.cleanups.push(machine.choices.len() - 1);
    machine.unify(args[0], Cell::count(machine.choices.len()))
}

/// Fails unless it was an exception that came back to this handler.
fn take_ball(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let Some(ball) = machine.ball.take() else { return Ok(false) };
    let ball = machine.heap.load(&ball);
    machine.unify(args[0], ball)
}

fn open_bag(machine: &mut Machine<'_>, _: &[Cell]) -> Solved {
    machine.state.bags.push(Bag { answers: Vec::new(), choices: machine.choices.len() });
    Ok(true)
}

fn add_to_bag(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if !machine.may_collect(machine.state.bags.last().map_or(0, |bag| bag.choices))? {
        return Ok(false);
    }
    let answer = machine.heap.record(args, Constraints::Keep)?;
    machine.held_bytes += answer.bytes();
    if let Some(bag) = machine.state.bags.last_mut() {
        bag.answers.push(answer);
    }
    Ok(true)
}

/// `'$close_bag'(-List, ?Tail)`.
fn close_bag(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let answers = machine.state.bags.pop().map_or_else(Vec::new, |bag| bag.answers);
    machine.held_bytes -= answers.iter().map(Record::bytes).sum::<usize>();
    machine.check_room(answers.iter().map(|it| size_of::<Cell>() * (it.len() + 2)).sum())?;
    let items: Vec<_> = answers.into_iter().map(|answer| machine.heap.load(&answer)).collect();
    let list = machine.heap.list_with_tail(&items, args[1]);
    machine.unify(args[0], list)
}

/// `'$suspend'(+Term, +Goal)` runs Goal once, when any variable of Term is next bound.
fn suspend(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let heap = &mut machine.heap;
    let is_done = heap.new_variable();
    let suspension = heap.compound(Atom::MINUS, &[is_done, args[1]]);
    for variable in heap.variables(args[0]) {
        heap.suspend(heap.deref(variable), suspension);
    }
    Ok(true)
}

/// `'$unifier'(?Left, ?Right, -Variables, -Values)` fails if the terms do not unify.
fn unifier(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let Some(bindings) = machine.heap.unifier(args[0], args[1]) else { return Ok(false) };
    let (variables, values): (Vec<_>, Vec<_>) = bindings.into_iter().unzip();
    let (variables, values) = (machine.heap.list(&variables), machine.heap.list(&values));
    Ok(machine.heap.unify(args[2], variables) && machine.heap.unify(args[3], values))
}

fn waiting_goals(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let variables = machine.heap.variables(args[0]);
    let goals = machine.residue(variables)?;
    let goals = machine.heap.list(&goals);
    machine.unify(args[1], goals)
}

fn strip_module(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (module, plain) = machine.strip_module(Atom::USER, args[0]);
    Ok(machine.heap.unify(args[1], Cell::atom(module)) && machine.heap.unify(args[2], plain))
}
