use std::path::PathBuf;

use herbrand_views::{ClarkRequest, Format, Request};

use crate::{output::Outcome, view::View};

/// Show Clark's completion of each predicate, and the axioms of equality
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// Complete only this predicate
    #[arg(long, value_name = "NAME/ARITY", allow_hyphen_values = true)]
    pred: Option<String>,
    /// Show the steps from the clauses to each definition
    #[arg(long)]
    stepwise: bool,
    /// Show each rule as an implication, as a disjunction of literals, and in relational algebra
    #[arg(long, conflicts_with = "stepwise")]
    notations: bool,
    #[command(flatten)]
    view: View<Notation>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Notation {
    #[default]
    Text,
    Json,
    Latex,
    Tptp,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let Args { file, pred, stepwise, notations, view } = self;
        view.show(&[file], &Request::Clark(ClarkRequest { pred, stepwise, notations }))
    }
}

impl From<Notation> for Format {
    fn from(notation: Notation) -> Format {
        match notation {
            Notation::Text => Format::Text,
            Notation::Json => Format::Json,
            Notation::Latex => Format::Latex,
            Notation::Tptp => Format::Tptp,
        }
    }
}
