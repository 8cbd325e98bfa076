//! A clause in its other notations.

mod algebra;
mod clausal;

use herbrand_logic::{Clause, Notation, Printer, Program, Symbol};

pub use self::clausal::{ClausalForm, Disjunction};
use crate::formula::{Formula, Reader, Spelling, distinct_names, write};

/// The logical reading of a fact, a rule, a disjunctive clause, a constraint or a query.
pub struct Notations {
    head: Formula,
    body: Formula,
    names: Vec<Symbol>,
    notation: Notation,
}

impl Notations {
    /// A term is cut off with `…` past this many bytes.
    const TERM_LENGTH: usize = 200;
    /// The most nodes in a clause that anyone would read in another notation.
    const CLAUSE_SIZE: u32 = 5_000;

    /// `None` if the clause is too large to show. It evaluates nothing.
    pub fn of(program: &dyn Program, module: &Symbol, clause: &Clause) -> Option<Notations> {
        if clause.head().size().saturating_add(clause.body().size()) > Self::CLAUSE_SIZE {
            return None;
        }
        let (head, body) = Reader::new(program, clause).read(module)?;
        let names = distinct_names(clause.variables());
        Some(Notations { head, body, names, notation: program.notation() })
    }

    /// `∀X ∀Y (parent(X, Y) → ancestor(X, Y))`.
    pub fn implication(&self) -> String {
        self.write(&self.body.clone().implies(self.head.clone()).closed())
    }

    /// `ancestor(X, Y) ∨ ¬parent(X, Y)`. A body with `;` gives several such disjunctions.
    pub fn clausal_form(&self) -> ClausalForm {
        clausal::of(self)
    }

    /// `grandparent ⊇ π[X, Z](ρ[X, Y](parent) ⋈ ρ[Y, Z](parent))`, for a function-free rule.
    pub fn relational_algebra(&self) -> Option<String> {
        algebra::of(self)
    }

    fn write(&self, formula: &Formula) -> String {
        write(&Spelling { printer: self.printer(), qualified: &[] }, &self.names, formula)
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(&self.notation).named(&self.names).up_to(Self::TERM_LENGTH)
    }
}
