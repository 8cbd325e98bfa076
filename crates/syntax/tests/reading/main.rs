//! Reading, through the crate's public interface.

mod errors;
mod invariants;
mod limits;
mod properties;
mod random;
mod terms;
mod trees;

use herbrand_logic::{Dialect, Notation, Printer};
use herbrand_syntax::ReadTerm;

use crate::invariants::sentences;

const BOTH: [Dialect; 2] = [Dialect::Swi, Dialect::Iso];

fn functional(read: &ReadTerm, notation: &Notation) -> String {
    Printer { ignore_operators: true, ..Printer::new(notation) }
        .named(&read.variables)
        .print(&read.term)
}

/// Each term in functional notation, and each broken sentence between `«` and `»`.
fn outline(dialect: Dialect, text: &str) -> String {
    let parts =
        sentences(text, dialect).into_iter().map(|(sentence, notation)| match &sentence.reading {
            Ok(read) => functional(read, &notation),
            Err(_) => format!("«{}»", &text[sentence.range]),
        });
    parts.collect::<Vec<_>>().join(" ")
}
