use std::path::PathBuf;

use herbrand_db::Db;
use herbrand_logic::{Dialect, Notation, Printer, Term, deep, is_symbol_char};
use herbrand_syntax::{Located, ReadTerm, Reader, TextRange, TextSize, read_located};

use crate::{
    options::{Options, TextOrJson},
    output::{self, Outcome},
    reading,
    session::Session,
};

/// Print each term as it is read, in functional notation
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file; those that it loads lend only their operators
    file: PathBuf,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    options: Options,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let session = Session::new(&self.options)?;
        let (db, file) = (&*session.db, session.open(&self.file)?);
        let (program, text) = (session.db.program(&[file]).request_view(db), file.text(db));
        let has_errors = reading::report_syntax(&session, program, file);
        session.report_doubts();

        let mut terms = Vec::new();
        let mut notation = program.notation_at(file, TextSize::new(0));
        let mut reader = Reader::new(text, TextSize::new(0));
        while let Some(sentence) = reader.next(notation) {
            let read = sentence.reading.ok();
            terms.extend(read.map(|read| functional(text, sentence.range, read, notation)));
            notation = program.notation_at(file, sentence.range.end());
        }
        match self.format {
            TextOrJson::Json => output::json(&serde_json::json!({ "terms": terms }))?,
            TextOrJson::Text => {
                let end = |term: &str| if term.ends_with(is_symbol_char) { " .\n" } else { ".\n" };
                let lines: String = terms.iter().flat_map(|term| [term, end(term)]).collect();
                output::plain(lines.as_bytes())?;
            }
        }
        Ok(Outcome::failed_if(has_errors))
    }
}

fn functional(text: &str, range: TextRange, read: ReadTerm, notation: &Notation) -> String {
    let ReadTerm { mut term, mut variables, .. } = read;
    // SWI-Prolog tells `'[]'` from `[]`, and our terms do not. A variable lends it its name.
    if notation.dialect == Dialect::Swi
        && text[range].contains("'[]'")
        && let Some(located) = read_located(text, range.start(), notation)
    {
        term = replace_quoted_nil(text, located.root(), &Term::var(variables.len() as u32));
        variables.push("'[]'".into());
    }
    let printer = Printer { ignore_operators: true, ..Printer::new(notation) };
    printer.named(&variables).up_to(usize::MAX).print(&term)
}

fn replace_quoted_nil(text: &str, located: Located<'_>, replacement: &Term) -> Term {
    match located.term {
        Term::Compound(compound) => deep(|| {
            let args = located.args().map(|arg| replace_quoted_nil(text, arg, replacement));
            Term::compound(compound.name().clone(), args)
        }),
        _ if text[located.range()] == *"'[]'" => replacement.clone(),
        other => other.clone(),
    }
}
