//! Clark's equality theory: terms are equal only if they are built alike.

use herbrand_logic::{Symbol, Term};

use super::Named;
use crate::{
    formula::{Formula, Spelling, write},
    universe::Signature,
};

pub enum EqualityAxiom {
    Formula(String),
    /// The schema that different symbols build different terms.
    Distinct,
    /// The schema that no term contains itself.
    Acyclic,
}

/// The axioms written out while they are few.
pub(super) fn for_people(signature: &Signature, spelling: Spelling<'_>) -> Vec<EqualityAxiom> {
    const MOST_SYMBOLS: usize = 5;
    let written = |it: Named| EqualityAxiom::Formula(write(&spelling, &it.names, &it.formula));
    let mut axioms = match patterns(signature).count() {
        0..=MOST_SYMBOLS => distinct(signature).into_iter().map(written).collect(),
        _ => vec![EqualityAxiom::Distinct],
    };
    axioms.extend(injective(signature).map(written));
    axioms.extend((!signature.functions.is_empty()).then_some(EqualityAxiom::Acyclic));
    axioms
}

/// The most general term of each constant and function symbol.
pub(super) fn patterns(signature: &Signature) -> impl Iterator<Item = Term> {
    let open = |(name, arity): &(Symbol, usize)| {
        Term::compound(name.clone(), (0..*arity as u32).map(Term::var))
    };
    signature.constants.iter().cloned().chain(signature.functions.iter().map(open))
}

/// One axiom for each pair of symbols.
pub(super) fn distinct(signature: &Signature) -> Vec<Named> {
    let patterns: Vec<_> = patterns(signature).collect();
    let pairs = patterns.iter().enumerate().flat_map(|(index, left)| {
        patterns[index + 1..].iter().map(move |right| about(left, right, Formula::Unequal))
    });
    pairs.collect()
}

pub(super) fn injective(signature: &Signature) -> impl Iterator<Item = Named> {
    patterns(signature).filter(|pattern| !pattern.is_ground()).map(|pattern| {
        about(&pattern, &pattern, |left, right| {
            let pairs = left.args().iter().cloned().zip(right.args().iter().cloned());
            let arguments = Formula::and(pairs.map(|(left, right)| Formula::Equal(left, right)));
            Formula::Equal(left, right).implies(arguments)
        })
    })
}

/// A closed claim about two patterns, with `X1`, … in the first and `Y1`, … in the second.
pub(super) fn about(left: &Term, right: &Term, claim: impl FnOnce(Term, Term) -> Formula) -> Named {
    let names = |letter, term: &Term| {
        (1..=term.variable_bound()).map(move |number| Symbol::from(format!("{letter}{number}")))
    };
    let formula = claim(left.clone(), right.shifted(left.variable_bound())).closed();
    Named { formula, names: names('X', left).chain(names('Y', right)).collect() }
}
