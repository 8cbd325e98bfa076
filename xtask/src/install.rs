//! `cargo xtask install`: installs the server from source, and the plugins for the editors found.

use std::path::Path;

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::{Part, dist, extension, run_parts, tools};

const PARTS: &[Part] = &[
    Part { name: "server", title: "Installing the `herbrand` command", run: server },
    Part { name: "neovim", title: "Installing the Neovim plugin", run: neovim },
    Part { name: "vscode", title: "Installing the VS Code extension", run: vscode },
];

const VSCODE_COMMANDS: &[&str] = &["code", "code-insiders", "codium", "code-oss", "code-server"];

pub(crate) fn run(sh: &Shell, parts: &[String]) -> Result<()> {
    run_parts(sh, PARTS, parts)
}

fn server(sh: &Shell) -> Result<()> {
    Ok(cmd!(sh, "cargo install --locked --force --profile dist --path crates/herbrand").run()?)
}

fn neovim(sh: &Shell) -> Result<()> {
    let Some(neovim) = tools::find(sh, "nvim") else {
        eprintln!("Skipped: `nvim` is not on the PATH.");
        return Ok(());
    };
    let print_folder = "lua io.write(vim.fn.stdpath('data'))";
    let data = cmd!(sh, "{neovim} --headless --clean -c {print_folder} -c quit").read()?;
    let site = Path::new(&data).join("site");
    dist::install_neovim_plugin(sh, &site)?;
    eprintln!("Installed in {}", site.display());
    Ok(())
}

fn vscode(sh: &Shell) -> Result<()> {
    let editors: Vec<_> = VSCODE_COMMANDS.iter().filter_map(|it| tools::find(sh, it)).collect();
    if editors.is_empty() {
        eprintln!("Skipped: none of {} is on the PATH.", VSCODE_COMMANDS.join(", "));
        return Ok(());
    }
    let vsix = extension::package(sh, &dist::optimised_binary(sh)?, &dist::packages_dir())?;
    for editor in editors {
        cmd!(sh, "{editor} --install-extension {vsix} --force").run()?;
    }
    Ok(())
}
