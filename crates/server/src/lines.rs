//! Between byte offsets and the protocol's positions.

use std::sync::Arc;

use herbrand_db::{LineIndex, TextRange, TextSize, Unit};
use tower_lsp::lsp_types::{Position, Range};

/// What a column counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

/// A text, and what it takes to speak of its places to the client.
#[derive(Debug)]
pub(crate) struct Lines {
    text: Arc<String>,
    index: LineIndex,
    unit: Unit,
}

impl Lines {
    pub(crate) fn new(text: Arc<String>, encoding: Encoding) -> Lines {
        let unit = match encoding {
            Encoding::Utf8 => Unit::Byte,
            Encoding::Utf16 => Unit::Utf16,
        };
        Lines { index: LineIndex::new(&text), text, unit }
    }

    pub(crate) fn replaced(&self, range: TextRange, new: &str) -> Lines {
        let text = [&self.text[..range.start().into()], new, &self.text[range.end().into()..]];
        let text = Arc::new(text.concat());
        Lines { index: self.index.edited(&text, range, TextSize::of(new)), text, unit: self.unit }
    }

    pub(crate) fn text(&self) -> &Arc<String> {
        &self.text
    }

    pub(crate) fn position(&self, offset: TextSize) -> Position {
        let (line, column) = self.index.line_and_column(&self.text, offset, self.unit);
        Position::new(line, column)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub(crate) fn offset(&self, position: Position) -> TextSize {
        self.index.offset(&self.text, position.line, position.character, self.unit)
    }

    pub(crate) fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }
}
