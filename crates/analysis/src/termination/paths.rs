//! The form in which the prover sees a program: nodes, and straight paths through their clauses.
//!
//! A node is a call pattern, such as `flat([H|T], R)`, and its arguments are the variables of that
//! pattern. The paths allow all that Prolog can do, and perhaps more.

use std::sync::Arc;

use herbrand_logic::{Predicate, Term};

use crate::sizes::Rigid;

/// Node 0 is the query.
#[derive(Debug, Default)]
pub(crate) struct Specialized {
    pub(crate) nodes: Vec<Node>,
}

#[derive(Debug, Default)]
pub(crate) struct Node {
    pub(crate) arity: usize,
    /// It is tabled, and has finitely many calls and answers.
    pub(crate) has_finite_table: bool,
    /// The paths to the end of a clause.
    pub(crate) answers: Vec<Path>,
    /// Each goal that may not end, with a path that leads to it.
    pub(crate) calls: Vec<(Path, Literal)>,
}

/// The node is called with `head`, and then the literals succeed.
#[derive(Debug)]
pub(crate) struct Path {
    pub(crate) head: Vec<Term>,
    pub(crate) literals: Vec<Literal>,
    /// Its variables are numbered from 0 up to this.
    pub(crate) variables: usize,
}

#[derive(Debug, Clone)]
pub(crate) struct Literal {
    pub(crate) relation: Relation,
    pub(crate) args: Vec<Term>,
}

#[derive(Debug, Clone)]
pub(crate) enum Relation {
    /// The arguments are those of an answer of this node.
    Answer(usize),
    /// They are a row of a predicate that has only ground facts, with how rigid each column is.
    Row(Arc<Predicate>, Arc<[Rigid]>),
    /// The first is the value of the second.
    Is,
    Less,
    AtMost,
    Equal,
    Unequal,
    /// An integer constraint: the comparison holds once both are ground, and they need not be.
    Pending(&'static Relation),
    /// The first has some of the items of the second, in any order.
    Sublist,
    /// The first lies strictly within the second.
    Subterm,
    /// The first is this rigid if the others are.
    Follows(Rigid),
    /// As a call: a built-in that ends if one of the arguments is this rigid.
    Needs(Rigid),
}

impl Path {
    pub(crate) fn callees(&self) -> impl Iterator<Item = usize> {
        self.literals.iter().filter_map(|literal| match literal.relation {
            Relation::Answer(node) => Some(node),
            _ => None,
        })
    }

    /// Whether it does arithmetic.
    pub(crate) fn has_arithmetic(&self) -> bool {
        use Relation::{AtMost, Equal, Is, Less, Pending, Unequal};
        self.literals
            .iter()
            .any(|it| matches!(it.relation, Is | Less | AtMost | Equal | Unequal | Pending(_)))
    }

    /// The steps that reading it takes.
    pub(crate) fn cost(&self) -> u64 {
        let terms = self.literals.iter().flat_map(|it| &it.args).chain(&self.head);
        terms.map(|it| 4 + 2 * u64::from(it.size())).sum::<u64>() + 16
    }
}

impl Literal {
    pub(crate) fn new<'t>(relation: Relation, args: impl IntoIterator<Item = &'t Term>) -> Literal {
        Literal { relation, args: args.into_iter().cloned().collect() }
    }
}
