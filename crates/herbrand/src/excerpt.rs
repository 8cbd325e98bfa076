//! A message with the piece of text that it is about, as rustc shows it.

use std::{borrow::Cow, ops::Range};

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};
use herbrand_db::{LineIndex, TextRange, TextSize};

/// No more of one range is shown, so that a huge clause makes no huge message.
const MAX_LINES: u32 = 6;
/// Ranges within this many bytes share one snippet.
const NEAR: usize = 20_000;
/// Of lines longer than this, only the bytes around the start of the range are shown.
const MAX_WIDTH: usize = 2_000;
const AROUND: usize = 50;

type Marked<'a> = Vec<Element<'a>>;

pub(crate) struct Excerpt<'a> {
    pub(crate) name: String,
    pub(crate) text: &'a str,
    pub(crate) lines: &'a LineIndex,
    pub(crate) range: Range<usize>,
}

impl<'a> Excerpt<'a> {
    /// With colour codes, which `anstream` takes out where they do not belong.
    pub(crate) fn render(&self, level: Level<'_>, code: Option<&str>, message: &str) -> String {
        let mut title = level.primary_title(message);
        if let Some(code) = code {
            title = title.id(code);
        }
        Renderer::styled().render(&[title.elements(self.snippet(AnnotationKind::Primary, None))])
    }

    pub(crate) fn snippet(&self, kind: AnnotationKind, label: Option<&'a str>) -> Marked<'a> {
        self.marked(vec![(kind, self.range.clone(), label)])
    }

    /// With labels on other ranges of the text, each of which [`Excerpt::is_near`].
    pub(crate) fn labelled(&self, labels: Vec<(Range<usize>, &'a str)>) -> Marked<'a> {
        let labels = labels.into_iter().map(|(at, text)| (AnnotationKind::Context, at, Some(text)));
        let own = (AnnotationKind::Primary, self.range.clone(), None);
        self.marked(std::iter::once(own).chain(labels).collect())
    }

    pub(crate) fn is_near(&self, other: Range<usize>) -> bool {
        other.start.abs_diff(self.range.start) < NEAR
            && !self.is_too_wide(&self.range)
            && !self.is_too_wide(&other)
    }

    fn marked(&self, marks: Vec<(AnnotationKind, Range<usize>, Option<&'a str>)>) -> Marked<'a> {
        if self.is_too_wide(&self.range) {
            return self.clipped(marks[0].0, marks[0].2);
        }
        let shown_lines = |range: &Range<usize>| self.shown_lines(range);
        let shown =
            marks.iter().fold(shown_lines(&self.range), |all, it| all.cover(shown_lines(&it.1)));
        let (start, source) = (usize::from(shown.start()), &self.text[shown]);
        let within = |offset: usize| source.floor_char_boundary(offset.saturating_sub(start));
        let annotations = marks.iter().map(|(kind, range, label)| {
            let end = range.end.min(shown_lines(range).end().into()).max(range.start);
            kind.span(within(range.start)..within(end)).label(*label)
        });
        // The renderer takes no lone CR for a line break.
        let text = match source.contains('\r') && !source.contains('\n') {
            true => Cow::Owned(source.replace('\r', "\n")),
            false => Cow::Borrowed(source),
        };
        let line = self.line_of(start) as usize + 1;
        let snippet = Snippet::source(text).line_start(line).path(self.name.clone());
        vec![snippet.annotations(annotations).into()]
    }

    /// A piece of the first line. Its place is given apart, as the piece does not tell the column.
    fn clipped(&self, kind: AnnotationKind, label: Option<&'a str>) -> Marked<'a> {
        let Range { start, end } = self.range;
        let whole: Range<usize> = self.lines.line_range(self.text, self.line_of(start)).into();
        let from = self.text.floor_char_boundary(start.saturating_sub(AROUND)).max(whole.start);
        let to = self.text.floor_char_boundary(start + AROUND).min(whole.end).max(start);
        let (line, column) = self.lines.position(self.text, TextSize::new(start as u32));
        let origin = Origin::path(self.name.clone()).line(line as usize);
        let mark = kind.span(start - from..end.min(to) - from).label(label);
        let piece = Snippet::source(&self.text[from..to]).line_start(line as usize);
        vec![piece.annotation(mark).into(), origin.char_column(column as usize).into()]
    }

    fn is_too_wide(&self, range: &Range<usize>) -> bool {
        usize::from(self.shown_lines(range).len()) > MAX_WIDTH
    }

    fn shown_lines(&self, range: &Range<usize>) -> TextRange {
        let first = self.line_of(range.start);
        let last = self.line_of(range.end).min(first + MAX_LINES - 1);
        self.lines.line_range(self.text, first).cover(self.lines.line_range(self.text, last))
    }

    fn line_of(&self, offset: usize) -> u32 {
        self.lines.line_of(TextSize::new(offset as u32))
    }
}
