//! The Herbrand universe and base, and the ground instances of the clauses.

use herbrand_engine::Context;
use herbrand_hir::Body;
use herbrand_logic::{ClauseRef, FxIndexSet, PredicateId, Query, Term, Var, compare};

use crate::{
    definitions::own_predicates,
    size::printed_size,
    universe::{Signature, Universe, instances, power},
};

#[derive(Debug, Clone)]
pub struct Grounding {
    /// The universe is finite, so the depth leaves nothing out.
    pub finite: bool,
    /// Variables range over the terms up to this depth, where a constant has depth 0.
    pub depth: usize,
    /// The constant that was added because the program has none.
    pub invented: Option<Term>,
    pub has_functions: bool,
    /// Built-ins may yield terms that the program does not name, and those are not listed.
    pub computes_terms: bool,
    pub universe: Prefix<Term>,
    pub base: Prefix<(PredicateId, Term)>,
    /// A variable that is local to a negation stays, with its number in the clause.
    pub instances: Prefix<(ClauseRef, Term)>,
    /// The predicates that have clauses which could not be read or are not definite.
    pub incomplete: Vec<PredicateId>,
}

/// The first of what may be very many.
#[derive(Debug, Clone)]
pub struct Prefix<T> {
    pub items: Vec<T>,
    /// How many there are up to the depth, unless they are too many to count.
    pub total: Option<u64>,
}

impl<T> Prefix<T> {
    pub fn is_whole(&self) -> bool {
        self.total == Some(self.items.len() as u64)
    }
}

impl Grounding {
    pub const DEFAULT_DEPTH: usize = 2;
    /// The most items in each list, unless the budget gives another number of results.
    pub const DEFAULT_ITEMS: usize = 100_000;
}

/// The symbols of `goal` count as the program's.
pub fn ground(context: Context<'_>, goal: Option<&Query>, depth: Option<usize>) -> Grounding {
    let predicates = own_predicates(context.program);
    let mut signature = Signature::of(context.program, &predicates);
    if let Some(query) = goal {
        signature.add_body(&Body::of_query(context.program, query));
    }
    let invented = signature.invent_constant();
    let depth = depth.unwrap_or(Grounding::DEFAULT_DEPTH);
    let most = match context.budget.results {
        usize::MAX => Grounding::DEFAULT_ITEMS,
        results => results,
    };
    let mut universe = Universe::new(&signature, depth, most.max(Grounding::DEFAULT_ITEMS));
    let lister =
        Lister { universe: &universe, most, nodes: context.budget.steps.min(1 << 30) / 16 };

    let atoms = signature.predicates.iter().map(|id| {
        let goal = id.open_goal();
        (id.clone(), goal.variables(), goal)
    });
    let clauses = predicates.iter().flat_map(|predicate| {
        let lowered = context.program.lowered(predicate);
        predicate.clauses.iter().enumerate().map(move |(index, clause)| {
            let term = clause.to_term();
            let local = lowered.body(index).map(|body| body.quantified_variables());
            let mut variables = term.variables();
            variables.retain(|var| local.as_ref().is_none_or(|local| !local.contains(var)));
            (predicate.id.clause(index), variables, term)
        })
    });
    let (base, instances) = (lister.list(atoms), lister.list(clauses));
    let total = universe.is_whole.then_some(universe.terms.len() as u64);
    universe.terms.truncate(most);
    let incomplete = predicates.iter().filter(|it| it.gap.is_some()).map(|it| it.id.clone());
    Grounding {
        finite: signature.is_finite(),
        depth,
        invented,
        has_functions: !signature.functions.is_empty(),
        computes_terms: signature.computes_terms,
        universe: Prefix { items: universe.terms, total },
        base,
        instances,
        incomplete: incomplete.collect(),
    }
}

struct Lister<'a> {
    universe: &'a Universe,
    most: usize,
    /// The most nodes in all the items of a list together.
    nodes: u64,
}

impl Lister<'_> {
    fn list<T: Clone>(
        &self,
        patterns: impl Iterator<Item = (T, FxIndexSet<Var>, Term)>,
    ) -> Prefix<(T, Term)> {
        let Universe { terms, is_whole } = self.universe;
        let (mut items, mut total, mut nodes) = (Vec::new(), Some(0u64), 0);
        for (source, variables, pattern) in patterns {
            let count = power(terms.len(), variables.len());
            let count = count.filter(|_| *is_whole || variables.is_empty());
            total = total.zip(count).and_then(|(total, count)| total.checked_add(count));
            let start = items.len();
            let mut found = instances(&pattern, &variables, terms);
            while items.len() < self.most
                && nodes <= self.nodes
                && let Some(instance) = found.next()
            {
                nodes += printed_size(&instance);
                items.push((source.clone(), instance));
            }
            items[start..]
                .sort_by(|(_, a), (_, b)| a.size().cmp(&b.size()).then_with(|| compare(a, b)));
        }
        Prefix { items, total }
    }
}
