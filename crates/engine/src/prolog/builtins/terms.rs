//! Testing, comparing, taking apart and building terms.

use std::cmp::Ordering;

use super::{Native, Solved};
use crate::{
    Limit,
    prolog::{
        atoms::Atom,
        cell::{BlobKind, Cell, Tag},
        error::Stop,
        heap::Constraints,
        machine::Machine,
    },
};

pub(super) const NATIVES: &[Native] = &[
    Native::test("var", 1, |_, args| Ok(args[0].is_variable())),
    Native::test("nonvar", 1, |_, args| Ok(!args[0].is_variable())),
    Native::test("ground", 1, |machine, args| Ok(machine.heap.is_ground(args[0]))),
    Native::test("atom", 1, |machine, args| Ok(is_atom(machine, args[0]))),
    Native::test("atomic", 1, |_, args| Ok(!args[0].is_variable() && !args[0].is_compound())),
    Native::test("compound", 1, |_, args| Ok(args[0].is_compound())),
    Native::test("callable", 1, |machine, args| {
        Ok(args[0].is_compound() || is_atom(machine, args[0]))
    }),
    Native::test("number", 1, |machine, args| Ok(machine.heap.is_number(args[0]))),
    Native::test("integer", 1, |machine, args| {
        Ok(args[0].tag() == Tag::Int || is(machine, args[0], BlobKind::Integer))
    }),
    Native::test("float", 1, |machine, args| Ok(is(machine, args[0], BlobKind::Float))),
    Native::test("rational", 1, |machine, args| {
        Ok(machine.heap.is_number(args[0]) && !is(machine, args[0], BlobKind::Float))
    }),
    Native::test("string", 1, |machine, args| Ok(is(machine, args[0], BlobKind::String))),
    Native::test("is_list", 1, |machine, args| {
        Ok(machine.heap.walk_list(args[0], drop) == Cell::NIL)
    }),
    Native::new("=", 2, |machine, args| machine.unify(args[0], args[1])),
    Native::new("unify_with_occurs_check", 2, |machine, args| {
        Ok(machine.heap.unify_soundly(args[0], args[1]))
    }),
    Native::test("\\=", 2, |machine, args| match machine.heap.has_suspended_goals {
        true => Ok(!machine.may_unify(args[0], args[1])?),
        false => Ok(!machine.heap.unifiable(args[0], args[1])),
    }),
    Native::test("==", 2, |machine, args| {
        Ok(machine.heap.are_identical(&machine.atoms, args[0], args[1]))
    }),
    Native::test("\\==", 2, |machine, args| {
        Ok(!machine.heap.are_identical(&machine.atoms, args[0], args[1]))
    }),
    Native::test("@<", 2, |machine, args| Ok(order(machine, args).is_lt())),
    Native::test("@>", 2, |machine, args| Ok(order(machine, args).is_gt())),
    Native::test("@=<", 2, |machine, args| Ok(order(machine, args).is_le())),
    Native::test("@>=", 2, |machine, args| Ok(order(machine, args).is_ge())),
    Native::test("=@=", 2, are_variants),
    Native::test("\\=@=", 2, |machine, args| Ok(!are_variants(machine, args)?)),
    Native::new("compare", 3, compare),
    Native::new("functor", 3, functor),
    Native::new("compound_name_arity", 3, compound_name_arity),
    Native::new("=..", 2, univ),
    Native::new("compound_name_arguments", 3, compound_name_arguments),
    Native::new("$arg", 3, arg),
    Native::new("setarg", 3, setarg),
    Native::new("nb_setarg", 3, nb_setarg),
    Native::new("copy_term", 2, |machine, args| copy(machine, args, Constraints::Keep)),
    Native::new("copy_term_nat", 2, |machine, args| copy(machine, args, Constraints::Drop)),
    Native::new("term_variables", 2, term_variables),
];

/// In SWI-Prolog the empty list is a constant of its own kind.
fn is_atom(machine: &Machine<'_>, term: Cell) -> bool {
    term.tag() == Tag::Atom && (term != Cell::NIL || machine.notation.dialect.follows_iso())
}

fn is(machine: &Machine<'_>, term: Cell, kind: BlobKind) -> bool {
    machine.heap.blob_kind(term) == Some(kind)
}

fn order(machine: &mut Machine<'_>, args: &[Cell]) -> Ordering {
    machine.heap.compare(&machine.atoms, args[0], args[1])
}

fn are_variants(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let heap = &mut machine.heap;
    Ok(heap.record(&args[..1], Constraints::Drop)? == heap.record(&args[1..], Constraints::Drop)?)
}

fn compare(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let names = [Atom::LESS, Atom::EQUAL, Atom::GREATER];
    if !args[0].is_variable() && !names.contains(&machine.expect_atom(args[0])?) {
        return Err(machine.domain_error("order", args[0]));
    }
    let name = names[(order(machine, &args[1..]) as i8 + 1) as usize];
    machine.unify(args[0], Cell::atom(name))
}

