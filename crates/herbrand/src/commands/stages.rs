use std::path::PathBuf;

use herbrand_views::{Request, StagesRequest};

use crate::{
    options::{Options, TextJsonOrSvg},
    output::Outcome,
    session::Session,
};

/// Show what each application of T_P adds, up to the fixpoint
#[derive(clap::Args)]
pub(crate) struct Args {
    file: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    format: TextJsonOrSvg,
    #[command(flatten)]
    options: Options,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let request = StagesRequest { limit: self.options.take_limit() };
        Session::for_views(&self.options)?.show(
            &[self.file],
            &Request::Stages(request),
            self.format,
        )
    }
}
