//! The views that apply to a place in the text.

use herbrand_db::{Db, File, ProgramView, WrittenQuery};
use herbrand_hir::{Body, Effects, Reach, Summary};
use herbrand_logic::{Goal, Notation, PredicateId, Printer, Statement, Symbol, Term};
use herbrand_views::{StrategyName, Viewer};

use crate::{
    Position,
    fragment::Fragment,
    occurrence::{Name, Occurrence, Role},
    outline::defined_by,
};

/// A goal that is longer than this is cut off in a title.
const TITLE_LENGTH: usize = 40;
/// A larger term is not sent to the editor as the argument of a view.
const MAX_GOAL_SIZE: u32 = 500;
const MAX_SPECIFICATIONS: usize = 3;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub view: View,
}

/// Terms and indicators are text that reads back.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum View {
    /// `occurrence` is that of a directive, which runs on the state before it.
    Query {
        goal: String,
        occurrence: Option<usize>,
        strategy: Option<StrategyName>,
    },
    Model {
        predicate: String,
    },
    Stages,
    Why {
        atom: String,
    },
    Sld {
        goal: String,
        occurrence: Option<usize>,
    },
    Unify {
        left: String,
        right: String,
    },
    Clark {
        predicate: String,
    },
    Ground,
    /// Of a predicate and what it depends on.
    MinimalModels {
        predicate: String,
    },
    Verify {
        against: File,
    },
    Graph,
    /// The file's tests with this `unit:name`.
    Test {
        id: String,
    },
}

/// Those for the goal at the position come first, then those for its predicate and its program.
pub fn actions(db: &dyn Db, position: Position, workspace: &[File]) -> Vec<Action> {
    let Some(fragment) = Fragment::at(db, position) else { return Vec::new() };
    let viewer = Viewer::new(fragment.view, position.file, None).on(fragment.view);
    let goal = goal_at(fragment, position);
    let mut views = fragment.query().map(|it| query_views(fragment, it)).unwrap_or_default();
    views.extend(minimal_models(fragment, &viewer));
    views.extend(goal.iter().flat_map(|goal| goal_views(fragment, goal)));
    let called =
        goal.and_then(|it| if let Name::Predicate(id) = it.name { Some(id) } else { None });
    if let Some(id) = called.or_else(|| defined_by(fragment))
        && fragment.view.definition(&id).is_some()
    {
        views.extend(predicate_views(&viewer, &id));
    }
    if defined_by(fragment).is_some() {
        views.extend([View::Ground, View::Graph]);
        views.extend(specifications(fragment.view, position.file, workspace));
    }
    let mut actions: Vec<Action> = Vec::new();
    for view in views {
        let title = view.title(db);
        if !actions.iter().any(|known| known.title == title) {
            actions.push(Action { title, view });
        }
    }
    actions
}

impl View {
    /// For a link, where the hover around it says what it is about.
    pub fn short_title(&self) -> &'static str {
        match self {
            View::Query { strategy: None, .. } => "Run",
            View::Query { .. } => "Run as Prolog",
            View::Model { .. } => "All facts",
            View::Stages => "Stages",
            View::Why { .. } => "Why?",
            View::Sld { .. } => "SLD tree",
            View::Unify { .. } => "Unification steps",
            View::Clark { .. } => "Completion",
            View::Ground => "Ground instances",
            View::MinimalModels { .. } => "Minimal models",
            View::Verify { .. } => "Verify",
            View::Graph => "Dependency graph",
            View::Test { .. } => "Run the test",
        }
    }

    fn title(&self, db: &dyn Db) -> String {
        match self {
            View::Query { goal, strategy: None, .. } => format!("Run {}", shortened(goal)),
            View::Query { goal, .. } => format!("Run {} as Prolog does", shortened(goal)),
            View::Model { predicate } => format!("Show the facts of {predicate}"),
            View::Stages => "Show the stages of the least model".to_owned(),
            View::Why { atom } => format!("Show why {} holds, or why not", shortened(atom)),
            View::Sld { goal, .. } => format!("Show the SLD tree of {}", shortened(goal)),
            View::Unify { left, right } => {
                format!("Unify {} with {}, step by step", shortened(left), shortened(right))
            }
            View::Clark { predicate } => format!("Show the completion of {predicate}"),
            View::Ground => "Show the Herbrand base and the ground instances".to_owned(),
            View::MinimalModels { predicate } => format!("Show the minimal models of {predicate}"),
            View::Verify { against } => {
                let name = against.path(db).file_name().unwrap_or_default();
                format!("Verify the program against {}", name.display())
            }
            View::Graph => "Show the dependency graph".to_owned(),
            View::Test { id } => format!("Run the test {}", shortened(id)),
        }
    }
}

pub(crate) fn query_views(fragment: Fragment<'_>, query: &WrittenQuery) -> Vec<View> {
    let mut all = fragment.view.queries(fragment.file());
    let occurrence = all.find(|it| std::ptr::eq(it.written, query)).and_then(|it| it.occurrence);
    let run = |strategy| View::Query { goal: query.text.clone(), occurrence, strategy };
    vec![
        run(None),
        run(Some(StrategyName::Prolog)),
        View::Sld { goal: query.text.clone(), occurrence },
    ]
}

pub(crate) fn predicate_views(viewer: &Viewer<'_>, id: &PredicateId) -> [View; 3] {
    let predicate = viewer.predicate_name(id);
    [View::Model { predicate: predicate.clone() }, View::Stages, View::Clark { predicate }]
}