fn functor(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    match *args {
        [term, ..] if term.is_compound() => compound_name_arity(machine, args),
        [term, name, arity] if !term.is_variable() => {
            Ok(machine.heap.unify(name, term) && machine.heap.unify(arity, Cell::ZERO))
        }
        [_, name, _] if name.is_variable() || name.is_compound() => {
            Err(machine.type_error("atomic", name))
        }
        [term, name, Cell::ZERO] => machine.unify(term, name),
        _ => compound_name_arity(machine, args),
    }
}

fn compound_name_arity(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if !args[0].is_variable() {
        let (name, arity) = (name_of(machine, args[0])?, machine.heap.arguments(args[0]).len());
        return Ok(
            machine.heap.unify(args[1], name) && machine.heap.unify(args[2], Cell::count(arity))
        );
    }
    let arity = machine.expect_count(args[2])?;
    let compound = open_compound(machine, args[1], arity)?;
    for _ in 0..arity {
        machine.heap.push_variable();
    }
    machine.unify(args[0], compound)
}

fn univ(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if !args[0].is_variable() {
        if !args[1].is_variable() && args[1].tag() != Tag::List && args[1] != Cell::NIL {
            return Err(machine.type_error("list", args[1]));
        }
        let name = if args[0].is_compound() { name_of(machine, args[0])? } else { args[0] };
        let arguments = argument_list(machine, args[0]);
        let list = machine.heap.list_with_tail(&[name], arguments);
        return machine.unify(args[1], list);
    }
    let term = match *machine.expect_list(args[1])? {
        [] => return Err(machine.domain_error("non_empty_list", args[1])),
        [only] if only.is_variable() || only.is_compound() => {
            return Err(machine.type_error("atomic", only));
        }
        [only] => only,
        [name, ref arguments @ ..] => build(machine, name, arguments)?,
    };
    machine.unify(args[0], term)
}

fn compound_name_arguments(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if !args[0].is_variable() {
        let (name, arguments) = (name_of(machine, args[0])?, argument_list(machine, args[0]));
        return Ok(machine.heap.unify(args[1], name) && machine.heap.unify(args[2], arguments));
    }
    let arguments = machine.expect_list(args[2])?;
    let compound = build(machine, args[1], &arguments)?;
    machine.unify(args[0], compound)
}

fn arg(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let address = argument_address(machine, args)?;
    Ok(address.is_some_and(|address| machine.heap.unify(args[2], machine.heap[address])))
}

fn setarg(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let Some(address) = argument_address(machine, args)? else { return Ok(false) };
    machine.effects += 1;
    machine.heap.replace_argument(address, args[2]);
    Ok(true)
}

fn nb_setarg(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let Some(address) = argument_address(machine, args)? else { return Ok(false) };
    machine.effects += 1;
    let value = machine.heap.lasting_copy(args[2])?;
    machine.heap.overwrite(address, value);
    Ok(true)
}

fn copy(machine: &mut Machine<'_>, args: &[Cell], constraints: Constraints) -> Solved {
    let record = machine.heap.record(&args[..1], constraints)?;
    machine.check_room(record.bytes())?;
    let copy = machine.heap.load(&record);
    machine.unify(args[1], copy)
}

fn term_variables(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let variables = machine.heap.variables(args[0]);
    let list = machine.heap.list(&variables);
    machine.unify(args[1], list)
}

fn name_of(machine: &mut Machine<'_>, compound: Cell) -> Result<Cell, Stop> {
    match machine.heap.functor(compound).filter(|_| compound.is_compound()) {
        Some(Cell::CONS) if machine.notation.dialect.follows_iso() => Ok(machine.atom(".")),
        Some(functor) => Ok(Cell::atom(functor.name())),
        None => Err(machine.type_error("compound", compound)),
    }
}

fn open_compound(machine: &mut Machine<'_>, name: Cell, arity: usize) -> Result<Cell, Stop> {
    let name = machine.expect_atom(name)?;
    machine.check_room(arity.saturating_mul(size_of::<Cell>()))?;
    if arity > Cell::MAX_ARITY {
        return Err(Limit::TermSize.into());
    }
    machine.heap.fuel.spend_on_cells(arity);
    let is_iso_list =
        machine.notation.dialect.follows_iso() && arity == 2 && machine.atoms[name] == ".";
    Ok(machine.heap.open_compound(if is_iso_list { Atom::CONS } else { name }, arity))
}

fn build(machine: &mut Machine<'_>, name: Cell, arguments: &[Cell]) -> Result<Cell, Stop> {
    let compound = open_compound(machine, name, arguments.len())?;
    for &argument in arguments {
        machine.heap.push_argument(argument);
    }
    Ok(compound)
}

fn argument_list(machine: &mut Machine<'_>, term: Cell) -> Cell {
    let arguments: Vec<_> = machine.heap.arguments(term).map(|at| machine.heap[at]).collect();
    machine.heap.list(&arguments)
}

/// Of the argument that `args` give by its position and its compound.
fn argument_address(machine: &mut Machine<'_>, args: &[Cell]) -> Result<Option<usize>, Stop> {
    let position = machine.expect_count(args[0])?;
    if !args[1].is_compound() {
        return Err(machine.type_error("compound", args[1]));
    }
    Ok(position.checked_sub(1).and_then(|index| machine.heap.arguments(args[1]).nth(index)))
}
