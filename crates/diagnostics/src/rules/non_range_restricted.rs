use herbrand_analysis::range::{guilty_branch, unbound_by};
use herbrand_catalog::{Meaning, is_protected};
use herbrand_hir::{Callee, Goal, GoalKind, resolve};
use herbrand_logic::{FxIndexSet, Statement, Term, Var};
use herbrand_settings::{Level, Profile};

use crate::{
    clause_context::ClauseContext,
    finding::Finding,
    message::{enumerate, quote},
    rule::{Check, Levels, Rule},
    rules::singleton,
};

pub(crate) static RULE: Rule = Rule {
    code: "non-range-restricted",
    summary: "A variable of the head that the body does not bind.",
    explanation: "\
Such a clause holds for every term in that place, so its facts cannot be listed. A positive goal
binds its variables, and `=` and `is` pass bindings on, in whatever order they are written. `\\+`,
`\\=`, `dif/2` and comparisons bind nothing. Each branch of `;` must bind the variable.

Nothing is reported where the argument is plainly meant as input: the variable starts with `_`, is
repeated in the head, is equated with another variable of the head, feeds arithmetic, a comparison or
the condition of `->`, is used in a clause with a cut or output, or is bound once such inputs are; or
the predicate works on compound terms. `member/2` and `same(X, X).` are good Prolog, and the hover
shows their modes. The profile `datalog` reports these too, and so does any level that you set for
this rule.

A variable that is also a singleton gets this diagnostic alone, with the fixes of `singleton`, unless
you set a level for either rule.",
    examples: Some((
        "person(ann).\nperson(bob).\nmarried(ann).\nsingle(X) :- \\+ married(X).\n",
        "person(ann).\nperson(bob).\nmarried(ann).\nsingle(X) :- person(X), \\+ married(X).\n",
    )),
    levels: Levels::of_purity(Level::Warning),
    checks: &[Check::Sentence(|cx| check(cx).unwrap_or_default())],
};

fn check(cx: &ClauseContext<'_>) -> Option<Vec<Finding>> {
    if !cx.is_plain || matches!(cx.statement, Statement::Directive(_)) {
        return None;
    }
    // A goal that a stray full stop has cut off is `redefines-builtin`.
    let is_stray = || {
        cx.body_as_written().is_none()
            && cx.predicate().is_some_and(|id| is_protected(&id.name, id.arity))
    };
    let is_readable = cx.body().is_some() == cx.body_as_written().is_some();
    let head = cx.head.filter(|_| is_readable && !is_stray())?;
    let mut unbound = find_unbound(cx, &[], head.term.variables().into_iter().collect());
    if unbound.variables.is_empty() {
        return None;
    }
    if cx.settings.profile == Profile::Datalog {
        return Some(vec![finding(cx, &unbound, false)?]);
    }
    let reports_inputs = RULE.is_set(cx.settings);
    let is_on_compounds = works_on_compounds(cx);
    if is_on_compounds && !reports_inputs {
        return None;
    }
    let misspelt = singleton::misspelt(cx);
    unbound.variables.retain(|var| !misspelt.contains(var));
    let mut inputs = inputs(cx, head.term);
    if !reports_inputs {
        inputs.extend(likely_inputs(cx));
    }
    let culprits = find_unbound(cx, &inputs, unbound.variables.iter().copied().collect());
    if reports_inputs {
        let slip = finding(cx, &culprits, false).filter(|_| !is_on_compounds);
        return Some(vec![slip.or_else(|| finding(cx, &unbound, true))?]);
    }
    Some(with_singletons(cx, culprits))
}

/// One finding for each singleton, which takes the place of that rule's, and one for the rest.
fn with_singletons(cx: &ClauseContext<'_>, mut culprits: Unbound) -> Vec<Finding> {
    let (mut findings, given) = (Vec::new(), culprits.given.clone());
    if !singleton::RULE.is_set(cx.settings) {
        culprits.variables.retain(|&var| {
            let Some(fixes) = singleton::fixes_if_alone(cx, var) else { return true };
            let alone = Unbound { variables: FxIndexSet::from_iter([var]), given: given.clone() };
            findings.extend(finding(cx, &alone, false).map(|mut finding| {
                finding.message += " If it is a constant, start it with a small letter.";
                Finding { replaces: Some(singleton::RULE.code), ..finding.fixes(fixes) }
            }));
            false
        });
    }
    findings.extend(finding(cx, &culprits, false));
    findings
}

struct Unbound {
    /// In the order of the head.
    variables: FxIndexSet<Var>,
    /// What was taken to be bound at the start.
    given: Vec<Var>,
}

