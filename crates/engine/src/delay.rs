//! When a goal must be delayed, for every search that does not run goals in their written order.

use herbrand_catalog::{Builtin, Meaning};
use herbrand_hir::{Aggregate, Goal, GoalKind};
use herbrand_logic::Term;

/// What a goal waits for. It speaks of the arguments of the term that [`Delay::of`] gives with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Delay {
    /// It can always be tried, though a primitive may then find that it is not decided yet.
    Never,
    /// The first so many arguments must be ground.
    Ground(usize),
    /// The inputs of one of this built-in's modes must be ground.
    Inputs(&'static Builtin),
}

impl Delay {
    /// For a built-in the term is the goal itself. For a control construct it holds the variables
    /// that the construct shares, and those that it waits for come first. For an
    /// aggregate it holds the inputs, the groups and the result.
    pub fn of(goal: Goal<'_>) -> (Delay, Term) {
        if let Some(Aggregate { inputs, groups, result, .. }) = goal.aggregate() {
            let variables = inputs.iter().chain(&groups).map(|&var| Term::Var(var));
            return (Delay::Ground(inputs.len()), Term::apply("part", variables.chain([result])));
        }
        let (tested, is_control) = match goal.kind {
            GoalKind::Not(_) => return Delay::of_negation(goal),
            GoalKind::NotUnifiable if goal.has_local_variables() => {
                return Delay::of_negation(goal);
            }
            GoalKind::If { .. } => (goal.part(0).inputs(), true),
            _ if goal.is_once() => (goal.part(0).inputs(), true),
            kind => (Default::default(), matches!(kind, GoalKind::And | GoalKind::Or)),
        };
        if is_control {
            let (count, mut variables) = (tested.len(), tested);
            variables.extend(goal.shared_variables());
            return (Delay::Ground(count), tuple(variables));
        }
        let needs_inputs =
            |it: &&Builtin| it.meaning == Meaning::Function || !goal.expressions().is_empty();
        (goal.builtin().filter(needs_inputs).map_or(Delay::Never, Delay::Inputs), goal.term.clone())
    }

    /// As [`Delay::of`], for a negation or for the condition that an else-branch negates.
    pub fn of_negation(goal: Goal<'_>) -> (Delay, Term) {
        let variables = goal.inputs();
        (Delay::Ground(variables.len()), tuple(variables))
    }

    /// Whether the goal can run, given which of the arguments are ground.
    #[inline]
    pub fn is_over(self, is_ground: impl Fn(usize) -> bool) -> bool {
        match self {
            Delay::Never => true,
            Delay::Ground(count) => (0..count).all(is_ground),
            Delay::Inputs(builtin) => builtin.is_ready(is_ground),
        }
    }
}

pub(crate) fn tuple(variables: impl IntoIterator<Item = herbrand_logic::Var>) -> Term {
    Term::apply("part", variables.into_iter().map(Term::Var))
}
