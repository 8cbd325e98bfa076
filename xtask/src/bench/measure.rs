//! Times a whole process, and takes its peak memory.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::Bench;

/// After this long, a slow peer is given up on.
pub(super) const PATIENCE_SECONDS: u32 = 120;

pub(super) struct Measured {
    pub(super) seconds: f64,
    pub(super) megabytes: f64,
    pub(super) output: String,
}

impl Bench<'_> {
    /// The fastest of several runs, with the highest peak of them all.
    pub(super) fn best(&self, program: &Path, arguments: &[&dyn AsRef<OsStr>]) -> Result<Measured> {
        let run = || self.once(&[], program, arguments)?.context("it was killed");
        let best = (1..self.runs).try_fold(run()?, |best, _| {
            let other = run()?;
            let megabytes = best.megabytes.max(other.megabytes);
            anyhow::Ok(Measured { seconds: best.seconds.min(other.seconds), megabytes, ..best })
        });
        best.with_context(|| format!("measuring {}", program.display()))
    }

    /// One run, unless it takes too long.
    pub(super) fn patiently(
        &self,
        program: &Path,
        arguments: &[&dyn AsRef<OsStr>],
    ) -> Result<Option<Measured>> {
        let seconds = PATIENCE_SECONDS.to_string();
        self.once(&["timeout", "--foreground", "--signal=KILL", &seconds], program, arguments)
    }

    fn once(
        &self,
        wrapper: &[&str],
        program: &Path,
        arguments: &[&dyn AsRef<OsStr>],
    ) -> Result<Option<Measured>> {
        const KILLED: i32 = 128 + 9;
        let mut command = Command::new(&self.time);
        command
            .arg("--format=\n%M")
            .args(wrapper)
            .arg(program)
            .args(arguments)
            .stdin(Stdio::null());
        let start = Instant::now();
        let output = command.output()?;
        let seconds = start.elapsed().as_secs_f64();
        if output.status.code() == Some(KILLED) {
            return Ok(None);
        }
        let errors = String::from_utf8_lossy(&output.stderr);
        // clingo's status for "satisfiable, and the search is exhausted" is 30.
        ensure!(matches!(output.status.code(), Some(0 | 30)), "{command:?} failed:\n{errors}");
        let kilobytes: f64 = errors.lines().last().unwrap_or_default().parse()?;
        let output = String::from_utf8(output.stdout)?;
        Ok(Some(Measured { seconds, megabytes: kilobytes / 1024.0, output }))
    }
}

pub(super) fn machine() -> String {
    let processor =
        proc_field("cpuinfo", "model name").unwrap_or_else(|_| "an unknown processor".into());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{cores} cores of {processor}")
}

/// A value from a file of `name: value` lines under /proc.
pub(super) fn proc_field(file: &str, name: &str) -> Result<String> {
    let text = std::fs::read_to_string(Path::new("/proc").join(file))?;
    let field = text.lines().find_map(|line| line.strip_prefix(name)?.split_once(':'));
    Ok(field.with_context(|| format!("/proc/{file} has no `{name}`"))?.1.trim().to_owned())
}

pub(super) fn geometric_mean(values: &[f64]) -> f64 {
    values.iter().product::<f64>().powf(1.0 / values.len() as f64)
}
