//! Runs tests in order. As in Prolog, each finds the database as those before it have left it.
//!
//! Each test runs on a machine of its own, where the library's `'$test'/2` judges it. So one that
//! loops, halts or fills the memory ends only itself, and what it has changed is dropped.

use std::{cell::RefCell, sync::Arc};

use herbrand_analysis::{Prover, Queries};
use herbrand_engine::{
    Answers, Budget, Caveats, Context, Ending, Limit, Meter, ModelCache, Reason, Unobserved,
    prolog::{self, Changes, Edit, Footprint},
};
use herbrand_hir::{ArgumentUse, Semantics, library};
use herbrand_logic::{
    Gap, Lookup, Notation, Predicate, PredicateId, Program as _, Query, Symbol, Term, conjuncts,
};

use super::{Expected, Skip, Test, TestKind, TestOptions, TestResult, TestUnit, Verdict};
use crate::{
    Db, Program, ProgramView,
    loading::{Event, Snapshot, loading},
    submission::Sealed,
};

/// A test that takes more steps than this is examined for a loop before it gets its whole budget.
const FIRST_STEPS: u64 = 200_000;
/// Where tests share one budget, each gets this many steps while any are left.
const LEAST_STEPS: u64 = 20_000;
/// What it takes to set up a machine, in steps.
const OVERHEAD: u64 = 500;
/// How many conjuncts are tried, from the last, in the search for the one that fails.
const MAX_CONJUNCTS: usize = 16;

impl<'db> ProgramView<'db> {
    /// The result of each of [`ProgramView::all_tests`], where all share one budget. It is memoised.
    pub fn test_results(self) -> &'db [TestResult] {
        test_results(self.db, self.program)
    }

    /// Runs some of its tests, each on a budget of its own.
    pub fn run_tests<'a>(self, tests: impl IntoIterator<Item = &'a Test>) -> Vec<TestResult> {
        Runner::new(self.as_loaded(), u64::MAX).run_all(tests)
    }
}

#[salsa::tracked(returns(deref))]
fn test_results(db: &dyn Db, program: Program) -> Vec<TestResult> {
    let view = program.view(db);
    Runner::new(view, view.budget().steps).run_all(view.all_tests())
}

struct Runner<'db> {
    view: ProgramView<'db>,
    database: Snapshot,
    /// Some test has changed a predicate.
    has_changes: bool,
    meter: Meter<'static>,
}

/// A unit whose setup has been run.
struct OpenUnit<'a> {
    unit: &'a TestUnit,
    /// Unless it has passed, it is the result of all the unit's tests.
    start: TestResult,
}

/// One run of a machine.
struct Execution {
    answers: Answers,
    changes: Changes,
    broken: Option<PredicateId>,
}

