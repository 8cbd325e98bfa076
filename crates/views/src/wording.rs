//! The words for counts, statuses and reasons, wherever they are shown.

use herbrand_db::{Definition, Place, Unfinished};
use herbrand_engine::{Answer, Answers, Ending, Limit, Model, Reason, Status, Strategy};
use herbrand_logic::{
    Agent, FxIndexSet, Gap, GoalRef, Lookup, PredicateId, Printer, Program as _, Symbol, Term,
    subsumes,
};

use crate::Viewer;

pub(crate) const OCCURS_CHECK: &str = "the occurs check made a unification fail; most Prolog systems \
                                       leave it out, and may answer otherwise";

/// "1 fact", "2,500 facts".
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number as u64), if number == 1 { "" } else { "s" })
}

pub fn status_name(status: &Status) -> &'static str {
    match status {
        Status::Complete => "complete",
        Status::Partial(_) => "partial",
        Status::Unknown(_) => "unknown",
    }
}

/// What we read and cannot evaluate leaves answers unknown, which is no error of the program.
pub fn ending_status(ending: &Ending) -> &'static str {
    match ending {
        Ending::Complete => "complete",
        Ending::Error(_) | Ending::Refused(Reason::Forbidden(_) | Reason::Impure(..)) => "error",
        Ending::Partial(_) | Ending::Refused(_) => "partial",
    }
}

/// "5 facts", "at least 20 facts", "no least model".
pub fn model_summary(model: &Model) -> String {
    let facts = model.facts.len();
    let conditional = count(model.conditional.len(), "conditional atom");
    let summary = match &model.status {
        Status::Partial(Reason::Conditional) if !model.conditional.is_empty() => match facts {
            0 => conditional,
            _ => format!("{} and {conditional}", count(facts, "fact")),
        },
        _ if !model.conditional.is_empty() => match facts {
            0 => format!("at least {conditional}"),
            _ => format!("at least {} and {conditional}", count(facts, "fact")),
        },
        Status::Complete if facts == 0 => "no facts".to_owned(),
        Status::Complete => count(facts, "fact"),
        _ if facts > 0 => format!("at least {}", count(facts, "fact")),
        Status::Partial(_) => "no facts found so far".to_owned(),
        Status::Unknown(
            Reason::Impure(..) | Reason::Gap(_, Gap::SingleSided | Gap::DisjunctiveHead),
        ) => "no least model".to_owned(),
        Status::Unknown(Reason::Unbound(_)) => "cannot be listed".to_owned(),
        Status::Unknown(_) => "facts unknown".to_owned(),
    };
    with_undefined(summary, model.undefined.len())
}

/// How the facts of a relation that needs an input were chosen, if any were.
pub fn choice_of_facts<'db>(viewer: &Viewer<'db>, definition: Definition<'db>) -> Option<String> {
    let tried = &viewer.program.tried_facts(definition).value;
    (!tried.is_empty()).then(|| "small inputs were tried, from the smallest up".to_owned())
}

/// "3 answers", "yes", "no", "at least 20 answers", "error".
pub fn answers_summary(answers: &Answers) -> String {
    let found = answers.answers.len();
    let is_yes = matches!(answers.answers.as_slice(), [only] if only.values.is_empty() && !only.is_undecided);
    let after = |what: &str| match found {
        0 => what.to_owned(),
        _ => format!("{}, then {what}", count(found, "answer")),
    };
    let summary = match &answers.ending {
        Ending::Complete if found == 0 && !answers.undefined.is_empty() => {
            "no true answer".to_owned()
        }
        Ending::Complete if found == 0 => "no answers".to_owned(),
        Ending::Complete if is_yes => "1 answer: true".to_owned(),
        Ending::Complete => count(found, "answer"),
        Ending::Error(_) => after("an error"),
        Ending::Partial(Reason::Loops) => after("Prolog loops"),
        Ending::Partial(Reason::Halted) => after("halts"),
        Ending::Refused(Reason::Forbidden(it)) if reads_input(&it.goal) => after("needs input"),
        Ending::Refused(Reason::Forbidden(_)) => after("stopped by the sandbox"),
        _ if found > 0 => format!("at least {}", count(found, "answer")),
        Ending::Refused(_) => "cannot be evaluated".to_owned(),
        Ending::Partial(_) => "no answer found so far".to_owned(),
    };
    let summary = match answers.answers.iter().filter(|it| it.is_undecided).count() {
        0 => summary,
        conditional => format!("{summary} ({} conditional)", grouped(conditional as u64)),
    };
    with_undefined(summary, answers.undefined.len())
}

