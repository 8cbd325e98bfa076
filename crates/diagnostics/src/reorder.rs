//! The fix that moves a goal.

use herbrand_db::TextRange;
use herbrand_hir::{Goal, GoalKind};

use crate::{
    clause_context::ClauseContext,
    finding::{Anchor, Change, LazyFix},
};

/// Moves a goal to follow a later one, if both are in one conjunction.
pub(crate) fn move_after(
    cx: &ClauseContext<'_>,
    goal: Goal<'_>,
    anchor: Goal<'_>,
) -> Option<LazyFix<Anchor>> {
    let (goal, anchor) = (outermost_call(goal), outermost_call(anchor));
    let conjunction = goal.parent().filter(|parent| parent.kind == GoalKind::And)?;
    let mut later = conjunction.parts().skip_while(|part| part.id <= goal.id).peekable();
    let next = cx.written(*later.peek()?).span().outer;
    later.find(|part| part.id == anchor.id)?;
    let (moved, end) = (cx.written(goal).span().outer, cx.written(anchor).span().outer.end());
    let gap = (moved.end() <= next.start()).then(|| TextRange::new(moved.end(), next.start()))?;
    // Anything more than a comma here is a comment or a bracket, which must not be moved.
    let gap = Some(cx.source(gap)).filter(|gap| gap.trim() == "," && !cx.is_grammar_rule())?;
    let is_plain = |goal: Goal<'_>| goal.module == conjunction.module;
    (is_plain(goal) && is_plain(anchor) && conjunction.is_written).then_some(())?;
    let label = format!("Move after {}", cx.quote(cx.written(anchor)));
    let removal = Change::Replace(String::new());
    let insertion = Change::Replace(format!("{gap}{}", cx.source(moved)));
    let old_place = TextRange::new(moved.start(), next.start());
    Some(LazyFix::new(label, old_place, removal).and(TextRange::empty(end), insertion))
}

/// The goal with any `call/N` around it.
fn outermost_call(goal: Goal<'_>) -> Goal<'_> {
    let callers = |it: &Goal<'_>| it.kind == GoalKind::Apply;
    std::iter::successors(Some(goal), |it| it.parent().filter(callers)).last().unwrap_or(goal)
}
