//! The one table of built-in and library predicates, and of the libraries' operators.
//!
//! It says what exists and what kind of thing each is. It evaluates nothing, and knows no program.

mod symbols;
mod table;
#[cfg(test)]
mod tests;

use herbrand_logic::{MetaArgument, Operator};

pub use crate::symbols::{Function, function, functions, operator_doc};
use crate::table::TABLE;

/// A predicate that a program may call without defining it.
#[derive(Debug, PartialEq, Eq)]
pub struct Builtin {
    pub name: &'static str,
    pub arity: u32,
    /// The library that exports it, such as `lists` or `dcg/basics`; `None` for the system's own.
    pub library: Option<&'static str>,
    /// It can be called without loading its library.
    pub autoloaded: bool,
    /// Prolog refuses a program's own definition of it.
    pub protected: bool,
    pub meaning: Meaning,
    /// One for each argument; empty where only its name is known and it calls no goal.
    pub parameters: Vec<Parameter>,
    /// The directions in which a `Function` runs, with `+` for each argument that must be ground.
    /// Empty where its parameters say it all. See [`Builtin::is_ready`].
    pub modes: Vec<&'static str>,
    /// One line; empty where only its name is known.
    pub doc: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameter {
    /// Empty where it is not known.
    pub name: &'static str,
    /// Marked `+`: it must be bound in a call.
    pub input: bool,
    pub meta: MetaArgument,
}

/// What a built-in means in a model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    /// It only combines the goals that it is given: `,`, `\+`, `call/N`, `forall/2`, `phrase/2`.
    Control,
    /// A fixed relation that each engine evaluates itself: `=`, `dif/2`, `is/2`, `</2`, `between/3`.
    Primitive,
    /// The relation that its pure clauses in our library define: `append/3`, `maplist/3`.
    Clauses,
    /// A fixed relation whose answers Prolog gives once the inputs are ground: `msort/2`.
    Function,
    /// It runs under the `prolog` strategy, and has no model.
    Impure(Impurity),
    /// It would reach files, processes, the network, the environment or the user's keyboard.
    Forbidden,
    /// It exists, and we cannot evaluate it.
    Unavailable,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Impurity {
    /// `!`, and what hides one, as `once/1` does.
    Cut,
    /// It looks at how far a term is bound.
    VariableTest,
    /// The clause database, global variables, flags and operators.
    Database,
    AllSolutions,
    InputOutput,
    Exception,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Library {
    pub name: &'static str,
    pub operators: Vec<(&'static str, Operator)>,
}

/// The predicate that needs no library to be loaded: the system's, or an autoloaded one.
pub fn find(name: &str, arity: u32) -> Option<&'static Builtin> {
    named(name).iter().find(|builtin| builtin.arity == arity && builtin.autoloaded)
}

/// Whether Prolog refuses a program's own clauses for this predicate.
pub fn is_protected(name: &str, arity: u32) -> bool {
    find(name, arity).is_some_and(|builtin| builtin.protected)
}

/// The export of one library.
pub fn find_in(library: &str, name: &str, arity: u32) -> Option<&'static Builtin> {
    named(name).iter().find(|builtin| builtin.arity == arity && builtin.library == Some(library))
}

/// Every predicate of this name, whatever its arity and library.
pub fn named(name: &str) -> &'static [Builtin] {
    TABLE.predicates.get(name).map_or(&[], Vec::as_slice)
}

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    TABLE.predicates.values().flatten()
}

pub fn library(name: &str) -> Option<&'static Library> {
    TABLE.libraries.get(name)
}

pub fn libraries() -> impl Iterator<Item = &'static Library> {
    TABLE.libraries.values()
}

/// The documented predicates in the order of the table, each with its topic.
pub fn documented() -> impl Iterator<Item = (&'static str, &'static Builtin)> {
    table::rows(table::DOCUMENTED).filter_map(|row| {
        let mut words = row.text.split(" | ").next()?.split(' ');
        let (name, arity, library) = (words.next()?, words.count() as u32, row.libraries().next()?);
        Some((row.topic, named(name).iter().find(|it| (it.arity, it.library) == (arity, library))?))
    })
}

impl Builtin {
    /// Whether a `Function` can give an argument its value, as opposed to only testing.
    pub fn has_output(&self) -> bool {
        self.arity > 1 && !self.parameters.iter().all(|parameter| parameter.input)
    }

    /// Whether enough arguments are ground for a `Function` to give exactly its true instances.
    pub fn is_ready(&self, is_ground: impl Fn(usize) -> bool) -> bool {
        if self.modes.is_empty() {
            return self.parameters.iter().enumerate().all(|(at, it)| !it.input || is_ground(at));
        }
        self.modes.iter().any(|mode| mode.match_indices('+').all(|(at, _)| is_ground(at)))
    }
}

impl Impurity {
    /// What such a goal is, to follow "`goal` …" in a sentence.
    pub fn describe(self) -> &'static str {
        match self {
            Impurity::Cut => "cuts off alternatives",
            Impurity::VariableTest => "depends on what is bound when it runs",
            Impurity::Database => "reads or changes the program's state",
            Impurity::AllSolutions => "collects the answers of a search",
            Impurity::InputOutput => "does input or output",
            Impurity::Exception => "raises or catches an exception",
        }
    }
}
