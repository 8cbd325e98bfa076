//! The sentences of a verification, for the student who reads them.

use herbrand_db::Place;
use herbrand_engine::Strategy;
use herbrand_explain::{
    Agreement, Fault, PredicateResult, Problem, RunFault, Undecided, Verdict, Verification,
};
use herbrand_logic::{ClauseRef, FxIndexSet, PredicateId, Symbol, Term, conjuncts, letter_name};

use crate::{Viewer, drawing::goal_list, signature, wording};

pub(super) struct Words<'a, 'db> {
    pub(super) viewer: &'a Viewer<'db>,
    pub(super) spec: &'a Viewer<'a>,
}

impl Words<'_, '_> {
    pub(super) fn summary(&self, result: &PredicateResult) -> String {
        let name = self.viewer.predicate_name(&result.predicate);
        let no_counterexample =
            format!("no counterexample in {}", wording::count(result.cases, "case"));
        let fails_in_prolog = result.agreement() == Agreement::FailsInProlog;
        match (result.correct.holds(), result.complete.holds()) {
            (_, Some(false) | None) if !result.is_defined => {
                match self.viewer.nearest_predicate(&name) {
                    Some(near) => format!("`{name}` is not defined, though `{near}` is."),
                    None => format!("`{name}` is not defined."),
                }
            }
            (Some(false), Some(false)) => {
                format!("`{name}` gives wrong answers, and misses right ones.")
            }
            (Some(false), _) => format!("`{name}` gives wrong answers."),
            (_, Some(false)) => format!("`{name}` misses answers."),
            (Some(true), Some(true)) => match (result.is_exhaustive, fails_in_prolog) {
                (true, false) => format!("`{name}` is right: it holds exactly where it should."),
                (true, true) => format!("`{name}` is right as logic, but goes wrong in Prolog."),
                (false, false) => format!("`{name}`: {no_counterexample}."),
                (false, true) => {
                    format!(
                        "`{name}` goes wrong in Prolog, though its answers show {no_counterexample}."
                    )
                }
            },
            _ if fails_in_prolog => format!("`{name}` goes wrong in Prolog."),
            _ => format!("`{name}` is not decided."),
        }
    }

    pub(super) fn fault(&self, fault: &Fault) -> String {
        let line = |clause: &ClauseRef| {
            let line = self.viewer.clause_phrase(clause);
            line.unwrap_or_else(|| {
                format!("a clause of `{}`", self.viewer.predicate_name(&clause.predicate))
            })
        };
        match fault {
            Fault::FalseClause { clause, instance, helpers } => {
                let mut sentence =
                    format!("At fault: {} gives `{}`", line(clause), self.term(head(instance)));
                let premises = premises(instance);
                if !premises.is_empty() {
                    sentence +=
                        &format!(" from `{}`", goal_list(self.viewer.label_printer(), &premises));
                }
                match helpers.is_empty() {
                    true => sentence + ".",
                    false => format!(
                        "{sentence}. The slip is there or in {}.",
                        self.viewer.predicate_list(helpers)
                    ),
                }
            }
            Fault::Blocked { atom, clause, goal } => format!(
                "At fault: no clause gives `{}`; on {}, `{}` fails.",
                self.term(atom),
                line(clause),
                self.term(goal)
            ),
            Fault::Uncovered { atom, .. } => {
                format!("At fault: no clause has a head that matches `{}`.", self.term(atom))
            }
            Fault::CutOff { atom, clause } => {
                format!(
                    "At fault: the cut on {} keeps Prolog from `{}`.",
                    line(clause),
                    self.term(atom)
                )
            }
        }
    }

    pub(super) fn fault_place(&self, fault: &Fault) -> Option<Place> {
        match fault {
            Fault::Uncovered { predicate, .. } => self.viewer.clause_place(&predicate.clause(0)),
            _ => self.viewer.clause_place(fault.clause()?),
        }
    }

