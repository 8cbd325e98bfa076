//! Comparisons with SWI-Prolog, which must be installed.

mod aggregates;
mod prolog_strategy;
#[path = "../random_programs/mod.rs"]
mod random_programs;
mod swipl;
mod tabled_models;
mod tracer;
