//! Implicit quantification: which variables are local to a negation, an aggregate, a condition or a
//! disjunction.
//!
//! The scope of a variable is the outermost goal in which one part could give it a value and
//! another part mentions it. Every goal within that scope shares it. A negation gives no values, and
//! the branches of a disjunction never run together, so one name may have several scopes.

mod flow;

use herbrand_logic::{FxIndexSet, GoalId, Query, Term, Var};
use rustc_hash::FxHashSet;

use self::flow::Flow;
use crate::{Body, Goal, GoalKind};

/// What lies around a body.
#[derive(Clone, Copy)]
pub(crate) enum Outside<'a> {
    /// A caller may bind the variables of this term, and reads them.
    Head(&'a Term),
    /// The body is this goal, built at run time. Any of its variables may be in use elsewhere.
    Caller(&'a Term),
    /// Nothing is bound at the start, and the answer shows the values that the goals give.
    Query(&'a Query),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Scopes {
    /// Sorted. These variables are shared with what lies around the body.
    outside: Vec<Var>,
    /// Sorted. The scopes of one variable do not overlap.
    inner: Vec<(Var, GoalId)>,
    flow: Option<Box<Flow>>,
}

/// A goal that mentions a variable in its own arguments.
#[derive(Clone, Copy)]
struct Occurrence {
    var: Var,
    goal: GoalId,
    /// The innermost negation or aggregate that keeps its value to itself.
    negation: Option<GoalId>,
}

impl Scopes {
    pub(crate) fn is_shared(&self, goal: Goal<'_>, var: Var) -> bool {
        if goal.is_argument || !is_scope(goal) {
            return true;
        }
        let before = self.inner.partition_point(|&scope| scope < (var, goal.id));
        let encloses =
            |&(own, scope): &(Var, GoalId)| own == var && goal.body.goal(scope).contains(goal.id);
        self.outside.binary_search(&var).is_ok()
            || self.inner[..before].last().is_some_and(encloses)
    }

    pub(crate) fn is_logical(&self, aggregate: GoalId) -> bool {
        self.flow.as_ref().is_some_and(|flow| flow.logical.binary_search(&aggregate).is_ok())
    }
}

impl Goal<'_> {
    /// For a condition or the goal of `once/1`: the shared variables to which it gives their values.
    pub fn outputs(self) -> FxIndexSet<Var> {
        let all = self.body.scopes.flow.as_ref().map_or(&[][..], |flow| &flow.outputs);
        let later = &all[all.partition_point(|&(goal, _)| goal < self.id)..];
        later.iter().take_while(|&&(goal, _)| goal == self.id).map(|&(_, var)| var).collect()
    }

    /// Its shared variables but for its outputs.
    pub fn inputs(self) -> FxIndexSet<Var> {
        &self.shared_variables() - &self.outputs()
    }
}

impl Body {
    /// The variables that are local to some negation, aggregate, condition or lambda. They stand for
    /// all values at once, so an instance of the clause must leave them as they are.
    pub fn quantified_variables(&self) -> FxHashSet<Var> {
        let is_quantifier = |goal: &Goal<'_>| hides_values(*goal) || goal.is_condition();
        let quantifiers = self.goals().filter(is_quantifier);
        let locals = quantifiers.flat_map(|goal| {
            // The result and the groups of an aggregate get values, even if nothing reads them.
            let results = goal.arguments().map_or(&[][..], |it| it.results);
            let mut given = goal.groups();
            given.extend(results.iter().flat_map(Term::occurrences));
            let variables = goal.term().occurrences();
            variables.filter(move |var| !goal.is_shared(*var) && !given.contains(var))
        });
        let lambdas = self.goals().filter(|goal| goal.kind == GoalKind::Lambda);
        locals.chain(lambdas.flat_map(|lambda| lambda.args()[0].occurrences())).collect()
    }

    /// The variables that occur outside every negation, so that some goal may give them a value.
    pub fn bindable_variables(&self) -> FxHashSet<Var> {
        occurrences(self).iter().filter(|it| it.negation.is_none()).map(|it| it.var).collect()
    }
}

/// Finds the scopes of a body's variables, and marks the conditionals that commit.
pub(crate) fn resolve(body: &mut Body, outside: Outside<'_>) {
    if !body.goals().any(is_branching) {
        return;
    }
    let all = occurrences(body);
    let mut scopes = Scopes { outside: outside.variables(body, &all), ..Scopes::default() };
    let mut occurrences = all.clone();
    occurrences.retain(|it| scopes.outside.binary_search(&it.var).is_err());
    occurrences.sort_by_key(|it| it.var);
    for of_one in occurrences.chunk_by(|left, right| left.var == right.var) {
        find_scopes(body, of_one, &mut scopes.inner);
    }
    scopes.inner.sort_unstable();
    body.scopes = scopes;
    let flow = Flow::of(body, outside, &all);
    for (condition, _) in &flow.outputs {
        if let Some(parent) = body.goals[condition.index()].parent
            && let GoalKind::If { commits, .. } = &mut body.goals[parent.index()].kind
        {
            *commits = true;
        }
    }
    body.scopes.flow = (flow != Flow::default()).then(|| Box::new(flow));
}

impl Outside<'_> {
    fn variables(self, body: &Body, occurrences: &[Occurrence]) -> Vec<Var> {
        let mut variables: Vec<_> = match self {
            Outside::Head(head) | Outside::Caller(head) => head.occurrences().collect(),
            Outside::Query(query) => {
                let is_shown = |var: Var| {
                    query.variables.get(var.index()).is_none_or(|name| !name.starts_with('_'))
                };
                // A condition that had to give a value to a hidden variable would commit in vain.
                let plain = body.root().conjuncts();
                let plain =
                    plain.filter(|it| !matches!(it.kind, GoalKind::If { .. }) && !it.is_once());
                let is_read: FxHashSet<_> = plain.flat_map(|it| it.term().occurrences()).collect();
                let bindable = occurrences.iter().filter(|it| it.negation.is_none());
                let own = bindable.map(|it| it.var).filter(|var| var.0 < body.first_fresh);
                own.filter(|&var| is_shown(var) || is_read.contains(&var)).collect()
            }
        };
        variables.sort_unstable();
        variables.dedup();
        variables
    }
}

