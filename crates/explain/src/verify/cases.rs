//! The calls on which two relations are compared, the smallest first.

use herbrand_analysis::{ArgSet, Intended, SmallTerms, Standalone, Type, declaration::Declaration};
use herbrand_engine::Context;
use herbrand_hir::{DependencyGraph, Goal, Semantics, defined};
use herbrand_logic::{FxIndexMap, FxIndexSet, PredicateId, Term, deep};

use super::{side::Side, types};
use crate::{
    definitions::own_predicates,
    universe::{Signature, instances, power},
};

/// The most calls of one mode with small terms, with other numbers, and over a table's constants.
const SMALL: usize = 1_000;
const WIDE: usize = 400;
pub(super) const TABULAR: usize = 3_000;
/// The most calls of one mode when a depth is given.
const DEEP: usize = 20_000;
/// The integers up to this one are tried, so that primes, squares and the like come up.
const LARGEST: i64 = 30;

/// The constants of both programs.
pub(super) struct Herbrand {
    constants: FxIndexSet<Term>,
    /// They are the whole universe.
    is_finite: bool,
}

/// What is known of the arguments of one predicate.
pub(super) struct Cases<'a> {
    id: PredicateId,
    pub(super) declarations: Vec<Declaration<'a>>,
    types: Vec<Type>,
    /// Those of both sides and all that they call, or else an invented one.
    pub(super) constants: Vec<Term>,
    /// Those of `constants` that the text has.
    related: usize,
    /// The constants that a finite universe keeps the cases to.
    universe: Option<FxIndexSet<Term>>,
    /// A constant that has nothing to do with the predicate, if the universe has one.
    stray: Option<Term>,
    pub(super) is_random: bool,
    pub(super) depth: Option<usize>,
    small: SmallTerms,
    wide: SmallTerms,
}

/// Whether a case must be decided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Required,
    /// It may be too hard for a program that is right, so it counts only if it is decided.
    Optional,
}

impl Herbrand {
    pub(super) fn of(program: &dyn Semantics, spec: &dyn Semantics) -> Herbrand {
        let mut signature = Signature::of(program, &own_predicates(program));
        // A program with no constant has an invented one, which no specification is about.
        let has_own = !signature.constants.is_empty();
        signature.add_predicates(spec, &own_predicates(spec));
        let is_finite = has_own && signature.is_finite() && !signature.has_arithmetic;
        Herbrand { constants: signature.constants, is_finite }
    }
}

impl<'a> Cases<'a> {
    /// `sides` are the specification's and the program's.
    pub(super) fn new(
        context: Context<'_>,
        sides: [&Side; 2],
        declarations: Vec<Declaration<'a>>,
        herbrand: &Herbrand,
        depth: Option<usize>,
    ) -> Cases<'a> {
        const STEPS_PER_GUESS: u64 = 100_000;
        let (program, id) = (context.program, sides[1].id.clone());
        let analyses = Standalone::observed(program, context.observer);
        let [intended, own] = sides.map(|side| match &side.predicate {
            Some(it) => {
                Intended::guess(&analyses.context(STEPS_PER_GUESS), std::slice::from_ref(it)).types
            }
            None => vec![Type::any(); id.arity as usize],
        });
        let types = intended.iter().zip(&own).enumerate().map(|(at, (intended, own))| {
            let declared = declarations.iter().find_map(|it| it.parameters[at].declared_type());
            let base = declared.map_or(intended.clone(), |it| types::refined(&it, intended, true));
            types::refined(&base, own, false)
        });

