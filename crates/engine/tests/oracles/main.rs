//! Comparisons with SWI-Prolog, which must be installed.

mod prolog_strategy;
mod swipl;
