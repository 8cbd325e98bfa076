//! Reads the head and the body of a clause as formulas.

use herbrand_hir::{Body, Callee, Goal, GoalKind, Negation, Semantics};
use herbrand_logic::{Clause, Symbol, Var};

use super::{Atom, Formula};

/// Control constructs nested deeper than this have no formula.
const MAX_DEPTH: usize = 200;
/// An if-then-else states its condition twice, so nested ones can outgrow their clause.
const MAX_GOALS: usize = 200_000;

/// A clause as `body → head`. A local variable is quantified where it is local.
pub(crate) struct Reading {
    pub(crate) head: Formula,
    pub(crate) body: Formula,
    /// The name of each variable, those that a grammar body adds included.
    pub(crate) variables: Vec<Symbol>,
}

impl Reading {
    /// `None` if the clause is too large.
    pub(crate) fn of(program: &dyn Semantics, module: &Symbol, clause: &Clause) -> Option<Reading> {
        let mut reader = Reader { depth: 0, goals: 0 };
        let head = match clause.head() {
            head if head.is(":-", 0) || head.is("?-", 0) => Formula::False,
            head => reader.goal(Body::of_goal(program, module, head, 0).root())?,
        };
        let body = Body::of_clause(program, module, clause);
        let variables = body.variable_names(clause.variables());
        Some(Reading { head, body: reader.goal(body.root())?, variables })
    }
}

struct Reader {
    depth: usize,
    goals: usize,
}

impl Reader {
    fn goal(&mut self, goal: Goal<'_>) -> Option<Formula> {
        self.goals += 1;
        if self.depth >= MAX_DEPTH || self.goals > MAX_GOALS {
            return None;
        }
        self.depth += 1;
        let formula = match (goal.kind, goal.args()) {
            (GoalKind::And | GoalKind::Apply, _) => Formula::and(self.parts(goal)?),
            (GoalKind::Or, _) => Formula::or(self.parts(goal)?),
            (GoalKind::If { .. }, _) => self.conditional(goal)?,
            (GoalKind::Not(Negation::Plain), _) => self.existential(goal, goal.part(0))?.not(),
            (GoalKind::Not(Negation::ForAll), _) => {
                let (condition, fails) = (goal.part(0).part(0), goal.part(0).part(1));
                let premise = self.goal(condition)?;
                universal(goal, premise.implies(self.existential(fails, fails.part(0))?))
            }
            (GoalKind::NotUnifiable, [left, right]) => {
                universal(goal, Formula::Unequal(left.clone(), right.clone()))
            }
            _ => atom(goal),
        };
        self.depth -= 1;
        Some(formula)
    }

    fn parts(&mut self, goal: Goal<'_>) -> Option<Vec<Formula>> {
        goal.parts().map(|part| self.goal(part)).collect()
    }

    /// The formula of `goal`, with the variables that are local to `scope` quantified.
    fn existential(&mut self, scope: Goal<'_>, goal: Goal<'_>) -> Option<Formula> {
        let formula = self.goal(goal)?;
        Some(Formula::exists(locals(scope, &formula), formula))
    }

    fn conditional(&mut self, goal: Goal<'_>) -> Option<Formula> {
        let condition = goal.part(0);
        let taken = Formula::and([self.goal(condition)?, self.goal(goal.part(1))?]);
        let Some(otherwise) = goal.parts().nth(2) else { return Some(taken) };
        let refused = self.existential(condition, condition)?.not();
        Some(Formula::or([taken, Formula::and([refused, self.goal(otherwise)?])]))
    }
}

fn atom(goal: Goal<'_>) -> Formula {
    let predicate = match (goal.builtin_name(), goal.args(), &goal.callee) {
        ("fail" | "false", [], _) => return Formula::False,
        ("=" | "==", [left, right], _) => return Formula::Equal(left.clone(), right.clone()),
        ("dif" | "\\==", [left, right], _) => return Formula::Unequal(left.clone(), right.clone()),
        (.., Some(Callee::Defined(predicate))) => Some(predicate.id.clone()),
        (.., Some(Callee::Undefined | Callee::Unread(_))) => goal.name(),
        _ => None,
    };
    let term = if goal.kind == GoalKind::Dynamic { goal.shown() } else { goal.term.clone() };
    Formula::Atom(Atom { goal: term, predicate })
}

fn universal(scope: Goal<'_>, formula: Formula) -> Formula {
    Formula::for_all(locals(scope, &formula), formula)
}

fn locals(scope: Goal<'_>, formula: &Formula) -> Vec<Var> {
    formula.free_variables().into_iter().filter(|&var| !scope.is_shared(var)).collect()
}
