//! The tests of a program: plunit's units, and queries in comments whose answers are kept.
//!
//! This file lists them. `options` reads what a plunit test expects, `runner` runs the units on one
//! database, `kept` compares a query with its `%@` lines, and `comparison` a predicate with a
//! reference. A [`Test`] holds no position, so a change of layout runs nothing again.

mod comparison;
mod kept;
mod options;
mod runner;
mod verdict;

use std::sync::Arc;

use herbrand_hir::library;
use herbrand_logic::{
    Clause, FxIndexMap, Lookup, Predicate, PredicateId, Printer, Query, Subterms, Symbol, Term,
    letter_name,
};

pub use self::{
    comparison::Comparison,
    kept::{KeptAnswers, transcript},
    options::{Expected, TestOptions},
    verdict::{Skip, TestResult, Verdict},
};
use crate::{
    Activity, Block, Db, File, Item, Place, Program, ProgramView, QueryOrigin, TextRange,
    load::load,
};

const UNIT_PREFIX: &str = "plunit_";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Test {
    pub file: File,
    /// `None` for a query with kept answers.
    pub unit: Option<Arc<TestUnit>>,
    pub name: String,
    /// Its variables are those of the whole test, options included.
    pub body: Query,
    /// What it is worth in marking: 1, or what a comment `% points: N` above it says.
    pub points: u32,
    pub kind: TestKind,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TestKind {
    /// With its name as it is written.
    Plunit(Term, Box<TestOptions>),
    Kept(KeptAnswers),
    Comparison(Term, Comparison),
    /// plunit would refuse it. The text says why.
    Invalid(String),
}

/// The tests between `begin_tests` and `end_tests`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TestUnit {
    pub name: Symbol,
    pub module: Symbol,
    /// Or why plunit would refuse them.
    pub options: Result<TestOptions, String>,
}

/// A test with where it stands.
#[derive(Debug, Clone, Copy)]
pub struct PlacedTest<'db> {
    pub test: &'db Test,
    /// Among [`ProgramView::all_tests`].
    pub index: usize,
    /// Of its head, or of its query.
    pub place: Place,
    /// Up to the end of its clause, or of its kept answers.
    pub extent: TextRange,
}

/// Its ranges count from the start of its block.
#[derive(Debug, PartialEq, Eq)]
struct WrittenTest {
    test: Test,
    head: TextRange,
    extent: TextRange,
}

impl<'db> ProgramView<'db> {
    /// The tests of all its files, in the order in which they are loaded.
    pub fn all_tests(self) -> &'db [Test] {
        all_tests(self.db, self.program)
    }

    /// The same, with their places. It depends on every edit.
    pub fn placed_tests(self) -> impl Iterator<Item = PlacedTest<'db>> {
        let all = written_tests(self.db, self.program).enumerate();
        all.map(move |(index, (block, written))| {
            let (test, offset) = (&written.test, self.placed(block).offset);
            let place = Place { file: test.file, range: written.head + offset };
            PlacedTest { test, index, place, extent: written.extent + offset }
        })
    }

    /// Those of one file. It depends on every edit.
    pub fn tests(self, file: File) -> Vec<PlacedTest<'db>> {
        self.placed_tests().filter(|it| it.test.file == file).collect()
    }

    /// [`Test::query`] as text that reads back at the top level.
    pub fn test_goal(self, test: &Test) -> String {
        let Query { module, goal, variables } = test.query();
        let printer =
            Printer { number_variables: false, ..Printer::new(self.top_level_notation()) };
        printer.named(&variables).spaced().print(&goal.qualified(&module, self.module()))
    }
}

impl Test {
    /// Whether its body stands alone: no other goal gives it values, or prepares the database.
    pub fn is_plain(&self) -> bool {
        self.query().goal == self.body.goal
    }

    /// Its body, after the goals that prepare for it: its unit's setup, and its own `forall`,
    /// condition and setup.
    pub fn query(&self) -> Query {
        let (mut goals, mut variables) = (Vec::new(), self.body.variables.clone());
        if let Some(Ok(unit)) = self.unit.as_ref().map(|unit| &unit.options) {
            goals.push(unit.setup.shifted(variables.len() as u32));
            let names = (0..unit.setup.variable_bound()).map(|it| format!("_Unit{it}").into());
            variables.extend(names);
        }
        if let Some(options) = self.options() {
            goals.extend([&options.cases, &options.condition, &options.setup].map(Term::clone));
        }
        goals.retain(|goal| *goal != Term::TRUE);
        goals.push(self.body.goal.clone());
        Query { module: self.body.module.clone(), goal: Term::conjunction(goals), variables }
    }

