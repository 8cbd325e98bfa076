//! Explains a program's meaning: stages, proofs, SLD trees, unifiers, ground instances and the
//! completion.
//!
//! Results are plain data that name clauses by [`herbrand_logic::ClauseRef`]. This crate knows no
//! salsa, no LSP and no positions, and it evaluates no built-in itself: the engines do.

pub mod diagnosis;

mod answer;
mod clark;
mod condition;
mod definitions;
mod formula;
mod ground;
mod index;
mod interpret;
mod lattice;
mod notations;
mod search;
mod size;
mod sld;
mod solver;
mod stages;
mod structure;
mod substitution;
mod theory;
mod unify;
mod universe;
mod verify;
mod why;

pub use crate::{
    answer::{AnswerCheck, check_answer},
    clark::{Completion, CompletionSteps, Definition, EqualityAxiom, clark},
    formula::{Sentence, SentenceError, Spelling, distinct_names},
    ground::{Grounding, Prefix, ground},
    interpret::{Evaluation, FalseInstance, Interpreter, Verdicts},
    lattice::{Lattice, ModelKind, NoLattice, lattice},
    notations::{ClausalForm, Disjunction, Notations},
    size::{BYTES_PER_SYMBOL, printed_size},
    sld::{Leaf, NodePath, Open, Picks, Selection, SldNode, SldTree, Step, sld},
    solver::Truth,
    stages::{
        Derived, Iteration, IterationEnding, Stages, Start, ground_stages, iterate, stages,
        stages_of,
    },
    structure::{EqualityFault, Structure, StructureError},
    substitution::{Composition, Substitution},
    theory::{BaseAtom, Omission, Origin, OtherClause, Theory},
    unify::{Unification, Unifier, UnifyRule, UnifyStep, unify, unify_all},
    verify::{
        Agreement, Counterexample, Fault, Oracle, PredicateResult, Problem, RunFault,
        Specification, Undecided, Verdict, Verification, VerifyOptions, verify,
    },
    why::{Approach, Attempt, Basis, Blockage, Failure, Proof, ProofNode, Why, why, why_by},
};
