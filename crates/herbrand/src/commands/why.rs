use std::path::PathBuf;

use herbrand_views::{Request, WhyRequest};

use crate::{
    output::Outcome,
    view::{TextJsonOrSvg, View},
};

/// Show a lowest proof of an atom, or where each clause stops short of one
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// An atom, such as 'ancestor(ann, cy)'
    atom: String,
    #[command(flatten)]
    view: View<TextJsonOrSvg>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let request = WhyRequest { atom: self.atom };
        self.view.show(&[self.file], &Request::Why(request))
    }
}
