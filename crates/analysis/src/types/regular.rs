//! Regular types: sets of ground terms, as minimal deterministic top-down tree automata.
//!
//! A term with variables has a type if all its ground instances do. So a type stays true of a term
//! however that is instantiated later, and an unbound variable has only the type `any`.

use std::{
    hash::Hash,
    sync::{Arc, LazyLock},
};

use herbrand_catalog as catalog;
use herbrand_logic::{FxIndexMap, FxIndexSet, Symbol, Term, names};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

/// Beyond so many integers, atoms or functors in one place, their whole kind stands for them.
const MAX_CASES: usize = 12;
/// The states of a larger automaton that lie furthest from its root become `any`.
const MAX_STATES: usize = 40;

bitflags::bitflags! {
    /// Infinite or unlisted sets of terms. Each term is of exactly one kind.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct Kinds: u16 {
        const INTEGER = 1 << 0;
        /// Floats and rationals.
        const FRACTION = 1 << 1;
        const STRING = 1 << 2;
        const NIL = 1 << 3;
        const CONS = 1 << 4;
        const PLAIN_ATOM = 1 << 5;
        /// `pi`, `e` and the other atoms that arithmetic evaluates.
        const EVALUABLE_ATOM = 1 << 6;
        const PLAIN_COMPOUND = 1 << 7;
        const EVALUABLE_COMPOUND = 1 << 8;

        const NUMBER = Self::INTEGER.bits() | Self::FRACTION.bits();
        const ATOM = Self::PLAIN_ATOM.bits() | Self::EVALUABLE_ATOM.bits();
        const COMPOUND = Self::PLAIN_COMPOUND.bits() | Self::EVALUABLE_COMPOUND.bits();
        const EVALUABLE = Self::NUMBER.bits() | Self::STRING.bits()
            | Self::EVALUABLE_ATOM.bits() | Self::EVALUABLE_COMPOUND.bits();
    }
}

/// The principal functor of a term, where a type may list it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    Integer(i64),
    Atom(Symbol),
    Functor(Symbol, usize),
}

/// A set of terms. Cloning is cheap. The cases keep the order in which they were first met, so
/// equal sets may be different values.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Type(Arc<[State]>);

/// It accepts all terms of its kinds, and those whose arguments the states of a case accept.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct State<S = usize> {
    kinds: Kinds,
    cases: Vec<(Label, Vec<S>)>,
}

impl Label {
    pub const CONS: Label = Label::Functor(names::CONS, 2);

    pub fn of(term: &Term) -> Option<Label> {
        match term {
            Term::Int(value) => Some(Label::Integer(*value)),
            Term::Atom(name) if *name != names::NIL => Some(Label::Atom(name.clone())),
            Term::Compound(it) => Some(Label::Functor(it.name().clone(), it.args().len())),
            _ => None,
        }
    }

    pub fn arity(&self) -> usize {
        if let Label::Functor(_, arity) = self { *arity } else { 0 }
    }

    pub fn term(&self, args: impl IntoIterator<Item = Term>) -> Term {
        match self {
            Label::Integer(value) => Term::Int(*value),
            Label::Atom(name) => Term::Atom(name.clone()),
            Label::Functor(name, _) => Term::compound(name.clone(), args),
        }
    }

    pub fn kind(&self) -> Kinds {
        static FUNCTIONS: LazyLock<FxHashSet<(Symbol, usize)>> = LazyLock::new(|| {
            catalog::functions().iter().map(|it| (it.name.into(), it.parameters.len())).collect()
        });
        let evaluates = |name: &Symbol| FUNCTIONS.contains(&(name.clone(), self.arity()));
        match self {
            Label::Integer(_) => Kinds::INTEGER,
            Label::Atom(name) if evaluates(name) => Kinds::EVALUABLE_ATOM,
            Label::Atom(_) => Kinds::PLAIN_ATOM,
            _ if *self == Label::CONS => Kinds::CONS,
            Label::Functor(name, _) if evaluates(name) => Kinds::EVALUABLE_COMPOUND,
            Label::Functor(..) => Kinds::PLAIN_COMPOUND,
        }
    }

    /// What stands for it among too many like it.
    fn family(&self) -> Kinds {
        match self {
            Label::Integer(_) => Kinds::INTEGER,
            Label::Atom(_) => Kinds::ATOM,
            _ if *self == Label::CONS => Kinds::CONS,
            Label::Functor(..) => Kinds::COMPOUND,
        }
    }
}

impl Kinds {
    /// All kinds for a variable.
    pub fn of(term: &Term) -> Kinds {
        match term {
            Term::Var(_) => Kinds::all(),
            Term::Int(_) | Term::BigInt(_) => Kinds::INTEGER,
            Term::Rational(_) | Term::Float(_) => Kinds::FRACTION,
            Term::String(_) => Kinds::STRING,
            _ => Label::of(term).map_or(Kinds::NIL, |label| label.kind()),
        }
    }

