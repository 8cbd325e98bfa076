use std::{collections::hash_map::Entry, sync::Arc};

use herbrand_db::ProgramView;
use herbrand_hir::{Body, Effects, Goal, Semantics};
use herbrand_logic::{Clause, FxIndexMap, Predicate, Term, conjuncts, subsumes};
use herbrand_settings::Level;
use rustc_hash::FxHashMap;

use crate::{
    Tag, effects,
    eval_context::{EvalContext, SccContext},
    finding::{Anchor, Change, Finding, LazyFix},
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "redundant-clause",
    summary: "A clause that another one makes needless.",
    explanation: "\
Another clause has the same or a more general head, and asks no more in its body, so the model is
the same without this one. Prolog gives its answers twice. Often it was copied and not changed. Only
pure predicates that rest on nothing dynamic are checked.",
    examples: Some((
        "edge(a, b).\nsource(X) :- edge(X, _).\nsource(X) :- edge(X, b).\n",
        "edge(a, b).\nsource(X) :- edge(X, _).\n",
    )),
    levels: Levels::always(Level::Hint),
    checks: &[Check::Scc(check)],
};

/// The most clauses that one is compared with, goals in a body that is, and patterns of heads.
const FEW: usize = 32;

fn check(scc: &SccContext<'_>, _: &[Finding]) -> Vec<Finding> {
    let members = scc.members.values().filter(|it| it.clauses.len() > 1);
    let members = members.filter(|_| !scc.effects.intersects(Effects::IMPURE | Effects::DYNAMIC));
    members.flat_map(|predicate| check_predicate(&scc.eval, predicate)).collect()
}

fn check_predicate(eval: &EvalContext<'_>, predicate: &Arc<Predicate>) -> Vec<Finding> {
    let clauses = &predicate.clauses;
    let generals = Generals::of(eval.view, predicate);
    // Variables are numbered as they occur, so variants are equal.
    let mut firsts = FxHashMap::with_capacity_and_hasher(clauses.len(), Default::default());
    let mut findings = Vec::new();
    for (index, clause) in clauses.iter().enumerate() {
        if index % 4096 == 0 {
            eval.charge(0);
        }
        let (other, message) = match firsts.entry((clause.head(), clause.body())) {
            Entry::Occupied(first) => (*first.get(), "This clause repeats an earlier one."),
            Entry::Vacant(entry) => {
                entry.insert(index);
                let Some(other) = generals.find_subsuming(index, clause) else { continue };
                (other, "This clause adds nothing: another one holds whenever it does.")
            }
        };
        let this = Anchor::Clause(predicate.id.clause(index));
        let finding = Finding::new(&RULE, this.clone(), message)
            .related(Anchor::Clause(predicate.id.clause(other)), "the other clause")
            .fixes([LazyFix::new("Remove this clause", this, Change::Remove)]);
        findings.push(Finding { tag: Some(Tag::Unnecessary), ..finding });
    }
    findings
}

/// The clauses that may subsume another, by which arguments of their heads are ground, and then by
/// the values of those. A table of facts is thus passed over at one look-up a row.
struct Generals<'a> {
    by_pattern: FxIndexMap<Vec<usize>, FxHashMap<Vec<&'a Term>, Vec<usize>>>,
    clauses: &'a [Clause],
}

impl<'a> Generals<'a> {
    fn of(view: ProgramView<'_>, predicate: &'a Arc<Predicate>) -> Generals<'a> {
        let clauses = predicate.clauses.as_slice();
        let mut generals = Generals { by_pattern: FxIndexMap::default(), clauses };
        let lowered = view.lowered(predicate);
        // A ground fact subsumes nothing but its copies and the rules that have it as their head.
        let needs_facts = clauses.iter().any(|it| !it.is_fact() && it.head().is_ground());
        for (index, clause) in clauses.iter().enumerate() {
            let is_monotone = || lowered.body(index).is_none_or(|it| is_monotone(view, clause, it));
            if (clause.is_ground_fact() && !needs_facts) || !is_monotone() {
                continue;
            }
            let arguments = clause.head().args().iter().enumerate();
            let (pattern, key) = arguments.filter(|(_, argument)| argument.is_ground()).unzip();
            let alike = generals.by_pattern.entry(pattern).or_default().entry(key).or_default();
            alike.extend((alike.len() < FEW).then_some(index));
        }
        generals.by_pattern.truncate(FEW);
        generals
    }

    fn find_subsuming(&self, index: usize, clause: &Clause) -> Option<usize> {
        let candidates = self.by_pattern.iter().filter_map(|(pattern, by_key)| {
            by_key.get(&pattern.iter().map(|&at| &clause.head().args()[at]).collect::<Vec<_>>())
        });
        candidates.flatten().copied().take(FEW).find(|&other| {
            // Of two that subsume each other, the first stays.
            other != index
                && clause_subsumes(&self.clauses[other], clause)
                && (other < index || !clause_subsumes(clause, &self.clauses[other]))
        })
    }
}

