//! Negation: the perfect model, the well-founded model, and what is left undecided.

use expect_test::expect;

use crate::{check_answers, check_model};

#[test]
fn negation_waits_for_its_values() {
    check_model(
        r"
        seat(s1). seat(s2). sold(s1).
        free(S) :- \+ sold(S).
        p1(S) :- \+ sold(S), seat(S).
        p2(S) :- free(S), seat(S).
        p3(S) :- not(p1(S)), member(S, [s1, s2, s3]).
        ",
        expect![[r#"
            p1/1 complete: p1(s2)
            p2/1 complete: p2(s2)
            p3/1 complete: p3(s1) p3(s3)"#]],
    );
}

#[test]
fn a_variable_only_inside_negations_is_local() {
    check_model(
        r"
        e(a, b). e(b, c).
        node(X) :- member(X, [a, b, c, f(d)]).
        p1(X) :- node(X), \+ e(X, _).
        p2(X) :- node(X), \+ e(X, Y), \+ e(Y, X).
        p3(X) :- node(X), \+ (e(X, Y), \+ e(Y, _)).
        p4(X) :- node(X), X \= f(_).
        p5(X) :- node(X), forall(e(X, Y), Y = c).
        p6(X) :- node(X), (e(X, Y), Y = b ; \+ e(Y, X)).
        ",
        expect![[r#"
            p1/1 complete: p1(c) p1(f(d))
            p2/1 complete: p2(f(d))
            p3/1 complete: p3(a) p3(c) p3(f(d))
            p4/1 complete: p4(a) p4(b) p4(c)
            p5/1 complete: p5(b) p5(c) p5(f(d))
            p6/1 complete: p6(a) p6(f(d))"#]],
    );
}

#[test]
fn an_unbound_negation_is_decided_for_all_instances_or_none() {
    check_model(
        r"
        some(a).
        all(_).
        nat(0).
        nat(s(X)) :- nat(X).
        p1(X) :- \+ none(X).
        p2(X) :- \+ all(X).
        p3(X) :- \+ some(X).
        p4(X) :- \+ some(X), \+ all(X).
        p5(f(X)) :- \+ some(f(X)), f(X) \= g.
        p6 :- all(X), \+ some(X).
        p7(X) :- \+ nat(X).
        ",
        expect![[r#"
            p1/1 complete: p1(A)
            p2/1 complete:
            p3/1 unknown (unbound \+some(A)):
            p4/1 complete:
            p5/1 complete: p5(f(A))
            p6/0 unknown (unbound \+some(A)):
            p7/1 unknown (unbound \+nat(A)):"#]],
    );
}

#[test]
fn an_infinite_relation_can_be_denied() {
    check_model(
        r"
        even(0).
        even(s(s(X))) :- even(X).
        nat(0).
        nat(s(X)) :- nat(X).
        loop(X) :- spin(X).
        spin(X) :- loop(X).
        p1(X) :- member(X, [0, s(0)]), \+ even(X).
        p2(X) :- nat(X), \+ even(X).
        p3(X) :- nat(X), \+ loop(X).
        ",
        expect![[r#"
            p1/1 complete: p1(s(0))
            p2/1 partial (Results(100)): p2(s(0)) p2(s(s(s(0)))) p2(s(s(s(s(s(0)))))) p2(s(s(s(s(s(s(s(0)))))))) p2(s(s(s(s(s(s(s(s(s(0)))))))))) p2(s(s(s(s(s(s(s(s(s(s(s(0)))))))))))) … 100 in all
            p3/1 partial (Results(100)): p3(0) p3(s(0)) p3(s(s(0))) p3(s(s(s(0)))) p3(s(s(s(s(0))))) p3(s(s(s(s(s(0)))))) … 100 in all"#]],
    );
}

#[test]
fn nothing_is_concluded_from_a_search_that_does_not_end() {
    check_model(
        r"
        grow(X) :- same(Y, f(X)), grow(Y).
        same(X, X).
        grow(X) :- X < 0.
        p :- \+ grow(a).
        ",
        expect!["p/0 partial (Steps(2000000)):"],
    );
}

#[test]
fn the_well_founded_model_has_undefined_atoms() {
    check_model(
        r"
        move(a, b). move(b, a). move(b, c). move(c, d). move(x, y). move(y, x).
        p1(X) :- move(X, Y), \+ p1(Y).
        p2(X) :- move(X, _), \+ p1(X).
        p3 :- \+ p3.
        p4 :- p3, fail.
        p5 :- p3 ; p1(c).
        ",
        expect![[r#"
            p1/1 complete: p1(c) ?p1(x) ?p1(y) ?p1(a) ?p1(b)
            p2/1 complete: ?p2(a) ?p2(b) ?p2(x) ?p2(y)
            p3/0 complete: ?p3
            p4/0 complete:
            p5/0 complete: p5"#]],
    );
}

#[test]
fn atoms_that_only_support_each_other_are_false() {
    check_model(
        r"
        p1 :- p2, \+ p3, \+ p4.
        p2 :- p3, \+ p1.
        p3 :- p1, \+ p2.
        p4 :- \+ p1, \+ p2, \+ p3.
        ",
        expect![[r#"
            p1/0 complete:
            p2/0 complete:
            p3/0 complete:
            p4/0 complete: p4"#]],
    );
}

#[test]
fn recursion_through_negation_may_shrink() {
    check_answers(
        r"
        even(0).
        even(s(X)) :- \+ even(X).
        wins(N) :- between(1, 2, K), M is N - K, M >= 0, \+ wins(M).
        a :- \+ b.
        b :- \+ a.
        ",
        &[
            "even(s(s(0)))",
            "even(s(0))",
            "wins(999)",
            "wins(1000)",
            "member(X, [1, 2]), (X = 1 ; a)",
        ],
        expect![[r#"
            even(s(s(0))) complete: {}
            even(s(0)) complete:
            wins(999) complete:
            wins(1000) complete: {}
            member(X, [1, 2]), (X = 1 ; a) complete: {1} ?{2}"#]],
    );
}
