//! The goals of a node, with what a cut among them would prune.

use herbrand_logic::{Goal, Symbol, Term, conjuncts, deep};

use crate::scope::qualified;

#[derive(Clone)]
pub(super) struct Pending {
    pub(super) module: Symbol,
    pub(super) goal: Term,
    /// A cut here prunes the other alternatives of the nodes from this depth down.
    pub(super) barrier: usize,
}

/// All that a node passes on to its children.
#[derive(Clone)]
pub(super) struct State {
    pub(super) goals: Vec<Pending>,
    /// The value of each variable of the query.
    pub(super) values: Vec<Term>,
    /// Constraints such as `dif(X, a)`, which every later step must leave satisfiable.
    pub(super) residue: Vec<Term>,
}

impl Pending {
    /// The goals of a body, with its conjunctions and module names taken apart.
    pub(super) fn list(module: &Symbol, body: &Term, barrier: usize) -> Vec<Pending> {
        let goals = conjuncts(body).into_iter().flat_map(|goal| match Goal::of(goal) {
            Goal::Qualified(Term::Atom(module), inner) => {
                deep(|| Pending::list(module, inner, barrier))
            }
            _ => vec![Pending { module: module.clone(), goal: goal.clone(), barrier }],
        });
        goals.collect()
    }

    /// Whether running it may cut.
    pub(super) fn has_cut(&self) -> bool {
        let mut pending = vec![&self.goal];
        while let Some(goal) = pending.pop() {
            match Goal::of(goal) {
                Goal::Cut => return true,
                Goal::And(left, right) | Goal::Or(left, right) => pending.extend([left, right]),
                Goal::If { then, otherwise, .. } => {
                    pending.extend(otherwise.into_iter().chain([then]))
                }
                Goal::Qualified(_, inner) => pending.push(inner),
                _ => {}
            }
        }
        false
    }
}

impl State {
    /// The state with `body` in place of the goal at `selected`.
    pub(super) fn replacing(&self, selected: usize, body: Vec<Pending>) -> State {
        let mut state = self.clone();
        state.goals.splice(selected..=selected, body);
        state
    }

    pub(super) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let goals = self.goals.iter_mut().map(|pending| &mut pending.goal);
        goals.chain(&mut self.values).chain(&mut self.residue)
    }

    /// The topmost depth whose alternatives a cut among the goals could prune.
    pub(super) fn reach_of_cuts(&self) -> Option<usize> {
        self.goals.iter().filter(|goal| goal.has_cut()).map(|goal| goal.barrier).min()
    }

    /// All that is left to prove, as one goal of `module`.
    pub(super) fn as_goal(&self, module: &Symbol) -> Term {
        let goals = self.goals.iter().map(|it| qualified(module, &it.module, it.goal.clone()));
        Term::conjunction(self.residue.iter().cloned().chain(goals))
    }
}

/// Writes each variable that stands as a goal as `call(Variable)`, as Prolog does when it takes in
/// a clause. A cut that the variable is later bound to then stays inside it.
pub(super) fn with_explicit_calls(body: &Term) -> Term {
    match Goal::of(body) {
        Goal::Variable(_) => Term::compound("call", [body.clone()]),
        Goal::And(..) | Goal::Or(..) | Goal::If { .. } if !body.is_ground() => {
            let name = body.name().cloned().unwrap_or_default();
            deep(|| Term::compound(name, body.args().iter().map(with_explicit_calls)))
        }
        _ => body.clone(),
    }
}
