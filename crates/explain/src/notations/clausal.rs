//! A clause as disjunctions of literals.

use std::cmp::Reverse;

use super::Notations;
use crate::formula::Formula;

/// The disjunctions that a clause abbreviates.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ClausalForm {
    /// Empty if the clause says nothing, as `p :- fail.` does.
    pub disjunctions: Vec<Disjunction>,
    /// There are more. Those with the most positive literals are the ones that are kept.
    pub truncated: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Disjunction {
    /// `flies(X) ∨ ¬bird(X) ∨ penguin(X)`.
    pub text: String,
    /// How many of its literals are positive. A Horn clause has at most one.
    pub positive: usize,
}

impl ClausalForm {
    const MAX_DISJUNCTIONS: usize = 8;

    /// The first of those with the most positive literals: the one that shows a clause is not Horn.
    pub fn most_positive(&self) -> Option<&Disjunction> {
        self.disjunctions.iter().min_by_key(|disjunction| Reverse(disjunction.positive))
    }
}

pub(super) fn of(clause: &Notations) -> ClausalForm {
    let mut form = Distribution::default();
    let (head, body) = (form.clauses(&clause.head, true), form.clauses(&clause.body, false));
    let disjunctions = form.either(head, body).into_iter().map(|literals| {
        let parts = literals.iter().map(|&(formula, sign)| signed(formula, sign));
        Disjunction { text: clause.write(&Formula::or(parts)), positive: positive(&literals) }
    });
    ClausalForm { disjunctions: disjunctions.collect(), truncated: form.truncated }
}

/// An atom, or a quantified formula that stays whole, and whether it is asserted or denied.
type Literal<'a> = (&'a Formula, bool);
type Clauses<'a> = Vec<Vec<Literal<'a>>>;

/// Distributes `∨` over `∧`, which can double the clauses at each step, so only a few are kept.
#[derive(Default)]
struct Distribution {
    truncated: bool,
}

impl Distribution {
    fn clauses<'a>(&mut self, formula: &'a Formula, sign: bool) -> Clauses<'a> {
        match (formula, sign) {
            (Formula::True, true) | (Formula::False, false) => Vec::new(),
            (Formula::True | Formula::False, _) => vec![Vec::new()],
            (Formula::Not(part), _) => self.clauses(part, !sign),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                let all = parts.iter().flat_map(|part| self.clauses(part, sign)).collect();
                self.few(all)
            }
            (Formula::And(parts) | Formula::Or(parts), _) => {
                parts.iter().fold(vec![Vec::new()], |so_far, part| {
                    let next = self.clauses(part, sign);
                    self.either(so_far, next)
                })
            }
            (Formula::Implies(premise, conclusion), true) => {
                let premise = self.clauses(premise, false);
                let conclusion = self.clauses(conclusion, true);
                self.either(premise, conclusion)
            }
            (Formula::Implies(premise, conclusion), false) => {
                let both = [self.clauses(premise, true), self.clauses(conclusion, false)];
                self.few(both.concat())
            }
            _ => vec![vec![(formula, sign)]],
        }
    }

    fn either<'a>(&mut self, left: Clauses<'a>, right: Clauses<'a>) -> Clauses<'a> {
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| [&a[..], b].concat()));
        self.few(pairs.collect())
    }

    fn few<'a>(&mut self, mut clauses: Clauses<'a>) -> Clauses<'a> {
        if clauses.len() > ClausalForm::MAX_DISJUNCTIONS {
            clauses.sort_by_cached_key(|literals| Reverse(positive(literals)));
            clauses.truncate(ClausalForm::MAX_DISJUNCTIONS);
            self.truncated = true;
        }
        clauses
    }
}

fn signed(formula: &Formula, sign: bool) -> Formula {
    match formula {
        _ if sign => formula.clone(),
        // `forall(C, G)` fails where some instance of C holds without G.
        Formula::ForAll(variables, part) => match &**part {
            Formula::Implies(premise, conclusion) => {
                let counterexample = [signed(premise, true), signed(conclusion, false)];
                Formula::exists(variables.clone(), Formula::and(counterexample))
            }
            _ => formula.clone().not(),
        },
        _ => formula.clone().not(),
    }
}

fn positive(literals: &[Literal<'_>]) -> usize {
    literals.iter().filter(|(formula, sign)| asserts_an_atom(formula, *sign)).count()
}

fn asserts_an_atom(formula: &Formula, sign: bool) -> bool {
    match formula {
        Formula::True | Formula::False => false,
        Formula::Atom(_) | Formula::Equal(..) | Formula::Unequal(..) => sign,
        Formula::Not(part) => asserts_an_atom(part, !sign),
        Formula::Implies(premise, conclusion) => {
            asserts_an_atom(premise, !sign) || asserts_an_atom(conclusion, sign)
        }
        _ => formula.parts().into_iter().any(|part| asserts_an_atom(part, sign)),
    }
}
