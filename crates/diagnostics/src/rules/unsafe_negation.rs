use herbrand_analysis::{
    ArgSet, Context, trials,
    unbound::{is_bound_within, is_meant_for_unbound},
};
use herbrand_catalog::Meaning;
use herbrand_engine::Ending;
use herbrand_hir::{Callee, Goal, defined};
use herbrand_logic::{FxIndexMap, FxIndexSet, GoalId, Term, Var};
use herbrand_settings::Level;

use crate::{
    clause_context::ClauseContext,
    cuts::dispatches_with_cuts,
    finding::Finding,
    message::enumerate,
    modes::follow,
    passes::MAX_PER_SENTENCE,
    reorder::move_after,
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "unsafe-negation",
    summary: "A `\\+` or `\\=` that runs before the goal that binds its variable.",
    explanation: "\
These goals only test the values that they are given. With `X` unbound, `\\+ p(X)` asks whether `p`
holds of nothing at all, and `X \\= Y` just fails, so Prolog misses answers that are in the model.
Put the test after the goal that binds the variable, or use `dif/2`, which waits.

A variable of the head may be meant as input. It is reported only if the later goal calls a
predicate that grounds that argument in every answer. A call of a predicate that only tests its
argument in this way counts as such a test.",
    examples: Some((
        "parent(kay, jo).\nparent(kay, tia).\nsibling(X, Y) :- X \\= Y, parent(P, X), parent(P, Y).\n",
        "parent(kay, jo).\nparent(kay, tia).\nsibling(X, Y) :- parent(P, X), parent(P, Y), X \\= Y.\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(check), Check::Calls(check_through_calls)],
};

/// A test, and the goals that bind its variables too late.
struct Early<'a> {
    test: Goal<'a>,
    variables: FxIndexSet<Var>,
    last_binder: Goal<'a>,
}

fn check(cx: &ClauseContext<'_>) -> Vec<Finding> {
    early_tests(cx, None).values().take(MAX_PER_SENTENCE).map(|it| finding(cx, it)).collect()
}

fn check_through_calls(cx: &ClauseContext<'_>, analysis: &Context<'_>) -> Vec<Finding> {
    let (reported, all) = (early_tests(cx, None), early_tests(cx, Some(analysis)));
    let new = all.values().filter(|early| !reported.contains_key(&early.test.id));
    new.take(MAX_PER_SENTENCE).map(|early| finding(cx, early)).collect()
}

fn early_tests<'a>(
    cx: &'a ClauseContext<'a>,
    analysis: Option<&Context<'_>>,
) -> FxIndexMap<GoalId, Early<'a>> {
    let mut found = FxIndexMap::default();
    follow(cx, analysis, |goal, progress| {
        for (index, argument) in goal.args().iter().enumerate() {
            for var in argument.occurrences() {
                let Some(test) = progress.early_test(var) else { continue };
                let binds = match cx.is_in_head(var) {
                    true => generates(cx, analysis, goal, index) && !takes_inputs(cx),
                    false => may_bind(goal, index) && !is_bound_within(test, var),
                };
                if binds && !is_meant_for_unbound(test) {
                    let new =
                        || Early { test, variables: FxIndexSet::default(), last_binder: goal };
                    let early = found.entry(test.id).or_insert_with(new);
                    early.variables.insert(var);
                    early.last_binder = goal;
                }
            }
        }
    });
    found
}

/// Whether a call can give a value to a variable in this argument.
fn may_bind(goal: Goal<'_>, index: usize) -> bool {
    match &goal.callee {
        Some(Callee::Defined(predicate)) => predicate.meta.is_empty(),
        Some(Callee::Builtin(builtin)) => {
            matches!(builtin.meaning, Meaning::Primitive | Meaning::Clauses | Meaning::Function)
                && builtin.parameters.get(index).is_some_and(|parameter| !parameter.input)
                && builtin.arity > 1
                && !goal.is_comparison()
                && !matches!(builtin.name, "\\=" | "dif")
        }
        _ => false,
    }
}

/// Whether a call grounds an argument, though it is given no more than is written in it.
fn generates(
    cx: &ClauseContext<'_>,
    analysis: Option<&Context<'_>>,
    goal: Goal<'_>,
    index: usize,
) -> bool {
    let given = ArgSet::matching(goal.args(), Term::is_ground);
    let Some(callee) = goal.predicate() else {
        let enumerates = matches!(goal.builtin_name(), "member" | "between");
        return enumerates
            && may_bind(goal, index)
            && given.with(index) == ArgSet::all(goal.args().len());
    };
    let is_recursive = Some(&callee.id) == cx.predicate().as_ref();
    let Some(analysis) = analysis.filter(|_| !is_recursive) else { return false };
    defined(analysis.program, &callee.id).is_some_and(|callee| {
        let groundness = analysis.groundness(&callee);
        // A type test too leaves its argument ground, but fails for an unbound one.
        let only_tests = || {
            let trial = trials::run(analysis, &callee, goal.term().canonical(), 1);
            trial.is_some_and(|it| {
                it.answers.answers.is_empty() && it.answers.ending == Ending::Complete
            })
        };
        groundness.is_safe(given)
            && groundness.on_success(given).is_some_and(|ground| ground.contains(index))
            && !only_tests()
    })
}

