//! The facts of one predicate.

mod groups;
mod lookup;
mod rows;

use std::{fmt, sync::OnceLock};

use herbrand_logic::{Bindings, FxIndexSet, Symbol, Term};

use self::lookup::Lookup;
pub(crate) use self::{
    groups::Groups,
    rows::{Id, Rows},
};

/// Distinct atoms in a reproducible order. The variables of each are numbered from 0.
///
/// An atom is a row of ids, one for each argument. The ids number the relation's own terms in
/// order of first occurrence, so equal relations are equal bit for bit, whatever made them.
#[derive(Clone, Default)]
pub struct Relation {
    name: Symbol,
    terms: Vec<Term>,
    rows: Rows,
    has_variables: bool,
    lookup: OnceLock<Box<Lookup>>,
}

impl Relation {
    /// Keeps the order of `atoms`, which must be distinct and all of the form `name/arity`.
    pub(crate) fn from_atoms(name: &Symbol, arity: u32, atoms: Vec<Term>) -> Relation {
        let mut terms = FxIndexSet::default();
        let mut rows = Rows::new(arity as usize);
        for atom in &atoms {
            rows.push(atom.args().iter().map(|arg| terms.insert_full(arg.clone()).0 as Id));
        }
        Relation::from_rows(name, terms.into_iter().collect(), rows)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn is_ground(&self) -> bool {
        !self.has_variables
    }

    pub fn atoms(&self) -> impl ExactSizeIterator<Item = Term> {
        (0..self.len()).map(|position| self.atom(position))
    }

    /// The atom at `position`, which must be below the length.
    pub fn atom(&self, position: usize) -> Term {
        Term::apply(self.name.clone(), self.arguments(position).cloned())
    }

    /// The arguments of the atom at `position`, without building it.
    pub fn arguments(&self, position: usize) -> impl ExactSizeIterator<Item = &Term> {
        self.rows.get(position).iter().map(|&id| &self.terms[id as usize])
    }

    /// The atoms that unify with `goal`. After a first call it costs little more than its results.
    pub fn matching(&self, goal: &Term) -> impl Iterator<Item = Term> {
        let apart = goal.variable_bound();
        let mut bindings = Bindings::default();
        let start = bindings.mark();
        self.candidates(goal).map(|position| self.atom(position)).filter(move |atom| {
            bindings.undo(start);
            let mut pairs = goal.args().iter().zip(atom.args());
            pairs.all(|(wanted, found)| bindings.unify(wanted, &found.shifted(apart)).is_ok())
        })
    }

    /// `terms` must be numbered as `rows` first mention them.
    pub(crate) fn from_rows(name: &Symbol, terms: Vec<Term>, rows: Rows) -> Relation {
        let has_variables = !terms.iter().all(Term::is_ground);
        Relation { name: name.clone(), terms, rows, has_variables, lookup: OnceLock::new() }
    }

    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub(crate) fn rows(&self) -> &Rows {
        &self.rows
    }

    /// The positions, ascending, of all atoms that unify with `goal`, and perhaps of some others.
    pub(crate) fn candidates(&self, goal: &Term) -> impl Iterator<Item = usize> {
        /// So few atoms are looked through faster than they are indexed.
        const FEW: usize = 8;
        let fits = goal.is(&self.name, self.rows.width());
        let lookup = || self.lookup.get_or_init(|| Box::new(Lookup::new(self)));
        let narrowest = if !fits || self.len() <= FEW {
            None
        } else if goal.is_ground() && self.is_ground() {
            Some(lookup().find(self, goal.args()))
        } else {
            let bound = goal.args().iter().enumerate().filter(|(_, it)| it.as_var().is_none());
            let selections = bound.map(|(column, wanted)| lookup().select(self, column, wanted));
            selections.min_by_key(|selection| selection.len())
        };
        let everything = if fits && narrowest.is_none() { 0..self.len() } else { 0..0 };
        everything.chain(narrowest.into_iter().flatten()).filter(|&position| {
            goal.args().iter().zip(self.arguments(position)).all(|(a, b)| may_unify(a, b))
        })
    }
}

/// Judges by the outermost symbols, unless both terms are ground.
fn may_unify(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Var(_), _) | (_, Term::Var(_)) => true,
        _ if left.is_ground() && right.is_ground() => left == right,
        _ => left.name() == right.name() && left.args().len() == right.args().len(),
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Relation) -> bool {
        (self.is_empty() && other.is_empty())
            || (self.name == other.name && self.rows == other.rows && self.terms == other.terms)
    }
}

impl Eq for Relation {}

impl fmt::Debug for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.atoms()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_term(random: &mut fastrand::Rng, depth: u32) -> Term {
        match random.u32(0..if depth == 0 { 6 } else { 9 }) {
            0 => Term::var(random.u32(0..2)),
            1..4 => Term::atom(["a", "b", "f"][random.usize(0..3)]),
            4..6 => Term::Int(random.i64(0..3)),
            _ => {
                let (name, arity) = [("f", 1), ("f", 2), ("g", 1)][random.usize(0..3)];
                Term::compound(name, (0..arity).map(|_| random_term(random, depth - 1)))
            }
        }
    }

    #[test]
    fn matching_equals_unifying_with_every_atom() {
        for seed in 0..400 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let (arity, count) = (random.u32(0..4), random.usize(0..60));
            let mut atom = || Term::apply("p", (0..arity).map(|_| random_term(random, 2)));
            let atoms: FxIndexSet<_> = (0..count).map(|_| atom().canonical()).collect();
            let atoms = Vec::from_iter(atoms.into_iter().filter(|it| seed < 200 || it.is_ground()));
            let relation = Relation::from_atoms(&"p".into(), arity, atoms.clone());
            assert_eq!(Vec::from_iter(relation.atoms()), atoms);
            assert_eq!(relation.is_ground(), atoms.iter().all(Term::is_ground));
            for goal in (0..20).map(|_| atom()).chain([Term::atom("q")]) {
                let unifies = |it: &&Term| Bindings::default().unify(&goal, &it.shifted(2)).is_ok();
                let expected = Vec::from_iter(atoms.iter().filter(unifies).cloned());
                assert_eq!(Vec::from_iter(relation.matching(&goal)), expected, "{goal}");
            }
        }
    }

    #[test]
    fn relations_are_equal_when_their_atoms_are() {
        let of = |numbers: &[i64]| {
            let atoms = numbers.iter().map(|&n| Term::compound("p", [Term::Int(n)]));
            Relation::from_atoms(&"p".into(), 1, atoms.collect())
        };
        assert_eq!(of(&[1, 2]), of(&[1, 2]));
        assert_ne!(of(&[1, 2]), of(&[1, 3]));
        assert_eq!(of(&[]), Relation::default());
    }
}
