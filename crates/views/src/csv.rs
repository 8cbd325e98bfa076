//! Tables as CSV, in which a spreadsheet finds no formula to run.

use std::borrow::Cow;

/// What a spreadsheet takes for the start of a formula.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// The rows, each on a line, with `delimiter` between their cells.
pub fn write<Row: IntoIterator<Item: AsRef<str>>>(
    rows: impl IntoIterator<Item = Row>,
    delimiter: u8,
) -> String {
    let mut builder = csv::WriterBuilder::new();
    let mut writer = builder.delimiter(delimiter).flexible(true).from_writer(Vec::new());
    for row in rows {
        // Writing to memory cannot fail.
        _ = writer.write_record(row.into_iter().map(|cell| inert(cell.as_ref()).into_owned()));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// Puts an apostrophe before what could be a formula. Where the comma is the decimal sign,
/// spreadsheets split lines at semicolons, so a formula can start after one of those too.
fn inert(cell: &str) -> Cow<'_, str> {
    let is_number = cell.parse::<f64>().is_ok() && cell.ends_with(|c: char| c.is_ascii_digit());
    if is_number || !cell.contains(FORMULA_SIGNS) {
        return cell.into();
    }
    let pieces = cell.split_inclusive([';', '\t', '\n', '\r']).flat_map(|piece| {
        let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        [if start.starts_with(FORMULA_SIGNS) { "'" } else { "" }, piece]
    });
    pieces.collect()
}
