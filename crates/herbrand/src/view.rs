//! What the subcommands share that print a view of a program.

use std::{mem::ManuallyDrop, path::PathBuf};

use clap::ValueEnum;
use herbrand_db::Db;
use herbrand_views::{BadRequest, Format, Report, Request, Viewer};

use crate::{
    options::{Options, TextOrJson},
    output::{self, Outcome},
    reading,
    session::Session,
};

/// The flags of a view, where `F` lists the formats that it has.
#[derive(clap::Args)]
pub(crate) struct View<F: ValueEnum + Default + Send + Sync + 'static> {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: F,
    /// Leave out the sentences under a picture
    #[arg(long, hide = F::from_str("svg", false).is_err())]
    no_captions: bool,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum TextJsonOrSvg {
    #[default]
    Text,
    Json,
    Svg,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum TextJsonOrLatex {
    #[default]
    Text,
    Json,
    Latex,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum TextJsonSvgOrLatex {
    #[default]
    Text,
    Json,
    Svg,
    Latex,
}

impl<F: ValueEnum + Default + Send + Sync + Into<Format>> View<F> {
    /// Prints a view of the program made of `paths`, after what is wrong with its text.
    pub(crate) fn show(self, paths: &[PathBuf], request: &Request) -> anyhow::Result<Outcome> {
        let session = self.session()?;
        self.show_in(&session, paths, request)
    }

    pub(crate) fn session(&self) -> anyhow::Result<Session> {
        Session::for_views(&self.options)
    }

    pub(crate) fn show_in(
        self,
        session: &Session,
        paths: &[PathBuf],
        request: &Request,
    ) -> anyhow::Result<Outcome> {
        self.show_report(session, paths, |viewer, format| request.run(viewer, format))
    }

    /// As [`View::show_in`], for a view that needs more than its request.
    pub(crate) fn show_report(
        self,
        session: &Session,
        paths: &[PathBuf],
        run: impl FnOnce(&Viewer<'_>, Format) -> Result<Report, BadRequest>,
    ) -> anyhow::Result<Outcome> {
        let db = &*session.db;
        let mut roots =
            paths.iter().map(|path| session.open(path)).collect::<Result<Vec<_>, _>>()?;
        if roots.is_empty() {
            // A view of no file, such as `unify`, still takes its dialect from this folder.
            roots.push(db.file(&session.folder.join("(no file)")));
        }
        let program = db.program(&roots).request_view(db);
        let has_errors = reading::report_program(session, program);
        session.report_doubts();
        let mut viewer = Viewer::new(program, roots[0], Some(&session.folder));
        viewer.presentation.captions = Some(!self.no_captions);
        viewer.presentation.is_for_sharing = true;
        let report = run(&viewer, self.format.into());
        session.hide_progress();
        let report = ManuallyDrop::new(report?);
        output::report(&report)?;
        Ok(Outcome::failed_if(has_errors || report.failed))
    }

    /// Takes `--limit` for the view's own results, so that it cuts short no model that they rest on.
    pub(crate) fn take_limit(&mut self) -> Option<usize> {
        self.options.limit.take().map(|limit| limit.try_into().unwrap_or(usize::MAX))
    }
}

impl From<TextOrJson> for Format {
    fn from(format: TextOrJson) -> Format {
        match format {
            TextOrJson::Text => Format::Text,
            TextOrJson::Json => Format::Json,
        }
    }
}

impl From<TextJsonOrSvg> for Format {
    fn from(format: TextJsonOrSvg) -> Format {
        match format {
            TextJsonOrSvg::Text => Format::Text,
            TextJsonOrSvg::Json => Format::Json,
            TextJsonOrSvg::Svg => Format::Svg,
        }
    }
}

impl From<TextJsonOrLatex> for Format {
    fn from(format: TextJsonOrLatex) -> Format {
        match format {
            TextJsonOrLatex::Text => Format::Text,
            TextJsonOrLatex::Json => Format::Json,
            TextJsonOrLatex::Latex => Format::Latex,
        }
    }
}

impl From<TextJsonSvgOrLatex> for Format {
    fn from(format: TextJsonSvgOrLatex) -> Format {
        match format {
            TextJsonSvgOrLatex::Text => Format::Text,
            TextJsonSvgOrLatex::Json => Format::Json,
            TextJsonSvgOrLatex::Svg => Format::Svg,
            TextJsonSvgOrLatex::Latex => Format::Latex,
        }
    }
}
