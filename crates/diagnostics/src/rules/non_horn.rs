use herbrand_catalog::Impurity;
use herbrand_explain::Notations;
use herbrand_hir::{Goal, GoalKind, Negation, Obstacle, Position};
use herbrand_logic::{Clause, Statement, Subterms};
use herbrand_settings::Level;

use crate::{
    clause_context::ClauseContext,
    finding::Finding,
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "non-horn",
    summary: "A clause with more than one positive literal.",
    explanation: "\
A Horn clause, written as a disjunction, has at most one positive literal: its head. Only programs
of Horn clauses are sure to have a least model.

A head with `;` is an error: Prolog refuses it, and its predicates have no least model. A body with
`\\+`, `not/1`, `->` or `forall/2` is a warning (an error in the profile `datalog`, off in `prolog`):
Prolog runs it, and Herbrand gives it the perfect or the well-founded model, but a new fact can now
make a conclusion false. A body with `;` is still Horn, and so is one with `\\=`. Nor is a negation or
a condition reported that calls only built-ins, such as `\\+ member(X, Seen)` or `N > 0 -> …`: no
fact of the program can change it.

`herbrand lattice --kind minimal`, and the clause's code action in an editor, show the reason for the
rule: `tea ; milk.` has the minimal models `{tea}` and `{milk}`, and their intersection is no model.",
    examples: Some((
        "bird(pip).\nbird(waddle).\npenguin(waddle).\nflies(X) :- bird(X), \\+ penguin(X).\n",
        "bird(pip, sparrow).\nbird(waddle, penguin).\nflies(X) :- bird(X, Kind), Kind \\= penguin.\n",
    )),
    levels: Levels::always(Level::Error),
    checks: &[Check::Sentence(|cx| check(cx).into_iter().collect())],
};

const IN_BODY: Levels = Levels::of_purity(Level::Warning);

fn check(cx: &ClauseContext<'_>) -> Option<Finding> {
    match cx.statement {
        Statement::Disjunctive(clause) => {
            let message = format!(
                "A head with `;` is not Horn, and Prolog refuses it{}. Give each clause one head, \
                 or there may be no least model: `herbrand lattice --kind minimal` shows why.",
                most_positive(cx, clause).map(reading).unwrap_or_default()
            );
            Some(Finding::new(&RULE, cx.head?, message))
        }
        Statement::Clause(clause) => in_body(cx, clause),
        Statement::Constraint(clause) => in_body(cx, clause),
        _ => None,
    }
}

fn in_body(cx: &ClauseContext<'_>, clause: &Clause) -> Option<Finding> {
    IN_BODY.severity(RULE.code, cx.settings)?;
    let mut goals = cx.body()?.walk().filter(|goal| goal.position == Position::Direct);
    let negates = |goal: &Goal<'_>| matches!(goal.kind, GoalKind::Not(_) | GoalKind::If { .. });
    let first = goals.find(|goal| negates(goal) && !is_fixed(goal.part(0)))?;
    let disjunction = most_positive(cx, clause);
    let looks_horn = disjunction.as_ref().is_some_and(|(positive, _)| *positive < 2);
    // `false :- p(X), \+ q(X)` is the Horn clause `q(X) ∨ ¬p(X)`.
    if looks_horn && matches!(cx.statement, Statement::Constraint(_)) {
        return None;
    }
    let written = cx.written(first);
    let (what, range) = match first.kind {
        GoalKind::If { is_soft, .. } => {
            let has_else = first.parts().len() == 3 && written.term.args().len() == 2;
            let arrow = if has_else { written.arg(0) } else { written };
            let range = cx.written(first.part(0)).span().outer.cover(arrow.span().name);
            let name = if is_soft { "*->" } else { "->" };
            (format!("`{name}` hides a negation of its condition, which"), range)
        }
        GoalKind::Not(Negation::ForAll) => {
            ("`forall/2` is a double negation, which".to_owned(), written.range())
        }
        _ => ("Negation".to_owned(), written.range()),
    };
    let verdict = match disjunction {
        _ if looks_horn => "holds for lack of a proof".to_owned(),
        _ => format!("is outside Horn logic{}", disjunction.map(reading).unwrap_or_default()),
    };
    let message = format!(
        "{what} {verdict}. Prolog runs it, but adding a fact can then take a conclusion away."
    );
    Some(Finding { levels: IN_BODY, ..Finding::new(&RULE, range, message) })
}

/// Whether a goal calls only built-ins that do not look at the program.
fn is_fixed(goal: Goal<'_>) -> bool {
    goal.walk().all(|goal| {
        goal.kind != GoalKind::Dynamic
            && (goal.callee.is_none() || goal.builtin().is_some())
            && goal.obstacle() != Some(Obstacle::Impure(Impurity::Database))
    })
}

/// The disjunction of the clause that has most positive literals, with their number. A clause with
/// a cut or output has none.
fn most_positive(cx: &ClauseContext<'_>, clause: &Clause) -> Option<(usize, String)> {
    if cx.body_as_written().is_some_and(|body| body.walk().any(Goal::is_procedural)) {
        return None;
    }
    let form = Notations::of(&cx.program, &cx.scope.module, clause)?.clausal_form();
    form.most_positive().map(|it| (it.positive, it.text.clone()))
}

/// The end of a sentence that shows why a clause is not Horn, unless that is too long.
fn reading((positive, text): (usize, String)) -> String {
    if positive < 2 || text.len() > 400 {
        return String::new();
    }
    format!(": the clause reads `{text}`, with {positive} positive literals")
}

#[cfg(test)]
mod tests {
    use herbrand_settings::Profile;

    use crate::fixture::{check, check_in};

    #[test]
    fn heads_and_bodies() {
        check(
            "non-horn",
            r"
heads ; tails :- coin.
%^^^^^^^^^^^^ error: `heads ∨ tails ∨ ¬coin`, with 2 positive literals
r(X) :- p(X), \+ q(X), not(s(X)).
%             ^^^^^^^ warning: with 3 positive literals
t(X) :- ( p(X) -> q(X) ; s(X) ).
%         ^^^^^^^ warning: hides a negation
u :- forall(p(X), q(X)).
%    ^^^^^^^^^^^^^^^^^^ warning: double negation
v(X) :- p(X) ; q(X), X \= a.
:- \+ p(a).
",
        );
    }

    #[test]
    fn tests_of_built_ins_are_horn() {
        check(
            "non-horn",
            r"
sign(N, S) :- ( N < 0 -> S = minus ; S = plus ).
new(X, Seen) :- \+ member(X, Seen), \+ X = start.
false :- p(X), \+ q(X).
some(L) :- \+ L = [], \+ maplist(p, L).
%                     ^^^^^^^^^^^^^^^^ warning: Negation
say(X) :- \+ quiet(X), write(X), !.
%         ^^^^^^^^^^^ warning: outside Horn logic. Prolog
",
        );
    }

    #[test]
    fn a_program_may_define_its_own_not() {
        check("non-horn", "not(off).\np :- not(off).\n");
    }

    #[test]
    fn the_profiles() {
        check_in(Profile::Prolog, "non-horn", "p :- \\+ q.\na ; b.\n%^^^^ error: not Horn\n");
        check_in(Profile::Datalog, "non-horn", "p :- \\+ q.\n%    ^^^^ error: Negation\n");
    }
}
