use herbrand_views::{Request, UnifyRequest};

use crate::{
    options::{Options, TextOrJson},
    output::Outcome,
    session::Session,
};

/// Unify two terms, step by step
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A term, such as 'f(X, b)'
    #[arg(value_name = "TERM", allow_hyphen_values = true)]
    left: String,
    /// Another. A variable of the same name is the same variable
    #[arg(value_name = "TERM", allow_hyphen_values = true)]
    right: String,
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    options: Options,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let request = UnifyRequest { left: self.left, right: self.right };
        Session::for_views(&self.options)?.show(&[], &Request::Unify(request), self.format)
    }
}
