//! Where Prolog and the model disagree on what an aggregate or a condition finds.

use herbrand_engine::{Answer, Answers, Caveats, Context, Ending, Model, Strategy, prolog};
use herbrand_hir::{Body, Effects, Reach, Reduction};
use herbrand_logic::{FxIndexMap, PredicateId, Query, Term, compare};

use crate::{Viewer, answer_text};

const CAUSE: &str = "Prolog counts a solution once for each proof, and runs the goals in their \
                     written order";
/// So many facts of a model are put to Prolog, in so many steps.
const MOST_CONFIRMED: usize = 2_000;
const STEPS_TO_CONFIRM: u64 = 500_000;

/// Whether the query may have a model, which its aggregates or conditions could set apart from
/// Prolog's answers.
pub fn collects(viewer: &Viewer<'_>, query: &Query) -> bool {
    let reach = Reach::of_query(&viewer.program, query);
    reach.effects.contains(Effects::COLLECTS) && reach.no_model.is_none()
}

/// How two complete results differ, for one who sees `shown`: "the model gives `N = 3`".
pub fn other_result(
    viewer: &Viewer<'_>,
    query: &Query,
    shown: &Answers,
    other: &Answers,
) -> Option<String> {
    let is_plain =
        |it: &Answers| it.ending == Ending::Complete && it.answers.iter().all(|it| it.is_certain());
    if !is_plain(shown) || !is_plain(other) {
        return None;
    }
    let (ours, theirs) = (rows(viewer, query, shown), rows(viewer, query, other));
    let who = if other.strategy == Strategy::Logic { "the model" } else { "Prolog" };
    let text = |answer| answer_text(viewer.printer().spaced().up_to(60), query, answer);
    if let Some((_, answer)) = theirs.iter().find(|(row, _)| !ours.contains_key(*row)) {
        return Some(format!("{who} gives `{}`", text(answer)));
    }
    let (_, answer) = ours.iter().find(|(row, _)| !theirs.contains_key(*row))?;
    Some(match theirs.is_empty() {
        true => format!("{who} gives no answer"),
        false => format!("{who} does not give `{}`", text(answer)),
    })
}

pub(crate) fn with_cause(difference: String) -> String {
    format!("{difference}; {CAUSE}")
}

/// Names a fact of the model that fails in Prolog, or says that this could not be ruled out.
pub fn unconfirmed_fact(viewer: &Viewer<'_>, id: &PredicateId, model: &Model) -> Option<String> {
    if !model.caveats.contains(Caveats::COLLECTED) || model.facts.is_empty() {
        return None;
    }
    let (facts, fact) = (model.facts.atoms().filter(Term::is_ground), Term::var(0));
    let facts = Term::list(facts.take(MOST_CONFIRMED).collect::<Vec<_>>());
    let picks = Term::compound("member", [fact.clone(), facts]);
    let goal = Term::conjunction([
        picks.qualified(&herbrand_hir::library::MODULE, &id.module),
        Term::compound("\\+", [fact]),
    ]);
    let query = Query { module: id.module.clone(), goal, variables: vec!["Fact".into()] };
    let mut context: Context<'_> = viewer.program.context();
    (context.budget, context.budget.results) = (context.budget.at_most(STEPS_TO_CONFIRM), 1);
    let run = prolog::solve(context, &query);
    let difference = match run.answers.first() {
        Some(Answer { values, .. }) => {
            format!("`{}` fails in Prolog", viewer.printer().spaced().up_to(80).print(&values[0]))
        }
        None if run.ending == Ending::Complete && model.facts.len() <= MOST_CONFIRMED => {
            return None;
        }
        None => "not all of these facts were confirmed by Prolog's search".to_owned(),
    };
    Some(with_cause(difference))
}

/// The answers by their shown values. The model knows no order of the list that `findall/3` gives.
fn rows<'a>(
    viewer: &Viewer<'_>,
    query: &Query,
    result: &'a Answers,
) -> FxIndexMap<Term, &'a Answer> {
    let body = Body::of_query(&viewer.program, query);
    let aggregates = body.goals().filter_map(|goal| goal.aggregate());
    let bags = aggregates.filter(|it| matches!(it.reduction, Reduction::Bag(_)));
    let bags: Vec<_> = bags.filter_map(|it| Some(it.result.as_var()?.index())).collect();
    let value = |answer: &Answer, number: usize| {
        let (mut items, tail) = answer.values[number].list_parts();
        if !bags.contains(&number) || *tail != Term::NIL {
            return answer.values[number].clone();
        }
        items.sort_by(|left, right| compare(left, right));
        Term::list(items.into_iter().cloned())
    };
    let row = |answer| {
        let values = query.shown_variables().map(|(number, _)| value(answer, number));
        (Term::apply("row", values.collect::<Vec<_>>()).canonical(), answer)
    };
    result.answers.iter().map(row).collect()
}
