//! The real binary, run as a user runs it.

mod abuse;
mod agreement;
mod cases;
mod check;
mod conditional;
mod dap;
mod diagnosis;
mod docs;
mod fixes;
#[path = "../hostile.rs"]
mod hostile;
mod integers;
mod marking;
mod memory;
mod pictures;
#[path = "../../crates/explain/tests/properties/programs.rs"]
#[allow(dead_code, reason = "the tests of the explanations use the rest")]
mod random_programs;
mod reading;
mod repl;
mod spellings;
mod terminal;
mod testing;
mod theory;
mod trace;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use tempfile::TempDir;

/// A folder of files to run the binary in.
struct Folder(TempDir);

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    /// With the one file `main.pl`.
    fn of(program: impl AsRef<[u8]>) -> Folder {
        Folder::new().with("main.pl", program)
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    fn run(&self, args: &[&str]) -> Run {
        run_in(self.0.path(), args)
    }
}

impl Run {
    #[track_caller]
    fn json(&self) -> serde_json::Value {
        let parsed = serde_json::from_str(&self.stdout);
        parsed.unwrap_or_else(|_| panic!("not JSON: {}\n{}", self.stdout, self.stderr))
    }
}

fn command(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_herbrand"));
    command.args(args).current_dir(folder).stdin(Stdio::null()).env("NO_COLOR", "1");
    command.env_remove("GITHUB_WORKSPACE");
    command
}

fn run_in(folder: &Path, args: &[&str]) -> Run {
    let output = command(folder, args).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let status = output.status.code().unwrap_or_else(|| panic!("{args:?}: {}", output.status));
    Run { status, stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}
