//! The logical reading of `findall/3`, `setof/3`, `aggregate_all/3` and their kin: a function of
//! the set of a goal's solutions.

use herbrand_logic::{FxIndexSet, Symbol, Term, Var, deep};

use crate::{Goal, GoalKind, scope};

/// An aggregate that does not depend on the order of its solutions.
#[derive(Debug, Clone)]
pub struct Aggregate {
    /// These must be ground before it can run.
    pub inputs: Vec<Var>,
    /// It has a result for each of their values that has a solution.
    pub groups: Vec<Var>,
    /// These tell the solutions of one group apart.
    pub locals: Vec<Var>,
    /// It has no result where there is no solution, even if it has no `groups`.
    pub needs_solution: bool,
    pub reduction: Reduction,
    pub result: Term,
}

/// What is made of the solutions. Each term is taken once for each solution.
#[derive(Debug, Clone)]
pub enum Reduction {
    Count,
    Sum(Term),
    /// The greatest value of an expression.
    Max(Term),
    Min(Term),
    /// `max(Value, Witness)` or `min(Value, Witness)`.
    Witnessed {
        is_max: bool,
        value: Term,
        witness: Term,
    },
    /// A sorted list without repeats.
    Set(Term),
    /// A list with repeats. Nothing reads its order, so it is sorted too.
    Bag(Term),
    /// Several at once, as the arguments of a term with this name.
    Each(Symbol, Vec<Reduction>),
}

/// The arguments of an aggregate, by their roles.
pub(crate) struct Arguments<'b> {
    /// The template or the operation, and the discriminator if there is one.
    pub(crate) taken: &'b [Term],
    /// The goal with its `Var^` prefixes.
    quantified: &'b Term,
    pub(crate) results: &'b [Term],
}

impl<'b> Goal<'b> {
    /// Its logical reading, if it is an aggregate that has one.
    pub fn aggregate(self) -> Option<Aggregate> {
        if !self.body.scopes.is_logical(self.id) {
            return None;
        }
        let (Arguments { taken, results, .. }, reduction) = (self.arguments()?, self.reduction()?);
        let groups = self.groups();
        let mut locals: FxIndexSet<Var> = taken.iter().flat_map(Term::occurrences).collect();
        let mut inputs = locals.clone();
        inputs.extend(self.part(0).term().occurrences());
        inputs.retain(|var| self.is_shared(*var) && !groups.contains(var));
        if taken.len() == 1 && reduction.counts_repeats() {
            locals.extend(solution_variables(self.part(0), true));
        }
        locals.retain(|var| !inputs.contains(var) && !groups.contains(var));
        Some(Aggregate {
            inputs: Vec::from_iter(inputs),
            groups: Vec::from_iter(groups),
            locals: Vec::from_iter(locals),
            needs_solution: self.kind == GoalKind::Aggregate { is_grouped: true },
            reduction,
            result: results[0].clone(),
        })
    }

    pub(crate) fn arguments(self) -> Option<Arguments<'b>> {
        if !matches!(self.kind, GoalKind::Aggregate { .. }) || self.parts.len() != 1 {
            return None;
        }
        let has_discriminator = self.args().len() == 4 && self.builtin_name() != "findall";
        let (taken, rest) = self.args().split_at(1 + usize::from(has_discriminator));
        Some(Arguments { taken, quantified: &rest[0], results: &rest[1..] })
    }

    pub(crate) fn reduction(self) -> Option<Reduction> {
        let Arguments { taken, results: [_], .. } = self.arguments()? else { return None };
        match self.builtin_name() {
            "findall" | "bagof" => Some(Reduction::Bag(taken[0].clone())),
            "setof" => Some(Reduction::Set(taken[0].clone())),
            _ => Reduction::single(&taken[0]).or_else(|| Reduction::several(&taken[0])),
        }
    }

    /// The free variables of `setof/3` and the like, to which its solutions give values.
    pub(crate) fn groups(self) -> FxIndexSet<Var> {
        let is_grouped = self.kind == GoalKind::Aggregate { is_grouped: true };
        let Some(arguments) = self.arguments().filter(|_| is_grouped) else {
            return FxIndexSet::default();
        };
        let (mut free, bound) = (solution_variables(self.part(0), false), arguments.bound());
        free.retain(|var| !bound.contains(var));
        free
    }
}