        let roots = sides.iter().filter_map(|side| Some(side.predicate.as_ref()?.id.clone()));
        let graph = DependencyGraph::below(program, roots, |_| true);
        let reached: Vec<_> = graph.nodes.keys().filter_map(|id| defined(program, id)).collect();
        let is_random = reached.iter().any(|predicate| {
            program.lowered(predicate).bodies().any(|(_, body)| body.goals().any(draws_lots))
        });
        let mut signature = Signature::of(program, &reached);
        let related = signature.constants.len();
        let is_stray = |it: &Term| !signature.constants.contains(it);
        let stray = match herbrand.is_finite {
            true => herbrand.constants.iter().find(|it| is_stray(it)).cloned(),
            false => ["x", "y", "z", "other"].map(Term::atom).into_iter().find(is_stray),
        };
        signature.invent_constant();
        let (small, wide) = generators(&signature.constants, depth);
        Cases {
            id,
            types: types.collect(),
            declarations,
            constants: signature.constants.into_iter().collect(),
            related,
            universe: herbrand.is_finite.then(|| herbrand.constants.clone()),
            stray,
            is_random,
            depth,
            small,
            wide,
        }
    }

    pub(super) fn arity(&self) -> usize {
        self.types.len()
    }

    /// The call that has the `given` arguments of an atom, and variables for the others.
    pub(super) fn call_of(&self, atom: &Term, given: ArgSet) -> Term {
        let is_given = |at| given.contains(at) || at >= ArgSet::CAPACITY;
        let args = atom.args().iter().enumerate();
        let args =
            args.map(|(at, arg)| if is_given(at) { arg.clone() } else { Term::var(at as u32) });
        Term::apply(self.id.name.clone(), args).canonical()
    }

    /// The first calls of a mode with small terms, and those that some known atoms answer.
    pub(super) fn sample(&self, given: ArgSet, seeds: &[Term], most: usize) -> Vec<Term> {
        let seeded: FxIndexSet<_> = seeds.iter().map(|it| self.call_of(it, given)).collect();
        let all = self.typed(&self.small, given, most).chain(seeded.into_iter().take(most / 3));
        FxIndexSet::from_iter(all).into_iter().collect()
    }

    /// All calls of a mode that are tried.
    pub(super) fn calls(&self, given: ArgSet, seeds: &[Term]) -> FxIndexMap<Term, Need> {
        let mut calls = FxIndexMap::default();
        let mut add = |more: &mut dyn Iterator<Item = Term>, need| {
            more.for_each(|call| _ = calls.entry(call).or_insert(need));
        };
        let count = if self.depth.is_some() { DEEP } else { SMALL };
        add(&mut self.typed(&self.small, given, count), Need::Required);
        let need = if self.universe.is_some() { Need::Required } else { Need::Optional };
        add(&mut self.tabular(given).into_iter(), need);
        add(&mut seeds.iter().map(|it| self.call_of(it, given)), Need::Optional);
        if self.depth.is_none() {
            add(&mut self.typed(&self.wide, given, WIDE), Need::Optional);
        }
        calls
    }

    /// Ground instances of an answer, by the types of the places of its variables.
    pub(super) fn instances(&self, answer: &Term, most: usize) -> Vec<Term> {
        if answer.is_ground() {
            return Vec::from_iter(self.is_declared(answer).then(|| answer.clone()));
        }
        let (variables, types) = (answer.variables(), types::of_variables(answer, &self.types));
        let rows = self.small.tuples(&types, most).into_iter();
        let mut found: FxIndexSet<_> = rows
            .map(|row| {
                answer.substitute(&mut |var| row[variables.get_index_of(&var).unwrap_or(0)].clone())
            })
            .collect();
        if types.iter().all(types::is_enumeration) {
            found.extend(instances(answer, &variables, &self.constants[..self.related]).take(most));
        }
        // Within its types, an answer that says nothing at all may pass for the right one.
        if answer.canonical() == self.id.open_goal() {
            found.extend(self.stray.iter().map(|stray| answer.substitute(&mut |_| stray.clone())));
        }
        found.into_iter().filter(|atom| self.admits(atom)).collect()
    }

    /// An atom with one of its parts replaced by a stray constant, in every way.
    pub(super) fn spoilt(&self, atom: &Term) -> Vec<Term> {
        let all = self.stray.iter().flat_map(|stray| replacements(atom, stray));
        all.filter(|it| self.admits(it)).collect()
    }

    /// Whether the cases cover a finite universe, for so many variables.
    pub(super) fn covers_universe(&self, variables: usize) -> bool {
        self.universe.as_ref().is_some_and(|all| all.len() == self.related)
            && power(self.related, variables).is_some_and(|count| count <= TABULAR as u64)
            && self.declarations.is_empty()
    }

    fn typed(&self, terms: &SmallTerms, given: ArgSet, most: usize) -> impl Iterator<Item = Term> {
        let places: Vec<_> = (0..self.arity()).filter(|&at| given.contains(at)).collect();
        let types: Vec<_> = places.iter().map(|&at| self.types[at].clone()).collect();
        let calls = terms.tuples(&types, most).into_iter().map(move |row| {
            let mut args = self.id.open_goal().args().to_vec();
            places.iter().zip(row).for_each(|(&at, term)| args[at] = term);
            Term::apply(self.id.name.clone(), args).canonical()
        });
        calls.filter(|call| self.admits(call))
    }

    /// A type lists only a few constants of a table, so all are tried where arguments are constants.
    fn tabular(&self, given: ArgSet) -> Vec<Term> {
        let open = &self.id.open_goal();
        let variables = given.iter().filter_map(|at| open.args()[at].as_var()).collect();
        let applies = given.iter().all(|at| types::is_enumeration(&self.types[at]));
        let calls = instances(open, &variables, &self.constants[..self.related]);
        let calls = calls.take(if applies { TABULAR } else { 0 }).map(|call| call.canonical());
        calls.filter(|call| self.admits(call)).collect()
    }

    fn admits(&self, call: &Term) -> bool {
        let mut given = call.args().iter().zip(&self.types).filter(|(arg, _)| arg.is_ground());
        self.is_declared(call)
            && given.all(|(arg, own)| {
                self.depth.is_none_or(|most| nesting(arg) <= most)
                    && self.universe.as_ref().is_none_or(|all| own.is_any() || all.contains(arg))
            })
    }

    fn is_declared(&self, call: &Term) -> bool {
        let allows = |declaration: &Declaration<'_>| {
            let mut pairs = declaration.parameters.iter().zip(call.args());
            pairs.all(|(parameter, arg)| !arg.is_ground() || parameter.admits(arg))
        };
        self.declarations.is_empty() || self.declarations.iter().any(allows)
    }
}

