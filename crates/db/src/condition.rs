//! Conditional compilation: `:- if`, `:- elif`, `:- else` and `:- endif`.

use herbrand_catalog as catalog;
use herbrand_logic::{Dialect, Goal, Term, deep};

use crate::paths::file_name;

/// Whether Prolog would load a part of a file. Of nested parts, the greatest holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Activity {
    Active,
    /// It depends on a condition that we cannot decide.
    Undecided,
    Skipped,
}

/// The open `:- if` directives of a file, outermost first.
#[derive(Default)]
pub(crate) struct Conditions(Vec<Branch>);

struct Branch {
    activity: Activity,
    /// Of the part after this branch, before any condition of its own.
    rest: Activity,
}

impl Conditions {
    pub(crate) fn activity(&self) -> Activity {
        self.0.last().map_or(Activity::Active, |branch| branch.activity)
    }

    pub(crate) fn open(&mut self, condition: &Term, dialect: Dialect) {
        self.push(self.activity(), decide(condition, dialect));
    }

    pub(crate) fn next_branch(&mut self, condition: &Term, dialect: Dialect) {
        if let Some(previous) = self.0.pop() {
            self.push(previous.rest, decide(condition, dialect));
        }
    }

    pub(crate) fn close(&mut self) {
        self.0.pop();
    }

    fn push(&mut self, outer: Activity, holds: Option<bool>) {
        let (activity, rest) = match holds {
            Some(true) => (Activity::Active, Activity::Skipped),
            Some(false) => (Activity::Skipped, Activity::Active),
            None => (Activity::Undecided, Activity::Undecided),
        };
        self.0.push(Branch { activity: outer.max(activity), rest: outer.max(rest) });
    }
}

/// Decides the conditions that come out the same on every installation.
fn decide(condition: &Term, dialect: Dialect) -> Option<bool> {
    let inner = |goal| deep(|| decide(goal, dialect));
    let either = |left, right, decisive| match (inner(left), inner(right)) {
        (Some(left), Some(right)) if left == right => Some(left),
        (left, right) => (left == Some(decisive) || right == Some(decisive)).then_some(decisive),
    };
    match Goal::of(condition) {
        Goal::True => return Some(true),
        Goal::Not(goal) => return inner(goal).map(|holds| !holds),
        Goal::And(left, right) => return either(left, right, false),
        Goal::Or(left, right) => return either(left, right, true),
        _ => {}
    }
    match condition.shape()? {
        ("fail" | "false", []) => Some(false),
        ("catch", [goal, _, _]) => inner(goal),
        ("current_prolog_flag", [Term::Atom(flag), Term::Atom(value)]) if flag == "dialect" => {
            match dialect {
                Dialect::Swi => Some(value == "swi"),
                Dialect::Gnu => Some(value == "gprolog"),
                Dialect::Sicstus => Some(value == "sicstus"),
                Dialect::Iso | Dialect::Scryer => None,
            }
        }
        ("exists_source", [source]) if source.is("library", 1) && dialect == Dialect::Swi => {
            catalog::library(&file_name(&source.args()[0])?).map(|_| true)
        }
        _ => None,
    }
}
