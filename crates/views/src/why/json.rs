//! A proof or a failure as JSON.

use herbrand_explain::{Attempt, Basis, Blockage, Proof};
use serde::Serialize;

use super::{
    WhyView,
    derivation::Step,
    proof::{Shown, clause},
};
use crate::{
    Format, StrategyName,
    draw::{Fold, Outline},
    drawing::Source,
    extent::MAX_BYTES,
    why::strategy_name,
};

/// Deeper JSON is more than most programs can read.
pub(super) const FOLD: Fold = Fold { nodes: 100_000, levels: 400 };
const MAX_CAUSES: usize = 100;
/// The most levels of attempts within attempts.
const MAX_LEVELS: usize = 50;
/// The most bytes of a goal below the first level of attempts.
const MAX_GOAL: usize = 4_000;

#[derive(Serialize)]
pub(super) struct WhyReport {
    holds: Option<bool>,
    strategy: StrategyName,
    #[serde(flatten)]
    evidence: Evidence,
    /// Why `holds` is null.
    reason: Option<String>,
    notes: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Evidence {
    Proof {
        proof: Node,
        height: u32,
        lowest: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        derivation: Option<Vec<StepReport>>,
    },
    Attempts {
        attempts: Vec<AttemptReport>,
        causes: Vec<Cause>,
    },
}

#[derive(Serialize)]
struct Node {
    atom: String,
    #[serde(flatten)]
    source: Source,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    absent: Option<String>,
    /// Its children are at another node with this atom.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    repeated: bool,
    /// Some of its children are left out.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    folded: bool,
    children: Vec<Node>,
}

#[derive(Serialize)]
struct StepReport {
    atom: String,
    #[serde(flatten)]
    source: Source,
    kind: &'static str,
    /// The steps that it follows from, which count from 1.
    from: Vec<usize>,
}

#[derive(Serialize)]
struct AttemptReport {
    #[serde(flatten)]
    source: Source,
    passed: Vec<String>,
    blocked: String,
    reason: String,
    /// Those at the blocked goal.
    attempts: Vec<AttemptReport>,
    /// Those are left out.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    folded: bool,
}

#[derive(Serialize)]
struct Cause {
    goal: String,
    #[serde(flatten)]
    source: Source,
    reason: String,
    /// Of the atom that makes a negation fail.
    proof: Option<Node>,
}

impl WhyView<'_, '_> {
    pub(super) fn json(&self, has_derivation: bool, notes: Vec<String>) -> WhyReport {
        let evidence = match &self.why.proof {
            Some(proof) => Evidence::Proof {
                proof: self.proof_json(proof, 1),
                height: proof.height,
                lowest: proof.is_lowest,
                derivation: has_derivation.then(|| self.derivation_json(proof)),
            },
            None => {
                let mut causes = self.why.causes();
                causes.truncate(MAX_CAUSES);
                Evidence::Attempts {
                    attempts: self.attempts_json(self.why.attempts(), 1),
                    causes: causes.iter().map(|it| self.cause_json(it, causes.len())).collect(),
                }
            }
        };
        let (holds, strategy) = (self.why.truth.known(), strategy_name(self.why.strategy));
        WhyReport { holds, strategy, evidence, reason: self.reason(), notes }
    }

    fn derivation_json(&self, proof: &Proof) -> Vec<StepReport> {
        let (steps, _) = self.derivation(proof, FOLD.nodes);
        let printer = self.viewer.printer().up_to(MAX_BYTES / steps.len().max(1));
        let report = |Step { node, from }| StepReport {
            atom: printer.print(&self.atom(proof, node)),
            source: self.viewer.source(clause(&proof.nodes[node].basis)),
            kind: kind(&proof.nodes[node].basis),
            from,
        };
        steps.into_iter().map(report).collect()
    }

    fn attempts_json(&self, attempts: &[Attempt], level: usize) -> Vec<AttemptReport> {
        let report = |attempt: &Attempt| {
            let printer = self.viewer.printer().named(&attempt.variables);
            let printer = if level > 1 { printer.up_to(MAX_GOAL) } else { printer };
            let below = match attempt.blockage {
                Blockage::Failure(place) => &self.why.failures[place].attempts[..],
                _ => &[],
            };
            let folded = level >= MAX_LEVELS && !below.is_empty();
            AttemptReport {
                source: self.viewer.source(attempt.clause.as_ref()),
                passed: attempt.passed.iter().map(|goal| printer.print(goal)).collect(),
                blocked: printer.print(&attempt.blocked),
                reason: self.viewer.blockage(attempt, Some(Format::Json)),
                attempts: if folded { Vec::new() } else { self.attempts_json(below, level + 1) },
                folded,
            }
        };
        attempts.iter().map(report).collect()
    }

    fn cause_json(&self, attempt: &Attempt, causes: usize) -> Cause {
        let proof = match &attempt.blockage {
            Blockage::Refuted { proof, .. } => proof.as_ref(),
            _ => None,
        };
        let printer = self.viewer.printer().named(&attempt.variables).up_to(MAX_BYTES / MAX_CAUSES);
        Cause {
            goal: printer.print(&attempt.blocked),
            source: self.viewer.source_at(self.viewer.blocked_place(attempt)),
            reason: self.viewer.blockage(attempt, Some(Format::Json)),
            proof: proof.map(|proof| self.proof_json(proof, causes)),
        }
    }

    /// One of so many proofs, which share the room of a report.
    fn proof_json(&self, proof: &Proof, proofs: usize) -> Node {
        let outline = self.unfold(proof, Fold { nodes: FOLD.nodes / proofs, ..FOLD });
        self.node(proof, &outline, 0, MAX_BYTES / proofs / outline.nodes.len())
    }

    fn node(&self, proof: &Proof, outline: &Outline<Shown>, index: usize, bytes: usize) -> Node {
        let (shown, printer) = (&outline.nodes[index], self.viewer.printer().up_to(bytes));
        let basis = &proof.nodes[shown.item.node].basis;
        let absent = if let Basis::Absent(goal) = basis { Some(printer.print(goal)) } else { None };
        let children = shown.children.clone().map(|child| self.node(proof, outline, child, bytes));
        Node {
            atom: printer.print(&self.atom(proof, shown.item.node)),
            source: self.viewer.source(clause(basis)),
            kind: kind(basis),
            absent,
            repeated: shown.item.repeated,
            folded: shown.hidden > 0,
            children: children.collect(),
        }
    }
}

fn kind(basis: &Basis) -> &'static str {
    match basis {
        Basis::Clause(_) | Basis::Asserted => "clause",
        Basis::Builtin | Basis::Aggregate(_) => "builtin",
        Basis::Constraint => "constraint",
        Basis::Absent(_) => "negation",
        Basis::Query => "query",
    }
}
