//! The flags that several subcommands share.

use std::{io::Read, path::PathBuf};

use anyhow::Context;
use clap::ValueEnum;
use herbrand_settings::{DialectName, Layer, Memory};

/// The flags of every subcommand that reads a program. They override `herbrand.toml`.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading and limits")]
pub(crate) struct Options {
    /// The Prolog that the program is written for [default: auto]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,
    /// What the program is meant to be [default: pure]
    #[arg(long, value_enum)]
    profile: Option<Profile>,
    /// The most facts of a predicate, answers or stages; 0 lifts the limit
    #[arg(long, value_name = "N")]
    pub(crate) limit: Option<u64>,
    /// The most work; a second is about 50 million steps, and 0 lifts the limit
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The memory for evaluation and its results; 0 lifts the limit [default: 1GiB]
    #[arg(long, value_name = "SIZE")]
    memory: Option<Memory>,
    /// The most threads [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

#[derive(clap::Args)]
pub(crate) struct Input {
    /// The text that the query reads, or `-` for standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum TextOrJson {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Dialect {
    Auto,
    Swi,
    Iso,
    Scryer,
    Gnu,
    Sicstus,
}

#[derive(Clone, Copy, ValueEnum)]
enum Profile {
    Pure,
    Datalog,
    Prolog,
}

impl Input {
    pub(crate) fn read(&self) -> anyhow::Result<Option<String>> {
        let Some(path) = &self.input else { return Ok(None) };
        let (most, mut bytes) = (herbrand_files::MAX_FILE_SIZE, Vec::new());
        // It may be a pipe, which no program's file is.
        let read = match path.as_os_str() == "-" {
            true => std::io::stdin().take(most + 1).read_to_end(&mut bytes),
            false => {
                std::fs::File::open(path).and_then(|it| it.take(most + 1).read_to_end(&mut bytes))
            }
        };
        let length = read.with_context(|| format!("cannot read `{}`", path.display()))?;
        anyhow::ensure!(length as u64 <= most, "the input is over the limit of {} MiB", most >> 20);
        let text = String::from_utf8_lossy(&bytes);
        Ok(Some(text.strip_prefix('\u{feff}').unwrap_or(&text).to_owned()))
    }
}

impl Options {
    pub(crate) fn layer(&self) -> Layer {
        let dialect = self.dialect.map(|dialect| match dialect {
            Dialect::Auto => DialectName::Auto,
            Dialect::Swi => DialectName::Swi,
            Dialect::Iso => DialectName::Iso,
            Dialect::Scryer => DialectName::Scryer,
            Dialect::Gnu => DialectName::Gnu,
            Dialect::Sicstus => DialectName::Sicstus,
        });
        let profile = self.profile.map(|profile| match profile {
            Profile::Pure => herbrand_settings::Profile::Pure,
            Profile::Datalog => herbrand_settings::Profile::Datalog,
            Profile::Prolog => herbrand_settings::Profile::Prolog,
        });
        let Options { limit, steps, memory, .. } = *self;
        Layer { dialect, profile, limit, steps, memory, ..Layer::default() }
    }

    pub(crate) fn threads(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.filter(|&threads| threads > 0).map_or(cores, |threads| threads.min(cores))
    }
}
