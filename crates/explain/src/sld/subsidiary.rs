//! The trees that show why a negation holds or fails.
//!
//! They only explain: the engines have decided each negation, also where its tree is cut short.

use herbrand_hir::{Callee, GoalKind};

use super::{
    NodePath, SldNode, SldTree, Step,
    builder::Builder,
    goals::{Pending, State},
};

/// A negation that was selected.
pub(super) struct Negation {
    path: NodePath,
    /// It has the denied goal alone.
    state: State,
    depth: usize,
}

/// The most nodes of one subsidiary tree, and of all together.
const NODES_EACH: usize = 100;
const NODES_IN_ALL: usize = 2_000;
/// The most subsidiary trees within each other.
const MAX_NESTING: usize = 4;

impl Builder<'_> {
    /// A negation of built-ins alone gets no tree, as that would only repeat it.
    pub(super) fn note_negation(&mut self, state: &State, selected: usize, depth: usize) {
        let pending = &state.goals[selected];
        let nesting = self.path.iter().filter(|&&child| child == 0).count();
        if self.negations.len() >= NODES_IN_ALL || nesting >= MAX_NESTING {
            return;
        }
        let body = self.lower(pending);
        let calls_program = body
            .goals()
            .any(|it| matches!(it.callee, Some(Callee::Defined(_) | Callee::Undefined)));
        if !matches!(body.root().kind, GoalKind::Not(_)) || !calls_program {
            return;
        }
        let added = body.variable_bound().saturating_sub(self.names.next());
        self.names.introduce(&vec!["S".into(); added as usize], depth + 1);
        let goals = Pending::list(body.root().part(0), depth + 1);
        let state = State { goals, has_early_cut: false, ..state.clone() };
        self.negations.push_back(Negation { path: self.path.clone(), state, depth });
    }

    pub(super) fn add_subsidiary_trees(&mut self, root: &mut SldNode) {
        let steps = self.bounds.depth;
        (self.nodes, self.prolog_is_here) = (0, false);
        while let Some(Negation { path, state, depth }) = self.negations.pop_front() {
            if self.nodes >= NODES_IN_ALL || self.solver.meter.is_overdrawn() {
                return;
            }
            let owner =
                path.iter().try_fold(&mut *root, |node, &child| match child.checked_sub(1) {
                    Some(index) => node.children.get_mut(index as usize),
                    None => node.subsidiary.as_deref_mut(),
                });
            let Some(owner) = owner else { continue };
            self.path = [path, vec![0]].concat();
            self.subsidiary_root = Some(depth + 1);
            self.bounds.depth = SldTree::MAX_DEPTH.min(depth + 1 + steps);
            self.bounds.nodes = self.nodes + NODES_EACH;
            let mut tree = self.node(Step::Subsidiary, Vec::new(), &state);
            self.grow(&mut tree, &state, depth + 1);
            owner.subsidiary = Some(Box::new(tree));
        }
    }
}
