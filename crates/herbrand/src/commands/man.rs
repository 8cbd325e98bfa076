use clap::CommandFactory;
use clap_mangen::Man;

use crate::{
    Cli,
    output::{self, Outcome},
};

/// Print the manual page, in roff
#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let mut cli = Cli::command().disable_help_subcommand(true);
        cli.build();
        let mut page = Vec::new();
        let man = Man::new(cli.clone());
        man.render_title(&mut page)?;
        man.render_name_section(&mut page)?;
        man.render_synopsis_section(&mut page)?;
        // One page holds every subcommand, so that there is one file to install.
        for command in cli.get_subcommands() {
            let (man, mut sections) = (Man::new(command.clone()), Vec::new());
            man.render_synopsis_section(&mut sections)?;
            man.render_description_section(&mut sections)?;
            man.render_options_section(&mut sections)?;
            let sections = String::from_utf8(sections)?.replace(".SH ", ".SS ");
            page.extend(format!(".SH \"herbrand {}\"\n{sections}", command.get_name()).bytes());
        }
        output::plain(&page)?;
        Ok(Outcome::Done)
    }
}
