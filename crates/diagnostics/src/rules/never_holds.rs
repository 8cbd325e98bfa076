use std::{ops::Range, sync::Arc};

use herbrand_hir::{Effects, Goal, GoalKind, Semantics};
use herbrand_logic::{
    Bindings, Clause, ClauseRef, GoalRef, Predicate, Query, Symbol, Term, Var, quote_atom,
};
use herbrand_settings::Level;

use crate::{
    clause_context::ClauseContext,
    effects,
    eval_context::{Effort, EvalContext, SccContext, open_query},
    finding::{Anchor, Change, Finding, LazyFix},
    modes::follow,
    rule::{Check, Levels, Rule},
    rules::loops,
    spelling::{is_likely_typo, nearest},
    usage::{ProgramUsage, is_rewritten},
};

pub(crate) static RULE: Rule = Rule {
    code: "never-holds",
    summary: "A rule whose body has no true instance.",
    explanation: "\
Such a rule adds nothing to the model. The message names the goal that no instance gets past.

It is a warning where a slip is likely: a constant is misspelt, two arguments are swapped, a
recursion has no base case, `N is N + 1` is taken for an assignment, or no facts could make the body
true. Otherwise the facts may just not cover the rule yet, and it is information.

It is reported only when proved from complete relations, and only at the root cause: not for the
rules that call such a rule. Nor is it reported for a body with `fail`, for one that rests on a
dynamic or undefined predicate, for one that succeeds in Prolog, or for a predicate that a constraint
forbids. In a rule that is not pure, only a goal with a misspelt constant is reported.",
    examples: Some((
        "pet(rex, dog).\npet(tib, cat).\nbarks(X) :- pet(X, dgo).\n",
        "pet(rex, dog).\npet(tib, cat).\nbarks(X) :- pet(X, dog).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(check_assignments), Check::Scc(check)],
};

/// The most goals of a body, or rules of a callee, that are tried one by one.
const FEW: usize = 24;
/// For a rule that more facts could make hold, with no sign of a slip.
const UNCOVERED: Levels = Levels::always(Level::Information);

/// The rule that is being checked, with the goals of its conjunction.
struct Case<'a, 'db> {
    eval: &'a EvalContext<'db>,
    predicate: &'a Predicate,
    clause: &'a Clause,
    body: Goal<'a>,
    goals: Vec<Goal<'a>>,
    effects: Effects,
}

/// `N is N + 1` needs no facts to refute it. With `N` unbound it is `unbound-arithmetic`.
fn check_assignments(cx: &ClauseContext<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    follow(cx, None, |goal, progress| {
        if let Some(var) = reassigned(goal)
            && (cx.is_in_head(var) || !progress.is_untouched(var))
        {
            let message = format!(
                "{} holds for no integer, because a variable never changes its value. Give the \
                 new value a new variable.",
                cx.quote(cx.written(goal))
            );
            findings.push(Finding::new(&RULE, cx.written(goal), message));
        }
    });
    findings
}

fn reassigned(goal: Goal<'_>) -> Option<Var> {
    let ("is", [value, expression]) = (goal.builtin_name(), goal.term().args()) else {
        return None;
    };
    let is_step =
        matches!(expression.shape(), Some(("+" | "-", [old, Term::Int(1..)])) if old == value);
    value.as_var().filter(|_| is_step)
}

/// Whether goals that have no answer together call none of the program's predicates, or end by
/// denying one of themselves.
fn is_false_on_any_facts(goals: &[Goal<'_>]) -> bool {
    let denied = goals.last().and_then(|last| last.negated());
    goals.iter().flat_map(|goal| goal.walk()).all(|goal| goal.predicate().is_none())
        || goals.iter().any(|goal| Some(goal.term()) == denied.as_ref())
}

fn check(scc: &SccContext<'_>, earlier: &[Finding]) -> Vec<Finding> {
    let loops = earlier.iter().any(|finding| finding.code == loops::RULE.code);
    let mut findings = Vec::new();
    let mut has_base_case = !scc.is_recursive;
    let is_as_written = |it: &&&Arc<Predicate>| {
        !it.dynamic && it.gap.is_none() && !is_rewritten(scc.eval.view, &it.id)
    };
    for predicate in scc.members.values().filter(is_as_written) {
        has_base_case |= predicate.clauses.iter().any(Clause::is_fact);
        for (index, body) in scc.eval.lowered(predicate).bodies() {
            let case = Case::new(&scc.eval, predicate, index, body.root());
            let is_recursive = case.recursive_call(scc).is_some();
            has_base_case |= !is_recursive;
            if !case.effects.is_settled() {
                findings.extend(case.misspelling(predicate.id.clause(index)));
            } else if !(loops && is_recursive) && case.is_refuted() {
                findings.extend(case.finding(scc, predicate.id.clause(index)));
            }
        }
    }
    if !has_base_case
        && scc.effects.is_settled()
        && let Some(first) = findings.first_mut()
    {
        first.message = "This rule never holds, because its recursion has no base case. Add a \
                         clause that does not recurse."
            .to_owned();
        first.levels = RULE.levels;
        findings.truncate(1);
    }
    findings
}

impl<'a, 'db> Case<'a, 'db> {
    fn new(
        eval: &'a EvalContext<'db>,
        predicate: &'a Predicate,
        index: usize,
        body: Goal<'a>,
    ) -> Self {
        let (clause, goals) = (&predicate.clauses[index], body.conjuncts().collect());
        Case { eval, predicate, clause, body, goals, effects: effects::of_goals(eval.view, [body]) }
    }

    fn is_refuted(&self) -> bool {
        self.effects.is_settled() && self.refutes(0..self.goals.len()) && !self.succeeds_in_prolog()
    }

    /// A test that runs before its variable has a value may pass, as in `\+ integer(X), X = 0`.
    fn succeeds_in_prolog(&self) -> bool {
        let (goal, variables) = (self.clause.body().clone(), self.clause.variables().to_vec());
        let query = Query { module: self.predicate.id.module.clone(), goal, variables };
        let run =
            || self.eval.run_prolog(self.eval.view, &query, Effort::for_effects(self.effects));
        !self.effects.is_definite()
            && run().is_some_and(|it| it.answers.iter().any(|answer| answer.is_certain()))
    }

    /// Whether these goals of the body have no true instance.
    fn refutes(&self, chosen: Range<usize>) -> bool {
        let (all, module) = (&self.goals, &self.predicate.id.module);
        let mut goals: Vec<_> = all[chosen.clone()].iter().map(|it| it.term_in(module)).collect();
        // What the rest of the clause shares with a negation must not look like its own variable.
        let control = all[chosen].iter().filter(|goal| goal.predicate().is_none());
        let shared = control.flat_map(|goal| goal.shared_variables());
        goals.extend(shared.map(|var| Term::compound("=", [var, var].map(Term::Var))));
        let variables = self.body.body.variable_names(self.clause.variables());
        let query = Query { module: module.clone(), goal: Term::conjunction(goals), variables };
        self.eval.refutes(&query, Effort::for_effects(self.effects))
    }

    /// A rule that is not pure may fail on purpose, so only a misspelt constant is reported.
    fn misspelling(&self, clause: ClauseRef) -> Option<Finding> {
        let mut goals = self.goals.iter().copied().enumerate().take(FEW);
        goals.find_map(|(index, goal)| {
            let has_constant = goal.term().args().iter().any(|it| it.as_atom().is_some());
            let definition =
                self.eval.view.definition(&goal.predicate().filter(|_| has_constant)?.id)?;
            let effects = effects::of_predicate(self.eval.view.db, definition);
            if !effects.is_settled()
                || effects.contains(Effects::BUILDS_TERMS)
                || !self.refutes(index..index + 1)
            {
                return None;
            }
            let blocker = goal.reference(Some(clause.clone()));
            Some(self.empty_goal(blocker, goal)).filter(|finding| finding.levels != UNCOVERED)
        })
    }

    fn recursive_call(&self, scc: &SccContext<'_>) -> Option<&Goal<'a>> {
        self.goals.iter().find(|goal| goal.predicate().is_some_and(|it| scc.has(&it.id)))
    }

    fn finding(&self, scc: &SccContext<'_>, clause: ClauseRef) -> Option<Finding> {
        let goals = &self.goals;
        if goals.is_empty()
            || self.body.walk().any(|goal| goal.is_dead_end() || reassigned(goal).is_some())
            || ProgramUsage::of(self.eval.view).is_constrained(&self.predicate.id)
        {
            return None;
        }
        let few = 0..goals.len().min(FEW);
        let is_empty = |&index: &usize| {
            matches!(goals[index].kind, GoalKind::Call | GoalKind::NotUnifiable)
                && (goals.len() == 1 || self.refutes(index..index + 1))
        };
        let empty = few.clone().find(is_empty);
        let is_stop = |&index: &usize| index + 1 == goals.len() || self.refutes(0..index + 1);
        let index = empty.or_else(|| few.clone().find(is_stop)).unwrap_or(goals.len() - 1);
        let involved = &goals[empty.unwrap_or(0)..=index];
        if involved.iter().take(FEW).any(|&goal| self.is_explained(scc, goal)) {
            return None;
        }
        let blocker = goals[index].reference(Some(clause.clone()));
        let mut finding = if involved.len() == 1 {
            self.empty_goal(blocker, goals[index])
        } else {
            let before = Term::conjunction(goals[..index].iter().map(|goal| goal.shown()));
            let message = format!(
                "This rule never holds, because {} is false whenever {} is true.",
                self.quote(&blocker.goal),
                self.quote(&before)
            );
            Finding { levels: UNCOVERED, ..Finding::new(&RULE, Anchor::Goal(blocker), message) }
        };
        if finding.levels != UNCOVERED || is_false_on_any_facts(involved) {
            finding.levels = RULE.levels;
        } else if let Some((call, left, right)) = self.swapped_arguments(involved) {
            let (place, mut args) = (call.reference(Some(clause)), call.args().to_vec());
            args.swap(left, right);
            let meant = self.quote(&Term::apply(call.term().name()?.clone(), args));
            finding.message += &format!(" Did you mean {meant}?");
            let printer = self.eval.printer().named(self.clause.variables()).spaced();
            let [one, other] =
                [left, right].map(|at| Change::Replace(printer.print(&call.args()[at])));
            let fix =
                LazyFix::new("Swap the arguments", Anchor::Argument(place.clone(), left), other);
            finding.fixes = vec![fix.and(Anchor::Argument(place, right), one)];
            finding.levels = RULE.levels;
        }
        Some(finding)
    }

    /// A call, and two of its arguments with whose exchange the body would hold. Their columns must
    /// have no value in common, as `parent/2` holds of somebody either way round.
    fn swapped_arguments(&self, involved: &[Goal<'a>]) -> Option<(Goal<'a>, usize, usize)> {
        let module = &self.predicate.id.module;
        let is_table = |call: &&Goal<'_>| {
            call.is_written
                && (2..=4).contains(&call.args().len())
                && !call.args().iter().any(Term::is_compound)
                && call
                    .predicate()
                    .is_some_and(|it| it.clauses.len() > 1 && it.clauses[0].is_fact())
        };
        let calls = involved.iter().rev().filter(is_table).take(4);
        let mut swaps = calls.flat_map(|&call| {
            (1..call.args().len())
                .flat_map(move |right| (0..right).map(move |left| (call, left, right)))
        });
        swaps.find(|&(call, left, right)| {
            let Some(id) = call.name() else { return false };
            let mut args = call.args().to_vec();
            args.swap(left, right);
            let swapped = Term::compound(id.name.clone(), args).qualified(&call.module, module);
            let goals = self
                .goals
                .iter()
                .map(|it| if it.id == call.id { swapped.clone() } else { it.term_in(module) });
            let variables = self.body.body.variable_names(self.clause.variables());
            let body = Query { module: module.clone(), goal: Term::conjunction(goals), variables };

            let column = |at: usize| {
                id.open_goal().shifted(1 + at as u32 * id.arity).substitute(&mut |var| {
                    if (var.0 - 1) % id.arity == at as u32 { Term::var(0) } else { Term::Var(var) }
                })
            };
            let in_both = Term::conjunction([column(left), column(right)]).canonical();
            let count = in_both.variable_bound() as usize;
            !self.eval.instances(&Term::TRUE, &body, 1, Effort::Low).is_empty()
                && self.eval.refutes(&open_query(&call.module, in_both, count), Effort::Low)
        })
    }

    /// Whether the fault lies with a rule that the goal calls, or with a singleton in it.
    fn is_explained(&self, scc: &SccContext<'_>, goal: Goal<'_>) -> bool {
        if matches!(goal.kind, GoalKind::Not(_)) {
            let whole = self.clause.to_term();
            let is_singleton = |var: Var| {
                self.clause.variables().get(var.index()).is_some_and(|it| !it.starts_with('_'))
                    && whole.occurrences().filter(|&it| it == var).count() == 1
            };
            return goal.term().occurrences().take(FEW).any(is_singleton);
        }
        let mut calls = goal.walk().filter_map(|goal| Some((goal, goal.predicate()?))).take(FEW);
        calls.any(|(goal, callee)| {
            let apart = goal.term().variable_bound();
            let lowered = self.eval.lowered(callee);
            let mut called = lowered.bodies().take(FEW).filter(|&(index, _)| {
                let head = callee.clauses[index].head().shifted(apart);
                Bindings::default().unify(goal.term(), &head).is_ok()
            });
            called.any(|(index, body)| {
                let case = Case::new(self.eval, callee, index, body.root());
                case.recursive_call(scc).is_none() && case.is_refuted()
            })
        })
    }

    fn empty_goal(&self, blocker: GoalRef, goal: Goal<'_>) -> Finding {
        let quoted = self.quote(&blocker.goal);
        let cause = match blocker.goal.is_ground() {
            true => format!("This rule never holds, because {quoted} is false."),
            false => format!("This rule never holds, because no instance of {quoted} is true."),
        };
        let mut finding = Finding::new(&RULE, Anchor::Goal(blocker.clone()), cause);
        finding.levels = UNCOVERED;
        if let Some(callee) = goal.predicate() {
            let here = format!("`{}` is defined here", callee.id);
            finding = finding.related(Anchor::Head(callee.id.clause(0)), here);
        }
        let Some((index, meant)) = self.misspelt_constant(goal) else { return finding };
        finding.message += &format!(" Did you mean `{}`?", quote_atom(&meant));
        if goal.args()[index].as_atom().is_some_and(|written| is_likely_typo(written, &meant)) {
            finding.levels = RULE.levels;
        }
        finding.fixes([LazyFix::respell(Anchor::Argument(blocker, index), &quote_atom(&meant))])
    }

    /// An argument, and a constant much like it with which the goal would hold.
    fn misspelt_constant(&self, call: Goal<'_>) -> Option<(usize, Symbol)> {
        let goal = call.term();
        let (name, open) = (goal.name()?, Term::var(goal.variable_bound()));
        goal.args().iter().enumerate().take(FEW).find_map(|(index, argument)| {
            let written = argument.as_atom()?;
            let mut arguments = goal.args().to_vec();
            arguments[index] = open.clone();
            let goal = Term::compound(name.clone(), arguments);
            let variables = goal.variable_bound() as usize;
            let query = open_query(&call.module, goal, variables);
            let values = self.eval.instances(&open, &query, 500, Effort::Low);
            Some((index, nearest(written, values.iter().filter_map(Term::as_atom))?.clone()))
        })
    }

    fn quote(&self, goal: &Term) -> String {
        self.eval.quote(goal, self.clause.variables())
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_all, check_fix};

    #[test]
    fn only_the_root_cause() {
        check_all(
            "
pet(rex, dog). pet(tib, cat).
age(rex, 3).
barks(X) :- pet(X, dgo).
%           ^^^^^^^^^^^ warning: Did you mean `dog`?
barks(echo).
show :- pet(X, Cat), Cat \\= dog, pet(X, cta), write(X).
%                                ^^^^^^^^^^^ warning: Did you mean `cat`?
noisy(X) :- pet(X, _), barks(X).
",
        );
    }

    #[test]
    fn only_a_likely_slip_is_a_warning() {
        check(
            "never-holds",
            r"
pet(rex, dog). pet(tib, cat).
age(rex, 3).
parent(ann, bob). parent(bob, cy).
old(X) :- age(X, N), N > 10, pet(X, _).
%                    ^^^^^^ information: `N > 10` is false whenever `age(X, N)` is true
fish(X) :- pet(X, goldfish).
%          ^^^^^^^^^^^^^^^^ information: no instance
heir(X) :- parent(cy, X).
%          ^^^^^^^^^^^^^ information: no instance
barks(X) :- pet(dog, X).
%           ^^^^^^^^^^^ warning: Did you mean `pet(X, dog)`?
kind(K) :- age(X, _), pet(K, X).
%                     ^^^^^^^^^ warning: Did you mean `pet(X, K)`?
four(X) :- age(X, _), 4 = 2 + 2.
%                     ^^^^^^^^^ warning: is false
odd(X) :- pet(X, dog), \+ pet(X, dog).
%                      ^^^^^^^^^^^^^^ warning: whenever
",
        );
    }

    #[test]
    fn recursion() {
        check_all(
            "
size([_|T], s(N)) :- size(T, N).
%                    ^^^^^^^^^^ warning: no base case
edge(a, b). edge(b, c).
path(X, Y) :- edge(X, Y), edge(Y, X).
path(X, Z) :- edge(X, Y), path(Y, Z).
",
        );
    }

    #[test]
    fn an_assignment() {
        check_all(
            "
n(1).
next(N) :- n(N), N is N + 1.
%                ^^^^^^^^^^ warning: never changes its value
down(N) :- N > 0, write(N), N is N - 1.
%                           ^^^^^^^^^^ warning: never changes its value
",
        );
    }

    #[test]
    fn what_is_not_proved_or_is_meant() {
        for program in [
            "p(a).\nq(X) :- p(X), fail.",
            ":- dynamic p/1.\np(a).\nq :- p(b).",
            "p(X) :- absent(X).\nq :- p(b).",
            "start :- assertz(p(b)).\nq :- p(b).",
            "p(a).\np(b c).\nq :- p(b).",
            "married(ann).\nsingle(X) :- \\+ married(X).",
            "positive(X) :- X > 0.",
            "differ(X, Y) :- X \\= Y.",
            "mode(quiet).\nlog(X) :- mode(verbose), write(X).",
            ":- module(m, []).\nother:p(X) :- q(X).\nq(a).",
            "p(a).\nbad :- p(b).\nfalse :- bad.",
            "p(a).\n:- begin_tests(t).\ntest(b, fail) :- p(b).\n:- end_tests(t).",
            "n(0).\nn(N) :- n(M), N is M + 1.\nfar :- n(100000000).",
        ] {
            check("never-holds", program);
        }
    }

    #[test]
    fn the_constant_is_respelt() {
        check_fix(
            "never-holds",
            "n(cot). pet(a, 'Cat'). p(X) :- n(cot), pet(X, cat).",
            "n(cot). pet(a, 'Cat'). p(X) :- n(cot), pet(X, 'Cat').",
        );
    }
}
