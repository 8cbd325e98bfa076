//! What a check gives: a diagnostic that has no severity and no final place yet.

use herbrand_db::{Place, TextRange};
use herbrand_logic::{ClauseRef, GoalRef, PredicateId, Symbol};
use herbrand_syntax::Located;

use crate::{Rule, Tag, rule::Levels};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Finding {
    pub(crate) code: &'static str,
    pub(crate) levels: Levels,
    pub(crate) anchor: Anchor,
    pub(crate) message: String,
    pub(crate) related: Vec<(Anchor, String)>,
    pub(crate) witness: Option<String>,
    pub(crate) tag: Option<Tag>,
    pub(crate) fixes: Vec<LazyFix<Anchor>>,
    /// Of the findings with this code about this predicate, only a file's first is reported.
    pub(crate) once_for: Option<PredicateId>,
    /// The code of a finding at the same place that this one makes needless.
    pub(crate) replaces: Option<&'static str>,
}

/// A place, said in a way that edits elsewhere do not change.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Anchor {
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
pub(crate) struct LazyFix<At> {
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
    pub(crate) fn new(
        rule: &Rule,
        anchor: impl Into<Anchor>,
        message: impl Into<String>,
    ) -> Finding {
        Finding {
            code: rule.code,
            levels: rule.levels,
            anchor: anchor.into(),
            message: message.into(),
            related: Vec::new(),
            witness: None,
            tag: None,
            fixes: Vec::new(),
            once_for: None,
            replaces: None,
        }
    }

    pub(crate) fn related(
        mut self,
        anchor: impl Into<Anchor>,
        message: impl Into<String>,
    ) -> Finding {
        self.related.push((anchor.into(), message.into()));
        self
    }

    pub(crate) fn fixes(mut self, more: impl IntoIterator<Item = LazyFix<Anchor>>) -> Finding {
        self.fixes.extend(more);
        self
    }
}

impl LazyFix<Anchor> {
    pub(crate) fn new(label: impl Into<String>, anchor: impl Into<Anchor>, change: Change) -> Self {
        LazyFix {
            label: label.into(),
            changes: vec![(anchor.into(), change)],
            safety: Safety::Unsafe,
        }
    }

    pub(crate) fn respell(anchor: impl Into<Anchor>, name: &str) -> Self {
        LazyFix::new(format!("Change to `{name}`"), anchor, Change::Replace(name.to_owned()))
    }

    pub(crate) fn and(mut self, anchor: impl Into<Anchor>, change: Change) -> Self {
        self.changes.push((anchor.into(), change));
        self
    }

    pub(crate) fn safe_if(self, is_safe: bool) -> Self {
        LazyFix { safety: if is_safe { Safety::Safe } else { Safety::Unsafe }, ..self }
    }
}

impl From<TextRange> for Anchor {
    fn from(range: TextRange) -> Anchor {
        Anchor::Text(range)
    }
}

impl From<Located<'_>> for Anchor {
    fn from(term: Located<'_>) -> Anchor {
        Anchor::Text(term.range())
    }
}
