//! A text as sentences and the gaps between them, each of which is kept or laid out anew.

use herbrand_logic::Notation;
use herbrand_syntax::{TextRange, TextSize, comments, parse_range, tokens};

use crate::{
    Edit, FormatError,
    between::{Between, Next},
    clause,
    comments::TrailingComments,
    flat,
    reading::Reading,
    tables::{self, Row},
    whitespace::{advance, has_line_break, line_breaks},
    writer::Writer,
};

pub(crate) struct Document<'t> {
    pub(crate) text: &'t str,
    pub(crate) sentences: Vec<Sentence>,
    /// To be called for each sentence, in every pass over them.
    pub(crate) poll: &'t dyn Fn(),
    /// What holds after the last sentence.
    notation: Notation,
    /// Where `end_of_file.` stands, or else the end of the text.
    end: TextSize,
}

pub(crate) struct Sentence {
    pub(crate) range: TextRange,
    pub(crate) notation: Notation,
    pub(crate) row: Option<Row>,
    is_broken: bool,
}

impl<'t> Document<'t> {
    pub(crate) fn read(
        text: &'t str,
        mut notation_at: impl FnMut(TextSize) -> Notation,
        poll: &'t dyn Fn(),
    ) -> Self {
        let (mut sentences, mut offset) = (Vec::new(), TextSize::new(0));
        let mut reading = Reading::new(text);
        let mut notation = notation_at(offset);
        while let Some(sentence) = reading.sentence(&notation) {
            poll();
            let (range, read) = (sentence.range, sentence.reading.ok());
            let row = read.as_ref().and_then(|read| Row::of(&read.term, &text[range]));
            offset = range.end();
            let notation = std::mem::replace(&mut notation, notation_at(offset));
            sentences.push(Sentence { range, notation, row, is_broken: read.is_none() });
        }
        let rest = TextRange::new(offset, TextSize::of(text));
        let end_of_file =
            tokens(text, rest, notation.dialect).find(|token| !token.kind.is_trivia());
        let end = end_of_file.map_or(rest.end(), |token| token.range.start());
        Document { text, sentences, poll, notation, end }
    }

    /// The index may be one past the last sentence.
    pub(crate) fn gap_before(&self, index: usize) -> TextRange {
        let start = self.sentences[..index].last().map(|previous| previous.range.end());
        let end = self.sentences.get(index).map_or(self.end, |next| next.range.start());
        TextRange::new(start.unwrap_or_default(), end)
    }

    pub(crate) fn edits(&self, wanted: TextRange) -> Vec<Edit> {
        let (in_table, trailing) = (tables::find(self), self.trailing_comments());
        let edits = self.draft(wanted, &in_table, &trailing);
        // A shared column is known only once all the code before its comments has been laid out.
        if trailing.has_moved() { self.draft(wanted, &in_table, &trailing) } else { edits }
    }

