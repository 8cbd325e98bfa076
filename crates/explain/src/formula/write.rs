//! Writes a formula in any syntax that brackets as textbooks do.

use herbrand_logic::{PredicateId, Printer, Symbol, Term, Var};

use super::{Atom, Formula};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    Text,
    Tptp,
}

#[derive(Clone, Copy)]
pub(crate) enum Sign {
    True,
    False,
    Not,
    And,
    Or,
    Implies,
    Iff,
    Equal,
    Unequal,
}

impl Language {
    pub(crate) fn spell(self, sign: Sign) -> &'static str {
        let in_each_language = match sign {
            Sign::True => ["⊤", "$true"],
            Sign::False => ["⊥", "$false"],
            Sign::Not => ["¬", "~"],
            Sign::And => [" ∧ ", " & "],
            Sign::Or => [" ∨ ", " | "],
            Sign::Implies => [" → ", " => "],
            Sign::Iff => [" ↔ ", " <=> "],
            Sign::Equal => [" = ", " = "],
            Sign::Unequal => [" ≠ ", " != "],
        };
        in_each_language[self as usize]
    }

    /// Whether `∧` and `∨` bind tighter than `→` and `↔`.
    pub(crate) fn has_precedence(self) -> bool {
        self != Language::Tptp
    }
}

/// The spelling of terms, atoms and quantifiers. `names` gives each variable's name, by number.
pub(crate) trait Syntax {
    const LANGUAGE: Language;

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
        Formula::And(_) | Formula::Or(_) | Formula::Implies(..) | Formula::Iff(..) => {
            bracketed(part)
        }
        _ => plain(part),
    };
    let side = |part: &Formula| match part {
        Formula::And(_) | Formula::Or(_) if S::LANGUAGE.has_precedence() => plain(part),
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
    let spell = |sign| S::LANGUAGE.spell(sign);
    let term = |term| syntax.term(names, term);
    match formula {
        Formula::True => spell(Sign::True).to_owned(),
        Formula::False => spell(Sign::False).to_owned(),
        Formula::Atom(atom) => syntax.atom(names, atom),
        Formula::Equal(left, right) => [term(left), term(right)].join(spell(Sign::Equal)),
        Formula::Unequal(left, right) => [term(left), term(right)].join(spell(Sign::Unequal)),
        Formula::Not(part) => spell(Sign::Not).to_owned() + &scope(part),
        Formula::And(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(spell(Sign::And)),
        Formula::Or(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(spell(Sign::Or)),
        Formula::Implies(left, right) => [side(left), side(right)].join(spell(Sign::Implies)),
        Formula::Iff(left, right) => [side(left), side(right)].join(spell(Sign::Iff)),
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
    const LANGUAGE: Language = Language::Text;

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
