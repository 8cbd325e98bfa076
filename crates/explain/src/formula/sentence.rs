//! A closed first-order formula that the user has written as a term.

use herbrand_hir::{Body, Semantics, defined};
use herbrand_logic::{Clause, PredicateId, Symbol, Term, Var};

use super::{Formula, Reading, Spelling, distinct_names, write};
use crate::theory::check_first_order;

#[derive(Debug, Clone)]
pub struct Sentence {
    pub(crate) formula: Formula,
    pub(crate) names: Vec<Symbol>,
    pub(crate) module: Symbol,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SentenceError {
    /// No quantifier binds this variable.
    Free(Var),
    /// This part is neither an atom of logic nor made by a connective.
    NotAFormula(Term),
    TooDeep,
}

impl Sentence {
    /// The connectives are Prolog's, with `->` as implication, and `<-` and `<->`. A quantifier is
    /// `forall(X, F)` or `exists(X, F)`, also as `all` or `some`; `X` may be a list.
    pub fn read(
        program: &dyn Semantics,
        module: &Symbol,
        term: &Term,
        variables: &[Symbol],
    ) -> Result<Sentence, SentenceError> {
        let mut reader = Reader { program, module, variables, bound: Vec::new() };
        let formula = reader.formula(term, 0)?;
        match formula.free_variables().first() {
            Some(&var) => Err(SentenceError::Free(var)),
            None => {
                Ok(Sentence { formula, names: distinct_names(variables), module: module.clone() })
            }
        }
    }

    pub fn text(&self, spelling: Spelling<'_>) -> String {
        write(&spelling, &self.names, &self.formula)
    }

    /// The arguments of its atoms, and the sides of its equations.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let is_builtin =
            |part: &&Formula| matches!(part, Formula::Atom(it) if it.predicate.is_none());
        self.formula.walk().filter(move |part| !is_builtin(part)).flat_map(Formula::terms)
    }

    pub fn predicates(&self) -> impl Iterator<Item = &PredicateId> {
        self.formula.walk().filter_map(|part| match part {
            Formula::Atom(atom) => atom.predicate.as_ref(),
            _ => None,
        })
    }
}

struct Reader<'a> {
    program: &'a dyn Semantics,
    module: &'a Symbol,
    variables: &'a [Symbol],
    /// The variables of the enclosing quantifiers.
    bound: Vec<Var>,
}

impl Reader<'_> {
    const MAX_DEPTH: usize = 200;
    /// Evaluation takes each side of `↔` twice, so only a few may be nested.
    const DEPTH_OF_IFF: usize = 20;

    fn formula(&mut self, term: &Term, depth: usize) -> Result<Formula, SentenceError> {
        if depth > Self::MAX_DEPTH {
            return Err(SentenceError::TooDeep);
        }
        let is_own = PredicateId::of(self.module, term).and_then(|id| defined(self.program, &id));
        let step = if term.is("<->", 2) || term.is("<=>", 2) { Self::DEPTH_OF_IFF } else { 1 };
        let mut part = |term| self.formula(term, depth + step);
        let implies =
            |premise, conclusion| Formula::Implies(Box::new(premise), Box::new(conclusion));
        Ok(match term.shape().filter(|_| is_own.is_none()) {
            Some(("," | "&", [left, right])) => Formula::and([part(left)?, part(right)?]),
            Some((";" | "|", [left, right])) => Formula::or([part(left)?, part(right)?]),
            Some(("\\+" | "~" | "not", [inner])) => part(inner)?.not(),
            Some(("->" | "=>", [premise, conclusion]) | ("<-" | ":-", [conclusion, premise])) => {
                implies(part(premise)?, part(conclusion)?)
            }
            Some(("<->" | "<=>", [left, right])) => {
                Formula::Iff(Box::new(part(left)?), Box::new(part(right)?))
            }
            Some(("\\=", [left, right])) => Formula::Unequal(left.clone(), right.clone()),
            Some((name @ ("forall" | "all" | "exists" | "some"), [first, scope])) => {
                let items = first.as_list().unwrap_or_else(|| vec![first]);
                let listed: Option<Vec<_>> = items.into_iter().map(Term::as_var).collect();
                // As in Prolog, `forall(Condition, Goal)` binds the variables that nothing else does.
                let (variables, scope) = match listed {
                    Some(variables) => (variables, scope.clone()),
                    None if name == "forall" => {
                        let own =
                            first.variables().into_iter().filter(|it| !self.bound.contains(it));
                        (own.collect(), Term::compound("->", [first.clone(), scope.clone()]))
                    }
                    None => return Err(SentenceError::NotAFormula(term.clone())),
                };
                let outside = self.bound.len();
                self.bound.extend(&variables);
                let scope = self.formula(&scope, depth + 1)?;
                self.bound.truncate(outside);
                match name {
                    "forall" | "all" => Formula::for_all(variables, scope),
                    _ => Formula::exists(variables, scope),
                }
            }
            _ => self.atom(term).ok_or_else(|| SentenceError::NotAFormula(term.clone()))?,
        })
    }

    fn atom(&self, term: &Term) -> Option<Formula> {
        let clause = Clause::new(Term::TRUE, term.clone(), self.variables.to_vec());
        let body = Body::of_clause(self.program, self.module, &clause);
        check_first_order(&body, None).ok().filter(|()| term.is_callable())?;
        let formula = Reading::of(self.program, self.module, &clause)?.body;
        (formula.parts().is_empty() && body.variable_bound() as usize <= self.variables.len())
            .then_some(formula)
    }
}
