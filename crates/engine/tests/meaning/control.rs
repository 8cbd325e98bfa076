//! Disjunction, if-then-else, goals as data, grammars and modules.

use expect_test::expect;

use crate::{check_answers, check_model};

#[test]
fn a_condition_that_tests_bound_values_is_pure() {
    check_model(
        "
        n(X) :- member(X, [1, 2, 3]).
        e(1, a). e(1, b).
        larger(X, Y, Z) :- ( X >= Y -> Z = X ; Z = Y ).
        p1(X, S) :- ( X < 2 -> S = low ; X < 3 -> S = middle ; S = high ), n(X).
        p2(X, R) :- n(X), ( e(X, _) -> R = yes ; R = no ).
        p3(X) :- n(X), ( X > 2 -> true ).
        p4(Z) :- larger(1, 2, Z).
        p5(X, Z) :- ( X > 0 -> Z = X ; Z = 0 ).
        ",
        expect![[r#"
            p1/2 complete: p1(1,low) p1(2,middle) p1(3,high)
            p2/2 complete: p2(1,yes) p2(2,no) p2(3,no)
            p3/1 complete: p3(3)
            p4/1 complete: p4(2)
            p5/2 unknown (unbound A>0->B=A;B=0):"#]],
    );
}

#[test]
fn a_condition_that_chooses_values_is_a_cut() {
    check_model(
        "
        e(1, a). e(1, b).
        p1(R) :- ( e(1, Y) -> R = Y ; R = none ).
        p2(Y) :- ( e(1, Y) -> true ; Y = none ).
        p3(R) :- ( e(1, Y) -> true ; Y = none ), member(Y, [a, none]), R = Y.
        p4 :- p2(b).
        ",
        expect![[r#"
            p1/1 unknown (Cut e(1,B)->A=B;A=none):
            p2/1 unknown (Cut e(1,A)->true;A=none):
            p3/1 unknown (Cut e(1,B)->true;B=none):
            p4/0 complete: p4"#]],
    );
}

#[test]
fn closures_are_called() {
    check_answers(
        "
        double(X, Y) :- Y is 2 * X.
        add(X, A, B) :- B is A + X.
        twice(F, X, Z) :- call(F, X, Y), call(F, Y, Z).
        rule(big(X), (num(X), X > 1)).
        num(1). num(2).
        holds(H) :- rule(H, Body), Body.
        ",
        &[
            "maplist(double, [1, 2], L)",
            "maplist(succ, L, [1, 2])",
            "foldl(add, [1, 2, 3], 0, S)",
            "twice(add(3), 1, Z)",
            "call(G, 1, Y), G = double",
            "holds(X)",
            "maplist(maplist(double), [[1], [2]], L)",
            "maplist(dif(X), [1]), num(X)",
            "G = 1, call(G)",
            "call(G)",
        ],
        expect![[r#"
            maplist(double, [1, 2], L) complete: {[2,4]}
            maplist(succ, L, [1, 2]) complete: {[0,1]}
            foldl(add, [1, 2, 3], 0, S) complete: {6}
            twice(add(3), 1, Z) complete: {7}
            call(G, 1, Y), G = double complete: {double 2}
            holds(X) complete: {big(2)}
            maplist(maplist(double), [[1], [2]], L) complete: {[[2],[4]]}
            maplist(dif(X), [1]), num(X) complete: {2}
            G = 1, call(G) complete:
            call(G) partial (unbound call(A)):"#]],
    );
}

#[test]
fn an_impure_goal_that_is_built_is_noticed() {
    check_answers(
        "
        :- dynamic seen/1.
        run(G) :- call(G).
        first(1) :- !.
        first(2).
        ",
        &[
            "run(assertz(seen(a))), seen(X)",
            "run(write(a)), fail",
            "run(first(X))",
            "maplist(call, [first(X)])",
            "run(member(X, [1]))",
        ],
        expect![[r#"
            run(assertz(seen(a))), seen(X) by prolog: {a}
            run(write(a)), fail by prolog:
            run(first(X)) by prolog: {1}
            maplist(call, [first(X)]) by prolog: {1}
            run(member(X, [1])) complete: {1}"#]],
    );
}

#[test]
fn grammar_rules_mean_their_translation() {
    check_answers(
        r#"
        greeting --> [hello], who.
        who --> [world] ; "X".
        peek(X), [X] --> [X].
        many(_) --> [].
        many(G) --> G, many(G).
        other --> \+ [a], [_].
        "#,
        &[
            "phrase(greeting, L)",
            "phrase(peek(X), [a, b], R)",
            "phrase(many(who), [world, 88])",
            "phrase(([a], who), [a, W])",
            "phrase(other, [a])",
            "phrase(other, [b])",
        ],
        expect![[r#"
            phrase(greeting, L) complete: {[hello,world]} {[hello,88]}
            phrase(peek(X), [a, b], R) complete: {a [a,b]}
            phrase(many(who), [world, 88]) complete: {}
            phrase(([a], who), [a, W]) complete: {world} {88}
            phrase(other, [a]) complete:
            phrase(other, [b]) complete: {}"#]],
    );
}

#[test]
fn a_programs_own_definition_wins() {
    check_answers(
        "
        member(only, _).
        length(_, long).
        not(_).
        append(a, b, c).
        ",
        &["member(X, [a])", "length([], N)", "not(true)", "append([[1], [2]], L)"],
        expect![[r#"
            member(X, [a]) complete: {only}
            length([], N) complete: {long}
            not(true) complete: {}
            append([[1], [2]], L) complete: {[1,2]}"#]],
    );
}

#[test]
fn a_closure_runs_in_the_module_that_names_it() {
    check_answers(
        "
        m:hidden(1).
        m:shown(L) :- m:maplist(hidden, L).
        hidden(2).
        ",
        &["m:shown([X])", "maplist(hidden, [X])", "maplist(m:hidden, [X])", "M:hidden(X), M = m"],
        expect![[r#"
            m:shown([X]) complete: {1}
            maplist(hidden, [X]) complete: {2}
            maplist(m:hidden, [X]) complete: {1}
            M:hidden(X), M = m complete: {m 1}"#]],
    );
}

#[test]
fn recursion_is_seen_through_goals_that_look_like_something_else() {
    check_model(
        "
        a >> b.
        X >> Y :- p1(X, Y).
        p1(X, Y) :- Y >> X.
        p2 :- call(:, user, p3).
        p3 :- p2 ; true.
        true(L, L) :- p4 ; true.
        p4 :- phrase(true, []).
        p5 :- call(phrase(:), user, p6).
        p6 :- p5.
        ",
        expect![[r#"
            p1/2 complete: p1(b,a) p1(a,b)
            p2/0 complete: p2
            p3/0 complete: p3
            p4/0 complete: p4
            p5/0 complete:
            p6/0 complete:"#]],
    );
}

#[test]
fn a_lambda_is_impure() {
    check_model(
        "p(L) :- maplist([X]>>(X = 1), L).",
        expect!["p/1 unknown (VariableTest [B]>>(B=1)):"],
    );
}
