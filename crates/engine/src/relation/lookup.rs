//! Finds the rows of a relation by one argument. Each column is indexed when first asked about.

use std::sync::OnceLock;

use herbrand_logic::{Symbol, Term};
use rustc_hash::FxHashMap;

use super::{Id, Relation};

#[derive(Clone)]
pub(super) struct Lookup {
    ground_terms: FxHashMap<Term, Id>,
    columns: Vec<OnceLock<Column>>,
}

/// Row positions, merged in ascending order from lists that share none.
pub(super) struct Selection<'a>([&'a [u32]; 3]);

#[derive(Clone, Default)]
struct Column {
    /// The rows that hold the term `id` are `by_term[starts[id]..starts[id + 1]]`.
    starts: Vec<u32>,
    by_term: Vec<u32>,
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
            self.ground_terms.get(wanted).map(|&id| column.holding(id as usize))
        } else {
            compounds.map(|it| it.ground.as_slice())
        };
        let open = compounds.map(|it| it.open.as_slice());
        Selection([ground.unwrap_or_default(), open.unwrap_or_default(), &column.variables])
    }
}

impl Column {
    fn new(relation: &Relation, column: usize) -> Column {
        let ids = || relation.rows.iter().map(|row| row[column] as usize);
        // A counting sort: filling the range of one id moves its start up to that of the next.
        let mut starts = vec![0; relation.terms.len() + 2];
        ids().for_each(|id| starts[id + 2] += 1);
        (1..starts.len()).for_each(|id| starts[id] += starts[id - 1]);
        let mut this = Column { starts, by_term: vec![0; relation.len()], ..Column::default() };
        for (id, position) in ids().zip(0..) {
            this.by_term[this.starts[id + 1] as usize] = position;
            this.starts[id + 1] += 1;
            let term = &relation.terms[id];
            if let Some(functor) = functor(term) {
                let Compounds { ground, open } = this.by_functor.entry(functor).or_default();
                if term.is_ground() { ground } else { open }.push(position);
            } else if !term.is_ground() {
                this.variables.push(position);
            }
        }
        this
    }

    fn holding(&self, id: usize) -> &[u32] {
        &self.by_term[self.starts[id] as usize..self.starts[id + 1] as usize]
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
