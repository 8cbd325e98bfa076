//! Reads the head or body of a clause as a formula.

use herbrand_engine::{Callee, resolve};
use herbrand_logic::{Clause, Goal, PredicateId, Program, Symbol, Term, Var, conjuncts, disjuncts};

use super::{Atom, Formula};
use crate::scope::{Occurrences, outer_variables};

/// Control constructs nested deeper than this have no formula.
const MAX_DEPTH: usize = 200;
/// An if-then-else states its condition twice, so nested ones can outgrow their clause.
const MAX_GOALS: usize = 200_000;

/// A variable that occurs only inside negations is quantified inside each of them.
pub(crate) struct Reader<'a> {
    program: &'a dyn Program,
    clause: &'a Clause,
    /// Whether each variable belongs to the clause or to a negation that is being read.
    in_scope: Vec<bool>,
    occurrences: Occurrences,
    depth: usize,
    goals: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(program: &'a dyn Program, clause: &'a Clause) -> Reader<'a> {
        let count = clause.variables().len();
        let occurrences = Occurrences::of([clause.head(), clause.body()]);
        Reader { program, clause, in_scope: vec![false; count], occurrences, depth: 0, goals: 0 }
    }

    /// The head and the body, unless they are too large.
    pub(crate) fn read(mut self, module: &Symbol) -> Option<(Formula, Formula)> {
        let (head, body) = (self.clause.head(), self.clause.body());
        for var in head.occurrences() {
            self.in_scope[var.index()] = true;
        }
        self.enter_scope(module, body);
        let is_goal_clause = head.is(":-", 0) || head.is("?-", 0);
        let head = if is_goal_clause { Formula::False } else { self.goal(module, head)? };
        Some((head, self.goal(module, body)?))
    }

    fn goal(&mut self, module: &Symbol, goal: &Term) -> Option<Formula> {
        self.goals += 1;
        if self.depth >= MAX_DEPTH || self.goals > MAX_GOALS {
            return None;
        }
        self.depth += 1;
        let formula = match Goal::of(goal) {
            Goal::True => Formula::True,
            Goal::And(..) => Formula::and(self.goals(module, conjuncts(goal))?),
            Goal::Or(..) => Formula::or(self.goals(module, disjuncts(goal))?),
            Goal::If { condition, then, otherwise, .. } => {
                self.conditional(module, condition, then, otherwise)?
            }
            Goal::Not(inner) => self.negation(module, inner)?,
            Goal::Qualified(Term::Atom(module), inner) => self.goal(module, inner)?,
            Goal::Call(call) => self.call(module, call)?,
            _ => Formula::Atom(Atom { goal: goal.clone(), predicate: None }),
        };
        self.depth -= 1;
        Some(formula)
    }

    fn goals(&mut self, module: &Symbol, goals: Vec<&Term>) -> Option<Vec<Formula>> {
        goals.into_iter().map(|goal| self.goal(module, goal)).collect()
    }

    fn call(&mut self, module: &Symbol, goal: &Term) -> Option<Formula> {
        let id = PredicateId::of(module, goal)?;
        let atom = |predicate| Formula::Atom(Atom { goal: goal.clone(), predicate });
        let builtin = match resolve(self.program, &id) {
            Callee::Builtin(builtin) => builtin,
            Callee::Defined(predicate) => return Some(atom(Some(predicate.id.clone()))),
            Callee::Undefined | Callee::Unread(_) => return Some(atom(Some(id))),
        };
        Some(match (builtin.name, goal.args()) {
            ("fail" | "false", []) => Formula::False,
            ("=" | "==", [left, right]) => Formula::Equal(left.clone(), right.clone()),
            ("dif" | "\\==", [left, right]) => Formula::Unequal(left.clone(), right.clone()),
            ("\\=", [left, right]) => {
                let local = goal.variables().into_iter().filter(|var| !self.in_scope[var.index()]);
                Formula::for_all(local.collect(), Formula::Unequal(left.clone(), right.clone()))
            }
            ("not" | "tnot", [inner]) => self.negation(module, inner)?,
            ("forall", [condition, action]) => {
                let local = self.enter_scope(module, condition);
                let premise = self.goal(module, condition)?;
                let conclusion = self.existential(module, action)?;
                self.leave_scope(&local);
                Formula::for_all(local, premise.implies(conclusion))
            }
            ("call", [closure, extra @ ..]) if closure.is_callable() && !closure.is(":", 2) => {
                self.goal(module, &closure.extended(extra.iter().cloned())?)?
            }
            _ => atom(None),
        })
    }

    fn negation(&mut self, module: &Symbol, goal: &Term) -> Option<Formula> {
        Some(self.existential(module, goal)?.not())
    }

    fn existential(&mut self, module: &Symbol, goal: &Term) -> Option<Formula> {
        let local = self.enter_scope(module, goal);
        let formula = self.goal(module, goal)?;
        self.leave_scope(&local);
        Some(Formula::exists(local, formula))
    }

    fn conditional(
        &mut self,
        module: &Symbol,
        condition: &Term,
        then: &Term,
        otherwise: Option<&Term>,
    ) -> Option<Formula> {
        let test = self.goal(module, condition)?;
        let taken = Formula::and([test.clone(), self.goal(module, then)?]);
        let Some(otherwise) = otherwise else { return Some(taken) };
        let own = &test.free_variables() & &self.occurrences.own_variables(condition, then);
        let own = own.into_iter().collect();
        let refused = Formula::exists(own, self.goal(module, condition)?).not();
        Some(Formula::or([taken, Formula::and([refused, self.goal(module, otherwise)?])]))
    }

    /// Brings into scope the variables that `body` has outside its negations, and lists them.
    fn enter_scope(&mut self, module: &Symbol, body: &Term) -> Vec<Var> {
        let variables = outer_variables(self.program, module, body).into_iter();
        variables.filter(|var| !std::mem::replace(&mut self.in_scope[var.index()], true)).collect()
    }

    fn leave_scope(&mut self, variables: &[Var]) {
        for var in variables {
            self.in_scope[var.index()] = false;
        }
    }
}
