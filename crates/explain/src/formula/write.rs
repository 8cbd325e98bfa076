//! Writes a formula in any syntax that brackets as textbooks do.

use herbrand_logic::{PredicateId, Printer, Symbol, Term, Var};

use super::{Atom, Formula};

/// The spelling of atoms and connectives. `names` gives each variable's name, by number.
pub(crate) trait Syntax {
    const TRUE: &'static str;
    const FALSE: &'static str;
    const NOT: &'static str;
    const AND: &'static str;
    const OR: &'static str;
    const IMPLIES: &'static str;
    const IFF: &'static str;
    const EQUAL: &'static str;
    const UNEQUAL: &'static str;
    /// Whether `∧` and `∨` bind tighter than `→` and `↔`.
    const HAS_PRECEDENCE: bool = true;

    fn term(&self, names: &[Symbol], term: &Term) -> String;
    fn atom(&self, names: &[Symbol], atom: &Atom) -> String;
    /// Whether the atom is written with an operator, and so needs brackets after `¬`.
    fn is_infix(&self, atom: &Atom) -> bool;
    fn quantifier(&self, universal: bool, variables: &[Symbol]) -> String;
}

pub(crate) fn write<S: Syntax>(syntax: &S, names: &[Symbol], formula: &Formula) -> String {
    let plain = |part: &Formula| write(syntax, names, part);
    let bracketed = |part: &Formula| format!("({})", plain(part));
    let operand = |part: &Formula| match part {
        Formula::And(_) | Formula::Or(_) | Formula::Implies(..) => bracketed(part),
        _ => plain(part),
    };
    let side = |part: &Formula| match part {
        Formula::And(_) | Formula::Or(_) if S::HAS_PRECEDENCE => plain(part),
        _ => operand(part),
    };
    let scope = |part: &Formula| match part {
        Formula::Equal(..) | Formula::Unequal(..) => bracketed(part),
        Formula::Atom(atom) if syntax.is_infix(atom) => bracketed(part),
        _ => operand(part),
    };
    let quantified = |universal, variables: &[Var], part: &Formula| {
        let variables: Vec<_> = variables.iter().map(|var| names[var.index()].clone()).collect();
        syntax.quantifier(universal, &variables) + &scope(part)
    };
    let term = |term| syntax.term(names, term);
    match formula {
        Formula::True => S::TRUE.to_owned(),
        Formula::False => S::FALSE.to_owned(),
        Formula::Atom(atom) => syntax.atom(names, atom),
        Formula::Equal(left, right) => [term(left), term(right)].join(S::EQUAL),
        Formula::Unequal(left, right) => [term(left), term(right)].join(S::UNEQUAL),
        Formula::Not(part) => S::NOT.to_owned() + &scope(part),
        Formula::And(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(S::AND),
        Formula::Or(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(S::OR),
        Formula::Implies(left, right) => [side(left), side(right)].join(S::IMPLIES),
        Formula::Exists(variables, part) => quantified(false, variables, part),
        Formula::ForAll(variables, part) => quantified(true, variables, part),
    }
}

/// Plain Unicode text, with terms as the program writes them.
#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    pub printer: Printer<'a>,
    /// The predicates that need their module, to be told from a namesake.
    pub qualified: &'a [PredicateId],
}

impl Spelling<'_> {
    /// The atom as a goal, with its module if it needs one.
    pub(crate) fn goal(&self, atom: &Atom) -> Term {
        match atom.predicate.as_ref().filter(|id| self.qualified.contains(id)) {
            Some(id) => Term::compound(":", [Term::Atom(id.module.clone()), atom.goal.clone()]),
            None => atom.goal.clone(),
        }
    }
}

impl Syntax for Spelling<'_> {
    const TRUE: &'static str = "⊤";
    const FALSE: &'static str = "⊥";
    const NOT: &'static str = "¬";
    const AND: &'static str = " ∧ ";
    const OR: &'static str = " ∨ ";
    const IMPLIES: &'static str = " → ";
    const IFF: &'static str = " ↔ ";
    const EQUAL: &'static str = " = ";
    const UNEQUAL: &'static str = " ≠ ";

    fn term(&self, names: &[Symbol], term: &Term) -> String {
        self.printer.named(names).spaced().at_priority(699).print(term)
    }

    fn atom(&self, names: &[Symbol], atom: &Atom) -> String {
        self.printer.named(names).spaced().at_priority(999).print(&self.goal(atom))
    }

    fn is_infix(&self, atom: &Atom) -> bool {
        let print = |priority| self.printer.at_priority(priority).up_to(8).print(&atom.goal);
        print(0) != print(999)
    }

    fn quantifier(&self, universal: bool, variables: &[Symbol]) -> String {
        let sign = if universal { '∀' } else { '∃' };
        variables.iter().map(|name| format!("{sign}{name} ")).collect()
    }
}
