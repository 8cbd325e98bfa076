use std::path::PathBuf;

use herbrand_views::{Request, TraceRequest};

use crate::{
    options::{Input, TextOrJson},
    output::Outcome,
    view::View,
};

/// Show each call, exit, redo and failure of Prolog's search for a goal
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// A goal, such as 'ancestor(ann, X)'
    goal: String,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    view: View<TextOrJson>,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let (limit, input) = (self.view.take_limit(), self.input.read()?);
        let request = TraceRequest { goal: self.goal, occurrence: None, limit, input };
        self.view.show(&[self.file], &Request::Trace(request))
    }
}
