//! Checks a program against an intended interpretation I, the least model of a specification.

mod inclusion;
mod worlds;

use herbrand_engine::{Budget, Context, ModelCache, Reason};
use herbrand_hir::{Body, DependencyGraph, Semantics, defined};
use herbrand_logic::{Bindings, Clause, ClauseRef, FxIndexSet, PredicateId, Symbol, Term, compare};

use self::{
    inclusion::{Finding, Range, Side},
    worlds::{World, Worlds},
};
use crate::{
    definitions::own_predicates,
    solver::{MeteredSolver, Truth},
    universe::{Signature, Universe, instances, power},
};

pub struct Specification<'a> {
    pub program: &'a dyn Semantics,
    /// The module in which its predicates are looked for.
    pub module: Symbol,
    /// The program's module in which it finds the predicates that it does not define.
    pub home: Symbol,
}

#[derive(Debug, Clone, Default)]
pub struct Verification {
    /// T_P(I) ⊆ I. Each counterexample has a clause instance in `violations`, if one was found.
    pub model: Verdict,
    /// I ⊆ T_P(I). I is supported if both this and `model` hold.
    pub given: Verdict,
    /// The least model lies within I.
    pub correct: Verdict,
    /// I lies within the least model.
    pub complete: Verdict,
    /// Ground instances of clauses whose body is true in I and whose head is not.
    pub violations: Vec<(ClauseRef, Term)>,
    /// The program's predicates that the specification defines.
    pub specified: Vec<PredicateId>,
    pub universe_is_finite: bool,
    /// Set if the verdicts that hold were checked only for the terms up to this depth.
    pub depth: Option<usize>,
}

#[derive(Debug, Clone, Default)]
pub struct Verdict {
    /// The smallest first, and each proved.
    pub counterexamples: Vec<(PredicateId, Term)>,
    /// How many were found, listed or not.
    pub found: usize,
    /// Why some atom was left undecided.
    pub undecided: Option<Undecided>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Undecided {
    Program(Reason),
    /// The reason speaks of the specification's clauses.
    Spec(Reason),
    /// A well-founded model leaves this atom undefined.
    Undefined(Term),
    /// The specification defines none of the program's predicates, so it says nothing of it.
    Unrelated,
}

impl Verdict {
    pub fn holds(&self) -> Option<bool> {
        if self.found > 0 { Some(false) } else { self.undecided.is_none().then_some(true) }
    }

    fn add(&mut self, predicate: &PredicateId, finding: &Finding, most: usize) {
        self.found += finding.outside.len();
        self.undecided = self.undecided.take().or_else(|| finding.undecided.clone());
        let atoms = finding.outside.iter().map(|atom| (predicate.clone(), atom.clone()));
        self.counterexamples.extend(atoms);
        let smaller = |a: &Term, b: &Term| a.size().cmp(&b.size()).then_with(|| compare(a, b));
        self.counterexamples.sort_by(|(_, a), (_, b)| smaller(a, b));
        self.counterexamples.truncate(most);
    }
}

impl Verification {
    /// The most counterexamples of each kind, unless the budget gives another number of results.
    pub const DEFAULT_COUNTEREXAMPLES: usize = 100;

    /// T_P(I) = I.
    pub fn supported(&self) -> Option<bool> {
        match (self.model.holds(), self.given.holds()) {
            (Some(false), _) | (_, Some(false)) => Some(false),
            (model, given) => model.and(given),
        }
    }

