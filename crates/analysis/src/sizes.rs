//! Argument-size relations: linear constraints that the sizes of every answer's arguments meet.
//!
//! For `append/3` under list length this is `x + y = z`. Each relation is a convex polyhedron,
//! found bottom up as a fixpoint with widening (Benoy and King, 1996).

mod norm;
mod polyhedra;
mod simplex;
mod system;

use std::rc::Rc;

use herbrand_engine::Limit;
use rustc_hash::FxHashMap;

use self::polyhedra::Polyhedron;
pub(crate) use self::{
    norm::{Norm, Rigid},
    polyhedra::{Cone, Vector, reduced},
    simplex::maximise,
    system::System,
};
use crate::{
    Context,
    fixpoint::{self, Unknowns},
    termination::{Path, Relation, Specialized},
};

/// The rounds in which a relation only grows by convex hull, and those after which it is given up.
const EXACT_ROUNDS: u32 = 3;
const MAX_ROUNDS: u32 = 10;

/// `None` where there is no answer.
type SizeRelation = Option<Rc<Polyhedron>>;

/// The relation of each node of a program under one norm, worked out when it is first needed.
pub(crate) struct Sizes<'p> {
    program: &'p Specialized,
    norm: Norm,
    solved: FxHashMap<usize, SizeRelation>,
}

impl<'p> Sizes<'p> {
    pub(crate) fn new(program: &'p Specialized, norm: Norm) -> Sizes<'p> {
        Sizes { program, norm, solved: FxHashMap::default() }
    }

    /// What holds after the goals of a path, or `None` if they cannot all succeed.
    pub(crate) fn after(
        &mut self,
        path: &Path,
        known: &[Rigid],
        cx: &Context<'_>,
    ) -> Result<Option<System>, Limit> {
        if self.norm != Norm::Value {
            let roots = path.callees().filter(|node| !self.solved.contains_key(node));
            let step =
                |&node: &usize, so_far: &mut Unknowns<'_, _, _>| Ok(self.step(node, so_far, cx));
            let solved = fixpoint::solve(cx, roots, &|_| None, step)?;
            self.solved.extend(solved);
        }
        Ok(self.system(path, known, |node| self.solved[&node].clone()))
    }

    fn system(
        &self,
        path: &Path,
        known: &[Rigid],
        mut relation: impl FnMut(usize) -> SizeRelation,
    ) -> Option<System> {
        let mut system = System::new(self.norm);
        for literal in &path.literals {
            match literal.relation {
                Relation::Answer(_) if self.norm == Norm::Value => {}
                Relation::Answer(node) => {
                    system.relate(&relation(node)?.constraints, &literal.args)
                }
                _ => system.assume(literal, known),
            }
        }
        Some(system)
    }

    /// A relation that is too hard to work out becomes the one that says nothing.
    fn step(
        &self,
        node: usize,
        so_far: &mut Unknowns<'_, usize, SizeRelation>,
        cx: &Context<'_>,
    ) -> SizeRelation {
        let whole = || Polyhedron::whole(self.program.nodes[node].arity + 1);
        let Some(found) = self.consequences(node, so_far, cx) else {
            return Some(Rc::new(whole()));
        };
        let old = so_far.previous().as_deref();
        if found.is_empty() || old.is_some_and(|old| old.contains(&found)) {
            return so_far.previous().clone();
        }
        let new = Polyhedron::hull(old, found, cx).and_then(|hull| match (old, so_far.changes()) {
            (_, MAX_ROUNDS..) => None,
            (Some(old), EXACT_ROUNDS..) => old.widened(&hull, cx),
            _ => Some(hull),
        });
        Some(Rc::new(new.unwrap_or_else(whole)))
    }

    /// The generators of the sizes of a node's answers, given the relations so far.
    fn consequences(
        &self,
        node: usize,
        so_far: &mut Unknowns<'_, usize, SizeRelation>,
        cx: &Context<'_>,
    ) -> Option<Cone> {
        let mut relation = |it| self.solved.get(&it).cloned().unwrap_or_else(|| so_far.get(it));
        let mut all = Cone::default();
        for path in &self.program.nodes[node].answers {
            cx.charge(path.cost()).ok()?;
            let Some(mut system) = self.system(path, &[], &mut relation) else { continue };
            let forms: Vec<_> = path.head.iter().map(|arg| system.form(arg)).collect();
            system.project(&forms, cx)?.iter().for_each(|cone| all.extend(cone));
        }
        Some(all)
    }
}
