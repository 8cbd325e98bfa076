//! The built-ins that are written in Rust. Those that leave choices are in the library instead,
//! on top of the helpers here whose names start with `$`.

mod characters;
mod control;
mod database;
mod flags;
mod format;
mod globals;
mod input;
mod lists;
mod meta_call;
mod numbers;
mod output;
mod reading;
mod terms;
mod text;

use herbrand_logic::Term;

pub(super) use self::{flags::is_affected, input::Input, meta_call::call};
use super::{
    atoms::Atom,
    cell::Cell,
    code::Address,
    error::{self, Stop},
    integers,
    machine::Machine,
    procedures::ProcedureId,
    tables, tracing,
};

/// A built-in that succeeds at most once.
pub(super) struct Native {
    pub(super) name: &'static str,
    pub(super) arity: usize,
    /// It binds nothing, so a condition needs no choice to undo it.
    pub(super) is_test: bool,
    /// The arguments arrive dereferenced.
    run: fn(&mut Machine<'_>, &[Cell]) -> Solved,
}

/// Whether a built-in succeeded.
pub(super) type Solved = Result<bool, Stop>;

/// A built-in that finds its arguments in the registers, and says where to go on.
pub(super) type Control = fn(&mut Machine<'_>, ProcedureId) -> Result<Address, Stop>;

/// What the built-ins keep from one call to the next.
pub(super) struct State {
    output: String,
    /// How much of it the host has taken.
    shown: usize,
    /// It has grown since the host was last told.
    pub(super) is_output_new: bool,
    pub(super) has_called_trace: bool,
    /// The text of each running `with_output_to/2`, outermost first. `None` stands for a goal
    /// that writes to a standard stream in spite of them.
    captures: Vec<Option<String>>,
    bags: Vec<control::Bag>,
    pub(super) globals: globals::Globals,
    pub(super) integers: integers::State,
    pub(super) random: fastrand::Rng,
    /// A value was used that need not be the same in Prolog, such as a random number or the time.
    pub(super) has_varied: bool,
    /// The kinds of text that conversions have given.
    pub(super) spellings: crate::Caveats,
}

pub(super) const NATIVES: &[&[Native]] = &[
    characters::NATIVES,
    control::NATIVES,
    database::NATIVES,
    flags::NATIVES,
    format::NATIVES,
    globals::NATIVES,
    input::NATIVES,
    integers::NATIVES,
    lists::NATIVES,
    numbers::NATIVES,
    output::NATIVES,
    reading::NATIVES,
    tables::NATIVES,
    terms::NATIVES,
    text::NATIVES,
];

pub(super) fn native(name: &str, arity: usize) -> Option<&'static Native> {
    NATIVES.iter().copied().flatten().find(|it| it.arity == arity && it.name == name)
}

pub(super) fn control(name: &str, arity: usize) -> Option<Control> {
    Some(match (name, arity) {
        ("call", 1..=8) => call,
        ("clause", 2) => database::clause,
        ("retract", 1) => database::retract,
        ("trace", 0) => tracing::switch_on,
        ("notrace" | "nodebug", 0) => tracing::switch_off,
        ("$input", 2) => input::take,
        ("$run_clauses", 2) => tables::run_clauses,
        _ => return None,
    })
}

impl Native {
    pub(super) const MAX_ARITY: usize = 5;

