//! A finite structure: a domain, and a table for each function symbol and predicate.

use herbrand_logic::{FxIndexMap, FxIndexSet, Term, Var, compare, deep};

use crate::{
    theory::{BaseAtom, Theory},
    universe::{Signature, Universe, instances, power},
};

#[derive(Debug, Clone)]
pub struct Structure {
    pub domain: FxIndexSet<Term>,
    /// A symbol applied to elements, and its value.
    pub functions: FxIndexMap<Term, Term>,
    /// The true atoms, whose arguments are elements.
    pub atoms: FxIndexSet<BaseAtom>,
    /// The symbols that have tables.
    signature: Signature,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum StructureError {
    EmptyDomain,
    /// A term that is not an element, and the row of a table in which it stands.
    NotAnElement(Term, Term),
    /// A symbol applied to elements, and two values for it.
    TwoValues(Term, Term, Term),
    /// A symbol applied to elements, for which the tables have no value.
    NoValue(Term),
    /// The tables have more than [`Structure::MAX_ROWS`] rows.
    TooLarge,
}

/// Why a structure is not a model of Clark's equality theory. Arguments are elements.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum EqualityFault {
    /// Two different rows of the tables have the same value, which is the third term.
    SameValue(Term, Term, Term),
    /// The term has this element as its value, and also properly contains it.
    Cycle(Term, Term),
}

impl Structure {
    pub const MAX_ROWS: usize = 100_000;

    /// A variable in a row stands for every element. A constant of the theory that is an element,
    /// and has no row, stands for itself.
    pub fn new(
        theory: &Theory,
        domain: Vec<Term>,
        functions: &[(Term, Term)],
        atoms: &[BaseAtom],
    ) -> Result<Structure, StructureError> {
        if domain.is_empty() {
            return Err(StructureError::EmptyDomain);
        }
        let mut structure = Structure {
            domain: domain.into_iter().collect(),
            functions: FxIndexMap::default(),
            atoms: FxIndexSet::default(),
            signature: Signature::default(),
        };
        structure.domain.sort_by(compare);
        for (application, value) in functions {
            let row = Term::compound("=", [application.clone(), value.clone()]);
            if application.as_var().is_some() {
                return Err(StructureError::NotAnElement(application.clone(), row));
            }
            for row in structure.rows(&row, application.args().iter().chain([value]))? {
                let [application, value] = [0, 1].map(|side| row.args()[side].clone());
                let pattern = match application.name().filter(|_| !application.args().is_empty()) {
                    Some(name) => Term::compound(
                        name.clone(),
                        application.args().iter().map(|_| Term::var(0)),
                    ),
                    None => application.clone(),
                };
                structure.signature.add_term(&pattern);
                let old = structure.functions.insert(application.clone(), value.clone());
                if let Some(old) = old.filter(|old| *old != value) {
                    return Err(StructureError::TwoValues(application, old, value));
                }
            }
        }
        for (id, atom) in atoms {
            let rows = structure.rows(atom, atom.args().iter())?;
            structure.atoms.extend(rows.into_iter().map(|row| (id.clone(), row)));
        }
        structure.cover(&structure.signature.clone())?;
        structure.cover(&theory.signature)?;
        Ok(structure)
    }

    /// Makes sure that the symbols of a term have tables.
    pub fn admit(&mut self, term: &Term) -> Result<(), StructureError> {
        let mut signature = Signature::default();
        signature.add_term(term);
        self.cover(&signature)
    }

    /// Each subterm of a ground term with its value, arguments first. Its symbols must be admitted.
    pub fn values(&self, term: &Term) -> Vec<(Term, Term)> {
        let mut parts: Vec<_> = term.subterms().collect::<FxIndexSet<_>>().into_iter().collect();
        parts.sort_by_key(|part| part.size());
        let valued = |part: &Term| Some((part.clone(), self.value(part, &|_| None).ok()?));
        parts.into_iter().filter_map(valued).collect()
    }

    /// `None` if it is a model of Clark's equality theory.
    pub fn equality_fault(&self) -> Option<EqualityFault> {
        let mut sources: FxIndexMap<&Term, &Term> = FxIndexMap::default();
        for (application, value) in &self.functions {
            if let Some(other) = sources.insert(value, application) {
                let (other, application) = (other.clone(), application.clone());
                return Some(EqualityFault::SameValue(other, application, value.clone()));
            }
        }
        // A function that is one-to-one on a finite domain is onto. So there is only one, and it is
        // a permutation, or else the domain has one element.
        let (application, _) = self.functions.iter().find(|(it, _)| !it.args().is_empty())?;
        let (name, start) = (application.name()?, &application.args()[0]);
        let apply = |term: &Term| {
            Term::compound(name.clone(), application.args().iter().map(|_| term.clone()))
        };
        let (mut term, mut value) = (application.clone(), self.functions.get(application)?);
        while value != start {
            (term, value) = (apply(&term), self.functions.get(&apply(value))?);
        }
        Some(EqualityFault::Cycle(term, start.clone()))
    }

