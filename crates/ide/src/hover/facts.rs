//! The count, the status and the first facts of a predicate.

use herbrand_db::{Db, Definition};
use herbrand_engine::{Caveats, Reason, Status, Strategy, constraints::Constrained};
use herbrand_logic::{Printer, Query, Term, compare, is_symbol_char, letter_name, subsumes};
use herbrand_views::{
    Viewer, collected::unconfirmed_fact, conditional_rule, examples, facts_in_order, instance,
    wording,
};

use crate::Markup;

pub(crate) const SHOWN_FACTS: usize = 20;
const SHOWN_CONDITIONAL: usize = 6;
const SHOWN_CONSTRAINTS: usize = 8;
const SHOWN_UNDEFINED: usize = 5;
const FACT_LENGTH: usize = 160;
/// The facts that match a goal are counted this far.
const MAX_MATCHES: usize = 10_000;
const OCCURS_CHECK: &str = "The occurs check made a unification fail. Most Prolog systems leave it out, and may answer otherwise.";

#[derive(Debug, PartialEq, Eq)]
struct Listing {
    /// With the stage of each, where that is cheap to know.
    facts: Vec<(Term, Option<u32>)>,
    /// How many of the relation's facts match the goal. They are listed first.
    matches: usize,
}

pub(super) fn write<'db>(
    text: &mut Markup,
    viewer: &Viewer<'db>,
    definition: Definition<'db>,
    goal: Option<Term>,
) {
    let (db, id) = (viewer.program.db, definition.id(viewer.program.db));
    let model = viewer.program.model_to_show(id);
    let goal = goal.filter(|goal| !subsumes(goal, &id.open_goal())).map(|goal| goal.canonical());
    let Listing { facts, matches } = match &goal {
        Some(goal) => listing_for_goal(db, definition, goal.clone()),
        None => plain_listing(db, definition),
    };
    let has_goal = goal.is_some() && !facts.is_empty();

    text.strong(&wording::model_summary(&model))
        .words(" · ")
        .words(wording::status_name(&model.status));
    if let Some(reason) = model.status.reason() {
        text.words(": ").prose(&wording::reason(viewer, reason, &[]));
    }
    if let Some(id) = &model.lacks {
        text.words(": ").prose(&wording::undefined(id));
    }
    if model.caveats.contains(Caveats::OCCURS_CHECK) {
        text.paragraph().words(OCCURS_CHECK);
    }
    let id = definition.id(viewer.program.db);
    let note = viewer.load_note(id).or_else(|| unconfirmed_fact(viewer, id, &model));
    if let Some(note) = note.or_else(|| examples::unconfirmed(viewer, definition)) {
        text.paragraph().words("Note: ").prose(&note).words(".");
    }
    if let Some(choice) = wording::choice_of_facts(viewer, definition) {
        text.paragraph().words("To find these, ").prose(&choice).words(".");
    }
    if has_goal {
        let is_whole = model.status == Status::Complete && *matches < MAX_MATCHES;
        text.paragraph().words(&match_summary(*matches, is_whole));
    }

    let printer = viewer.printer().spaced().up_to(FACT_LENGTH);
    let line = |fact: &Term| {
        let printed = printer.print(fact);
        let stop = if printed.ends_with(is_symbol_char) { " ." } else { "." };
        printed + stop
    };
    let mut lines: Vec<_> = facts.iter().map(|(fact, _)| line(fact)).collect();
    let width =
        lines.iter().map(|line| line.chars().count()).filter(|&it| it < 60).max().unwrap_or(0);
    for (line, (_, stage)) in lines.iter_mut().zip(facts) {
        if let Some(stage) = stage {
            *line = format!("{line:width$}  % stage {stage}");
        }
    }
    if has_goal && (1..lines.len()).contains(matches) {
        lines.insert(*matches, String::new());
    }
    let is_counted =
        matches!(model.status, Status::Complete | Status::Partial(Reason::Conditional));
    lines.extend(more(model.facts.len().saturating_sub(facts.len()), is_counted));
    let conditional = model.conditional.iter().take(SHOWN_CONDITIONAL);
    lines.extend(conditional.map(|atom| short_rule(printer, atom)));
    lines.extend(more(model.conditional.len().saturating_sub(SHOWN_CONDITIONAL), is_counted));
    let undefined = model.undefined.iter().take(SHOWN_UNDEFINED);
    lines.extend(undefined.map(|atom| format!("% undefined: {}", printer.print(atom))));
    lines.extend(more(model.undefined.len().saturating_sub(SHOWN_UNDEFINED), true));
    if !lines.is_empty() {
        text.block("prolog", &lines.join("\n"));
    }
}

