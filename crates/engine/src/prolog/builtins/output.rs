//! Writing terms into the query's output, which is all that a query can write to.

use herbrand_logic::{Printer, Symbol, Term, Var, VariableNames, letter_name};
use rustc_hash::FxHashMap;

use super::{
    Native, Solved,
    text::{Form, LONGEST_TEXT},
};
use crate::{
    Limit,
    prolog::{atoms::Atom, cell::Cell, error::Stop, heap::Exporter, machine::Machine},
};

/// The most bytes that a query may write.
const LONGEST_OUTPUT: usize = 1 << 22;

/// How a term is written.
#[derive(Default)]
pub(super) struct Style {
    quoted: bool,
    ignore_operators: bool,
    number_variables: bool,
    spaced: bool,
    priority: Option<u16>,
    full_stop: bool,
    new_line: bool,
    /// By the address of the variable.
    names: FxHashMap<usize, Symbol>,
}

pub(super) const NATIVES: &[Native] = &[
    Native::new("write", 1, |machine, args| write(machine, args[0], &Style::plain())),
    Native::new("writeq", 1, |machine, args| write(machine, args[0], &Style::quoted())),
    Native::new("print", 1, |machine, args| write(machine, args[0], &Style::quoted())),
    Native::new("write_term", 2, write_term),
    Native::new("nl", 0, |machine, _| machine.write("\n")),
    Native::new("tab", 1, tab),
    Native::new("put_char", 1, put_char),
    Native::new("$variable_names", 2, variable_names),
    Native::new("$begin_capture", 0, |machine, _| begin_capture(machine, Some(String::new()))),
    Native::new("$bypass_capture", 0, |machine, _| begin_capture(machine, None)),
    Native::test("$is_capturing", 0, |machine, _| Ok(machine.state.capture().is_some())),
    Native::new("$captured", 1, captured),
    Native::new("$end_capture", 0, end_capture),
];

impl Style {
    pub(super) fn plain() -> Style {
        Style { number_variables: true, ..Style::default() }
    }

    pub(super) fn quoted() -> Style {
        Style { quoted: true, ..Style::plain() }
    }

    pub(super) fn canonical() -> Style {
        Style { quoted: true, ignore_operators: true, ..Style::default() }
    }
}

