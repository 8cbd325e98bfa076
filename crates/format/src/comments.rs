//! The columns of the comments that end lines of code.

use std::{cell::Cell, collections::HashMap};

use herbrand_syntax::{TextRange, TextSize};

use crate::whitespace::{LINE_BREAKS, advance, column_at, line_breaks};

/// Comments in one column belong together if they are at most this many lines apart.
const MAX_LINES_APART: usize = 5;

/// Comments that share a column go on sharing one. It moves right if their code grows into it.
pub(crate) struct TrailingComments<'t> {
    text: &'t str,
    /// The group of each comment that has one, by its start.
    members: HashMap<TextSize, usize>,
    /// The column of each group.
    columns: Vec<Cell<usize>>,
    has_moved: Cell<bool>,
}

#[derive(Default)]
struct Group {
    column: usize,
    starts: Vec<TextSize>,
    last_line: usize,
    /// One of its comments is more than a space from its code.
    is_padded: bool,
}

impl<'t> TrailingComments<'t> {
    /// `comments` are all those of the text, in order.
    pub(crate) fn find(text: &'t str, comments: impl Iterator<Item = TextRange>) -> Self {
        let mut groups: Vec<Group> = Vec::new();
        let mut latest_in_column: HashMap<usize, usize> = HashMap::new();
        let (mut line, mut counted_to) = (0, TextSize::new(0));
        for comment in comments {
            let Some((column, gap)) = trailing_position(text, comment) else { continue };
            line += line_breaks(&text[TextRange::new(counted_to, comment.start())]).count();
            counted_to = comment.start();
            let latest = latest_in_column.get(&column).copied();
            let near = latest.filter(|&index| line - groups[index].last_line <= MAX_LINES_APART);
            let index = near.unwrap_or_else(|| {
                groups.push(Group { column, ..Group::default() });
                groups.len() - 1
            });
            latest_in_column.insert(column, index);
            let group = &mut groups[index];
            group.starts.push(comment.start());
            (group.last_line, group.is_padded) = (line, group.is_padded || gap > 1);
        }
        // Where nothing is padded, the lines are just equally long.
        groups.retain(|group| group.starts.len() > 1 && group.is_padded);
        let columns = groups.iter().map(|group| Cell::new(group.column)).collect();
        let members = groups
            .iter()
            .enumerate()
            .flat_map(|(index, group)| group.starts.iter().map(move |&start| (start, index)));
        let members = members.collect();
        TrailingComments { text, members, columns, has_moved: Cell::new(false) }
    }

    /// How many spaces, `least` or more, go before the comment at `start`, whose code now ends at
    /// `column`. `space` is what stood before it.
    pub(crate) fn spaces_before(
        &self,
        start: TextSize,
        space: &str,
        column: usize,
        least: usize,
    ) -> usize {
        if let Some(&group) = self.members.get(&start) {
            let shared = &self.columns[group];
            let needed = column + space.chars().count().min(2).max(least);
            if needed > shared.get() {
                shared.set(needed);
                self.has_moved.set(true);
            }
            return shared.get() - column;
        }
        // On its own, a comment follows its code, unless it was set well apart.
        let is_apart = space.len() > 3 || space.contains('\t');
        let to_old_column = || column_at(self.text, start).saturating_sub(column).max(2);
        least.max(if is_apart { to_old_column() } else { space.len() })
    }

    /// Whether a group's column has moved, so that the comments placed before that are out of line.
    pub(crate) fn has_moved(&self) -> bool {
        self.has_moved.get()
    }
}

/// The column of a comment that ends a line of code, and its distance from that code.
fn trailing_position(text: &str, comment: TextRange) -> Option<(usize, usize)> {
    let after = text[comment.end().into()..].trim_start_matches([' ', '\t']);
    if !(after.is_empty() || after.starts_with(LINE_BREAKS)) {
        return None;
    }
    let before = text[..comment.start().into()].rsplit(LINE_BREAKS).next()?;
    let (column, code) = (advance(0, before), before.trim_end());
    (!code.is_empty()).then(|| (column, column - advance(0, code)))
}