fn find_unbound(cx: &ClauseContext<'_>, given: &[Var], mut targets: Vec<Var>) -> Unbound {
    let Some(body) = cx.body() else {
        let given: FxIndexSet<_> = given.iter().collect();
        targets.retain(|var| !given.contains(var));
        return Unbound { variables: targets.into_iter().collect(), given: Vec::new() };
    };
    // The lists of a grammar rule are its input.
    let hidden = (cx.variables.len() as u32..body.body.variable_bound()).map(Var);
    let given: Vec<_> = given.iter().copied().chain(hidden).collect();
    Unbound { variables: unbound_by(body, &given, targets).into_iter().collect(), given }
}

/// The variables that the caller is plainly meant to bind.
fn inputs(cx: &ClauseContext<'_>, head: &Term) -> Vec<Var> {
    let mut seen = FxIndexSet::default();
    let mut inputs: Vec<_> = head.occurrences().collect();
    inputs.retain(|&var| !seen.insert(var) || cx.name(var).starts_with('_'));
    // A rule that calls nothing is a constraint of its own. In another, a goal may be missing.
    let only_constrains =
        cx.body().into_iter().flat_map(Goal::walk).all(|it| it.predicate().is_none());
    for goal in cx.body().into_iter().flat_map(Goal::walk) {
        let fed = match goal.builtin_name() {
            "dif" if only_constrains => goal.term(),
            "is" => &goal.args()[1],
            _ if goal.is_comparison() => goal.term(),
            _ => continue,
        };
        inputs.extend(fed.occurrences());
    }
    // `\+ member(X, List)` makes sense only once both are given.
    let is_negation = |goal: Goal<'_>| matches!(goal.kind, GoalKind::Not(_));
    let goals = cx.body().into_iter().flat_map(|body| body.walk_where(|it| !is_negation(it)));
    for goal in goals.filter(|&it| is_negation(it)).flat_map(Goal::walk) {
        if goal.callee.as_ref().is_some_and(takes_compounds) {
            inputs.extend(goal.term().occurrences());
        }
    }
    inputs
}

/// More such variables, which count only by default.
fn likely_inputs(cx: &ClauseContext<'_>) -> Vec<Var> {
    let (Some(body), mut inputs) = (cx.body(), Vec::new()) else { return Vec::new() };
    // With a cut or output, a clause is written for the calls that it gets.
    if body.walk().any(Goal::is_procedural) {
        return body.term().occurrences().collect();
    }
    for goal in body.walk() {
        let in_head = |side: &Term| side.as_var().is_some_and(|var| cx.is_in_head(var));
        let equates = matches!(goal.args(), [left, right] if left != right && in_head(left) && in_head(right));
        if goal.is_condition() || equates && goal.builtin_name() == "=" {
            inputs.extend(goal.term().occurrences());
        }
    }
    inputs
}

fn works_on_compounds(cx: &ClauseContext<'_>) -> bool {
    let mut goals = cx.body().into_iter().flat_map(Goal::walk);
    cx.is_grammar_rule()
        || cx.predicate().is_some_and(|id| takes_compounds(&resolve(&cx.program, &id)))
        || goals.any(|goal| matches!(goal.builtin_name(), "=" | "\\=") && has_compound(goal.term()))
}

fn takes_compounds(callee: &Callee) -> bool {
    match callee {
        Callee::Defined(it) => it.clauses.iter().take(256).any(|it| has_compound(it.head())),
        Callee::Builtin(it) => !matches!(it.meaning, Meaning::Primitive | Meaning::Control),
        Callee::Unread(_) | Callee::Undefined => false,
    }
}

fn has_compound(atom: &Term) -> bool {
    atom.args().iter().any(Term::is_compound)
}