    pub fn options(&self) -> Option<&TestOptions> {
        if let TestKind::Plunit(_, options) = &self.kind { Some(options) } else { None }
    }

    /// `unit:name`, or the query whose answers are kept.
    pub fn full_name(&self) -> String {
        self.unit.as_ref().map_or(self.name.clone(), |unit| format!("{}:{}", unit.name, self.name))
    }

    /// Whether it can earn marks. One that is `blocked` or `fixme` cannot.
    pub fn counts(&self) -> bool {
        let unit = self.unit.as_ref().and_then(|unit| unit.options.as_ref().ok());
        unit.into_iter().chain(self.options()).all(|it| it.blocked.is_none() && it.fixme.is_none())
    }
}

impl TestUnit {
    pub(crate) fn new(name: Symbol, module: Symbol, options: Option<&Term>) -> TestUnit {
        let options = TestOptions::of_unit(&options.unwrap_or(&Term::NIL).canonical());
        TestUnit { name, module, options }
    }
}

/// Whether its clauses are the tests of a unit, which nothing calls.
pub fn is_test_predicate(id: &PredicateId) -> bool {
    id.name == "test" && matches!(id.arity, 1 | 2) && is_unit_module(&id.module)
}

pub(crate) fn is_unit_module(module: &str) -> bool {
    module.starts_with(UNIT_PREFIX)
}

/// See [`crate::Submission::secret`].
pub(crate) fn unit_module(unit: &str, secret: Option<u64>) -> Symbol {
    let secret = secret.map(|it| format!("_{it:016x}")).unwrap_or_default();
    format!("{UNIT_PREFIX}{unit}{secret}").into()
}

/// What `run_tests` reads, if that is what a call asks for. A submission finds no unit there.
pub(crate) fn unit_facts(view: ProgramView<'_>, call: &PredicateId) -> Option<Lookup> {
    (call.module == library::MODULE && *call == unit_id() && view.sealed().is_none())
        .then(|| Lookup::Defined(units_as_facts(view.db, view.program).clone()))
}

fn unit_id() -> PredicateId {
    PredicateId::new(library::MODULE, "$unit", 3)
}

#[salsa::tracked]
fn units_as_facts(db: &dyn Db, program: Program) -> Arc<Predicate> {
    let fact = |unit: &Arc<TestUnit>| {
        let fixture = unit.options.clone().unwrap_or_default();
        let first = fixture.to_term(&unit.module, &Term::TRUE, &Term::NIL);
        let (mut tests, mut variables) = (Vec::new(), first.variable_bound());
        for test in all_tests(db, program).iter().filter(|it| it.unit.as_ref() == Some(unit)) {
            tests.push(entry_for_run_tests(test, unit).shifted(variables));
            variables += test.body.variables.len() as u32;
        }
        let head =
            Term::compound("$unit", [Term::Atom(unit.name.clone()), first, Term::list(tests)]);
        Clause::new(
            head,
            Term::TRUE,
            (0..variables as usize).map(|it| letter_name(it).into()).collect(),
        )
    };
    let clauses = units(db, program).values().map(fact).collect();
    Arc::new(Predicate { clauses, dynamic: true, ..Predicate::new(unit_id()) })
}

fn entry_for_run_tests(test: &Test, unit: &TestUnit) -> Term {
    let (name, what) = match (&test.kind, &unit.options) {
        (TestKind::Plunit(name, options), Ok(shared)) => {
            let run = options.to_term(&unit.module, &test.body.goal, &Term::NIL);
            let what = match options.fixme {
                _ if options.blocked.is_some() || shared.blocked.is_some() => Term::atom("blocked"),
                Some(_) => Term::compound("fixme", [run]),
                None => Term::compound("run", [run]),
            };
            (name.clone(), what)
        }
        (TestKind::Comparison(name, _), _) => (name.clone(), Term::atom("blocked")),
        _ => (Term::atom(test.name.as_str()), Term::atom("invalid")),
    };
    Term::compound("-", [name, what])
}

#[salsa::tracked]
fn units(db: &dyn Db, program: Program) -> FxIndexMap<Symbol, Arc<TestUnit>> {
    load(db, program).units.clone()
}

#[salsa::tracked(returns(deref))]
fn all_tests(db: &dyn Db, program: Program) -> Vec<Test> {
    written_tests(db, program).map(|(_, written)| written.test.clone()).collect()
}

