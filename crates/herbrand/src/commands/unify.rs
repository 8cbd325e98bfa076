use herbrand_views::{Request, UnifyRequest};

use crate::{options::TextOrJson, output::Outcome, view::View};

/// Unify two terms, step by step
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A term, such as 'f(X, b)'
    #[arg(value_name = "TERM", allow_hyphen_values = true)]
    left: String,
    /// Another. A variable of the same name is the same variable
    #[arg(value_name = "TERM", allow_hyphen_values = true)]
    right: String,
    #[command(flatten)]
    view: View<TextOrJson>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let request = UnifyRequest { left: self.left, right: self.right };
        self.view.show(&[], &Request::Unify(request))
    }
}
