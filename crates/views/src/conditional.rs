//! An atom of a model that holds under constraints.

use herbrand_engine::constraints::Constrained;
use herbrand_logic::{Printer, is_symbol_char};
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Conditional {
    atom: String,
    constraints: Vec<String>,
    /// The constraints are known to have a solution.
    satisfiable: bool,
    pub(crate) text: String,
}

impl Conditional {
    pub(crate) fn new(printer: Printer<'_>, atom: &Constrained) -> Conditional {
        Conditional {
            atom: printer.print(&atom.term),
            constraints: atom.goals.iter().map(|goal| printer.print(goal)).collect(),
            satisfiable: atom.is_satisfiable,
            text: conditional_rule(printer, atom),
        }
    }
}

/// `small(A) :- A in 3..5.`
pub fn conditional_rule(printer: Printer<'_>, atom: &Constrained) -> String {
    let goals: Vec<_> = atom.goals.iter().map(|it| printer.at_priority(999).print(it)).collect();
    let (head, body) = (printer.at_priority(999).print(&atom.term), goals.join(", "));
    let stop = if body.ends_with(is_symbol_char) { " ." } else { "." };
    let doubt = if atom.is_satisfiable { "" } else { "  % may have no solution" };
    format!("{head} :- {body}{stop}{doubt}")
}
