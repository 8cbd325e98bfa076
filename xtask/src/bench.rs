//! `cargo xtask bench`: measures Herbrand against its peers, and prints Markdown.
//!
//! Figures move a lot between runs and machines, so every target is a ratio within one run.

mod client;
mod constraints;
mod editor;
mod marking;
mod measure;
mod models;
mod queries;
mod report;
mod shapes;
mod workloads;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use xshell::Shell;

use self::report::Report;
use self::workloads::{MODELS, Workload};
use crate::{announce, dist, target_dir, tools};

const USAGE: &str = "\
Usage: cargo xtask bench [ROW…] [--seed N] [--runs N] [--slow-peers] [--binary PATH]

  ROW            dense chain cousins points-to negation triangles million wide terms
                 search constraints bound shapes editor memory marking (default: all)
  --seed N       Seeds the generated programs (default: 1)
  --runs N       Keeps the best of this many runs of each process (default: 5)
  --slow-peers   Also runs SWI-Prolog and clingo on every model, for up to two minutes each
  --binary PATH  Measures this binary instead of a fresh `dist` build
";

/// The rows that are not models.
const OTHER_ROWS: [(&str, Row); 7] = [
    ("search", queries::search),
    ("constraints", constraints::run),
    ("bound", queries::bound),
    ("shapes", shapes::run),
    ("editor", editor::latency),
    ("memory", editor::memory),
    ("marking", marking::class),
];

type Row = fn(&Bench<'_>, &mut Report) -> Result<()>;

struct Bench<'a> {
    sh: &'a Shell,
    herbrand: PathBuf,
    /// GNU time, which reports peak memory.
    time: PathBuf,
    seed: u64,
    runs: usize,
    slow_peers: bool,
}

pub(crate) fn run(sh: &Shell, arguments: &[String]) -> Result<()> {
    let (mut rows, mut binary) = (Vec::new(), None);
    let (mut seed, mut runs, mut slow_peers) = (1, 5, false);
    let known = MODELS.iter().map(|model| model.name).chain(OTHER_ROWS.map(|(name, _)| name));
    let mut arguments = arguments.iter().map(String::as_str);
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().with_context(|| format!("`{argument}` needs a value"));
        match argument {
            "--seed" => seed = value()?.parse().context("`--seed` needs a number")?,
            "--runs" => runs = value()?.parse().context("`--runs` needs a number")?,
            "--binary" => binary = Some(std::path::absolute(value()?)?),
            "--slow-peers" => slow_peers = true,
            row if known.clone().any(|name| name == row) => rows.push(row),
            _ => bail!("there is no row or option `{argument}`\n\n{USAGE}"),
        }
    }
    if !cfg!(target_os = "linux") {
        bail!("the benchmark reads memory figures from GNU time and /proc, so it needs Linux");
    }
    let herbrand = binary.map_or_else(|| build_herbrand(sh), Ok)?;
    let bench = Bench { sh, herbrand, time: tools::TIME.require(sh)?, seed, runs, slow_peers };

    let is_chosen = |name| rows.is_empty() || rows.contains(&name);
    let mut report = Report::default();
    let models: Vec<&Workload> = MODELS.iter().filter(|model| is_chosen(model.name)).collect();
    if !models.is_empty() {
        models::run(&bench, &models, &mut report)?;
    }
    for (name, row) in OTHER_ROWS.into_iter().filter(|(name, _)| is_chosen(name)) {
        announce(name);
        row(&bench, &mut report)?;
    }
    println!("\nSeed {seed}, best of {runs} runs, on {}.\n{report}", measure::machine());
    Ok(())
}

impl Bench<'_> {
    /// Writes a file into the benchmark's own folder.
    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = target_dir().join("bench").join(name);
        self.sh.write_file(&path, text)?;
        Ok(path)
    }
}

fn build_herbrand(sh: &Shell) -> Result<PathBuf> {
    announce("Building Herbrand");
    dist::optimised_binary(sh)
}
