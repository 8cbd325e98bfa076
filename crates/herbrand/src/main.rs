//! The command line: one file a subcommand, over what they share.

mod commands;
mod excerpt;
mod options;
mod output;
mod parallel;
mod progress;
mod reading;
mod session;
mod view;

use std::{process::ExitCode, thread};

use clap::{Parser, error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand as NO_ARGUMENTS};

use crate::{commands::Command, output::Outcome};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Shows what a Prolog program means: its errors, its least model and the answers to its queries.
#[derive(Parser)]
#[command(name = "herbrand", version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(help) if !help.use_stderr() || help.kind() == NO_ARGUMENTS => help.exit(),
        Err(error) => {
            output::error(one_line(&error));
            return ExitCode::from(2);
        }
    };
    let analysis = thread::Builder::new().stack_size(herbrand_db::STACK_SIZE);
    let outcome = match analysis.spawn(|| cli.command.run()).map(thread::JoinHandle::join) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_panic)) => {
            Err(anyhow::anyhow!("Herbrand failed; please report this, with the program"))
        }
        Err(error) => Err(error.into()),
    };
    match outcome {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Failed) => ExitCode::from(1),
        Err(error) => {
            output::error(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}

/// What clap says is wrong, and its tips, without the usage.
fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let said = paragraphs.take_while(|it| !it.starts_with("Usage:") && !it.starts_with("For more"));
    let said: Vec<_> = said.map(|it| it.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    format!("{}; see `--help`", said.join("; "))
}
