use std::path::PathBuf;

use herbrand_views::{GraphRequest, Request};

use crate::{
    output::Outcome,
    view::{TextJsonOrSvg, View},
};

/// Show which predicate calls which, with negative edges and strata
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    #[command(flatten)]
    view: View<TextJsonOrSvg>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let request = GraphRequest {};
        self.view.show(&[self.file], &Request::Graph(request))
    }
}
