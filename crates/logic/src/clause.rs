//! Clauses and queries, and references to them that hold no position.

use std::sync::Arc;

use crate::{PredicateId, Symbol, Term};

/// `head :- body`. A fact has the body `true`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Clause(Form);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Form {
    /// Just the head, as a file may hold millions.
    GroundFact(Term),
    Other(Arc<Parts>),
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Parts {
    head: Term,
    body: Term,
    variables: Box<[Symbol]>,
    is_single_sided: bool,
}

/// A goal to answer, with the name of each of its variables by number.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Query {
    pub module: Symbol,
    pub goal: Term,
    pub variables: Vec<Symbol>,
}

/// A clause, by its place among those of its predicate.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct ClauseRef {
    pub predicate: PredicateId,
    pub index: u32,
}

/// A goal, by its place in the lowered body of its clause or query.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GoalId(pub u32);

/// A goal of the user's text, with the variable numbers of its clause or query.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct GoalRef {
    /// `None` for a goal of the query itself.
    pub clause: Option<ClauseRef>,
    /// `None` where only the term is known, as in the Prolog machine, which runs raw terms.
    pub id: Option<GoalId>,
    pub goal: Term,
}

impl GoalId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl GoalRef {
    /// A goal that is known only by its term.
    pub fn new(clause: Option<ClauseRef>, goal: Term) -> GoalRef {
        GoalRef { clause, id: None, goal }
    }
}

impl Clause {
    /// `variables` names every variable by number; an anonymous one is named `_`.
    #[inline]
    pub fn new(head: Term, body: Term, variables: Vec<Symbol>) -> Clause {
        if variables.is_empty() && body.is("true", 0) {
            return Clause(Form::GroundFact(head));
        }
        let variables = variables.into();
        Clause(Form::Other(Arc::new(Parts { head, body, variables, is_single_sided: false })))
    }

    /// A rule with `=>`, whose head must subsume the call. `body` has a cut after the guard.
    pub fn single_sided(head: Term, body: Term, variables: Vec<Symbol>) -> Clause {
        let variables = variables.into();
        Clause(Form::Other(Arc::new(Parts { head, body, variables, is_single_sided: true })))
    }

    #[inline]
    pub fn is_single_sided(&self) -> bool {
        matches!(&self.0, Form::Other(parts) if parts.is_single_sided)
    }

    #[inline]
    pub fn head(&self) -> &Term {
        match &self.0 {
            Form::GroundFact(head) => head,
            Form::Other(parts) => &parts.head,
        }
    }

    pub fn body(&self) -> &Term {
        static TRUE: Term = Term::TRUE;
        if let Form::Other(parts) = &self.0 { &parts.body } else { &TRUE }
    }

    /// The name of each variable, by number.
    pub fn variables(&self) -> &[Symbol] {
        if let Form::Other(parts) = &self.0 { &parts.variables } else { &[] }
    }

    pub fn is_fact(&self) -> bool {
        self.body().is("true", 0)
    }

    #[inline]
    pub fn is_ground_fact(&self) -> bool {
        matches!(self.0, Form::GroundFact(_))
    }

    /// Whether it is a ground fact with no compound argument, like a row of a database.
    #[inline]
    pub fn is_flat_fact(&self) -> bool {
        self.is_ground_fact() && !self.head().args().iter().any(Term::is_compound)
    }

    /// The clause as one term: `head :- body`, or the head of a fact.
    pub fn to_term(&self) -> Term {
        if self.is_fact() {
            return self.head().clone();
        }
        Term::compound(":-", [self.head().clone(), self.body().clone()])
    }
}

impl Query {
    /// The variables that an answer shows, with their numbers: those not starting with `_`.
    pub fn shown_variables(&self) -> impl Iterator<Item = (usize, &Symbol)> {
        self.variables.iter().enumerate().filter(|(_, name)| !name.starts_with('_'))
    }
}
