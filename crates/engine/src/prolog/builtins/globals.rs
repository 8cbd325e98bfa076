//! Global variables. One that `b_setval/2` has set hides one that `nb_setval/2` set before.

use herbrand_logic::Term;

use super::{Native, Outcome};
use crate::prolog::{
    atoms::Atom,
    cell::Cell,
    error,
    heap::{Constraints, Record},
    machine::Machine,
};

pub(super) const NATIVES: &[Native] = &[
    Native::new("nb_setval", 2, nb_setval),
    Native::new("b_setval", 2, b_setval),
    Native::new("nb_getval", 2, getval),
    Native::new("b_getval", 2, getval),
    Native::new("$global_names", 1, global_names),
];

fn nb_setval(machine: &mut Machine<'_>, args: &[Cell]) -> Outcome {
    let (name, value) =
        (machine.expect_atom(args[0])?, machine.heap.record(&args[1..], Constraints::Drop)?);
    if let Some(address) = backtrackable(machine, args[0]) {
        let copy = machine.heap.load(&value);
        machine.heap.replace_argument(address, copy);
    }
    machine.effects += 1;
    machine.held_bytes += value.bytes();
    machine.held_bytes -=
        machine.state.globals.insert(name, value).as_ref().map_or(0, Record::bytes);
    Ok(true)
}

fn b_setval(machine: &mut Machine<'_>, args: &[Cell]) -> Outcome {
    machine.expect_atom(args[0])?;
    machine.effects += 1;
    let address = backtrackable(machine, args[0]);
    let heap = &mut machine.heap;
    if let Some(address) = address {
        heap.replace_argument(address, args[1]);
    } else {
        let pair = heap.compound(Atom::MINUS, args);
        let pairs = heap.list_with_tail(&[pair], heap[Machine::GLOBALS_CELL]);
        heap.assign(Machine::GLOBALS_CELL, pairs);
    }
    Ok(true)
}

fn getval(machine: &mut Machine<'_>, args: &[Cell]) -> Outcome {
    let name = machine.expect_atom(args[0])?;
    let value = match (backtrackable(machine, args[0]), machine.state.globals.get(&name)) {
        (Some(address), _) => {
            // The value may hold variables that no argument of a watched call shows.
            machine.effects += 1;
            machine.heap[address]
        }
        (None, Some(value)) => machine.heap.load(value),
        (None, None) => {
            return Err(error::existence("variable", Term::Atom(machine.atoms[name].clone())));
        }
    };
    machine.unify(args[1], value)
}

/// In any order, and perhaps with duplicates.
fn global_names(machine: &mut Machine<'_>, args: &[Cell]) -> Outcome {
    let heap = &mut machine.heap;
    let pairs = heap.items(heap[Machine::GLOBALS_CELL]).0.into_iter();
    let names = pairs.map(|pair| heap[heap.arguments(pair).start]);
    let names: Vec<_> =
        names.chain(machine.state.globals.keys().map(|&it| Cell::atom(it))).collect();
    let names = heap.list(&names);
    machine.unify(args[0], names)
}

/// The address of the value that `b_setval/2` gave the name.
fn backtrackable(machine: &mut Machine<'_>, name: Cell) -> Option<usize> {
    let heap = &mut machine.heap;
    let pairs = heap.items(heap[Machine::GLOBALS_CELL]).0.into_iter();
    pairs.map(|pair| heap.arguments(pair).start).find(|&key| heap[key] == name).map(|key| key + 1)
}
