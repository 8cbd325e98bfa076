//! The way from the clauses of a predicate to its completed definition.

use herbrand_hir::{Semantics, defined};
use herbrand_logic::Symbol;

use super::{Definition, Named, argument_names};
use crate::formula::{Formula, Reading, Spelling, distinct_names, write};

/// The formulas after each step. The first three have one for each clause.
#[derive(Debug, Clone)]
pub struct CompletionSteps {
    /// `p(a) ← q(Y)`.
    pub clauses: Vec<String>,
    /// `p(X1) ← X1 = a ∧ q(Y)`.
    pub general_heads: Vec<String>,
    /// `p(X1) ← ∃Y (X1 = a ∧ q(Y))`.
    pub quantified: Vec<String>,
    /// `p(X1) ← ∃Y (X1 = a ∧ q(Y)) ∨ …`, in the parts of [`Definition::parts`].
    pub joined: Vec<String>,
}

impl Definition {
    /// All but the last, which turns `←` into `↔` and gives the definition itself.
    pub fn steps(&self, program: &dyn Semantics, spelling: Spelling<'_>) -> CompletionSteps {
        let head = write(&spelling, &argument_names(&self.predicate), &self.head());
        let rule = |head: &str, names: &[Symbol], body: &Formula| match body {
            Formula::True => head.to_owned(),
            _ => format!("{head} ← {}", write(&spelling, names, body)),
        };
        let predicate = defined(program, &self.predicate);
        let written = predicate.iter().flat_map(|it| &it.clauses).filter_map(|clause| {
            let Reading { head, body, variables } =
                Reading::of(program, &self.predicate.module, clause)?;
            let names = distinct_names(&variables);
            Some(rule(&write(&spelling, &names, &head), &names, &body))
        });
        let general_heads = self.cases.iter().map(|Named { formula, names }| match formula {
            Formula::Exists(_, body) => rule(&head, names, body),
            body => rule(&head, names, body),
        });
        let quantified = self.cases.iter().map(|it| rule(&head, &it.names, &it.formula));
        let mut joined = vec![head.clone()];
        for (index, case) in self.written_cases(&spelling).enumerate() {
            joined.push(format!(" {} {case}", if index == 0 { '←' } else { '∨' }));
        }
        if self.cases.is_empty() {
            joined[0] += " ← ⊥";
        }
        CompletionSteps {
            clauses: written.collect(),
            general_heads: general_heads.collect(),
            quantified: quantified.collect(),
            joined,
        }
    }
}
