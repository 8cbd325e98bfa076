//! Constraints over the integers: `library(clpfd)`.
//!
//! `post` reads a constraint and makes propagators of it, which narrow the domains that `variable`
//! keeps. All of that lives on the heap, so backtracking undoes it. Propagation alone does not
//! show that a solution exists, and `decide` searches for one before anything is concluded.
//!
//! The predicates that leave choices, or that only combine others, are in the library's
//! `integers.pl`.

mod decide;
mod distinct;
mod domain;
mod expression;
mod function;
mod int;
mod labeling;
mod linear;
mod network;
mod post;
mod propagator;
mod relations;
mod variable;

use rustc_hash::FxHashMap;

pub(super) use self::post::comparison;
use self::{
    int::{Int, ONE},
    linear::HOLDS,
    post::Connective,
    propagator::{Event, Kind, Queue},
};
use super::{
    builtins::{Native, Solved},
    cell::Cell,
    error::Stop,
    heap::{Attribute, Field},
    machine::Machine,
};
use crate::{Limit, arithmetic::Comparison};

/// What the solver keeps outside the heap.
#[derive(Default)]
pub(super) struct State {
    queue: Queue,
    /// How often each infinite or very wide domain has changed in this round, by its address.
    endless_changes: FxHashMap<usize, u8>,
    /// The subterms of constraints that this round has read.
    parts_read: u32,
    /// The step at which the running search gives up.
    deadline: Option<u64>,
    pub(super) decisions: decide::Decisions,
}

/// A machine, seen as a store of constraints.
struct Store<'m, 'a> {
    machine: &'m mut Machine<'a>,
}

/// Why the solver does not go on.
enum Halt {
    /// The constraints have no solution.
    Failure,
    /// The deadline has passed.
    OutOfTime,
    Stop(Box<Stop>),
}

type Outcome<T = ()> = Result<T, Halt>;

macro_rules! comparing {
    ($name:literal, $how:ident) => {
        Native::new($name, 2, |machine, args| {
            machine.constrain(Comparison::$how, [args[0], args[1]])
        })
    };
}

macro_rules! posting {
    ($name:literal, $arity:literal, |$store:ident, $args:ident| $post:expr) => {
        Native::new($name, $arity, |machine, $args| machine.post(|$store| $post))
    };
}

macro_rules! connecting {
    ($name:literal, $how:ident) => {
        posting!($name, 2, |store, args| store.connect(Connective::$how, [args[0], args[1]], HOLDS))
    };
}

pub(super) const NATIVES: &[Native] = &[
    comparing!("#=", Equal),
    comparing!("#\\=", Unequal),
    comparing!("#<", Less),
    comparing!("#>", Greater),
    comparing!("#=<", AtMost),
    comparing!("#>=", AtLeast),
    connecting!("#/\\", And),
    connecting!("#\\/", Or),
    connecting!("#\\", Xor),
    connecting!("#==>", Implies),
    connecting!("#<==", ImpliedBy),
    connecting!("#<==>", Equivalent),
    posting!("#\\", 1, |store, args| store.reify(args[0], Cell::ZERO)),
    posting!("in", 2, |store, args| store.confine(&args[..1], args[1])),
    posting!("ins", 2, |store, args| {
        let operands = store.machine.expect_list(args[0])?;
        store.confine(&operands, args[1])
    }),
    posting!("all_different", 1, |store, args| store.post_different(Kind::Different, args[0])),
    posting!("all_distinct", 1, |store, args| store.post_different(Kind::Distinct, args[0])),
    posting!("element", 3, |store, args| store.post_element(args[0], args[1], args[2])),
    posting!("tuples_in", 2, |store, args| store.post_tuples(args[0], args[1])),
    posting!("$order", 3, |store, args| store.post_order(args[0], args[1], args[2])),
    posting!("$operands", 1, |store, args| store.expect_operands(args[0]).map(drop)),
    posting!("$finite", 1, |store, args| store.expect_finite(args[0])),
    posting!("$branch", 4, |store, args| store.branch(args[0], args[1], args[2], args[3])),
    posting!("$domain", 5, |store, args| store.reflect(args[0], &args[1..])),
    posting!("$follow_binding", 2, |store, args| {
        let Some(attribute) = Attribute::of(args[0]) else { return store.unify(args[1], args[0]) };
        store.follow_binding(attribute)?;
        store.unify(args[1], store.field(attribute, Field::Goals))
    }),
    Native::test("fd_var", 1, |machine, args| Ok(machine.heap.attribute(args[0]).is_some())),
    Native::new("$may_count", 1, |machine, args| machine.may_count(args[0].address())),
    Native::new("$dialect", 1, |machine, args| {
        let name = machine.atoms.intern(&machine.notation.dialect.title());
        Ok(machine.heap.unify(args[0], Cell::atom(name)))
    }),
];

