//! Why a test does not pass: the proof of a wrong answer, the goals that block a missing one, or the
//! slice that loops.

use herbrand_db::{Expected, Test, TestKind, TestResult, Verdict};
use herbrand_diagnostics::is_comparison;
use herbrand_engine::{Budget, Context, Ending, Limit, Reason, Strategy};
use herbrand_logic::{FxIndexMap, FxIndexSet, Query, Symbol, Term, conjuncts, subsumes};

use crate::{Text, Viewer, slice, verify, why, wording};

/// For each search that an explanation makes.
const STEPS: u64 = 300_000;
const INDENT: &str = "  ";

pub(super) fn of(viewer: &Viewer<'_>, test: &Test, result: &TestResult) -> Text {
    let mut reasons = Reasons { viewer, test, text: Text::default() };
    if let (TestKind::Comparison(_, comparison), Verdict::Compared(compared)) =
        (&test.kind, &result.verdict)
    {
        let reference = viewer.on(comparison.reference_program(viewer.program.db));
        verify::write_result(viewer, &reference, compared, "", &mut reasons.text);
    }
    reasons.add_case(result);
    reasons.add_culprit(&result.verdict);
    if !result.saw_changes {
        reasons.add_search(result);
    }
    if let Some(id) = &result.broken {
        reasons.text.line(format!("note: {}", wording::broken_clause(&viewer.predicate_name(id))));
    }
    if !result.is_certain {
        reasons.text.line(
            "note: Prolog may do otherwise, as this rests on chance, the time or the occurs check",
        );
    }
    reasons.text
}

/// What Prolog does instead, if the correct answers of the body would pass the test.
pub(super) fn fault_of_prolog(
    viewer: &Viewer<'_>,
    test: &Test,
    result: &TestResult,
) -> Option<&'static str> {
    let fault = match &result.verdict {
        Verdict::Loops => "Prolog loops",
        Verdict::Stopped(Reason::Limit(Limit::Steps(_) | Limit::Memory(_))) => {
            "Prolog did not finish"
        }
        Verdict::NoAnswer { .. } => "Prolog finds no answer",
        Verdict::Raised(ball, _) if ball.args().first()?.is("instantiation_error", 0) => {
            "not in Prolog's order of goals"
        }
        _ => return None,
    };
    let (options, case) = (test.options()?, result.case.as_ref().filter(|_| !result.saw_changes)?);
    let solve = |template: &Term, results| {
        let both = instance(&Term::compound("-", [template.clone(), test.body.goal.clone()]), case);
        let query = query_of(test, &both, case, |it| it.args()[1].clone());
        let context = viewer.program.context();
        let budget = Budget { results, ..context.budget.at_most(STEPS) };
        let found =
            herbrand_engine::solve(Context { budget, ..context }, &query, Some(Strategy::Logic));
        let template = both.canonical().args()[0].clone();
        let is_certain = found.answers.iter().all(|it| it.is_certain());
        let rows = found
            .answers
            .iter()
            .filter(|it| it.is_certain())
            .map(|it| instance(&template, &it.values));
        (
            rows.collect::<FxIndexSet<_>>(),
            found.ending == Ending::Complete && found.undefined.is_empty() && is_certain,
        )
    };
    let is_right = match &options.expected {
        Expected::Throws(_) => false,
        Expected::Fail => solve(&Term::NIL, 1) == (FxIndexSet::default(), true),
        Expected::True(check) if *check == Term::TRUE => !solve(&Term::NIL, 1).0.is_empty(),
        Expected::True(check) => {
            let holds = |check: &Term| matches!(check.shape(), Some(("=" | "==" | "=:=", [left, right])) if left == right);
            let (checks, is_complete) = solve(check, usize::MAX);
            is_complete && !checks.is_empty() && checks.iter().all(holds)
        }
        Expected::Answers { template, values, .. } => {
            let wanted = instance(values, case);
            solve(template, usize::MAX) == (wanted.as_list()?.into_iter().cloned().collect(), true)
        }
    };
    is_right.then_some(fault)
}

struct Reasons<'a, 'db> {
    viewer: &'a Viewer<'db>,
    test: &'a Test,
    text: Text,
}

impl Reasons<'_, '_> {
    /// Which answer of `forall` it is about.
    fn add_case(&mut self, result: &TestResult) {
        if let Some((options, case)) = self.test.options().zip(result.case.as_ref())
            && options.cases != Term::TRUE
        {
            let query = Query { goal: options.cases.clone(), ..self.test.body.clone() };
            let value = |var: herbrand_logic::Var| {
                let name = Some(&query.variables[var.index()]).filter(|it| !it.starts_with('_'))?;
                Some(format!("{name} = {}", self.print(&case[var.index()])))
            };
            let values: Vec<_> = query.goal.variables().into_iter().filter_map(value).collect();
            self.text.line(format!("in the case `{}`", values.join(", ")));
        }
    }

    fn add_culprit(&mut self, verdict: &Verdict) {
        let (Verdict::Raised(_, Some(goal)) | Verdict::AssertionFailed(_, Some(goal))) = verdict
        else {
            return;
        };
        if let Some(place) = self.viewer.program.goal_place(goal) {
            let goal = wording::quoted_goal(self.viewer, goal, &[]);
            self.text.linked_line(format!("in the goal {goal}"), Some(place));
        }
    }

