//! The layout of the comments and blank lines between two sentences.

use herbrand_logic::Dialect;
use herbrand_syntax::{SyntaxKind, TextRange, TextSize, Token, tokens};

use crate::{
    comments::TrailingComments,
    whitespace::{LINE_BREAKS, advance, column_at, has_line_break, line_breaks},
};

const MAX_BLANK_LINES: usize = 2;

pub(crate) struct Between<'t> {
    pub(crate) text: &'t str,
    pub(crate) range: TextRange,
    pub(crate) dialect: Dialect,
    pub(crate) newline: &'t str,
    pub(crate) trailing: &'t TrailingComments<'t>,
    /// Where the previous sentence now ends.
    pub(crate) column: usize,
    pub(crate) next: Next,
}

/// What follows the gap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    Clause,
    /// A row of a table, which keeps its indentation.
    Row,
    End,
}

impl Between<'_> {
    /// Comments keep their lines and their indentation.
    pub(crate) fn lay_out(&self) -> String {
        let tokens: Vec<Token> = tokens(self.text, self.range, self.dialect).collect();
        let is_first = self.range.start() == TextSize::new(0);
        let (mut output, mut space) = (String::new(), "");
        // The old and the new column of a comment that has moved, which those below may continue.
        let mut moved = None;
        for (index, token) in tokens.iter().enumerate() {
            if token.kind == SyntaxKind::Whitespace {
                space = token.text(self.text);
                continue;
            }
            let ends_line = tokens.get(index + 1).map_or(self.next == Next::End, |next| {
                next.kind == SyntaxKind::Whitespace && has_line_break(next.text(self.text))
            });
            if is_first && output.is_empty() {
                output.push_str(indentation(space));
            } else if has_line_break(space) {
                output.extend(breaks(space));
                let continues =
                    breaks(space).count() == 1 && !has_line_break(token.text(self.text));
                moved = moved.filter(|&(old, _)| continues && old == advance(0, space));
                match moved {
                    Some((_, new)) => output.push_str(&" ".repeat(new)),
                    None => output.push_str(indentation(space)),
                }
            } else if ends_line && index < 2 {
                let start = token.range.start();
                let spaces = self.trailing.spaces_before(start, space, self.column, 1);
                let (old, new) = (column_at(self.text, start), self.column + spaces);
                moved = (old != new).then_some((old, new));
                let is_in_place = advance(self.column, space) == new;
                output.push_str(&if is_in_place { space.to_owned() } else { " ".repeat(spaces) });
            } else {
                output.push_str(space);
            }
            output.push_str(token.text(self.text));
            space = "";
        }
        let is_at_top = is_first && output.is_empty();
        match self.next {
            Next::End if is_at_top => {}
            Next::End => output.push_str(breaks(space).next().unwrap_or(self.newline)),
            _ if is_at_top => {}
            _ if has_line_break(space) => output.extend(breaks(space)),
            // A comment such as `/* 1 */` labels the clause on its line.
            _ if is_first || has_line_break(&output) => output.push(' '),
            _ => return output + self.newline,
        }
        if self.next == Next::Row && (is_at_top || has_line_break(space)) {
            output.push_str(indentation(space));
        }
        output
    }
}

fn breaks(space: &str) -> impl Iterator<Item = &str> {
    line_breaks(space).map(|(_, line_break)| line_break).take(MAX_BLANK_LINES + 1)
}

fn indentation(space: &str) -> &str {
    space.rsplit(LINE_BREAKS).next().unwrap_or(space)
}
