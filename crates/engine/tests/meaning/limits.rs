//! Large, deep and explosive programs.

use std::ops::ControlFlow;

use expect_test::expect;
use herbrand_engine::{
    Budget, Context, Ending, Limit, ModelCache, Models, Observer, Reason, evaluate_component, solve,
};
use herbrand_logic::PredicateId;

use crate::{
    BUDGET, check_answers, check_answers_within, check_model, check_model_within, joined, query,
    read,
};

#[test]
fn thirty_disjunctions_do_not_multiply() {
    let choices = joined(30, ", ", |n| format!("(X{n} = a ; X{n} = b)"));
    let tests = joined(30, ", ", |n| format!("any(X{n})"));
    let steps = joined(30, ", ", |n| format!("(e(X{n}, X{0}) ; e(X{0}, X{n}))", n + 1));
    let text = format!(
        "any(_). e(X, Y) :- member(X-Y, [a-b, b-c, c-a]).
         p1(X) :- {choices}, any(X). p2(X) :- {choices}, {tests}, any(X). p3(X0, X30, _) :- {steps}."
    );
    check_model(
        &text,
        expect![[r#"
        p1/1 complete: p1(A)
        p2/1 complete: p2(A)
        p3/3 complete: p3(a,a,A) p3(a,b,A) p3(a,c,A) p3(b,b,A) p3(b,c,A) p3(b,a,A) … 9 in all"#]],
    );
}

#[test]
fn a_very_long_body_is_evaluated() {
    let body = joined(50_000, ", ", |n| format!("same(X{n}, X{})", n + 1));
    let program = read(&format!("same(X, X). p(X0, X50000) :- {body}."));
    check_model_within(Budget::DEFAULT, &program, expect!["p/2 complete: p(A,A)"]);
}

#[test]
fn long_lists_and_deep_recursion_need_no_stack() {
    let program = read(&format!(
        r"items([{}]).
          len([], 0).
          len([_|T], N) :- len(T, M), N is M + 1.
          even(0).
          even(N) :- N > 0, M is N - 1, \+ even(M).",
        joined(200_000, ",", |n| n.to_string())
    ));
    let goals = ["items(_L), len(_L, N)", "items(_L), member(X, _L), X > 199998", "even(50000)"];
    check_answers_within(
        Budget { steps: 200_000_000, ..BUDGET },
        &program,
        &goals,
        expect![[r#"
        items(_L), len(_L, N) complete: {200000}
        items(_L), member(X, _L), X > 199998 complete: {199999}
        even(50000) complete: {}"#]],
    );
}

#[test]
fn a_long_chain_costs_the_same_at_every_link() {
    for (base, count) in [("q0(_, a).", 1), ("q0(0, a). q0(X, a) :- X > 0.", 1)] {
        let links = joined(3_000, "\n", |n| format!("q{}(X, Y) :- q{n}(X, Y).", n + 1));
        let program = read(&format!("{base}\n{links}"));
        let cache = ModelCache::new(&program, BUDGET);
        let top = PredicateId::user("q3000", 2);
        assert_eq!(cache.model(&top).facts.len(), count);
        let steps = evaluate_component(cache.context(), &[program.predicates[&top].clone()]).steps;
        assert!(steps < 1_000, "{steps}");
    }
}

#[test]
fn a_bound_query_touches_only_what_it_needs() {
    let edges = joined(2_500, " ", |n| format!("e({n}, {}).", n + 1));
    for step in ["t(X, Z), e(Z, Y)", "e(X, Z), t(Z, Y)"] {
        let program = read(&format!("{edges} t(X, Y) :- e(X, Y). t(X, Y) :- {step}."));
        let cache = ModelCache::new(&program, BUDGET);
        for goal in ["t(2400, Y)", "t(X, 100)"] {
            let answers = solve(cache.context(), &query(goal), None);
            assert_eq!((answers.answers.len(), answers.ending), (100, Ending::Complete));
            assert!(answers.steps < 50_000, "{step}: {goal} took {}", answers.steps);
        }
    }
}

#[test]
fn terms_and_numbers_that_explode_stop_at_a_limit() {
    let program = read(
        "double(0, _). double(s(N), f(X, X)) :- double(N, X).
         grow(X) :- grow(f(X, X)). grow(X) :- X < 0.
         tower(X) :- Y is 2 ** X, (Y < 0 ; tower(Y)).",
    );
    let goals = ["grow(a)", "tower(2)", r"\+ grow(a)"];
    check_answers_within(
        Budget::DEFAULT,
        &program,
        &goals,
        expect![[r#"
            grow(a) partial (TermSize):
            tower(2) partial (NumberSize):
            \+ grow(a) partial (TermSize):"#]],
    );
    let model = ModelCache::new(&program, BUDGET).model(&PredicateId::user("double", 2));
    assert!(!model.status.is_complete() && model.facts.len() > 10);
}

#[test]
fn memory_is_bounded() {
    let program = read("up(N) :- N < 0. up(N) :- M is N + 1, up(M), up(N).");
    let budget = Budget { steps: u64::MAX, memory: 1 << 20, ..BUDGET };
    check_answers_within(budget, &program, &["up(0)"], expect!["up(0) partial (Memory(1048576)):"]);
}

#[test]
fn a_huge_cross_product_gives_answers_at_once() {
    let text = "d(X) :- between(1, 1000, X).";
    let (program, budget) = (read(text), Budget { results: 3, steps: 100_000, ..BUDGET });
    check_answers_within(
        budget,
        &program,
        &["d(A), d(B), d(C), d(D)"],
        expect!["d(A), d(B), d(C), d(D) partial (Results(3)): {1 1 1 1} {2 1 1 1} {2 1 1 2}"],
    );
    check_answers(
        text,
        &["d(_), d(_), d(_), d(_), d(1001)"],
        expect!["d(_), d(_), d(_), d(_), d(1001) complete:"],
    );
}

#[test]
fn what_rests_on_a_relation_that_was_cut_is_right() {
    let program = read(
        r"p1(1). p1(2). p1(3). p1(4).
          p2(X) :- p1(X), X > 3.
          p3(X) :- member(X, [4, 5]), \+ p1(X).
          p4(0).
          p4(s(X)) :- p4(X).
          p5 :- p4(s(s(s(s(0))))).",
    );
    check_model_within(
        Budget { results: 2, ..BUDGET },
        &program,
        expect![[r#"
        p1/1 partial (Results(2)): p1(1) p1(2)
        p2/1 complete: p2(4)
        p3/1 complete: p3(5)
        p4/1 partial (Results(2)): p4(0) p4(s(0))
        p5/0 complete: p5"#]],
    );
}

#[test]
fn only_what_is_certainly_finite_is_free_of_steps() {
    let program = read(
        "p1(X, _) :- between(1, 2000, X).
         p2(0).
         p2(M) :- p2(N), N < 2000, M is N + 1.
         p3(X) :- p1(X, a), p2(X).
         p4(X) :- between(1, inf, X).",
    );
    let cache = ModelCache::new(&program, Budget { steps: 1_000, finite_is_free: true, ..BUDGET });
    let complete = program.predicates.keys().map(|id| cache.model(id).status.is_complete());
    assert_eq!(Vec::from_iter(complete), [true, false, false, false]);
}

#[test]
fn an_interruption_keeps_what_is_known() {
    struct Impatient;

    impl Observer for Impatient {
        fn poll(&self, steps: u64) -> ControlFlow<()> {
            if steps > 10_000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }

    let program = read("");
    let cache = ModelCache::new(&program, Budget { sample: usize::MAX, ..BUDGET });
    let context = Context { observer: &Impatient, ..cache.context() };
    let answers = solve(context, &query("between(1, inf, X)"), None);
    assert_eq!(answers.ending, Ending::Partial(Reason::Limit(Limit::Interrupted)));
    assert!(!answers.answers.is_empty());
}

#[test]
fn comparing_large_terms_costs_steps() {
    let program = read(
        "p :- numlist(1, 5000, A), numlist(0, 5000, [_|B]), between(1, 9000, I), same(A, B, I).
        same(A, B, I) :- f(A, I) = f(B, J), J < 0.",
    );
    check_answers_within(BUDGET, &program, &["p"], expect!["p partial (Steps(2000000)):"]);
}

#[test]
fn a_query_does_not_fill_the_memory_that_its_model_has_filled() {
    let facts = joined(100, " ", |number| format!("d({number})."));
    let program =
        read(&format!("{facts} x(A, B, C, D) :- d(A), d(B), d(C), d(D). y(A) :- x(A, _, _, _)."));
    let cache = ModelCache::new(&program, Budget { memory: 4 << 20, ..BUDGET });
    for goal in ["x(A, B, C, D)", "y(A)"] {
        let found = solve(cache.context(), &query(goal), None);
        assert_eq!(found.ending, Ending::Partial(Reason::Limit(Limit::Memory(4 << 20))));
        assert!(!found.answers.is_empty() && found.steps <= 10_000, "{goal}");
    }
}
