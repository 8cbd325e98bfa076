use herbrand_views::{Request, UnifyRequest};

use crate::{
    output::Outcome,
    view::{TextJsonOrLatex, View},
};

/// Unify two or more terms, step by step
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A term, such as 'f(X, b)', or a set of terms, such as '{p(X), p(a), p(Y)}'
    #[arg(value_name = "TERM", allow_hyphen_values = true)]
    left: String,
    /// Another. A variable of the same name is the same variable
    #[arg(value_name = "TERM", allow_hyphen_values = true)]
    right: Option<String>,
    /// More, to unify a set of terms
    #[arg(value_name = "TERM")]
    more: Vec<String>,
    #[command(flatten)]
    view: View<TextJsonOrLatex>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let request = UnifyRequest { left: self.left, right: self.right, more: self.more };
        self.view.show(&[], &Request::Unify(request))
    }
}
