//! Global variables. One that `b_setval/2` has set hides one that `nb_setval/2` set before.

use herbrand_logic::{FxIndexSet, Term};

use super::{Native, Outcome};
use crate::prolog::{atoms::Atom, cell::Cell, error, machine::Machine};

/// What `nb_setval/2` has set. The values are on the heap, where `nb_setarg/3` can change them.
#[derive(Default)]
pub(in crate::prolog) struct Globals {
    names: FxIndexSet<Atom>,
    /// One for each name.
    pub(in crate::prolog) values: Vec<Cell>,
}

pub(super) const NATIVES: &[Native] = &[
    Native::new("nb_setval", 2, nb_setval),
    Native::new("b_setval", 2, b_setval),
    Native::new("nb_getval", 2, getval),
    Native::new("b_getval", 2, getval),
    Native::new("$global_names", 1, global_names),
];

fn nb_setval(machine: &mut Machine<'_>, args: &[Cell]) -> Outcome {
    let (name, value) = (machine.expect_atom(args[0])?, machine.heap.lasting_copy(args[1])?);
    if let Some(address) = backtrackable(machine, args[0]) {
        machine.heap.replace_argument(address, value);
    }
    machine.effects += 1;
    let Globals { names, values } = &mut machine.state.globals;
    match names.insert_full(name) {
        (place, false) => values[place] = value,
        (_, true) => values.push(value),
    }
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
    let address = backtrackable(machine, args[0]);
    let Globals { names, values } = &machine.state.globals;
    let lasting = || names.get_index_of(&name).map(|place| values[place]);
    let Some(value) = address.map(|address| machine.heap[address]).or_else(lasting) else {
        return Err(error::existence("variable", Term::Atom(machine.atoms[name].clone())));
    };
    // The value may hold variables that no argument of a watched call shows.
    machine.effects += u64::from(address.is_some() || value.may_hold_variables());
    machine.unify(args[1], value)
}

/// In any order, and perhaps with duplicates.
fn global_names(machine: &mut Machine<'_>, args: &[Cell]) -> Outcome {
    let heap = &mut machine.heap;
    let pairs = heap.items(heap[Machine::GLOBALS_CELL]).0.into_iter();
    let names = pairs.map(|pair| heap[heap.arguments(pair).start]);
    let names: Vec<_> =
        names.chain(machine.state.globals.names.iter().map(|&it| Cell::atom(it))).collect();
    let names = heap.list(&names);
    machine.unify(args[0], names)
}

/// The address of the value that `b_setval/2` gave the name.
fn backtrackable(machine: &mut Machine<'_>, name: Cell) -> Option<usize> {
    let heap = &mut machine.heap;
    let pairs = heap.items(heap[Machine::GLOBALS_CELL]).0.into_iter();
    pairs.map(|pair| heap.arguments(pair).start).find(|&key| heap[key] == name).map(|key| key + 1)
}
