//! `cargo xtask dist`: the archive and the `.vsix` for this platform.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::{announce, extension, portable, project_root, target_dir};

pub(crate) fn run(sh: &Shell) -> Result<()> {
    announce("Building the server");
    let server = portable::binary(sh, "dist")?;
    let destination = packages_dir();
    sh.remove_path(&destination)?;
    announce("Making the archive");
    let archive = archive(sh, &server, &destination)?;
    announce("Packaging the VS Code extension");
    let vsix = extension::package(sh, &server, &destination)?;
    announce(&format!("Made {} and {}", archive.display(), vsix.display()));
    Ok(())
}

/// The server for this machine.
pub(crate) fn optimised_binary(sh: &Shell) -> Result<PathBuf> {
    cmd!(sh, "cargo build --locked --profile dist --package herbrand").run()?;
    Ok(target_dir().join(format!("dist/herbrand{EXE_SUFFIX}")))
}

/// Where the archive and the `.vsix` go. `target/dist` is cargo's, for the profile of that name.
pub(crate) fn packages_dir() -> PathBuf {
    target_dir().join("packages")
}

/// The name of the archive, and of the one folder in it.
pub(crate) fn archive_name() -> String {
    format!("herbrand-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"))
}

/// Makes the archive in `destination`. It is laid out like `/usr/local` or `~/.local`.
pub(crate) fn archive(sh: &Shell, server: &Path, destination: &Path) -> Result<PathBuf> {
    let name = archive_name();
    let root = destination.join(&name);
    sh.remove_path(&root)?;
    sh.copy_file(server, sh.create_dir(root.join("bin"))?)?;

    let share = root.join("share");
    sh.write_file(share.join("man/man1/herbrand.1"), cmd!(sh, "{server} man").read()? + "\n")?;
    for (shell, path) in [
        ("bash", "bash-completion/completions/herbrand"),
        ("fish", "fish/vendor_completions.d/herbrand.fish"),
        ("powershell", "herbrand/herbrand.ps1"),
        ("zsh", "zsh/site-functions/_herbrand"),
    ] {
        sh.write_file(share.join(path), cmd!(sh, "{server} completions {shell}").read()? + "\n")?;
    }
    install_neovim_plugin(sh, &share.join("nvim/site"))?;
    for path in ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs"] {
        copy_tree(sh, &project_root().join(path), &share.join("doc/herbrand").join(path))?;
    }

    // Relative paths only: GNU tar takes `C:` for a host.
    let _folder = sh.push_dir(destination);
    cmd!(sh, "tar -czf {name}.tar.gz {name}").run()?;
    sh.remove_path(&root)?;
    Ok(destination.join(format!("{name}.tar.gz")))
}

/// Where the plugin lies within a folder of Neovim's 'packpath'.
pub(crate) const NEOVIM_PACKAGE: &str = "pack/herbrand/start/herbrand";

/// Copies the plugin, without its tests, into Neovim's `site` folder.
pub(crate) fn install_neovim_plugin(sh: &Shell, site: &Path) -> Result<()> {
    const SOURCE: &str = "editors/nvim";
    let package = site.join(NEOVIM_PACKAGE);
    sh.remove_path(&package)?;
    for folder in ["doc", "ftdetect", "lsp", "lua", "plugin"] {
        copy_tree(sh, &project_root().join(SOURCE).join(folder), &package.join(folder))?;
    }
    // lazy.nvim takes `site` off 'packpath', but leaves it on the runtime path.
    for loader in ["lua/herbrand.lua", "plugin/herbrand.lua"] {
        let text = sh.read_file(project_root().join(loader))?;
        sh.write_file(site.join(loader), text.replace(SOURCE, NEOVIM_PACKAGE))?;
    }
    Ok(())
}

fn copy_tree(sh: &Shell, source: &Path, destination: &Path) -> Result<()> {
    if !source.is_dir() {
        return Ok(sh.write_file(destination, sh.read_binary_file(source)?)?);
    }
    for entry in sh.read_dir(source)? {
        copy_tree(sh, &entry, &destination.join(entry.strip_prefix(source)?))?;
    }
    Ok(())
}