    fn add_search(&mut self, result: &TestResult) {
        let Some(case) = &result.case else { return };
        let (body, goals) = (&self.test.body.goal, conjuncts(&self.test.body.goal));
        match &result.verdict {
            Verdict::NoAnswer { conjunct, values: Some(values) } => {
                match goals[*conjunct].shape() {
                    Some(("\\+" | "not", [denied])) => self.add_proof(denied, values),
                    _ if *conjunct > 0 && is_comparison(goals[*conjunct]) => {
                        let before = goals[..*conjunct].iter().map(|&goal| goal.clone());
                        self.add_proof(&Term::conjunction(before), case);
                    }
                    _ => self.add_causes(goals[*conjunct], values),
                }
            }
            Verdict::NoAnswer { .. } => self.add_causes(body, case),
            Verdict::WrongAnswer(_) => self.add_proof(body, case),
            Verdict::WrongAnswers(found) => self.add_difference(found, case),
            Verdict::Differs { extra, missing, .. } => {
                extra.iter().for_each(|goal| self.add_proof(goal, &[]));
                missing.iter().for_each(|goal| self.add_causes(goal, &[]));
            }
            Verdict::Loops => self.add_slice(case, Reason::Loops),
            Verdict::Stopped(reason @ Reason::Limit(_)) => self.add_slice(case, reason.clone()),
            _ => {}
        }
    }

    /// Explains the first answer that should not be there, and the first that is missing.
    fn add_difference(&mut self, found: &[Term], case: &[Term]) {
        let Some(Expected::Answers { template, values, comparison, .. }) =
            self.test.options().map(|it| &it.expected)
        else {
            return;
        };
        let wanted = instance(values, case);
        let wanted: Vec<_> = wanted.list_parts().0.into_iter().cloned().collect();
        // Only of ground terms under these comparisons is it plain which are equal.
        if *comparison == "=:=" || !wanted.iter().chain(found).all(Term::is_ground) {
            return;
        }
        let (wanted, found): (FxIndexSet<_>, FxIndexSet<_>) =
            (wanted.iter().collect(), found.iter().collect());
        let template = instance(template, case);
        let values_for = |answer: &Term| {
            let mut bindings = herbrand_logic::Bindings::default();
            (subsumes(&template, answer) && bindings.unify(&template, answer).is_ok())
                .then(|| case.iter().map(|it| bindings.resolve(it)).collect::<Vec<_>>())
        };
        if let Some(extra) = found.difference(&wanted).next() {
            self.text.line(format!("`{}` should not be an answer", self.print(extra)));
            values_for(extra).iter().for_each(|it| self.add_proof(&self.test.body.goal, it));
        }
        if let Some(missing) = wanted.difference(&found).next() {
            self.text.line(format!("`{}` is missing", self.print(missing)));
            values_for(missing).iter().for_each(|it| self.add_causes(&self.test.body.goal, it));
        }
        if wanted == found {
            self.text.line("these are the right answers, in another order or with repeats");
        }
    }

    fn add_proof(&mut self, goal: &Term, values: &[Term]) {
        let query = self.query(goal, values);
        why::write_proof(self.viewer, &query, STEPS, INDENT, &mut self.text);
    }

    fn add_causes(&mut self, goal: &Term, values: &[Term]) {
        let query = self.query(goal, values);
        why::write_causes(self.viewer, &query, STEPS, INDENT, &mut self.text);
    }

    fn add_slice(&mut self, case: &[Term], reason: Reason) {
        let query = self.query(&self.test.body.goal, case);
        if let Some(found) = slice::Explanation::of(self.viewer, &query, &Ending::Partial(reason)) {
            self.text.line("this much of the program loops:");
            slice::write(&mut self.text, self.viewer, &found.slice, INDENT);
            found.cures.iter().for_each(|cure| self.text.line(cure));
        }
    }

    /// With no `values`, the variables of the goal are its own.
    fn query(&self, goal: &Term, values: &[Term]) -> Query {
        query_of(self.test, &instance(goal, values), values, Term::clone)
    }

    fn print(&self, term: &Term) -> String {
        self.viewer.printer().named(&[]).spaced().up_to(120).print(term)
    }
}

/// The query for a `part` of an instance. A variable that is a test's value keeps that one's name.
fn query_of(test: &Test, term: &Term, values: &[Term], part: impl Fn(&Term) -> Term) -> Query {
    let named = values.iter().zip(&test.body.variables).rev();
    let names: FxIndexMap<_, &Symbol> =
        named.filter_map(|(it, name)| Some((it.as_var()?, name))).collect();
    let name = |(number, var)| match names.get(&var) {
        Some(name) if !name.starts_with('_') => (*name).clone(),
        _ => format!("V{number}").into(),
    };
    let variables = term.variables().into_iter().enumerate().map(name).collect();
    Query { module: test.body.module.clone(), goal: part(&term.canonical()), variables }
}

fn instance(term: &Term, values: &[Term]) -> Term {
    term.substitute(&mut |var| values.get(var.index()).cloned().unwrap_or(Term::Var(var)))
}
