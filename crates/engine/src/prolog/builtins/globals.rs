//! Global variables. One that `b_setval/2` has set hides one that `nb_setval/2` set before.

use herbrand_hir::library;
use herbrand_logic::{FxIndexSet, PredicateId, Term};

use super::{Native, Solved};
use crate::{
    Limit,
    prolog::{Edit, atoms::Atom, cell::Cell, error, machine::Machine, procedures::Refusal},
};

/// What `nb_setval/2` has set. The values are on the heap, where `nb_setarg/3` can change them.
#[derive(Default)]
pub(in crate::prolog) struct Globals {
    names: FxIndexSet<Atom>,
    /// One for each name.
    pub(in crate::prolog) values: Vec<Cell>,
    inherited: Inherited,
}

/// The variables that earlier queries have left, which are read when one is first used.
#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum Inherited {
    #[default]
    Unread,
    Count(u32),
    Unknown,
}

pub(super) const NATIVES: &[Native] = &[
    Native::new("nb_setval", 2, nb_setval),
    Native::new("b_setval", 2, b_setval),
    Native::new("nb_getval", 2, getval),
    Native::new("b_getval", 2, getval),
    Native::new("$global_names", 1, global_names),
];

impl Machine<'_> {
    /// Replaces the facts that hold the variables of earlier queries, if this one has used any.
    pub(in crate::prolog) fn edit_of_globals(&mut self) -> Option<Result<Edit, Limit>> {
        let Inherited::Count(count) = self.state.globals.inherited else { return None };
        let Globals { names, values, .. } = std::mem::take(&mut self.state.globals);
        let edit = Edit { removed: (0..count).collect(), ..Edit::new(table()) };
        let fact =
            |(name, value)| self.clause_of(&edit.id.name, &[Cell::atom(name), value, Cell::TRUE]);
        let facts: Result<_, _> = names.into_iter().zip(values).map(fact).collect();
        Some(facts.map(|appended| Edit { appended, ..edit }))
    }

    fn inherit_globals(&mut self) -> Result<(), Limit> {
        if self.state.globals.inherited != Inherited::Unread {
            return Ok(());
        }
        let table = self.library_state(&table());
        if table.as_ref().is_some_and(|it| it.gap.is_some()) {
            self.state.globals.inherited = Inherited::Unknown;
            return Ok(());
        }
        let facts = table.as_ref().map_or(&[][..], |it| &it.clauses);
        for fact in facts {
            let [Term::Atom(name), value] = fact.head().args() else { continue };
            let value = self.heap.import(&mut self.atoms, value, &mut Vec::new());
            self.state.globals.values.push(self.heap.lasting_copy(value)?);
            self.state.globals.names.insert(self.atoms.intern(name));
        }
        self.state.globals.inherited = Inherited::Count(facts.len() as u32);
        Ok(())
    }

    fn expect_known_globals(&self) -> Result<(), error::Stop> {
        let is_known = self.state.globals.inherited != Inherited::Unknown;
        if is_known { Ok(()) } else { Err(self.refuse(Refusal::Unavailable, None)) }
    }
}

fn table() -> PredicateId {
    PredicateId::new(library::MODULE, "$global", 2)
}

fn nb_setval(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    machine.inherit_globals()?;
    let (name, value) = (machine.expect_atom(args[0])?, machine.heap.lasting_copy(args[1])?);
    if let Some(address) = backtrackable(machine, args[0]) {
        machine.heap.replace_argument(address, value);
    }
    machine.effects += 1;
    let Globals { names, values, .. } = &mut machine.state.globals;
    match names.insert_full(name) {
        (place, false) => values[place] = value,
        (_, true) => values.push(value),
    }
    Ok(true)
}

fn b_setval(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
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

fn getval(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    machine.inherit_globals()?;
    let name = machine.expect_atom(args[0])?;
    let address = backtrackable(machine, args[0]);
    let Globals { names, values, .. } = &machine.state.globals;
    let lasting = || names.get_index_of(&name).map(|place| values[place]);
    let Some(value) = address.map(|address| machine.heap[address]).or_else(lasting) else {
        machine.expect_known_globals()?;
        return Err(error::existence("variable", Term::Atom(machine.atoms[name].clone())));
    };
    // The value may hold variables that no argument of a watched call shows.
    machine.effects += u64::from(address.is_some() || value.may_hold_variables());
    machine.unify(args[1], value)
}

/// In any order, and perhaps with duplicates.
fn global_names(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    machine.inherit_globals()?;
    machine.expect_known_globals()?;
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
