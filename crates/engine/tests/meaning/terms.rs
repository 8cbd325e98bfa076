//! Function symbols, facts with variables, and infinite relations.

use expect_test::expect;
use herbrand_engine::{Caveats, ModelCache, Models, solve};
use herbrand_logic::Program;

use crate::{BUDGET, check_answers, check_model, query, read};

#[test]
fn facts_keep_their_variables() {
    check_model(
        "
        p([], L, L).
        p([X|A], B, [X|C]) :- p(A, B, C).
        ",
        expect![
            "p/3 partial (Results(100)): p([],A,A) p([A],B,[A|B]) p([A,B],C,[A,B|C]) p([A,B,C],D,[A,B,C|D]) p([A,B,C,D],E,[A,B,C,D|E]) p([A,B,C,D,E],F,[A,B,C,D,E|F]) … 100 in all"
        ],
    );
}

#[test]
fn only_the_most_general_facts_are_kept() {
    check_model(
        "
        p1(a, b). p1(X, X). p1(c, c). p1(a, _).
        p2(0, _).
        p2(X, s(Y)) :- p2(X, Y).
        p3(f(a)). p3(f(X)) :- any(X). p3(f(b)).
        any(_).
        ",
        expect![[r#"
            p1/2 complete: p1(A,A) p1(a,A)
            p2/2 complete: p2(0,A)
            p3/1 complete: p3(f(A))"#]],
    );
}

#[test]
fn subsumption_holds_among_many_facts() {
    check_model(
        "
        p(N, f(a, b)) :- between(1, 50, N).
        p(N, f(_, b)) :- between(1, 50, N).
        p(N, f(c, b)) :- between(1, 50, N).
        ",
        expect![
            "p/2 complete: p(1,f(A,b)) p(2,f(A,b)) p(3,f(A,b)) p(4,f(A,b)) p(5,f(A,b)) p(6,f(A,b)) … 50 in all"
        ],
    );
}

#[test]
fn unification_has_the_occurs_check() {
    check_model(
        "
        same(X, X).
        p1 :- same(Y, box(Y)).
        p2(X) :- X = f(X).
        p3(X) :- dif(X, f(X)).
        ",
        expect![[r#"
            p1/0 complete:
            p2/1 complete:
            p3/1 complete: p3(A)"#]],
    );
}

#[test]
fn a_model_says_when_the_occurs_check_mattered() {
    let program = read(
        "same(X, X). direct(X) :- X = f(X). read :- same(Y, f(Y)). above :- \\+ read.
        harmless :- same(a, a).",
    );
    let cache = ModelCache::new(&program, BUDGET);
    let mut marked = program.predicates();
    marked.retain(|id| cache.model(id).caveats.contains(Caveats::OCCURS_CHECK));
    assert_eq!(Vec::from_iter(marked.iter().map(|id| &*id.name)), ["direct", "read", "above"]);
    assert!(
        solve(cache.context(), &query("direct(X)"), None).caveats.contains(Caveats::OCCURS_CHECK)
    );
}

#[test]
fn a_number_is_accepted_where_only_its_atom_would_be_given() {
    check_model(
        "
        n(1). n(2).
        one(X) :- atom_chars(X, ['1']).
        same(X) :- one(X).
        spelt(X, Chars) :- atom_chars(X, Chars).
        p1(X) :- one(X).
        p2(X) :- n(X), one(X).
        p3(X) :- n(X), \\+ same(X).
        p4(X) :- n(X), spelt(X, ['1']).
        ",
        expect![[r#"
            p1/1 complete: p1('1')
            p2/1 complete: p2(1)
            p3/1 complete: p3(2)
            p4/1 complete: p4(1)"#]],
    );
}

#[test]
fn infinite_relations_come_small_proofs_first() {
    check_model(
        "
        p1(node(L, R)) :- p1(L), p1(R).
        p1(leaf).
        nat(s(X)) :- nat(X).
        nat(0).
        p2(X, Y) :- nat(X), nat(Y).
        p3(a(X)) :- nat(X).
        p3(b(X)) :- nat(X).
        ",
        expect![[r#"
            p1/1 partial (Results(100)): p1(leaf) p1(node(leaf,leaf)) p1(node(node(leaf,leaf),leaf)) p1(node(node(leaf,leaf),node(leaf,leaf))) p1(node(leaf,node(leaf,leaf))) p1(node(node(node(leaf,leaf),leaf),leaf)) … 100 in all
            p2/2 partial (Results(100)): p2(0,0) p2(s(0),0) p2(s(0),s(0)) p2(0,s(0)) p2(s(s(0)),0) p2(s(s(0)),s(0)) … 100 in all
            p3/1 partial (Results(100)): p3(a(0)) p3(b(0)) p3(a(s(0))) p3(b(s(0))) p3(a(s(s(0)))) p3(b(s(s(0)))) … 100 in all"#]],
    );
}

#[test]
fn every_member_of_an_infinite_component_is_listed() {
    check_model(
        "
        p1(0).
        p1(s(X)) :- p2(X).
        p2(s(X)) :- p1(X).
        ",
        expect![[r#"
            p1/1 partial (Results(100)): p1(0) p1(s(s(0))) p1(s(s(s(s(0))))) p1(s(s(s(s(s(s(0))))))) p1(s(s(s(s(s(s(s(s(0))))))))) p1(s(s(s(s(s(s(s(s(s(s(0))))))))))) … 100 in all
            p2/1 partial (Results(100)): p2(s(0)) p2(s(s(s(0)))) p2(s(s(s(s(s(0)))))) p2(s(s(s(s(s(s(s(0)))))))) p2(s(s(s(s(s(s(s(s(s(0)))))))))) p2(s(s(s(s(s(s(s(s(s(s(s(0)))))))))))) … 100 in all"#]],
    );
}

#[test]
fn a_finite_relation_on_infinite_ones_is_complete() {
    check_model(
        "
        add(X, 0, X).
        add(X, s(Y), s(Z)) :- add(X, Y, Z).
        nat(0).
        nat(s(X)) :- nat(X).
        small(0). small(s(0)). small(nought).
        p1(A, B) :- add(A, B, s(s(0))).
        p2(C) :- member(C, [red, green]).
        p3(X) :- nat(X), small(X).
        p4(L) :- append(L, _, M), M = [a, b].
        p5 :- nat(_).
        ",
        expect![[r#"
            p1/2 complete: p1(s(s(0)),0) p1(s(0),s(0)) p1(0,s(s(0)))
            p2/1 complete: p2(red) p2(green)
            p3/1 complete: p3(0) p3(s(0))
            p4/1 complete: p4([]) p4([a]) p4([a,b])
            p5/0 complete: p5"#]],
    );
}

#[test]
fn what_rests_on_a_sample_is_not_limited_to_it() {
    check_model(
        "
        n(0).
        n(M) :- n(N), M is N + 1.
        p1 :- n(X), X > 500.
        p2(X) :- between(700, 701, X), n(X).
        ",
        expect![[r#"
            p1/0 complete: p1
            p2/1 complete: p2(700) p2(701)"#]],
    );
}

#[test]
fn an_answer_beyond_an_infinite_branch_is_found() {
    check_answers(
        "
        p(X) :- p(f(X)).
        p(a).
        q(X) :- d(X), p(X).
        d(a).
        ",
        &["p(a)", "p(b)", "p(X)", "q(X)"],
        expect![[r#"
            p(a) complete: {}
            p(b) complete:
            p(X) complete: {a}
            q(X) complete: {a}"#]],
    );
}

#[test]
fn ever_larger_calls_do_not_hide_a_finite_relation() {
    check_model(
        "p1(X) :- p1(f(X)). p1(f(a)). p2(X) :- p2(f(X)). p2(f(g(_))).",
        expect![[r#"
        p1/1 complete: p1(f(a)) p1(a)
        p2/1 complete: p2(f(g(A))) p2(g(A))"#]],
    );
}

#[test]
fn left_recursive_grammars_end() {
    check_answers(
        "
        expr(plus(A, B)) --> expr(A), [+], term(B).
        expr(T) --> term(T).
        term(times(A, B)) --> term(A), [*], factor(B).
        term(F) --> factor(F).
        factor(n) --> [n].
        factor(E) --> ['('], expr(E), [')'].
        as --> as, [a].
        as --> [].
        ",
        &[
            "phrase(expr(T), [n,+,n,*,n])",
            "phrase(expr(T), [n,+])",
            "phrase(as, [a,a,b])",
            "phrase(as, [a,a])",
        ],
        expect![[r#"
            phrase(expr(T), [n,+,n,*,n]) complete: {plus(n,times(n,n))}
            phrase(expr(T), [n,+]) complete:
            phrase(as, [a,a,b]) complete:
            phrase(as, [a,a]) complete: {}"#]],
    );
}
