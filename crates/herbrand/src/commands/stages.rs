use std::path::PathBuf;

use herbrand_views::{Request, StagesRequest};

use crate::{
    output::Outcome,
    view::{TextJsonSvgOrLatex, View},
};

/// Show what each application of T_P adds, up to the fixpoint
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// Start from these atoms, such as 'p, q(a)'
    #[arg(long, value_name = "ATOMS", allow_hyphen_values = true)]
    from: Option<String>,
    /// Start from the Herbrand base, and go down to the greatest fixpoint
    #[arg(long, conflicts_with = "from")]
    down: bool,
    /// List each stage whole, as a set of ground atoms
    #[arg(long)]
    ground: bool,
    /// How deep the terms are that variables range over; a constant has depth 0 [default: 2]
    #[arg(long, value_name = "N", requires = "ground")]
    depth: Option<usize>,
    #[command(flatten)]
    view: View<TextJsonSvgOrLatex>,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let Args { from, down, ground, depth, .. } = self;
        let request = StagesRequest { limit: self.view.take_limit(), from, down, ground, depth };
        self.view.show(&[self.file], &Request::Stages(request))
    }
}
