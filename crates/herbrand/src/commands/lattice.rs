use std::path::PathBuf;

use herbrand_views::{KindName, LatticeRequest, Request};

use crate::{
    output::Outcome,
    view::{TextJsonOrSvg, View},
};

/// List or draw the Herbrand models of a program whose base has at most 10,000 atoms
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program. Its heads may have `;`
    file: PathBuf,
    /// Which models
    #[arg(long, value_enum, default_value_t)]
    kind: Kind,
    /// Take only this predicate and those that it depends on
    #[arg(long, value_name = "NAME/ARITY", allow_hyphen_values = true)]
    pred: Option<String>,
    #[command(flatten)]
    view: View<TextJsonOrSvg>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Kind {
    /// Every set of ground atoms in which all clauses are true
    #[default]
    All,
    /// Those with no smaller model inside them
    Minimal,
    /// The fixpoints of T_P, which are the models of the completion
    Supported,
    /// The answer sets
    Stable,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let kind = match self.kind {
            Kind::All => KindName::All,
            Kind::Minimal => KindName::Minimal,
            Kind::Supported => KindName::Supported,
            Kind::Stable => KindName::Stable,
        };
        let request = LatticeRequest { kind, pred: self.pred, limit: self.view.take_limit() };
        self.view.show(&[self.file], &Request::Lattice(request))
    }
}
