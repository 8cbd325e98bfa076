//! What a check gives: a diagnostic that has no severity and no final place yet.

use herbrand_db::{Place, TextRange};
use herbrand_logic::{ClauseRef, GoalRef, Symbol};
use herbrand_syntax::Located;

use crate::{Rule, Tag, rule::Levels};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Finding {
    pub(crate) code: &'static str,
    pub(crate) levels: Levels,
    pub(crate) spot: Spot,
    pub(crate) message: String,
    pub(crate) related: Vec<(Spot, String)>,
    pub(crate) witness: Option<String>,
    pub(crate) tag: Option<Tag>,
    pub(crate) remedies: Vec<Remedy<Spot>>,
}

/// A place, said in a way that edits elsewhere do not change.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Spot {
    /// Within the block that was checked, or within the file if the check is of a whole file.
    Text(TextRange),
    /// In any file. Only a check of a whole file may use it, as edits move it.
    Elsewhere(Place),
    Clause(ClauseRef),
    Head(ClauseRef),
    /// The name in the head.
    Name(ClauseRef),
    Goal(GoalRef),
    Argument(GoalRef, usize),
}

/// A fix in outline. Its edits are worked out only when someone asks for them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Remedy<At> {
    pub(crate) label: String,
    pub(crate) changes: Vec<(At, Change)>,
    pub(crate) safety: Safety,
}

/// Whether a fix may be applied unasked: it must neither change a result nor hide a likely slip.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Safety {
    Unsafe,
    Safe,
    /// Safe if the program has no constant that this variable may be a slip for. That takes a look
    /// at every clause, so it is decided only when fixes are applied.
    UnlessConstant(Symbol),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Change {
    Replace(String),
    /// Removes whole sentences, with their lines if they have them to themselves.
    Remove,
    /// Adds a line above a sentence and its comment.
    AddAbove(String),
    /// Adds a line among the directives that open the file.
    AddAtTop(String),
    /// Moves sentences, with their comment, to follow the one at this range of the file.
    MoveAfter(TextRange),
}

impl Finding {
    pub(crate) fn new(rule: &Rule, spot: impl Into<Spot>, message: impl Into<String>) -> Finding {
        Finding {
            code: rule.code,
            levels: rule.levels,
            spot: spot.into(),
            message: message.into(),
            related: Vec::new(),
            witness: None,
            tag: None,
            remedies: Vec::new(),
        }
    }

    pub(crate) fn related(mut self, spot: impl Into<Spot>, message: impl Into<String>) -> Finding {
        self.related.push((spot.into(), message.into()));
        self
    }

    pub(crate) fn remedies(mut self, more: impl IntoIterator<Item = Remedy<Spot>>) -> Finding {
        self.remedies.extend(more);
        self
    }
}

impl Remedy<Spot> {
    pub(crate) fn new(label: impl Into<String>, spot: impl Into<Spot>, change: Change) -> Self {
        Remedy { label: label.into(), changes: vec![(spot.into(), change)], safety: Safety::Unsafe }
    }

    pub(crate) fn respell(spot: impl Into<Spot>, name: &str) -> Self {
        Remedy::new(format!("Change to `{name}`"), spot, Change::Replace(name.to_owned()))
    }

    pub(crate) fn and(mut self, spot: impl Into<Spot>, change: Change) -> Self {
        self.changes.push((spot.into(), change));
        self
    }

    pub(crate) fn safe_if(self, is_safe: bool) -> Self {
        Remedy { safety: if is_safe { Safety::Safe } else { Safety::Unsafe }, ..self }
    }
}

impl From<TextRange> for Spot {
    fn from(range: TextRange) -> Spot {
        Spot::Text(range)
    }
}

impl From<Located<'_>> for Spot {
    fn from(term: Located<'_>) -> Spot {
        Spot::Text(term.range())
    }
}
