//! The language server, through the real binary.

mod abuse;
mod capabilities;
mod client;
mod commands;
mod diagnostics;
mod features;
#[path = "../hostile.rs"]
mod hostile;
mod incremental;
mod protocol;
mod rename;
mod same_answers;
