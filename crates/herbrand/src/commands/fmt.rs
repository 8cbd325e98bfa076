use std::{
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use annotate_snippets::Level;
use anyhow::{Context, anyhow, bail};
use herbrand_db::{File, Place, normalize, programs_of};
use herbrand_files::{MAX_FILE_SIZE, ReadError, Source};
use herbrand_views::wording::count;

use crate::{
    options::Options,
    output::{self, Outcome},
    reading,
    session::Session,
};

/// Lay out programs in the conventional style
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files and folders to rewrite, or `-` to format standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; show what would change, and exit with 1 if anything would
    #[arg(long)]
    check: bool,
    /// The file that standard input stands for, which decides its settings and what it can load
    #[arg(long, value_name = "FILE")]
    stdin_path: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

/// What formatting made of a file.
struct Formatted {
    /// The new text, if it differs and may be used.
    text: Option<String>,
    has_errors: bool,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let mut session = Session::new(&self.options)?;
        let reads_input = self.paths.iter().any(|path| path == Path::new("-"));
        let outcome = match (reads_input, self.paths.len(), &self.stdin_path) {
            (true, 1, _) => self.format_input(&mut session),
            (true, ..) => bail!("`-` formats standard input, and cannot be given with other paths"),
            (false, _, Some(_)) => bail!("`--stdin-path` needs the path `-`"),
            (false, _, None) => self.format_files(&mut session),
        };
        session.report_doubts();
        outcome
    }

    fn format_input(&self, session: &mut Session) -> anyhow::Result<Outcome> {
        let Source { text, encoding } = read_input().context("cannot read standard input")?;
        let path = self.stdin_path.as_deref().unwrap_or(Path::new("(standard input)"));
        let file = session.db.set_contents(&normalize(&std::path::absolute(path)?), text.into());
        let Formatted { text, has_errors } = format(session, file);
        let old = file.text(&*session.db);
        match &text {
            Some(new) if self.check => show_changes(&session.name(file), old, new)?,
            None if self.check => {}
            _ => {
                let bytes = encoding.encode(text.as_deref().unwrap_or(old));
                output::plain(&bytes.map_err(|why| anyhow!(why))?)?;
            }
        }
        Ok(Outcome::failed_if(has_errors || (self.check && text.is_some())))
    }

    /// A file that cannot be read or written does not keep the others from being formatted.
    fn format_files(&self, session: &mut Session) -> anyhow::Result<Outcome> {
        let (mut files, mut failures) = (Vec::new(), Vec::new());
        for path in session.expand(&self.paths) {
            match session.open(&path) {
                Ok(file) => files.push(file),
                Err(error) => failures.push(error),
            }
        }
        session.db.set_workspace(files.clone());
        let (mut changed, mut has_errors) = (0, false);
        for &file in &files {
            let formatted = format(session, file);
            has_errors |= formatted.has_errors;
            let Some(text) = formatted.text else { continue };
            if self.check {
                show_changes(&session.name(file), file.text(&*session.db), &text)?;
            } else if let Err(error) = session.write(file, &text) {
                failures.push(error);
                continue;
            }
            changed += 1;
        }
        output::fail_with(failures)?;
        let verb = if self.check { "Would change" } else { "Changed" };
        output::aside(format_args!("{verb} {changed} of {}.", count(files.len(), "file")));
        Ok(Outcome::failed_if(has_errors || (self.check && changed > 0)))
    }
}

fn format(session: &Session, file: File) -> Formatted {
    let db = &*session.db;
    let (program, old) = (programs_of(db, file)[0].request_view(db), file.text(db));
    let has_errors = reading::report_syntax(session, program, file);
    match herbrand_format::format(old, |offset| program.notation_at(file, offset).clone()) {
        Ok(new) => Formatted { text: (new != old).then_some(new), has_errors },
        Err(error) => {
            let excerpt = session.excerpt(Place { file, range: error.range });
            output::aside(excerpt.render(Level::ERROR, None, &error.to_string()) + "\n");
            Formatted { text: None, has_errors: true }
        }
    }
}

fn read_input() -> anyhow::Result<Source> {
    let mut bytes = Vec::new();
    io::stdin().take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_SIZE {
        return Err(ReadError::TooLarge.into());
    }
    Source::decode(bytes).map_err(|why| anyhow!(why))
}

fn show_changes(name: &str, old: &str, new: &str) -> anyhow::Result<()> {
    output::print(|out| write!(out, "{}", herbrand_format::Diff { name, old, new }))
}