fn takes_inputs(cx: &ClauseContext<'_>) -> bool {
    let own = cx.predicate().and_then(|id| defined(&cx.program, &id));
    own.is_some_and(|predicate| dispatches_with_cuts(&cx.program, &predicate))
}

fn finding(cx: &ClauseContext<'_>, early: &Early<'_>) -> Finding {
    let names = enumerate(early.variables.iter().map(|&var| format!("`{}`", cx.name(var))));
    let (test, binder) =
        (cx.quote(cx.written(early.test)), cx.quote(cx.written(early.last_binder)));
    let effect = match early.test.builtin_name() {
        "\\=" => "it fails, since a variable unifies with anything",
        "\\==" => "it always succeeds",
        _ if early.test.predicate().is_some() => {
            "the negation or `\\=` within it tests an unbound variable"
        }
        _ => "it fails if the negated goal holds for any value at all",
    };
    let all_given = early.variables.iter().all(|&var| cx.is_in_head(var));
    let (verb, values) =
        if early.variables.len() == 1 { ("has", "a value") } else { ("have", "values") };
    let unless = if all_given { ", unless the caller supplies that" } else { "" };
    let message = format!(
        "{test} runs before {names} {verb} {values}{unless}. Then {effect}. Move it after {binder}."
    );
    Finding::new(&RULE, cx.written(early.test), message)
        .related(cx.written(early.last_binder), "this goal gives the values")
        .fixes(move_after(cx, early.test, early.last_binder))
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_fix};

    #[test]
    fn a_test_before_its_generator() {
        check(
            "unsafe-negation",
            r"
parent(k, j).
above(X, Y) :- parent(X, Y).
above(X, Y) :- parent(X, Z), above(Z, Y).
a(X, Y) :- X \= Y, parent(Z, X), parent(Z, Y).
%          ^^^^^^ warning: before `X` and `Y` have values
b(X) :- \+ parent(_, X), above(_, X).
%       ^^^^^^^^^^^^^^^ warning: Move it after `above(_, X)`
c :- not(parent(X, X)), member(X, [k]).
%    ^^^^^^^^^^^^^^^^^ warning: `X`
d(X) :- X \= k, member(X, [k, j]).
%       ^^^^^^ warning: `X`
leaf(X) :- parent(_, X), \+ parent(X, _).
apart :- ( \+ parent(X, X) ; parent(X, X) ).
twice :- \+ parent(X, X), \+ above(X, X).
",
        );
    }

    #[test]
    fn an_argument_that_is_passed_on_is_input() {
        check(
            "unsafe-negation",
            r"
absent(_, []).
absent(X, [Y|Ys]) :- X \= Y, absent(X, Ys).
edge(a, b).
path(X, Y) :- edge(X, Y).
path(X, Y) :- edge(X, Z), Z \= Y, path(Z, Y).
down(N) :- N \= 0, M is N - 1, down(M).
new(X, Seen) :- \+ member(X, Seen), write(X).
known(X) :- \+ var(X), edge(X, _).
lone :- \+ ( edge(a, X), edge(X, a) ), edge(X, b).
kind(a) :- !.
kind(X) :- X \= b, edge(X, _).
",
        );
    }

    #[test]
    fn through_calls() {
        check(
            "unsafe-negation",
            r"
parent(k, j).
different(X, Y) :- X \= Y.
note(_).
whole(X) :- integer(X).
a(X, Y) :- different(X, Y), parent(Z, X), parent(Z, Y).
%          ^^^^^^^^^^^^^^^ warning: Move it after `parent(Z, Y)`
b :- note(X), \+ parent(X, k), parent(_, X).
%             ^^^^^^^^^^^^^^^ warning: `X`
c(X, Y) :- parent(Z, X), parent(Z, Y), different(X, Y).
d(X) :- X \= 0, whole(X).
",
        );
    }

    #[test]
    fn the_test_moves_after_the_last_generator() {
        check_fix(
            "unsafe-negation",
            r"p(a). s(X, Y) :- X \= Y, p(X), p(Y), nl.",
            r"p(a). s(X, Y) :- p(X), p(Y), X \= Y, nl.",
        );
    }
}
