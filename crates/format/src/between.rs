//! The layout of the comments and blank lines between two sentences.

use herbrand_logic::Dialect;
use herbrand_syntax::{SyntaxKind, TextRange, TextSize, Token, tokens};

use crate::whitespace::{
    LINE_BREAKS, advance, before_trailing_comment, column_at, has_line_break, line_breaks,
};

const MAX_BLANK_LINES: usize = 2;

pub(crate) struct Between<'t> {
    pub(crate) text: &'t str,
    pub(crate) range: TextRange,
    pub(crate) dialect: Dialect,
    pub(crate) newline: &'t str,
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
                output.extend(breaks(space).chain([indentation(space)]));
            } else if ends_line && index < 2 {
                let old_column = column_at(self.text, token.range.start());
                let spaces = before_trailing_comment(space, old_column, self.column);
                let moved = advance(self.column, space) != self.column + spaces;
                output.push_str(&if moved { " ".repeat(spaces) } else { space.to_owned() });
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
