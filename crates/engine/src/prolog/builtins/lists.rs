//! Measuring, making and sorting lists.

use std::cmp::Ordering;

use herbrand_logic::Term;

use super::{Native, Solved};
use crate::prolog::{
    atoms::Atom,
    cell::{Cell, Tag},
    error::Stop,
    machine::Machine,
};

pub(super) const NATIVES: &[Native] = &[
    Native::new("$skip_list", 3, skip_list),
    Native::new("$new_list", 2, new_list),
    Native::new("$skip_others", 3, skip_others),
    Native::new("$drop", 4, drop_items),
    Native::new("sort", 2, |machine, args| sort(machine, args, Key::Whole, "@<")),
    Native::new("msort", 2, |machine, args| sort(machine, args, Key::Whole, "@=<")),
    Native::new("keysort", 2, |machine, args| sort(machine, args, Key::OfPair, "@=<")),
    Native::new("sort", 4, sort_by_argument),
];

#[derive(Clone, Copy)]
enum Key {
    Whole,
    OfPair,
    Argument(usize),
}

/// `'$skip_list'(?List, -Length, -Tail)`.
fn skip_list(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let mut length = 0;
    let tail = machine.heap.walk_list(args[0], |_| length += 1);
    Ok(machine.heap.unify(args[1], Cell::count(length)) && machine.heap.unify(args[2], tail))
}

/// `'$new_list'(+Length, -List)`.
fn new_list(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let length = machine.expect_count(args[0])?;
    machine.check_room(length.saturating_mul(2 * size_of::<Cell>()))?;
    machine.heap.fuel.spend_on_cells(length);
    let mut list = Cell::NIL;
    for _ in 0..length {
        let item = machine.heap.push_variable();
        machine.heap.push(list);
        list = Cell::pointer(Tag::List, item.address());
    }
    machine.unify(args[1], list)
}

/// `'$skip_others'(?Item, ?List, -Rest)` passes over the first items that plainly differ from Item.
fn skip_others(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let rest = machine.heap.skip_while(args[1], |heap, item| heap.plainly_differ(args[0], item));
    machine.unify(args[2], rest)
}

/// `'$drop'(+Count, ?List, -Missing, -Rest)` passes over up to Count items.
fn drop_items(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let mut missing = machine.expect_count(args[0])?.min(u32::MAX as usize);
    let rest = machine.heap.skip_while(args[1], |_, _| {
        let goes_on = missing > 0;
        missing -= usize::from(goes_on);
        goes_on
    });
    Ok(machine.heap.unify(args[2], Cell::count(missing)) && machine.heap.unify(args[3], rest))
}

fn sort_by_argument(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let key = machine.expect_count(args[0])?.checked_sub(1).map_or(Key::Whole, Key::Argument);
    let order = machine.expect_atom(args[1])?;
    match machine.atoms[order].clone().as_str() {
        order @ ("@<" | "@=<" | "@>" | "@>=" | "<" | "=<" | ">" | ">=") => {
            sort(machine, &args[2..], key, order)
        }
        _ => Err(machine.domain_error("order", args[1])),
    }
}

/// `order` is the comparison that holds between neighbours in the result.
fn sort(machine: &mut Machine<'_>, args: &[Cell], key: Key, order: &str) -> Solved {
    let items = machine.expect_list(args[0])?;
    machine.check_room(items.len() * 3 * size_of::<Cell>())?;
    let keyed = items.into_iter().map(|item| Ok((key_of(machine, item, key)?, item)));
    let mut keyed = keyed.collect::<Result<Vec<_>, Stop>>()?;
    let is_descending = order.contains('>');
    let mut stopped = None;
    let mut compare = |left: Cell, right: Cell| {
        machine.heap.fuel.spend(1);
        if stopped.is_none() && machine.heap.fuel.is_out() {
            stopped = machine.settle().err();
        }
        let (left, right) = if is_descending { (right, left) } else { (left, right) };
        if stopped.is_some() {
            Ordering::Equal
        } else {
            machine.heap.compare(&machine.atoms, left, right)
        }
    };
    merge_sort(&mut keyed, &mut |left, right| compare(left.0, right.0).is_le());
    if !order.contains('=') {
        keyed.dedup_by(|left, right| compare(left.0, right.0).is_eq());
    }
    if let Some(limit) = stopped {
        return Err(limit.into());
    }
    machine.heap.fuel.interrupt();
    let sorted = machine.heap.list(&keyed.into_iter().map(|it| it.1).collect::<Vec<_>>());
    machine.unify(args[1], sorted)
}

/// A stable sort that, unlike the standard library's, does not panic if a limit cuts the
/// comparisons short.
fn merge_sort<T: Copy>(items: &mut Vec<T>, is_in_order: &mut impl FnMut(T, T) -> bool) {
    let (mut merged, mut width) = (Vec::with_capacity(items.len()), 1);
    while width < items.len() {
        for runs in items.chunks(2 * width) {
            let (mut left, mut right) = runs.split_at(width.min(runs.len()));
            while let (Some(&first), Some(&second)) = (left.first(), right.first()) {
                let run = if is_in_order(first, second) { &mut left } else { &mut right };
                merged.extend(run.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(items, &mut merged);
        merged.clear();
        width *= 2;
    }
}

fn key_of(machine: &mut Machine<'_>, item: Cell, key: Key) -> Result<Cell, Stop> {
    match key {
        Key::Whole => Ok(item),
        Key::OfPair => match machine.heap.parts(item, Atom::MINUS) {
            Some([key, _]) => Ok(key),
            None => Err(machine.type_error("pair", item)),
        },
        Key::Argument(_) if !item.is_compound() => Err(machine.type_error("compound", item)),
        Key::Argument(index) => match machine.heap.arguments(item).nth(index) {
            Some(address) => Ok(machine.heap.deref(machine.heap[address])),
            None => {
                let parts =
                    [Term::atom("argument"), Term::Int(index as i64 + 1), machine.export(item)?];
                Err(Stop::Error(Term::compound("existence_error", parts)))
            }
        },
    }
}
