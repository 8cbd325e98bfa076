//! Small ground terms of a type, for the calls that are tried.
//!
//! Terms are enumerated by *weight*. A functor weighs 1, and a constant as much as its place among
//! those that may stand there. The first constants take turns from one position to the next, so the
//! lightest list of three integers is `[1, 2, 3]`, and `[1, 1, 1]` comes later.

use std::rc::Rc;

use herbrand_logic::{FxIndexSet, Term};
use rustc_hash::FxHashMap;

use crate::types::{Kinds, Label, Type};

/// So many constants take turns.
const TURNS: usize = 3;
/// No term of a functor with more arguments is made.
const MAX_ARITY: usize = 32;
/// The most constants of one kind that are taken from a program.
const MAX_OWN: usize = 8;

/// The constants that stand for each kind of term. Those that a type lists come before them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SmallTerms {
    pub atoms: Vec<Term>,
    /// For an integer that is a whole term.
    pub integers: Vec<Term>,
    /// For an integer within a list or another compound term.
    pub inner_integers: Vec<Term>,
    pub strings: Vec<Term>,
    /// For the type `any`.
    pub any: Vec<Term>,
    pub longest_list: usize,
    /// No row is heavier, which bounds the depth of every recursion here.
    pub heaviest: usize,
}

/// Where a term stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    /// Which of the first constants weighs nothing here.
    turn: usize,
    is_inner: bool,
    /// How many more items the list may have of which this is a tail.
    room: usize,
}

/// The functors of a type, each with the types of its arguments.
type Functors = Rc<[(Label, Vec<usize>)]>;
type Rows = Rc<[Vec<Term>]>;

/// The first terms of each weight, memoised. Types go by their numbers in `types`.
struct Enumeration<'a> {
    constants: &'a SmallTerms,
    most: usize,
    types: FxIndexSet<Type>,
    functors: FxHashMap<usize, Functors>,
    terms: FxHashMap<(usize, Position, usize), Rc<[Term]>>,
    rows: FxHashMap<(Vec<(usize, Position)>, usize), Rows>,
}

impl SmallTerms {
    /// The program's own constants come before invented ones, except that integers start from 0.
    pub fn new(own: impl IntoIterator<Item = Term>) -> SmallTerms {
        let own: FxIndexSet<_> = own.into_iter().collect();
        let own = |kinds: Kinds| {
            own.iter().filter(move |it| kinds.contains(Kinds::of(it))).take(MAX_OWN).cloned()
        };
        let padded = |kinds, invented: [Term; TURNS]| {
            let all: FxIndexSet<_> = own(kinds).chain(invented).collect();
            all.into_iter().take(own(kinds).count().max(TURNS)).collect::<Vec<_>>()
        };
        let integers = |first: &[i64], last: &[i64]| {
            let [first, last] = [first, last].map(|it| it.iter().copied().map(Term::Int));
            let all: FxIndexSet<_> = first.chain(own(Kinds::INTEGER)).chain(last).collect();
            all.into_iter().collect()
        };
        let atoms = padded(Kinds::ATOM, ["a", "b", "c"].map(Term::atom));
        SmallTerms {
            integers: integers(&[0, 1, 2, 3, 4], &[5, 6, -1]),
            inner_integers: integers(&[1, 2, 3, 0], &[]),
            strings: padded(Kinds::STRING, ["abc", "a b", ""].map(|it| Term::String(it.into()))),
            any: atoms.clone(),
            atoms,
            longest_list: 5,
            heaviest: 24,
        }
    }

    /// The first terms of a type, each once. If they are fewer than `most`, no other is small.
    pub fn terms(&self, of: &Type, most: usize) -> Vec<Term> {
        self.tuples(std::slice::from_ref(of), most).into_iter().flatten().collect()
    }

    /// The first rows that have a term of each type, by their total weight.
    pub fn tuples(&self, types: &[Type], most: usize) -> Vec<Vec<Term>> {
        if types.len() > MAX_ARITY {
            return Vec::new();
        }
        let (numbered, functors, terms, rows) = Default::default();
        let mut all = Enumeration { constants: self, most, types: numbered, functors, terms, rows };
        let columns = types.iter().enumerate().map(|(at, own)| {
            let position = Position { turn: at % TURNS, is_inner: false, room: self.longest_list };
            (all.types.insert_full(own.clone()).0, position)
        });
        let (columns, mut found) = (columns.collect::<Vec<_>>(), Vec::new());
        for weight in 0..=self.heaviest {
            if found.len() < most {
                found.extend(all.rows(&columns, weight).iter().take(most - found.len()).cloned());
            }
        }
        found
    }