    fn has(self, label: &Label) -> bool {
        let family = label.family();
        self.contains(family) || self.intersects(family) && self.contains(label.kind())
    }
}

impl Type {
    pub fn any() -> Type {
        static ANY: LazyLock<Type> = LazyLock::new(|| Type::of_kinds(Kinds::all()));
        ANY.clone()
    }

    pub fn none() -> Type {
        Type::of_kinds(Kinds::empty())
    }

    pub fn of_kinds(kinds: Kinds) -> Type {
        Type(Arc::new([State::of(kinds)]))
    }

    /// All that `is/2` may evaluate, such as `1 + 2`. That includes `"a"` and `[X]`.
    pub fn evaluable() -> Type {
        static EVALUABLE: LazyLock<Type> = LazyLock::new(|| {
            let single = Type::case(Label::CONS, &[Type::any(), Type::of_kinds(Kinds::NIL)]);
            Type::of_kinds(Kinds::EVALUABLE).union(&single)
        });
        EVALUABLE.clone()
    }

    /// The terms with this functor, whose arguments have these types.
    pub fn case(label: Label, args: &[Type]) -> Type {
        let mut states = vec![State::of(Kinds::empty())];
        let children = args.iter().map(|arg| arg.append_to(&mut states)).collect();
        states[0].cases.push((label, children));
        minimal(states, 0)
    }

    /// The type of an automaton, given the kinds and the cases that each of its states accepts.
    pub fn from_states(
        root: usize,
        state: impl Fn(&usize) -> (Kinds, Vec<(Label, Vec<usize>)>),
    ) -> Type {
        build(root, |number| {
            let (kinds, cases) = state(number);
            State { kinds, cases }
        })
    }

    pub fn list(item: &Type) -> Type {
        Type::list_ending(item, &Type::of_kinds(Kinds::NIL))
    }

    /// Any number of items, and then `tail`.
    pub fn list_ending(item: &Type, tail: &Type) -> Type {
        let mut states = vec![State::of(Kinds::empty())];
        let (item, tail) = (item.append_to(&mut states), tail.append_to(&mut states));
        states[0].cases.push((Label::CONS, vec![item, 0]));
        determinise(&states, smallvec![0], |set| set.extend(set.contains(&0).then_some(tail)))
    }

    pub fn is_any(&self) -> bool {
        self.kinds().is_all()
    }

    pub fn is_empty(&self) -> bool {
        self.kinds().is_empty() && self.0[0].cases.is_empty()
    }

    /// The kinds of which it has every term.
    pub fn kinds(&self) -> Kinds {
        self.0[0].kinds
    }

    /// The kinds of which it has some term.
    pub fn possible_kinds(&self) -> Kinds {
        self.labels().fold(self.kinds(), |kinds, label| kinds | label.kind())
    }

    /// The functors and constants that it has besides its [`Type::kinds`].
    pub fn labels(&self) -> impl Iterator<Item = &Label> {
        self.0[0].cases.iter().map(|(label, _)| label)
    }

    /// A measure of what an operation on it costs.
    pub fn size(&self) -> u64 {
        self.0.iter().map(|state| 1 + state.cases.len() as u64).sum()
    }

    /// The types of the arguments of its terms that have this functor, if it has any.
    pub fn arguments(&self, label: &Label) -> Option<Vec<Type>> {
        if self.kinds().has(label) {
            return Some(vec![Type::any(); label.arity()]);
        }
        let child = |&state: &usize| match state {
            0 => self.clone(),
            _ if self.0[state].kinds.is_all() => Type::any(),
            _ => Type(reachable(&self.0, state, |it| it).into()),
        };
        Some(self.0[0].case(label)?.iter().map(child).collect())
    }

    /// What the items of its lists may be.
    pub fn items(&self) -> Type {
        let (mut spine, mut items) = (FxIndexSet::from_iter([0]), SmallVec::new());
        while let Some(state) = spine.get_index(items.len()).map(|&it| &self.0[it]) {
            if state.kinds.contains(Kinds::CONS) {
                return Type::any();
            }
            let Some(cell) = state.case(&Label::CONS) else { break };
            items.push(cell[0]);
            spine.insert(cell[1]);
        }
        determinise(&self.0, items, |_| {})
    }

