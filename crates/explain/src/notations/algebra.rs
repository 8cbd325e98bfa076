//! A function-free rule as relational algebra.
//!
//! Attributes are named after the rule's variables. `$1` is a stored relation's first column, `▷`
//! is the antijoin, and `𝒰` is the Herbrand universe, over which an unbound variable ranges.

use herbrand_logic::{FxIndexSet, Term, Var, quote_atom};

use super::Notations;
use crate::formula::{Atom, Formula};

pub(super) fn of(clause: &Notations) -> Option<String> {
    let Notations { head, body, .. } = clause;
    let Formula::Atom(Atom { goal: head, .. }) = head else { return None };
    if *body == Formula::True || !is_function_free(head) {
        return None;
    }
    let algebra = Algebra { clause };
    let rows = algebra.covering(algebra.formula(body, &FxIndexSet::default())?, head.variables());
    let columns: Vec<_> = rows.attributes.iter().map(|var| Term::Var(*var)).collect();
    let text = if columns == head.args() {
        rows.text
    } else {
        format!("π[{}]({})", algebra.terms(head.args().iter().cloned()), rows.text)
    };
    Some(format!("{} ⊇ {text}", quote_atom(head.name()?)))
}

/// Each branch of a union is written once, but nested ones repeat what they are joined to.
const MAX_LENGTH: usize = 4_000;

#[derive(Clone)]
struct Expression {
    text: String,
    attributes: FxIndexSet<Var>,
    /// Its outermost operator, if that stands between its operands.
    infix: Option<char>,
}

impl Expression {
    /// The relation with no column and one row, which a join leaves out.
    fn unit() -> Expression {
        Expression { text: "{()}".to_owned(), attributes: FxIndexSet::default(), infix: None }
    }

    fn combined(self, operator: char, right: &Expression) -> Expression {
        let left = if self.infix == Some(operator) { self.text.clone() } else { self.operand() };
        let text = format!("{left} {operator} {}", right.operand());
        Expression { text, attributes: self.attributes, infix: Some(operator) }
    }

    fn joined(self, right: Expression) -> Expression {
        if self.text == Expression::unit().text {
            return right;
        }
        let operator = if self.attributes.is_disjoint(&right.attributes) { '×' } else { '⋈' };
        let mut joined = self.combined(operator, &right);
        joined.attributes.extend(right.attributes);
        joined
    }

    fn under(self, operator: &str) -> Expression {
        Expression { text: format!("{operator}({})", self.text), infix: None, ..self }
    }

    fn operand(&self) -> String {
        if self.infix.is_some() { format!("({})", self.text) } else { self.text.clone() }
    }
}

struct Algebra<'a> {
    clause: &'a Notations,
}

