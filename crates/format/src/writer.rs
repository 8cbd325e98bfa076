//! Copies the tokens of a sentence in order, and decides what stands between them.
//!
//! Every token goes through here, and so does every gap, which is why no comment can be lost.

use herbrand_logic::Dialect;
use herbrand_syntax::{SyntaxKind, TextRange, TextSize, tokens};

use crate::{
    comments::TrailingComments,
    whitespace::{advance, column_at, has_line_break, line_breaks},
};

/// What is wanted between two tokens. A comment there may force a line break all the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gap {
    Tight,
    Space,
    /// Spaces up to this column, as after the `(` and `;` of a disjunction.
    UpTo(usize),
    Line,
}

#[derive(Clone)]
pub(crate) struct Writer<'t> {
    text: &'t str,
    dialect: Dialect,
    newline: &'t str,
    trailing: &'t TrailingComments<'t>,
    output: String,
    /// The end of what has been copied.
    offset: TextSize,
    /// The last token is a `.`, which any space after it would make a full stop.
    follows_dot: bool,
    /// The comments and the line break that stood before a comma, and now go after it.
    deferred: Option<Vec<Comment<'t>>>,
    pub(crate) column: usize,
    /// The column that a hanging indent is counted from.
    pub(crate) margin: usize,
    /// The spaces within a line are the author's table, and stay.
    pub(crate) keeps_spacing: bool,
}

#[derive(Clone, Copy)]
struct Comment<'t> {
    range: TextRange,
    space_before: &'t str,
    ends_line: bool,
}

/// Alignment stops here, or the output could grow with the square of the input.
const MAX_INDENT: usize = 400;

