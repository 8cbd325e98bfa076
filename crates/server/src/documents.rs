//! The texts that the editor has open, and how an edit moves what is known of them.

use std::sync::Arc;

use herbrand_db::{File, TextRange, TextSize};
use tower_lsp::lsp_types::{Position, Range, TextDocumentContentChangeEvent, Url};

use crate::lines::Lines;

#[derive(Clone)]
pub(crate) struct Document {
    /// As the client spells it.
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) file: File,
    pub(crate) lines: Arc<Lines>,
    /// The revision in which it was last opened, edited or saved.
    pub(crate) touched: u64,
}

/// What an edit replaced, and where the new text ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shift {
    old: Range,
    new_end: Position,
}

impl Document {
    pub(crate) fn apply(&mut self, change: &TextDocumentContentChangeEvent) -> Shift {
        let old = self.lines.text();
        let range = change.range.map(|range| self.lines.text_range(range));
        let range = range.unwrap_or(TextRange::up_to(TextSize::of(old.as_str())));
        let (range, inserted) = narrowed(old, range, &change.text);
        let lines = self.lines.replaced(range, inserted);
        let new_end = lines.position(range.start() + TextSize::of(inserted));
        let shift = Shift { old: self.lines.range(range), new_end };
        self.lines = Arc::new(lines);
        shift
    }
}

impl Shift {
    /// Where a range is after the edit, unless the edit changed its text.
    pub(crate) fn apply(self, range: Range) -> Option<Range> {
        let moved = |Position { line, character }| match line - self.old.end.line {
            0 => Position::new(
                self.new_end.line,
                self.new_end.character + character - self.old.end.character,
            ),
            below => Position::new(self.new_end.line + below, character),
        };
        if range.end <= self.old.start {
            return Some(range);
        }
        (range.start >= self.old.end).then(|| Range::new(moved(range.start), moved(range.end)))
    }
}

/// Some clients send whole lines, or the whole text, for each keystroke.
fn narrowed<'a>(text: &str, range: TextRange, new: &'a str) -> (TextRange, &'a str) {
    let same = |(old, new): &(u8, u8)| old == new;
    let start = text[range].bytes().zip(new.bytes()).take_while(same).count();
    let start = new.floor_char_boundary(start);
    let (old, new) = (&text[range][start..], &new[start..]);
    let kept = old.bytes().rev().zip(new.bytes().rev()).take_while(same).count();
    let kept = new.len() - new.ceil_char_boundary(new.len() - kept);
    let narrow = TextRange::at(
        range.start() + TextSize::new(start as u32),
        TextSize::new((old.len() - kept) as u32),
    );
    (narrow, &new[..new.len() - kept])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(start: (u32, u32), end: (u32, u32)) -> Range {
        Range::new(Position::new(start.0, start.1), Position::new(end.0, end.1))
    }

    #[test]
    fn a_range_moves_with_the_text_before_it() {
        let shift = Shift { old: range((1, 2), (2, 4)), new_end: Position::new(1, 3) };
        assert_eq!(shift.apply(range((0, 0), (1, 2))), Some(range((0, 0), (1, 2))));
        assert_eq!(shift.apply(range((2, 6), (3, 1))), Some(range((1, 5), (2, 1))));
        assert_eq!(shift.apply(range((1, 0), (1, 3))), None);
    }

    #[test]
    fn an_edit_is_narrowed_to_whole_characters() {
        let narrow = |old: &str, new| {
            let (range, text) = narrowed(old, TextRange::up_to(TextSize::of(old)), new);
            (old[range].to_owned(), text)
        };
        assert_eq!(narrow("aéb", "aèb"), ("é".to_owned(), "è"));
        assert_eq!(narrow("aéb", "aũb"), ("é".to_owned(), "ũ"));
        assert_eq!(narrow("aa", "aaa"), (String::new(), "a"));
    }
}
