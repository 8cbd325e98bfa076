//! A message with the piece of text that it is about, as rustc shows it.

use std::{borrow::Cow, ops::Range};

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use herbrand_db::{LineIndex, TextSize};

/// No more of one range is shown, so that a huge clause makes no huge message.
const MAX_LINES: u32 = 6;
/// Ranges within this many bytes share one snippet.
const NEAR: usize = 20_000;

type Marked<'a> = Snippet<'a, Annotation<'a>>;

#[derive(Clone)]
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
        Renderer::styled().render(&[title.element(self.snippet(AnnotationKind::Primary, None))])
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
    }

    fn marked(&self, marks: Vec<(AnnotationKind, Range<usize>, Option<&'a str>)>) -> Marked<'a> {
        let line_of = |offset| self.lines.line_of(TextSize::new(offset as u32));
        let shown_lines = |range: &Range<usize>| {
            let first = line_of(range.start);
            let last = line_of(range.end).min(first + MAX_LINES - 1);
            self.lines.line_range(self.text, first).cover(self.lines.line_range(self.text, last))
        };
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
        Snippet::source(text)
            .line_start(line_of(start) as usize + 1)
            .path(self.name.clone())
            .annotations(annotations)
    }
}
