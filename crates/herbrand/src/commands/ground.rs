use std::path::PathBuf;

use herbrand_views::{GroundRequest, Request};

use crate::{
    options::{Options, TextOrJson},
    output::Outcome,
    session::Session,
};

/// List the Herbrand universe and base, and the ground instances of the clauses
#[derive(clap::Args)]
pub(crate) struct Args {
    file: PathBuf,
    /// Add the symbols of this goal to the universe
    #[arg(long)]
    goal: Option<String>,
    /// How deep terms are nested; a constant has depth 0 [default: 2]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    options: Options,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let request =
            GroundRequest { goal: self.goal, depth: self.depth, limit: self.options.take_limit() };
        Session::for_views(&self.options)?.show(
            &[self.file],
            &Request::Ground(request),
            self.format,
        )
    }
}
