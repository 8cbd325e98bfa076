use std::path::PathBuf;

use herbrand_views::{AnalyzeRequest, Request};

use crate::{options::TextOrJson, output::Outcome, view::View};

/// Infer the types and modes of each predicate, and whether its calls are deterministic and end
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// Analyse only this predicate
    #[arg(long, value_name = "NAME/ARITY", allow_hyphen_values = true)]
    pred: Option<String>,
    /// Analyse only this mode, such as 'app(+,?,-)': + is a ground term, - an unbound variable and
    /// ? any term
    #[arg(long, allow_hyphen_values = true)]
    mode: Option<String>,
    #[command(flatten)]
    view: View<TextOrJson>,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let request =
            AnalyzeRequest { pred: self.pred, mode: self.mode, limit: self.view.take_limit() };
        self.view.show(&[self.file], &Request::Analyze(request))
    }
}
