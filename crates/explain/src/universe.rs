//! The symbols of a program, and the ground terms that they build.

use std::sync::Arc;

use herbrand_hir::{Body, Callee, GoalKind, Position, Semantics};
use herbrand_logic::{
    FxIndexSet, MetaArgument, Predicate, PredicateId, Symbol, Term, Var, compare,
};

use crate::size::printed_size;

#[derive(Debug, Clone, Default)]
pub(crate) struct Signature {
    pub(crate) constants: FxIndexSet<Term>,
    pub(crate) functions: FxIndexSet<(Symbol, usize)>,
    /// Those that are defined or called, without the built-ins.
    pub(crate) predicates: FxIndexSet<PredicateId>,
    /// It compares or computes numbers.
    pub(crate) has_arithmetic: bool,
    /// A built-in may yield terms that it does not name, as `is/2` and `length/2` do.
    pub(crate) computes_terms: bool,
}

impl Signature {
    pub(crate) fn of(program: &dyn Semantics, predicates: &[Arc<Predicate>]) -> Signature {
        let mut signature = Signature::default();
        signature.add_predicates(program, predicates);
        signature
    }

    pub(crate) fn add_predicates(
        &mut self,
        program: &dyn Semantics,
        predicates: &[Arc<Predicate>],
    ) {
        self.predicates.extend(predicates.iter().map(|predicate| predicate.id.clone()));
        for predicate in predicates {
            let lowered = program.lowered(predicate);
            for (index, clause) in predicate.clauses.iter().enumerate() {
                clause.head().args().iter().for_each(|arg| self.add_term(arg));
                if let Some(body) = lowered.body(index) {
                    self.add_body(body);
                }
            }
        }
    }

    pub(crate) fn add_body(&mut self, body: &Body) {
        for goal in body.goals().filter(|goal| goal.position != Position::Inferred) {
            let Some(callee) = &goal.callee else { continue };
            let data = goal.args().iter().enumerate().filter_map(|(index, arg)| {
                let is_data = callee.meta_argument(index) == MetaArgument::Data;
                (is_data || matches!(callee, Callee::Defined(_))).then_some(arg)
            });
            match callee {
                Callee::Defined(callee) => _ = self.predicates.insert(callee.id.clone()),
                Callee::Undefined | Callee::Unread(_) => self.predicates.extend(goal.name()),
                Callee::Builtin(_)
                    if matches!(
                        goal.kind,
                        GoalKind::Apply | GoalKind::Not(_) | GoalKind::Lambda
                    ) =>
                {
                    continue;
                }
                Callee::Builtin(builtin) if !goal.expressions().is_empty() => {
                    self.has_arithmetic = true;
                    self.computes_terms |= builtin.name == "is";
                    let numbers = data.flat_map(Term::subterms).filter(|term| term.is_number());
                    self.constants.extend(numbers.cloned());
                    continue;
                }
                Callee::Builtin(builtin) => {
                    self.has_arithmetic |=
                        matches!(builtin.name, "between" | "succ" | "plus" | "length");
                    let passes_on = matches!(builtin.name, "=" | "dif" | "call");
                    self.computes_terms |= builtin.arity > 0 && !passes_on && !goal.only_compares();
                }
            }
            data.for_each(|arg| self.add_term(arg));
        }
    }

    /// Whether the universe is just the constants.
    pub(crate) fn is_finite(&self) -> bool {
        self.functions.is_empty() && !self.computes_terms
    }

    /// A universe is never empty, so a program that has no constant is given one.
    pub(crate) fn invent_constant(&mut self) -> Option<Term> {
        self.constants.is_empty().then(|| {
            self.constants.insert(Term::atom("a"));
            Term::atom("a")
        })
    }

    pub(crate) fn add_term(&mut self, term: &Term) {
        for part in term.subterms() {
            match part {
                Term::Var(_) => {}
                Term::Compound(it) if !it.args().is_empty() => {
                    self.functions.insert((it.name().clone(), it.args().len()));
                }
                _ => _ = self.constants.insert(part.clone()),
            }
        }
    }
}

/// The ground terms up to a depth, where a constant has depth 0.
pub(crate) struct Universe {
    /// Shallow terms first.
    pub(crate) terms: Vec<Term>,
    /// They are all the terms up to that depth.
    pub(crate) is_whole: bool,
}

impl Universe {
    /// The most nodes in all the terms together.
    const MAX_SIZE: u64 = 4_000_000;

    pub(crate) fn new(signature: &Signature, depth: usize, most: usize) -> Universe {
        let mut terms = Vec::from_iter(signature.constants.iter().cloned());
        terms.sort_by(compare);
        if terms.len() > most {
            terms.truncate(most);
            return Universe { terms, is_whole: false };
        }
        let (mut shallower, mut size) = (0, 0);
        for _ in (0..depth).take_while(|_| !signature.functions.is_empty()) {
            let count = terms.len();
            for (name, arity) in &signature.functions {
                for places in tuples(count, *arity).skip_to(shallower) {
                    let term =
                        Term::compound(name.clone(), places.iter().map(|&it| terms[it].clone()));
                    size += printed_size(&term);
                    if terms.len() == most || size > Self::MAX_SIZE {
                        return Universe { terms, is_whole: false };
                    }
                    terms.push(term);
                }
            }
            shallower = count;
        }
        Universe { terms, is_whole: true }
    }
}

/// The tuples of numbers below `count`, those with the least maximum first. So the first few use
/// only the first few numbers, however large `count` is.
pub(crate) fn tuples(count: usize, length: usize) -> Tuples {
    Tuples { count, maximum: 0, next: (count > 0 || length == 0).then(|| vec![0; length]) }
}

pub(crate) struct Tuples {
    count: usize,
    maximum: usize,
    next: Option<Vec<usize>>,
}

impl Tuples {
    /// Goes on with the first tuple that has this maximum.
    fn skip_to(mut self, maximum: usize) -> Tuples {
        self.start(maximum);
        self
    }

    fn start(&mut self, maximum: usize) {
        self.maximum = maximum;
        self.next = self.next.take().filter(|tuple| maximum < self.count && !tuple.is_empty());
        if let Some([front @ .., last]) = self.next.as_deref_mut() {
            front.fill(0);
            *last = maximum;
        }
    }
}

impl Iterator for Tuples {
    type Item = Vec<usize>;

    fn next(&mut self) -> Option<Vec<usize>> {
        let tuple = self.next.as_mut()?;
        let current = tuple.clone();
        let Some(place) = tuple.iter().rposition(|&number| number < self.maximum) else {
            self.start(self.maximum + 1);
            return Some(current);
        };
        tuple[place] += 1;
        tuple[place + 1..].fill(0);
        if !tuple.contains(&self.maximum) {
            *tuple.last_mut()? = self.maximum;
        }
        Some(current)
    }
}

/// The instances of `term` in which `variables` range over `values`, in the order of [`tuples`].
pub(crate) fn instances<'a>(
    term: &'a Term,
    variables: &'a FxIndexSet<Var>,
    values: &'a [Term],
) -> impl Iterator<Item = Term> {
    tuples(values.len(), variables.len()).map(move |places| {
        term.substitute(&mut |var| match variables.get_index_of(&var) {
            Some(index) => values[places[index]].clone(),
            None => Term::Var(var),
        })
    })
}

/// `base` to the power `exponent`, unless that is too large to count.
pub(crate) fn power(base: usize, exponent: usize) -> Option<u64> {
    (base as u64).checked_pow(u32::try_from(exponent).ok()?)
}
