//! Single characters, as atoms or codes, and their classes.

use herbrand_logic::{is_identifier_char, is_symbol_char};

use super::{Native, Solved};
use crate::prolog::{cell::Cell, error::Stop, machine::Machine};

pub(super) const NATIVES: &[Native] = &[
    Native::new("char_code", 2, char_code),
    Native::new("$char_type", 2, |machine, args| has_type(machine, args, true)),
    Native::new("$code_type", 2, |machine, args| has_type(machine, args, false)),
];

impl Machine<'_> {
    /// From an atom or string of one character, or from a code.
    pub(super) fn expect_character(&mut self, term: Cell) -> Result<char, Stop> {
        if let Some(code) = term.as_int() {
            let character = u32::try_from(code).ok().and_then(char::from_u32);
            return character.ok_or_else(|| self.type_error("character_code", term));
        }
        let only = self.atomic_text(term).ok().and_then(|text| text.parse().ok());
        only.ok_or_else(|| self.type_error("character", term))
    }

    pub(super) fn character(&mut self, character: char, as_atom: bool) -> Cell {
        if as_atom {
            self.atom(character.encode_utf8(&mut [0; 4]))
        } else {
            Cell::count(character as usize)
        }
    }
}

pub(super) fn lowercase(character: char) -> char {
    only(character.to_lowercase(), character)
}

pub(super) fn uppercase(character: char) -> char {
    only(character.to_uppercase(), character)
}

fn char_code(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if !args[0].is_variable() && args[0].as_atom().is_none() {
        return Err(machine.type_error("character", args[0]));
    }
    if args[1].is_variable() {
        let character = machine.expect_character(args[0])?;
        return machine.unify(args[1], Cell::count(character as usize));
    }
    machine.expect_integer(args[1])?;
    let character = machine.expect_character(args[1])?;
    let atom = machine.character(character, true);
    machine.unify(args[0], atom)
}

fn has_type(machine: &mut Machine<'_>, args: &[Cell], as_atom: bool) -> Solved {
    if args[0].as_int() == Some(-1) {
        return Ok(args[1] == machine.atom("end_of_file"));
    }
    let (it, functor) = (machine.expect_character(args[0])?, machine.expect_callable(args[1])?);
    let name = machine.atoms[functor.name()].clone();
    let Some(address) = machine.heap.arguments(args[1]).next() else {
        return is_in_class(it, &name).ok_or_else(|| machine.type_error("char_type", args[1]));
    };
    let (lower, upper) = (lowercase(it), uppercase(it));
    let argument = machine.heap.deref(machine.heap[address]);
    let related = match name.as_str() {
        "digit" | "xdigit" => {
            let weight = it.to_digit(if name == "digit" { 10 } else { 16 });
            return Ok(
                weight.is_some_and(|it| machine.heap.unify(argument, Cell::count(it as usize)))
            );
        }
        // `to_lower(Other)` says that Other can be turned into this small letter.
        "to_lower" | "to_upper" if !argument.is_variable() => {
            let other = machine.expect_character(argument)?;
            return Ok(match name.as_str() {
                "to_lower" => lowercase(other) == it || other == upper,
                _ => uppercase(other) == it || other == lower,
            });
        }
        "upper" => it.is_uppercase().then_some(lower),
        "lower" => it.is_lowercase().then_some(upper),
        "to_lower" => Some(upper),
        "to_upper" => Some(lower),
        _ => return Err(machine.type_error("char_type", args[1])),
    };
    match related {
        Some(related) if argument.is_variable() => {
            let related = machine.character(related, as_atom);
            machine.unify(argument, related)
        }
        Some(related) => Ok(machine.expect_character(argument)? == related),
        None => Ok(false),
    }
}

/// The other case of a letter, unless that takes several.
fn only(mut letters: impl ExactSizeIterator<Item = char>, otherwise: char) -> char {
    if letters.len() == 1 { letters.next().unwrap_or(otherwise) } else { otherwise }
}

fn is_in_class(it: char, class: &str) -> Option<bool> {
    Some(match class {
        "alnum" => it.is_alphanumeric(),
        "alpha" => it.is_alphabetic(),
        "csym" => it.is_alphanumeric() || it == '_',
        "csymf" => it.is_alphabetic() || it == '_',
        "ascii" => it.is_ascii(),
        "white" => matches!(it, ' ' | '\t'),
        "cntrl" => it.is_control(),
        "digit" => it.is_ascii_digit(),
        "space" => it.is_whitespace(),
        "lower" => it.is_lowercase(),
        "upper" => it.is_uppercase(),
        "punct" => !it.is_whitespace() && !it.is_control() && !it.is_alphanumeric(),
        "graph" => !it.is_whitespace() && !it.is_control(),
        "print" => !it.is_control(),
        "end_of_file" => false,
        "end_of_line" => matches!(it, '\n'..='\r'),
        "newline" => it == '\n',
        "period" => matches!(it, '.' | '?' | '!'),
        "quote" => matches!(it, '\'' | '"' | '`'),
        "paren" => "()[]{}".contains(it),
        "prolog_var_start" => herbrand_logic::is_variable_start(it),
        "prolog_atom_start" => herbrand_logic::is_atom_start(it),
        "prolog_identifier_continue" => is_identifier_char(it),
        "prolog_symbol" => is_symbol_char(it),
        _ => return None,
    })
}
