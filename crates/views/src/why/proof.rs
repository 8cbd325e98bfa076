//! The nodes of a proof, as cards.

use herbrand_catalog::Impurity;
use herbrand_engine::Strategy;
use herbrand_explain::{Basis, Proof, ProofNode};
use herbrand_hir::{Body, Obstacle};
use herbrand_logic::{ClauseRef, Term};

use super::WhyView;
use crate::{
    Format,
    draw::{Card, Fold, Outline, Tone},
    wording::count,
};

pub(super) const CUT: &str = "commits to the choices so far";

/// The most symbols in all the atoms that are shown.
const MAX_SIZE: usize = 20_000_000;

/// A node of a proof, where it is shown.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    pub(super) node: usize,
    /// Its children are at another node with this atom.
    pub(super) repeated: bool,
}

impl WhyView<'_, '_> {
    /// The whole tree if it fits. If not, a subproof that is used again is shown only once.
    pub(super) fn unfold(&self, proof: &Proof, fold: Fold) -> Outline<Shown> {
        let largest = proof.nodes.iter().map(|node| node.atom.size() as usize).max().unwrap_or(1);
        let fold = Fold { nodes: fold.nodes.min(MAX_SIZE / largest), ..fold };
        let attempt = |shares: bool| {
            let mut is_open = vec![false; proof.nodes.len()];
            Outline::new(Shown { node: 0, repeated: false }, fold, |shown| {
                let children = self.premises(proof, shown.node);
                shown.repeated =
                    std::mem::replace(&mut is_open[shown.node], shares) && !children.is_empty();
                let children = children.into_iter().filter(|_| !shown.repeated);
                children.map(|node| Shown { node, repeated: false }).collect()
            })
        };
        Some(attempt(false)).filter(|whole| !whole.is_folded()).unwrap_or_else(|| attempt(true))
    }

    /// The children of a node. A picture leaves out the equations that match a grammar's terminals.
    pub(super) fn premises(&self, proof: &Proof, node: usize) -> Vec<usize> {
        let mut children = proof.nodes[node].children.clone();
        let is_equation = |&child: &usize| proof.nodes[child].atom.is("=", 2);
        if matches!(self.format, Format::Svg | Format::Latex)
            && children.iter().any(is_equation)
            && clause(&proof.nodes[node].basis).is_some_and(|it| self.is_grammar_rule(it))
        {
            children.retain(|child| !is_equation(child));
        }
        children
    }

    fn is_grammar_rule(&self, clause: &ClauseRef) -> bool {
        let program = self.viewer.program;
        let written = program.clause(clause).and_then(|sentence| sentence.located(program.db));
        written.is_some_and(|it| it.root().term.is("-->", 2))
    }

    /// The atom of a node, as a goal that reaches its predicate.
    pub(super) fn atom(&self, proof: &Proof, node: usize) -> Term {
        let node = &proof.nodes[node];
        match clause(&node.basis) {
            Some(clause) => self.viewer.reachable(&clause.predicate, &node.atom),
            None => node.atom.clone(),
        }
    }

    pub(super) fn proof_card(&self, proof: &Proof, shown: Shown) -> Card {
        let node = &proof.nodes[shown.node];
        let tone = match &node.basis {
            _ if shown.repeated => Tone::Faint,
            Basis::Clause(_) | Basis::Asserted if self.premises(proof, shown.node).is_empty() => {
                Tone::Good
            }
            Basis::Clause(_) | Basis::Asserted | Basis::Query => Tone::Plain,
            Basis::Builtin | Basis::Aggregate(_) | Basis::Absent(_) => Tone::Faint,
            Basis::Constraint => Tone::Open,
        };
        let note = match shown.repeated {
            true => Some("proved elsewhere in the tree".to_owned()),
            false => self.basis(node),
        };
        let label =
            self.viewer.label_printer().at_priority(1200).print(&self.atom(proof, shown.node));
        Card { note, clause: clause(&node.basis).cloned(), ..Card::new(label, tone) }
    }

    /// Why a node holds, in a few words.
    pub(super) fn basis(&self, node: &ProofNode) -> Option<String> {
        // Prolog's proof shows the final values, which a test may not have seen.
        let is_prolog = self.why.strategy == Strategy::Prolog;
        Some(match &node.basis {
            Basis::Clause(clause) => self.viewer.clause_phrase(clause)?,
            Basis::Asserted => "asserted".to_owned(),
            Basis::Builtin if node.atom.is("!", 0) => CUT.to_owned(),
            Basis::Builtin if is_prolog && self.inspects_variables(&node.atom) => {
                "built in, and true when it was called".to_owned()
            }
            Basis::Builtin => "built in".to_owned(),
            Basis::Constraint => "constraint".to_owned(),
            Basis::Aggregate(solutions) if *solutions > node.children.len() => {
                let shown = node.children.len();
                format!("over {}, of which {shown} are shown", count(*solutions, "solution"))
            }
            Basis::Aggregate(solutions) => format!("over {}", count(*solutions, "solution")),
            Basis::Absent(_) if is_prolog => "its goal failed when it was called".to_owned(),
            Basis::Absent(goal) => {
                let every = if goal.is_ground() { "" } else { "every " };
                let goal = self.format.code(&self.viewer.label_printer().print(goal));
                format!("{every}{goal} is absent")
            }
            Basis::Query => return None,
        })
    }

    /// Whether a built-in goal may be true at its call, and false once its variables are bound.
    fn inspects_variables(&self, goal: &Term) -> bool {
        let body =
            Body::of_goal(self.viewer.program.context().program, &self.query.module, goal, 0);
        let root = body.root();
        let compares_terms = root.is_comparison() && root.expressions().is_empty();
        compares_terms || root.obstacle() == Some(Obstacle::Impure(Impurity::VariableTest))
    }
}

pub(super) fn clause(basis: &Basis) -> Option<&ClauseRef> {
    if let Basis::Clause(clause) = basis { Some(clause) } else { None }
}
