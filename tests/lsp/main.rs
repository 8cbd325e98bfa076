//! The language server, through the real binary.

mod abuse;
mod analysis;
mod capabilities;
mod client;
mod commands;
mod diagnostics;
mod fairness;
mod features;
#[path = "../hostile.rs"]
mod hostile;
mod incremental;
mod loading;
mod memory;
mod move_files;
mod one_file;
mod panel;
mod protocol;
mod rename;
mod results;
mod same_answers;
mod testing;
mod theory;
