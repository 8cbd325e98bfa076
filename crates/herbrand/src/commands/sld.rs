use std::path::PathBuf;

use herbrand_views::{Request, SelectionName, SldRequest};

use crate::{
    output::Outcome,
    view::{TextJsonSvgOrLatex, View},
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
    /// Resolve another goal at one node: '1.2=3' takes the third at node 1.2; repeatable
    #[arg(long, value_name = "NODE=GOAL", value_delimiter = ',')]
    pick: Vec<String>,
    /// Name each node that has several goals, for --pick
    #[arg(long)]
    numbered: bool,
    /// Show on each edge its clause, renamed apart
    #[arg(long)]
    clauses: bool,
    /// Leave out the unifiers
    #[arg(long)]
    no_unifiers: bool,
    #[command(flatten)]
    view: View<TextJsonSvgOrLatex>,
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
        let request = SldRequest {
            goal: self.goal,
            occurrence: None,
            select,
            depth: self.depth,
            picks: self.pick,
            numbered: self.numbered,
            clauses: self.clauses,
            unifiers: Some(!self.no_unifiers),
        };
        self.view.show(&[self.file], &Request::Sld(request))
    }
}
