//! T_P applied again and again, from a given interpretation or from the whole base.

use herbrand_engine::{Context, Limit};
use rustc_hash::FxHashMap;

use super::ground_sets::GroundAtoms;
use crate::theory::{AtomSet, BaseAtom, Evaluator, Origin, Theory};

pub enum Start {
    Atoms(Vec<BaseAtom>),
    Base,
}

/// A negation is read against the set that T_P is applied to.
#[derive(Debug, Clone)]
pub struct Iteration {
    /// The start, and then T_P of each set before.
    pub sets: Vec<Vec<BaseAtom>>,
    pub ending: IterationEnding,
    /// The sets are ground, and lack instances that are too deep or too many.
    pub lacks_instances: bool,
}

/// What T_P of the last set is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum IterationEnding {
    Fixpoint,
    /// The earlier set with this number.
    Cycle(usize),
    /// The instances of this clause cannot be listed.
    Undecided(Origin),
    Stopped(Limit),
}

/// Applies T_P up to the budget's number of results. With a `depth` the sets are made ground.
/// Without one, only a small set over a finite universe is.
pub fn iterate(
    context: Context<'_>,
    theory: &Theory,
    start: Start,
    depth: Option<usize>,
) -> Iteration {
    const SMALL: usize = 1_000;
    let given = if let Start::Atoms(atoms) = &start { &atoms[..] } else { &[] };
    let mut evaluator = Evaluator::new(context, theory.signature_with(given));
    let first = match start {
        Start::Atoms(atoms) => evaluator.most_general(atoms),
        Start::Base => evaluator.base(),
    };
    let (mut sets, mut numbers) = (vec![first], FxHashMap::default());
    let ending = loop {
        let last = &sets[sets.len() - 1];
        numbers.insert(last.clone(), sets.len() - 1);
        let mut atoms: AtomSet = last.iter().cloned().collect();
        let (next, _) = evaluator.consequences(&theory.rules, &mut atoms);
        if let Some(limit) = evaluator.stopped {
            break IterationEnding::Stopped(limit);
        }
        if let Some(origin) = evaluator.undecided.take() {
            break IterationEnding::Undecided(origin);
        }
        if next == *last
            || is_within(&mut evaluator, &next, &mut atoms)
                && is_within(&mut evaluator, last, &mut next.iter().cloned().collect())
        {
            break IterationEnding::Fixpoint;
        }
        if let Some(&earlier) = numbers.get(&next) {
            break IterationEnding::Cycle(earlier);
        }
        if sets.len() > context.budget.results {
            break IterationEnding::Stopped(Limit::Results(context.budget.results));
        }
        sets.push(next);
    };
    let mut ground = depth.map(|depth| GroundAtoms::new(&evaluator.signature, depth));
    for set in &mut sets {
        match &mut ground {
            Some(ground) => *set = evaluator.sorted(set.iter().flat_map(|it| ground.instances(it))),
            None => *set = evaluator.ground(set, SMALL).unwrap_or_else(|| std::mem::take(set)),
        }
    }
    Iteration { sets, ending, lacks_instances: ground.is_some_and(|it| it.lacks_instances) }
}

/// Whether it is proved that the atoms have no instance outside `others`.
fn is_within(evaluator: &mut Evaluator<'_>, atoms: &[BaseAtom], others: &mut AtomSet) -> bool {
    atoms.iter().all(|atom| {
        let outside = evaluator.outside(atom, others, 1);
        outside.items.is_empty() && outside.is_exhaustive
    })
}
