use std::path::PathBuf;

use herbrand_db::Db;
use herbrand_views::{InterpretRequest, Request};

use crate::{options::TextOrJson, output::Outcome, reading, view::View};

/// Show T_P of an interpretation, and whether it is a model, supported and minimal
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// The atoms that are true, such as 'p, q(a)' [default: none]
    #[arg(long, group = "given", allow_hyphen_values = true)]
    atoms: Option<String>,
    /// A file whose facts, or whose finite model, are the true atoms
    #[arg(long, group = "given", value_name = "FILE")]
    interpretation: Option<PathBuf>,
    /// A finite structure: facts such as 'domain([e, o]). maps(0, e). maps(s(e), o). even(e).'
    #[arg(long, group = "given", value_name = "FILE")]
    structure: Option<PathBuf>,
    /// Evaluate a closed formula, such as 'forall(X, (p(X) -> exists(Y, q(X, Y))))'
    #[arg(long, allow_hyphen_values = true)]
    formula: Option<String>,
    /// Show the value of a ground term in the structure
    #[arg(long, requires = "structure", allow_hyphen_values = true)]
    term: Option<String>,
    /// How deep the terms of the listed Herbrand atoms are nested [default: 2]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    #[command(flatten)]
    view: View<TextOrJson>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let Args { file, atoms, interpretation, structure, formula, term, depth, mut view } = self;
        let (limit, session) = (view.take_limit(), view.session()?);
        let read = |path: Option<PathBuf>| -> anyhow::Result<Option<PathBuf>> {
            let Some(path) = path else { return Ok(None) };
            let (db, given) = (&*session.db, session.open(&path)?);
            reading::report_program(&session, db.program(&[given]).request_view(db));
            Ok(Some(given.path(db).to_owned()))
        };
        let (interpretation, structure) = (read(interpretation)?, read(structure)?);
        let request =
            InterpretRequest { atoms, interpretation, structure, formula, term, depth, limit };
        view.show_in(&session, &[file], &Request::Interpret(request))
    }
}
