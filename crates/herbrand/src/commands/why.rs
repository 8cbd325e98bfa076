use std::path::PathBuf;

use herbrand_views::{Request, WhyRequest};

use crate::{
    options::{Options, TextJsonOrSvg},
    output::Outcome,
    session::Session,
};

/// Show a lowest proof of an atom, or where each clause stops short of one
#[derive(clap::Args)]
pub(crate) struct Args {
    file: PathBuf,
    /// An atom, such as 'ancestor(ann, cy)'
    atom: String,
    #[arg(long, value_enum, default_value_t)]
    format: TextJsonOrSvg,
    #[command(flatten)]
    options: Options,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let request = WhyRequest { atom: self.atom };
        Session::for_views(&self.options)?.show(&[self.file], &Request::Why(request), self.format)
    }
}
