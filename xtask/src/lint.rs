//! `cargo xtask lint`: the checks that read the code without running it.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::{Part, extension, run_parts, tools};

const PARTS: &[Part] = &[
    Part { name: "rust", title: "Checking the Rust code with rustfmt and Clippy", run: rust },
    Part {
        name: "typescript",
        title: "Checking the extension with tsc and ESLint",
        run: typescript,
    },
    Part { name: "lua", title: "Checking the Neovim plugin with luacheck", run: lua },
];

pub(crate) fn run(sh: &Shell, parts: &[String]) -> Result<()> {
    run_parts(sh, PARTS, parts)
}

fn rust(sh: &Shell) -> Result<()> {
    for (subcommand, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if cmd!(sh, "cargo {subcommand} --version").ignore_stderr().read().is_err() {
            cmd!(sh, "rustup component add {component}").run()?;
        }
    }
    cmd!(sh, "cargo fmt --all --check").run()?;
    cmd!(sh, "cargo clippy --locked --workspace --all-targets -- -D warnings").run()?;
    // `--all-targets` leaves out the targets that have `test = false`.
    cmd!(sh, "cargo clippy --locked --workspace --test oracles -- -D warnings").run()?;
    Ok(())
}

fn typescript(sh: &Shell) -> Result<()> {
    tools::use_recent_node(sh)?;
    extension::run_script(sh, "typecheck", &[])?;
    extension::run_script(sh, "lint", &[])
}

fn lua(sh: &Shell) -> Result<()> {
    let luacheck = tools::LUACHECK.require(sh)?;
    let _folder = sh.push_dir("editors/nvim");
    Ok(cmd!(sh, "{luacheck} --quiet .").run()?)
}