fn finding(cx: &ClauseContext<'_>, unbound: &Unbound, is_input: bool) -> Option<Finding> {
    let first = *unbound.variables.first()?;
    let place = cx.head?.subterms().find(|it| it.term.as_var() == Some(first))?;
    let names: FxIndexSet<_> = unbound.variables.iter().map(|&var| cx.name(var)).collect();
    let names = enumerate(names.into_iter().map(|name| format!("`{name}`")));
    let is_one = unbound.variables.len() == 1;
    let (it, places) = if is_one { ("it", "its place") } else { ("them", "their places") };
    let branch = cx.body().and_then(|body| guilty_branch(body, &unbound.given, first));
    let is_tested = branch.is_none() && cx.body().is_some_and(|it| mentions(it, first));
    let branch = branch.map(|it| {
        let first = cx.written(it.condition.unwrap_or(it.goal)).span();
        if it.condition.is_some() {
            first.outer.cover(cx.written(it.goal).span().outer)
        } else {
            first.range
        }
    });

    let (subject, clause) = match (branch, cx.body()) {
        (Some(branch), _) => {
            (format!("The branch {} does not bind", quote(cx.source(branch))), "rule")
        }
        (None, Some(_)) => ("The body does not bind".to_owned(), "rule"),
        (None, None) => ("Nothing binds".to_owned(), "fact"),
    };
    let proviso = if is_tested { ", as long as the tests succeed" } else { "" };
    let advice = match (is_input, is_tested) {
        (true, _) => format!("That is fine in Prolog if the caller supplies {it}."),
        (false, true) => format!("A test gives no values: put a goal that binds {it} first."),
        (false, false) => format!("Add a goal that binds {it}, or write `_` if any term will do."),
    };
    let message = format!(
        "{subject} {names}, so the {clause} holds for every term in {places}{proviso}. {advice}"
    );
    let mut finding = Finding::new(&RULE, place, message);
    if let Some(branch) = branch {
        finding = finding.related(branch, format!("`{}` stays unbound here", cx.name(first)));
    }
    Some(finding)
}

fn mentions(goal: Goal<'_>, var: Var) -> bool {
    goal.term().occurrences().any(|it| it == var)
}

#[cfg(test)]
mod tests {
    use herbrand_db::fixture::Fixture;
    use herbrand_settings::{Level, Profile, Settings};

    use crate::{
        all,
        fixture::{check, check_all, check_fix, check_in},
    };

    #[test]
    fn what_binds_and_what_does_not() {
        check(
            "non-range-restricted",
            r"
likes(Anyone, pizza).
%     ^^^^^^ warning: the fact holds for every term
pair(X, Y, Z) :- base(X), Y = Y, Z = Z.
%       ^ warning: `Y` and `Z`
single(X) :- \+ married(X).
%      ^ warning: A test gives no values
half(X, Y) :- ( base(X), base(Y) ; base(X) ).
%       ^ warning: The branch `base(X)`
next(N) :- N is M + 1, base(M).
copy(Y) :- Y = X, base(X).
either(X) :- ( base(X) ; base(Y) ), X = Y.
sure(X) :- ( base(1) -> X = a ; throw(oops) ).
",
        );
    }

    #[test]
    fn inputs_draw_nothing() {
        check(
            "non-range-restricted",
            r"
same(X, X).
any(_Thing).
square(X, Y) :- Y is X * X.
size([], 0).
size([Item|T], s(N)) :- size(T, N).
absent(X, L) :- \+ member(X, L).
pick(N, W, O) :- ( N > 0 -> O = W ; O = none ).
differ(X, Y) :- ( X = Y, !, fail ; true ).
mixed(X, Y) :- X > 0.
%        ^ warning: bind `Y`, so
",
        );
    }

    #[test]
    fn a_singleton_is_one_diagnostic_with_its_fixes() {
        check_all("q(a).\np(X, Y) :- q(X).\n%    ^ warning: does not bind `Y`\n");
        check_all("p(X, Y).\n% ^ warning: binds `X`\n%    ^ warning: binds `Y`\n");
        check_fix("non-range-restricted", "male(Tom).", "male(tom).");
        check_all("% herbrand: allow(non-range-restricted)\np(X).\n% ^ warning: only once\n");
    }

    #[test]
    fn a_level_that_is_set_reports_all() {
        let codes = |rule: &str, text| {
            let rules = [(rule.to_owned(), Level::Warning)].into();
            let fixture = Fixture::with_settings(text, Settings { rules, ..Settings::default() });
            all(&fixture.db, fixture.files[0]).iter().map(|it| it.code).collect::<Vec<_>>()
        };
        assert_eq!(codes("non-range-restricted", "same(X, X)."), ["non-range-restricted"]);
        for rule in ["non-range-restricted", "singleton"] {
            assert_eq!(codes(rule, "likes(X, pizza)."), ["non-range-restricted", "singleton"]);
        }
    }

    #[test]
    fn thirty_disjunctions_are_not_multiplied_out() {
        let choices = "( a ; b ), ".repeat(30);
        check("non-range-restricted", &format!("p(X) :- {choices}( q(X) ; r(X) ).\n"));
        let text = format!("p(X) :- {choices}( q(X) ; r ).\n% ^ warning: The branch `r`\n");
        check("non-range-restricted", &text);
    }

    #[test]
    fn the_profiles() {
        check_in(Profile::Prolog, "non-range-restricted", "p(X).\n");
        check_in(Profile::Datalog, "non-range-restricted", "same(X, X).\n%    ^ error: `X`\n");
    }
}
