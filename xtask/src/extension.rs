//! Builds the VS Code extension.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use crate::{project_root, tools};

pub(crate) fn folder() -> PathBuf {
    project_root().join("editors/vscode")
}

/// Runs a script of the extension's `package.json`, after installing the locked packages.
pub(crate) fn run_script(sh: &Shell, script: &str, arguments: &[&str]) -> Result<()> {
    let npm = tools::find(sh, "npm")
        .context("the VS Code extension is built with npm: install Node 20 or later")?;
    let _folder = sh.push_dir(folder());
    let lock = sh.read_file("package-lock.json")?;
    let installed_lock = "node_modules/.installed-lock.json";
    if sh.read_file(installed_lock).ok().as_ref() != Some(&lock) {
        cmd!(sh, "{npm} ci --ignore-scripts --no-audit --no-fund --loglevel=error").run()?;
        sh.write_file(installed_lock, lock)?;
    }
    Ok(cmd!(sh, "{npm} run --silent {script} -- {arguments...}").run()?)
}

/// Makes the `.vsix` for this platform in `destination`, with `server` inside.
pub(crate) fn package(sh: &Shell, server: &Path, destination: &Path) -> Result<PathBuf> {
    let platform = platform()?;
    let vsix = destination.join(format!("herbrand-{}-{platform}.vsix", env!("CARGO_PKG_VERSION")));
    let bundled = sh.create_dir(folder().join("out"))?;
    sh.copy_file(server, bundled.join(format!("herbrand{EXE_SUFFIX}")))?;
    sh.create_dir(destination)?;
    run_script(sh, "package", &["--target", &platform, "--out", &vsix.to_string_lossy()])?;
    Ok(vsix)
}

/// This platform, as VS Code names it.
pub(crate) fn platform() -> Result<String> {
    let system = match OS {
        "linux" => "linux",
        "macos" => "darwin",
        "windows" => "win32",
        _ => bail!("VS Code does not run on {OS}"),
    };
    let processor = match ARCH {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        _ => bail!("VS Code does not run on {ARCH}"),
    };
    Ok(format!("{system}-{processor}"))
}