/// A submission's own tests are none of them.
fn written_tests(db: &dyn Db, program: Program) -> impl Iterator<Item = (Block<'_>, &WrittenTest)> {
    let loaded = load(db, program);
    let blocks = loaded.blocks.iter().filter(move |block| {
        loaded.sealed.as_ref().is_none_or(|it| it.files.contains(&block.file(db)))
            && (is_unit_module(&block.scope(db).module) || !block.queries(db).is_empty())
    });
    blocks.flat_map(move |&block| tests_of_block(db, block).iter().map(move |it| (block, it)))
}

#[salsa::tracked(returns(deref))]
fn tests_of_block<'db>(db: &'db dyn Db, block: Block<'db>) -> Vec<WrittenTest> {
    let (scope, text, file) = (block.scope(db), block.text(db), block.file(db));
    if scope.activity == Activity::Skipped {
        return Vec::new();
    }
    let mut tests = Vec::new();
    if let Some(unit) = units(db, block.program(db)).get(&scope.module) {
        let runs = block.runs(db).iter().filter(|run| is_test_predicate(&run.predicate));
        let items = runs.flat_map(|run| &block.items(db)[run.items.clone()]);
        tests.extend(items.filter_map(|item| plunit_test(db, block, unit, item)));
    }
    for query in block.queries(db).iter().filter(|it| it.origin == QueryOrigin::Comment) {
        let Some((kept, lines)) = KeptAnswers::after(text, query.range.end(), &scope.notation)
        else {
            continue;
        };
        let name = format!("?- {}.", query.text.split_whitespace().collect::<Vec<_>>().join(" "));
        let (body, points) = (query.query.clone(), points_above(text, query.range));
        let test = Test { file, unit: None, name, body, points, kind: TestKind::Kept(kept) };
        tests.push(WrittenTest { test, head: query.range, extent: query.range.cover(lines) });
    }
    tests.sort_by_key(|it| it.head.start());
    tests
}

fn plunit_test(
    db: &dyn Db,
    block: Block<'_>,
    unit: &Arc<TestUnit>,
    item: &Item,
) -> Option<WrittenTest> {
    let sentence = block.located(db, item)?;
    let (root, has_body) = (sentence.root(), sentence.term.is(":-", 2));
    let head = if has_body { root.arg(0) } else { root };
    let ("test", [written_name, options @ ..]) = head.term.shape()? else { return None };
    let printer = Printer::new(&block.scope(db).notation).named(&sentence.variables).spaced();
    let name = match written_name {
        Term::Atom(name) | Term::String(name) => name.to_string(),
        other => printer.up_to(200).print(other),
    };
    let mut variables = sentence.variables.clone();
    let spare = Term::var(variables.len() as u32);
    variables.push("_".into());
    let goal = if has_body { sentence.term.args()[1].clone() } else { Term::TRUE };
    let dialect = block.scope(db).notation.dialect;
    let kind = match TestOptions::of_test(options.first().unwrap_or(&Term::NIL), &spare, printer) {
        _ if !has_body => TestKind::Invalid("it has no body; add `:- true`".to_owned()),
        Ok(options) => match Comparison::read(db, block.file(db), &goal, dialect)
            .filter(|_| options.blocked.is_none())
        {
            None => TestKind::Plunit(written_name.clone(), Box::new(options)),
            Some(Err(why)) => TestKind::Invalid(why),
            Some(Ok(_)) if options != TestOptions::default() => {
                TestKind::Invalid("a comparison takes no option but `blocked`".to_owned())
            }
            Some(Ok(comparison)) => TestKind::Comparison(written_name.clone(), comparison),
        },
        Err(why) => TestKind::Invalid(why),
    };
    let body = Query { module: unit.module.clone(), goal, variables };
    let points = points_above(block.text(db), item.range);
    let test = Test { file: block.file(db), unit: Some(unit.clone()), name, body, points, kind };
    Some(WrittenTest { test, head: head.range(), extent: item.range })
}

/// What the comment lines right above a test say that it is worth.
fn points_above(text: &str, test: TextRange) -> u32 {
    let before = &text[..test.start().into()];
    let line_break = if before.contains('\n') { '\n' } else { '\r' };
    let above = before.rsplit(line_break).skip(1);
    let comments = above.map_while(|line| line.trim().strip_prefix('%'));
    let mut own = comments.take_while(|comment| !comment.starts_with('@'));
    own.find_map(|it| it.trim().strip_prefix("points:")?.trim().parse().ok()).unwrap_or(1)
}
