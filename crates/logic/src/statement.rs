//! What a term read from a file stands for.

use crate::{Clause, Goal, Symbol, Term, conjuncts, disjuncts, grammar, strip_module};

/// All variants but `Clause` are boxed, which keeps a table of facts small.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Statement {
    /// A fact, a rule, a `=>` rule or a translated grammar rule. Its head may be `module:head`.
    Clause(Clause),
    /// `false :- Body`.
    Constraint(Box<Clause>),
    /// `:- Goal` or `?- Goal`, held as a clause whose head is that operator.
    Directive(Box<Clause>),
    /// A clause whose head has `;`.
    Disjunctive(Box<Clause>),
    /// Valid, but not evaluated: its head, if it has one, and what it uses, as a noun phrase.
    Unsupported(Box<(Term, Symbol)>),
    /// Not a valid clause. It holds the head or heads that were probably meant.
    Invalid(Box<Term>),
}

impl Statement {
    /// `variables` names the term's variables by number.
    #[inline]
    pub fn new(term: Term, variables: Vec<Symbol>) -> Statement {
        let unsupported = |head, what| Statement::Unsupported(Box::new((head, what)));
        match term.shape() {
            Some((":-" | "?-", [goal])) => {
                let operator = term.name().cloned().map_or(Term::TRUE, Term::Atom);
                Statement::Directive(Clause::new(operator, goal.clone(), variables).into())
            }
            Some((":-", [head, body])) => Statement::rule(head.clone(), body.clone(), variables),
            Some(("-->", [head, body])) => match grammar::translate_rule(head, body, &variables) {
                Ok(clause) if is_callable_body(clause.body()) => Statement::Clause(clause),
                _ => Statement::Invalid(nonterminal(head).into()),
            },
            Some(("=>", [left, body])) => Statement::single_sided(left, body, variables),
            Some(("==>", [head, _])) => unsupported(nonterminal(head), "`==>` rules".into()),
            Some((":", [Term::Atom(_), inner])) if inner.is(":-", 2) => {
                let within =
                    |part: &Term| Term::compound(":", [term.args()[0].clone(), part.clone()]);
                Statement::rule(within(&inner.args()[0]), within(&inner.args()[1]), variables)
            }
            _ => Statement::rule(term, Term::TRUE, variables),
        }
    }

    /// Its head and body, unless it is unsupported or invalid.
    pub fn as_clause(&self) -> Option<&Clause> {
        match self {
            Statement::Clause(clause) => Some(clause),
            Statement::Constraint(clause)
            | Statement::Directive(clause)
            | Statement::Disjunctive(clause) => Some(clause),
            Statement::Unsupported(_) | Statement::Invalid(_) => None,
        }
    }

    /// The heads that the statement defines, or was probably meant to.
    pub fn heads(&self) -> Vec<&Term> {
        match self {
            Statement::Clause(clause) => vec![clause.head()],
            Statement::Constraint(_) | Statement::Directive(_) => Vec::new(),
            Statement::Disjunctive(clause) => {
                disjuncts(clause.head()).into_iter().flat_map(conjuncts).collect()
            }
            Statement::Unsupported(parts) => vec![&parts.0],
            Statement::Invalid(head) => match Goal::of(&**head) {
                Goal::If { then, .. } => conjuncts(then),
                Goal::Not(_) => Vec::new(),
                _ => conjuncts(&**head),
            },
        }
    }

    fn single_sided(left: &Term, body: &Term, variables: Vec<Symbol>) -> Statement {
        let head = without_guard(left).clone();
        let mut body = Term::compound(",", [Term::atom("!"), body.clone()]);
        if let Some((",", [_, guard])) = left.shape() {
            body = Term::compound(",", [guard.clone(), body]);
        }
        match Goal::of(strip_module(&head).1) {
            Goal::Call(_) if is_callable_body(&body) => {
                Statement::Clause(Clause::single_sided(head, body, variables))
            }
            _ => Statement::Invalid(head.into()),
        }
    }

    #[inline]
    fn rule(head: Term, body: Term, variables: Vec<Symbol>) -> Statement {
        match Goal::of(strip_module(&head).1) {
            _ if !is_callable_body(&body) => Statement::Invalid(head.into()),
            Goal::Call(_) if head.is("false", 0) => {
                Statement::Constraint(Clause::new(head, body, variables).into())
            }
            Goal::Call(_) => Statement::Clause(Clause::new(head, body, variables)),
            Goal::Or(..) => Statement::Disjunctive(Clause::new(head, body, variables).into()),
            _ => Statement::Invalid(head.into()),
        }
    }
}

fn without_guard(head: &Term) -> &Term {
    if head.is(",", 2) { &head.args()[0] } else { head }
}

fn nonterminal(head: &Term) -> Term {
    let head = strip_module(without_guard(head)).1;
    head.extended([Term::NIL, Term::NIL]).unwrap_or_else(|| head.clone())
}

/// Whether every goal position holds a callable term or a variable.
fn is_callable_body(body: &Term) -> bool {
    if !body.is_compound() {
        return !matches!(Goal::of(body), Goal::NotCallable(_));
    }
    let mut pending = vec![body];
    while let Some(goal) = pending.pop() {
        match Goal::of(goal) {
            Goal::NotCallable(_) => return false,
            Goal::And(..) | Goal::Or(..) | Goal::If { .. } | Goal::Not(_) => {
                pending.extend(goal.args());
            }
            _ => {}
        }
    }
    true
}
