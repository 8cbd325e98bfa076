//! Words what a test expected and what it got.

use herbrand_db::{Expected, Test, TestKind, TestResult, Verdict};
use herbrand_engine::{Answer, answer_text};
use herbrand_explain::{Agreement, PredicateResult};
use herbrand_logic::{Printer, Query, Term, Var, conjuncts};

/// In characters.
const MAX_LENGTH: usize = 300;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mismatch {
    /// As in the test's options: `X == 2`, `fail`, `throws(…)`. For kept answers, their text.
    pub expected: String,
    /// As a top level would show it: `X = 1`, `false`. `None` if the search gave no result.
    pub got: Option<String>,
    /// Both in a clause that can follow a colon, if the test has failed. Code is in backquotes.
    pub sentence: Option<String>,
}

impl Mismatch {
    pub fn of(printer: Printer<'_>, test: &Test, result: &TestResult) -> Mismatch {
        let wording = Wording {
            printer: printer.spaced().up_to(MAX_LENGTH),
            test,
            case: result.case.as_deref(),
        };
        let mut expected = wording.expected();
        let wanted = match test.options().map(|it| &it.expected) {
            Some(Expected::Fail) => "no answer".to_owned(),
            Some(Expected::Throws(ball)) => format!("the exception `{}`", wording.written(ball)),
            _ => format!("`{expected}`"),
        };
        let instead =
            |got: String| (Some(format!("expected {wanted}, but got `{got}`")), Some(got));
        let (sentence, got) = match &result.verdict {
            Verdict::NoAnswer { conjunct, values } => {
                let goals = conjuncts(&test.body.goal);
                let goal = values.as_ref().and(goals.get(*conjunct)).copied();
                let goal = goal.unwrap_or(&test.body.goal);
                let got = values.as_ref().map(|it| wording.bindings(&wording.in_case(goal), it));
                match got.filter(|got| is_comparison(goal) && *conjunct > 0 && got != "true") {
                    Some(got) => {
                        expected = wording.written(goal);
                        (Some(format!("expected `{expected}`, but got `{got}`")), Some(got))
                    }
                    None => {
                        let fails = wording.fails(goal, values.as_deref());
                        let both = format!("expected {wanted}, but {fails}");
                        (Some(if expected == "true" { fails } else { both }), Some("false".into()))
                    }
                }
            }
            Verdict::WrongAnswer(values) => {
                let shown = match test.options().map(|it| &it.expected) {
                    Some(Expected::True(check)) => check,
                    _ => &test.body.goal,
                };
                match wording.bindings(&wording.in_case(shown), values) {
                    got if got == "true" => {
                        let body = wording.written(&test.body.goal);
                        (Some(format!("expected {wanted}, but `{body}` succeeds")), Some(got))
                    }
                    got => instead(got),
                }
            }
            Verdict::WrongAnswers(found) => instead(wording.value(&Term::list(found.clone()))),
            Verdict::WrongException(ball) => instead(wording.value(ball)),
            Verdict::AssertionFailed(goal, _) => {
                expected = wording.value(goal);
                (Some(format!("the assertion `{expected}` does not hold")), Some("false".into()))
            }
            Verdict::Differs { lines, extra, missing } => {
                let got = on_one_line(lines);
                let extra = extra.iter().map(|it| format!("`{}` is new", wording.value(it)));
                let missing = missing.iter().map(|it| format!("`{}` is gone", wording.value(it)));
                match extra.chain(missing).collect::<Vec<_>>() {
                    changes if changes.is_empty() => instead(got),
                    changes => {
                        let changes = changes.join(", and ");
                        (Some(format!("the answers are not the kept ones: {changes}")), Some(got))
                    }
                }
            }
            Verdict::Compared(result) => (wording.disagreement(result), None),
            Verdict::Raised(ball, _) => (None, Some(wording.value(ball))),
            _ => (None, None),
        };
        Mismatch { expected, got, sentence }
    }
}

