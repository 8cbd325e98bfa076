//! SLD resolution as Prolog does it.

use herbrand_logic::Query;

use crate::{Answers, Context};

/// Runs a query to its last answer, or to a limit. Nothing that it asserts outlives it.
pub fn solve(context: Context<'_>, query: &Query) -> Answers {
    let _ = (context, query);
    todo!()
}
