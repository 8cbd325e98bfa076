//! The incremental database: from the text of files to the models of their predicates.
//!
//! ```text
//! text → blocks of sentences → their indexes → predicates, free of positions → components → models
//! ```
//!
//! This crate knows neither LSP nor the disk. It asks a [`Host`] for each file that a program loads.

pub mod fixture;

mod analyses;
mod block;
mod cache;
mod condition;
mod conflicts;
mod database;
mod definition;
mod dialect;
mod emulation;
mod examples;
mod graph;
mod index;
mod lines;
mod link;
mod load;
mod loading;
mod lowering;
mod models;
mod modules;
mod outline;
mod paths;
mod pldoc;
mod program;
mod queries;
mod reread;
mod resolve;
mod sentence;
mod slices;
mod specification;
mod stage;
mod submission;
mod suites;
mod testing;
mod workspace;

pub use herbrand_syntax::{TextRange, TextSize};

pub use crate::{
    block::{Block, Item, Run, Scope},
    condition::Activity,
    conflicts::{Conflict, ConflictKind},
    database::{BACKGROUND_BUDGET, Contents, Database, Db, File, Host},
    definition::{Declarations, Definition},
    examples::Metered,
    graph::Component,
    lines::{LineIndex, Unit, line_index},
    load::{Load, LoadOutcome, PlacedBlock},
    loading::{DetachedInteraction, Interaction, Unfinished},
    outline::Outline,
    paths::{EXTENSIONS, file_name, normalize},
    program::{Program, ProgramView},
    queries::{PlacedQuery, QueryOrigin, WrittenQuery},
    reread::SENTENCES_PER_BLOCK,
    sentence::{Place, Sentence},
    slices::SlicedClause,
    stage::UnfinishedDirective,
    submission::Submission,
    suites::{SUITE_EXTENSION, test_runs},
    testing::{
        Comparison, Expected, KeptAnswers, PlacedTest, Skip, Test, TestKind, TestOptions,
        TestResult, TestUnit, Verdict, is_test_predicate, transcript,
    },
    workspace::programs_of,
};

/// The stack for a thread that analyses. Syntax trees and salsa's queries both recurse.
pub const STACK_SIZE: usize = 64 << 20;
