//! The values that a variable takes in the instances of its clause whose body holds.

use herbrand_engine::{Answer, Ending, Models, Status, Strategy};
use herbrand_logic::{Clause, FxIndexSet, PredicateId, Query, Statement, Term, Var, compare};
use herbrand_views::{Viewer, answer_text, wording};

use super::{examples, facts::more};
use crate::{Markup, fragment::Fragment};

const SHOWN_VALUES: usize = 20;
const VALUE_LENGTH: usize = 120;
const MAX_ANSWERS: usize = 5_000;

pub(super) fn write(
    text: &mut Markup,
    viewer: &Viewer<'_>,
    fragment: Fragment<'_>,
    clause: &Clause,
    variable: Var,
) {
    let is_query = fragment.query().is_some();
    if !is_query && matches!(fragment.statement(), Some(Statement::Directive(_))) {
        text.words("a variable of a declaration");
        return;
    }
    if !clause.body().occurrences().any(|it| it == variable) {
        if !lacks_model(viewer, fragment, clause)
            || examples::write_values(text, viewer, fragment, variable).is_none()
        {
            text.words("stands for every term, as no goal binds it");
        }
        return;
    }
    // Answers are told apart by the variables that they show, so only this one is shown.
    let name = &clause.variables()[variable.index()];
    let name = if name.starts_with('_') { "Value".into() } else { name.clone() };
    let mut variables = vec!["_".into(); clause.variables().len()];
    variables[variable.index()] = name.clone();
    let query = Query { module: fragment.module().clone(), goal: clause.body().clone(), variables };
    // Prolog would run a rule's body with the arguments of a call, so only a query is run its way.
    let strategy = (!is_query).then_some(Strategy::Logic);
    let result = viewer.program.answers(&query, strategy, MAX_ANSWERS);
    // An answer whose constraints may have no solution shows no value for which the body holds.
    let is_decided = result.answers.iter().all(|answer| !answer.is_undecided);
    let is_complete = result.ending == Ending::Complete && is_decided;
    let values = result
        .answers
        .iter()
        .filter(|answer| !answer.is_undecided)
        .map(|answer| value(answer, variable));
    let mut values: Vec<_> = values.collect::<FxIndexSet<_>>().into_iter().collect();
    if is_complete && result.strategy == Strategy::Logic {
        values.sort_by(compare);
    }

    let says_little = !is_complete && values.len() < 2 || values.iter().all(|it| !it.is_ground());
    let needs_runs = says_little && (!is_complete || lacks_model(viewer, fragment, clause));
    if needs_runs && examples::write_values(text, viewer, fragment, variable).is_some() {
        return;
    }

    let place = if is_query { "the query" } else { "the body" };
    match values.as_slice() {
        [] if is_complete && result.undefined.is_empty() => {
            text.strong("no value").words(&format!(" · {place} never holds"))
        }
        [] if is_complete => {
            text.strong("no value").words(&format!(" · {place} is at best undefined"))
        }
        [] => text.strong("no value is known"),
        [only] if is_complete && only.args().len() == 1 && only.args()[0].as_var().is_some() => {
            text.words(&format!("{place} holds without binding it"));
            return;
        }
        _ if values.iter().any(|value| value.args().len() > 1) => {
            text.strong("constrained").words(&format!(" · {place} holds for these values"))
        }
        _ if is_complete => text
            .strong(&wording::count(values.len(), "value"))
            .words(&format!(" for which {place} holds")),
        _ => text.strong(&format!("at least {}", wording::count(values.len(), "value"))),
    };
    let cause = match &result.ending {
        Ending::Complete if is_decided => None,
        Ending::Complete => Some("some constraints may have no solution".to_owned()),
        Ending::Error(ball) => Some(wording::error(viewer.printer(), ball)),
        Ending::Partial(reason) | Ending::Refused(reason) => {
            Some(wording::reason(viewer, reason, clause.variables()))
        }
    };
    if let Some(cause) = cause {
        text.words(" · ").prose(&cause);
    }

    let shown = Query { variables: vec![name], ..query };
    let line = |value: &Term| {
        let (own, residue) = value.args().split_at(1);
        let answer = Answer { residue: residue.to_vec(), ..Answer::outright(own.to_vec()) };
        match answer_text(viewer.printer().spaced().up_to(VALUE_LENGTH), &shown, &answer) {
            unbound if unbound == "true" => format!("{} = _", shown.variables[0]),
            equation => equation,
        }
    };
    let mut lines: Vec<_> = values.iter().take(SHOWN_VALUES).map(line).collect();
    lines.extend(more(values.len() - lines.len(), is_complete));
    if !lines.is_empty() {
        text.block("prolog", &lines.join("\n"));
    }
}

/// Whether the clause's predicate has no facts to list, so that only runs show its arguments.
fn lacks_model(viewer: &Viewer<'_>, fragment: Fragment<'_>, clause: &Clause) -> bool {
    let id = PredicateId::of_qualified(fragment.module(), clause.head());
    let id = id.filter(|id| viewer.program.definition(id).is_some());
    id.is_some_and(|id| matches!(viewer.program.model(&id).status, Status::Unknown(_)))
}

/// The variable's value, followed by the constraints that remain on it, as one term.
fn value(answer: &Answer, variable: Var) -> Term {
    let own = &answer.values[variable.index()];
    let residue = answer.residue.iter().filter(|_| !own.is_ground());
    Term::compound("value", [own].into_iter().chain(residue).cloned()).canonical()
}
