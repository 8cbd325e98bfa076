//! Atoms and strings as text.

use herbrand_logic::{Dialect, Symbol, Term};

use super::{
    Native, Solved,
    characters::{lowercase, uppercase},
};
use crate::{
    Caveats, Limit,
    prolog::{
        atoms::Atom,
        cell::{BlobKind, Cell, Tag},
        error::{self, Stop},
        machine::Machine,
    },
};

/// The most bytes in an atom or a string that a query makes.
pub(super) const LONGEST_TEXT: usize = 1 << 24;

/// The ways to write a text as a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Atom,
    String,
    Chars,
    Codes,
}

pub(super) const NATIVES: &[Native] = &[
    Native::new("atom_length", 2, length),
    Native::new("string_length", 2, length),
    Native::new("atom_chars", 2, |machine, args| convert(machine, args, Form::Atom, Form::Chars)),
    Native::new("atom_codes", 2, |machine, args| convert(machine, args, Form::Atom, Form::Codes)),
    Native::new("atom_string", 2, |machine, args| convert(machine, args, Form::Atom, Form::String)),
    Native::new("string_chars", 2, |machine, args| {
        convert(machine, args, Form::String, Form::Chars)
    }),
    Native::new("string_codes", 2, |machine, args| {
        convert(machine, args, Form::String, Form::Codes)
    }),
    Native::new("text_to_string", 2, text_to_string),
    Native::new("upcase_atom", 2, |machine, args| recase(machine, args, Form::Atom, uppercase)),
    Native::new("downcase_atom", 2, |machine, args| recase(machine, args, Form::Atom, lowercase)),
    Native::new("string_upper", 2, |machine, args| recase(machine, args, Form::String, uppercase)),
    Native::new("string_lower", 2, |machine, args| recase(machine, args, Form::String, lowercase)),
    Native::new("split_string", 4, split_string),
    Native::new("$join", 4, join),
    Native::new("$split", 3, split),
    Native::new("$slice", 5, slice),
    Native::new("$occurrences", 3, occurrences),
];

impl Machine<'_> {
    /// The text of an atom, a number or a string.
    pub(super) fn atomic_text(&mut self, term: Cell) -> Result<Symbol, Stop> {
        let text = match (term.as_atom(), self.heap.value(term)) {
            (Some(atom), _) => self.atoms[atom].clone(),
            (_, Some(Term::String(text))) => text,
            (_, Some(Term::Int(small))) => small.to_string().into(),
            (_, Some(number)) => {
                self.charge_printing(&number)?;
                number.to_string().into()
            }
            _ => return Err(self.type_error("text", term)),
        };
        self.heap.fuel.spend(2 + text.len() / 128);
        Ok(text)
    }

    /// As [`Machine::atomic_text`], or that of a list of characters or codes.
    pub(super) fn text(&mut self, term: Cell) -> Result<Symbol, Stop> {
        if term.tag() != Tag::List && term != Cell::NIL {
            return self.atomic_text(term);
        }
        let items = self.expect_list(term)?;
        // The first item says whether they are characters or codes.
        let (tag, kind) = match items.first().and_then(|it| it.as_atom()) {
            Some(_) => (Tag::Atom, "character"),
            None => (Tag::Int, "character_code"),
        };
        let characters = items.into_iter().map(|item| match item.tag() == tag {
            true => self.expect_character(item),
            false => Err(self.type_error(kind, item)),
        });
        Ok(characters.collect::<Result<String, _>>()?.into())
    }

    pub(super) fn make_text(&mut self, form: Form, text: &str) -> Result<Cell, Stop> {
        if text.len() > LONGEST_TEXT {
            return Err(Limit::TermSize.into());
        }
        self.heap.fuel.spend_on_text(text.len());
        self.state.spellings |= match form {
            Form::Atom if !looks_like_number(text) => Caveats::MADE_ATOM,
            _ => Caveats::SPELLINGS,
        };
        Ok(match form {
            Form::Atom => self.atom(text),
            Form::String => self.heap.string(text),
            Form::Chars | Form::Codes => {
                self.check_room(text.len() * 3 * size_of::<Cell>())?;
                let items: Vec<_> =
                    text.chars().map(|it| self.character(it, form == Form::Chars)).collect();
                self.heap.list(&items)
            }
        })
    }

    /// A target that is a text already need only have the same text.
    pub(super) fn unify_text(&mut self, target: Cell, form: Form, text: &str) -> Solved {
        let is_text = match form {
            Form::Atom | Form::String => !target.is_variable() && !target.is_compound(),
            Form::Chars | Form::Codes => self.heap.blob_kind(target) == Some(BlobKind::String),
        };
        if is_text {
            return Ok(self.atomic_text(target)? == text);
        }
        if self.is_other_spelling(target, form) {
            return Ok(self.text(target).is_ok_and(|it| it == text));
        }
        let term = self.make_text(form, text)?;
        self.unify(target, term)
    }

    /// Where a list of characters or codes is expected, a string will do, but no other constant.
    pub(super) fn expect_spelling(&mut self, term: Cell) -> Result<(), Stop> {
        let is_string = self.heap.blob_kind(term) == Some(BlobKind::String);
        if is_string || term.tag() == Tag::List || term == Cell::NIL {
            return Ok(());
        }
        Err(self.type_error("list", term))
    }

    /// SWI-Prolog takes a list of characters for a list of codes, and the other way round.
    fn is_other_spelling(&mut self, list: Cell, form: Form) -> bool {
        let Some([first, _]) = self.heap.parts(list, Atom::CONS) else { return false };
        matches!((form, first.tag()), (Form::Chars, Tag::Int) | (Form::Codes, Tag::Atom))
            && self.notation.dialect == Dialect::Swi
            && self.heap.is_ground(list)
    }

    /// ISO Prolog's `[]` is an atom, where SWI-Prolog's is an empty text.
    fn subject_text(&mut self, term: Cell) -> Result<Symbol, Stop> {
        if self.notation.dialect.follows_iso() { self.atomic_text(term) } else { self.text(term) }
    }

    fn form(&self, name: Cell) -> Form {
        if self.atoms[name.name()] == "string" { Form::String } else { Form::Atom }
    }

    fn unify_texts<'t>(
        &mut self,
        target: Cell,
        form: Form,
        texts: impl Iterator<Item = &'t str>,
    ) -> Solved {
        let mut items = Vec::new();
        for text in texts {
            self.check_room(items.len() * 3 * size_of::<Cell>())?;
            items.push(self.make_text(form, text)?);
        }
        let list = self.heap.list(&items);
        self.unify(target, list)
    }
}

