use std::io;

use crate::{options::Options, output::Outcome, progress, session::Session};

/// Run the debug adapter, on standard input and output
#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    options: Options,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let session = Session::interactive(&self.options)?;
        let host = herbrand_dap::Host {
            folder: &session.folder,
            new_database: &|| session.new_database(),
            interrupt: progress::interrupt,
        };
        herbrand_dap::run(io::stdin(), &mut io::stdout().lock(), &host)?;
        Ok(Outcome::Done)
    }
}
