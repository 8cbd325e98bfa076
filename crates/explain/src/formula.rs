//! First-order formulas, and the logical reading of a body.

mod read;
mod sentence;
mod write;

use herbrand_logic::{FxIndexSet, PredicateId, Symbol, Term, Var};

pub(crate) use self::{
    read::Reading,
    write::{Language, Sign, Syntax, write},
};
pub use self::{
    sentence::{Sentence, SentenceError},
    write::Spelling,
};

/// Its depth is bounded where it is read, so plain recursion over it is safe.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Formula {
    True,
    False,
    Atom(Atom),
    Equal(Term, Term),
    /// An atom of its own rather than a negation, as disequality is pure.
    Unequal(Term, Term),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Exists(Vec<Var>, Box<Formula>),
    ForAll(Vec<Var>, Box<Formula>),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Atom {
    pub(crate) goal: Term,
    /// The program's own predicate, defined or not. `None` for a built-in, a cut or a variable.
    pub(crate) predicate: Option<PredicateId>,
}

impl Formula {
    pub(crate) fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Formula::True => {}
                Formula::And(inner) => flat.extend(inner),
                part => flat.push(part),
            }
        }
        if flat.len() > 1 { Formula::And(flat) } else { flat.pop().unwrap_or(Formula::True) }
    }

    pub(crate) fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Formula::False => {}
                Formula::Or(inner) => flat.extend(inner),
                part => flat.push(part),
            }
        }
        if flat.len() > 1 { Formula::Or(flat) } else { flat.pop().unwrap_or(Formula::False) }
    }

    pub(crate) fn not(self) -> Formula {
        Formula::Not(Box::new(self))
    }

    pub(crate) fn implies(self, conclusion: Formula) -> Formula {
        match self {
            Formula::True => conclusion,
            premise => Formula::Implies(Box::new(premise), Box::new(conclusion)),
        }
    }

    pub(crate) fn exists(variables: Vec<Var>, body: Formula) -> Formula {
        if variables.is_empty() { body } else { Formula::Exists(variables, Box::new(body)) }
    }

    pub(crate) fn for_all(variables: Vec<Var>, body: Formula) -> Formula {
        if variables.is_empty() { body } else { Formula::ForAll(variables, Box::new(body)) }
    }

    /// The universal closure.
    pub(crate) fn closed(self) -> Formula {
        let mut variables = Vec::from_iter(self.free_variables());
        variables.sort_unstable();
        Formula::for_all(variables, self)
    }

    pub(crate) fn free_variables(&self) -> FxIndexSet<Var> {
        let in_terms = self.terms().into_iter().flat_map(Term::occurrences);
        let mut free: FxIndexSet<Var> =
            in_terms.chain(self.parts().into_iter().flat_map(Formula::free_variables)).collect();
        if let Formula::Exists(bound, _) | Formula::ForAll(bound, _) = self {
            let bound: FxIndexSet<_> = bound.iter().collect();
            free.retain(|var| !bound.contains(var));
        }
        free
    }

    /// The formulas directly under this one.
    pub(crate) fn parts(&self) -> Vec<&Formula> {
        match self {
            Formula::Not(part) | Formula::Exists(_, part) | Formula::ForAll(_, part) => vec![part],
            Formula::And(parts) | Formula::Or(parts) => parts.iter().collect(),
            Formula::Implies(left, right) | Formula::Iff(left, right) => vec![left, right],
            _ => Vec::new(),
        }
    }

    /// This formula and all within it, left to right, parents first.
    pub(crate) fn walk(&self) -> impl Iterator<Item = &Formula> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }

    /// The terms that an atom or an equation relates.
    pub(crate) fn terms(&self) -> Vec<&Term> {
        match self {
            Formula::Atom(atom) if atom.goal.is_callable() => atom.goal.args().iter().collect(),
            Formula::Atom(atom) => vec![&atom.goal],
            Formula::Equal(left, right) | Formula::Unequal(left, right) => vec![left, right],
            _ => Vec::new(),
        }
    }
}

/// The names of some variables, with a new one for each `_`, so that it can be spoken of.
pub fn distinct_names(variables: &[Symbol]) -> Vec<Symbol> {
    let taken: FxIndexSet<&str> = variables.iter().map(Symbol::as_str).collect();
    let letters = ["U", "V", "W"].into_iter().map(String::from);
    let mut unused =
        letters.chain((1..).map(|n| format!("U{n}"))).filter(|name| !taken.contains(name.as_str()));
    let named = |name: &Symbol| match name.as_str() {
        "_" => unused.next().unwrap_or_default().into(),
        _ => name.clone(),
    };
    variables.iter().map(named).collect()
}
