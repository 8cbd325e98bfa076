use crate::output::Outcome;

/// Run the language server, on standard input and output
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Changes nothing; some editors always pass it
    #[arg(long)]
    stdio: bool,
    /// Changes nothing: the server ends when its input closes
    #[arg(long = "clientProcessId", value_name = "ID", hide = true)]
    client_process_id: Option<u32>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let shut_down = herbrand_server::run()?;
        Ok(Outcome::failed_if(!shut_down))
    }
}