/// Whether each instance of the clause follows from it. That fails where a variable that no plain
/// goal binds reaches a test, however indirectly: `p :- \+ q(_)` does not imply `p :- \+ q(a)`.
fn is_monotone(view: ProgramView<'_>, clause: &Clause, body: &Body) -> bool {
    let tests = Effects::NEGATION | Effects::BUILTIN | Effects::BUILDS_GOALS;
    let is_plain = |goal: &Goal<'_>| !effects::of_goals(view, [*goal]).intersects(tests);
    let (plain, others): (Vec<_>, Vec<_>) = body.root().conjuncts().partition(is_plain);
    let mut bound = clause.head().variables();
    bound.extend(plain.iter().flat_map(|goal| goal.term().occurrences()));
    others.iter().all(|goal| goal.term.occurrences().all(|var| bound.contains(&var)))
}

/// Whether one substitution takes the head to the head, and each goal to some goal.
fn clause_subsumes(general: &Clause, specific: &Clause) -> bool {
    if !subsumes(general.head(), specific.head()) {
        return false;
    }
    let goals = |clause| conjuncts(Clause::body(clause));
    let (wanted, offered) = (goals(general), goals(specific));
    let pair = (general.head().clone(), specific.head().clone());
    wanted.len().max(offered.len()) <= FEW && match_goals(pair, &wanted, &offered, &mut 200)
}

fn match_goals(so_far: (Term, Term), wanted: &[&Term], offered: &[&Term], fuel: &mut u32) -> bool {
    let Some((&goal, rest)) = wanted.split_first() else { return true };
    offered.iter().filter(|other| subsumes(goal, other)).any(|&other| {
        let Some(left) = fuel.checked_sub(1) else { return false };
        *fuel = left;
        let general = Term::cons(goal.clone(), so_far.0.clone());
        let specific = Term::cons(other.clone(), so_far.1.clone());
        subsumes(&general, &specific) && match_goals((general, specific), rest, offered, fuel)
    })
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_fix};

    #[test]
    fn copies_instances_and_longer_bodies() {
        check(
            "redundant-clause",
            "
e(a, b).
e(a, b).
%^^^^^^^ hint: repeats
p(X) :- e(X, b), e(X, X).
%^^^^^^^^^^^^^^^^^^^^^^^^ hint: adds nothing
p(X) :- e(X, _).
q(X, Y) :- e(X, Y), e(Y, X).
q(A, B) :- e(B, A), e(A, B).
%^^^^^^^^^^^^^^^^^^^^^^^^^^^ hint: adds nothing
r(a).
%^^^^ hint: adds nothing
r(_).
s.
s :- e(a, b).
%^^^^^^^^^^^^ hint: adds nothing
",
        );
    }

    #[test]
    fn clauses_that_only_look_alike() {
        for program in [
            "e(a, b).\np(X) :- e(X, X).\np(X) :- e(X, _), e(_, a).",
            "q(b).\np :- \\+ q(_).\np :- \\+ q(a).",
            "max(X, Y, X) :- X >= Y, !.\nmax(_, _, _).",
            "say(X) :- write(X).\nshow(X) :- say(X), fail.\nshow(_).",
            ":- dynamic coin/1.\ncoin(5).\ncoin(5).",
        ] {
            check("redundant-clause", program);
        }
    }

    #[test]
    fn a_clause_is_removed_with_its_line() {
        check_fix("redundant-clause", "p(a).\r\n  p(a).\r\np(b).\r\n", "p(a).\r\np(b).\r\n");
        check_fix("redundant-clause", "p(a). p(a). p(b).\n", "p(a). p(b).\n");
    }
}