impl Machine<'_> {
    /// Writes as much as fits.
    pub(super) fn write(&mut self, text: &str) -> Solved {
        self.heap.fuel.spend_on_text(text.len());
        if let Some(Some(capture)) = self.state.captures.last_mut() {
            capture.push_str(text);
            self.held_bytes += text.len();
            return if capture.len() > LONGEST_TEXT {
                Err(Limit::TermSize.into())
            } else {
                Ok(true)
            };
        }
        let room = text.floor_char_boundary(LONGEST_OUTPUT - self.state.output.len());
        self.state.output.push_str(&text[..room]);
        self.state.is_output_new = true;
        if room < text.len() { Err(Limit::Output.into()) } else { Ok(true) }
    }

    /// The column that the output will have reached after `pending`, which has no line break.
    pub(super) fn column(&mut self, pending: &str) -> usize {
        let written = self.state.capture().unwrap_or(&self.state.output);
        let line = written.rsplit('\n').next().unwrap_or_default();
        self.heap.fuel.spend((line.len() + pending.len()) / 32);
        let advance =
            |column, character| if character == '\t' { (column + 1) | 7 } else { column + 1 };
        line.chars().chain(pending.chars()).fold(0, advance)
    }

    pub(super) fn print(&mut self, term: Cell, style: &Style) -> Result<String, Stop> {
        let mut exporter = Exporter::default();
        let term = exporter.export(&mut self.heap, &self.atoms, term)?;
        self.charge_printing(&term)?;
        let name = |var: Var| {
            let address = exporter.variables[var.index()];
            style.names.get(&address).map_or_else(|| format!("_G{address}"), Symbol::to_string)
        };
        let printer = Printer {
            variables: VariableNames::With(&name),
            quoted: style.quoted,
            ignore_operators: style.ignore_operators,
            number_variables: style.number_variables,
            spaced_commas: style.spaced,
            priority: style.priority.unwrap_or(1200),
            max_length: LONGEST_TEXT + 1,
            ..Printer::new(&self.notation)
        };
        let ending = match (style.full_stop, style.new_line) {
            (true, true) => ".\n",
            (true, false) => ". ",
            (false, true) => "\n",
            (false, false) => "",
        };
        Ok(printer.print(&term) + ending)
    }

    /// The digits of a large integer take quadratic time.
    pub(super) fn charge_printing(&mut self, term: &Term) -> Result<(), Limit> {
        let steps = term.subterms().map(|it| match it {
            Term::BigInt(value) => (value.bits() / 256).pow(2),
            Term::Rational(value) => ((value.numer().bits() + value.denom().bits()) / 256).pow(2),
            _ => 2,
        });
        self.meter.charge(steps.sum())
    }

    pub(super) fn style(&mut self, options: Cell) -> Result<Style, Stop> {
        let mut style = Style::default();
        for option in self.expect_list(options)? {
            let (name, value) = self.write_option(option)?;
            match name.as_str() {
                "quoted" => style.quoted = self.expect_boolean(value)?,
                "ignore_ops" => style.ignore_operators = self.expect_boolean(value)?,
                "numbervars" => style.number_variables = self.expect_boolean(value)?,
                "fullstop" => style.full_stop = self.expect_boolean(value)?,
                "nl" => style.new_line = self.expect_boolean(value)?,
                "spacing" => style.spaced = value == self.atom("next_argument"),
                "priority" => style.priority = Some(self.expect_count(value)?.min(1200) as u16),
                "variable_names" => {
                    for binding in self.expect_list(value)? {
                        if let Some([name, variable]) = self.heap.parts(binding, Atom::EQUAL)
                            && variable.is_variable()
                        {
                            style.names.insert(variable.address(), self.atomic_text(name)?);
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(style)
    }

    /// The parts of `name(Value)` or `name = Value`.
    fn write_option(&mut self, option: Cell) -> Result<(Symbol, Cell), Stop> {
        let plain = || {
            let name = self.heap.functor(option)?.name();
            self.heap.parts(option, name).map(|[value]| (name, value))
        };
        let equation = self.heap.parts(option, Atom::EQUAL);
        match equation.and_then(|[name, value]| Some((name.as_atom()?, value))).or_else(plain) {
            Some((name, value)) => Ok((self.atoms[name].clone(), value)),
            None => Err(self.domain_error("write_option", option)),
        }
    }

    fn expect_boolean(&mut self, term: Cell) -> Result<bool, Stop> {
        match term.as_atom().map(|it| self.atoms[it].as_str()) {
            Some("true" | "on") => Ok(true),
            Some("false" | "off") => Ok(false),
            _ => Err(self.type_error("bool", term)),
        }
    }
}

/// `count` times the character, if that can be written at all.
pub(super) fn repeated(character: char, count: usize) -> Result<String, Limit> {
    if count > LONGEST_TEXT { Err(Limit::Output) } else { Ok(character.to_string().repeat(count)) }
}

fn write(machine: &mut Machine<'_>, term: Cell, style: &Style) -> Solved {
    let text = machine.print(term, style)?;
    machine.write(&text)
}

fn write_term(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let style = machine.style(args[1])?;
    write(machine, args[0], &style)
}

fn tab(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let count = machine.evaluate(args[0])?;
    let count = machine.heap.constant(&count);
    let count = machine.expect_integer(count)?;
    machine.write(&repeated(' ', count.max(0) as usize)?)
}

fn put_char(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let character = machine.expect_character(args[0])?;
    machine.write(character.encode_utf8(&mut [0; 4]))
}

/// `'$variable_names'(?Term, -Bindings)` gives letters to the variables, and `_` to singletons.
fn variable_names(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let mut exporter = Exporter::default();
    let term = exporter.export(&mut machine.heap, &machine.atoms, args[0])?;
    let mut counts = vec![0; exporter.variables.len()];
    term.occurrences().for_each(|var| counts[var.index()] += 1);
    let mut letters = (0..).map(letter_name);
    let bindings = (0..).zip(counts).map(|(number, count)| {
        let name = if count > 1 { letters.next() } else { None };
        Term::compound("=", [Term::atom(name.as_deref().unwrap_or("_")), Term::var(number)])
    });
    let bindings = Term::list(bindings.collect::<Vec<_>>());
    let bindings =
        machine.heap.import(&mut machine.atoms, &bindings, &mut exporter.variable_cells());
    machine.unify(args[1], bindings)
}

fn begin_capture(machine: &mut Machine<'_>, capture: Option<String>) -> Solved {
    machine.state.captures.push(capture);
    Ok(true)
}

/// What the innermost capture holds, as a string.
fn captured(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let text = machine.state.capture().unwrap_or_default().to_owned();
    machine.unify_text(args[0], Form::String, &text)
}

fn end_capture(machine: &mut Machine<'_>, _: &[Cell]) -> Solved {
    machine.held_bytes -= machine.state.captures.pop().flatten().map_or(0, |text| text.len());
    Ok(true)
}
