//! Columns and line breaks.

use herbrand_syntax::TextSize;
use unicode_width::UnicodeWidthChar;

pub(crate) const LINE_BREAKS: [char; 2] = ['\n', '\r'];

/// The column, from 0, that is reached by writing `text` at `column`. Tabs stop every 8 columns.
pub(crate) fn advance(column: usize, text: &str) -> usize {
    text.chars().fold(column, |column, c| match c {
        '\n' | '\r' => 0,
        '\t' => (column / 8 + 1) * 8,
        _ => column + c.width().unwrap_or(0),
    })
}

/// What stands on the line of `offset` before it.
fn line_before(text: &str, offset: TextSize) -> &str {
    let before = &text[..offset.into()];
    before.rsplit(LINE_BREAKS).next().unwrap_or(before)
}

pub(crate) fn column_at(text: &str, offset: TextSize) -> usize {
    advance(0, line_before(text, offset))
}

pub(crate) fn has_line_break(text: &str) -> bool {
    text.bytes().any(|byte| byte == b'\n' || byte == b'\r')
}

/// Each `\n`, `\r\n` or `\r`, with its offset.
pub(crate) fn line_breaks(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices(LINE_BREAKS).filter_map(|(offset, single)| match single {
        "\r" if text[offset..].starts_with("\r\n") => Some((offset, "\r\n")),
        "\n" if text[..offset].ends_with('\r') => None,
        _ => Some((offset, single)),
    })
}
