use std::path::PathBuf;

use herbrand_views::{Request, SelectionName, SldRequest};

use crate::{
    output::Outcome,
    view::{TextJsonOrSvg, View},
};

/// Draw the SLD tree of a goal
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// A goal, such as 'ancestor(ann, X)'
    goal: String,
    /// Which goal each step resolves
    #[arg(long, value_enum, default_value_t)]
    select: Selection,
    /// The most steps on a branch, up to 400 [default: all of a finite tree, else 8]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    #[command(flatten)]
    view: View<TextJsonOrSvg>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Selection {
    /// The first, as Prolog does
    #[default]
    Leftmost,
    /// The last that can be decided
    Rightmost,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let select = Some(match self.select {
            Selection::Leftmost => SelectionName::Leftmost,
            Selection::Rightmost => SelectionName::Rightmost,
        });
        let request = SldRequest { occurrence: None, goal: self.goal, select, depth: self.depth };
        self.view.show(&[self.file], &Request::Sld(request))
    }
}
