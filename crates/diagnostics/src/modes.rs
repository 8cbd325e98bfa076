//! Follows the body of a sentence, and knows which variables no goal has had a chance to bind.

use herbrand_analysis::{
    Context,
    unbound::{self, Progress, Unevaluable},
};
use herbrand_hir::Goal;

use crate::clause_context::ClauseContext;

/// What may be spent on one call, to learn what it does with its unbound arguments.
const STEPS_PER_CALL: u64 = 4_000;

/// Calls `visit` for each call of the body that runs where it is written, and gives the first goal
/// that evaluates an unbound variable.
///
/// With `analysis` it sees through calls. Without, as typing waits for it, a call may bind anything.
pub(crate) fn follow<'a>(
    cx: &'a ClauseContext<'a>,
    analysis: Option<&Context<'_>>,
    mut visit: impl FnMut(Goal<'a>, &Progress<'a>),
) -> Option<Unevaluable<'a>> {
    let in_head = cx.head.map_or(0, |head| head.term.variable_bound());
    let callees = &mut |id: &_, free| {
        let (whole, own) = analysis.map(|it| (it, it.with_steps(STEPS_PER_CALL)))?;
        whole.charge(1).ok()?;
        let fate = unbound::fate(&own, id, free);
        whole.charge(own.steps_used()).ok().and(fate)
    };
    unbound::follow(cx.body()?, (in_head, cx.variables.len() as u32), callees, &mut visit)
}