    /// Whether its symbols build infinitely many terms.
    pub fn has_functions(&self) -> bool {
        !self.signature.functions.is_empty()
    }

    /// The atoms of the Herbrand base that are true in it, for terms up to a depth. Also whether
    /// all of those atoms were tried.
    pub fn induced(&self, theory: &Theory, depth: usize) -> (Vec<BaseAtom>, bool) {
        const MOST_TERMS: usize = 1_000;
        let Universe { terms, mut is_whole } = Universe::new(&self.signature, depth, MOST_TERMS);
        let mut induced = Vec::new();
        let share = Structure::MAX_ROWS / theory.predicates().len().max(1);
        for id in theory.predicates() {
            let goal = id.open_goal();
            is_whole &= power(terms.len(), id.arity as usize).is_some_and(|it| it <= share as u64);
            let holds = |atom: &Term| {
                self.atom(atom, &|_| None).is_ok_and(|row| self.atoms.contains(&(id.clone(), row)))
            };
            let variables = goal.variables();
            let found = instances(&goal, &variables, &terms).take(share).filter(holds);
            induced.extend(found.map(|atom| (id.clone(), atom)));
        }
        (induced, is_whole)
    }

    /// The element that a term stands for, or else a variable to which `assignment` gives none.
    pub(crate) fn value(
        &self,
        term: &Term,
        assignment: &dyn Fn(Var) -> Option<Term>,
    ) -> Result<Term, Var> {
        if let Term::Var(var) = term {
            return assignment(*var).ok_or(*var);
        }
        let row = deep(|| self.atom(term, assignment))?;
        Ok(self.functions.get(&row).cloned().unwrap_or(row))
    }

    /// The atom with the value of each argument in its place.
    pub(crate) fn atom(
        &self,
        atom: &Term,
        assignment: &dyn Fn(Var) -> Option<Term>,
    ) -> Result<Term, Var> {
        let Term::Compound(compound) = atom else { return Ok(atom.clone()) };
        let values = atom.args().iter().map(|arg| self.value(arg, assignment));
        Ok(Term::compound(compound.name().clone(), values.collect::<Result<Vec<_>, _>>()?))
    }

    /// The instances of a row in which each of `cells` is an element.
    fn rows<'t>(
        &self,
        row: &Term,
        mut cells: impl Iterator<Item = &'t Term>,
    ) -> Result<Vec<Term>, StructureError> {
        if let Some(stray) = cells.find(|it| it.as_var().is_none() && !self.domain.contains(*it)) {
            return Err(StructureError::NotAnElement(stray.clone(), row.clone()));
        }
        if row.is_ground() {
            return Ok(vec![row.clone()]);
        }
        let (variables, domain) = (row.variables(), Vec::from_iter(self.domain.iter().cloned()));
        let room = Structure::MAX_ROWS.saturating_sub(self.functions.len() + self.atoms.len());
        match power(domain.len(), variables.len()) {
            Some(count) if count <= room as u64 => {
                Ok(instances(row, &variables, &domain).collect())
            }
            _ => Err(StructureError::TooLarge),
        }
    }

    /// Checks that each symbol has a whole table.
    fn cover(&mut self, signature: &Signature) -> Result<(), StructureError> {
        for constant in &signature.constants {
            if !self.functions.contains_key(constant) {
                if !self.domain.contains(constant) {
                    return Err(StructureError::NoValue(constant.clone()));
                }
                self.functions.insert(constant.clone(), constant.clone());
                self.signature.constants.insert(constant.clone());
            }
        }
        let domain = Vec::from_iter(self.domain.iter().cloned());
        for (name, arity) in &signature.functions {
            let pattern = Term::compound(name.clone(), (0..*arity as u32).map(Term::var));
            let variables = pattern.variables();
            let mut rows = instances(&pattern, &variables, &domain);
            if let Some(row) = rows.find(|row| !self.functions.contains_key(row)) {
                return Err(StructureError::NoValue(row));
            }
        }
        Ok(())
    }
}
