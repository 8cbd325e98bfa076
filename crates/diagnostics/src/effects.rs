//! The effects of predicates and goals, as the rules must take them.
//!
//! They are those of [`herbrand_hir`], corrected by what the rest of the text does: a predicate
//! that is rewritten has no known meaning, and one that may yet be provided is not undefined.

use herbrand_db::{Db, Definition, Program, ProgramView};
use herbrand_hir::{Body, Effects, Goal, Summary};
use herbrand_logic::{Query, Symbol, Term};

use crate::usage::{ProgramUsage, is_rewritten};

/// Of a predicate and all that it calls.
#[salsa::tracked(returns(copy))]
pub(crate) fn of_predicate<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Effects {
    let program = definition.program(db);
    let graph = program.view(db).dependency_graph();
    let node = graph.nodes.get_index_of(definition.id(db));
    node.map_or(Effects::all(), |node| of_components(db, program)[graph.component_of(node)])
}

/// Of some goals and all that they call.
pub(crate) fn of_goals<'b>(
    view: ProgramView<'_>,
    goals: impl IntoIterator<Item = Goal<'b>>,
) -> Effects {
    let summary = Summary::of(goals);
    let callees = summary.dependencies.iter().filter_map(|it| view.definition(&it.predicate));
    callees.fold(adjusted(view, &summary), |all, callee| all | of_predicate(view.db, callee))
}

pub(crate) fn of_query(view: ProgramView<'_>, query: &Query) -> Effects {
    of_goals(view, [Body::of_query(&view, query).root()])
}

pub(crate) fn of_term(view: ProgramView<'_>, module: &Symbol, goal: &Term) -> Effects {
    of_goals(view, [Body::of_goal(&view, module, goal, 0).root()])
}

#[salsa::tracked(returns(deref))]
fn of_components(db: &dyn Db, program: Program) -> Vec<Effects> {
    let view = program.view(db);
    let (graph, definitions) = (view.dependency_graph(), view.definitions());
    graph.accumulate(|node| {
        let mut effects = definitions.get(node).map_or(Effects::empty(), |&it| own(db, it));
        if graph.edges_from(node).iter().any(|edge| graph.is_on_cycle(edge)) {
            effects |= Effects::RECURSIVE;
        }
        effects
    })
}

#[salsa::tracked(returns(copy))]
fn own<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Effects {
    let view = definition.program(db).view(db);
    let mut effects = adjusted(view, &definition.lowered(db).summary);
    if effects.contains(Effects::GAP) || is_rewritten(view, definition.id(db)) {
        effects |= Effects::IMPURE;
    }
    effects
}

fn adjusted(view: ProgramView<'_>, summary: &Summary) -> Effects {
    let absent = summary.dependencies.iter().filter(|it| view.definition(&it.predicate).is_none());
    absent.fold(summary.effects - Effects::UNDEFINED, |effects, absent| {
        effects
            | match absent.is_defined {
                // Only a clause with a syntax error defines it.
                true => Effects::IMPURE,
                false if ProgramUsage::of(view).may_provide(&absent.predicate) => Effects::DYNAMIC,
                false => Effects::UNDEFINED,
            }
    })
}
