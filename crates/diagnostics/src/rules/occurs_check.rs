use herbrand_db::{Activity, Db, Program};
use herbrand_hir::{Goal, GoalKind};
use herbrand_logic::{Bindings, FxIndexSet, Mismatch, Term};
use herbrand_settings::Level;

use crate::{
    clause_context::ClauseContext,
    finding::{Anchor, Finding},
    modes::follow,
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "occurs-check",
    summary: "A unification that succeeds only without the occurs check.",
    explanation: "\
No term is equal to a larger term that contains it, so in logic `X = f(X)` is false. Prolog systems
omit that check for speed: they succeed, with a cyclic term. Herbrand always makes the check, so its
answers differ from theirs here. Often a new variable was meant, as a variable never changes its
value. Nothing is reported in a program that sets the flag `occurs_check`.",
    examples: Some((
        "push(Item, Stack) :- Stack = [Item|Stack].\n",
        "push(Item, Stack, Higher) :- Higher = [Item|Stack].\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(check)],
};

/// Each equation is checked against the bindings of at most this many before it.
const EQUATIONS: usize = 128;

fn check(cx: &ClauseContext<'_>) -> Vec<Finding> {
    let Some(body) = cx.body() else { return Vec::new() };
    let mut findings = equations(cx, body);
    if !cx.is_grammar_rule() {
        follow(cx, None, |goal, progress| {
            // Only a variable that occurs twice can meet itself, and only while it is unbound.
            let mut seen = FxIndexSet::default();
            let mut repeated =
                goal.term().occurrences().filter(|&var| !seen.insert(var)).peekable();
            if repeated.peek().is_some()
                && repeated.all(|var| !cx.is_in_head(var) && progress.is_untouched(var))
            {
                findings.extend(call(cx, goal));
            }
        });
    }
    if !findings.is_empty() && turns_check_on(cx.view().db, cx.view().program) {
        findings.clear();
    }
    findings
}

/// Whether any clause or directive sets the flag `occurs_check`, after which Prolog builds no cyclic
/// term. This is judged from the text, as typing must not wait for directives to run.
#[salsa::tracked(returns(copy))]
fn turns_check_on(db: &dyn Db, program: Program) -> bool {
    let view = program.view(db).as_written();
    let blocks = view.files().iter().flat_map(|&file| view.blocks(file)).map(|placed| placed.block);
    let blocks = blocks.filter(|it| {
        it.scope(db).activity != Activity::Skipped && it.text(db).contains("occurs_check")
    });
    let clauses =
        blocks.flat_map(|it| it.items(db)).filter_map(|it| it.statement.as_ref().ok()?.as_clause());
    clauses.flat_map(|clause| clause.body().subterms()).any(|goal| {
        matches!(goal.shape(), Some(("set_prolog_flag", [flag, value])) if flag.is("occurs_check", 0) && !value.is("false", 0))
    })
}

fn equations(cx: &ClauseContext<'_>, body: Goal<'_>) -> Vec<Finding> {
    let (mut bindings, mut findings) = (Bindings::default(), Vec::new());
    let start = bindings.mark();
    let runs = body.walk().flat_map(|goal| {
        let parts: Vec<_> = goal.parts().collect();
        let length = if goal.kind == GoalKind::And { EQUATIONS } else { 1 };
        parts.chunks(length).map(<[_]>::to_vec).collect::<Vec<_>>()
    });
    for run in std::iter::once(vec![body]).chain(runs) {
        for goal in run.into_iter().filter(|goal| goal.is_written && goal.builtin_name() == "=") {
            let [left, right] = goal.term().args() else { continue };
            if is_cyclic(&mut bindings, left, right) {
                let message = format!(
                    "{} makes a term contain itself. In logic that is false, while Prolog builds \
                     a cyclic term. If a new value is meant, use a new variable.",
                    cx.quote(cx.written(goal))
                );
                findings.push(Finding::new(&RULE, cx.written(goal), message));
                break;
            }
        }
        bindings.undo(start);
    }
    findings
}

fn call(cx: &ClauseContext<'_>, goal: Goal<'_>) -> Option<Finding> {
    let (outline, apart) = (goal.predicate()?, goal.body.variable_bound());
    let mut heads = outline.clauses.iter().take(256).map(|clause| clause.head());
    let head =
        heads.find(|it| is_cyclic(&mut Bindings::default(), goal.term(), &it.shifted(apart)))?;
    let whole = cx.view().definition(&outline.id)?.predicate(cx.view().db);
    let index = whole.clauses.iter().position(|clause| clause.head() == head)?;
    let message = format!(
        "{} matches a clause of `{}` only by making a term contain itself. In logic it does not \
         match, while Prolog builds a cyclic term.",
        cx.quote(cx.written(goal)),
        outline.id
    );
    let finding = Finding::new(&RULE, cx.written(goal), message);
    Some(finding.related(Anchor::Head(outline.id.clause(index)), "the clause that it matches"))
}

/// Unifies the terms if that is sound.
fn is_cyclic(bindings: &mut Bindings, left: &Term, right: &Term) -> bool {
    bindings.unify(left, right) == Err(Mismatch::OccursCheck)
        && bindings.would_unify_unchecked(left, right)
}

#[cfg(test)]
mod tests {
    use crate::fixture::check_all;

    #[test]
    fn equations_and_calls() {
        check_all(
            "
same(X, X).
a(X) :- X = box(X).
%       ^^^^^^^^^^ warning: contain itself
b(X) :- X = f(Y), same(a, a), Y = g(X).
%                             ^^^^^^^^ warning: contain itself
c :- same(Y, box(Y)).
%    ^^^^^^^^^^^^^^^ warning: a clause of `same/2`
",
        );
    }

    #[test]
    fn a_clash_or_another_branch_is_no_cycle() {
        check_all(
            "
a(X) :- f(X, a) = f(g(X), b), nl.
b(X, Y) :- ( X = f(Y) ; Y = f(X) ).
suffix(L, L).
suffix(S, [_|T]) :- suffix(S, T).
c(T) :- suffix(T, [a|T]), nl.
",
        );
    }
}
