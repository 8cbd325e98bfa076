//! Comparisons with SWI-Prolog, which must be installed.

mod prolog_strategy;
#[path = "../random_programs/mod.rs"]
mod random_programs;
mod swipl;
mod tabled_models;
