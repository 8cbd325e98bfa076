use herbrand_explain::Notations;
use herbrand_hir::{GoalKind, Negation, Position};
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
make a conclusion false. A body with `;` is still Horn, and so is one with `\\=`.",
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
                "A head with `;` is not Horn, and Prolog refuses it{}. Give each clause one head.",
                as_literals(cx, clause)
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
    let first = goals.find(|goal| matches!(goal.kind, GoalKind::Not(_) | GoalKind::If { .. }))?;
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
    let message = format!(
        "{what} is outside Horn logic{}. Prolog runs it, but adding a fact can then take a \
         conclusion away.",
        as_literals(cx, clause)
    );
    Some(Finding { levels: IN_BODY, ..Finding::new(&RULE, range, message) })
}

/// The end of a sentence that shows the clause as a disjunction, unless it is too large.
fn as_literals(cx: &ClauseContext<'_>, clause: &Clause) -> String {
    let notations = Notations::of(&cx.program, &cx.scope.module, clause);
    let form = notations.map(|notations| notations.clausal_form());
    let Some(disjunction) = form.as_ref().and_then(|it| it.most_positive()) else {
        return String::new();
    };
    match (disjunction.positive, &disjunction.text) {
        (_, text) if text.len() > 400 => String::new(),
        (0, text) => format!(": the clause reads `{text}`"),
        (1, text) => format!(": the clause reads `{text}`, with 1 positive literal"),
        (count, text) => format!(": the clause reads `{text}`, with {count} positive literals"),
    }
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
    fn a_program_may_define_its_own_not() {
        check("non-horn", "not(off).\np :- not(off).\n");
    }

    #[test]
    fn the_profiles() {
        check_in(Profile::Prolog, "non-horn", "p :- \\+ q.\na ; b.\n%^^^^ error: not Horn\n");
        check_in(Profile::Datalog, "non-horn", "p :- \\+ q.\n%    ^^^^ error: Negation\n");
    }
}