/// Where Prolog's search is proved to part from the correct answers.
pub fn strategy_gap(logic: &Answers, prolog: &Answers) -> Option<String> {
    if logic.strategy != Strategy::Logic || prolog.strategy != Strategy::Prolog {
        return None;
    }
    let rows = |answers: &Answers| -> FxIndexSet<Term> {
        answers.answers.iter().map(|it| Term::compound("row", it.values.iter().cloned())).collect()
    };
    let (correct, found) = (rows(logic), rows(prolog));
    let all_within = |some: &FxIndexSet<Term>, others: &FxIndexSet<Term>| {
        let general: Vec<_> = others.iter().filter(|row| !row.is_ground()).collect();
        some.iter().all(|row| others.contains(row) || general.iter().any(|it| subsumes(it, row)))
    };
    let when = match prolog.answers.len() {
        0 if correct.is_empty() => String::new(),
        0 => " before the first".to_owned(),
        given => format!(" after {}", count(given, "answer")),
    };
    // Constraints that say the same may be worded differently, so such answers are not compared.
    let are_comparable = logic.answers.iter().chain(&prolog.answers).all(Answer::is_certain);
    let is_decided = logic.ending == Ending::Complete && logic.undefined.is_empty();
    Some(match &prolog.ending {
        Ending::Partial(Reason::Loops) => format!("Prolog loops{when}"),
        Ending::Partial(Reason::Endless) => "Prolog loops".to_owned(),
        Ending::Error(_) => format!("Prolog raises an error{when}"),
        Ending::Complete if found.is_empty() && !correct.is_empty() => {
            "Prolog finds none".to_owned()
        }
        _ if !are_comparable => return None,
        Ending::Complete if !all_within(&correct, &found) => "Prolog misses some".to_owned(),
        _ if is_decided && !all_within(&found, &correct) => "Prolog gives wrong answers".to_owned(),
        Ending::Complete if found.len() < prolog.answers.len() => {
            format!("Prolog gives {}, with repeats", grouped(prolog.answers.len() as u64))
        }
        _ => return None,
    })
}

/// Why a result is not complete, as a clause that can follow a colon. Code is in backquotes.
pub fn reason(viewer: &Viewer<'_>, reason: &Reason, query_variables: &[Symbol]) -> String {
    let quoted = |goal| quoted_goal(viewer, goal, query_variables);
    match reason {
        Reason::Limit(reached) => limit(*reached),
        Reason::Impure(goal, impurity) => format!("{} {}", quoted(goal), impurity.describe()),
        Reason::Unavailable(goal) => {
            format!("{} is something that Herbrand cannot evaluate", quoted(goal))
        }
        Reason::Forbidden(goal) if reads_input(&goal.goal) => format!(
            "{} reads input, which a query has at the top level, in the debugger, or with `--input`",
            quoted(goal)
        ),
        Reason::Forbidden(goal) => format!(
            "{} would reach outside the sandbox: a program has no files, processes or network here",
            quoted(goal)
        ),
        Reason::Unread(goal, what) => {
            format!("{} may be defined by {what}, which Herbrand could not follow", quoted(goal))
        }
        Reason::Unbound(goal) => format!("{} needs a value that no goal gives it", quoted(goal)),
        Reason::Conditional => {
            "some atoms hold only for the values that satisfy their constraints".to_owned()
        }
        Reason::Undecided(goal) => {
            format!("{} leaves constraints that may have no solution", quoted(goal))
        }
        Reason::Gap(id, gap) => {
            let name = viewer.predicate_name(id);
            match gap {
                Gap::BrokenClause => broken_clause(&name),
                Gap::Additions(agent) => {
                    format!("`{name}` may gain clauses from {}", self::agent(viewer, *agent))
                }
                Gap::Changes(agent) => {
                    format!("`{name}` may be changed by {}", self::agent(viewer, *agent))
                }
                Gap::SingleSided => {
                    format!("`{name}` has `=>` rules, which depend on what is bound when they run")
                }
                Gap::DisjunctiveHead => {
                    format!("`{name}` stands in a head with `;`")
                }
                Gap::Unsupported(what) => {
                    format!("`{name}` rests on {what}, which Herbrand does not evaluate")
                }
            }
        }
        Reason::Loops | Reason::Endless => {
            "Prolog's search comes back to a goal that it is already solving, and never ends"
                .to_owned()
        }
        Reason::Halted => "the query called `halt`".to_owned(),
    }
}

/// The goal at fault, if a reason has one in a clause.
pub fn reason_place(viewer: &Viewer<'_>, reason: &Reason) -> Option<Place> {
    match reason {
        Reason::Impure(goal, _)
        | Reason::Unavailable(goal)
        | Reason::Forbidden(goal)
        | Reason::Unread(goal, _)
        | Reason::Unbound(goal) => viewer.program.goal_place(goal),
        Reason::Gap(
            _,
            Gap::Additions(Agent::Directive(number)) | Gap::Changes(Agent::Directive(number)),
        ) => Some(viewer.program.unfinished_directive(*number)?.sentence.place(viewer.program.db)),
        _ => None,
    }
}

pub fn undefined(id: &PredicateId) -> String {
    format!("it needs `{id}`, which is not defined and so has no facts")
}