impl Machine<'_> {
    /// Posts `#=` or one of its kin.
    pub(super) fn constrain(&mut self, how: Comparison, sides: [Cell; 2]) -> Solved {
        self.post(|store| store.compare(how, sides, HOLDS))
    }

    fn post(&mut self, change: impl FnOnce(&mut Store<'_, '_>) -> Outcome) -> Solved {
        solved(Store { machine: self }.propagating(change))
    }
}

impl Store<'_, '_> {
    #[inline]
    fn state(&mut self) -> &mut State {
        &mut self.machine.state.integers
    }

    #[inline]
    fn spend(&mut self, steps: usize) {
        self.machine.heap.fuel.spend(steps);
    }

    fn unify(&mut self, left: Cell, right: Cell) -> Outcome {
        require(self.machine.heap.unify(left, right))
    }

    fn compound(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let name = self.machine.atoms.intern(&name);
        self.machine.heap.compound(name, arguments)
    }

    fn import(&mut self, term: &herbrand_logic::Term) -> Cell {
        self.machine.heap.import(&mut self.machine.atoms, term, &mut Vec::new())
    }

    fn confine(&mut self, operands: &[Cell], domain: Cell) -> Outcome {
        operands.iter().try_for_each(|&it| self.value(it).map(drop))?;
        let domain = self.read_domain(domain)?;
        operands.iter().try_for_each(|&it| self.pause().and_then(|()| self.restrict(it, &domain)))
    }

    fn post_different(&mut self, kind: Kind, list: Cell) -> Outcome {
        let operands = self.expect_operands(list)?;
        let event = if kind == Kind::Distinct { Event::Domain } else { Event::Value };
        let propagator = self.add(kind, &operands, event);
        self.refuse_repeats(propagator)
    }

    fn post_element(&mut self, index: Cell, list: Cell, value: Cell) -> Outcome {
        let mut arguments = vec![self.expect_operand(index)?, self.expect_operand(value)?];
        arguments.extend(self.expect_operands(list)?);
        self.add(Kind::Element, &arguments, Event::Domain);
        self.limit(index, &ONE, &Int::Sup)
    }

    fn post_tuples(&mut self, tuples: Cell, rows: Cell) -> Outcome {
        self.expect_rows(rows)?;
        for tuple in self.machine.expect_list(tuples)? {
            let mut arguments = vec![rows];
            arguments.extend(self.expect_operands(tuple)?);
            self.add(Kind::Tuple, &arguments, Event::Domain);
        }
        Ok(())
    }

    /// Unifies four terms with an operand's domain, its bounds and its size.
    fn reflect(&mut self, operand: Cell, targets: &[Cell]) -> Outcome {
        let domain = self.domain(operand)?;
        let [min, max, size] = [domain.min(), domain.max(), &domain.size()].map(Int::to_term);
        for (&target, term) in targets.iter().zip([domain.to_term(), min, max, size]) {
            let term = self.import(&term);
            self.unify(target, term)?;
        }
        Ok(())
    }
}

#[inline]
fn require(holds: bool) -> Outcome {
    if holds { Ok(()) } else { Err(Halt::Failure) }
}

#[inline]
fn solved(outcome: Outcome) -> Solved {
    match outcome {
        Ok(()) => Ok(true),
        Err(Halt::Failure | Halt::OutOfTime) => Ok(false),
        Err(Halt::Stop(stop)) => Err(*stop),
    }
}

impl From<Stop> for Halt {
    #[cold]
    fn from(stop: Stop) -> Halt {
        Halt::Stop(Box::new(stop))
    }
}

impl From<Limit> for Halt {
    #[cold]
    fn from(limit: Limit) -> Halt {
        Stop::from(limit).into()
    }
}
