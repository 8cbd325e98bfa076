//! The one table of built-in and library predicates, and of the libraries' operators.
//!
//! It says what exists and what kind of thing each is. It evaluates nothing, and knows no program.

mod dialects;
mod symbols;
mod table;
#[cfg(test)]
mod tests;

use herbrand_logic::{Dialect, MetaArgument, Operator};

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
    /// It is `Forbidden` only where nobody supplies the text that it reads.
    pub reads_input: bool,
    /// One for each argument; empty where only its name is known and it calls no goal.
    pub parameters: Vec<Parameter>,
    /// The directions in which a `Function` runs, with `+` for each argument that must be ground.
    /// Empty where the `+` marks of its parameters are the only mode. See [`Builtin::is_ready`].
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
    /// A relation over the integers, which the solver holds its variables to: `#=/2`, `label/1`.
    Constraint,
    /// It runs under the `prolog` strategy, and has no model.
    Impure(Impurity),
    /// It would reach files, processes, the network, the environment or the user's keyboard.
    Forbidden,
    /// It exists, and we cannot evaluate it.
    Unavailable,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Impurity {
    /// `!`, and predicates that cut internally, as `once/1` does.
    Cut,
    /// It tests how far a term is instantiated.
    VariableTest,
    /// The clause database, global variables, flags and operators.
    Database,
    AllSolutions,
    InputOutput,
    Exception,
    /// An aggregate over a predicate that depends on the aggregate in turn.
    RecursiveAggregate,
    /// An aggregate has met a solution that is not ground, or is not simply true.
    OpenSolution,
    /// What a table with a mode keeps depends on which value is found first.
    NotMonotone,
    /// `max(Value, Witness)` or its like has several witnesses to choose from.
    Tie,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Library {
    /// As written in `library(Name)`.
    pub name: &'static str,
    /// Identifies it among the libraries of all dialects. For SWI-Prolog's it is the name.
    pub key: &'static str,
    pub operators: Vec<(&'static str, Operator)>,
    /// False if only its name is known, so that it may export anything.
    pub is_listed: bool,
}

/// The predicate that needs no library to be loaded: the system's, or an autoloaded one.
pub fn find(name: &str, arity: u32) -> Option<&'static Builtin> {
    named(name).iter().find(|builtin| builtin.arity == arity && builtin.autoloaded)
}

/// Whether SWI-Prolog refuses a program's own clauses for this predicate.
pub fn is_protected(name: &str, arity: u32) -> bool {
    find(name, arity).is_some_and(|builtin| builtin.protected)
}

/// As [`is_protected`], in any dialect. The other systems protect all their built-ins.
pub fn is_protected_in(dialect: Dialect, name: &str, arity: u32) -> bool {
    match system(dialect) {
        // Scryer Prolog lets a program override what it does not compile in line.
        Some(system) if dialect == Dialect::Scryer => {
            is_protected(name, arity) && find_in(system.key, name, arity).is_some()
        }
        Some(system) => find_in(system.key, name, arity).is_some(),
        None => is_protected(name, arity),
    }
}

/// Whether SWI-Prolog accepts a program's clauses for this built-in, but compiles calls to its own.
pub fn is_compiled_inline(name: &str, arity: u32) -> bool {
    matches!((name, arity), ("string" | "rational", 1) | ("@", 2))
}

/// The export of one library, given by its key.
pub fn find_in(library: &str, name: &str, arity: u32) -> Option<&'static Builtin> {
    if let Some(section) = dialects::section(library) {
        return section.predicates.get(&(name.into(), arity)).copied();
    }
    named(name).iter().find(|builtin| builtin.arity == arity && builtin.library == Some(library))
}

/// Every predicate of this name, whatever its arity and library.
pub fn named(name: &str) -> &'static [Builtin] {
    TABLE.predicates.get(name).map_or(&[], Vec::as_slice)
}

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    TABLE.predicates.values().flatten()
}

/// A library of SWI-Prolog.
pub fn library(name: &str) -> Option<&'static Library> {
    TABLE.libraries.get(name)
}

/// What `library(name)` means in a dialect. `iso` has SWI-Prolog's libraries.
pub fn library_in(dialect: Dialect, name: &str) -> Option<&'static Library> {
    match dialects::system_key(dialect) {
        Some(system) => Some(&dialects::section(&format!("{system}:{name}"))?.library),
        None => library(name),
    }
}

pub fn libraries(dialect: Dialect) -> Vec<&'static Library> {
    let Some(system) = dialects::system_key(dialect) else {
        return TABLE.libraries.values().collect();
    };
    let all = dialects::SECTIONS.values().map(|section| &section.library);
    all.filter(|it| it.key.split_once(':').is_some_and(|(own, _)| own == system)).collect()
}

/// The built-ins of a dialect, as a library. `None` for those that have SWI-Prolog's.
pub fn system(dialect: Dialect) -> Option<&'static Library> {
    Some(&dialects::section(dialects::system_key(dialect)?)?.library)
}

/// Another dialect's library that SWI-Prolog has too, as a pack or in a recent version.
pub fn add_on(name: &str) -> Option<&'static Library> {
    match name {
        "reif" | "lambda" | "ffi" => library_in(Dialect::Scryer, name),
        "file_systems" | "json" => library_in(Dialect::Sicstus, name),
        _ => None,
    }
}

/// Whether the names that two of SWI-Prolog's libraries share are different predicates. Most
/// libraries that share a name pass on one predicate, so only the known exceptions count.
pub fn are_rivals(one: &str, other: &str) -> bool {
    const SOLVERS: [&str; 6] = ["bounds", "clp_distinct", "clpfd", "clpq", "clpr", "inclpr"];
    let [one, other] = [one, other].map(|name| name.trim_start_matches("clp/"));
    one != other && SOLVERS.contains(&one) && SOLVERS.contains(&other)
}

/// The documented predicates in the order of the table, each with its topic.
pub fn documented() -> impl Iterator<Item = (&'static str, &'static Builtin)> {
    table::rows(table::DOCUMENTED).filter_map(|row| {
        let mut words = row.text.split(" | ").next()?.split(' ');
        let (name, arity, library) = (words.next()?, words.count() as u32, row.libraries().next()?);
        Some((row.topic, named(name).iter().find(|it| (it.arity, it.library) == (arity, library))?))
    })
}

impl Library {
    fn new(name: &'static str) -> Library {
        Library { name, key: name, operators: Vec::new(), is_listed: true }
    }

    pub fn exports(&self) -> Vec<&'static Builtin> {
        match dialects::section(self.key) {
            Some(section) => section.predicates.values().copied().collect(),
            None => all().filter(|it| it.library == Some(self.name)).collect(),
        }
    }
}

impl std::hash::Hash for Builtin {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.name, self.arity).hash(state);
    }
}

impl Builtin {
    /// Whether a `Function` can give an argument its value, as opposed to only testing.
    pub fn has_output(&self) -> bool {
        self.arity > 1 && !self.parameters.iter().all(|parameter| parameter.input)
    }

    /// Whether it is a `Constraint` that gives each of its variables every value in turn.
    pub fn enumerates(&self) -> bool {
        self.meaning == Meaning::Constraint
            && (self.name.contains("label") || self.name == "indomain")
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
            Impurity::RecursiveAggregate => "collects the answers of a goal that depends on it",
            Impurity::OpenSolution => "meets an answer that is not a ground fact",
            Impurity::NotMonotone => "has a best value that follows only from a worse one",
            Impurity::Tie => "has a tie, which the order of Prolog's search decides",
        }
    }
}
