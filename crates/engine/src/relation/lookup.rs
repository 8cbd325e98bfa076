//! Finds the rows of a relation by one argument, or by all. Each index is built when first needed.

use std::{hash::BuildHasher, sync::OnceLock};

use hashbrown::HashTable;
use herbrand_logic::{Symbol, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Groups, Id, Relation};

#[derive(Clone)]
pub(super) struct Lookup {
    ground_terms: FxHashMap<Term, Id>,
    columns: Vec<OnceLock<Column>>,
    /// Every position, under the hash of its row.
    whole_rows: OnceLock<HashTable<u32>>,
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
            whole_rows: OnceLock::new(),
        }
    }

    /// The row that holds just these ground arguments.
    pub(super) fn find(&self, relation: &Relation, arguments: &[Term]) -> Selection<'_> {
        let hash = |row: &[Id]| FxBuildHasher.hash_one(row);
        let row_at = |position: &u32| relation.rows.get(*position as usize);
        let index = || {
            let mut table = HashTable::with_capacity(relation.len());
            for position in 0..relation.len() as u32 {
                table.insert_unique(hash(row_at(&position)), position, |it| hash(row_at(it)));
            }
            table
        };
        let ids = arguments.iter().map(|argument| self.ground_terms.get(argument).copied());
        let found = ids.collect::<Option<SmallVec<[Id; 8]>>>().and_then(|row| {
            self.whole_rows.get_or_init(index).find(hash(&row), |it| *row_at(it) == *row)
        });
        Selection([found.map(std::slice::from_ref).unwrap_or_default(), &[], &[]])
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
