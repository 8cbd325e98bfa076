use clap::CommandFactory;

use crate::{
    Cli,
    output::{self, Outcome},
};

/// Print the completions for a shell
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "herbrand", &mut script);
        output::plain(&script)?;
        Ok(Outcome::Done)
    }
}