impl Arguments<'_> {
    /// The variables of the template and of the `Var^` prefixes.
    pub(crate) fn bound(&self) -> FxIndexSet<Var> {
        let (mut bound, mut goal) = (FxIndexSet::default(), self.quantified);
        bound.extend(self.taken.iter().flat_map(Term::occurrences));
        while let Some(("^", [prefix, inner])) = goal.shape() {
            bound.extend(prefix.occurrences());
            goal = inner;
        }
        bound
    }
}

impl Reduction {
    /// Whether two solutions that agree on all that it takes make another result than one.
    pub fn counts_repeats(&self) -> bool {
        match self {
            Reduction::Count | Reduction::Sum(_) | Reduction::Bag(_) => true,
            Reduction::Each(_, all) => all.iter().any(Reduction::counts_repeats),
            _ => false,
        }
    }

    fn single(operation: &Term) -> Option<Reduction> {
        Some(match operation.shape()? {
            ("count", []) => Reduction::Count,
            ("sum", [value]) => Reduction::Sum(value.clone()),
            ("max", [value]) => Reduction::Max(value.clone()),
            ("min", [value]) => Reduction::Min(value.clone()),
            ("set", [item]) => Reduction::Set(item.clone()),
            ("bag", [item]) => Reduction::Bag(item.clone()),
            (name @ ("max" | "min"), [value, witness]) => Reduction::Witnessed {
                is_max: name == "max",
                value: value.clone(),
                witness: witness.clone(),
            },
            _ => return None,
        })
    }

    /// As in `r(count, sum(X))`. A bag within it would show its order.
    fn several(operations: &Term) -> Option<Reduction> {
        let single = |it| Reduction::single(it).filter(|it| !matches!(it, Reduction::Bag(_)));
        let all = operations.args().iter().map(single).collect::<Option<_>>()?;
        operations.is_compound().then_some(Reduction::Each(operations.name()?.clone(), all))
    }
}

/// The variables to which a solution of `goal` may give values. With `skips_tests` it leaves out
/// those that are local to a goal of which only one solution counts.
fn solution_variables(goal: Goal<'_>, skips_tests: bool) -> FxIndexSet<Var> {
    let enters = |it: Goal<'_>| scope::is_control(it) && !scope::hides_values(it);
    let (mut found, mut tested) = (FxIndexSet::default(), FxIndexSet::default());
    for inner in goal.walk_where(enters) {
        if let Some(arguments) = inner.arguments() {
            found.extend(arguments.results.iter().flat_map(Term::occurrences));
            found.extend(deep(|| inner.groups()));
        } else if !scope::is_control(inner) && !scope::hides_values(inner) {
            found.extend(inner.term().occurrences());
        } else if skips_tests && inner.takes_first_solution() {
            let variables = inner.part(0).term().occurrences();
            tested.extend(variables.filter(|&var| !inner.is_shared(var)));
        }
    }
    found.retain(|var| !tested.contains(var));
    found
}

/// Whether a goal means the same for every order of `list`, which is one of its arguments. If it
/// does so only as far as another list's order is ignored too, that list is given.
pub(crate) fn ignores_order(goal: Goal<'_>, list: Var) -> Option<Option<Var>> {
    let is_list = |term: &Term| term.as_var() == Some(list);
    let is_short = |term: &Term| match term.list_parts() {
        (items, tail) if *tail == Term::NIL => items.len() <= 1,
        _ => false,
    };
    if goal.term.occurrences().filter(|&var| var == list).count() != 1 {
        return None;
    }
    let ignores = match (goal.builtin_name(), goal.args()) {
        ("list_to_set" | "reverse", [own, other]) if is_list(own) => {
            return other.as_var().map(Some);
        }
        (
            "length" | "sort" | "msort" | "sum_list" | "sumlist" | "max_list" | "min_list"
            | "list_to_ord_set" | "is_list" | "is_set",
            [own, ..],
        ) if goal.args().len() <= 2 => is_list(own),
        ("member" | "memberchk" | "max_member" | "min_member" | "maplist", [_, own]) => {
            is_list(own)
        }
        ("subset" | "permutation" | "same_length", [left, right]) => {
            is_list(left) || is_list(right)
        }
        ("sort", [Term::Int(0), _, own, _]) => is_list(own),
        ("=" | "\\=" | "==" | "\\==" | "dif", [left, right]) => {
            is_list(left) && is_short(right) || is_list(right) && is_short(left)
        }
        _ => false,
    };
    ignores.then_some(None)
}
