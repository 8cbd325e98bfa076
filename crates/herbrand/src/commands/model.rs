use std::path::PathBuf;

use herbrand_views::{ModelRequest, Request};

use crate::{options::TextOrJson, output::Outcome, view::View};

/// List the facts of each predicate in the least Herbrand model
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The files, read as one program
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// List only this predicate
    #[arg(long, value_name = "NAME/ARITY", allow_hyphen_values = true)]
    pred: Option<String>,
    /// Count the facts, and do not list them
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    view: View<TextOrJson>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let request = ModelRequest { pred: self.pred, count: self.count, ..Default::default() };
        self.view.show(&self.files, &Request::Model(request))
    }
}
