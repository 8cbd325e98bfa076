//! The project's chores, run as `cargo xtask TASK`: one file a task.
//!
//! It drives cargo, npm and the built binary from outside, and must not link Herbrand's crates.

mod bench;
mod catalog;
mod codegen;
mod dist;
mod extension;
mod install;
mod lint;
mod portable;
mod test;
mod tools;

use std::env;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use xshell::Shell;

const USAGE: &str = "\
Usage: cargo xtask TASK

  test [PART…]       Run the tests, installing what they need. Parts: rust oracles neovim vscode archive
  lint [PART…]       Run the formatters' checks and the linters. Parts: rust windows typescript lua workflows
  bench [ROW…]       Measure speed and memory against Ascent and SWI-Prolog, and print Markdown
  codegen            Update the generated files
  catalog            Update the names of built-ins and libraries from the installed SWI-Prolog
  dist               Make the archive and the .vsix for this platform, in target/packages
  install [PART…]    Install from source. Parts: server vscode neovim
";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[String]) -> Result<()> {
    let Some((task, arguments)) = arguments.split_first() else { bail!("name a task\n\n{USAGE}") };
    let sh = Shell::new()?;
    sh.change_dir(project_root());
    match task.as_str() {
        "test" => test::run(&sh, arguments),
        "lint" => lint::run(&sh, arguments),
        "catalog" => catalog::run(&sh),
        "bench" => bench::run(&sh, arguments),
        "codegen" => codegen::run(&sh),
        "dist" => dist::run(&sh),
        "install" => install::run(&sh, arguments),
        "help" | "--help" | "-h" => {
            print!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no task `{task}`\n\n{USAGE}"),
    }
}

fn project_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the project's root")
}

fn target_dir() -> PathBuf {
    project_root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// Says what is about to happen, in a line that stands out from the tools' output.
fn announce(step: &str) {
    eprintln!("\n==> {step}");
}

/// A piece of a task that can be asked for by name.
struct Part {
    name: &'static str,
    title: &'static str,
    run: fn(&Shell) -> Result<()>,
}

/// Runs the parts that are named, or all of them if none is.
fn run_parts(sh: &Shell, parts: &[Part], names: &[String]) -> Result<()> {
    let known: Vec<&str> = parts.iter().map(|part| part.name).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("there is no part `{name}`; the parts are: {}", known.join(", "));
    }
    for part in parts {
        if names.is_empty() || names.iter().any(|name| name == part.name) {
            announce(part.title);
            (part.run)(sh)?;
        }
    }
    Ok(())
}
