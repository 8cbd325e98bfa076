//! The top level. `console` talks to the user, `program` keeps the files loaded, and `query` runs
//! one query.

mod completion;
mod console;
mod program;
mod query;

use std::{ops::ControlFlow, path::PathBuf};

use herbrand_views::{
    Content,
    top_level::{self, COMMANDS, Entry},
};

use self::{console::Console, program::Loaded};
use crate::{
    options::Options,
    output::{self, Outcome},
    progress,
    session::Session,
};

/// Ask one query after another, as at Prolog's top level
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
}

struct TopLevel {
    console: Console,
    program: Loaded,
    /// Every query is traced.
    is_tracing: bool,
    /// For a view that is asked for without a goal.
    last_goal: String,
    has_failed: bool,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let program = Loaded::new(Session::interactive(&self.options)?, &self.files)?;
        let mut top_level = TopLevel {
            console: Console::open()?,
            has_failed: program.report(),
            program,
            is_tracing: false,
            last_goal: String::new(),
        };
        top_level.run();
        // A person has seen each error as it came. A script has only the status.
        Ok(Outcome::failed_if(top_level.has_failed && !top_level.console.is_terminal()))
    }
}

impl TopLevel {
    fn run(&mut self) {
        if self.console.is_terminal() {
            self.console.line(
                "% End a query with a full stop. `:help` lists the commands, and Ctrl-D leaves.",
            );
        }
        loop {
            let viewer = self.program.viewer();
            self.console.offer(|| top_level::completions(&viewer));
            let prompt = if self.is_tracing { "[trace] ?- " } else { "?- " };
            let Some(text) = self.console.sentence(prompt, viewer.program.dialect()) else {
                return;
            };
            drop(viewer);
            let flow = self.obey(&text).unwrap_or_else(|error| {
                self.has_failed = true;
                output::error(format_args!("{error:#}"));
                ControlFlow::Continue(())
            });
            if flow.is_break() || self.console.is_unheard() {
                return;
            }
            self.console.end_entry();
        }
    }

    fn obey(&mut self, text: &str) -> anyhow::Result<ControlFlow<()>> {
        // What Ctrl-C has cut short stays partial in the database that worked it out.
        if progress::take_interrupt() {
            self.program.renew();
        }
        self.reload(&[])?;
        let entry = match text.strip_prefix(':').filter(|rest| !rest.starts_with('-')) {
            Some(command) => top_level::command(command)?,
            None => top_level::read(&self.program.viewer(), text)?,
        };
        match entry {
            Entry::Query(query) => return Ok(self.ask(&query, self.is_tracing)),
            Entry::Load(files) => {
                self.reload(&files)?;
                self.console.line("true.");
            }
            Entry::Command("halt", _) => return Ok(ControlFlow::Break(())),
            Entry::Command("trace", goal) if !goal.is_empty() => {
                let query = self.program.viewer().read_goal(&goal)?;
                return Ok(self.ask(&query, true));
            }
            Entry::Command(name @ ("trace" | "notrace"), _) => {
                self.is_tracing = name == "trace";
                self.console.line("true.");
            }
            Entry::Command("library", name) => {
                self.program.add_library(&name)?;
                self.console.line("true.");
            }
            Entry::Command("reset", _) => {
                self.program.reset();
                self.console.line("true.");
            }
            Entry::Command("help", _) => self.help(),
            Entry::Command(view, text) => {
                let report = top_level::view(&self.program.viewer(), view, &text, &self.last_goal)?;
                self.has_failed |= report.failed;
                if let Content::Text(text) = report.content {
                    self.console.write(&text.text);
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn ask(&mut self, query: &herbrand_logic::Query, is_traced: bool) -> ControlFlow<()> {
        let viewer = self.program.viewer();
        self.last_goal = top_level::goal_text(&viewer, query);
        let result = query::run(&mut self.console, &viewer, query, is_traced);
        drop(viewer);
        self.has_failed |= result.has_failed;
        self.program.remember(result.changes);
        if result.has_halted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Adds files, and reads again those that have changed.
    fn reload(&mut self, added: &[PathBuf]) -> anyhow::Result<()> {
        let changed = self.program.reload(added)?;
        for name in &changed {
            output::aside(format_args!("% loaded {name}"));
        }
        if !changed.is_empty() {
            self.has_failed |= self.program.report();
        }
        Ok(())
    }

    fn help(&mut self) {
        self.console.line(
            "After an answer, `;` or Space gives the next, `*` all the others, and Enter no more.",
        );
        self.console.line(
            "Ctrl-C stops a query. A file that has changed is loaded again before the next one.",
        );
        self.console.line("Without a goal, `:logic`, `:why` and `:sld` take the last query.\n");
        for (name, argument, purpose) in COMMANDS {
            self.console.line(&format!("  {:24}{purpose}", format!(":{name} {argument}")));
        }
    }
}
