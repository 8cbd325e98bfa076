//! The disk: finds, decodes and writes source files, and finds the settings for each.
//!
//! This crate knows no Prolog beyond what tells a Prolog file from a Perl script.

pub mod frames;

mod configuration;
mod encoding;
mod identity;
mod source;
mod walk;

pub use crate::{
    configuration::{Configuration, SettingsFile},
    encoding::{Encoding, Source},
    identity::identity,
    source::{MAX_FILE_SIZE, ReadError, read, write},
    walk::{is_prolog, walk},
};