    pub(super) const fn new(
        name: &'static str,
        arity: usize,
        run: fn(&mut Machine<'_>, &[Cell]) -> Solved,
    ) -> Native {
        assert!(arity <= Native::MAX_ARITY);
        Native { name, arity, is_test: false, run }
    }

    pub(super) const fn test(
        name: &'static str,
        arity: usize,
        run: fn(&mut Machine<'_>, &[Cell]) -> Solved,
    ) -> Native {
        Native { is_test: true, ..Native::new(name, arity, run) }
    }
}

impl State {
    pub(super) fn take_output(&mut self) -> String {
        std::mem::take(&mut self.output)
    }

    /// The output since this was last called. The last line is kept, as columns are counted in it.
    pub(super) fn show_output(&mut self) -> String {
        let new = self.output[self.shown..].to_owned();
        if let Some(last_break) = new.rfind('\n') {
            self.output.drain(..=self.shown + last_break);
        }
        (self.shown, self.is_output_new) = (self.output.len(), false);
        new
    }

    fn is_at_line_start(&self) -> bool {
        self.output.is_empty() || self.output.ends_with('\n')
    }

    /// The user has typed a line, which has ended that of the output too.
    pub(super) fn end_shown_line(&mut self) {
        self.output.drain(..std::mem::take(&mut self.shown));
    }

    fn capture(&self) -> Option<&str> {
        self.captures.last()?.as_deref()
    }
}

impl Default for State {
    fn default() -> State {
        State {
            output: String::new(),
            shown: 0,
            is_output_new: false,
            has_called_trace: false,
            captures: Vec::new(),
            bags: Vec::new(),
            globals: globals::Globals::default(),
            integers: integers::State::default(),
            random: fastrand::Rng::with_seed(1),
            has_varied: false,
            spellings: Default::default(),
        }
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn call_native(&mut self, native: &Native, arguments: &[Cell]) -> Solved {
        self.heap.fuel.spend(1);
        self.poll_if_overdue()?;
        (native.run)(self, arguments)
            .and_then(|succeeds| self.raise_cycle().map(|()| succeeds))
            .map_err(|stop| self.in_builtin(native.name, native.arity, stop))
    }

    fn unify(&mut self, left: Cell, right: Cell) -> Solved {
        Ok(self.heap.unify(left, right))
    }

    fn unify_count(&mut self, target: Cell, count: usize) -> Solved {
        self.expect_integer_or_unbound(target)?;
        self.unify(target, Cell::count(count))
    }

    /// Unifies with a term whose variables are new.
    fn unify_term(&mut self, target: Cell, term: &Term) -> Solved {
        let term = self.heap.import(&mut self.atoms, term, &mut Vec::new());
        self.unify(target, term)
    }

    fn export(&mut self, term: Cell) -> Result<Term, Stop> {
        Ok(self.heap.export(&self.atoms, term)?)
    }

    fn atom(&mut self, text: &str) -> Cell {
        let before = self.atoms.bytes();
        let atom = self.atoms.intern(&text);
        self.heap.fuel.spend(if self.atoms.bytes() > before { 24 } else { 1 });
        Cell::atom(atom)
    }

    fn expect_atom(&mut self, term: Cell) -> Result<Atom, Stop> {
        term.as_atom().ok_or_else(|| self.type_error("atom", term))
    }

    /// An integer too large for a cell is taken as the largest of its sign.
    fn expect_integer(&mut self, term: Cell) -> Result<i64, Stop> {
        match self.heap.value(term) {
            Some(Term::Int(value)) => Ok(value),
            Some(Term::BigInt(value)) => Ok(if *value < 0.into() { i64::MIN } else { i64::MAX }),
            _ => Err(self.type_error("integer", term)),
        }
    }

    fn expect_integer_or_unbound(&mut self, term: Cell) -> Result<(), Stop> {
        if term.is_variable() { Ok(()) } else { self.expect_integer(term).map(drop) }
    }

    fn expect_count(&mut self, term: Cell) -> Result<usize, Stop> {
        let value = self.expect_integer(term)?;
        value.try_into().map_err(|_| self.domain_error("not_less_than_zero", term))
    }

    /// The dereferenced items of a proper list.
    pub(super) fn expect_list(&mut self, list: Cell) -> Result<Vec<Cell>, Stop> {
        match self.heap.items(list) {
            (items, Cell::NIL) => Ok(items),
            (_, tail) if tail.is_variable() => Err(error::instantiation()),
            _ => Err(self.type_error("list", list)),
        }
    }
}