pub fn limit(limit: Limit) -> String {
    match limit {
        Limit::Steps(steps) => format!("stopped at the limit of {} steps", grouped(steps)),
        Limit::Results(results) => format!("stopped at the limit of {}", count(results, "result")),
        Limit::Memory(bytes) => {
            format!("stopped at the limit of {} MiB of memory", grouped(bytes as u64 >> 20))
        }
        Limit::TermSize => "stopped at a term over the size limit".to_owned(),
        Limit::NumberSize => "stopped at a number over the size limit".to_owned(),
        Limit::Output => "stopped at the limit on output".to_owned(),
        Limit::Interrupted => "interrupted".to_owned(),
    }
}

/// An uncaught exception in plain words.
pub fn error(printer: Printer<'_>, ball: &Term) -> String {
    let shown = |term: &Term| printer.up_to(200).print(term);
    let words = |term: &Term| shown(term).replace('_', " ");
    let Some(("error", [formal, _])) = ball.shape() else {
        return format!("nothing caught the exception `{}`", shown(ball));
    };
    match formal.shape() {
        Some(("instantiation_error", [])) => {
            "a goal ran before its arguments were bound".to_owned()
        }
        Some(("existence_error", [kind, name])) if kind.is("procedure", 0) => {
            format!("`{}` is not defined", shown(name))
        }
        Some(("type_error", [kind, name])) if kind.is("evaluable", 0) => {
            format!("`{}` is neither a number nor an arithmetic function", shown(name))
        }
        Some(("type_error" | "domain_error", [kind, culprit])) => {
            format!("expected {}, but found `{}`", words(kind), shown(culprit))
        }
        Some(("evaluation_error", [what])) => format!("arithmetic failed: {}", words(what)),
        Some(("permission_error", [action, kind, culprit])) => {
            format!("no permission to {} the {} `{}`", words(action), words(kind), shown(culprit))
        }
        _ => format!("`{}`", shown(formal)),
    }
}

pub(crate) fn broken_clause(predicate: &str) -> String {
    format!("a clause of `{predicate}` has a syntax error and was left out")
}

/// A part of loading whose effects are not known, as a noun phrase.
fn agent(viewer: &Viewer<'_>, agent: Agent) -> String {
    let directive = match agent {
        Agent::Directive(number) => viewer.program.unfinished_directive(number),
        Agent::UnsupportedDirective => {
            return "a directive with dicts or quasi quotations, which Herbrand does not run"
                .to_owned();
        }
        Agent::TermExpansion => return "term expansion, which Herbrand does not run".to_owned(),
        Agent::GoalExpansion => return "goal expansion, which Herbrand does not run".to_owned(),
    };
    let Some(directive) = directive else { return "an unfinished directive".to_owned() };
    let cause = match directive.cause {
        // Such reasons can make a chain as long as the file.
        Some(Unfinished::Stopped(Reason::Gap(id, _))) => {
            format!("needs `{}`, which is not fully known", viewer.predicate_name(id))
        }
        Some(Unfinished::Stopped(Reason::Limit(reached))) => {
            format!("did not finish ({})", limit(*reached))
        }
        Some(Unfinished::Stopped(why)) => {
            format!(
                "did not finish ({})",
                reason(&viewer.on(directive.program), why, &directive.query.variables)
            )
        }
        Some(Unfinished::Uncertain) => {
            "may do otherwise in Prolog (it rests on chance, the time, a flag or the occurs check)"
                .to_owned()
        }
        Some(Unfinished::NotRun) | None => "Prolog may not run as it is written".to_owned(),
    };
    let place = directive.sentence.place(viewer.program.db);
    format!("the directive on {}, which {cause}", viewer.line_phrase(place))
}

/// With the names that its clause gives its variables.
pub(crate) fn written_goal(
    viewer: &Viewer<'_>,
    goal: &GoalRef,
    query_variables: &[Symbol],
) -> String {
    let clause = goal.clause.as_ref().and_then(|clause| {
        let Lookup::Defined(predicate) = viewer.program.lookup(&clause.predicate) else {
            return None;
        };
        predicate.clauses.get(clause.index as usize).cloned()
    });
    let names = clause.as_ref().map_or(query_variables, |clause| clause.variables());
    viewer.printer().named(names).spaced().up_to(80).print(&goal.goal)
}

pub(crate) fn quoted_goal(
    viewer: &Viewer<'_>,
    goal: &GoalRef,
    query_variables: &[Symbol],
) -> String {
    let text = written_goal(viewer, goal, query_variables);
    match viewer.program.goal_place(goal) {
        Some(place) => format!("`{text}` on {}", viewer.line_phrase(place)),
        None => format!("`{text}`"),
    }
}

/// The goal may be a closure, or the `name/arity` of a call that was built at run time.
fn reads_input(goal: &Term) -> bool {
    let named = if goal.is("/", 2) { &goal.args()[0] } else { goal };
    named.name().is_some_and(|name| herbrand_catalog::named(name).iter().any(|it| it.reads_input))
}

fn with_undefined(summary: String, undefined: usize) -> String {
    if undefined == 0 {
        summary
    } else {
        format!("{summary}, {} undefined", grouped(undefined as u64))
    }
}

/// "2,500".
pub fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}
