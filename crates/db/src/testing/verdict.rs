//! How a test turned out.

use herbrand_engine::{Ending, Reason};
use herbrand_explain::{Agreement, PredicateResult, Problem};
use herbrand_logic::{Gap, GoalRef, PredicateId, Term, strip_module};

use super::is_unit_module;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TestResult {
    pub verdict: Verdict,
    /// The values of the test's variables when its body started, in the case that the verdict is
    /// about. `None` if it did not get that far.
    pub case: Option<Vec<Term>>,
    pub output: String,
    /// A predicate that it reached without a clause that has a syntax error, as Prolog would.
    pub broken: Option<PredicateId>,
    /// Prolog would do the same: it rests on no chance, and the occurs check made no difference.
    pub is_certain: bool,
    /// Tests had changed the database, so the program as it is loaded does not explain it.
    pub saw_changes: bool,
}

/// Values are those of the test's variables, by number.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Skipped(Skip),
    /// No answer gets past the body's conjunct with this index. `values` are the first to reach it.
    NoAnswer {
        conjunct: usize,
        values: Option<Vec<Term>>,
    },
    /// The first answer is wrong, or there should be none.
    WrongAnswer(Vec<Term>),
    /// What `all` or `set` collected.
    WrongAnswers(Vec<Term>),
    /// Another exception than the one that it expects.
    WrongException(Term),
    /// The goal of an `assertion/1` that does not hold.
    AssertionFailed(Term, Option<GoalRef>),
    /// The `%@` lines that the query would have now, and an instance of it that only they have, or
    /// that only the kept ones have.
    Differs {
        lines: Vec<String>,
        extra: Option<Term>,
        missing: Option<Term>,
    },
    /// With a reference: the result of the predicate that does worst.
    Compared(Box<PredicateResult>),
    /// An exception that it does not expect, and the goal that raised it.
    Raised(Term, Option<GoalRef>),
    /// It cannot be run as it is written. The text says why.
    Invalid(String),
    /// It is proved never to end.
    Loops,
    /// It ended for another reason, such as `halt` or a limit.
    Stopped(Reason),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Skip {
    Blocked(Term),
    /// It does not pass, and says that this is known.
    Fixme(Term),
    /// This condition fails.
    Condition(Term),
    /// Its `forall` has no answer.
    NoCases,
    /// Its kept answers have a `...` in place of a term.
    Abbreviated,
}

impl TestResult {
    pub fn new(verdict: Verdict) -> TestResult {
        let (case, output, broken) = Default::default();
        TestResult { verdict, case, output, broken, is_certain: true, saw_changes: false }
    }
}

impl Verdict {
    /// `passed`, `skipped`, `failed`, `error`, `loops` or `undecided`.
    pub fn outcome(&self) -> &'static str {
        match self {
            Verdict::Passed => "passed",
            Verdict::Skipped(_) => "skipped",
            Verdict::Raised(..)
            | Verdict::Invalid(_)
            | Verdict::Stopped(Reason::Halted | Reason::Gap(_, Gap::BrokenClause)) => "error",
            Verdict::Compared(result) => match (result.agreement(), result.run_faults.first()) {
                (Agreement::Agrees, _) => "passed",
                (Agreement::Undecided, _) => "undecided",
                (Agreement::FailsInProlog, Some(it)) if it.problem == Problem::Loops => "loops",
                _ => "failed",
            },
            Verdict::Loops => "loops",
            Verdict::Stopped(_) => "undecided",
            _ => "failed",
        }
    }

    /// Whether it is passed or skipped.
    pub fn is_fine(&self) -> bool {
        matches!(self.outcome(), "passed" | "skipped")
    }

    pub(super) fn compared(results: Vec<PredicateResult>) -> Verdict {
        let rank = |result: &PredicateResult| match result.agreement() {
            Agreement::Differs | Agreement::FailsInProlog => 0,
            Agreement::Undecided => 1,
            Agreement::Agrees => 2,
        };
        match results.into_iter().min_by_key(rank) {
            Some(worst) => Verdict::Compared(Box::new(worst)),
            None => Verdict::Invalid("there is nothing to compare".to_owned()),
        }
    }

    /// Without the names of the units' modules, which the user never wrote, and with the test's
    /// `body` for the goal of the `harness` that ran it.
    pub(super) fn into_written(mut self, harness: &Term, body: &Term) -> Verdict {
        match &mut self {
            Verdict::Raised(term, _) | Verdict::WrongException(term) => *term = unqualified(term),
            Verdict::Stopped(
                Reason::Unavailable(at) | Reason::Forbidden(at) | Reason::Unread(at, _),
            ) if at.goal == *harness => {
                at.goal = body.clone();
            }
            _ => {}
        }
        self
    }

    /// For a search that did not come to its end.
    pub(super) fn of_ending(ending: &Ending, raised_by: Option<GoalRef>) -> Option<Verdict> {
        Some(match ending {
            Ending::Complete => return None,
            Ending::Error(ball) => match failed_assertion(ball) {
                Some(goal) => Verdict::AssertionFailed(goal.clone(), raised_by),
                None => Verdict::Raised(ball.clone(), raised_by),
            },
            Ending::Partial(Reason::Loops | Reason::Endless) => Verdict::Loops,
            Ending::Partial(reason) | Ending::Refused(reason) => Verdict::Stopped(reason.clone()),
        })
    }

    /// For an exception that a test has caught, as it expected another.
    pub(super) fn of_exception(ball: &Term) -> Verdict {
        match failed_assertion(ball) {
            Some(goal) => Verdict::AssertionFailed(goal.clone(), None),
            None => Verdict::WrongException(ball.clone()),
        }
    }
}

/// For `error(existence_error(procedure, plunit_sorting:isort/2), _)` and its like.
fn unqualified(ball: &Term) -> Term {
    let plain = |term: &Term| match strip_module(term) {
        (Some(module), inner) if is_unit_module(module) => inner.clone(),
        _ => term.clone(),
    };
    match ball.shape() {
        Some(("error", [formal, context])) if let Some((name, args)) = formal.shape() => {
            Term::compound("error", [Term::apply(name, args.iter().map(plain)), context.clone()])
        }
        _ => ball.clone(),
    }
}

fn failed_assertion(ball: &Term) -> Option<&Term> {
    let ("error", [formal, _]) = ball.shape()? else { return None };
    let ("assertion_error", [_, goal]) = formal.shape()? else { return None };
    Some(strip_module(goal).1)
}