    /// Whether every ground instance of the term is in it.
    pub fn contains(&self, term: &Term) -> bool {
        let mut pending: SmallVec<[_; 8]> = smallvec![(0, term)];
        while let Some((state, term)) = pending.pop() {
            let state = &self.0[state];
            match Label::of(term) {
                None if !state.kinds.contains(Kinds::of(term)) => return false,
                Some(label) if !state.kinds.has(&label) => match state.case(&label) {
                    Some(children) => pending.extend(children.iter().copied().zip(term.args())),
                    None => return false,
                },
                _ => {}
            }
        }
        true
    }

    pub fn is_subset(&self, other: &Type) -> bool {
        if other.is_any() || Arc::ptr_eq(&self.0, &other.0) {
            return true;
        }
        let (mut pairs, mut next) = (FxIndexSet::from_iter([(0, 0)]), 0);
        while let Some(&(own, others)) = pairs.get_index(next) {
            let (own, others) = (&self.0[own], &other.0[others]);
            if !others.kinds.contains(own.kinds) {
                return false;
            }
            for (label, children) in own.cases.iter().filter(|it| !others.kinds.has(&it.0)) {
                let Some(partners) = others.case(label) else { return false };
                pairs.extend(children.iter().copied().zip(partners.iter().copied()));
            }
            next += 1;
        }
        true
    }

    /// Whether it has only terms of these kinds.
    pub fn is_within(&self, kinds: Kinds) -> bool {
        kinds.contains(self.possible_kinds())
    }

    /// A type that has the terms of both. It is `self` if that will do.
    pub fn union(&self, other: &Type) -> Type {
        if other.is_subset(self) {
            return self.clone();
        }
        if other.is_any() || self.is_empty() {
            return other.clone();
        }
        let mut states = self.0.to_vec();
        let second = other.append_to(&mut states);
        determinise(&states, smallvec![0, second], |_| {})
    }

    pub fn intersection(&self, other: &Type) -> Type {
        if self.is_subset(other) {
            return self.clone();
        }
        if other.is_subset(self) {
            return other.clone();
        }
        let mut states = self.0.to_vec();
        let (second, any) = (other.append_to(&mut states), Type::any().append_to(&mut states));
        build((0, second), |&(left, right)| {
            let (left, right) = (&states[left], &states[right]);
            let labels: FxIndexSet<_> =
                left.cases.iter().chain(&right.cases).map(|it| &it.0).collect();
            let cases = labels.into_iter().filter_map(|label| {
                let children = |state: &State| match state.kinds.has(label) {
                    true => Some(vec![any; label.arity()]),
                    false => state.case(label).map(<[_]>::to_vec),
                };
                Some((label.clone(), children(left)?.into_iter().zip(children(right)?).collect()))
            });
            State { kinds: left.kinds & right.kinds, cases: cases.collect() }
        })
    }

    /// The widening known as *shortening*: a state is merged with one above it that has the same
    /// functors, which turns `[] | [a] | [a, a]` into `list(a)`.
    ///
    /// An item is never merged with its list, or a list of lists would be a tree.
    pub fn shortened(&self) -> Type {
        let (states, mut merged) = (&self.0, Vec::new());
        let mut parents: Vec<Option<Option<usize>>> = vec![None; states.len()];
        parents[0] = Some(None);
        // States are numbered breadth first, so a state's parent is known by its turn.
        for (number, state) in states.iter().enumerate() {
            let mut above = std::iter::successors(parents[number].flatten(), |&it| parents[it]?);
            merged.extend(above.find(|&it| states[it].is_like(state)).map(|it| (it, number)));
            for (label, children) in &state.cases {
                for (position, &child) in children.iter().enumerate() {
                    let is_item = position == 0 && *label == Label::CONS;
                    parents[child].get_or_insert((!is_item).then_some(number));
                }
            }
        }
        if merged.is_empty() {
            return self.clone();
        }
        let mut class: Vec<usize> = (0..states.len()).collect();
        merged.into_iter().for_each(|(upper, lower)| class[lower] = class[upper]);
        determinise(states, smallvec![0], |set| {
            let is_met = |&it: &usize| set.iter().any(|&own| class[own] == class[it]);
            *set = (0..states.len()).filter(is_met).collect();
        })
    }

    /// Copies its states to the end of others, and gives the number of its root.
    fn append_to(&self, states: &mut Vec<State>) -> usize {
        let offset = states.len();
        states.extend(self.0.iter().map(|state| state.map(|child| child + offset)));
        offset
    }
}

impl<S> State<S> {
    fn of(kinds: Kinds) -> State<S> {
        State { kinds, cases: Vec::new() }
    }

    fn case(&self, label: &Label) -> Option<&[S]> {
        self.cases.iter().find(|(own, _)| own == label).map(|(_, children)| &children[..])
    }

    fn map<T>(&self, mut rename: impl FnMut(&S) -> T) -> State<T> {
        let cases = self.cases.iter();
        let cases =
            cases.map(|(label, old)| (label.clone(), old.iter().map(&mut rename).collect()));
        State { kinds: self.kinds, cases: cases.collect() }
    }

