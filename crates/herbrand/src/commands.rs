//! The list of subcommands.

mod completions;
mod man;
mod model;
mod query;

use crate::output::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Model(model::Args),
    Query(query::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        match self {
            Command::Model(args) => args.run(),
            Command::Query(args) => args.run(),
            Command::Completions(args) => args.run(),
            Command::Man(args) => args.run(),
        }
    }
}
