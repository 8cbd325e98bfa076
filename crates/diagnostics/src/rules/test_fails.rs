use herbrand_db::{File, PlacedTest, ProgramView, TestResult, Verdict};
use herbrand_engine::Reason;
use herbrand_logic::{Printer, Term};
use herbrand_settings::Level;

use crate::{
    Mismatch,
    finding::{Anchor, Finding},
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "test-fails",
    summary: "A test, or a query with kept answers, that does not pass.",
    explanation: "\
The tests of plunit's units are run as SWI-Prolog runs them, and a query in a comment is compared with
the `%@` lines under it. A test is reported when it fails, raises an error or is proved to loop.
Nothing is said of one that is not decided within the budget, that rests on chance or the occurs check,
or that reaches a clause with a syntax error.
`herbrand test` runs the tests with a larger budget, and says why each fails. To put a test aside,
give it the option `blocked(Reason)` or `fixme(Reason)`.",
    examples: Some((
        "even(0).\n:- begin_tests(even).\ntest(two) :- even(2).\n:- end_tests(even).\n",
        "even(0).\neven(2).\n:- begin_tests(even).\ntest(two) :- even(2).\n:- end_tests(even).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Tests(check)],
};

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let tests = view.tests(file).into_iter();
    tests.filter_map(|it| finding(view, it, view.test_results().get(it.index)?)).collect()
}

fn finding(view: ProgramView<'_>, placed: PlacedTest<'_>, result: &TestResult) -> Option<Finding> {
    if !result.is_certain || result.broken.is_some() {
        return None;
    }
    let printer = Printer::new(view.top_level_notation());
    let quoted = |term: &Term| format!("`{}`", printer.named(&[]).spaced().up_to(120).print(term));
    let message = match &result.verdict {
        Verdict::Raised(ball, _) => {
            let formal = ball.args().first().filter(|_| ball.is("error", 2)).unwrap_or(ball);
            format!("This test raises the error {}.", quoted(formal))
        }
        Verdict::Invalid(why) => format!("This test cannot be run: {why}."),
        Verdict::Loops => "Prolog never ends on this test.".to_owned(),
        Verdict::Stopped(Reason::Halted) => "This test calls `halt`.".to_owned(),
        _ => format!("This test fails: {}.", Mismatch::of(printer, placed.test, result).sentence?),
    };
    let finding = Finding::new(&RULE, placed.place.range, message);
    Some(match &result.verdict {
        Verdict::Raised(_, Some(goal)) | Verdict::AssertionFailed(_, Some(goal)) => {
            finding.related(Anchor::Goal(goal.clone()), "in this goal")
        }
        _ => finding,
    })
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn says_what_was_expected_and_what_came() {
        check(
            "test-fails",
            r"
n(1). n(2).
spin :- spin.
:- begin_tests(n).
test(a) :- n(1).
test(b) :- n(X), X == 3.
%^^^^^^ warning: expected `X == 3`, but got `X = 1`
test(c, fail) :- n(_).
%^^^^^^^^^^^^ warning: expected no answer, but `n(_)` succeeds
test(d) :- \+ n(2).
%^^^^^^ warning: `n(2)` succeeds, and should not
test(e) :- spin.
%^^^^^^ warning: never ends
test(f) :- absent.
%^^^^^^ warning: existence_error(procedure, absent/0)
test(g, odd) :- true.
%^^^^^^^^^^^ warning: `odd` is not an option
test(h, fixme(later)) :- fail.
:- end_tests(n).
% ?- n(X).
%@ X = 2 ; X = 1.
",
        );
    }

    #[test]
    fn not_what_is_unsure() {
        check(
            "test-fails",
            "
half(1).
half(2) :- ).
count(N) :- M is N + 1, M < 1000000000000, count(M).
:- begin_tests(n).
test(broken) :- half(2).
test(chance) :- random(X), X > 2.
test(cyclic) :- X = f(X).
test(outside) :- shell(ls).
test(slow) :- count(0).
:- end_tests(n).
",
        );
    }
}
