//! An indexed set of atoms.

use herbrand_engine::{Limit, Meter};
use herbrand_logic::{FxIndexSet, PredicateId, Term, subsumes};
use rustc_hash::FxHashMap;

use crate::index::Index;

/// An atom with its predicate. One with variables stands for all its instances.
pub type BaseAtom = (PredicateId, Term);

#[derive(Default)]
pub(crate) struct AtomSet {
    pub(crate) atoms: FxIndexSet<BaseAtom>,
    indexes: FxHashMap<PredicateId, Index<u32>>,
    has_variables: bool,
}

impl AtomSet {
    pub(crate) fn insert(&mut self, (id, atom): BaseAtom) {
        let atom = atom.canonical();
        if let (number, true) = self.atoms.insert_full((id.clone(), atom.clone())) {
            self.has_variables |= !atom.is_ground();
            self.indexes.entry(id).or_default().push(atom, number as u32);
        }
    }

    pub(crate) fn is_ground(&self) -> bool {
        !self.has_variables
    }

    /// The numbers of all atoms that unify with `atom`, and perhaps of some that do not.
    pub(crate) fn candidates(
        &mut self,
        atom: &BaseAtom,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<u32>, Limit> {
        if self.is_ground() && atom.1.is_ground() {
            return Ok(Vec::from_iter(self.atoms.get_index_of(atom).map(|number| number as u32)));
        }
        let index = self.indexes.get_mut(&atom.0);
        index.map_or(Ok(Vec::new()), |index| index.candidates(&atom.1, meter))
    }

    /// Whether `atom` is an instance of one of these.
    pub(crate) fn covers(&mut self, atom: &BaseAtom, meter: &mut Meter<'_>) -> Result<bool, Limit> {
        let candidates = self.candidates(atom, meter)?;
        Ok(candidates.iter().any(|&number| subsumes(&self.atoms[number as usize].1, &atom.1)))
    }
}

impl FromIterator<BaseAtom> for AtomSet {
    fn from_iter<I: IntoIterator<Item = BaseAtom>>(atoms: I) -> AtomSet {
        let mut set = AtomSet::default();
        atoms.into_iter().for_each(|atom| set.insert(atom));
        set
    }
}
