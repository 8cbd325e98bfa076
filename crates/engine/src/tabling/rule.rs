//! Clauses in the form that the solver runs: a head and a short set of literals.

use std::rc::Rc;

use herbrand_catalog::Builtin;
use herbrand_logic::{GoalRef, Symbol, Term, Var};

use super::{code::ProcedureId, collect::Collection};
use crate::{Delay, arithmetic::Comparison};

/// Literals of one rule, as bits by their place in the body.
pub(super) type LiteralSet = u64;

pub(super) struct Rule {
    pub(super) head: Term,
    pub(super) body: Vec<Rc<Literal>>,
    /// The variables from this number on are not the rule's.
    pub(super) variable_bound: u32,
    pub(super) variables: Vec<Variable>,
}

/// A variable of the body.
pub(super) struct Variable {
    pub(super) var: Var,
    pub(super) literals: LiteralSet,
    pub(super) is_in_head: bool,
}

pub(super) struct Literal {
    pub(super) kind: Kind,
    pub(super) goal: Term,
    pub(super) delay: Delay,
    /// Absent where the user did not write it: in our library, and in a goal built at run time.
    pub(super) source: Option<Rc<GoalRef>>,
}

/// A control construct is a call to a procedure of its own, with the variables that it shares.
pub(super) enum Kind {
    Call(ProcedureId),
    Not(ProcedureId),
    /// An if-then-else, which runs once the inputs of its condition are ground.
    Conditional {
        procedure: ProcedureId,
        only_compares: bool,
    },
    /// It needs all the answers of the procedure at once.
    Collect(ProcedureId, Rc<Collection>),
    Primitive(Primitive),
    Function(&'static Builtin, ProcedureId),
    /// An integer constraint or a labeling, as it is written.
    Constraint(&'static Builtin),
    /// A goal that the solver has left of such constraints.
    Posted,
    /// `call/N` or `phrase/3` whose first argument is not known yet, and the module that runs it.
    Built(Symbol),
    Unavailable,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Primitive {
    Fail,
    Unify,
    /// `==`, which waits for its sides to become equal, and does not make them so.
    Identical,
    Different,
    /// As `Different`, but an answer may rest on it.
    Dif,
    Is,
    Compare(Comparison),
    Between,
    Successor,
    Plus,
    Length,
}

impl Rule {
    pub(super) const MAX_LITERALS: usize = LiteralSet::BITS as usize;

    pub(super) fn all_literals(&self) -> LiteralSet {
        LiteralSet::MAX.checked_shr((Rule::MAX_LITERALS - self.body.len()) as u32).unwrap_or(0)
    }
}

impl Literal {
    /// The arguments of an instance that its procedure is given.
    pub(super) fn passed<'t>(&self, goal: &'t Term) -> &'t [Term] {
        match &self.kind {
            Kind::Collect(_, collection) => &goal.args()[..collection.keys],
            _ => goal.args(),
        }
    }
}

/// The places of the literals in a set, from left to right.
pub(super) fn places(mut set: LiteralSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(place)
    })
}

impl Primitive {
    pub(super) fn named(name: &str) -> Option<Primitive> {
        Some(match name {
            "fail" | "false" => Primitive::Fail,
            "=" => Primitive::Unify,
            "==" => Primitive::Identical,
            "\\=" | "\\==" => Primitive::Different,
            "dif" => Primitive::Dif,
            "is" => Primitive::Is,
            "between" => Primitive::Between,
            "succ" => Primitive::Successor,
            "plus" => Primitive::Plus,
            "length" => Primitive::Length,
            _ => Primitive::Compare(Comparison::named(name)?),
        })
    }
}
