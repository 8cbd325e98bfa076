//! `cargo xtask codegen`: rewrites the generated files.
//!
//! Each is kept current by a test named `generated_*`, so CI notices a stale one.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::announce;

pub(crate) fn run(sh: &Shell) -> Result<()> {
    announce("Updating the generated files");
    let _update = sh.push_env("UPDATE_EXPECT", "1");
    cmd!(sh, "cargo test --workspace --exclude xtask --tests --quiet generated_").run()?;
    // Last, because the extension's settings are made from the schema written above.
    cmd!(sh, "cargo test --package xtask --quiet generated_").run()?;
    Ok(())
}
