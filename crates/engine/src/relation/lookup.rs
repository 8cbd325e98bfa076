//! Finds the rows of a relation by one argument. Each column is indexed when first asked about.

use std::sync::OnceLock;

use herbrand_logic::{Symbol, Term};
use rustc_hash::FxHashMap;

use super::{Groups, Id, Relation};

#[derive(Clone)]
pub(super) struct Lookup {
    ground_terms: FxHashMap<Term, Id>,
    columns: Vec<OnceLock<Column>>,
}

/// Row positions, merged in ascending order from lists that share none.
pub(super) struct Selection<'a>([&'a [u32]; 3]);

#[derive(Clone, Default)]
struct Column {
    by_term: Groups,
    by_functor: FxHashMap<(Symbol, usize), Compounds>,
    variables: Vec<u32>,
}

/// The rows that hold a compound of one name and arity.
#[derive(Clone, Default)]
struct Compounds {
    ground: Vec<u32>,
    open: Vec<u32>,
}

impl Lookup {
    pub(super) fn new(relation: &Relation) -> Lookup {
        let numbered = relation.terms.iter().cloned().zip(0..);
        Lookup {
            ground_terms: numbered.filter(|(term, _)| term.is_ground()).collect(),
            columns: vec![OnceLock::new(); relation.rows.width()],
        }
    }

    /// The rows whose argument in `column` may unify with `wanted`, which is no variable.
    pub(super) fn select(
        &self,
        relation: &Relation,
        column: usize,
        wanted: &Term,
    ) -> Selection<'_> {
        let column = self.columns[column].get_or_init(|| Column::new(relation, column));
        let compounds = functor(wanted).and_then(|functor| column.by_functor.get(&functor));
        let ground = if wanted.is_ground() {
            self.ground_terms.get(wanted).map(|&id| column.by_term.of(id))
        } else {
            compounds.map(|it| it.ground.as_slice())
        };
        let open = compounds.map(|it| it.open.as_slice());
        Selection([ground.unwrap_or_default(), open.unwrap_or_default(), &column.variables])
    }
}

impl Column {
    fn new(relation: &Relation, column: usize) -> Column {
        let id = |position| relation.rows.get(position)[column];
        let by_term = Groups::new(relation.terms.len(), relation.len(), id);
        let mut this = Column { by_term, ..Column::default() };
        for position in 0..relation.len() as u32 {
            let term = &relation.terms[id(position as usize) as usize];
            if let Some(functor) = functor(term) {
                let Compounds { ground, open } = this.by_functor.entry(functor).or_default();
                if term.is_ground() { ground } else { open }.push(position);
            } else if !term.is_ground() {
                this.variables.push(position);
            }
        }
        this
    }
}

fn functor(term: &Term) -> Option<(Symbol, usize)> {
    let Term::Compound(compound) = term else { return None };
    Some((compound.name().clone(), compound.args().len()))
}

impl Selection<'_> {
    pub(super) fn len(&self) -> usize {
        self.0.iter().map(|list| list.len()).sum()
    }
}

impl Iterator for Selection<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let list = self.0.iter_mut().filter(|list| !list.is_empty()).min_by_key(|list| list[0])?;
        list.split_off_first().map(|&position| position as usize)
    }
}