/// Whether a goal only checks what the goals before it have computed.
pub fn is_comparison(goal: &Term) -> bool {
    matches!(goal.shape(), Some(("=" | "==" | "=@=" | "=:=" | "<" | ">" | "=<" | ">=", [_, _])))
}

struct Wording<'a> {
    printer: Printer<'a>,
    test: &'a Test,
    case: Option<&'a [Term]>,
}

impl Wording<'_> {
    fn expected(&self) -> String {
        let option = match &self.test.kind {
            TestKind::Kept(kept) => return on_one_line(&kept.lines),
            _ => self.test.options().map(|it| it.expected.clone()),
        };
        self.written(&match option {
            None => Term::TRUE,
            Some(Expected::True(check)) => check,
            Some(Expected::Fail) => Term::atom("fail"),
            Some(Expected::Throws(ball)) => Term::compound("throws", [ball]),
            Some(Expected::Answers { comparison, template, values, is_set }) => {
                let check = Term::compound(comparison, [template, values]);
                Term::compound(if is_set { "set" } else { "all" }, [check])
            }
        })
    }

    fn disagreement(&self, result: &PredicateResult) -> Option<String> {
        let first =
            |it: &herbrand_explain::Verdict| Some(self.value(&it.counterexamples.first()?.atom));
        match result.agreement() {
            Agreement::Agrees | Agreement::Undecided => None,
            Agreement::Differs if !result.is_defined => {
                Some(format!("`{}` is not defined", result.predicate))
            }
            Agreement::Differs => first(&result.correct)
                .map(|atom| format!("`{atom}` holds, but not in the reference"))
                .or_else(|| {
                    Some(format!("`{}` holds only in the reference", first(&result.complete)?))
                }),
            Agreement::FailsInProlog => {
                let call = self.value(&result.run_faults.first()?.call);
                Some(format!("Prolog goes wrong on `{call}`, unlike in the reference"))
            }
        }
    }

    fn fails(&self, goal: &Term, values: Option<&[Term]>) -> String {
        let text = |goal: &Term| match values {
            Some(values) => self.instance(goal, values),
            None => self.written(goal),
        };
        match goal.shape() {
            Some(("\\+" | "not", [denied])) => {
                format!("`{}` succeeds, and should not", text(denied))
            }
            _ => format!("`{}` fails", text(goal)),
        }
    }

    /// A part of the test with the values that its variables have. The others keep their names.
    fn instance(&self, term: &Term, values: &[Term]) -> String {
        let count = self.test.body.variables.len() as u32;
        self.written(&term.substitute(&mut |var| match &values[var.index()] {
            Term::Var(_) => Term::Var(var),
            value => value.shifted(count),
        }))
    }

    /// The values of the variables of a part of the test: `X = 1`, or `true`.
    fn bindings(&self, part: &Term, values: &[Term]) -> String {
        let mut variables = vec!["_".into(); values.len()];
        for var in part.variables().into_iter().filter(|var| var.index() < values.len()) {
            variables[var.index()] = self.test.body.variables[var.index()].clone();
        }
        let query = Query { variables, ..self.test.body.clone() };
        answer_text(self.printer, &query, &Answer::outright(values.to_vec()))
    }

    /// With the values that `forall` and the setup have given.
    fn in_case(&self, term: &Term) -> Term {
        let value = |var: Var| self.case?.get(var.index()).filter(|it| it.is_ground()).cloned();
        term.substitute(&mut |var| value(var).unwrap_or(Term::Var(var)))
    }

    fn written(&self, term: &Term) -> String {
        self.printer.named(&self.test.body.variables).print(&self.in_case(term))
    }

    fn value(&self, term: &Term) -> String {
        self.printer.named(&[]).print(term)
    }
}

fn on_one_line(lines: &[String]) -> String {
    let text = lines.iter().map(|line| line.trim()).collect::<Vec<_>>().join(" ");
    match text.char_indices().nth(MAX_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.strip_suffix('.').filter(|it| !it.ends_with('.')).unwrap_or(&text).to_owned(),
    }
}
