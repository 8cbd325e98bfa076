//! Between offsets and lines and columns.

use std::{ops::RangeInclusive, sync::OnceLock};

use crate::{Db, File, TextRange, TextSize};

/// A line ends at LF, at CRLF or at a lone CR. Lines and columns count from 0.
///
/// Its methods must be given the text that it was made for.
#[derive(Debug, Clone)]
pub struct LineIndex {
    starts: Vec<TextSize>,
    /// For each [`Unit`], how many come before each chunk of the text. Only a long line needs it.
    units_before_chunk: [OnceLock<Vec<u32>>; 3],
}

/// What a column counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Byte,
    Utf16,
    Character,
}

const CHUNK: usize = 512;

#[salsa::tracked(no_eq)]
pub fn line_index(db: &dyn Db, file: File) -> LineIndex {
    LineIndex::new(file.text(db))
}

impl LineIndex {
    pub fn new(text: &str) -> LineIndex {
        LineIndex::with_starts(starts_within(text, 0..=text.len()).collect())
    }

    /// The index of `text`, in which `inserted` bytes have taken the place of the range `old`.
    pub fn edited(&self, text: &str, old: TextRange, inserted: TextSize) -> LineIndex {
        let new_end = old.start() + inserted;
        let before = self.starts.partition_point(|&start| start < old.start());
        let after = self.starts.partition_point(|&start| start <= old.end());
        let mut starts = self.starts[..before].to_vec();
        starts.extend(starts_within(text, old.start().into()..=new_end.into()));
        starts.extend(self.starts[after..].iter().map(|&start| start - old.end() + new_end));
        LineIndex::with_starts(starts)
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

    pub fn line_and_column(&self, text: &str, offset: TextSize, unit: Unit) -> (u32, u32) {
        let number = self.line_of(offset);
        let line = self.line_range(text, number);
        (number, self.width(text, line.start().into(), offset.min(line.end()).into(), unit))
    }

    /// The line and the column as people count them: from 1, and in characters.
    pub fn position(&self, text: &str, offset: TextSize) -> (u32, u32) {
        let (line, column) = self.line_and_column(text, offset, Unit::Character);
        (line + 1, column + 1)
    }

    /// A place past the end of a line or of the text means that end, and one within a character
    /// means its start.
    pub fn offset(&self, text: &str, line: u32, column: u32, unit: Unit) -> TextSize {
        let line = self.line_range(text, line);
        let (mut low, mut high) = (usize::from(line.start()), usize::from(line.end()));
        while low < high {
            let middle = low.midpoint(high) + 1;
            match self.width(text, line.start().into(), middle, unit) <= column {
                true => low = middle,
                false => high = middle - 1,
            }
        }
        TextSize::new(text.floor_char_boundary(low) as u32)
    }

    fn with_starts(starts: Vec<TextSize>) -> LineIndex {
        LineIndex { starts, units_before_chunk: Default::default() }
    }

    fn width(&self, text: &str, start: usize, end: usize, unit: Unit) -> u32 {
        let bytes = text.as_bytes();
        if end - start <= CHUNK {
            return unit.count(&bytes[start..end]);
        }
        let chunks = self.units_before_chunk[unit as usize].get_or_init(|| {
            let sums = bytes.chunks(CHUNK).scan(0, |sum, chunk| {
                *sum += unit.count(chunk);
                Some(*sum)
            });
            std::iter::once(0).chain(sums).collect()
        });
        let before = |at: usize| chunks[at / CHUNK] + unit.count(&bytes[at - at % CHUNK..at]);
        before(end) - before(start)
    }
}

impl Unit {
    /// A character counts with its first byte.
    fn count(self, bytes: &[u8]) -> u32 {
        let count = |is_counted: fn(u8) -> bool| bytes.iter().filter(|&&it| is_counted(it)).count();
        let characters = || count(|byte| !matches!(byte, 0x80..0xC0));
        let units = match self {
            Unit::Byte => bytes.len(),
            Unit::Character => characters(),
            Unit::Utf16 => characters() + count(|byte| byte >= 0xF0),
        };
        units as u32
    }
}

/// Whether a line starts at an offset depends on the bytes before and at it, and on no other.
fn starts_within(text: &str, offsets: RangeInclusive<usize>) -> impl Iterator<Item = TextSize> {
    let (bytes, from) = (text.as_bytes(), offsets.start().saturating_sub(1));
    let breaks = memchr::memchr2_iter(b'\n', b'\r', &bytes[from..*offsets.end()]);
    let starts = breaks.map(move |at| from + at + 1);
    let starts = starts.filter(|&at| bytes[at - 1] == b'\n' || bytes.get(at) != Some(&b'\n'));
    offsets.contains(&0).then_some(0).into_iter().chain(starts).map(|at| TextSize::new(at as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_text(random: &mut fastrand::Rng, pieces: &[&str], length: usize) -> String {
        (0..length).map(|_| pieces[random.usize(..pieces.len())]).collect()
    }

    #[test]
    fn every_kind_of_line_break_counts_once() {
        let text = "a\r\nb\réc\n";
        let index = LineIndex::new(text);
        assert_eq!(index.position(text, TextSize::new(7)), (3, 2));
        let lines: Vec<_> = (0..5).map(|line| &text[index.line_range(text, line)]).collect();
        assert_eq!(lines, ["a", "b", "éc", "", ""]);
    }

    #[test]
    fn an_edited_index_equals_a_fresh_one() {
        let random = &mut fastrand::Rng::with_seed(0);
        for round in 0..2000 {
            let mut text = random_text(random, &["a", "\r", "\n"], round % 8);
            let new = random_text(random, &["a", "\r", "\n"], round % 3);
            let (index, start) = (LineIndex::new(&text), random.u32(..=text.len() as u32));
            let old = TextRange::new(start.into(), random.u32(start..=text.len() as u32).into());
            text.replace_range(std::ops::Range::<usize>::from(old), &new);
            let edited = index.edited(&text, old, TextSize::of(&new));
            assert_eq!(edited.starts, LineIndex::new(&text).starts, "{text:?}");
        }
    }

    #[test]
    fn columns_count_their_unit_on_a_line_of_any_length() {
        let line = random_text(&mut fastrand::Rng::with_seed(0), &["a", "é", "€", "😀"], 700);
        let text = format!("é\n{line}\n");
        let index = LineIndex::new(&text);
        for (at, _) in line.char_indices().chain([(line.len(), '\n')]) {
            let (before, offset) = (&line[..at], TextSize::new(3 + at as u32));
            let widths = [before.len(), before.encode_utf16().count(), before.chars().count()];
            for (unit, width) in [Unit::Byte, Unit::Utf16, Unit::Character].into_iter().zip(widths)
            {
                assert_eq!(index.line_and_column(&text, offset, unit), (1, width as u32));
                assert_eq!(index.offset(&text, 1, width as u32, unit), offset);
            }
        }
    }

    #[test]
    fn a_place_past_an_end_is_that_end_and_one_within_a_character_its_start() {
        let offset = |text, line, column, unit| {
            u32::from(LineIndex::new(text).offset(text, line, column, unit))
        };
        assert_eq!(offset("ab\r\ncd", 0, 99, Unit::Utf16), 2);
        assert_eq!(offset("é\né", 0, u32::MAX, Unit::Utf16), 2);
        assert_eq!(offset("ab\r\ncd", 7, 0, Unit::Utf16), 6);
        assert_eq!(offset("a😀b", 0, 2, Unit::Utf16), 1);
        assert_eq!(offset("a😀b", 0, 4, Unit::Byte), 1);
    }
}