impl<'db> Runner<'db> {
    fn new(view: ProgramView<'db>, steps: u64) -> Runner<'db> {
        let database = loading(view.db, view.program).result.clone();
        Runner { view, database, has_changes: false, meter: Meter::new(steps, &Unobserved) }
    }

    fn run_all<'a>(mut self, tests: impl IntoIterator<Item = &'a Test>) -> Vec<TestResult> {
        let (mut open, mut results) = (None::<OpenUnit<'a>>, Vec::new());
        for test in tests {
            if let Some(unit) = test.unit.as_deref()
                && open.as_ref().is_none_or(|it| it.unit != unit)
            {
                open.take().into_iter().for_each(|last| self.close(last));
                open = Some(OpenUnit { unit, start: self.start(unit) });
            }
            results.push(match (&test.kind, &open) {
                (TestKind::Kept(kept), _) => {
                    let (result, steps) = kept.check(self.view, &test.body, self.budget());
                    self.charge(steps);
                    result
                }
                (_, Some(open)) if open.start.verdict != Verdict::Passed => {
                    TestResult { case: None, ..open.start.clone() }
                }
                (TestKind::Invalid(why), _) => TestResult::new(Verdict::Invalid(why.clone())),
                (TestKind::Comparison(_, comparison), _) => {
                    let (verdict, steps) = comparison.run(self.view, self.budget());
                    self.charge(steps);
                    TestResult::new(verdict)
                }
                (TestKind::Plunit(_, options), _) => self.run(options, &test.body),
            });
        }
        results
    }

    /// Runs a unit's condition and setup, as those of a test that has nothing else.
    fn start(&mut self, unit: &TestUnit) -> TestResult {
        match &unit.options {
            Ok(options) => {
                let all = options.to_term(&unit.module, &Term::TRUE, &Term::NIL);
                let variables = vec!["_".into(); all.variable_bound() as usize];
                let body = Query { module: unit.module.clone(), goal: Term::TRUE, variables };
                self.run(&TestOptions { cleanup: Term::TRUE, ..options.clone() }, &body)
            }
            Err(why) => TestResult::new(Verdict::Invalid(why.clone())),
        }
    }

    fn close(&mut self, OpenUnit { unit, start }: OpenUnit<'_>) {
        let (Ok(options), Some(values)) = (&unit.options, start.case) else { return };
        let goal = instantiated(&options.cleanup, &values);
        let variables = vec!["_".into(); goal.variable_bound() as usize];
        if goal != Term::TRUE {
            self.run(
                &TestOptions::default(),
                &Query { module: unit.module.clone(), goal, variables },
            );
        }
    }

    fn run(&mut self, options: &TestOptions, body: &Query) -> TestResult {
        if let Some(why) = &options.blocked {
            return TestResult::new(Verdict::Skipped(Skip::Blocked(why.clone())));
        }
        let (query, budget) = (harness(options, body), self.budget());
        let mut run = self.execute(&query, budget.at_most(FIRST_STEPS));
        let (mut verdict, mut case) = verdict_of(options, &run.answers);
        let is_cut_short = |verdict: &Verdict| matches!(verdict, Verdict::Stopped(Reason::Limit(it)) if *it != Limit::Interrupted);
        if is_cut_short(&verdict) && self.is_proved_to_loop(options, body, case.as_deref()) {
            verdict = Verdict::Loops;
        } else if is_cut_short(&verdict) && budget.steps > FIRST_STEPS {
            let examined = case;
            run = self.execute(&query, budget);
            (verdict, case) = verdict_of(options, &run.answers);
            if is_cut_short(&verdict)
                && case != examined
                && self.is_proved_to_loop(options, body, case.as_deref())
            {
                verdict = Verdict::Loops;
            }
        }
        if let (Verdict::NoAnswer { .. }, Some(case)) = (&verdict, &case) {
            verdict = self.find_failing_conjunct(options, body, case, run.answers.steps);
        }
        let Execution { answers, changes, broken } = run;
        let is_certain = changes.are_certain;
        if matches!(answers.ending, Ending::Complete | Ending::Error(_))
            && let Err(why) = self.keep(changes)
        {
            verdict = Verdict::Invalid(why);
        }
        verdict = verdict.into_written(&query.goal, &body.goal);
        if let Some(why) = options.fixme.as_ref().filter(|_| !verdict.is_fine()) {
            verdict = Verdict::Skipped(Skip::Fixme(why.clone()));
        }
        let saw_changes = self.has_changes && answers.caveats.contains(Caveats::DYNAMIC);
        TestResult { verdict, case, output: answers.output, broken, is_certain, saw_changes }
    }

    fn is_proved_to_loop(
        &mut self,
        options: &TestOptions,
        body: &Query,
        case: Option<&[Term]>,
    ) -> bool {
        let Some(case) = case else { return false };
        let goal = instantiated(&body.goal, case).canonical();
        // The prover reads the program as it is loaded.
        if (self.has_changes || !options.is_plain()) && self.may_see_changes(&body.module, &goal) {
            return false;
        }
        let variables = vec!["_".into(); goal.variable_bound() as usize];
        let analysis = self.view.analysis(0);
        let prover = Prover::new(&analysis);
        let query = Query { module: body.module.clone(), goal, variables };
        let found = prover.glance_for_loop(&Queries::only(query));
        self.charge(prover.steps_used());
        found.is_some_and(|it| it.is_silent || matches!(options.expected, Expected::Answers { .. }))
    }

    fn may_see_changes(&self, module: &Symbol, goal: &Term) -> bool {
        let Footprint { reached, calls_undefined, builds_goals, .. } =
            Footprint::of(&self.view, module, goal);
        calls_undefined || builds_goals || reached.values().any(|predicate| predicate.dynamic)
    }

    /// Runs ever shorter beginnings of a body that has no answer, until one has.
    fn find_failing_conjunct(
        &mut self,
        options: &TestOptions,
        body: &Query,
        case: &[Term],
        steps: u64,
    ) -> Verdict {
        let goals: Vec<_> = conjuncts(&body.goal).into_iter().cloned().collect();
        let budget = Budget { results: 1, ..self.budget().at_most(2 * steps + LEAST_STEPS) };
        for conjunct in (1..goals.len()).rev() {
            let before = [&options.setup].into_iter().chain(&goals[..conjunct]).cloned();
            let before = instantiated(&Term::conjunction(before), case).shifted(1);
            let before = before.qualified(&body.module, &library::MODULE);
            let values = Term::list(case.iter().cloned()).shifted(1);
            let goal = Term::conjunction([
                before,
                Term::compound("=", [Term::var(0), values]),
                Term::atom("!"),
            ]);
            let query = Query { module: library::MODULE, goal, variables: vec!["Values".into()] };
            let Answers { answers, ending, .. } = self.execute(&query, budget).answers;
            if let Some(answer) = answers.first() {
                return Verdict::NoAnswer { conjunct, values: items(&answer.values[0]) };
            }
            if ending != Ending::Complete || goals.len() - conjunct >= MAX_CONJUNCTS {
                return Verdict::NoAnswer { conjunct: 0, values: None };
            }
        }
        Verdict::NoAnswer { conjunct: 0, values: Some(case.to_vec()) }
    }

    fn execute(&mut self, query: &Query, budget: Budget) -> Execution {
        let written = self.view.as_written();
        let database = self.database.as_program(written, written.top_level_notation());
        let program = TestedProgram {
            database: &database,
            sealed: written.sealed(),
            broken: RefCell::default(),
        };
        let models = ModelCache::observed(&program, budget, &written);
        let (answers, changes) =
            prolog::execute_in_library(Context { budget, ..models.context() }, query);
        let broken = program.broken.take();
        _ = self.meter.charge(answers.steps + OVERHEAD);
        Execution { answers, changes, broken }
    }

    /// Hands what a test has changed on to the next. It fails if a submission has replaced a static
    /// predicate of its suite.
    fn keep(&mut self, changes: Changes) -> Result<(), String> {
        let written = self.view.as_written();
        let is_tampering = |edit: &&Edit| {
            written.sealed().is_some_and(|it| it.provides(&edit.id))
                && matches!(self.view.lookup(&edit.id), Lookup::Defined(it) if !it.dynamic)
        };
        if let Some(edit) = changes.edits.iter().find(is_tampering) {
            return Err(format!("it changes `{}`, which belongs to the tests", edit.id));
        }
        for edit in changes.edits {
            self.has_changes |= !Edit::is_internal(&edit.id);
            self.database.apply(written, &Event::Edit(edit));
        }
        self.database.apply(written, &Event::Flags(changes.notation.flags));
        Ok(())
    }

    /// The budget of the next test: at most half of what is left for all.
    fn budget(&self) -> Budget {
        let (whole, left) = (self.view.budget(), self.meter.remaining());
        let memory = whole.memory.saturating_sub(self.database.bytes());
        let share = (left / 2).max(left.min(LEAST_STEPS));
        Budget { results: usize::MAX, memory, ..whole.at_most(share) }
    }

    fn charge(&mut self, steps: u64) {
        _ = self.meter.charge(steps + OVERHEAD);
    }
}

/// The query whose answers are the events of a test. Each also has the values of the test's
/// variables, unless they are very large.
fn harness(options: &TestOptions, body: &Query) -> Query {
    let variables = Term::list((0..body.variables.len() as u32).map(Term::var));
    let test = options.to_term(&body.module, &body.goal, &variables).shifted(2);
    let goals = [
        Term::compound("=", [Term::var(1), variables.shifted(2)]),
        // The cut tells the engine that this search may prune. It cannot see that in `'$test'/2`.
        Term::atom("!"),
        Term::compound("$test", [test, Term::var(0)]),
    ];
    let variables = vec!["Event".into(), "_Values".into()];
    Query { module: library::MODULE, goal: Term::conjunction(goals), variables }
}

/// The verdict of the first case that does not pass, and the values that it started with.
fn verdict_of(options: &TestOptions, run: &Answers) -> (Verdict, Option<Vec<Term>>) {
    let (mut best, mut started) = ((Verdict::Skipped(Skip::NoCases), None), None);
    for answer in &run.answers {
        let failure = match answer.values[0].shape() {
            Some(("started", _)) => {
                started = items(&answer.values[1]);
                continue;
            }
            Some(("passed", _)) => {
                best = (Verdict::Passed, started.take());
                continue;
            }
            Some(("skipped", _)) => {
                if best.0 != Verdict::Passed {
                    best.0 = Verdict::Skipped(Skip::Condition(options.condition.clone()));
                }
                continue;
            }
            Some(("no_answer", _)) => Verdict::NoAnswer { conjunct: 0, values: None },
            Some(("answer", [values])) => Verdict::WrongAnswer(items(values).unwrap_or_default()),
            Some(("answers", [found])) => Verdict::WrongAnswers(items(found).unwrap_or_default()),
            Some(("exception", [ball])) => Verdict::of_exception(ball),
            _ => Verdict::Invalid("its setup fails".to_owned()),
        };
        return (failure, started);
    }
    Verdict::of_ending(&run.ending, run.raised_by.clone()).map_or(best, |it| (it, started))
}

fn items(list: &Term) -> Option<Vec<Term>> {
    Some(list.as_list()?.into_iter().cloned().collect())
}

fn instantiated(term: &Term, values: &[Term]) -> Term {
    term.substitute(&mut |var| values[var.index()].clone())
}

/// The database as a test sees it.
struct TestedProgram<'a> {
    database: &'a dyn Semantics,
    sealed: Option<&'a Sealed>,
    broken: RefCell<Option<PredicateId>>,
}

impl herbrand_logic::Program for TestedProgram<'_> {
    fn lookup(&self, call: &PredicateId) -> Lookup {
        match self.database.lookup(call) {
            Lookup::Defined(it)
                if self.sealed.is_some_and(|own| own.keeps_builtin(call, &it.id)) =>
            {
                Lookup::Absent
            }
            // Prolog skips a clause with a syntax error, and runs the others.
            Lookup::Defined(it) if it.gap == Some(Gap::BrokenClause) && !it.clauses.is_empty() => {
                self.broken.borrow_mut().get_or_insert_with(|| it.id.clone());
                Lookup::Defined(Arc::new(Predicate { gap: None, ..Predicate::clone(&it) }))
            }
            found => found,
        }
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.database.predicates()
    }

    fn unread(&self) -> Option<Symbol> {
        self.database.unread()
    }

    fn notation(&self) -> Notation {
        self.database.notation()
    }
}

impl Semantics for TestedProgram<'_> {
    fn argument_uses(&self, predicate: &Predicate) -> Arc<[ArgumentUse]> {
        self.database.argument_uses(predicate)
    }
}
