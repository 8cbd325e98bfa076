//! Writes a formula in any syntax that brackets as textbooks do.

use herbrand_logic::{Printer, Term, Var};

use super::{Atom, Formula};

/// The spelling of atoms and connectives. Brackets are the same in all.
pub(crate) trait Syntax {
    const TRUE: &'static str;
    const FALSE: &'static str;
    const NOT: &'static str;
    const AND: &'static str;
    const OR: &'static str;
    const IMPLIES: &'static str;
    const EQUAL: &'static str;
    const UNEQUAL: &'static str;

    fn term(&self, term: &Term) -> String;
    fn atom(&self, atom: &Atom) -> String;
    /// Whether the atom is written with an operator, and so needs brackets after `¬`.
    fn is_infix(&self, atom: &Atom) -> bool;
    fn quantifier(&self, universal: bool, variables: &[Var]) -> String;
}

pub(crate) fn write<S: Syntax>(syntax: &S, formula: &Formula) -> String {
    let bracketed = |part: &Formula| format!("({})", write(syntax, part));
    let operand = |part: &Formula| match part {
        Formula::And(_) | Formula::Or(_) | Formula::Implies(..) => bracketed(part),
        _ => write(syntax, part),
    };
    let side = |part: &Formula| match part {
        Formula::Implies(..) => bracketed(part),
        _ => write(syntax, part),
    };
    let scope = |part: &Formula| match part {
        Formula::Equal(..) | Formula::Unequal(..) => bracketed(part),
        Formula::Atom(atom) if syntax.is_infix(atom) => bracketed(part),
        _ => operand(part),
    };
    match formula {
        Formula::True => S::TRUE.to_owned(),
        Formula::False => S::FALSE.to_owned(),
        Formula::Atom(atom) => syntax.atom(atom),
        Formula::Equal(left, right) => [syntax.term(left), syntax.term(right)].join(S::EQUAL),
        Formula::Unequal(left, right) => [syntax.term(left), syntax.term(right)].join(S::UNEQUAL),
        Formula::Not(part) => S::NOT.to_owned() + &scope(part),
        Formula::And(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(S::AND),
        Formula::Or(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(S::OR),
        Formula::Implies(left, right) => [side(left), side(right)].join(S::IMPLIES),
        Formula::Exists(variables, part) => syntax.quantifier(false, variables) + &scope(part),
        Formula::ForAll(variables, part) => syntax.quantifier(true, variables) + &scope(part),
    }
}

/// Plain text, with terms as the program writes them.
pub(crate) struct Unicode<'a>(pub(crate) Printer<'a>);

impl Syntax for Unicode<'_> {
    const TRUE: &'static str = "⊤";
    const FALSE: &'static str = "⊥";
    const NOT: &'static str = "¬";
    const AND: &'static str = " ∧ ";
    const OR: &'static str = " ∨ ";
    const IMPLIES: &'static str = " → ";
    const EQUAL: &'static str = " = ";
    const UNEQUAL: &'static str = " ≠ ";

    fn term(&self, term: &Term) -> String {
        self.0.spaced().at_priority(699).print(term)
    }

    fn atom(&self, atom: &Atom) -> String {
        self.0.spaced().at_priority(999).print(&atom.goal)
    }

    fn is_infix(&self, atom: &Atom) -> bool {
        let print = |priority| self.0.at_priority(priority).print(&atom.goal);
        print(0) != print(999)
    }

    fn quantifier(&self, universal: bool, variables: &[Var]) -> String {
        let sign = if universal { '∀' } else { '∃' };
        variables.iter().map(|var| format!("{sign}{} ", self.term(&Term::Var(*var)))).collect()
    }
}
