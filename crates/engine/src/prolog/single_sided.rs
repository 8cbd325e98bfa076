//! Turns `=>` rules into plain clauses, whose first goals match the call without binding it.

use herbrand_logic::{Clause, Predicate, Term, Var, conjuncts, deep, names};
use rustc_hash::FxHashSet;

/// One clause for each rule, and a last one that raises the error for a call that no rule takes.
/// There is none for a predicate that is dynamic, or that has `:-` clauses too.
pub(super) fn translate(predicate: &Predicate) -> Option<Predicate> {
    if predicate.dynamic || !predicate.clauses.iter().all(Clause::is_single_sided) {
        return None;
    }
    let (id, call) = (&predicate.id, predicate.id.open_goal());
    let culprit = call.clone().qualified(&id.module, &names::USER);
    let error = Term::compound("existence_error", [Term::atom("matching_rule"), culprit]);
    let error = Term::compound("throw", [Term::compound("error", [error, Term::var(id.arity)])]);
    let last = Clause::new(call, error, Vec::new());
    let clauses = predicate.clauses.iter().map(plain).chain([last]).collect();
    Some(Predicate { clauses, gap: None, ..predicate.without_clauses() })
}

fn plain(rule: &Clause) -> Clause {
    let next = rule.head().variable_bound().max(rule.body().variable_bound());
    let mut matcher = Matcher { goals: Vec::new(), seen: FxHashSet::default(), next };
    let head = matcher.skeleton(rule.head());
    // In SWI-Prolog, a guard that starts with `Argument = Pattern` goes on matching.
    let mut arguments: FxHashSet<_> = head.args().iter().filter_map(Term::as_var).collect();
    let mut goals = conjuncts(rule.body()).into_iter().peekable();
    while let Some(("=", [left, right])) = goals.peek().and_then(|goal| goal.shape()) {
        let (argument, pattern) =
            if left.as_var().is_some() { (left, right) } else { (right, left) };
        if pattern.as_var().is_some() || !argument.as_var().is_some_and(|it| arguments.remove(&it))
        {
            break;
        }
        matcher.matches(argument, pattern);
        goals.next();
    }
    let body = Term::conjunction(matcher.goals.into_iter().chain(goals.cloned()));
    Clause::new(head, body, rule.variables().to_vec())
}

struct Matcher {
    goals: Vec<Term>,
    /// The variables of the rule that have a value by now.
    seen: FxHashSet<Var>,
    next: u32,
}

impl Matcher {
    /// The functor of `pattern` over distinct variables, which further goals match with its arguments.
    fn skeleton(&mut self, pattern: &Term) -> Term {
        let argument = |part: &Term| match part.as_var() {
            Some(variable) if self.seen.insert(variable) => part.clone(),
            _ => {
                self.next += 1;
                Term::var(self.next - 1)
            }
        };
        let arguments: Vec<_> = pattern.args().iter().map(argument).collect();
        for (argument, part) in arguments.iter().zip(pattern.args()).filter(|(a, b)| a != b) {
            deep(|| self.matches(argument, part));
        }
        Term::apply(pattern.name().cloned().unwrap_or_default(), arguments)
    }

    fn matches(&mut self, value: &Term, pattern: &Term) {
        if pattern.is_ground() || pattern.as_var().is_some() {
            return self.goals.push(Term::compound("==", [value.clone(), pattern.clone()]));
        }
        self.goals.push(Term::compound("nonvar", [value.clone()]));
        // The unification comes before the goals that look at its parts.
        let place = self.goals.len();
        self.goals.push(Term::TRUE);
        self.goals[place] = Term::compound("=", [value.clone(), self.skeleton(pattern)]);
    }
}