/// From left to right. A goal that is passed on is data to the body, so it belongs to its call.
fn occurrences(body: &Body) -> Vec<Occurrence> {
    let (mut found, mut negations) = (Vec::new(), Vec::<Goal<'_>>::new());
    for goal in body.root().walk_where(is_control) {
        while negations.pop_if(|negation| !negation.contains(goal.id)).is_some() {}
        let outer = negations.last().map(|it| it.id);
        negations.extend(Some(goal).filter(|&goal| hides_values(goal)));
        let inner = negations.last().map(|it| it.id);
        let at = |negation| move |var| Occurrence { var, goal: goal.id, negation };
        if let Some(arguments) = goal.arguments() {
            let results = arguments.results.iter().flat_map(Term::occurrences);
            found.extend(results.chain(goal.groups()).map(at(outer)));
            found.extend(arguments.taken.iter().flat_map(Term::occurrences).map(at(inner)));
        } else if !is_control(goal) {
            found.extend(goal.term().occurrences().map(at(inner)));
        }
    }
    found
}

/// Goes down from the root only where the occurrences of the variable part ways.
fn find_scopes(body: &Body, all: &[Occurrence], scopes: &mut Vec<(Var, GoalId)>) {
    let mut pending = vec![all];
    while let Some(mut occurrences) = pending.pop() {
        let (first, last) = (occurrences[0], occurrences[occurrences.len() - 1]);
        let mut ancestors = std::iter::successors(Some(body.goal(first.goal)), |it| it.parent());
        let Some(fork) = ancestors.find(|goal| goal.contains(last.goal)) else { continue };
        let mentions = |part: Goal<'_>| {
            let next = occurrences.partition_point(|it| it.goal < part.id);
            occurrences.get(next).is_some_and(|it| part.contains(it.goal))
        };
        let run_together = match fork.kind {
            GoalKind::And => true,
            GoalKind::If { .. } => mentions(fork.part(0)) && mentions(fork.part(1)),
            GoalKind::Or => false,
            GoalKind::Aggregate { .. } => {
                scopes.push((first.var, fork.id));
                continue;
            }
            _ => continue,
        };
        let may_bind = |it: &Occurrence| it.negation.is_none_or(|negation| negation < fork.id);
        if run_together && occurrences.iter().any(may_bind) {
            scopes.push((first.var, fork.id));
            continue;
        }
        while let [next, ..] = occurrences {
            let part = fork.part(fork.parts.partition_point(|&part| part <= next.goal) - 1);
            let (own, rest) =
                occurrences.split_at(occurrences.partition_point(|it| part.contains(it.goal)));
            pending.push(own);
            occurrences = rest;
        }
    }
}

/// Whether its parts are goals of the body itself.
pub(crate) fn is_control(goal: Goal<'_>) -> bool {
    is_branching(goal) && goal.kind != GoalKind::NotUnifiable
        || matches!(goal.kind, GoalKind::And | GoalKind::Apply)
}

/// Whether the values that its goal finds stay within it.
pub(crate) fn hides_values(goal: Goal<'_>) -> bool {
    matches!(goal.kind, GoalKind::Not(_) | GoalKind::NotUnifiable) || goal.arguments().is_some()
}

/// Whether a variable can be local to it.
fn is_scope(goal: Goal<'_>) -> bool {
    is_branching(goal) || goal.is_condition() || goal.parent().is_some_and(Goal::is_once)
}

fn is_branching(goal: Goal<'_>) -> bool {
    hides_values(goal) || goal.is_once() || matches!(goal.kind, GoalKind::Or | GoalKind::If { .. })
}
