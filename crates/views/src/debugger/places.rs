//! Where the goals and clauses of a run stand in the text. Each is looked up once.

use std::cell::RefCell;

use herbrand_db::{
    File, Place, PlacedTest, ProgramView, Sentence, TextRange, TextSize, line_index,
};
use herbrand_engine::prolog::Frame;
use herbrand_hir::{Body, goals_in};
use herbrand_logic::{ClauseRef, FxIndexMap, GoalId, MetaArgument, Query, Subterms, Symbol};
use herbrand_syntax::Located;

use super::Debugger;
use crate::Viewer;

type Memo<Key> = RefCell<FxIndexMap<Key, Option<Place>>>;

pub(super) struct Places<'db> {
    program: ProgramView<'db>,
    goals: Memo<(ClauseRef, Option<GoalId>)>,
    heads: Memo<ClauseRef>,
    /// Of a query that is written in the file, or of a test's head.
    pub(super) query: Option<Place>,
    query_goals: FxIndexMap<GoalId, Place>,
}

/// The goal of the query or test on a line of the file, or else of its first. It is given as
/// [`Viewer::read_query`] takes it, with a test's index for its occurrence.
pub fn written_goal(viewer: &Viewer<'_>, line: Option<u32>) -> Option<(String, Option<usize>)> {
    let (program, file) = (viewer.program, viewer.file);
    let queries = program
        .queries(file)
        .map(|it| (it.written.range + it.block.offset, it.written.text.clone(), it.occurrence));
    let tests = program.tests(file).into_iter().filter(|it| it.test.unit.is_some());
    let tests = tests.map(|it| (it.extent, program.test_goal(it.test), Some(it.index)));
    let goals: Vec<_> = queries.chain(tests).collect();
    let lines = line_index(program.db, file);
    let is_on_line = |range: TextRange| {
        line.is_some_and(|line| {
            (lines.line_of(range.start())..=lines.line_of(range.end()))
                .contains(&line.wrapping_sub(1))
        })
    };
    let (_, goal, occurrence) = goals.iter().find(|it| is_on_line(it.0)).or(goals.first())?;
    Some((goal.clone(), *occurrence))
}

impl Debugger<'_> {
    /// Gives the query's goals their places, if this is the text of a query or a test of the file.
    pub fn locate_query(&mut self, text: &str, occurrence: Option<usize>) {
        let (program, file) = (self.viewer.program, self.viewer.file);
        let mut queries = program.queries(file).filter(|it| it.written.text == text);
        if let Some(found) = queries.find(|it| occurrence.is_none() || it.occurrence == occurrence)
        {
            let (written, offset) = (found.written, found.block.offset);
            let whole = Place { file, range: written.range + offset };
            let source = Source { file, offset, names: &written.query.variables };
            return self.places.locate(self.query, whole, written.goal(), source);
        }
        let is_meant = |it: &PlacedTest<'_>| {
            occurrence.is_none_or(|index| index == it.index) && program.test_goal(it.test) == text
        };
        if let Some(test) = program.tests(file).into_iter().find(is_meant)
            && let Some(sentence) = program.sentence_at(file, test.place.range.end())
            && let Some(clause) = sentence.located(program.db).filter(|it| it.term.is(":-", 2))
        {
            let source = Source { file, offset: sentence.offset, names: &clause.variables };
            self.places.locate(
                self.query,
                head_place(program, sentence),
                clause.root().arg(1),
                source,
            );
        }
    }
}

/// What it takes to turn a located term into places and names.
struct Source<'s> {
    file: File,
    offset: TextSize,
    names: &'s [Symbol],
}

impl<'db> Places<'db> {
    pub(super) fn new(program: ProgramView<'db>) -> Places<'db> {
        let (goals, heads, query_goals) = Default::default();
        Places { program, goals, heads, query: None, query_goals }
    }

    pub(super) fn goal(&self, call: Frame<'_>) -> Option<Place> {
        let Some(goal) = call.place() else { return self.query };
        let Some(clause) = goal.clause.clone() else {
            return goal.id.and_then(|id| self.query_goals.get(&id).copied()).or(self.query);
        };
        let mut goals = self.goals.borrow_mut();
        *goals.entry((clause, goal.id)).or_insert_with(|| self.program.goal_place(&goal))
    }

    /// Of the clause that a call is trying.
    pub(super) fn head(&self, call: Frame<'_>) -> Option<Place> {
        *self.heads.borrow_mut().entry(call.clause()?).or_insert_with_key(|clause| {
            Some(head_place(self.program, self.program.clause(clause)?))
        })
    }

    /// Pairs the goals of the query with those of its source that read the same, in order. The
    /// two may differ, as a test's query starts with its setup.
    fn locate(&mut self, query: &Query, whole: Place, goal: Located<'_>, source: Source<'_>) {
        let printer = herbrand_logic::Printer::default();
        let (written, ranges) =
            goals_in(&self.program, &query.module, goal, MetaArgument::Closure(0));
        let mut places: FxIndexMap<String, Vec<Place>> = FxIndexMap::default();
        for goal in written.goals() {
            let place =
                Place { file: source.file, range: ranges.whole(goal).range() + source.offset };
            places.entry(printer.named(source.names).print(&goal.shown())).or_default().push(place);
        }
        let body = Body::of_query(&self.program, query);
        for goal in body.goals().collect::<Vec<_>>().into_iter().rev() {
            let alike = places.get_mut(&printer.named(&query.variables).print(&goal.shown()));
            self.query_goals.extend(alike.and_then(Vec::pop).map(|place| (goal.id, place)));
        }
        self.query = Some(whole);
    }
}

/// For a clause that a directive has asserted, it is the directive.
pub(super) fn head_place<'db>(program: ProgramView<'db>, sentence: Sentence<'db>) -> Place {
    let head = sentence.located(program.db).and_then(|it| match it.term.shape() {
        Some((":-" | "-->" | "=>", [_, _])) => Some(it.root().arg(0).range()),
        Some((_, _)) if sentence.item.directive().is_none() => Some(it.root().range()),
        _ => None,
    });
    sentence.place_of(program.db, head.unwrap_or(sentence.item.range))
}
