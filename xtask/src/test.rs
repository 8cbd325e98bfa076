//! `cargo xtask test`: every test, with the outside programs that it needs.
//!
//! The editors and the archive get the debug binary, which the Rust tests have already built.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::{
    Part, announce, dist, extension, portable, project_root, run_parts, target_dir, tools,
};

const PARTS: &[Part] = &[
    Part { name: "rust", title: "Testing the crates and the binary", run: rust },
    Part { name: "oracles", title: "Comparing with SWI-Prolog, E and clingo", run: oracles },
    Part { name: "neovim", title: "Testing the plugin in three versions of Neovim", run: neovim },
    Part { name: "vscode", title: "Testing the packaged extension in VS Code", run: vscode },
    Part { name: "archive", title: "Testing the archive outside the checkout", run: archive },
];

pub(crate) fn run(sh: &Shell, parts: &[String]) -> Result<()> {
    run_parts(sh, PARTS, parts)?;
    announce("The tests passed");
    Ok(())
}

fn rust(sh: &Shell) -> Result<()> {
    Ok(cmd!(sh, "cargo test --locked --workspace").run()?)
}

fn oracles(sh: &Shell) -> Result<()> {
    tools::SWI_PROLOG.require(sh)?;
    tools::EPROVER.require(sh)?;
    tools::CLINGO.require(sh)?;
    Ok(cmd!(sh, "cargo test --locked --workspace --test oracles").run()?)
}

fn neovim(sh: &Shell) -> Result<()> {
    let server = debug_binary(sh)?;
    let plugin = project_root().join("editors/nvim");
    for neovim in tools::neovims(sh)? {
        run_neovim_tests(sh, &neovim, &plugin, &server, "")?;
    }
    Ok(())
}

fn vscode(sh: &Shell) -> Result<()> {
    tools::use_recent_node(sh)?;
    let vsix = extension::package(sh, &debug_binary(sh)?, &target_dir().join("vscode-test"))?;
    sh.set_var("HERBRAND_VSIX", vsix);
    sh.set_var("CODE_SERVER", tools::code_server(sh)?);
    sh.set_var("CHROMIUM", tools::CHROMIUM.require(sh)?);
    extension::run_script(sh, "test", &[])
}

fn archive(sh: &Shell) -> Result<()> {
    let outside = sh.create_temp_dir()?;
    let archive = dist::archive(sh, &portable::binary(sh, "dev")?, outside.path())?;
    let _folder = sh.push_dir(outside.path());
    cmd!(sh, "tar -xzf {archive}").run()?;
    let root = outside.path().join(dist::archive_name());
    let server = root.join(format!("bin/herbrand{EXE_SUFFIX}"));

    sh.write_file("map.pl", "road(a, b).\nway(X, Y) :- road(X, Y).\nnear(X, Y) :- road(X, _).\n")?;
    let expect = |text: String, wanted: &str| {
        ensure!(text.contains(wanted), "expected `{wanted}` in:\n{text}");
        Ok(())
    };
    expect(cmd!(sh, "{server} model map.pl").read()?, "way(a,")?;
    expect(cmd!(sh, "{server} query map.pl way(a,X)").read()?, "X = b")?;
    expect(cmd!(sh, "{server} check map.pl --format concise").read()?, "non-range-restricted")?;
    expect(sh.read_file(root.join("share/man/man1/herbrand.1"))?, ".SH SYNOPSIS")?;
    expect(sh.read_file(root.join("share/zsh/site-functions/_herbrand"))?, "#compdef herbrand")?;

    let plugin = root.join("share/nvim/site").join(dist::NEOVIM_PACKAGE);
    run_neovim_tests(sh, &tools::NEOVIM.require(sh)?, &plugin, &server, "main_job")
}

fn debug_binary(sh: &Shell) -> Result<PathBuf> {
    // Any other selection of targets picks other features, and builds the dependencies again.
    cmd!(sh, "cargo test --locked --workspace --no-run --quiet").run()?;
    Ok(target_dir().join(format!("debug/herbrand{EXE_SUFFIX}")))
}

/// Runs the plugin's test files whose names contain `filter`.
fn run_neovim_tests(
    sh: &Shell,
    neovim: &Path,
    plugin: &Path,
    server: &Path,
    filter: &str,
) -> Result<()> {
    let init = project_root().join("editors/nvim/tests/init.lua");
    let home = sh.create_temp_dir()?;
    cmd!(sh, "{neovim} --headless --clean -n -u {init}")
        .env("HERBRAND_PLUGIN", plugin)
        .env("HERBRAND_SERVER", server)
        .env("HERBRAND_TESTS", filter)
        .env("HERBRAND_XTASK", std::env::current_exe()?)
        .envs(["XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"].map(|it| (it, home.path())))
        .run()?;
    Ok(())
}