    /// The universe is finite, and all its atoms were decided.
    pub fn is_exhaustive(&self) -> bool {
        let verdicts = [&self.model, &self.given, &self.correct, &self.complete];
        self.universe_is_finite && verdicts.iter().all(|verdict| verdict.undecided.is_none())
    }
}

/// With no depth given, it takes the greatest that is quick to check, and also tries deeper atoms
/// that are likely counterexamples.
pub fn verify(
    context: Context<'_>,
    spec: &Specification<'_>,
    depth: Option<usize>,
) -> Verification {
    let mut signature = Signature::of(context.program, &own_predicates(context.program));
    let worlds = Worlds::new(context.program, spec, signature.predicates.iter().cloned());
    if worlds.specified.is_empty() {
        let open = Verdict { undecided: Some(Undecided::Unrelated), ..Verdict::default() };
        let [model, given, correct, complete] = [(); 4].map(|()| open.clone());
        return Verification { model, given, correct, complete, ..Verification::default() };
    }
    signature.add_predicates(spec.program, &own_predicates(spec.program));
    signature.invent_constant();

    let checked = affected(context, &worlds);
    // The models of the program, the specification and one step are all held at once.
    let memory = context.budget.memory / 4;
    let budget = Budget { results: usize::MAX, memory, ..context.budget };
    // Half of the budget goes to the models, three for each predicate, and half to comparing them.
    let share = budget.steps / 2 / checked.len() as u64;
    let models =
        ModelCache::observed(&worlds, Budget { steps: share / 3, ..budget }, context.observer);
    let most = match context.budget.results {
        usize::MAX => Verification::DEFAULT_COUNTEREXAMPLES,
        results => results,
    };
    let context = Context { budget, ..models.context() };
    let side = |id: PredicateId| {
        let model = defined(&worlds, &id).map(|predicate| context.models.model(&predicate.id));
        Side::new(id, model)
    };
    let intended = |id: &PredicateId| worlds.specified.get(id).unwrap_or(id).clone();
    // For a predicate that has only facts, one step gives its whole model, whatever I is.
    let is_stated = |id: &PredicateId| {
        defined(&worlds, id).is_some_and(|it| it.clauses.iter().all(Clause::is_fact))
    };
    let step = |id: &PredicateId| if is_stated(id) { id.clone() } else { World::Step.id(id) };
    let mut sides: Vec<_> =
        checked.iter().map(|id| [id.clone(), intended(id), step(id)].map(side)).collect();

    // Comparisons alone bring in other numbers only where nothing binds their variables.
    let has_numbers = signature.has_arithmetic
        && (signature.computes_terms || !sides.iter().flatten().all(Side::is_listed));
    let arity = checked.iter().map(|id| id.arity as usize).max().unwrap_or(0);
    let (range, depth) = choose_range(&signature, has_numbers, arity, depth);
    let mut result = Verification {
        specified: worlds.specified.keys().cloned().collect(),
        universe_is_finite: signature.is_finite() && !has_numbers,
        ..Verification::default()
    };
    for (id, [own, intended, step]) in checked.iter().zip(&mut sides) {
        let mut check = |inner: &mut Side, outer: &mut Side| {
            let mut solver = MeteredSolver::with_steps(context, share / 2);
            let finding = inclusion::check(&mut solver, &range, inner, outer);
            if finding.used_range && !result.universe_is_finite {
                result.depth = Some(depth);
            }
            finding
        };
        let by_step = [check(step, intended), check(intended, step)];
        if worlds.specified.contains_key(id) {
            let by_model = (!is_stated(id)).then(|| [check(own, intended), check(intended, own)]);
            let [wrong, missing] = by_model.as_ref().unwrap_or(&by_step);
            result.correct.add(id, wrong, most);
            result.complete.add(id, missing, most);
        }
        result.model.add(id, &by_step[0], most);
        result.given.add(id, &by_step[1], most);
    }
    let mut solver = MeteredSolver::with_steps(context, budget.steps / 4);
    for (id, atom) in &result.model.counterexamples {
        result.violations.extend(violations(&mut solver, id, atom, &range.terms));
    }
    result.violations.truncate(most);
    result
}

/// The specified predicates and those that call one. Any other is its own fixpoint.
fn affected(context: Context<'_>, worlds: &Worlds<'_>) -> FxIndexSet<PredicateId> {
    let graph = DependencyGraph::of(context.program);
    let predicate = |node: usize| graph.predicate(node);
    let edges = graph.edges.iter().filter(|edge| worlds.specified.contains_key(predicate(edge.to)));
    worlds.specified.keys().chain(edges.map(|edge| predicate(edge.from))).cloned().collect()
}

fn choose_range(
    signature: &Signature,
    has_numbers: bool,
    arity: usize,
    given_depth: Option<usize>,
) -> (Range, usize) {
    const MAX_DEPTH: usize = 10;
    const MAX_ATOMS: u64 = 3_000;
    const MAX_TERMS: usize = 200_000;
    const PROBE_TERMS: usize = 5_000;
    let universe = |depth: usize, most: usize| {
        let mut signature = signature.clone();
        let numbers = (0..=depth.min(most) as i64).flat_map(|number| [number, -number]);
        signature.constants.extend(numbers.filter(|_| has_numbers).map(Term::Int));
        Universe::new(&signature, depth, most.max(signature.constants.len()))
    };
    let is_quick = |&depth: &usize| {
        if signature.constants.len() as u64 > MAX_ATOMS {
            return false;
        }
        let Universe { terms, is_whole } = universe(depth, MAX_ATOMS as usize);
        is_whole && power(terms.len(), arity).is_some_and(|atoms| atoms <= MAX_ATOMS)
    };
    let depth =
        given_depth.unwrap_or_else(|| (1..=MAX_DEPTH).take_while(is_quick).last().unwrap_or(0));
    let mut probes = Vec::new();
    if given_depth.is_none() && (has_numbers || !signature.is_finite()) {
        probes = universe(depth + 2, PROBE_TERMS).terms;
        probes.sort_by_key(Term::size);
    }
    let Universe { terms, is_whole } = universe(depth, MAX_TERMS);
    (Range { terms, is_whole, probes }, depth)
}

/// For each clause that gives `atom` from I, an instance that does.
fn violations(
    solver: &mut MeteredSolver<'_>,
    id: &PredicateId,
    atom: &Term,
    terms: &[Term],
) -> Vec<(ClauseRef, Term)> {
    const STEPS_PER_BODY: u64 = 1_000_000;
    const GROUNDINGS: usize = 50;
    let program = solver.context.program;
    let Some(predicate) = defined(program, id) else { return Vec::new() };
    let module = World::Intended.module(&id.module);
    let mut instance = |clause: &Clause| {
        solver.meter.charge(1).ok()?;
        let mut bindings = Bindings::default();
        bindings.unify(clause.head(), atom).ok()?;
        if clause.is_fact() {
            return Some(atom.clone());
        }
        let reply =
            solver.witness(&module, &bindings.resolve(clause.body()), STEPS_PER_BODY).ok()?;
        // The answer may leave variables, and constraints on them, so each grounding is checked.
        let body = reply.instances.first()?;
        let bindable = Body::of_goal(program, &module, body, 0).bindable_variables();
        let variables = body.occurrences().filter(|var| bindable.contains(var)).collect();
        let body = instances(body, &variables, terms).take(GROUNDINGS).find(|body| {
            solver.witness(&module, body, STEPS_PER_BODY).is_ok_and(|it| it.truth() == Truth::True)
        })?;
        Some(Term::compound(":-", [atom.clone(), body.canonical()]))
    };
    let clauses = predicate.clauses.iter().enumerate();
    clauses.filter_map(|(index, clause)| Some((id.clause(index), instance(clause)?))).collect()
}
