//! `cargo xtask lint`: the checks that read the code without running it.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::{Part, extension, project_root, run_parts, tools};

const PARTS: &[Part] = &[
    Part { name: "rust", title: "Checking the Rust code with rustfmt and Clippy", run: rust },
    Part { name: "windows", title: "Checking the Rust code as Windows compiles it", run: windows },
    Part {
        name: "typescript",
        title: "Checking the extension with tsc and ESLint",
        run: typescript,
    },
    Part { name: "lua", title: "Checking the Neovim plugin with luacheck", run: lua },
    Part { name: "workflows", title: "Checking the workflows with actionlint", run: workflows },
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

/// Nothing is linked, so this needs neither Windows nor its C compiler.
fn windows(sh: &Shell) -> Result<()> {
    const TARGET: &str = "x86_64-pc-windows-msvc";
    let sysroot = format!("--sysroot={}", tools::sysroot_for(sh, TARGET)?.display());
    let mut check = cmd!(
        sh,
        "cargo clippy --locked --workspace --all-targets --target {TARGET} -- -D warnings"
    );
    check = check.env("CARGO_ENCODED_RUSTFLAGS", sysroot);
    if !cfg!(windows) {
        let archiver = project_root().join("xtask/empty-archive.sh");
        check = check.env(format!("CC_{TARGET}"), "true").env(format!("AR_{TARGET}"), archiver);
    }
    Ok(check.run()?)
}

fn typescript(sh: &Shell) -> Result<()> {
    tools::use_recent_node(sh)?;
    extension::run_script(sh, "typecheck", &[])?;
    extension::run_script(sh, "lint", &[])
}

fn lua(sh: &Shell) -> Result<()> {
    let luacheck = tools::LUACHECK.require(sh)?;
    let config = "editors/nvim/.luacheckrc";
    Ok(cmd!(sh, "{luacheck} --quiet --config {config} editors/nvim lua plugin").run()?)
}

fn workflows(sh: &Shell) -> Result<()> {
    let (actionlint, workflows) = (tools::actionlint(sh)?, sh.read_dir(".github/workflows")?);
    Ok(cmd!(sh, "{actionlint} {workflows...}").run()?)
}
