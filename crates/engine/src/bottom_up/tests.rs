mod extended;
mod naive;
mod random;

use std::{cell::Cell, fmt::Write, ops::ControlFlow, sync::Arc};

use expect_test::{Expect, expect};
use herbrand_hir::{DependencyGraph, Effects};
use herbrand_logic::{FxIndexMap, FxIndexSet, MemoryProgram, PredicateId, Query, Term, names};

use super::TopDown;
use crate::{
    Budget, Context, Meter, Model, Models, Observer, Reason, Status, Unobserved,
    tabling::{SearchInput, Solutions, TabledSearch},
};

/// The models that this engine alone gives. A component that it declines is `Unknown`.
#[derive(Default)]
struct Evaluated(FxIndexMap<PredicateId, Arc<Model>>);

impl Models for Evaluated {
    fn model(&self, predicate: &PredicateId) -> Arc<Model> {
        self.0[predicate].clone()
    }
}

fn read(text: &str) -> MemoryProgram {
    herbrand_syntax::read_program(text, &names::USER).unwrap_or_else(|it| panic!("{it:?}\n{text}"))
}

fn evaluate(text: &str, budget: Budget, observer: &dyn Observer) -> Evaluated {
    evaluate_with(text, budget, observer, false)
}

fn evaluate_with(
    text: &str,
    budget: Budget,
    observer: &dyn Observer,
    is_extended: bool,
) -> Evaluated {
    let program = read(text);
    let predicates = &program.predicates;
    let mut models = Evaluated::default();
    for component in
        DependencyGraph::of(&program).components.into_iter().filter(|it| it[0] < predicates.len())
    {
        let members: Vec<_> = component.iter().map(|&it| predicates[it].clone()).collect();
        let context = Context { program: &program, models: &models, budget, observer };
        let solve = |query: &Query, steps| top_down(context, query, steps);
        let top_down = is_extended.then_some(TopDown { solve: &solve, least_facts: 0 });
        let derived =
            super::evaluate(context, &members, top_down, &mut Meter::new(budget.steps, observer));
        for (position, member) in members.iter().enumerate() {
            let status = match derived.as_ref().map(|it| it.stopped) {
                None => Status::Unknown(Reason::Halted),
                Some(Some(limit)) => Status::Partial(Reason::Limit(limit)),
                Some(None) => Status::Complete,
            };
            let facts = derived.as_ref().map(|it| it.relations[position].clone());
            let facts = facts.unwrap_or_default();
            let model = Model::new(status, facts);
            models.0.insert(member.id.clone(), Arc::new(model));
        }
    }
    models
}

fn top_down(context: Context<'_>, query: &Query, steps: u64) -> Solutions {
    let (materialized, effects) = (&|_: &_, _| None, Effects::BUILDS_GOALS);
    TabledSearch::new(SearchInput { context, materialized, effects, is_finite: true })
        .query(query, steps)
}

/// Shows the first facts of the predicates named `p`, and what stopped them.
fn check_within(budget: Budget, text: &str, expected: Expect) {
    let mut shown = String::new();
    for (_, model) in evaluate(text, budget, &Unobserved).0.iter().filter(|(id, _)| id.name == "p")
    {
        model.facts.atoms().take(6).for_each(|atom| write!(shown, "{atom} ").unwrap());
        match &model.status {
            Status::Complete => write!(shown, "({})", model.facts.len()).unwrap(),
            Status::Partial(reason) => write!(shown, "{reason:?}").unwrap(),
            Status::Unknown(_) => shown.push_str("declined"),
        }
    }
    expected.assert_eq(&shown);
}

fn check(text: &str, expected: Expect) {
    check_within(Budget { steps: 2_000_000, ..Budget::default() }, text, expected);
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(separator)
}

#[test]
fn facts_keep_their_order_and_lose_their_duplicates() {
    check("p(b). p(a). p(b). p(1). p(1.0).", expect!["p(b) p(a) p(1) p(1.0) (4)"]);
    check("p. p.", expect!["p (1)"]);
}

#[test]
fn goals_may_stand_in_any_order() {
    check(
        "p(Z) :- Z is Y * 2, \\+ q(Y), Y > 1, Y = X, n(X). n(1). n(2). n(3). q(2).",
        expect!["p(6) (1)"],
    );
    check("p(X) :- f(X, a) = f(b, Y), Y == a.", expect!["p(b) (1)"]);
    check("p(X) :- between(2, inf, X), n(X). n(1). n(a). n(3).", expect!["p(3) (1)"]);
}

#[test]
fn an_arithmetic_error_is_false() {
    check("p(Y) :- n(X), Y is 6 // X. n(0). n(a). n(2). n(1+2).", expect!["p(3) p(2) (2)"]);
    check(
        "p(X) :- n(X), X * X > 0. n(9223372036854775807). n(0).",
        expect!["p(9223372036854775807) (1)"],
    );
}

