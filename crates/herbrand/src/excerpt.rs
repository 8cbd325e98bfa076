//! A message with the piece of text that it is about, as rustc shows it.

use std::{borrow::Cow, ops::Range};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use herbrand_db::{LineIndex, TextSize};

/// No more of one range is shown, so that a huge clause makes no huge message.
const MAX_LINES: u32 = 6;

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

    pub(crate) fn snippet(
        &self,
        kind: AnnotationKind,
        label: Option<&'a str>,
    ) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
        let line_of = |offset| self.lines.line_of(TextSize::new(offset as u32));
        let first = line_of(self.range.start);
        let last = line_of(self.range.end).min(first + MAX_LINES - 1);
        let shown =
            self.lines.line_range(self.text, first).cover(self.lines.line_range(self.text, last));
        let (start, source) = (usize::from(shown.start()), &self.text[shown]);
        let within = |offset: usize| source.floor_char_boundary(offset.saturating_sub(start));
        let annotation = kind.span(within(self.range.start)..within(self.range.end)).label(label);
        // The renderer takes no lone CR for a line break.
        let source = match source.contains('\r') && !source.contains('\n') {
            true => Cow::Owned(source.replace('\r', "\n")),
            false => Cow::Borrowed(source),
        };
        Snippet::source(source)
            .line_start(first as usize + 1)
            .path(self.name.clone())
            .annotation(annotation)
    }
}
