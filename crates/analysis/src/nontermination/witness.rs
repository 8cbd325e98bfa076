//! Chooses ground terms for a query's inputs, like those that the clauses expect.

use herbrand_hir::Body;
use herbrand_logic::{Bindings, Clause, FxIndexSet, Term, deep};

use crate::{Instantiation, callee::tuple};

/// The most clauses whose heads are looked at.
const MAX_HEADS: usize = 8;

/// The variables of a query, of which some stand for any ground term.
pub(super) struct Inputs<'q> {
    modes: &'q [Instantiation],
    /// For each, what the heads have where it is passed.
    columns: Vec<Vec<Term>>,
}

/// What takes the place of a variable.
#[derive(Clone, Copy)]
pub(super) struct Filler {
    number: Option<i64>,
    /// A list ends in `[]` and a numeral in `0`. Otherwise all variables become equal.
    is_typed: bool,
}

impl Filler {
    pub(super) const ATOM: Filler = Filler { number: None, is_typed: true };
    pub(super) const UNIFORM: Filler = Filler { number: None, is_typed: false };

    fn item(self) -> Term {
        self.number.map_or(Term::atom("a"), Term::Int)
    }

    /// Binds each variable of a term. `item` is for the term itself, if it is one.
    fn fill(self, term: &Term, item: Term, bindings: &mut Bindings) {
        if let Some(var) = bindings.walk(term).as_var() {
            return bindings.bind(var, if self.is_typed { item } else { self.item() });
        }
        for (at, arg) in term.args().iter().enumerate().filter(|(_, it)| !it.is_ground()) {
            let item = match at {
                1 if term.is("[|]", 2) => Term::NIL,
                0 if term.is("s", 1) => Term::Int(0),
                _ => self.item(),
            };
            deep(|| self.fill(arg, item, bindings));
        }
    }
}

impl<'q> Inputs<'q> {
    pub(super) fn new(query: &Body, modes: &'q [Instantiation]) -> Inputs<'q> {
        let mut columns = vec![Vec::new(); modes.len()];
        let goal = query.root();
        let clauses = goal.predicate().into_iter().flat_map(|it| &it.clauses);
        for head in clauses.take(MAX_HEADS).map(Clause::head) {
            for (arg, own) in goal.args().iter().zip(head.args()) {
                if let Some(column) = arg.as_var().and_then(|it| columns.get_mut(it.index())) {
                    column.push(own.clone());
                }
            }
        }
        Inputs { modes, columns }
    }

    pub(super) fn len(&self) -> usize {
        self.modes.len()
    }

    /// The bindings that make the inputs ground, given the values of all the variables.
    pub(super) fn filled(&self, values: &[Term], filler: Filler) -> Bindings {
        let mut bindings = Bindings::default();
        for at in (0..self.len()).filter(|&at| self.modes[at] == Instantiation::Ground) {
            let column = &self.columns[at];
            let item = match column.iter().find(|it| it.is_ground()) {
                _ if column.iter().any(|it| it.is("[|]", 2) || *it == Term::NIL) => {
                    Term::list([filler.item()])
                }
                Some(example) if filler.number.is_none() => example.clone(),
                _ => filler.item(),
            };
            filler.fill(&values[at], item, &mut bindings);
        }
        bindings
    }

    /// Values of the variables that are worth a run: the heads, filled with small numbers.
    pub(super) fn guesses(&self) -> FxIndexSet<Term> {
        let heads = self.columns.iter().map(Vec::len).max().unwrap_or(0);
        let mut guesses = FxIndexSet::default();
        for number in [Some(1), Some(0), Some(-1), Some(2), None] {
            for head in 0..=heads {
                let value = |at: usize| match (self.modes[at], self.columns[at].get(head)) {
                    (Instantiation::Ground, Some(own)) => own.shifted(self.len() as u32),
                    _ => Term::var(at as u32),
                };
                let values = tuple((0..self.len()).map(value));
                let filler = Filler { number, is_typed: true };
                guesses.insert(self.filled(values.args(), filler).resolve(&values));
            }
        }
        guesses
    }
}