#[test]
fn a_variable_of_one_negation_is_local_to_it() {
    check("p(X) :- n(X), X \\= f(_). n(a). n(f(a)).", expect!["p(a) (1)"]);
    check(
        "p(X) :- n(X), forall(e(X, Y), n(Y)). n(a). n(b). e(a, c). e(b, a).",
        expect!["p(b) (1)"],
    );
    check("p(X) :- n(X), \\+ e(X, Y), \\+ e(Y, X). n(a). n(c). e(a, b).", expect!["p(c) (1)"]);
    check("p(X) :- n(X), X \\= f(Y, Y). n(f(a, a)). n(f(a, b)).", expect!["p(f(a,b)) (1)"]);
}

#[test]
fn what_is_not_ground_or_not_stratified_is_declined() {
    for text in [
        "p(_).",
        "p(X) :- X > 0.",
        "p(X) :- n(X) ; true.",
        "p(X) :- n(X), dif(X, _).",
        "p(X) :- n(X), \\+ p(X).",
        "p(X) :- n(X), !.",
        "p(X) :- n(X), X.",
        "p(X) :- n(X), write(X).",
        "p(X) :- q(X). q(_).",
        "p(X) :- between(1, inf, X).",
        "p(X) :- q(H), between(1, H, X). q(inf).",
        "p(X) :- X is random(9).",
    ] {
        check(&format!("{text} n(1)."), expect!["declined"]);
    }
}

#[test]
fn an_endless_relation_lists_its_small_proofs_first() {
    let budget = Budget { results: 5, ..Budget::default() };
    check_within(
        budget,
        "p(f(X)) :- p(X). p(g(X)) :- p(X). p(a).",
        expect!["p(a) p(f(a)) p(g(a)) p(f(f(a))) p(f(g(a))) Limit(Results(5))"],
    );
    check_within(budget, "p(X) :- between(1, 5, X).", expect!["p(1) p(2) p(3) p(4) p(5) (5)"]);
    check(
        "p(0). p(M) :- p(N), M is N + 1.",
        expect!["p(0) p(1) p(2) p(3) p(4) p(5) Limit(Steps(2000000))"],
    );
}

#[test]
fn a_term_that_doubles_is_stopped_by_its_size() {
    let text = "p(a). p(f(X, X)) :- p(X).";
    let model = evaluate(text, Budget::default(), &Unobserved).model(&PredicateId::user("p", 1));
    assert_eq!(model.status, Status::Partial(Reason::Limit(crate::Limit::TermSize)));
    assert!(model.facts.atoms().all(|atom| atom.size() <= Budget::TERM_SIZE));
}

#[test]
fn nothing_is_concluded_from_a_number_too_large_to_compute() {
    check("p(X) :- n(X), \\+ 9 ** (9 ** X) < 0. n(1). n(99).", expect!["p(1) Limit(NumberSize)"]);
}

#[test]
fn a_vast_cross_product_is_stopped_by_memory() {
    let budget = Budget { steps: u64::MAX, memory: 1 << 22, ..Budget::default() };
    let text = "n(X) :- between(1, 1000, X). p(A, B, C, D) :- n(A), n(B), n(C), n(D).";
    check_within(
        budget,
        text,
        expect![
            "p(1,1,1,1) p(1,1,1,2) p(1,1,1,3) p(1,1,1,4) p(1,1,1,5) p(1,1,1,6) Limit(Memory(4194304))"
        ],
    );
}

#[test]
fn thirty_disjunctions_or_joins_take_few_steps() {
    let facts = "e(1, 1). e(1, 2). e(2, 1). e(2, 2). f(1, 1). f(2, 2).";
    let tests = joined(30, ", ", |_| "(e(X, X) ; f(X, _))".into());
    check(&format!("p(X) :- {tests}. {facts}"), expect!["p(1) p(2) (2)"]);
    let chain = joined(30, ", ", |n| format!("(p(X{n}, X{0}) ; f(X{n}, X{0}))", n + 1));
    check(&format!("p(X0, X30) :- {chain}. p(1, 2). {facts}"), expect!["p(1,2) p(1,1) p(2,2) (3)"]);
    let chain = joined(60, ", ", |n| format!("e(X{n}, X{})", n + 1));
    check(&format!("p :- {chain}, X0 + X60 > 4. {facts}"), expect!["(0)"]);
}

#[test]
fn a_chain_of_dense_joins_drops_repeated_states_a_set_at_a_time() {
    let same_parity = "e(X, Y) :- between(1, 300, X), between(1, 300, Y), 0 is (X + Y) mod 2.";
    let text = format!("{same_parity} p(A, D) :- e(A, B), e(B, C), e(C, D).");
    let budget = Budget { steps: 2_000_000, ..Budget::default() };
    let model = evaluate(&text, budget, &Unobserved).model(&PredicateId::user("p", 2));
    assert_eq!((&model.status, model.facts.len()), (&Status::Complete, 45_000));
}

