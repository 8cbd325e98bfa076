//! Tells on standard error what could not be read, before a result that goes without it.

use annotate_snippets::Level;
use herbrand_db::{Activity, File, LoadOutcome, Place, ProgramView, Sentence};
use herbrand_files::ReadError;
use herbrand_logic::Statement;
use herbrand_views::{Viewer, wording::grouped};

use crate::{output, session::Session};

/// More faults than this would hide the result.
const MAX_SHOWN: usize = 20;

struct Fault {
    is_error: bool,
    code: &'static str,
    place: Place,
    message: String,
}

/// Reports the files and clauses that a program lacks, and says whether any is an error.
pub(crate) fn report_program(session: &Session, program: ProgramView<'_>) -> bool {
    report(session, faults(program))
}

/// The first of the same faults, a line each.
pub(crate) fn fault_lines(viewer: &Viewer<'_>) -> Vec<String> {
    let line = |Fault { code, place, message, .. }| {
        format!(
            "{}:{}: {code}: {message}",
            viewer.file_name(place.file),
            place.line(viewer.program.db)
        )
    };
    faults(viewer.program).take(MAX_SHOWN).map(line).collect()
}

fn faults(program: ProgramView<'_>) -> impl Iterator<Item = Fault> {
    let loads = program.loads().iter().filter(|load| load.activity == Activity::Active);
    let unread = loads.filter_map(|load| {
        let why = match &load.outcome {
            LoadOutcome::Missing => &ReadError::Missing.to_string(),
            LoadOutcome::Unreadable(why) => why,
            _ => return None,
        };
        let place = Place { file: load.file, range: load.range };
        let message = format!("cannot load `{}`: {why}", load.source);
        Some(Fault { is_error: false, code: "missing-file", place, message })
    });
    let sentences = program.files().iter().flat_map(move |&file| program.sentences(file));
    sentences.filter_map(move |it| Fault::of(program, it)).chain(unread)
}

/// Reports the syntax errors of one file, and says whether there are any.
pub(crate) fn report_syntax(session: &Session, program: ProgramView<'_>, file: File) -> bool {
    let broken = program.sentences(file).filter(|sentence| sentence.item.statement.is_err());
    report(session, broken.filter_map(|sentence| Fault::of(program, sentence)))
}

fn report(session: &Session, mut faults: impl Iterator<Item = Fault>) -> bool {
    let mut has_errors = false;
    for Fault { is_error, code, place, message } in faults.by_ref().take(MAX_SHOWN) {
        let level = if is_error { Level::ERROR } else { Level::WARNING };
        output::aside(session.excerpt(place).render(level, Some(code), &message) + "\n");
        has_errors |= is_error;
    }
    let more = faults.inspect(|fault| has_errors |= fault.is_error).count();
    if more > 0 {
        let message = format!("{} more; `herbrand check` lists them", grouped(more as u64));
        if has_errors { output::error(message) } else { output::warning(message) }
    }
    has_errors
}

impl Fault {
    fn of<'db>(program: ProgramView<'db>, sentence: Sentence<'db>) -> Option<Fault> {
        let (is_error, code, range, message) = match &sentence.item.statement {
            Err(error) if error.is_limit => (false, "limit", error.range, error.message.as_str()),
            Err(error) => (true, "syntax-error", error.range, error.message.as_str()),
            Ok(Statement::Invalid(_)) => {
                let message = "no Prolog takes this clause; `herbrand check` says why";
                (true, "invalid-clause", sentence.item.range, message)
            }
            Ok(_) => return None,
        };
        (sentence.block.scope(program.db).activity == Activity::Active).then(|| {
            let place = sentence.place_of(program.db, range);
            Fault { is_error, code, place, message: message.to_owned() }
        })
    }
}
