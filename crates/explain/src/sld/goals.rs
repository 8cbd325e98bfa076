//! The goals of a node, with what a cut among them would prune.

use herbrand_hir::{Goal, GoalKind, library};
use herbrand_logic::{Goal as Syntax, Symbol, Term, deep};

#[derive(Clone)]
pub(super) struct Pending {
    pub(super) module: Symbol,
    pub(super) goal: Term,
    /// A cut here prunes the other alternatives of the nodes from this depth down.
    pub(super) barrier: usize,
    has_cut: bool,
}

/// All that a node passes on to its children.
#[derive(Clone)]
pub(super) struct State {
    pub(super) goals: Vec<Pending>,
    /// The value of each variable of the query.
    pub(super) values: Vec<Term>,
    /// Constraints such as `dif(X, a)`, which every later step must leave satisfiable.
    pub(super) residue: Vec<Term>,
    /// Those may have no solution.
    pub(super) is_undecided: bool,
    /// A goal that was selected out of turn has brought in a cut, which would prune too much.
    pub(super) has_early_cut: bool,
}

impl Pending {
    /// The goals of a body, with its conjunctions and module names taken apart.
    pub(super) fn list(body: Goal<'_>, barrier: usize) -> Vec<Pending> {
        let joins = |goal: Goal<'_>| goal.kind == GoalKind::And;
        let goals = body.walk_where(joins).filter(|&goal| !joins(goal));
        let pending = |goal: Goal<'_>| Pending {
            module: goal.module.clone(),
            goal: with_explicit_calls(&goal.term),
            barrier,
            has_cut: goal.has_cut(),
        };
        goals.map(pending).collect()
    }

    /// A cut or a negation that stands for part of an if-then-else.
    pub(super) fn control(module: &Symbol, goal: Term, barrier: usize) -> Pending {
        Pending { module: module.clone(), has_cut: goal.is("!", 0), goal, barrier }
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
        self.goals.iter().filter(|goal| goal.has_cut).map(|goal| goal.barrier).min()
    }

    /// All that is left to prove, as one goal of `module`.
    pub(super) fn as_goal(&self, module: &Symbol) -> Term {
        let goals = self.goals.iter().map(|it| it.goal.clone().qualified(&it.module, module));
        self.under_constraints(goals)
    }

    /// One goal that first puts the constraints in force again.
    pub(super) fn under_constraints(&self, goals: impl IntoIterator<Item = Term>) -> Term {
        let constraints = self.residue.iter().map(library::restated);
        Term::conjunction(constraints.chain(goals).collect::<Vec<_>>())
    }
}

/// Writes each variable that stands as a goal as `call(Variable)`, as Prolog does when it takes in
/// a clause. A cut that the variable is later bound to then stays inside it.
fn with_explicit_calls(body: &Term) -> Term {
    match Syntax::of(body) {
        Syntax::Variable(_) => Term::compound("call", [body.clone()]),
        Syntax::And(..) | Syntax::Or(..) | Syntax::If { .. } if !body.is_ground() => {
            let name = body.name().cloned().unwrap_or_default();
            deep(|| Term::compound(name, body.args().iter().map(with_explicit_calls)))
        }
        _ => body.clone(),
    }
}
