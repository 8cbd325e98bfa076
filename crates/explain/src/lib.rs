//! Explains a program's meaning: stages, proofs, SLD trees, unifiers, ground instances and the
//! completion.
//!
//! Results are plain data that name clauses by [`herbrand_logic::ClauseRef`]. This crate knows no
//! salsa, no LSP and no positions, and it evaluates no built-in itself: the engines do.

mod clark;
mod condition;
mod definitions;
mod formula;
mod ground;
mod index;
mod notations;
mod search;
mod size;
mod sld;
mod solver;
mod stages;
mod unify;
mod universe;
mod verify;
mod why;

pub use crate::{
    clark::{Completion, Definition, EqualityAxiom, clark},
    formula::{Spelling, distinct_names},
    ground::{Grounding, Prefix, ground},
    notations::{ClausalForm, Disjunction, Notations},
    size::{BYTES_PER_SYMBOL, printed_size},
    sld::{Leaf, Open, Selection, SldNode, SldTree, Step, sld},
    solver::Truth,
    stages::{Derived, Stages, stages, stages_of},
    unify::{Unification, Unifier, UnifyRule, UnifyStep, unify},
    verify::{
        Agreement, Counterexample, Fault, Oracle, PredicateResult, Problem, RunFault,
        Specification, Undecided, Verdict, Verification, VerifyOptions, verify,
    },
    why::{Attempt, Basis, Blockage, Failure, Proof, ProofNode, Why, why},
};
