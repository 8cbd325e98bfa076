//! What a goal negates or calls indirectly, and which variables are local to a negation.

use std::sync::Arc;

use herbrand_engine::{Callee, resolve};
use herbrand_logic::{
    Clause, FxIndexSet, Goal, Predicate, PredicateId, Program, Symbol, Term, Var, deep, grammar,
    strip_module,
};
use rustc_hash::FxHashMap;

pub(crate) enum Target {
    Defined(Arc<Predicate>),
    Undefined,
    /// A built-in, a control construct, or a goal that is not known until it runs.
    Other,
}

/// What a goal calls, seen through modules, `call/N` and `phrase/2,3`, with the plain goal that
/// calls it and that goal's module.
pub(crate) fn target(
    program: &dyn Program,
    module: &Symbol,
    goal: &Term,
) -> (Symbol, Term, Target) {
    let (inner, goal) = strip_module(goal);
    let module = inner.unwrap_or(module);
    let id = PredicateId::of(module, goal).filter(|_| matches!(Goal::of(goal), Goal::Call(_)));
    let found = match id.map(|id| resolve(program, &id)) {
        Some(Callee::Defined(predicate)) => Target::Defined(predicate),
        Some(Callee::Undefined) => Target::Undefined,
        _ => Target::Other,
    };
    let called = called(program, module, goal, &mut goal.variable_bound());
    let through = called.map(|called| deep(|| target(program, module, &called)));
    let through = through.filter(|(_, _, target)| !matches!(target, Target::Other));
    through.unwrap_or_else(|| (module.clone(), goal.clone(), found))
}

/// The goal that has no answer if `goal` holds, where that is a negation of some kind.
pub(crate) fn negated(program: &dyn Program, module: &Symbol, goal: &Term) -> Option<Term> {
    let inner = match goal.shape()? {
        ("\\+", [inner]) => return Some(inner.clone()),
        ("not" | "tnot", [inner]) => inner.clone(),
        ("\\=", sides @ [_, _]) => Term::compound("=", sides.iter().cloned()),
        ("forall", [condition, action]) => {
            Term::conjunction([condition.clone(), Term::compound("\\+", [action.clone()])])
        }
        _ => return None,
    };
    is_builtin(program, module, goal).then_some(inner)
}

/// The goal that `call/N` or `phrase/2,3` runs, once that is known.
/// Any new variables are numbered from `next_variable`, which moves past them.
pub(crate) fn called(
    program: &dyn Program,
    module: &Symbol,
    goal: &Term,
    next_variable: &mut u32,
) -> Option<Term> {
    match goal.shape()? {
        ("call", [closure, extra @ ..]) if is_builtin(program, module, goal) => {
            let (inner, closure) = strip_module(closure);
            let goal = closure.extended(extra.iter().cloned()).filter(|_| !closure.is(":", 2))?;
            Some(qualified(module, inner.unwrap_or(module), goal))
        }
        ("phrase", [body, list, rest @ ..])
            if rest.len() <= 1
                && strip_module(body).1.is_callable()
                && is_builtin(program, module, goal) =>
        {
            grammar::translate_body(body, list, rest.first().unwrap_or(&Term::NIL), next_variable)
                .ok()
        }
        _ => None,
    }
}

/// A goal of `module`, as it is written in `home`.
pub(crate) fn qualified(home: &Symbol, module: &Symbol, goal: Term) -> Term {
    if home == module { goal } else { Term::compound(":", [Term::Atom(module.clone()), goal]) }
}

/// The variables that `body` has outside its negations. Its others are local to those.
pub(crate) fn outer_variables(
    program: &dyn Program,
    module: &Symbol,
    body: &Term,
) -> FxIndexSet<Var> {
    let (mut variables, mut pending) = (FxIndexSet::default(), vec![body]);
    while let Some(goal) = pending.pop() {
        match Goal::of(goal) {
            Goal::And(..) | Goal::Or(..) | Goal::If { .. } | Goal::Qualified(..) => {
                pending.extend(goal.args().iter().rev());
            }
            _ if negated(program, module, goal).is_some() => {}
            _ => variables.extend(goal.occurrences()),
        }
    }
    variables
}

/// The variables that an instance of the clause gives values to.
pub(crate) fn clause_variables(
    program: &dyn Program,
    module: &Symbol,
    clause: &Clause,
) -> FxIndexSet<Var> {
    let mut variables = clause.head().variables();
    variables.extend(outer_variables(program, module, clause.body()));
    variables
}

/// How often each variable occurs in a clause, or in a part of one.
pub(crate) struct Occurrences(FxHashMap<Var, usize>);

impl Occurrences {
    pub(crate) fn of(terms: [&Term; 2]) -> Occurrences {
        let mut counts = FxHashMap::default();
        for var in terms.into_iter().flat_map(Term::occurrences) {
            *counts.entry(var).or_default() += 1;
        }
        Occurrences(counts)
    }

    /// The variables of `condition` that the clause has nowhere but there and in `then`. The other
    /// branch of an if-then-else is taken when no value of these will do.
    pub(crate) fn own_variables(&self, condition: &Term, then: &Term) -> FxIndexSet<Var> {
        let mut variables = condition.variables();
        if !variables.is_empty() {
            let inside = Occurrences::of([condition, then]);
            variables.retain(|var| inside.0.get(var) == self.0.get(var));
        }
        variables
    }
}

fn is_builtin(program: &dyn Program, module: &Symbol, goal: &Term) -> bool {
    PredicateId::of(module, goal)
        .is_some_and(|id| matches!(resolve(program, &id), Callee::Builtin(_)))
}