/// A puzzle that is not labeled may have hundreds of constraints.
fn short_rule(printer: Printer<'_>, atom: &Constrained) -> String {
    let mut goals: Vec<_> = atom.goals.iter().take(SHOWN_CONSTRAINTS).cloned().collect();
    goals.extend((atom.goals.len() > SHOWN_CONSTRAINTS).then(|| Term::atom("...")));
    conditional_rule(printer, &Constrained { term: atom.term.clone(), goals, ..*atom })
}

/// The line that ends a list of which some are not shown.
pub(super) fn more(left_out: usize, is_exact: bool) -> Option<String> {
    match left_out {
        0 => None,
        _ if is_exact => Some(format!("% … and {} more", wording::grouped(left_out as u64))),
        _ => Some("% …".to_owned()),
    }
}

fn match_summary(matches: usize, is_whole: bool) -> String {
    match (matches, is_whole) {
        (0, true) => "None matches this goal.".to_owned(),
        (0, false) => "None of those found matches this goal.".to_owned(),
        (1, true) => "The first matches this goal.".to_owned(),
        (_, true) => format!("The first {} match this goal.", wording::grouped(matches as u64)),
        (_, false) => "Those that match this goal come first.".to_owned(),
    }
}

/// salsa frees this with its predicate, whereas a key of several parts is kept for good.
#[salsa::tracked]
fn plain_listing<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Listing {
    listing(db, definition, None)
}

#[salsa::tracked(lru = 64)]
fn listing_for_goal<'db>(db: &'db dyn Db, definition: Definition<'db>, goal: Term) -> Listing {
    listing(db, definition, Some(goal))
}

fn listing<'db>(db: &'db dyn Db, definition: Definition<'db>, goal: Option<Term>) -> Listing {
    let view = definition.program(db).view(db);
    let (predicate, model) = (definition.predicate(db), view.model_to_show(definition.id(db)));
    let is_stated = predicate.clauses.iter().all(|clause| clause.is_fact());

    let matching = goal.iter().flat_map(|goal| model.facts.matching(goal));
    let mut facts: Vec<_> = matching.take(MAX_MATCHES).collect();
    if let Some(goal) = goal.filter(|_| facts.is_empty() && !model.status.is_complete()) {
        // The goal lies beyond what is listed, but a search that starts from it may get there.
        let variables =
            (0..goal.variable_bound() as usize).map(|it| letter_name(it).into()).collect();
        let query = Query { module: predicate.id.module.clone(), goal, variables };
        let found = view.answers(&query, Some(Strategy::Logic), SHOWN_FACTS);
        let certain = found.answers.iter().filter(|answer| answer.is_certain());
        facts.extend(certain.map(|answer| instance(&query, answer).canonical()));
    }
    let matches = facts.len();
    if model.status.is_complete() && !is_stated {
        facts.sort_by(compare);
    }
    facts.truncate(SHOWN_FACTS);
    let others: Vec<_> = facts_in_order(predicate, &model)
        .filter(|fact| !facts.contains(fact))
        .take(SHOWN_FACTS - facts.len())
        .collect();
    facts.extend(others);

    let stages = match is_stated {
        true => vec![None; facts.len()],
        false => herbrand_explain::stages_of(view.context(), &predicate.id, &facts),
    };
    Listing { facts: facts.into_iter().zip(stages).collect(), matches }
}