fn draws_lots(goal: Goal<'_>) -> bool {
    let mut evaluated = goal.args()[goal.expressions()].iter().flat_map(Term::subterms);
    goal.builtin_name().starts_with("random")
        || evaluated.any(|term| term.is("random", 1) || term.is("random_float", 0))
}

/// One for small terms, and one whose integers are negative, larger, or near those of the text.
fn generators(constants: &FxIndexSet<Term>, depth: Option<usize>) -> (SmallTerms, SmallTerms) {
    const MAX_OWN: usize = 12;
    let integers = |all: &mut dyn Iterator<Item = i64>| -> Vec<Term> {
        FxIndexSet::from_iter(all).into_iter().map(Term::Int).collect()
    };
    let own =
        constants.iter().filter_map(Term::as_int).filter(|it| it.unsigned_abs() > 3).take(MAX_OWN);
    let near = own.flat_map(|it| [it, it.saturating_add(1), it.saturating_sub(1)]);
    let mut small =
        SmallTerms::new(constants.iter().filter(|it| matches!(it, Term::String(_))).cloned());
    let mut wide = small.clone();
    wide.integers =
        integers(&mut [1, -1, 0, -2].into_iter().chain(near.clone()).chain(2..=LARGEST));
    wide.inner_integers = integers(&mut [-1, 0, -2].into_iter().chain(near).chain([5]));
    wide.heaviest = wide.heaviest.max(wide.integers.len());
    if let Some(depth) = depth {
        const MAX_DEPTH: usize = 200;
        let largest = depth.min(MAX_DEPTH) as i64;
        small.integers = integers(&mut (0..=largest).chain((-largest..0).rev()));
        small.inner_integers =
            integers(&mut small.inner_integers.iter().filter_map(Term::as_int).chain([-1]));
        small.longest_list = largest as usize;
        small.heaviest = small.heaviest.max(2 * largest as usize);
    }
    (small, wide)
}

/// A constant has depth 0.
pub(super) fn nesting(term: &Term) -> usize {
    deep(|| term.args().iter().map(|arg| 1 + nesting(arg)).max().unwrap_or(0))
}

fn replacements(term: &Term, stray: &Term) -> Vec<Term> {
    let Some(name) = term.name() else { return Vec::new() };
    let mut found = Vec::new();
    for (at, arg) in term.args().iter().enumerate() {
        for new in [stray.clone()].into_iter().chain(deep(|| replacements(arg, stray))) {
            let mut args = term.args().to_vec();
            args[at] = new;
            found.push(Term::apply(name.clone(), args));
        }
    }
    found
}
