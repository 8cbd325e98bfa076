//! Calls as Prolog runs them: for a predicate whose facts say little, and for its variables.

use herbrand_db::Definition;
use herbrand_logic::{ClauseRef, PredicateId, Statement, Var, strip_module};
use herbrand_views::{Viewer, examples, wording};

use super::facts::more;
use crate::{Markup, fragment::Fragment};

const SHOWN_VALUES: usize = 10;
const VALUE_LENGTH: usize = 120;

pub(super) fn write<'db>(text: &mut Markup, viewer: &Viewer<'db>, definition: Definition<'db>) {
    let needed = viewer.program.needs_examples(definition);
    let found = if needed { &viewer.program.examples(definition).value[..] } else { &[] };
    if !found.is_empty() {
        let title = if found.len() == 1 { "Example" } else { "Examples" };
        text.paragraph().strong(title).words(" · ").prose(&examples::caption(viewer, found));
        text.block("prolog", &examples::lines(viewer, found).join("\n"));
    }
}

/// Writes the values of a variable when its predicate's examples run, if it has any.
pub(super) fn write_values(
    text: &mut Markup,
    viewer: &Viewer<'_>,
    fragment: Fragment<'_>,
    variable: Var,
) -> Option<()> {
    let Statement::Clause(clause) = fragment.statement()? else { return None };
    let (view, name) = (viewer.program, clause.variables().get(variable.index())?);
    let id = PredicateId::of_qualified(fragment.module(), clause.head())?;
    let predicate = view.definition(&id)?.predicate(view.db);
    let head = strip_module(clause.head()).1;
    let alike = (0..predicate.clauses.len()).filter(|&it| predicate.clauses[it].head() == head);
    let is_here = |it: &ClauseRef| {
        view.clause(it).is_some_and(|it| it.place(view.db) == fragment.place(fragment.range()))
    };
    let own = alike.map(|index| predicate.id.clause(index)).find(is_here)?;
    let found = view.values_in_examples(&own, variable);
    let printer = viewer.printer().spaced().up_to(VALUE_LENGTH);
    let calls =
        found.calls.iter().map(|it| format!("`{}`", printer.named(&it.variables).print(&it.goal)));
    let calls = match &calls.collect::<Vec<_>>()[..] {
        [] => return None,
        [only] => only.clone(),
        [first, second] => format!("{first} and {second}"),
        [first, others @ ..] => {
            format!("{first} and {}", wording::count(others.len(), "other example"))
        }
    };
    let count = wording::count(found.values.len(), "value");
    text.strong(&if found.is_whole() { count } else { format!("at least {count}") });
    text.words(" when Prolog runs ").prose(&calls);
    let values = found.values.iter().take(SHOWN_VALUES).map(|value| match value.as_var() {
        Some(_) => format!("{name} = _"),
        None => format!("{name} = {}", printer.at_priority(699).print(value)),
    });
    let mut lines: Vec<_> = values.collect();
    lines.extend(more(found.values.len() - lines.len(), found.is_whole()));
    text.block("prolog", &lines.join("\n"));
    Some(())
}
