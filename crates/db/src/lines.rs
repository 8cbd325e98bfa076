//! Where the lines of a text start.

use crate::{Db, File, TextRange, TextSize};

/// A line ends at LF, at CRLF or at a lone CR. Lines count from 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LineIndex {
    starts: Vec<TextSize>,
}

#[salsa::tracked]
pub fn line_index(db: &dyn Db, file: File) -> LineIndex {
    LineIndex::new(file.text(db))
}

impl LineIndex {
    pub fn new(text: &str) -> LineIndex {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
        let starts = std::iter::once(0).chain(ends.map(|at| at as u32 + 1));
        LineIndex { starts: starts.map(TextSize::new).collect() }
    }

    pub fn line_of(&self, offset: TextSize) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    /// A line without its line break. Past the last line it is the empty range at the end.
    pub fn line_range(&self, text: &str, line: u32) -> TextRange {
        let start_of = |line| self.starts.get(line).copied().unwrap_or(TextSize::of(text));
        let whole = TextRange::new(start_of(line as usize), start_of(line as usize + 1));
        TextRange::at(whole.start(), TextSize::of(text[whole].trim_end_matches(['\r', '\n'])))
    }

    /// The line and the column as people count them: from 1, and in characters.
    pub fn position(&self, text: &str, offset: TextSize) -> (u32, u32) {
        let line = self.line_of(offset);
        let before = text.get(self.starts[line as usize].into()..offset.into()).unwrap_or("");
        (line + 1, before.chars().count() as u32 + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_break_counts_once() {
        let text = "a\r\nb\réc\n";
        let index = LineIndex::new(text);
        assert_eq!(index.position(text, TextSize::new(7)), (3, 2));
        let lines: Vec<_> = (0..5).map(|line| &text[index.line_range(text, line)]).collect();
        assert_eq!(lines, ["a", "b", "éc", "", ""]);
    }
}
