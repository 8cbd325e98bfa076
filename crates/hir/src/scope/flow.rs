//! Which goal is the first to meet each variable, for the constructs whose meaning depends on that.

use herbrand_logic::{FxIndexSet, GoalId, Term, Var, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Occurrence, Outside, hides_values};
use crate::{Body, Goal, GoalKind, Reduction, aggregate::ignores_order};

/// Both lists are sorted.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Flow {
    /// For each condition, the shared variables to which it gives their values.
    pub(super) outputs: Vec<(GoalId, Var)>,
    /// The aggregates that have a logical reading.
    pub(super) logical: Vec<GoalId>,
}

struct Walk<'a> {
    body: &'a Body,
    outside: Outside<'a>,
    head: FxHashSet<Var>,
    /// The variables of the goals that run before the present one.
    met: FxIndexSet<Var>,
    occurrences: &'a FxHashMap<Var, Vec<GoalId>>,
    flow: Flow,
}

/// So many lists in a row may each be the next in another order, as by `reverse/2`.
const MOST_RELISTINGS: usize = 4;

impl Flow {
    pub(super) fn of(body: &Body, outside: Outside<'_>, all: &[Occurrence]) -> Flow {
        let mut occurrences = FxHashMap::<_, Vec<_>>::default();
        if body.goals().any(|goal| goal.arguments().is_some()) {
            all.iter().for_each(|it| occurrences.entry(it.var).or_default().push(it.goal));
        }
        let head = match outside {
            Outside::Head(head) | Outside::Caller(head) => head.occurrences().collect(),
            Outside::Query(_) => FxHashSet::default(),
        };
        let (met, flow) = Default::default();
        let mut walk = Walk { body, outside, head, met, occurrences: &occurrences, flow };
        walk.goal(body.root());
        walk.flow.outputs.sort_unstable();
        walk.flow.logical.sort_unstable();
        walk.flow
    }
}

impl Walk<'_> {
    fn goal(&mut self, goal: Goal<'_>) {
        deep(|| match goal.kind {
            GoalKind::And | GoalKind::Apply => goal.parts().for_each(|part| self.goal(part)),
            GoalKind::Or => self.either(goal, goal.parts().map(|part| vec![part])),
            GoalKind::If { is_soft, .. } => {
                let (condition, otherwise) = (goal.part(0), goal.parts().nth(2));
                if !condition.only_compares() {
                    self.find_outputs(condition, is_soft && otherwise.is_none());
                }
                self.either(goal, [vec![condition, goal.part(1)], Vec::from_iter(otherwise)]);
            }
            _ if goal.is_once() => {
                self.find_outputs(goal.part(0), true);
                self.goal(goal.part(0));
            }
            _ if hides_values(goal) => {
                let is_logical = self.is_logical(goal);
                self.flow.logical.extend(is_logical.then_some(goal.id));
                let before = self.met.len();
                goal.parts().for_each(|part| self.goal(part));
                self.met.truncate(before);
                let results = goal.arguments().map_or(&[][..], |it| it.results);
                self.met.extend(results.iter().flat_map(Term::occurrences).chain(goal.groups()));
            }
            _ => self.met.extend(goal.term.occurrences()),
        });
    }

    /// No branch meets what another has met, but the goals after them all do.
    fn either<'b>(&mut self, goal: Goal<'b>, branches: impl IntoIterator<Item = Vec<Goal<'b>>>) {
        let (before, mut all) = (self.met.len(), Vec::new());
        for branch in branches {
            branch.into_iter().for_each(|part| self.goal(part));
            all.extend(self.met.drain(before..).filter(|&var| goal.is_shared(var)));
        }
        self.met.extend(all);
    }

    /// A variable of the head is an input, which the condition waits for, unless `frees_head`.
    fn find_outputs(&mut self, condition: Goal<'_>, frees_head: bool) {
        let is_output =
            |var: &Var| !self.met.contains(var) && (frees_head || !self.head.contains(var));
        let outputs = condition.shared_variables().into_iter().filter(is_output);
        self.flow.outputs.extend(outputs.map(|var| (condition.id, var)));
    }

    fn is_logical(&self, goal: Goal<'_>) -> bool {
        let (Some(arguments), Some(reduction)) = (goal.arguments(), goal.reduction()) else {
            return false;
        };
        let (result, inner) = (&arguments.results[0], goal.part(0).term());
        let mut own = arguments.bound();
        // Prolog takes `X` to be local in `findall(X, p(X), L), member(X, L)`, where we would wait.
        let is_reused = |&var: &Var| {
            goal.is_shared(var) && !self.met.contains(&var) && !self.head.contains(&var)
        };
        if matches!(self.outside, Outside::Caller(_)) || own.iter().any(is_reused) {
            return false;
        }
        own.extend(inner.occurrences());
        result.occurrences().all(|var| !own.contains(&var))
            && match (reduction, result) {
                (Reduction::Bag(_), &Term::Var(list)) => self.is_unordered(list, goal.id, 0),
                (Reduction::Bag(_), list) => {
                    let (items, tail) = list.list_parts();
                    *tail == Term::NIL && items.len() <= 1
                }
                _ => true,
            }
    }

    /// Whether no goal but its `source` can tell the order of a list.
    fn is_unordered(&self, list: Var, source: GoalId, depth: usize) -> bool {
        let mut users = self.occurrences.get(&list).into_iter().flatten();
        let ignores = |user: &GoalId| match ignores_order(self.body.goal(*user), list) {
            // A query would show the next list, in an order that means nothing.
            Some(Some(_)) if matches!(self.outside, Outside::Query(_)) => false,
            Some(Some(next)) => {
                depth < MOST_RELISTINGS && self.is_unordered(next, *user, depth + 1)
            }
            found => found.is_some(),
        };
        !self.head.contains(&list) && users.all(|user| *user == source || ignores(user))
    }
}