    /// The first fault of each kind, with the other modes that have it.
    pub(super) fn run_faults(&self, result: &PredicateResult) -> Vec<String> {
        let (id, mut lines, mut kinds) = (&result.predicate, Vec::new(), FxIndexSet::default());
        let kind = |fault: &RunFault| std::mem::discriminant(&fault.problem);
        for (at, fault) in
            result.run_faults.iter().enumerate().filter(|it| kinds.insert(kind(it.1)))
        {
            let alike = result.run_faults[at + 1..].iter().filter(|it| kind(it) == kind(fault));
            let modes: Vec<_> =
                alike.map(|it| format!("`{}`", signature::mode(id, &it.mode, ", "))).collect();
            let mut line = self.run_fault(id, fault);
            if !modes.is_empty() {
                line += &format!(" The same goes for calls like {}.", modes.join(", "));
            }
            lines.push(line);
        }
        lines
    }

    pub(super) fn run_fault(&self, id: &PredicateId, fault: &RunFault) -> String {
        let call = self.goal(id, &fault.call);
        let standard = if fault.is_declared {
            "which the specification allows"
        } else {
            "where the specification's does"
        };
        match &fault.problem {
            Problem::Loops => format!("Prolog's search never ends on `{call}`, {standard}."),
            Problem::RunsOn(steps) => format!(
                "Prolog's search does not end within {} steps on `{call}`, {standard}.",
                wording::grouped(*steps)
            ),
            Problem::Raises(ball) => format!(
                "Prolog raises an error on `{call}`, which the specification answers: {}.",
                wording::error(self.viewer.label_printer(), ball)
            ),
            Problem::Gives(atom) => {
                format!("Prolog answers `{call}` with `{}`, which is wrong.", self.goal(id, atom))
            }
            Problem::Misses(atom) => {
                format!("Prolog does not find `{}` when asked `{call}`.", self.goal(id, atom))
            }
        }
    }

    /// What one predicate's result must be read with.
    pub(super) fn remarks(&self, result: &PredicateResult) -> Vec<String> {
        let id = &result.predicate;
        let open =
            [&result.correct, &result.complete].into_iter().filter(|it| it.holds().is_none());
        let is_explained = |why: &&Undecided| {
            **why == Undecided::Refuted
                || matches!(why, Undecided::Unfinished(_))
                    && result.run_faults.iter().any(|it| it.is_intended)
        };
        let reasons = open.filter_map(|it| it.undecided.as_ref()).filter(|why| !is_explained(why));
        let mut remarks: FxIndexSet<_> = reasons.map(|why| self.undecided(Some(id), why)).collect();
        if let Some(lacking) = &result.undefined_in_spec {
            remarks.insert(format!(
                "The specification calls `{lacking}`, which neither file defines."
            ));
        }
        if let Some(atom) = &result.ambiguous {
            remarks.insert(format!(
                "Not counted: the specification's own answer on `{}` depends on how it is asked.",
                self.goal(id, atom)
            ));
        }
        // A few calls outside its domain are usual.
        if result.skipped > result.cases && result.is_right() == Some(true) {
            remarks.insert(format!(
                "The specification gave no verdict on {}; a PlDoc line there can give the types.",
                wording::count(result.skipped, "other call")
            ));
        }
        remarks.into_iter().collect()
    }

    /// What the whole result must be read with.
    pub(super) fn notes(&self, result: &Verification) -> Vec<String> {
        let (name, mut notes) = (self.viewer.file_name(self.spec.file), Vec::new());
        let by_prolog = result.results.iter().filter(|it| it.strategy == Strategy::Prolog);
        let by_prolog: Vec<_> = by_prolog.map(|it| it.predicate.clone()).collect();
        if result.results.is_empty() {
            notes.push(self.undecided(None, &Undecided::Empty));
        }
        if !by_prolog.is_empty() {
            let list = self.viewer.predicate_list(&by_prolog);
            notes.push(format!(
                "Run by Prolog's strategy, for a cut or another impure goal: {list}."
            ));
        }
        if !result.helpers.is_empty() {
            let list = self.viewer.predicate_list(&result.helpers);
            notes.push(format!(
                "Not compared by themselves, though {name} has these names too: {list}."
            ));
        }
        notes
    }

