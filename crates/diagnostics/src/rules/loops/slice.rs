//! Puts a loop's failure slice into its diagnostic, and offers the cures that are proved.

use herbrand_analysis::{Cure, Loop, Queries};
use herbrand_db::{Db, Definition};
use herbrand_logic::{ClauseRef, GoalId, GoalRef, Term};

use crate::{
    eval_context::EvalContext,
    finding::{Anchor, Change, Finding, LazyFix},
    message::declaration,
};

/// The most clauses that the message quotes.
const QUOTED: usize = 3;

/// A reordering is offered only if all of `queries` end after it.
pub(super) fn explained(
    eval: &EvalContext<'_>,
    mut finding: Finding,
    queries: &Queries,
    found: &Loop,
) -> Finding {
    let clauses: Vec<_> = eval.view.sliced_clauses(&found.slice).take(QUOTED).collect();
    if clauses.is_empty() {
        return finding;
    }
    let quoted: Vec<_> = clauses.iter().map(|it| eval.quote(&it.term, &it.variables)).collect();
    let more = match found.slice.clauses.len() - clauses.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    finding.message += &format!(" This much of the program loops: {}{more}.", quoted.join(", "));
    let cures = eval.prove(eval.view, |prover| prover.cures(queries, found));
    finding.fixes(cures.iter().filter_map(|cure| fix(eval, cure)))
}

/// The goal with this id, as a diagnostic refers to it.
fn goal(clause: &ClauseRef, id: GoalId) -> Anchor {
    Anchor::Goal(GoalRef { clause: Some(clause.clone()), id: Some(id), goal: Term::TRUE })
}

fn fix(eval: &EvalContext<'_>, cure: &Cure) -> Option<LazyFix<Anchor>> {
    match cure {
        Cure::Table(id) => {
            let line = declaration(eval.view.top_level_notation(), "table", id);
            let first = Anchor::Clause(id.clause(0));
            Some(LazyFix::new(format!("Table `{id}`"), first, Change::AddAbove(line)))
        }
        Cure::Reorder { clause, goal: moved, before } => {
            let definition = eval.view.definition(&clause.predicate)?;
            let goals = moved_goals(eval.view.db, definition, clause.index, *moved, *before);
            let (first, last) = (goals.first()?, goals.last()?);
            let on_one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
            let label =
                format!("Move `{}` before `{}`", on_one_line(&last.1), on_one_line(&first.1));
            let fix = LazyFix::new(label, goal(clause, first.0), Change::Replace(last.1.clone()));
            Some(goals.windows(2).fold(fix, |fix, pair| {
                fix.and(goal(clause, pair[1].0), Change::Replace(pair[0].1.clone()))
            }))
        }
    }
}

/// Memoised apart, so that a change of layout elsewhere does not run the check again.
#[salsa::tracked(returns(deref))]
fn moved_goals<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    index: u32,
    goal: GoalId,
    before: GoalId,
) -> Vec<(GoalId, String)> {
    let cure = Cure::Reorder { clause: definition.id(db).clause(index as usize), goal, before };
    definition.program(db).view(db).moved_goals(&cure).unwrap_or_default()
}
