//! The language server, through the real binary.

mod client;
mod commands;
mod diagnostics;
mod features;
mod incremental;
mod protocol;