    /// The constants of a type, the lightest first.
    fn constants(&self, of: &Type, position: Position) -> Vec<Term> {
        let integers = if position.is_inner { &self.inner_integers } else { &self.integers };
        let others = [Term::NIL, Term::float(1.5), Term::compound("f", [Term::atom("a")])];
        let listed = of.labels().filter(|it| it.arity() == 0).map(|it| it.term([]));
        let of_kinds = integers.iter().chain(&self.atoms).chain(&self.strings).chain(&others);
        // What arithmetic evaluates is shown best by numbers alone.
        let kinds = if *of == Type::evaluable() { Kinds::INTEGER } else { of.kinds() };
        let of_kinds = of_kinds.filter(|it| kinds.contains(Kinds::of(it))).cloned();
        let mut all: Vec<_> =
            if of.is_any() { self.any.clone() } else { listed.chain(of_kinds).collect() };
        let is_counted = !position.is_inner && all.first().is_some_and(Term::is_number);
        let has_functors = of.labels().any(|it| it.arity() > 0);
        let turns = all.len().min(TURNS);
        if !is_counted && !has_functors && turns > 0 {
            all[..turns].rotate_left(position.turn % turns);
        }
        all
    }
}

impl Enumeration<'_> {
    fn terms(&mut self, of: usize, position: Position, weight: usize) -> Rc<[Term]> {
        if let Some(known) = self.terms.get(&(of, position, weight)) {
            return known.clone();
        }
        let constant = self.constants.constants(&self.types[of], position).into_iter().nth(weight);
        let mut found: Vec<_> = constant.into_iter().collect();
        for (label, args) in self.functors(of).iter() {
            let is_cell = *label == Label::CONS;
            if weight == 0 || is_cell && position.room == 0 || found.len() >= self.most {
                continue;
            }
            let columns = args.iter().enumerate().map(|(at, &arg)| {
                let room = if is_cell && at == 1 {
                    position.room - 1
                } else {
                    self.constants.longest_list
                };
                (arg, Position { turn: (position.turn + at) % TURNS, is_inner: true, room })
            });
            let rows = self.rows(&columns.collect::<Vec<_>>(), weight - 1);
            found.extend(rows.iter().map(|row| label.term(row.iter().cloned())));
        }
        found.truncate(self.most);
        self.terms.entry((of, position, weight)).or_insert(found.into()).clone()
    }

    fn rows(&mut self, columns: &[(usize, Position)], weight: usize) -> Rows {
        let Some((&(of, position), rest)) = columns.split_first() else {
            return (weight == 0).then(Vec::new).into_iter().collect();
        };
        let key = (columns.to_vec(), weight);
        if let Some(known) = self.rows.get(&key) {
            return known.clone();
        }
        let mut found = Vec::new();
        for own in 0..=weight {
            let tails = self.rows(rest, weight - own);
            if tails.is_empty() || found.len() >= self.most {
                continue;
            }
            let heads = self.terms(of, position, own);
            let rows = heads.iter().flat_map(|head| {
                tails.iter().map(move |tail| [head].into_iter().chain(tail).cloned().collect())
            });
            found.extend(rows.take(self.most - found.len()));
        }
        self.rows.entry(key).or_insert(found.into()).clone()
    }

    fn functors(&mut self, of: usize) -> Functors {
        let Enumeration { functors, types, .. } = self;
        let list = || {
            let own = types[of].clone();
            let any_cell = own.kinds().contains(Kinds::CONS).then_some(Label::CONS);
            let labels = own.labels().chain(&any_cell);
            let labels = labels.filter(|it| (1..=MAX_ARITY).contains(&it.arity()));
            let is_plain = own.is_any() || own == Type::evaluable();
            let cases = labels.filter(|_| !is_plain).map(|label| {
                let mut args = own.arguments(label).unwrap_or_default();
                if *label == Label::CONS && args[1].is_any() {
                    args[1] = Type::list(&args[0]);
                }
                (label.clone(), args.into_iter().map(|it| types.insert_full(it).0).collect())
            });
            cases.collect()
        };
        functors.entry(of).or_insert_with(list).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(own: &[Term], of: &Type, most: usize) -> String {
        let terms = SmallTerms::new(own.iter().cloned()).terms(of, most);
        terms.iter().map(Term::to_string).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn constants_of_the_program_come_before_invented_ones() {
        let own = [Term::atom("tom"), Term::Int(18)];
        assert_eq!(first(&own, &Type::any(), 9), "tom a b");
        assert_eq!(first(&own, &Type::of_kinds(Kinds::INTEGER), 7), "0 1 2 3 4 18 5");
    }

    #[test]
    fn every_short_list_comes_once() {
        let lists = Type::list(&Type::any());
        assert_eq!(first(&[], &lists, 8), "[] [a] [a,b] [b] [a,b,c] [a,c] [b,b] [c]");
        let all = SmallTerms::new([]).terms(&lists, 1_000);
        assert_eq!(all.len(), 1 + 3 + 9 + 27 + 81 + 243);
        assert_eq!(all.iter().collect::<FxIndexSet<_>>().len(), all.len());
        assert!(all.iter().all(|it| lists.contains(it)));
    }
}
