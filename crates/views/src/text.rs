//! Plain text whose rows can lead to clauses.

use herbrand_db::Place;

use crate::GoalSpan;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Text {
    pub text: String,
    pub links: Vec<Link>,
    /// The goals of an SLD tree that are selected or can be picked, each with its row.
    pub goals: Vec<(u32, GoalSpan)>,
    rows: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Link {
    /// Of the text, from 0.
    pub row: u32,
    pub place: Place,
}

impl Text {
    pub(crate) const COLUMNS: usize = 96;

    /// Adds a row, or several if `line` holds line breaks.
    pub(crate) fn line(&mut self, line: impl AsRef<str>) {
        self.text.push_str(line.as_ref());
        self.text.push('\n');
        self.rows += line.as_ref().matches('\n').count() as u32 + 1;
    }

    /// Notes the goals of the next row.
    pub(crate) fn mark_goals(&mut self, goals: Vec<GoalSpan>) {
        self.goals.extend(goals.into_iter().map(|goal| (self.rows, goal)));
    }

    pub(crate) fn linked_line(&mut self, line: impl AsRef<str>, place: Option<Place>) {
        self.links.extend(place.map(|place| Link { row: self.rows, place }));
        self.line(line);
    }

    /// Fills indented rows with items, separated by commas.
    pub(crate) fn flow(&mut self, items: impl Iterator<Item = String>) {
        let (mut row, mut items) = (String::new(), items.peekable());
        while let Some(item) = items.next() {
            row.extend([" ", &item, if items.peek().is_some() { "," } else { "" }]);
            if items.peek().is_none_or(|next| row.len() + next.len() > Text::COLUMNS) {
                self.line(format!(" {}", std::mem::take(&mut row)));
            }
        }
    }

    /// Adds an empty row, unless nothing comes before it.
    pub(crate) fn paragraph(&mut self) {
        if !self.text.is_empty() {
            self.line("");
        }
    }
}

impl From<String> for Text {
    fn from(text: String) -> Text {
        Text { rows: text.matches('\n').count() as u32, text, ..Text::default() }
    }
}