/// For a clause that is not Horn: the reason why it may have no least model. A negation has them
/// only over a finite base.
pub(crate) fn minimal_models(fragment: Fragment<'_>, viewer: &Viewer<'_>) -> Option<View> {
    let definition = fragment.view.definition(&defined_by(fragment)?)?;
    if let Statement::Clause(clause) = fragment.statement()? {
        let body = Body::of_clause(&fragment.view, fragment.module(), clause);
        let own = Summary::of([body.root()]);
        let is_finite = || {
            let effects = Reach::of(&fragment.view, &own).effects;
            !effects.intersects(Effects::IMPURE | Effects::BUILDS_TERMS)
        };
        if !own.effects.contains(Effects::NEGATION) || !is_finite() {
            return None;
        }
    } else if !matches!(fragment.statement()?, Statement::Disjunctive(_)) {
        return None;
    }
    Some(View::MinimalModels { predicate: viewer.predicate_name(definition.id(fragment.view.db)) })
}

/// For a head or a call, taken by itself.
pub(crate) fn goal_views(fragment: Fragment<'_>, occurrence: &Occurrence) -> Vec<View> {
    let Some((clause, term)) = fragment.clause().zip(occurrence.term.as_ref()) else {
        return Vec::new();
    };
    let text = |notation, term| source_text(notation, clause.variables(), term);
    match (&occurrence.name, term.args()) {
        _ if term.size() > MAX_GOAL_SIZE => Vec::new(),
        (Name::Builtin(builtin), [left, right]) if matches!(builtin.name, "=" | "\\=") => {
            // This view reads its terms without a program, and so without its operators.
            let standard = Notation::new(fragment.notation().dialect);
            vec![View::Unify { left: text(&standard, left), right: text(&standard, right) }]
        }
        (Name::Predicate(id), args) if args.len() == id.arity as usize => {
            let call = PredicateId::of(fragment.module(), term);
            if call
                .and_then(|call| fragment.view.definition(&call))
                .is_none_or(|it| it.id(fragment.view.db) != id)
            {
                return Vec::new();
            }
            let goal = text(fragment.notation(), term);
            let why = term.is_ground().then(|| View::Why { atom: goal.clone() });
            // A query that is this goal alone has its tree already.
            let is_query = fragment.query().is_some_and(|query| query.query.goal == *term);
            why.into_iter()
                .chain((!is_query).then_some(View::Sld { goal, occurrence: None }))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// The innermost head or call that the position is in.
fn goal_at(fragment: Fragment<'_>, position: Position) -> Option<Occurrence> {
    let is_goal = |it: &Occurrence| {
        matches!(it.role, Role::Head | Role::Call)
            && it.term.as_ref().is_none_or(|term| matches!(Goal::of(term), Goal::Call(_)))
    };
    let goals = fragment.occurrences().into_iter().filter(is_goal);
    goals
        .filter(|it| it.extent.contains_inclusive(position.offset))
        .min_by_key(|it| it.extent.len())
}

/// Files beside this one whose names say that they give an intended interpretation.
fn specifications(view: ProgramView<'_>, file: File, workspace: &[File]) -> Vec<View> {
    let is_specification = |other: &File| {
        let path = other.path(view.db);
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut words = stem.split(|it: char| !it.is_alphabetic());
        path.parent() == file.path(view.db).parent()
            && words.any(|word| matches!(word, "spec" | "specification" | "intended"))
            && !view.files().contains(other)
    };
    let found = workspace.iter().copied().filter(is_specification).take(MAX_SPECIFICATIONS);
    found.map(|against| View::Verify { against }).collect()
}

fn source_text(notation: &Notation, variables: &[Symbol], term: &Term) -> String {
    Printer { number_variables: false, ..Printer::new(notation) }
        .named(variables)
        .spaced()
        .print(term)
}

fn shortened(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match text.char_indices().nth(TITLE_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::fixture::at_cursor;

    #[track_caller]
    fn check(text: &str, expected: Expect) {
        let (fixture, at) = at_cursor(text);
        let found = actions(&fixture.db, at, &fixture.files);
        expected.assert_eq(&found.into_iter().map(|it| it.title + "\n").collect::<String>());
    }

    #[test]
    fn a_query_can_be_run_and_explained() {
        check(
            "p(a).\n% ?- p($0a).",
            expect![[r#"
            Run p(a)
            Run p(a) as Prolog does
            Show the SLD tree of p(a)
            Show why p(a) holds, or why not
            Show the facts of p/1
            Show the stages of the least model
            Show the completion of p/1
        "#]],
        );
    }

    #[test]
    fn a_goal_has_its_own_views_and_those_of_its_program() {
        check(
            "p(X) :- q($0X).\nq(a).\n%- main_spec.pl\np(a).\n%- special.pl\n",
            expect![[r#"
            Show the SLD tree of q(X)
            Show the facts of q/1
            Show the stages of the least model
            Show the completion of q/1
            Show the Herbrand base and the ground instances
            Show the dependency graph
            Verify the program against main_spec.pl
        "#]],
        );
    }

    #[test]
    fn an_equation_is_unified_without_the_operators_of_its_program() {
        let (fixture, at) = at_cursor(":- op(200, xfy, and).\n:- X and b $0= a and Y.");
        let unify = View::Unify { left: "and(X, b)".to_owned(), right: "and(a, Y)".to_owned() };
        assert!(actions(&fixture.db, at, &[]).iter().any(|action| action.view == unify));
    }
}
