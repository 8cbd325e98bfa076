use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use herbrand_db::Db;
use herbrand_views::{DiagnoseRequest, Reply};

use super::why::OriginFlags;
use crate::{
    options::TextOrJson,
    output::{self, Outcome},
    reading,
    view::View,
};

/// Find the clause behind a wrong or a missing answer, by yes-or-no questions
#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("symptom").required(true)))]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// An answer that the program should not give, such as 'sort([2,1], [2,1])'
    #[arg(long, value_name = "ATOM", group = "symptom")]
    wrong: Option<String>,
    /// An atom that the program should give, or a goal that lacks an answer
    #[arg(long, value_name = "ATOM", group = "symptom")]
    missing: Option<String>,
    /// A specification, which answers the questions that it can
    #[arg(long, value_name = "SPEC")]
    against: Option<PathBuf>,
    #[command(flatten)]
    origin: OriginFlags,
    #[command(flatten)]
    view: View<TextOrJson>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let session = self.view.session()?;
        let db = &*session.db;
        let spec = self.against.map(|path| session.open(&path)).transpose()?;
        if let Some(spec) = spec {
            reading::report_program(&session, db.program(&[spec]).request_view(db));
        }
        let request = DiagnoseRequest {
            wrong: self.wrong,
            missing: self.missing,
            origin: self.origin.into(),
            against: spec.map(|spec| spec.path(db).to_owned()),
            ..DiagnoseRequest::default()
        };
        self.view.show_report(&session, &[self.file], |viewer, format| {
            herbrand_views::diagnose(viewer, &request, format, &mut |question| {
                session.hide_progress();
                ask(question)
            })
        })
    }
}

/// Reads a line of standard input for each question. `None` at its end, or if the user quits.
fn ask(question: &str) -> Option<Reply> {
    let is_typed = io::stdin().is_terminal();
    let prompt = format!("{} [y/n/?/q] ", question.replace(char::is_control, "\u{fffd}"));
    loop {
        if is_typed {
            _ = write!(io::stderr(), "{prompt}");
        }
        let mut line = String::new();
        if io::stdin().read_line(&mut line).ok()? == 0 {
            return None;
        }
        if !is_typed {
            output::aside(format_args!("{prompt}{}", line.trim()));
        }
        match line.trim().to_lowercase().as_str() {
            "y" | "yes" => return Some(Reply::Yes),
            "n" | "no" => return Some(Reply::No),
            "?" | "unsure" => return Some(Reply::Unsure),
            "q" | "quit" => return None,
            _ => output::aside("Reply y for yes, n for no, ? if you cannot tell, or q to stop."),
        }
    }
}
