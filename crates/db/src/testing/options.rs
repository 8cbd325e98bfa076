//! The options of a plunit test or unit.

use herbrand_logic::{Printer, Symbol, Term};

/// A goal that no option gives is `true`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TestOptions {
    /// The goal of `forall`: the test runs once for each of its answers.
    pub cases: Term,
    pub condition: Term,
    pub setup: Term,
    pub cleanup: Term,
    pub expected: Expected,
    pub blocked: Option<Term>,
    pub fixme: Option<Term>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Expected {
    /// There is an answer, and this goal holds of the first.
    True(Term),
    Fail,
    /// An exception that this term subsumes.
    Throws(Term),
    /// The instances of `template` under all answers compare with the items of `values`.
    Answers {
        comparison: Symbol,
        template: Term,
        values: Term,
        is_set: bool,
    },
}

impl Default for TestOptions {
    fn default() -> TestOptions {
        let [cases, condition, setup, cleanup] = [Term::TRUE; 4];
        let expected = Expected::True(Term::TRUE);
        TestOptions { cases, condition, setup, cleanup, expected, blocked: None, fixme: None }
    }
}

impl TestOptions {
    pub(super) fn of_unit(written: &Term) -> Result<TestOptions, String> {
        let mut options = TestOptions::default();
        let listed = written.as_list().ok_or("the options of its unit are not a list")?;
        // Of two options of one kind, the first counts.
        match listed.into_iter().rev().find(|option| !options.take_shared(option)) {
            Some(unknown) => Err(format!("`{unknown}` is not an option of a unit")),
            None => Ok(options),
        }
    }

    /// `spare` is a variable that the test does not use.
    pub(super) fn of_test(
        written: &Term,
        spare: &Term,
        printer: Printer<'_>,
    ) -> Result<TestOptions, String> {
        let (mut options, mut outcome) = (TestOptions::default(), None);
        let quoted = |option| format!("`{}`", printer.up_to(80).print(option));
        for option in written.as_list().unwrap_or(vec![written]).into_iter().rev() {
            match (option.shape(), Expected::of(option, spare)) {
                (_, Some(expected)) => {
                    outcome = Some(match (expected, outcome) {
                        (first, None) => (first, option),
                        (Expected::True(first), Some((Expected::True(second), _))) => {
                            (Expected::True(Term::conjunction([first, second])), option)
                        }
                        (_, Some((_, other))) => {
                            let (first, second) = (quoted(option), quoted(other));
                            return Err(format!("it cannot expect both {first} and {second}"));
                        }
                    });
                }
                (Some(("forall", [goal])), _) if goal.is_callable() => options.cases = goal.clone(),
                (Some(("fixme", [why])), _) => options.fixme = Some(why.clone()),
                // Whether a choice is left depends on indexing, and plunit only warns of it.
                (Some(("nondet", [])), _) => {}
                _ if options.take_shared(option) => {}
                _ => return Err(format!("{} is not an option of a test", quoted(option))),
            }
        }
        options.expected = outcome.map_or(options.expected, |(expected, _)| expected);
        Ok(options)
    }

    /// Whether no goal runs before the body.
    pub(super) fn is_plain(&self) -> bool {
        [&self.cases, &self.condition, &self.setup].iter().all(|goal| **goal == Term::TRUE)
    }

    /// The test as the library's `'$test'/2` takes it. A wrong answer reports the term `shown`.
    pub(super) fn to_term(&self, module: &Symbol, body: &Term, shown: &Term) -> Term {
        let expected = match self.expected.clone() {
            Expected::True(check) => Term::compound("true", [check, shown.clone()]),
            Expected::Fail => Term::compound("fail", [shown.clone()]),
            Expected::Throws(ball) => Term::compound("throws", [ball, shown.clone()]),
            Expected::Answers { comparison, template, values, is_set } => {
                let name = if is_set { "set" } else { "all" };
                Term::compound(name, [Term::Atom(comparison), template, values])
            }
        };
        let module = Term::Atom(module.clone());
        let parts =
            [&module, &self.cases, &self.condition, &self.setup, body, &expected, &self.cleanup];
        Term::compound("test", parts.map(Term::clone))
    }

    /// Takes in an option that both a test and a unit may have. False if it is not one.
    fn take_shared(&mut self, option: &Term) -> bool {
        match option.shape() {
            Some(("condition", [goal])) if goal.is_callable() => self.condition = goal.clone(),
            Some(("setup", [goal])) if goal.is_callable() => self.setup = goal.clone(),
            Some(("cleanup", [goal])) if goal.is_callable() => self.cleanup = goal.clone(),
            Some(("blocked", [why])) if why.is_ground() => self.blocked = Some(why.clone()),
            // Tests here run one after another, with the occurs check, on a budget of steps.
            Some(("sto" | "occurs_check" | "concurrent" | "timeout", [_])) => {}
            _ => return false,
        }
        true
    }
}

impl Expected {
    fn of(option: &Term, spare: &Term) -> Option<Expected> {
        let is_comparison = |name| matches!(name, "==" | "=" | "=@=" | "=:=");
        Some(match option.shape()? {
            ("true", []) => Expected::True(Term::TRUE),
            ("true", [check]) => Expected::True(check.clone()),
            (name, [_, _]) if is_comparison(name) => Expected::True(option.clone()),
            ("fail" | "false", []) => Expected::Fail,
            ("throws" | "exception", [ball]) => Expected::Throws(ball.clone()),
            ("error", [formal]) => {
                Expected::Throws(Term::compound("error", [formal.clone(), spare.clone()]))
            }
            ("error", [_, _]) => Expected::Throws(option.clone()),
            (name @ ("all" | "set"), [check]) => match check.shape()? {
                (comparison, [template, values]) if is_comparison(comparison) => {
                    Expected::Answers {
                        comparison: comparison.into(),
                        template: template.clone(),
                        values: values.clone(),
                        is_set: name == "set",
                    }
                }
                _ => return None,
            },
            _ => return None,
        })
    }
}
