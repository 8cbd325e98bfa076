//! Reads a text for all that formatting must keep.

use herbrand_logic::Notation;
use herbrand_syntax::{ReadTerm, Reader, Sentence, TextRange, TextSize, comments};

pub(crate) struct Reading<'t> {
    text: &'t str,
    reader: Reader<'t>,
    /// Where the reader started.
    start: TextSize,
    /// The end of the last sentence.
    offset: TextSize,
}

#[derive(PartialEq)]
pub(crate) struct Kept<'t> {
    comments: Vec<&'t str>,
    /// The term, or the text of a broken sentence. There is none at the end.
    content: Option<Result<ReadTerm, &'t str>>,
}

/// A reader remembers every name, to share it among terms. Ours are dropped at once, and a table
/// of a million names is slow, so a new reader takes over after this many bytes.
const BYTES_PER_READER: TextSize = TextSize::new(16 << 10);

impl<'t> Reading<'t> {
    pub(crate) fn new(text: &'t str) -> Reading<'t> {
        let start = TextSize::new(0);
        Reading { text, reader: Reader::new(text, start), start, offset: start }
    }

    pub(crate) fn sentence(&mut self, notation: &Notation) -> Option<Sentence> {
        if self.offset - self.start > BYTES_PER_READER {
            (self.reader, self.start) = (Reader::new(self.text, self.offset), self.offset);
        }
        let sentence = self.reader.next(notation);
        self.offset = sentence.as_ref().map_or(TextSize::of(self.text), |it| it.range.end());
        sentence
    }

    /// The next sentence, with the comments before it and within it.
    pub(crate) fn kept(&mut self, notation: &Notation) -> Kept<'t> {
        let (text, start) = (self.text, self.offset);
        let sentence = self.sentence(notation);
        let comments = comments(text, TextRange::new(start, self.offset), notation);
        Kept {
            comments: comments.into_iter().map(|it| &text[it]).collect(),
            content: sentence.map(|sentence| sentence.reading.map_err(|_| &text[sentence.range])),
        }
    }
}