impl<'t> Writer<'t> {
    pub(crate) fn new(
        text: &'t str,
        offset: TextSize,
        column: usize,
        dialect: Dialect,
        newline: &'t str,
        trailing: &'t TrailingComments<'t>,
    ) -> Writer<'t> {
        Writer {
            text,
            dialect,
            newline,
            trailing,
            output: String::new(),
            offset,
            follows_dot: false,
            deferred: None,
            column,
            margin: 0,
            keeps_spacing: false,
        }
    }

    pub(crate) fn finish(self) -> String {
        self.output
    }

    /// Copies a token, or a whole node. The gap before it has been written.
    pub(crate) fn copy(&mut self, range: TextRange) {
        self.insert(&self.text[range]);
        self.offset = range.end();
        self.follows_dot = &self.text[range] == ".";
    }

    pub(crate) fn insert(&mut self, text: &str) {
        self.output.push_str(text);
        self.column = advance(self.column, text);
    }

    /// Copies a comma, to the end of the previous line if it started one.
    pub(crate) fn comma(&mut self, comma: TextRange) {
        if self.has_break(comma.start()) {
            self.deferred = Some(self.comments(comma.start()).0);
        } else {
            self.gap(comma.start(), Gap::Tight, self.column);
        }
        self.copy(comma);
    }

    /// Whether the author broke the line before the token at `next`.
    pub(crate) fn has_break(&self, next: TextSize) -> bool {
        self.deferred.is_some() || has_line_break(self.source(next))
    }

    /// Whether the author left anything between the last token and the one at `next`.
    pub(crate) fn written(&self, next: TextSize) -> Gap {
        if self.offset == next { Gap::Tight } else { Gap::Space }
    }

    pub(crate) fn ends_with(&self, test: fn(char) -> bool) -> bool {
        self.output.ends_with(test)
    }

    /// As [`Writer::gap`], but a line break of the author's is kept.
    pub(crate) fn soft_gap(&mut self, next: TextSize, wanted: Gap, indent: usize) {
        self.gap(next, if self.has_break(next) { Gap::Line } else { wanted }, indent);
    }

    /// Writes all that goes before the token at `next`. A new line starts at `indent`.
    pub(crate) fn gap(&mut self, next: TextSize, wanted: Gap, indent: usize) {
        if self.follows_dot {
            return;
        }
        let (source, indent) = (self.source(next), indent.min(MAX_INDENT));
        let mut comments = self.deferred.take().unwrap_or_default();
        let (own, breaks_after) = self.comments(next);
        comments.extend(own);
        self.offset = next;
        let Some(last) = comments.last() else {
            return match wanted {
                Gap::Line => self.line(breaks_after > 1 && self.output.ends_with(','), indent),
                Gap::UpTo(_) => self.spaces(self.least_spaces(wanted)),
                _ if self.keeps_spacing && !has_line_break(source) => self.insert(source),
                _ => self.spaces(usize::from(wanted == Gap::Space)),
            };
        };
        let next_column = (breaks_after > 0).then(|| column_at(self.text, next));
        let has_broken = self.write_comments(&comments, wanted, indent, next_column);
        if last.ends_line || (wanted == Gap::Line && !has_broken) {
            self.line(breaks_after > 1, indent);
        } else if wanted != Gap::Tight || !self.is_closing_at(next) {
            self.spaces(1);
        }
    }

    /// Says whether it has started a line. `next_column` is where the next token stood.
    fn write_comments(
        &mut self,
        comments: &[Comment<'t>],
        wanted: Gap,
        indent: usize,
        next_column: Option<usize>,
    ) -> bool {
        let (mut has_broken, mut must_break) = (false, false);
        // The old and the new column of a comment that those below it may continue.
        let mut continued = None;
        for comment in comments {
            let (start, text) = (comment.range.start(), &self.text[comment.range]);
            let breaks_before = line_breaks(comment.space_before).count();
            if breaks_before > 0 {
                let old = column_at(self.text, start);
                continued = continued.filter(|&(above, _)| above == old);
                let column = match continued {
                    // In column 1 it is most likely code that has been commented out.
                    _ if old == 0 || has_line_break(text) => old,
                    Some((_, new)) => new,
                    None => indent + next_column.map_or(0, |next| old.saturating_sub(next)),
                };
                self.line(breaks_before > 1, column);
            } else if must_break {
                continued = None;
                self.line(false, indent);
            } else if comment.ends_line {
                let (space, least) = (comment.space_before, self.least_spaces(wanted));
                self.spaces(self.trailing.spaces_before(start, space, self.column, least));
                continued = Some((column_at(self.text, start), self.column));
            } else if wanted != Gap::Tight || !self.output.ends_with(['(', '[', '{']) {
                self.spaces(self.least_spaces(wanted));
            }
            has_broken |= breaks_before > 0 || must_break;
            must_break = comment.ends_line;
            self.insert(text);
        }
        has_broken
    }

    /// The comments before the token at `next`, and the number of line breaks after them.
    fn comments(&self, next: TextSize) -> (Vec<Comment<'t>>, usize) {
        let (mut comments, mut space) = (Vec::<Comment<'t>>::new(), "");
        for token in tokens(self.text, TextRange::new(self.offset, next), self.dialect) {
            if token.kind != SyntaxKind::Whitespace {
                let space_before = std::mem::take(&mut space);
                comments.push(Comment { range: token.range, space_before, ends_line: false });
                continue;
            }
            space = token.text(self.text);
            if let Some(last) = comments.last_mut() {
                last.ends_line = has_line_break(space);
            }
        }
        (comments, line_breaks(space).count())
    }

    fn is_closing_at(&self, offset: TextSize) -> bool {
        self.text[offset.into()..].starts_with([',', '|', ')', ']', '}', '.'])
    }

    fn source(&self, next: TextSize) -> &'t str {
        &self.text[TextRange::new(self.offset, next)]
    }

    fn least_spaces(&self, wanted: Gap) -> usize {
        if let Gap::UpTo(column) = wanted { column.saturating_sub(self.column).max(1) } else { 1 }
    }

    fn line(&mut self, after_blank_line: bool, indent: usize) {
        self.insert(&self.newline.repeat(1 + usize::from(after_blank_line)));
        self.spaces(indent);
        self.margin = indent;
    }

    fn spaces(&mut self, count: usize) {
        self.output.extend(std::iter::repeat_n(' ', count));
        self.column += count;
    }
}
