//! The list of subcommands.

mod check;
mod completions;
mod fmt;
mod man;
mod model;
mod parse;
mod query;
mod rule;

use crate::output::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Check(check::Args),
    Rule(rule::Args),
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
            Command::Check(args) => args.run(),
            Command::Rule(args) => args.run(),
            Command::Model(args) => args.run(),
            Command::Query(args) => args.run(),
            Command::Parse(args) => args.run(),
            Command::Fmt(args) => args.run(),
            Command::Completions(args) => args.run(),
            Command::Man(args) => args.run(),
        }
    }
}
