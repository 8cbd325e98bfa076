use std::path::PathBuf;

use herbrand_db::Db;
use herbrand_views::{Request, VerifyRequest};

use crate::{options::TextOrJson, output::Outcome, reading, view::View};

/// Check a program against an intended interpretation
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// A program whose least model is the intended interpretation
    #[arg(long, value_name = "SPEC")]
    against: PathBuf,
    /// How deep the terms that are checked are nested [default: as deep as is quick]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    #[command(flatten)]
    view: View<TextOrJson>,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        let limit = self.view.take_limit();
        let session = self.view.session()?;
        let (db, spec) = (&*session.db, session.open(&self.against)?);
        let spec_has_errors =
            reading::report_program(&session, db.program(&[spec]).request_view(db));
        let request = VerifyRequest { against: spec.path(db).to_owned(), depth: self.depth, limit };
        let outcome = self.view.show_in(&session, &[self.file], &Request::Verify(request))?;
        Ok(if spec_has_errors { Outcome::Failed } else { outcome })
    }
}