    fn is_like(&self, other: &State<S>) -> bool {
        (self.kinds, self.cases.len()) == (other.kinds, other.cases.len())
            && self.cases.iter().all(|(label, _)| other.case(label).is_some())
    }
}

type StateSet = SmallVec<[usize; 4]>;

/// The subset construction. `close` adds the states that go with those of a set.
fn determinise(states: &[State], start: StateSet, close: impl Fn(&mut StateSet)) -> Type {
    let closed = |mut set: StateSet| {
        close(&mut set);
        set.sort_unstable();
        set.dedup();
        set
    };
    build(closed(start), |set| {
        let kinds = set.iter().fold(Kinds::empty(), |kinds, &it| kinds | states[it].kinds);
        let mut cases: FxIndexMap<&Label, Vec<StateSet>> = FxIndexMap::default();
        let all = set.iter().flat_map(|&it| &states[it].cases);
        for (label, children) in all.filter(|(label, _)| !kinds.has(label)) {
            let sets = cases.entry(label).or_insert_with(|| vec![SmallVec::new(); children.len()]);
            sets.iter_mut().zip(children).for_each(|(set, &child)| set.push(child));
        }
        let cases = cases.into_iter();
        let cases =
            cases.map(|(label, sets)| (label.clone(), sets.into_iter().map(closed).collect()));
        State { kinds, cases: cases.collect() }
    })
}

/// The automaton whose states `expand` describes.
fn build<S: Clone + Eq + Hash>(start: S, expand: impl Fn(&S) -> State<S>) -> Type {
    let (mut found, mut states) = (FxIndexSet::from_iter([start]), Vec::new());
    while let Some(next) = found.get_index(states.len()) {
        let state =
            if states.len() < 4 * MAX_STATES { expand(next) } else { State::of(Kinds::all()) };
        states.push(state.map(|child| found.insert_full(child.clone()).0));
    }
    minimal(states, 0)
}

/// Drops the cases that have no terms, keeps to the limits, and merges equivalent states.
fn minimal(mut states: Vec<State>, root: usize) -> Type {
    let mut inhabited: Vec<bool> = states.iter().map(|state| !state.kinds.is_empty()).collect();
    let has_terms =
        |inhabited: &[bool], case: &(Label, Vec<usize>)| case.1.iter().all(|&it| inhabited[it]);
    let mut is_growing = true;
    while std::mem::take(&mut is_growing) {
        for (number, state) in states.iter().enumerate().rev() {
            if !inhabited[number] && state.cases.iter().any(|case| has_terms(&inhabited, case)) {
                (inhabited[number], is_growing) = (true, true);
            }
        }
    }
    let is_any: Vec<bool> = states.iter().map(|state| state.kinds.is_all()).collect();
    for State { kinds, cases } in &mut states {
        cases.retain(|case| has_terms(&inhabited, case));
        for (label, children) in cases.iter() {
            let alike = || cases.iter().filter(|it| it.0.family() == label.family()).count();
            let is_any_cell = *label == Label::CONS && children.iter().all(|&it| is_any[it]);
            if is_any_cell || cases.len() > MAX_CASES && alike() > MAX_CASES {
                *kinds |= label.family();
            }
        }
        cases.retain(|(label, _)| !kinds.has(label));
    }
    let representatives = equivalents(&states);
    let mut states = reachable(&states, root, |it| representatives[it]);
    if states.len() > MAX_STATES + 1 {
        states[MAX_STATES..].fill(State::of(Kinds::all()));
        return minimal(states, 0);
    }
    Type(states.into())
}

/// For each state, the first that accepts the same terms. This is Moore's partition refinement.
fn equivalents(states: &[State]) -> Vec<usize> {
    let mut classes = vec![0; states.len()];
    loop {
        let mut first = FxIndexMap::default();
        let refined = states.iter().enumerate().map(|(number, state)| {
            let mut signature = state.map(|&child| classes[child]);
            signature.cases.sort_unstable();
            *first.entry(signature).or_insert(number)
        });
        let refined: Vec<_> = refined.collect();
        if refined == classes || first.len() == states.len() {
            return refined;
        }
        classes = refined;
    }
}

/// The states below `root`, numbered breadth first.
fn reachable(states: &[State], root: usize, representative: impl Fn(usize) -> usize) -> Vec<State> {
    let (mut found, mut kept) = (FxIndexSet::from_iter([representative(root)]), Vec::new());
    while let Some(&next) = found.get_index(kept.len()) {
        kept.push(states[next].map(|&child| found.insert_full(representative(child)).0));
    }
    kept
}
