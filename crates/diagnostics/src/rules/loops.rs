mod candidates;
mod queries;
mod slice;

use herbrand_analysis::{Instantiation, Loop, Mode, Queries};
use herbrand_engine::prolog::Cycle;
use herbrand_logic::{ClauseRef, GoalRef, Predicate, Term, subsumes};
use herbrand_settings::Level;

use self::candidates::{Candidate, Recursion};
use crate::{
    eval_context::{Effort, EvalContext, SccContext, open_query},
    finding::{Anchor, Finding},
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "loops",
    summary: "A query on which Prolog's search never ends.",
    explanation: "\
Prolog searches depth first and forgets what it has tried, so a call that leads back to itself is
repeated for ever. The clauses may be right as logic, and Herbrand still finds their model. The usual
causes are left recursion, a symmetric rule, predicates that call each other, and a cycle in the
facts. Reorder the goals, give the symmetric or transitive relation a name of its own, or declare the
predicate tabled. A counter with no test to stop it at its base case is reported too.

The witness is a ground query whose search for all answers is proved not to end, or a query in the
file that is proved not to end and gives no answer. A generator such as `nat/1` is not reported.

The message quotes a [failure slice](termination.md#failure-slices): a part of the program that loops
by itself, so that the mistake is in it. Moving a goal, or a table, is offered as a fix where that is
proved to end the search.",
    examples: Some((
        "hop(a, b).\nhop(b, c).\nreach(X, Y) :- hop(X, Y).\nreach(X, Z) :- reach(X, Y), hop(Y, Z).\n",
        "hop(a, b).\nhop(b, c).\nreach(X, Y) :- hop(X, Y).\nreach(X, Z) :- hop(X, Y), reach(Y, Z).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Scc(check_scc), Check::Block(queries::check)],
};

/// The most calls of a cycle that are shown.
const SHOWN: usize = 6;

fn check_scc(scc: &SccContext<'_>, _: &[Finding]) -> Vec<Finding> {
    let mut members = scc.members.values();
    if !scc.is_recursive || members.any(|it| it.tabled || it.dynamic || !it.blocks.is_empty()) {
        return Vec::new();
    }
    let recursions = candidates::recursions(scc);
    if recursions.is_empty() || scc.descends() {
        return Vec::new();
    }
    let candidates = candidates::find(scc, &recursions);
    // After one loop, a search may not end whatever else is right or wrong.
    let cycle = candidates.iter().find_map(|candidate| {
        let mut witnesses = candidate.witnesses(scc).into_iter();
        witnesses
            .find_map(|it| Some(cycle_finding(scc, candidate, &it, &prove(scc, candidate, &it)?)))
    });
    let mut members = scc.members.values().take(SHOWN);
    let runaway = || members.find_map(|member| runaway_finding(scc, member, &recursions));
    cycle.or_else(runaway).into_iter().collect()
}

fn ground_calls(predicate: &Predicate) -> Queries {
    Queries::in_mode(predicate, &Mode(vec![Instantiation::Ground; predicate.id.arity as usize]))
}

/// A cycle that does not pass through the suspected call is the fault of another.
fn prove(scc: &SccContext<'_>, candidate: &Candidate<'_>, witness: &Term) -> Option<Cycle> {
    let Recursion { caller, call, .. } = candidate.recursion;
    let query = open_query(&caller.module, witness.clone(), 0);
    let cycle = scc.eval.cycle(&query, Effort::for_effects(scc.effects))?;
    let is_through = clauses(&cycle).any(|clause| Some(clause) == call.clause.as_ref());
    is_through.then_some(cycle)
}

fn cycle_finding(
    scc: &SccContext<'_>,
    candidate: &Candidate<'_>,
    witness: &Term,
    cycle: &Cycle,
) -> Finding {
    let recursion @ Recursion { caller, head, call, before, .. } = candidate.recursion;
    let eval = &scc.eval;
    let is_swap = *head != call.goal && call.goal.args().iter().all(|it| head.args().contains(it));
    let round = || format!("The calls go round: {}.", chain(eval, cycle));
    let (cause, advice) = match candidate.is_direct() {
        true if is_swap => (
            "This rule swaps the arguments back and forth.".to_owned(),
            "Give the facts and the rule different names",
        ),
        true => (
            format!("`{caller}` calls itself before anything else."),
            "Put a goal that makes progress first",
        ),
        false if before.is_empty() || cycle.calls.len() == 1 => {
            (round(), "Make each call a step nearer to a fact")
        }
        false => (round(), "Keep a list of what was visited"),
    };
    let explanation = format!("{cause} {advice}, or table `{caller}`.");
    let finding = finding(eval, recursion, witness, &explanation);
    let finding = if candidate.is_direct() { finding } else { with_cycle(eval, finding, cycle) };
    let query = Queries::only(open_query(&caller.module, witness.clone(), 0));
    let found = eval.prove(eval.view, |prover| prover.explain_loop(&query));
    let all = ground_calls(scc.members[caller]);
    found.iter().fold(finding, |finding, found| slice::explained(eval, finding, &all, found))
}

/// A loop in which no call comes back, because a counter or a term moves on for ever.
fn runaway_finding(
    scc: &SccContext<'_>,
    member: &Predicate,
    recursions: &[Recursion],
) -> Option<Finding> {
    let (eval, queries) = (&scc.eval, ground_calls(member));
    let found = eval.prove(eval.view, |prover| prover.glance_for_loop(&queries))?;
    let (clause, goal) = found.slice.call.as_ref()?;
    let mut recursions = recursions.iter();
    let recursion = recursions
        .find(|it| it.call.clause.as_ref() == Some(clause) && it.call.id == Some(*goal))?;
    let explanation = match recursion.call.goal.size() > recursion.head.size() {
        _ if passes_base_case(member, &found) => {
            "This rule applies to the base case too, and counts on past it. Start its body with a \
             test, such as `N > 0`."
        }
        // A made-up number may be one that the predicate was never meant for.
        _ if !scc.effects.is_definite() && !recursion.before.is_empty() => return None,
        true if recursion.before.is_empty() => {
            "Each call has a larger argument than the last. Recurse on a smaller one."
        }
        true => {
            "The calls go round, with a larger argument each time. Check that each step leads \
             somewhere new."
        }
        false => "This call is no nearer to a fact than the one before it.",
    };
    let finding = finding(eval, recursion, &found.witness.goal, explanation);
    Some(slice::explained(eval, finding, &queries, &found))
}

/// Whether a counter runs away from a call that a fact with a number in it answers.
fn passes_base_case(predicate: &Predicate, found: &Loop) -> bool {
    let mut facts = predicate.clauses.iter().filter(|it| it.is_fact()).map(|it| it.head());
    found.counts
        && facts
            .any(|it| it.args().iter().any(Term::is_number) && subsumes(it, &found.witness.goal))
}

fn finding(
    eval: &EvalContext<'_>,
    recursion: &Recursion,
    witness: &Term,
    explanation: &str,
) -> Finding {
    let quoted = eval.quote(witness, &[]);
    let message = format!("Prolog's search for all answers to {quoted} never ends. {explanation}");
    let finding = Finding::new(&RULE, Anchor::Goal(recursion.call.clone()), message);
    Finding { witness: Some(eval.printer().print(witness)), ..finding }
}

fn with_cycle(eval: &EvalContext<'_>, finding: Finding, cycle: &Cycle) -> Finding {
    let mut seen: Vec<&GoalRef> = Vec::new();
    cycle.calls.iter().take(SHOWN).fold(finding, |finding, call| {
        let anchor = Anchor::Goal(call.written.clone());
        let is_own = matches!(&finding.anchor, Anchor::Goal(own)
 if own.clause == call.written.clause && own.goal == call.written.goal);
        if seen.contains(&&call.written) || is_own {
            return finding;
        }
        seen.push(&call.written);
        finding.related(
            anchor,
            format!("{} is called here", eval.quote(&call.instance.canonical(), &[])),
        )
    })
}

fn chain(eval: &EvalContext<'_>, cycle: &Cycle) -> String {
    let calls = std::iter::once(&cycle.start).chain(cycle.calls.iter().map(|call| &call.instance));
    let mut calls: Vec<_> =
        calls.take(SHOWN + 1).map(|it| eval.quote(&it.canonical(), &[])).collect();
    if cycle.calls.len() > SHOWN {
        calls[SHOWN] = "…".to_owned();
    }
    calls.join(" → ")
}

fn clauses(cycle: &Cycle) -> impl Iterator<Item = &ClauseRef> {
    cycle.calls.iter().filter_map(|call| call.written.clause.as_ref())
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_all, check_fix};

    #[test]
    fn left_recursion_and_symmetry() {
        check_all(
            "
hop(a, b). hop(b, c).
reach(X, Y) :- hop(X, Y).
reach(X, Z) :- reach(X, Y), hop(Y, Z).
%              ^^^^^^^^^^^ warning: calls itself before anything else
far(X) :- reach(a, X).
married(ann, bob).
married(X, Y) :- married(Y, X).
%                ^^^^^^^^^^^^^ warning: `married(ann, bob)` never ends. This rule swaps
sum --> sum, [+], [n].
%       ^^^ warning: calls itself
sum --> [n].
% ?- reach(c, a).
%    ^^^^^^^^^^^ warning: never answers
",
        );
    }

    #[test]
    fn mutual_recursion_is_one_diagnostic() {
        check_all(
            "
child(bob, ann).
child(X, Y) :- parent(Y, X).
%              ^^^^^^^^^^^^ warning: `child(bob, ann)` → `parent(ann, bob)` → `child(bob, ann)`
parent(X, Y) :- child(Y, X).
",
        );
    }

    #[test]
    fn a_cycle_is_found_wherever_it_lies_in_the_facts() {
        let chain: String = (0..300).map(|n| format!("hop(a{n}, a{}). ", n + 1)).collect();
        let rules = "reach(X, Y) :- hop(X, Y).\nreach(X, Z) :- hop(X, Y), reach(Y, Z).\n";
        check("loops", &format!("{chain}\n{rules}"));
        let mark = "%                         ^^^^^^^^^^^ warning: `reach(p, ";
        check("loops", &format!("{chain} hop(p, q). hop(q, p).\n{rules}{mark}\n"));
    }

    #[test]
    fn a_list_of_visits_that_is_never_looked_at() {
        check(
            "loops",
            r"
hop(a, b). hop(b, a).
walk(X, Y, _) :- hop(X, Y).
walk(X, Z, Seen) :- hop(X, Y), walk(Y, Z, [Y|Seen]).
%                              ^^^^^^^^^^^^^^^^^^^^ warning: `walk(a, 
safe(X, Y, _) :- hop(X, Y).
safe(X, Z, Seen) :- hop(X, Y), \+ member(Y, Seen), safe(Y, Z, [Y|Seen]).
",
        );
    }

    #[test]
    fn a_counter_that_does_not_move() {
        check(
            "loops",
            "
down(0).
down(N) :- N > 0, write(N), _ is N - 1, down(N).
%                                       ^^^^^^^ warning: `down(1)`
",
        );
    }

    #[test]
    fn a_counter_or_a_term_that_runs_away() {
        check(
            "loops",
            "
fib(0, 0).
fib(1, 1).
fib(N, F) :- A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.
%                                    ^^^^^^^^^ warning: `fib(0, 0)`
up(z).
up(X) :- up(s(X)).
%        ^^^^^^^^ warning: larger argument
cut(0) :- !.
cut(N) :- M is N - 1, cut(M).
from(N, N).
from(N, X) :- M is N + 1, from(M, X).
raises(0, a).
raises(N, X) :- M is N - 1, Y is X + 1, raises(M, Y).
",
        );
    }

    #[test]
    fn a_written_query_that_never_answers() {
        check(
            "loops",
            "
nat(s(X)) :- nat(X).
nat(0).
?- nat(_N).
%  ^^^^^^^ warning: never answers
?- nat(s(0)).
",
        );
    }

    #[test]
    fn a_written_query_that_searches_for_ever() {
        check(
            "loops",
            "
app([], L, L).
app([X|A], B, [X|C]) :- app(A, B, C).
sub(S, L) :- app(_, S, P), app(P, _, L).
% ?- sub([c], [a, b]).
%    ^^^^^^^^^^^^^^^^ warning: `sub(S, L) :- app(_, S, P), false`
% ?- sub([b], [a, b]).
down(0) :- !.
down(N) :- M is N - 1, down(M).
% ?- down(3).
% ?- down(-1).
%    ^^^^^^^^ warning: never answers
",
        );
    }

    #[test]
    fn a_goal_is_moved_if_that_ends_the_search() {
        check_fix(
            "loops",
            "e(a, b).\nr(X, Y) :- e(X, Y).\nr(X, Z) :-\n    r(X, Y), % Go on.\n    e(Y, Z).\n",
            "e(a, b).\nr(X, Y) :- e(X, Y).\nr(X, Z) :-\n    e(Y, Z), % Go on.\n    r(X, Y).\n",
        );
    }

    #[test]
    fn the_goals_of_a_grammar_rule_keep_their_order() {
        check_fix(
            "loops",
            "s --> s, x.\ns --> x.\nx --> [x].\n",
            ":- table s/2.\ns --> s, x.\ns --> x.\nx --> [x].\n",
        );
    }

    #[test]
    fn what_ends_or_generates() {
        for program in [
            "nat(0).\nnat(s(X)) :- nat(X).\n% ?- nat(X).",
            ":- table r/2.\nr(a, b).\nr(X, Y) :- r(Y, X).",
            "r(_, _) :- !.\nr(X, Y) :- r(Y, X).",
            "gcd(X, X, X).\ngcd(X, Y, G) :- X < Y, gcd(Y, X, G).
gcd(X, Y, G) :- X > Y, Z is X - Y, gcd(Z, Y, G).",
            "half(1, [X|L], X, L) :- !.\nhalf(N, L, X, R) :- M is N - N // 2, half(M, L, X, R).",
            "again.\nagain :- again.",
            "menu :- read(X), X \\= stop, menu.",
            ":- dynamic hop/2.\nhop(a, a).\nr(X) :- hop(X, Y), r(Y).",
        ] {
            check("loops", program);
        }
    }

    #[test]
    fn the_predicate_can_be_tabled() {
        check_fix(
            "loops",
            "% Both ways.\nr(a, b).\nr(X, Y) :- r(Y, X).\n",
            ":- table r/2.\n% Both ways.\nr(a, b).\nr(X, Y) :- r(Y, X).\n",
        );
    }
}
