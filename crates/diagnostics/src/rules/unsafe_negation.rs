mod modes;

use herbrand_catalog::{Impurity, Meaning};
use herbrand_hir::{Goal, GoalKind, Negation, defined};
use herbrand_logic::{FxIndexMap, FxIndexSet, Var};
use herbrand_settings::Level;

use self::modes::Modes;
use crate::{
    cuts::dispatches_with_cuts,
    finding::Finding,
    order::for_each_call,
    passes::MAX_PER_SENTENCE,
    reorder::move_after,
    rule::{Check, Levels, Rule},
    site::{Site, enumerate},
};

pub(crate) static RULE: Rule = Rule {
    code: "unsafe-negation",
    summary: "A `\\+` or `\\=` that runs before the goal that binds its variable.",
    explanation: "\
These goals only test the values that they are given. With `X` unbound, `\\+ p(X)` asks whether `p`
holds of nothing at all, and `X \\= Y` just fails, so Prolog misses answers that are in the model.
Put the test after the goal that binds the variable, or use `dif/2`, which waits.

A variable of the head may be meant as input. It is reported only if the later goal calls a
predicate that binds that argument in every clause.",
    examples: Some((
        "parent(kay, jo).\nparent(kay, tia).\nsibling(X, Y) :- X \\= Y, parent(P, X), parent(P, Y).\n",
        "parent(kay, jo).\nparent(kay, tia).\nsibling(X, Y) :- parent(P, X), parent(P, Y), X \\= Y.\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(check)],
};

/// A test, and the goals that bind its variables too late.
struct Early<'a> {
    test: Goal<'a>,
    variables: FxIndexSet<Var>,
    last_binder: Goal<'a>,
}

fn check(site: &Site<'_>) -> Vec<Finding> {
    let mut modes = Modes::new(site);
    let mut found: FxIndexMap<_, Early<'_>> = FxIndexMap::default();
    for_each_call(site, |goal, progress| {
        for (index, argument) in goal.term().args().iter().enumerate() {
            for var in argument.occurrences() {
                let Some(test) = progress.early_test(var) else { continue };
                let binds = match site.is_in_head(var) {
                    true => modes.always_binds(goal, index) && !takes_inputs(site),
                    false => modes::may_bind(goal, index) && !is_bound_within(test, var),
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
    found.values().take(MAX_PER_SENTENCE).map(|early| finding(site, early)).collect()
}

/// `\+ \+ Goal`, `forall/2` and `\+ var(X)` are written for variables that may be unbound.
fn is_meant_for_unbound(test: Goal<'_>) -> bool {
    let Some(negated) = test.parts().next() else { return false };
    let is_inspection = |meaning| meaning == Meaning::Impure(Impurity::VariableTest);
    test.kind == GoalKind::Not(Negation::ForAll)
        || matches!(negated.kind, GoalKind::Not(_))
        || negated.builtin().is_some_and(|it| is_inspection(it.meaning))
}

fn takes_inputs(site: &Site<'_>) -> bool {
    let own = site.predicate().and_then(|id| defined(&site.program, &id));
    own.is_some_and(|predicate| dispatches_with_cuts(&site.program, &predicate))
}

/// In `\+ (p(X), q(X))` the variable is the negation's own, even if its name is used again later.
fn is_bound_within(test: Goal<'_>, var: Var) -> bool {
    let goals = test.parts().flat_map(Goal::conjuncts);
    goals.filter(|goal| goal.term().occurrences().any(|it| it == var)).count() > 1
}

fn finding(site: &Site<'_>, early: &Early<'_>) -> Finding {
    let names = enumerate(early.variables.iter().map(|&var| format!("`{}`", site.name(var))));
    let (test, binder) =
        (site.quote(site.written(early.test)), site.quote(site.written(early.last_binder)));
    let effect = match early.test.builtin_name() {
        "\\=" => "it fails, since a variable unifies with anything",
        "\\==" => "it always succeeds",
        _ => "it fails if the negated goal holds for any value at all",
    };
    let all_given = early.variables.iter().all(|&var| site.is_in_head(var));
    let (verb, values) =
        if early.variables.len() == 1 { ("has", "a value") } else { ("have", "values") };
    let unless = if all_given { ", unless the caller supplies that" } else { "" };
    let message = format!(
        "{test} runs before {names} {verb} {values}{unless}. Then {effect}. Move it after {binder}."
    );
    Finding::new(&RULE, site.written(early.test), message)
        .related(site.written(early.last_binder), "this goal gives the values")
        .remedies(move_after(site, early.test, early.last_binder))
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
    fn the_test_moves_after_the_last_generator() {
        check_fix(
            "unsafe-negation",
            r"p(a). s(X, Y) :- X \= Y, p(X), p(Y), nl.",
            r"p(a). s(X, Y) :- p(X), p(Y), X \= Y, nl.",
        );
    }
}
