//! Answers a query by either strategy.

use herbrand_logic::Query;

use crate::{Answers, Context, Strategy};

/// With no strategy given, it is `logic` where the goal has a model, else `prolog`.
pub fn solve(context: Context<'_>, query: &Query, strategy: Option<Strategy>) -> Answers {
    let _ = (context, query, strategy);
    todo!()
}