    /// How T_P treats the specification's meaning I, where the program has a T_P.
    pub(super) fn operator(&self, result: &Verification) -> Vec<String> {
        let first = |verdict: &Verdict| {
            verdict.counterexamples.first().map(|it| self.goal(&it.predicate, &it.atom))
        };
        let meaning = format!("The meaning I of {}", self.viewer.file_name(self.spec.file));
        let line = match (first(&result.model), first(&result.given), result.supported()) {
            (Some(atom), ..) => {
                format!("{meaning} is no model of the program: T_P(I) has `{atom}`.")
            }
            (_, Some(atom), _) if result.model.holds() == Some(true) && result.is_exhaustive() => {
                format!(
                    "{meaning} is a model of the program, but not supported: T_P(I) lacks `{atom}`."
                )
            }
            (_, Some(atom), _) => format!("{meaning} is not supported: T_P(I) lacks `{atom}`."),
            (.., Some(true)) if result.is_exhaustive() => {
                format!("{meaning} is a supported model of the program: T_P(I) = I.")
            }
            _ => return Vec::new(),
        };
        vec![line]
    }

    fn undecided(&self, id: Option<&PredicateId>, why: &Undecided) -> String {
        let name = self.viewer.file_name(self.spec.file);
        let goal = |goal: &Term| id.map_or_else(|| self.term(goal), |id| self.goal(id, goal));
        let why = match why {
            Undecided::Program(reason) => wording::reason(self.viewer, reason, &[]),
            Undecided::Spec(reason) => {
                format!("in {name}, {}", wording::reason(self.spec, reason, &[]))
            }
            Undecided::Unfinished(call) => {
                format!("the search for `{}` did not end in time", goal(call))
            }
            Undecided::Undefined(atom) => {
                format!("a well-founded model leaves `{}` undefined", goal(atom))
            }
            Undecided::NeverHolds => {
                format!(
                    "{name} answers none of the calls that were tried; a PlDoc line there can give the types"
                )
            }
            Undecided::Refuted => "the search stopped at the first counterexamples".to_owned(),
            Undecided::Random => "random numbers make each run differ".to_owned(),
            Undecided::Impure => "an impure program has no T_P".to_owned(),
            Undecided::Empty => format!("{name} defines no predicate to compare"),
        };
        format!("Not decided: {why}.")
    }

    /// A call of a predicate, as the user would type it.
    pub(super) fn goal(&self, id: &PredicateId, goal: &Term) -> String {
        self.term(&self.viewer.reachable(id, goal))
    }

    fn term(&self, term: &Term) -> String {
        let names = variable_names(term.variable_bound() as usize);
        self.viewer.label_printer().named(&names).print(term)
    }
}

/// X, Y and Z come first.
pub(super) fn variable_names(count: usize) -> Vec<Symbol> {
    let name = |at: usize| letter_name(if at < 26 { (at + 23) % 26 } else { at }).as_str().into();
    (0..count).map(name).collect()
}

/// The goals of an instance's body, without the cuts and the equations that have nothing to tell.
fn premises(instance: &Term) -> Vec<Term> {
    let Some((":-", [_, body])) = instance.shape() else { return Vec::new() };
    let is_idle = |goal: &Term| {
        goal.is("!", 0) || goal.is("true", 0) || goal.is("=", 2) && goal.args()[0] == goal.args()[1]
    };
    conjuncts(body).into_iter().filter(|goal| !is_idle(goal)).cloned().collect()
}

pub(super) fn head(clause: &Term) -> &Term {
    if clause.is(":-", 2) { &clause.args()[0] } else { clause }
}
