use std::path::PathBuf;

use herbrand_views::{Origin, Request, WhyRequest};

use super::query::Strategy;
use crate::{
    output::Outcome,
    view::{TextJsonSvgOrLatex, View},
};

/// Show a proof of an atom, or the causes of its failure
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// An atom, such as 'ancestor(ann, cy)'
    atom: String,
    /// List a proof as numbered steps
    #[arg(long)]
    derivation: bool,
    #[command(flatten)]
    origin: OriginFlags,
    #[command(flatten)]
    view: View<TextJsonSvgOrLatex>,
}

/// How an atom came to be an answer.
#[derive(clap::Args)]
pub(super) struct OriginFlags {
    /// How to search [default: logic where the goal has a model, else prolog]
    #[arg(long, value_enum)]
    strategy: Option<Strategy>,
    /// The query that the atom answers, which Prolog may run otherwise than the atom itself
    #[arg(long, value_name = "GOAL")]
    query: Option<String>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let origin = self.origin.into();
        let request = WhyRequest { atom: self.atom, origin, derivation: self.derivation };
        self.view.show(&[self.file], &Request::Why(request))
    }
}

impl From<OriginFlags> for Origin {
    fn from(flags: OriginFlags) -> Origin {
        Origin { strategy: flags.strategy.map(Into::into), goal: flags.query, occurrence: None }
    }
}