impl Algebra<'_> {
    /// The rows that satisfy `formula`. `bound` are the attributes of what they will be joined to.
    fn formula(&self, formula: &Formula, bound: &FxIndexSet<Var>) -> Option<Expression> {
        let conjuncts = match formula {
            Formula::And(parts) => &parts[..],
            Formula::Exists(_, part) => return self.formula(part, bound),
            _ => std::slice::from_ref(formula),
        };
        let (tests, rest): (Vec<_>, Vec<_>) = conjuncts.iter().partition(|part| is_test(part));
        let (negations, relations): (Vec<_>, Vec<_>) = rest
            .into_iter()
            .partition(|part| matches!(part, Formula::Not(_) | Formula::ForAll(..)));
        let mut rows = Expression::unit();
        for relation in relations {
            rows = match relation {
                Formula::True => rows,
                Formula::Atom(atom) => rows.joined(self.relation(atom)?),
                Formula::Or(branches) => self.union(rows, branches, bound)?,
                _ => return None,
            };
        }
        rows = self.selected(rows, &tests, bound)?;
        for negation in negations {
            let excluded = match negation {
                Formula::ForAll(_, part) => match &**part {
                    Formula::Implies(condition, goal) => {
                        Formula::and([Formula::clone(condition), Formula::clone(goal).not()])
                    }
                    _ => return None,
                },
                _ => negation.parts()[0].clone(),
            };
            rows = self.covering(rows, negation.free_variables());
            let excluded = self.formula(&excluded, &(bound | &rows.attributes))?;
            rows = rows.combined('▷', &excluded);
        }
        (rows.text.len() <= MAX_LENGTH).then_some(rows)
    }

    fn union(
        &self,
        rows: Expression,
        branches: &[Formula],
        bound: &FxIndexSet<Var>,
    ) -> Option<Expression> {
        let bound = bound | &rows.attributes;
        let branches = branches.iter().map(|branch| self.formula(branch, &bound));
        let branches: Vec<_> = branches.collect::<Option<_>>()?;
        let all: FxIndexSet<Var> = branches.iter().flat_map(|it| it.attributes.clone()).collect();
        let mut branches = branches.into_iter().map(|branch| self.covering(branch, all.clone()));
        let first = branches.next()?;
        Some(rows.joined(branches.fold(first, |union, branch| union.combined('∪', &branch))))
    }

    fn selected(
        &self,
        mut rows: Expression,
        tests: &[&Formula],
        bound: &FxIndexSet<Var>,
    ) -> Option<Expression> {
        let mut conditions = Vec::new();
        for &test in tests {
            if let Formula::Equal(Term::Var(var), value) | Formula::Equal(value, Term::Var(var)) =
                test
                && value.is_ground()
                && !rows.attributes.contains(var)
            {
                rows =
                    rows.joined(self.column(*var, &format!("{{{}}}", self.terms([value.clone()]))));
                continue;
            }
            conditions.push(test.clone());
        }
        for condition in &conditions {
            // Arithmetic ranges over all numbers, and not just those that the program names.
            let is_known = |var: &Var| rows.attributes.contains(var) || bound.contains(var);
            let variables = condition.free_variables();
            if !matches!(condition, Formula::Equal(..) | Formula::Unequal(..))
                && !variables.iter().all(is_known)
            {
                return None;
            }
            rows = self.covering(rows, variables);
        }
        if conditions.is_empty() {
            return Some(rows);
        }
        Some(rows.under(&format!("σ[{}]", self.clause.write(&Formula::and(conditions)))))
    }

    fn relation(&self, atom: &Atom) -> Option<Expression> {
        let Atom { goal, predicate: Some(predicate) } = atom else { return None };
        if !is_function_free(goal) {
            return None;
        }
        let (mut kept, mut conditions) = (Vec::new(), Vec::new());
        for (column, arg) in (1..).zip(goal.args()) {
            let first = goal.args().iter().position(|it| it == arg)? + 1;
            match arg {
                Term::Var(_) if first == column => kept.push(format!("${column}")),
                Term::Var(_) => conditions.push(format!("${first} = ${column}")),
                _ => conditions.push(format!("${column} = {}", self.terms([arg.clone()]))),
            }
        }
        let text = quote_atom(&predicate.name).to_string();
        let mut rows = Expression { text, attributes: goal.variables(), infix: None };
        if !conditions.is_empty() {
            rows = rows.under(&format!("σ[{}]", conditions.join(" ∧ ")));
            rows = rows.under(&format!("π[{}]", kept.join(", ")));
        }
        if !kept.is_empty() {
            rows = rows
                .under(&format!("ρ[{}]", self.terms(goal.variables().into_iter().map(Term::Var))));
        }
        Some(rows)
    }

    /// Adds a column of all terms for each of `variables` that `rows` lacks.
    fn covering(&self, rows: Expression, variables: FxIndexSet<Var>) -> Expression {
        let lacking = &variables - &rows.attributes;
        lacking.into_iter().fold(rows, |rows, var| rows.joined(self.column(var, "𝒰")))
    }

    fn column(&self, var: Var, values: &str) -> Expression {
        let text = format!("ρ[{}]({values})", self.terms([Term::Var(var)]));
        Expression { text, attributes: FxIndexSet::from_iter([var]), infix: None }
    }

    fn terms(&self, terms: impl IntoIterator<Item = Term>) -> String {
        let printer = self.clause.printer().at_priority(999);
        terms.into_iter().map(|term| printer.print(&term)).collect::<Vec<_>>().join(", ")
    }
}

fn is_function_free(atom: &Term) -> bool {
    !atom.args().iter().any(Term::is_compound)
}

/// Whether a selection can state it.
fn is_test(formula: &Formula) -> bool {
    match formula {
        Formula::False => true,
        Formula::Equal(left, right) | Formula::Unequal(left, right) => {
            !left.is_compound() && !right.is_compound()
        }
        Formula::Atom(Atom { goal, predicate: None }) => {
            matches!(goal.shape(), Some(("<" | ">" | "=<" | ">=" | "=:=" | "=\\=", [_, _])))
        }
        Formula::Not(part) => is_test(part),
        _ => false,
    }
}
