//! Directives that are read and cannot be run, as they use dicts or quasi quotations.

use herbrand_engine::prolog::Footprint;
use herbrand_logic::{Agent, Statement, Term};

use super::{Event, doubts};
use crate::{Activity, Block, Db, Program, load::load};

/// The gaps that they leave.
#[salsa::tracked(returns(deref))]
pub(super) fn gaps(db: &dyn Db, program: Program) -> Vec<Event> {
    let (written, mut footprint) = (program.view(db).as_written(), Footprint::default());
    for &block in &load(db, program).blocks {
        for goal in goals(db, block) {
            footprint.add(&written, [(block.scope(db).module.clone(), goal.clone())]);
        }
    }
    doubts(written, &written, &footprint, Agent::UnsupportedDirective)
}

#[salsa::tracked(returns(deref))]
fn goals<'db>(db: &'db dyn Db, block: Block<'db>) -> Vec<Term> {
    let items = block.items(db).iter().filter(|_| block.scope(db).activity != Activity::Skipped);
    let unsupported = items.filter(|item| matches!(item.statement, Ok(Statement::Unsupported(_))));
    let goal = |item| match block.located(db, item)?.term.shape()? {
        (":-" | "?-", [goal]) => Some(goal.clone()),
        _ => None,
    };
    unsupported.filter_map(goal).collect()
}
