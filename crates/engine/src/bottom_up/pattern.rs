//! Terms with variables, compiled to be matched against ids and built from them.

use herbrand_logic::Term;
use smallvec::SmallVec;

use super::{
    dictionary::Dictionary,
    rule::{Slot, Slots},
};
use crate::relation::Id;

/// The nodes of one or more terms, parents first, so that no depth needs recursion.
pub(super) struct Pattern(SmallVec<[Node; 1]>);

#[derive(Clone, Copy)]
enum Node {
    /// The first occurrence of a variable that has no value yet.
    Free(Slot),
    Bound(Slot),
    Ground(Id),
    Compound {
        name: Id,
        arity: usize,
    },
}

impl Pattern {
    pub(super) fn new(term: &Term, bound: Slots, dictionary: &mut Dictionary) -> Pattern {
        Pattern::of_all(std::slice::from_ref(term), bound, dictionary)
    }

    /// Matches a row.
    pub(super) fn of_all(terms: &[Term], mut bound: Slots, dictionary: &mut Dictionary) -> Pattern {
        let mut pending: SmallVec<[&Term; 8]> = terms.iter().rev().collect();
        let mut nodes = SmallVec::new();
        while let Some(term) = pending.pop() {
            nodes.push(match term {
                Term::Var(var) if bound.contains(var.index()) => Node::Bound(var.index()),
                Term::Var(var) => {
                    bound = bound | Slots::one(var.index());
                    Node::Free(var.index())
                }
                Term::Compound(compound) if !term.is_ground() => {
                    pending.extend(compound.args().iter().rev());
                    let name = dictionary.intern(&Term::Atom(compound.name().clone()));
                    Node::Compound { name, arity: compound.args().len() }
                }
                _ => Node::Ground(dictionary.intern(term)),
            });
        }
        Pattern(nodes)
    }

    /// The steps that one match or build takes, beyond the first.
    #[inline]
    pub(super) fn cost(&self) -> usize {
        self.0.len() / 4
    }

    /// Whether `ids` are an instance, and if so binds the free variables. `stack` is only lent.
    #[inline]
    pub(super) fn matches(
        &self,
        ids: &[Id],
        registers: &mut [Id],
        dictionary: &mut Dictionary,
        stack: &mut Vec<Id>,
    ) -> bool {
        let mut roots = ids.iter().copied();
        stack.clear();
        self.0.iter().all(|&node| {
            let Some(id) = stack.pop().or_else(|| roots.next()) else { return false };
            match node {
                Node::Free(slot) => registers[slot] = id,
                Node::Bound(slot) => return registers[slot] == id,
                Node::Ground(expected) => return expected == id,
                Node::Compound { name, arity } => match dictionary.parts(id) {
                    [arguments @ .., own] if *own == name && arguments.len() == arity => {
                        arguments.iter().for_each(|&argument| stack.push(argument));
                    }
                    _ => return false,
                },
            }
            true
        })
    }

    /// The instance of a pattern of one term that has no free variable.
    #[inline]
    pub(super) fn build(
        &self,
        registers: &[Id],
        dictionary: &mut Dictionary,
        stack: &mut Vec<Id>,
    ) -> Id {
        stack.clear();
        for &node in self.0.iter().rev() {
            let id = match node {
                Node::Free(slot) | Node::Bound(slot) => registers[slot],
                Node::Ground(id) => id,
                Node::Compound { name, arity } => {
                    let start = stack.len() - arity;
                    stack.push(name);
                    let id = dictionary.compound(&stack[start..]);
                    stack.truncate(start);
                    id
                }
            };
            stack.push(id);
        }
        stack[0]
    }
}
