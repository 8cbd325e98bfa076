use std::path::PathBuf;

use herbrand_views::{GraphRequest, Request};

use crate::{
    options::{Options, TextJsonOrSvg},
    output::Outcome,
    session::Session,
};

/// Show which predicate calls which, with negative edges and strata
#[derive(clap::Args)]
pub(crate) struct Args {
    file: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    format: TextJsonOrSvg,
    #[command(flatten)]
    options: Options,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let request = GraphRequest {};
        Session::for_views(&self.options)?.show(&[self.file], &Request::Graph(request), self.format)
    }
}
