//! The list of subcommands.

mod analyze;
mod check;
mod clark;
mod completions;
mod compose;
mod dap;
mod diagnose;
mod fmt;
mod graph;
mod ground;
mod interpret;
mod lattice;
mod lsp;
mod man;
mod model;
mod parse;
mod query;
mod repl;
mod rule;
mod sld;
mod stages;
mod test;
mod trace;
mod unify;
mod verify;
mod why;

use crate::output::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Check(check::Args),
    Rule(rule::Args),
    Model(model::Args),
    Query(query::Args),
    Test(test::Args),
    Repl(repl::Args),
    Trace(trace::Args),
    Parse(parse::Args),
    Fmt(fmt::Args),
    Stages(stages::Args),
    Why(why::Args),
    Diagnose(diagnose::Args),
    Sld(sld::Args),
    Unify(unify::Args),
    Compose(compose::Args),
    Interpret(interpret::Args),
    Lattice(lattice::Args),
    Ground(ground::Args),
    Clark(clark::Args),
    Verify(verify::Args),
    Graph(graph::Args),
    Analyze(analyze::Args),
    Lsp(lsp::Args),
    Dap(dap::Args),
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
            Command::Test(args) => args.run(),
            Command::Repl(args) => args.run(),
            Command::Trace(args) => args.run(),
            Command::Parse(args) => args.run(),
            Command::Fmt(args) => args.run(),
            Command::Stages(args) => args.run(),
            Command::Why(args) => args.run(),
            Command::Diagnose(args) => args.run(),
            Command::Sld(args) => args.run(),
            Command::Unify(args) => args.run(),
            Command::Compose(args) => args.run(),
            Command::Interpret(args) => args.run(),
            Command::Lattice(args) => args.run(),
            Command::Ground(args) => args.run(),
            Command::Clark(args) => args.run(),
            Command::Verify(args) => args.run(),
            Command::Graph(args) => args.run(),
            Command::Analyze(args) => args.run(),
            Command::Lsp(args) => args.run(),
            Command::Dap(args) => args.run(),
            Command::Completions(args) => args.run(),
            Command::Man(args) => args.run(),
        }
    }
}
