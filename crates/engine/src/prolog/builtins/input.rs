//! Reading the text that the host has handed in, which is all that a query can read.

use herbrand_logic::Term;

use super::{Native, Solved, text::Form};
use crate::prolog::{
    cell::Cell,
    code::{Address, Code},
    error::{self, Pause, Stop},
    machine::Machine,
    procedures::ProcedureId,
};

pub(in crate::prolog) struct Input {
    /// All that was supplied. It is kept, as `trace/0` starts the query again.
    text: String,
    position: usize,
    /// No more will be supplied.
    pub(in crate::prolog) is_closed: bool,
    prompt: String,
}

pub(super) const NATIVES: &[Native] = &[Native::new("$prompt", 2, prompt)];

impl Input {
    pub(in crate::prolog) fn unread(&self) -> &str {
        &self.text[self.position..]
    }

    pub(in crate::prolog) fn rewound(self) -> Input {
        Input { text: self.text, is_closed: self.is_closed, ..Input::default() }
    }
}

impl Default for Input {
    fn default() -> Input {
        Input { text: String::new(), position: 0, is_closed: false, prompt: "|: ".to_owned() }
    }
}

impl Machine<'_> {
    pub(in crate::prolog) fn supply(&mut self, text: &str) {
        let Some(input) = &mut self.input else { return };
        input.text.push_str(text);
        self.held_bytes += text.len();
        self.state.end_shown_line();
    }

    /// What to show before the user types. A line that the program has begun serves as the prompt.
    pub(in crate::prolog) fn prompt(&self) -> String {
        let input = self.input.as_ref().filter(|_| self.state.is_at_line_start());
        input.map(|it| it.prompt.clone()).unwrap_or_default()
    }
}

/// `'$input'(+Unit, -String)` takes a `character`, a `line`, a `key` or a `sentence`, or looks at
/// the `next` character. At the end of the input the string is empty.
pub(super) fn take(machine: &mut Machine<'_>, this: ProcedureId) -> Result<Address, Stop> {
    let unit = machine.expect_atom(machine.heap.deref(machine.registers[0]))?;
    let (unit, dialect) = (machine.atoms[unit].as_str(), machine.notation.dialect);
    let Some(input) = &mut machine.input else { return Ok(Code::FAIL) };
    let unread = input.unread();
    let length = match unit {
        "sentence" => herbrand_syntax::sentence_length(unread, dialect),
        "line" | "key" => unread.find('\n').map(|at| at + 1),
        _ => unread.chars().next().map(char::len_utf8),
    };
    machine.heap.fuel.spend(1 + length.unwrap_or(unread.len()) / 4);
    if length.is_none() && !input.is_closed {
        let pause = Pause::Input { is_for_key: unit == "key" };
        // The call is made again, which must not pass for a cycle.
        machine.effects += 1;
        return Err(Stop::Pause(pause, machine.procedures[this].stub));
    }
    let mut text = unread[..length.unwrap_or(unread.len())].to_owned();
    if unit != "next" {
        input.position += text.len();
        machine.effects += u64::from(!text.is_empty());
    }
    if unit == "sentence" && length.is_none() {
        if !herbrand_syntax::is_blank(&text, dialect) {
            return Err(error::formal("syntax_error", &[], Term::atom("end_of_file")));
        }
        text.clear();
    }
    let succeeds =
        machine.unify_text(machine.heap.deref(machine.registers[1]), Form::String, &text)?;
    Ok(if succeeds { Code::PROCEED } else { Code::FAIL })
}

/// `'$prompt'(-Old, +New)`.
fn prompt(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let old = machine.input.as_ref().map(|it| it.prompt.clone()).unwrap_or_default();
    let old = machine.atom(&old);
    if !machine.heap.unify(args[0], old) {
        return Ok(false);
    }
    let new = machine.text(machine.heap.deref(args[1]))?;
    if let Some(input) = &mut machine.input {
        input.prompt = new.to_string();
    }
    Ok(true)
}
