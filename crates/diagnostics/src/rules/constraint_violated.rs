use herbrand_engine::{Answer, Caveats};
use herbrand_hir::{Effects, library};
use herbrand_logic::{Clause, Query, Statement, Subterms, Symbol, Term, letter_name};
use herbrand_settings::Level;

use crate::{
    effects,
    eval_context::BlockContext,
    finding::Finding,
    rule::{Check, Levels, Rule},
    rules::unchecked,
};

pub(crate) static RULE: Rule = Rule {
    code: "constraint-violated",
    summary: "An integrity constraint whose body holds.",
    explanation: "\
`false :- Body.` says that `Body` never holds. Facts, rules and constraints without negation are
together satisfiable exactly when no such body holds in the least model, so this decides whether the
Horn clauses are consistent. A constraint with negation is checked against the model. The witness is
a true instance of the body. A body that has no model is run by Prolog's strategy. Nothing is
concluded from a dynamic predicate, unless only loading changes it; see `unchecked`.",
    examples: Some((
        "boss(ann, bob).\nboss(bob, ann).\nfalse :- boss(X, Y), boss(Y, X).\n",
        "boss(ann, bob).\nboss(bob, cy).\nfalse :- boss(X, Y), boss(Y, X).\n",
    )),
    levels: Levels::always(Level::Error),
    checks: &[Check::Block(check)],
};

fn check(cx: &BlockContext<'_>) -> Vec<Finding> {
    let db = cx.eval.view.db;
    let findings = cx.block.items(db).iter().filter_map(|item| {
        let Ok(Statement::Constraint(constraint)) = &item.statement else { return None };
        let violation = find_violation(cx, constraint).transpose()?;
        let located = cx.block.located(db, item)?;
        let root = located.root();
        let place = if root.term.is(":-", 2) { root.arg(1) } else { root };
        let answer = match violation {
            Ok(answer) => answer,
            Err(cause) => {
                return Some(unchecked::finding(place.range(), unchecked::CONSTRAINT, &cause));
            }
        };
        let instance = constraint.body().substitute(&mut |var| answer.values[var.index()].clone());
        let residue = Term::conjunction(answer.residue.iter().cloned());
        let names = names_of_open_variables(constraint, &answer.values, [&instance, &residue]);
        let proviso = match answer.residue.is_empty() {
            true => String::new(),
            false => format!(" where {}", cx.eval.quote(&residue, &names)),
        };
        let message = format!(
            "This constraint is violated: {} holds{proviso}. Correct the facts, or the constraint.",
            cx.eval.quote(&instance, &names)
        );
        let witness = cx.eval.printer().named(&names).print(&instance);
        Some(Finding { witness: Some(witness), ..Finding::new(&RULE, place, message) })
    });
    findings.collect()
}

/// An answer to the body, or the reason why it is not known whether there is one.
fn find_violation(cx: &BlockContext<'_>, constraint: &Clause) -> Result<Option<Answer>, String> {
    let BlockContext { eval, block } = cx;
    let module = &block.scope(eval.view.db).module;
    let is_settled = eval.view.is_settled_by_loading(module, constraint.body());
    let may_change = || "it rests on a dynamic predicate that the program changes".to_owned();
    if !is_settled
        && effects::of_term(eval.view, module, constraint.body()).contains(Effects::DYNAMIC)
    {
        return Err(may_change());
    }
    let (goal, variables) = (constraint.body().clone(), constraint.variables().to_vec());
    let query = Query { module: module.clone(), goal, variables };
    let answers = eval.decide(eval.view, &query);
    match answers.as_ref().map(|it| (it.caveats, it.answers.first())) {
        Some((caveats, _)) if !is_settled && caveats.contains(Caveats::DYNAMIC) => {
            Err(may_change())
        }
        Some((_, Some(answer))) if answer.is_undecided => {
            Err("its body has an answer whose constraints may have no solution".to_owned())
        }
        Some((_, Some(answer))) if answer.residue.iter().all(is_solved) => Ok(Some(answer.clone())),
        Some((_, Some(_))) => Err("its only answer has goals that still wait".to_owned()),
        _ => unchecked::cause(eval, &query, answers.as_ref()).map_or(Ok(None), Err),
    }
}

/// Whether the solver vouches for a goal that an answer is left with, as it cannot for `freeze/2`.
fn is_solved(goal: &Term) -> bool {
    let constraint = |(name, args): (&str, &[Term])| library::constraint(name, args.len() as u32);
    goal.is("dif", 2) || goal.shape().and_then(constraint).is_some()
}

/// A variable that the answer leaves open keeps the name that it has in the constraint.
fn names_of_open_variables(constraint: &Clause, values: &[Term], shown: [&Term; 2]) -> Vec<Symbol> {
    let fresh = |number| Symbol::from(format!("_{}", letter_name(number)));
    let count = shown.map(Term::variable_bound).into_iter().max().unwrap_or(0);
    let mut names: Vec<_> = (0..count as usize).map(fresh).collect();
    for (name, value) in constraint.variables().iter().zip(values).filter(|(name, _)| *name != "_")
    {
        if let Some(slot) = value.as_var().and_then(|var| names.get_mut(var.index())) {
            *slot = name.clone();
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_all};

    #[test]
    fn the_witness_is_a_true_instance() {
        check_all(
            "
:- table above/2.
boss(a, b).
boss(b, a).
above(X, Y) :- boss(X, Y).
above(X, Z) :- boss(X, Y), above(Y, Z).
false :- above(a, X), boss(X, b).
%        ^^^^^^^^^^^^^^^^^^^^^^^ error: `above(a, a), boss(a, b)` holds
false :- boss(X, X).
",
        );
    }

    #[test]
    fn with_negation_and_over_infinite_relations() {
        check(
            "constraint-violated",
            r"
staff(a). staff(b). desk(a, 1).
false :- staff(X), \+ desk(X, _).
%        ^^^^^^^^^^^^^^^^^^^^^^^ error: staff(b)
nat(0).
nat(s(N)) :- nat(N).
false :- nat(s(s(_))).
%        ^^^^^^^^^^^^ error: `nat(s(s(0)))`
",
        );
    }

    #[test]
    fn nothing_rests_on_what_may_change() {
        check("constraint-violated", ":- dynamic p/1.\np(a).\nfalse :- p(a).\n");
        check("constraint-violated", "start :- assertz(ok).\nfalse :- \\+ ok.\n");
    }
}