fn length(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let length = machine.subject_text(args[0])?.chars().count();
    machine.unify_count(args[1], length)
}

fn convert(machine: &mut Machine<'_>, args: &[Cell], left: Form, right: Form) -> Solved {
    let gives_list = right != Form::String;
    if args[0].is_variable() {
        if gives_list {
            machine.expect_spelling(args[1])?;
        }
        let text = machine.text(args[1])?;
        return machine.unify_text(args[0], left, &text);
    }
    let text = match (left, gives_list) {
        (Form::Atom, true) if args[0].is_compound() => {
            return Err(machine.type_error("atom", args[0]));
        }
        (Form::Atom, true) => machine.atomic_text(args[0])?,
        _ => machine.subject_text(args[0])?,
    };
    machine.unify_text(args[1], right, &text)
}

fn text_to_string(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let text = machine.text(args[0])?;
    machine.unify_text(args[1], Form::String, &text)
}

fn recase(machine: &mut Machine<'_>, args: &[Cell], form: Form, case: fn(char) -> char) -> Solved {
    if args[0].is_compound() {
        return Err(machine.type_error("atomic", args[0]));
    }
    let text: String = machine.atomic_text(args[0])?.chars().map(case).collect();
    machine.unify_text(args[1], form, &text)
}

fn looks_like_number(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.starts_with(|it: char| it.is_ascii_digit()) && digits.parse::<f64>().is_ok()
}

/// Padding is stripped before a separator is looked for, so one that is both can repeat.
fn split_string(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (text, separators, padding) =
        (machine.text(args[0])?, machine.text(args[1])?, machine.text(args[2])?);
    machine.meter.charge(
        (text.len() as u64).saturating_mul((32 + separators.len() + padding.len()) as u64) / 128,
    )?;
    let is_padding = |it: char| padding.contains(it);
    let mut rest = Some(text.trim_matches(is_padding));
    let parts = std::iter::from_fn(|| {
        let text = rest?.trim_start_matches(is_padding);
        let split = text.split_once(|it| separators.contains(it));
        rest = split.map(|it| it.1);
        Some(split.map_or(text, |it| it.0).trim_end_matches(is_padding))
    });
    machine.unify_texts(args[3], Form::String, parts)
}

/// `'$join'(+Form, +Parts, +Separator, ?Whole)`.
fn join(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (separator, mut whole) = (machine.atomic_text(args[2])?, String::new());
    for (index, part) in machine.expect_list(args[1])?.into_iter().enumerate() {
        whole.push_str(if index > 0 { &separator } else { "" });
        whole.push_str(&machine.atomic_text(part)?);
        if whole.len() > LONGEST_TEXT {
            return Err(Limit::TermSize.into());
        }
    }
    machine.unify_text(args[3], machine.form(args[0]), &whole)
}

/// `'$split'(+Whole, +Separator, -Atoms)`.
fn split(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (whole, separator) = (machine.atomic_text(args[0])?, machine.atomic_text(args[1])?);
    if separator.is_empty() {
        return Err(error::formal("domain_error", &["non_empty_atom"], Term::atom("")));
    }
    machine.unify_texts(args[2], Form::Atom, whole.split(separator.as_str()))
}

/// `'$slice'(+Form, +Text, +Before, +Length, ?Part)`.
fn slice(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let text = machine.atomic_text(args[1])?;
    let (before, length) = (machine.expect_count(args[2])?, machine.expect_count(args[3])?);
    let skip = |text: &str, count| {
        let mut rest = text.chars();
        let is_there = count == 0 || rest.nth(count - 1).is_some();
        is_there.then(|| text.len() - rest.as_str().len())
    };
    let part =
        skip(&text, before).and_then(|start| Some(&text[start..][..skip(&text[start..], length)?]));
    part.map_or(Ok(false), |part| machine.unify_text(args[4], machine.form(args[0]), part))
}

/// `'$occurrences'(+Text, +Part, -Starts)`, overlapping ones included.
fn occurrences(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (text, part) = (machine.atomic_text(args[0])?, machine.atomic_text(args[1])?);
    machine.meter.charge((text.len() as u64).saturating_mul(64 + part.len() as u64) / 512)?;
    machine.check_room(text.len() * 3 * size_of::<Cell>())?;
    let offsets = text.char_indices().map(|it| it.0).chain([text.len()]).enumerate();
    let found = offsets.filter(|&(_, offset)| text[offset..].starts_with(part.as_str()));
    let starts = machine.heap.list(&found.map(|it| Cell::count(it.0)).collect::<Vec<_>>());
    machine.unify(args[2], starts)
}
