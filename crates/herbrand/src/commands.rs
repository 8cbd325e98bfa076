//! The list of subcommands.

mod completions;
mod fmt;
mod man;
mod model;
mod parse;
mod query;

use crate::output::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Model(model::Args),
    Query(query::Args),
    Parse(parse::Args),
    Fmt(fmt::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        match self {
            Command::Model(args) => args.run(),
            Command::Query(args) => args.run(),
            Command::Parse(args) => args.run(),
            Command::Fmt(args) => args.run(),
            Command::Completions(args) => args.run(),
            Command::Man(args) => args.run(),
        }
    }
}
