//! Goals that cannot succeed because an argument is of the wrong kind.

use std::sync::Arc;

use herbrand_engine::Limit;
use herbrand_hir::Goal;
use herbrand_logic::{Predicate, Term};

use super::{Kinds, Label, Type, Typing, arithmetic::operands};
use crate::{Context, builtins::behaviour, clauses_called};

/// An argument, or an operand, that has none of the terms with which its goal succeeds.
#[derive(Debug)]
pub struct Clash<'b> {
    pub position: usize,
    /// The argument, or the operand within it.
    pub term: &'b Term,
    pub found: Type,
    pub expected: Type,
}

/// The first clash in a goal that is called with this typing.
///
/// One constant against another is no clash, nor is `[]` against a longer list.
pub fn clash<'b>(
    cx: &Context<'_>,
    goal: Goal<'b>,
    typing: &Typing,
) -> Result<Option<Clash<'b>>, Limit> {
    let args = goal.args();
    cx.charge(4 * u64::from(goal.term().size()))?;
    let compare = |position, term, expected: Type| {
        let found = typing.of(term);
        differ(&found, &expected, 4).then_some(Clash { position, term, found, expected })
    };
    for position in goal.expressions() {
        let mut operands = operands(&args[position]);
        if let Some(clash) = operands.find_map(|it| compare(position, it, Type::evaluable())) {
            return Ok(Some(clash));
        }
    }
    let expected = match (clauses_called(goal), goal.builtin()) {
        (Some(predicate), _) if gives_up_on_purpose(cx, &predicate) => Vec::new(),
        (Some(predicate), _) => cx.types(&predicate).success.clone().unwrap_or_default(),
        _ if goal.builtin_name() == "=" => vec![Type::any(), typing.of(&args[0])],
        // A type test is there to fail.
        (None, Some(builtin)) if builtin.arity > 1 => behaviour(builtin).success(|_| Type::any()),
        _ => Vec::new(),
    };
    let mut pairs = args.iter().zip(expected).enumerate();
    Ok(pairs.find_map(|(position, (arg, expected))| compare(position, arg, expected)))
}

/// Whether a predicate throws, or prints and fails, so that a call may not be meant to succeed.
fn gives_up_on_purpose(cx: &Context<'_>, predicate: &Arc<Predicate>) -> bool {
    let lowered = cx.program.lowered(predicate);
    let mut goals = lowered.bodies().take(64).flat_map(|(_, body)| body.goals());
    goals.any(|it| {
        it.is_dead_end() || it.predicate().is_some_and(|it| cx.types(it).success.is_none())
    })
}

fn differ(found: &Type, expected: &Type, depth: u32) -> bool {
    if found.is_empty() || expected.is_empty() || !found.intersection(expected).is_empty() {
        return false;
    }
    if expected.kinds().contains(Kinds::EVALUABLE) || found.kinds().contains(Kinds::EVALUABLE) {
        return true;
    }
    let (own, others) = (found.possible_kinds(), expected.possible_kinds());
    let families = [Kinds::NUMBER, Kinds::ATOM, Kinds::STRING];
    if families.iter().any(|&it| own.intersects(it) && others.intersects(it)) {
        return false;
    }
    let list = Kinds::NIL | Kinds::CONS;
    if own.intersects(list) && others.intersects(list) {
        let cells = found.arguments(&Label::CONS).zip(expected.arguments(&Label::CONS));
        return cells.is_some_and(|(own, others)| differ_within(&own, &others, depth));
    }
    // Both have no term in common, so a functor that both have is listed by one of them.
    found.labels().chain(expected.labels()).all(|label| {
        let both = found.arguments(label).zip(expected.arguments(label));
        both.is_none_or(|(own, others)| differ_within(&own, &others, depth))
    })
}

fn differ_within(found: &[Type], expected: &[Type], depth: u32) -> bool {
    depth > 0 && found.iter().zip(expected).any(|(own, other)| differ(own, other, depth - 1))
}