    fn trailing_comments(&self) -> TrailingComments<'t> {
        let found = (0..=self.sentences.len()).flat_map(|index| {
            (self.poll)();
            let (gap, sentence) = (self.gap_before(index), self.sentences.get(index));
            let range = sentence.map_or(gap, |sentence| gap.cover(sentence.range));
            let notation = sentence.map_or(&self.notation, |sentence| &sentence.notation);
            let may_have_one = self.text[range].contains(['%', '*']);
            if may_have_one { comments(self.text, range, notation) } else { Vec::new() }
        });
        TrailingComments::find(self.text, found)
    }

    fn draft(
        &self,
        wanted: TextRange,
        in_table: &[bool],
        trailing: &TrailingComments<'_>,
    ) -> Vec<Edit> {
        let meets = |range: TextRange| {
            wanted.intersect(range).is_some_and(|common| wanted.is_empty() || !common.is_empty())
        };
        let mut output = Output::new(self.text);
        for index in 0..=self.sentences.len() {
            (self.poll)();
            let (gap, sentence) = (self.gap_before(index), self.sentences.get(index));
            let is_wanted = sentence.is_some_and(|sentence| meets(sentence.range));
            let is_indented =
                || is_wanted && !self.text[..gap.end().into()].ends_with(['\n', '\r']);
            let is_tidied = wanted.contains_range(gap) || is_indented();
            let newline = output.newline_at(gap.start());
            let between =
                is_tidied.then(|| self.between(index, in_table, newline, output.column, trailing));
            output.put(gap, between.flatten().map(|between| between.lay_out()));

            let Some(sentence) = sentence else { break };
            let newline = output.newline_at(sentence.range.start());
            let is_laid_out = is_wanted && !sentence.is_broken && !in_table[index];
            let laid_out =
                is_laid_out.then(|| self.lay_out(sentence, newline, output.column, trailing));
            output.put(sentence.range, laid_out.flatten());
        }
        output.edits
    }

    /// Reads `formatted` beside the original: terms, variable names, comments and broken sentences
    /// must all be the same.
    pub(crate) fn verify(&self, formatted: &str) -> Result<(), FormatError> {
        if formatted == self.text {
            return Ok(());
        }
        let (mut old, mut new) = (Reading::new(self.text), Reading::new(formatted));
        let sentences = self.sentences.iter().map(|sentence| (sentence.range, &sentence.notation));
        for (range, notation) in sentences.chain([(TextRange::empty(self.end), &self.notation)]) {
            (self.poll)();
            if old.kept(notation) != new.kept(notation) {
                return Err(FormatError { range });
            }
        }
        Ok(())
    }

    fn lay_out(
        &self,
        sentence: &Sentence,
        newline: &str,
        column: usize,
        trailing: &TrailingComments<'_>,
    ) -> Option<String> {
        let Sentence { range, notation, .. } = sentence;
        if let Some(fact) = flat::lay_out(self.text, *range, notation.dialect) {
            return Some(fact);
        }
        let parse = parse_range(self.text, *range, |_| notation.clone());
        let writer =
            Writer::new(self.text, range.start(), column, notation.dialect, newline, trailing);
        clause::lay_out(self.text, &parse, notation, writer)
    }

    /// How to lay out the gap before a sentence, unless it is to stay as it is.
    fn between<'a>(
        &'a self,
        index: usize,
        in_table: &[bool],
        newline: &'a str,
        column: usize,
        trailing: &'a TrailingComments<'a>,
    ) -> Option<Between<'a>> {
        let range = self.gap_before(index);
        let (previous, sentence) = (self.sentences[..index].last(), self.sentences.get(index));
        // The layout around a syntax error decides how much it spoils.
        if previous.into_iter().chain(sentence).any(|sentence| sentence.is_broken) {
            return None;
        }
        let next = match sentence {
            None if self.end == TextSize::of(self.text) => Next::End,
            Some(_) if in_table[index] => Next::Row,
            _ => Next::Clause,
        };
        let is_within_row = next == Next::Row
            && previous.zip(sentence).is_some_and(|(left, right)| left.row == right.row)
            && !has_line_break(&self.text[range]);
        let dialect = self.notation.dialect;
        (!is_within_row).then_some(Between {
            text: self.text,
            range,
            dialect,
            newline,
            trailing,
            column,
            next,
        })
    }
}

/// The edits so far, and where the text that they make has got to.
struct Output<'t> {
    text: &'t str,
    edits: Vec<Edit>,
    column: usize,
    /// The nearest line break ahead and its offset, or else the last one of the text.
    newline: (usize, &'t str),
}

impl<'t> Output<'t> {
    fn new(text: &'t str) -> Output<'t> {
        let newline = line_breaks(text).next().unwrap_or((text.len(), "\n"));
        Output { text, edits: Vec::new(), column: 0, newline }
    }

    /// New lines end as the line does that they are split from.
    fn newline_at(&mut self, offset: TextSize) -> &'t str {
        let offset = usize::from(offset);
        if self.newline.0 < offset {
            let ahead = line_breaks(&self.text[offset..]).next();
            let ahead = ahead.map(|(distance, newline)| (offset + distance, newline));
            self.newline = ahead.unwrap_or((self.text.len(), self.newline.1));
        }
        self.newline.1
    }

    fn put(&mut self, range: TextRange, replacement: Option<String>) {
        let old = &self.text[range];
        self.column = advance(self.column, replacement.as_deref().unwrap_or(old));
        self.edits.extend(replacement.filter(|new| new != old).map(|text| Edit { range, text }));
    }
}
