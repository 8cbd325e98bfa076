use std::path::PathBuf;

use herbrand_views::{ClarkRequest, Format, Request};

use crate::{options::Options, output::Outcome, session::Session};

/// Show Clark's completion of each predicate, and the axioms of equality
#[derive(clap::Args)]
pub(crate) struct Args {
    file: PathBuf,
    /// Complete only this predicate
    #[arg(long, value_name = "NAME/ARITY", allow_hyphen_values = true)]
    pred: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Notation,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Notation {
    #[default]
    Text,
    Json,
    Latex,
    Tptp,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let format = match self.format {
            Notation::Text => Format::Text,
            Notation::Json => Format::Json,
            Notation::Latex => Format::Latex,
            Notation::Tptp => Format::Tptp,
        };
        let request = ClarkRequest { pred: self.pred };
        Session::for_views(&self.options)?.show(&[self.file], &Request::Clark(request), format)
    }
}