#[test]
fn a_member_of_a_ground_list_is_a_disjunction() {
    check("p(X) :- member(f(X), [f(a), g(b), f(c), f(a)]).", expect!["p(a) p(c) (2)"]);
    check("p(X) :- n(X), \\+ member(X, [1, 3]). n(1). n(2).", expect!["p(2) (1)"]);
    check("p(X) :- n(X), \\+ member(X-_, [1-a]). n(1). n(2).", expect!["p(2) (1)"]);
    check("p(X) :- n(Y), member(X, [a|Y]). n([b]).", expect!["declined"]);
}

#[test]
fn a_ring_of_predicates_costs_a_little_for_each() {
    let ring = joined(3000, " ", |n| format!("q{}(X) :- q{n}(X).", n + 1));
    check(&format!("{ring} q0(a). q0(X) :- p(X). p(X) :- q3000(X)."), expect!["p(a) (1)"]);
}

#[test]
fn a_long_list_is_taken_apart() {
    let list = joined(20_000, ",", |n| n.to_string());
    let text = format!("s([{list}]). s(T) :- s([_|T]). p(X) :- s([X]).");
    check(&text, expect!["p(19999) (1)"]);
}

#[test]
fn tables_that_are_indexed_in_bulk_give_the_pairs_that_go_both_ways() {
    let mut random = fastrand::Rng::with_seed(0);
    let edges: Vec<_> = (0..20_000).map(|_| (random.u32(0..400), random.u32(0..400))).collect();
    let facts = joined(edges.len(), " ", |n| format!("e(n{}, n{}).", edges[n].0, edges[n].1));
    let models =
        evaluate(&format!("p(X, Y) :- e(X, Y), e(Y, X). {facts}"), Budget::default(), &Unobserved);
    let listed = |name| Vec::from_iter(models.model(&PredicateId::user(name, 2)).facts.atoms());
    let atom = |name, &(from, to): &(u32, u32)| {
        Term::compound(name, [from, to].map(|node| Term::atom(format!("n{node}"))))
    };
    let distinct = FxIndexSet::from_iter(edges);
    assert!(distinct.iter().map(|edge| atom("e", edge)).eq(listed("e")));
    let mutual = distinct.iter().filter(|&&(from, to)| distinct.contains(&(to, from)));
    assert!(
        FxIndexSet::from_iter(mutual.map(|edge| atom("p", edge)))
            == FxIndexSet::from_iter(listed("p"))
    );
}

#[test]
fn the_observer_is_polled_and_obeyed() {
    struct Impatient(Cell<u32>);
    impl Observer for Impatient {
        fn poll(&self, _: u64) -> ControlFlow<()> {
            self.0.set(self.0.get() + 1);
            if self.0.get() < 20 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        }
    }
    let text = "p :- between(1, 1000000, A), between(1, 1000000, B), A + B < 0.";
    let budget = Budget { steps: u64::MAX, ..Budget::default() };
    let model = evaluate(text, budget, &Impatient(Cell::new(0))).model(&PredicateId::user("p", 0));
    assert_eq!(model.status, Status::Partial(Reason::Limit(crate::Limit::Interrupted)));
}

/// Compares with T_P on programs over `constants` constants, with up to `facts` in a table.
fn check_random(seeds: u64, constants: u32, facts: usize, is_extended: bool) {
    let mut compared = 0;
    for seed in 0..seeds {
        let random::Program { in_order, shuffled } =
            random::program(seed, constants, facts, is_extended);
        let Some(expected) = naive::perfect_model(&read(&in_order)) else { continue };
        compared += 1;
        let sorted = |mut atoms: Vec<Term>| {
            atoms.sort_by(herbrand_logic::compare);
            atoms
        };
        // With its goals shuffled, a helper may be called without the value that it needs.
        let is_in_order = is_extended && seed % 2 == 0;
        let text = if is_in_order { in_order } else { shuffled };
        let models = evaluate_with(&text, Budget::default(), &Unobserved, is_extended).0;
        for (id, model) in models.into_iter().filter(|(id, _)| !naive::is_helper(id)) {
            if is_extended && !is_in_order && model.status == Status::Unknown(Reason::Halted) {
                continue;
            }
            assert_eq!(model.status, Status::Complete, "{id} with seed {seed}:\n{text}");
            let (found, expected) =
                (model.facts.atoms().collect(), expected[&id].atoms().collect());
            assert!(sorted(found) == sorted(expected), "{id} with seed {seed}:\n{text}");
        }
    }
    assert!(compared * 2 > seeds, "only {compared} programs were small enough to compare");
}

#[test]
fn small_random_programs_agree_with_t_p() {
    check_random(800, 4, 8, false);
}

#[test]
fn dense_random_programs_agree_with_t_p() {
    check_random(80, 12, 80, false);
}

#[test]
fn sparse_random_programs_agree_with_t_p() {
    check_random(60, 1500, 700, false);
}

#[test]
fn conditions_helpers_aggregates_and_ranges_agree_with_t_p() {
    check_random(300, 4, 8, true);
    check_random(30, 12, 60, true);
}
