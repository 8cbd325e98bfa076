//! Between byte offsets and the protocol's lines and columns.

use std::sync::Arc;

use herbrand_db::{LineIndex, TextRange, TextSize};
use tower_lsp::lsp_types::{Position, Range};

/// What a column counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

/// A text and where its lines start. A line ends at LF, CRLF or a lone CR.
#[derive(Debug)]
pub(crate) struct Lines {
    text: Arc<String>,
    index: LineIndex,
    /// For each character that has fewer units than bytes, the place after it. A line may be a
    /// megabyte long, so columns are not counted from its start.
    wide: Vec<Place>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Place {
    bytes: u32,
    units: u32,
}

impl Lines {
    pub(crate) fn new(text: Arc<String>, encoding: Encoding) -> Lines {
        let mut wide = Vec::new();
        if encoding == Encoding::Utf16 && !text.is_ascii() {
            let mut saved = 0;
            for (at, character) in text.char_indices().filter(|(_, it)| !it.is_ascii()) {
                saved += (character.len_utf8() - character.len_utf16()) as u32;
                let bytes = (at + character.len_utf8()) as u32;
                wide.push(Place { bytes, units: bytes - saved });
            }
        }
        Lines { index: LineIndex::new(&text), text, wide }
    }

    pub(crate) fn text(&self) -> &Arc<String> {
        &self.text
    }

    pub(crate) fn position(&self, offset: TextSize) -> Position {
        let number = self.index.line_of(offset);
        let line = self.line(number);
        Position::new(number, self.units(offset.min(line.end())) - self.units(line.start()))
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    /// A place past the end of a line or of the text means that end, and one within a character
    /// means its start.
    pub(crate) fn offset(&self, position: Position) -> TextSize {
        let line = self.line(position.line);
        let units = self.units(line.start()).saturating_add(position.character);
        let before = self.last_wide(|place| place.units <= units);
        let offset = before.bytes.saturating_add(units - before.units).min(line.end().into());
        TextSize::new(self.text.floor_char_boundary(offset as usize) as u32)
    }

    pub(crate) fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }

    fn line(&self, number: u32) -> TextRange {
        self.index.line_range(&self.text, number)
    }

    fn units(&self, offset: TextSize) -> u32 {
        let offset = u32::from(offset);
        let before = self.last_wide(|place| place.bytes <= offset);
        before.units + (offset - before.bytes)
    }

    fn last_wide(&self, is_before: impl Fn(&Place) -> bool) -> Place {
        self.wide[..self.wide.partition_point(is_before)].last().copied().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offset(text: &str, encoding: Encoding, line: u32, character: u32) -> u32 {
        Lines::new(Arc::new(text.to_owned()), encoding)
            .offset(Position::new(line, character))
            .into()
    }

    #[test]
    fn positions_count_the_units_of_the_encoding() {
        let text = "é€\r\na😀b\rc\n\nü";
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let lines = Lines::new(Arc::new(text.to_owned()), encoding);
            let mut expected = Position::new(0, 0);
            for (at, character) in text.char_indices().filter(|&(at, _)| at != "é€\r".len()) {
                let at = TextSize::new(at as u32);
                assert_eq!((lines.position(at), lines.offset(expected)), (expected, at));
                match (character, encoding) {
                    ('\r' | '\n', _) => expected = Position::new(expected.line + 1, 0),
                    (_, Encoding::Utf8) => expected.character += character.len_utf8() as u32,
                    (_, Encoding::Utf16) => expected.character += character.len_utf16() as u32,
                }
            }
        }
    }

    #[test]
    fn a_position_past_an_end_is_that_end() {
        assert_eq!(offset("ab\r\ncd", Encoding::Utf16, 0, 99), 2);
        assert_eq!(offset("é\né", Encoding::Utf16, 0, u32::MAX), 2);
        assert_eq!(offset("ab\r\ncd", Encoding::Utf16, 7, 0), 6);
    }

    #[test]
    fn a_position_within_a_character_is_its_start() {
        assert_eq!(offset("a😀b", Encoding::Utf16, 0, 2), 1);
        assert_eq!(offset("a😀b", Encoding::Utf8, 0, 4), 1);
    }
}
