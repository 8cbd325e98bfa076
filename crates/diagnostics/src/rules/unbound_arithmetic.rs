use herbrand_hir::{Goal, GoalKind};
use herbrand_logic::Var;
use herbrand_settings::Level;
use herbrand_syntax::Located;

use crate::{
    finding::Finding,
    order::for_each_call,
    reorder::move_after,
    rule::{Check, Levels, Rule},
    rules::singleton,
    site::Site,
};

pub(crate) static RULE: Rule = Rule {
    code: "unbound-arithmetic",
    summary: "Arithmetic on a variable that cannot have a value yet.",
    explanation: "\
Prolog runs goals from left to right, and `is` and the comparisons need numbers at once: otherwise
they raise an instantiation error. A variable is reported if it is neither in the head nor in an
earlier goal that could bind it.",
    examples: Some((
        "size([], 0).\nsize([_|T], N) :- N is M + 1, size(T, M).\n",
        "size([], 0).\nsize([_|T], N) :- size(T, M), N is M + 1.\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(check)],
};

/// Prolog stops at the first such goal, so the clause gets one finding.
fn check(site: &Site<'_>) -> Vec<Finding> {
    let mut culprit = None;
    for_each_call(site, |goal, progress| {
        let positions = goal.expressions();
        let expressions = site.arguments(goal).take(positions.end).skip(positions.start);
        let mut operands = expressions.flat_map(Located::subterms);
        let is_unbound = |var| !site.is_in_head(var) && progress.is_untouched(var);
        culprit = culprit.or_else(|| {
            operands.find_map(|it| Some((goal, it, it.term.as_var().filter(|&it| is_unbound(it))?)))
        });
    });
    let culprit = culprit.filter(|(_, _, var)| !singleton::misspelt(site).contains(var));
    culprit.map(|(goal, operand, var)| finding(site, goal, operand, var)).into_iter().collect()
}

fn finding(site: &Site<'_>, goal: Goal<'_>, operand: Located<'_>, var: Var) -> Finding {
    let name = site.name(var);
    let problem = format!(
        "`{name}` has no value when {} runs, so Prolog raises an instantiation error.",
        site.quote(site.written(goal))
    );
    let binds = |other: &Goal<'_>| {
        let bound = if other.builtin_name() == "is" { &other.args()[0] } else { other.term() };
        other.id > goal.id
            && matches!(other.kind, GoalKind::Call | GoalKind::Aggregate { .. })
            && !other.is_comparison()
            && bound.occurrences().any(|it| it == var)
    };
    let mut later = goal.body.root().walk_where(|it| !matches!(it.kind, GoalKind::Not(_)));
    let Some(binder) = later.find(binds) else {
        return Finding::new(&RULE, operand, format!("{problem} Give it a value first."));
    };
    let message = format!("{problem} Move this goal after {}.", site.quote(site.written(binder)));
    Finding::new(&RULE, operand, message)
        .related(site.written(binder), format!("`{name}` gets its value only here"))
        .remedies(move_after(site, goal, binder))
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_fix};

    #[test]
    fn only_what_is_certainly_unbound() {
        check(
            "unbound-arithmetic",
            r"
a(N) :- N is M + 1, n(M).
%            ^ warning: Move this goal after `n(M)`
b :- N is N + 1, N > 0.
%         ^ warning: Give it a value first
c :- \+ n(X), X > 0.
%             ^ warning: `X`
d(S) :- findall(X, n(X), _), S is X.
%                                 ^ warning: `X`
e(L) :- findall(X, ( X > 1, n(X) ), L).
%                    ^ warning: `X`
f --> { X > 1 }, [X].
%       ^ warning: `X`
square(X, Y) :- Y is X * X.
g :- ( n(X) ; true ), X > 0.
h :- freeze(X, X > 0), n(X).
i(L) :- maplist([X]>>(X > 0), L).
j :- forall(n(X), X > 0).
",
        );
    }

    #[test]
    fn the_goal_moves_after_its_input() {
        check_fix(
            "unbound-arithmetic",
            "p(N) :-\n    N is M + 1,\n    nl,\n    n(M).\n",
            "p(N) :-\n    nl,\n    n(M),\n    N is M + 1.\n",
        );
    }
}
