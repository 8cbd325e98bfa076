//! The formatter, with the operators that hold at each place of a file.

use herbrand_db::{Db, File, TextRange};
use herbrand_format::{Edit, FormatError};

use crate::program_of;

/// The edits that lay out the sentences that meet a range.
pub fn format(db: &dyn Db, file: File, range: TextRange) -> Result<Vec<Edit>, FormatError> {
    let view = program_of(db, file);
    herbrand_format::format_range(file.text(db), range, |offset| {
        view.notation_at(file, offset).clone()
    })
}
