use std::path::PathBuf;

use herbrand_db::Db;
use herbrand_views::{Request, VerifyRequest};

use crate::{
    options::{Options, TextOrJson},
    output::Outcome,
    session::Session,
};

/// Check a program against an intended interpretation
#[derive(clap::Args)]
pub(crate) struct Args {
    file: PathBuf,
    /// A program whose least model is the intended interpretation
    #[arg(long, value_name = "SPEC")]
    against: PathBuf,
    /// How deep the terms that are checked are nested [default: as deep as is quick]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    options: Options,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let limit = self.options.take_limit();
        let session = Session::for_views(&self.options)?;
        let (db, spec) = (&*session.db, session.open(&self.against)?);
        let spec_has_errors = session.report_reading(db.program(&[spec]).view(db));
        let request = VerifyRequest { against: spec.path(db).to_owned(), depth: self.depth, limit };
        let outcome = session.show(&[self.file], &Request::Verify(request), self.format)?;
        Ok(if spec_has_errors { Outcome::Failed } else { outcome })
    }
}
