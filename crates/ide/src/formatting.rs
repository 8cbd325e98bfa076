//! The formatter, with the operators that hold at each place of a file.

use herbrand_db::{Db, File, TextRange};
use herbrand_format::{Edit, FormatError};

use crate::program_of;

/// More are sent as one: each costs the server and the editor far more than its text does.
const MAX_EDITS: usize = 10_000;

/// The edits that lay out the sentences that meet a range.
pub fn format(db: &dyn Db, file: File, range: TextRange) -> Result<Vec<Edit>, FormatError> {
    let (view, text) = (program_of(db, file), file.text(db));
    let notation_at = |offset| view.notation_at(file, offset).clone();
    let poll = || db.unwind_if_revision_cancelled();
    let edits = herbrand_format::format_range(text, range, notation_at, poll)?;
    if edits.len() <= MAX_EDITS {
        return Ok(edits);
    }
    let range = edits[0].range.cover(edits[edits.len() - 1].range);
    let formatted = herbrand_format::apply(&text[..range.end().into()], &edits);
    Ok(vec![Edit { range, text: formatted[range.start().into()..].to_owned() }])
}

#[cfg(test)]
mod tests {
    use herbrand_db::{TextSize, fixture::Fixture};

    use super::*;

    #[test]
    fn very_many_edits_become_one() {
        let text = |fact: &str| format!("first.\n{}last.\n", fact.repeat(MAX_EDITS + 1));
        let (before, after) = (text("p(a,b).\n"), text("p(a, b).\n"));
        let fixture = Fixture::new(&before);
        let whole = TextRange::up_to(TextSize::of(&before));
        let edits = format(&fixture.db, fixture.files[0], whole).unwrap();
        assert_eq!((edits.len(), herbrand_format::apply(&before, &edits)), (1, after));
    }
}
