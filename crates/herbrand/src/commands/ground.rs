use std::path::PathBuf;

use herbrand_views::{GroundRequest, Request};

use crate::{options::TextOrJson, output::Outcome, view::View};

/// List the Herbrand universe and base, and the ground instances of the clauses
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// Add the symbols of this goal to the universe
    #[arg(long)]
    goal: Option<String>,
    /// How deep terms are nested; a constant has depth 0 [default: 2]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    #[command(flatten)]
    view: View<TextOrJson>,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let request =
            GroundRequest { goal: self.goal, depth: self.depth, limit: self.view.take_limit() };
        self.view.show(&[self.file], &Request::Ground(request))
    }
}
