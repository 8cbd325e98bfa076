use herbrand_views::{ComposeRequest, Request};

use crate::{
    output::Outcome,
    view::{TextJsonOrLatex, View},
};

/// Compose two or more substitutions, step by step
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The one that applies first, such as 'X = f(Y), Y = Z' or '{X/f(Y), Y/Z}'
    #[arg(value_name = "BINDINGS")]
    left: String,
    /// The one that applies next
    #[arg(value_name = "BINDINGS")]
    right: String,
    /// More, in the order in which they apply
    #[arg(value_name = "BINDINGS")]
    more: Vec<String>,
    /// Apply the composition to this term
    #[arg(long, allow_hyphen_values = true)]
    term: Option<String>,
    #[command(flatten)]
    view: View<TextJsonOrLatex>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let Args { left, right, more, term, view } = self;
        view.show(&[], &Request::Compose(ComposeRequest { left, right, more, term }))
    }
}
