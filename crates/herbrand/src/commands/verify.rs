use std::path::PathBuf;

use herbrand_db::Db;
use herbrand_views::{Request, VerifyRequest};

use crate::{options::TextOrJson, output::Outcome, reading, view::View};

/// Check a program against a specification or a reference solution
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// A program that says what is intended
    #[arg(long, value_name = "SPEC")]
    against: PathBuf,
    /// Compare only this predicate of the specification; may be repeated
    #[arg(long, value_name = "NAME/ARITY")]
    pred: Vec<String>,
    /// Try terms up to this depth, and integers up to this size [default: as many as is quick]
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
        let request = VerifyRequest {
            against: spec.path(db).to_owned(),
            pred: self.pred,
            depth: self.depth,
            limit,
        };
        let outcome = self.view.show_in(&session, &[self.file], &Request::Verify(request))?;
        Ok(if spec_has_errors { Outcome::Failed } else { outcome })
    }
}
