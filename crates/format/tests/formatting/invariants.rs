//! What must hold of every text. The fuzzer checks the same.

use herbrand_format::{FormatError, apply, format_range};
use herbrand_logic::{Dialect, Notation, conjuncts};
use herbrand_syntax::{ReadTerm, Reader, TextRange, TextSize, comments};

pub(crate) fn format(text: &str, dialect: Dialect) -> Result<String, FormatError> {
    herbrand_format::format(text, notations(text, dialect))
}

/// Obeys the directives of `text` as the formatter moves past them.
pub(crate) fn notations(text: &str, dialect: Dialect) -> impl FnMut(TextSize) -> Notation {
    let (mut notation, mut reader) = (Notation::new(dialect), Reader::new(text, 0.into()));
    move |offset| {
        if offset > 0.into()
            && let Ok(read) = reader.next(&notation).unwrap().reading
            && let Some((":-", [goals])) = read.term.shape()
        {
            conjuncts(goals).into_iter().for_each(|goal| notation.apply(goal));
        }
        notation.clone()
    }
}

pub(crate) fn check(text: &str, dialect: Dialect) {
    let before = content(text, dialect);
    let Ok(formatted) = format(text, dialect) else {
        // The layout of one clause can change how far the error in another reaches.
        assert!(before.0.iter().any(Result::is_err), "{text:?} was refused");
        return;
    };
    assert_eq!(content(&formatted, dialect), before, "{text:?} became {formatted:?}");
    assert_eq!(format(&formatted, dialect).as_ref(), Ok(&formatted), "from {text:?}");

    let middle = TextSize::new(text.floor_char_boundary(text.len() / 2) as u32);
    if let Ok(edits) = format_range(text, TextRange::empty(middle), notations(text, dialect), || ())
    {
        assert_eq!(content(&apply(text, &edits), dialect), before, "{text:?} at {middle:?}");
    }
}

/// The terms or broken sentences of a text, and its comments.
fn content(text: &str, dialect: Dialect) -> (Vec<Result<ReadTerm, &str>>, Vec<&str>) {
    let (mut notation_at, mut reader) = (notations(text, dialect), Reader::new(text, 0.into()));
    let (mut terms, mut found, mut offset) = (Vec::new(), Vec::new(), TextSize::new(0));
    loop {
        let notation = notation_at(offset);
        let sentence = reader.next(&notation);
        let end = sentence.as_ref().map_or(TextSize::of(text), |sentence| sentence.range.end());
        found.extend(
            comments(text, TextRange::new(offset, end), &notation).iter().map(|&it| &text[it]),
        );
        let Some(sentence) = sentence else { return (terms, found) };
        terms.push(sentence.reading.map_err(|_| &text[sentence.range]));
        offset = end;
    }
}
