use std::path::PathBuf;

use herbrand_views::{Request, StagesRequest};

use crate::{
    output::Outcome,
    view::{TextJsonOrSvg, View},
};

/// Show what each application of T_P adds, up to the fixpoint
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    #[command(flatten)]
    view: View<TextJsonOrSvg>,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let request = StagesRequest { limit: self.view.take_limit() };
        self.view.show(&[self.file], &Request::Stages(request))
    }
}
