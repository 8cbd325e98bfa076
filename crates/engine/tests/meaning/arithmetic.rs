//! Arithmetic, disequality and the other fixed relations, wherever they stand.

use expect_test::expect;

use crate::{check_answers, check_model};

#[test]
fn tests_wait_for_their_inputs() {
    check_model(
        r"
        n(1). n(2). n(3).
        p1(Y) :- Y > 4, Y is X * 2, member(X, [1, 2, 3]).
        p2(X, Y) :- dif(X, Y), X \== 3, Y \= 3, member(X, [1, 2, 3]), n(Y).
        p3(X) :- X == Y, member(X, [1, 5]), n(Y).
        positive(X) :- X > 1.
        p4(X) :- positive(X), member(X, [1, 2, 3]).
        ",
        expect![[r#"
            p1/1 complete: p1(6)
            p2/2 complete: p2(1,2) p2(2,1)
            p3/1 complete: p3(1)
            positive/1 unknown (unbound A>1):
            p4/1 complete: p4(2) p4(3)"#]],
    );
}

#[test]
fn an_instance_that_would_raise_an_error_is_false() {
    check_model(
        r"
        v(X) :- member(X, [a, 0, 2, 1+1, 0.5]).
        p1(X) :- v(X), X > 0.
        p2(X) :- v(X), _ is 4 // X.
        p3(X) :- v(X), \+ X > 0.
        p4(X) :- v(X), succ(X, _).
        p5(X) :- v(X), between(0, X, 1).
        ",
        expect![[r#"
            p1/1 complete: p1(2) p1(1+1) p1(0.5)
            p2/1 complete: p2(2) p2(1+1)
            p3/1 complete: p3(a) p3(0)
            p4/1 complete: p4(0) p4(2)
            p5/1 complete: p5(2)"#]],
    );
}

#[test]
fn a_relation_that_cannot_be_listed_is_unknown() {
    check_model(
        r"
        p1(X) :- X > 0.
        p2(X) :- p1(X).
        p3(0, 1).
        p3(N, F) :- N > 0, M is N - 1, p3(M, G), F is N * G.
        p4(X) :- X \= a.
        p5(L) :- maplist(succ, [_], L).
        p6 :- \+ p7.
        p7 :- p1(_).
        ",
        expect![[r#"
            p1/1 unknown (unbound A>0):
            p2/1 unknown (unbound A>0):
            p3/2 unknown (unbound A>0): p3(0,1)
            p4/1 unknown (unbound A\=a):
            p5/1 unknown (unbound maplist(succ,[B],A)):
            p6/0 unknown (unbound A>0):
            p7/0 unknown (unbound A>0):"#]],
    );
}

#[test]
fn a_stuck_clause_does_not_matter_if_another_covers_it() {
    check_model(
        "
        p1(f(X)) :- X > 0.
        p1(f(_)).
        p2(f(_)).
        p2(f(X)) :- X > 0.
        ",
        expect![[r#"
            p1/1 complete: p1(f(A))
            p2/1 complete: p2(f(A))"#]],
    );
}

#[test]
fn waiting_goals_do_not_pile_up_for_ever() {
    check_model(
        "
        p(X, Y) :- X < Y.
        p(X, Y) :- p(X, Z), p(Z, Y).
        ",
        expect!["p/2 unknown (unbound A<B):"],
    );
}

#[test]
fn a_bound_query_on_such_a_relation_is_complete() {
    check_answers(
        "
        pos(X) :- X > 0.
        fact(0, 1).
        fact(N, F) :- F is N * G, fact(M, G), M is N - 1, N > 0.
        fib(0, 0).
        fib(1, 1).
        fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, FA), fib(B, FB), F is FA + FB.
        ",
        &[
            "pos(3)",
            "pos(-3)",
            "pos(X)",
            "fact(25, F)",
            "fact(N, 24), between(1, 9, N)",
            "fib(200, F)",
        ],
        expect![[r#"
            pos(3) complete: {}
            pos(-3) complete:
            pos(X) partial (unbound A>0):
            fact(25, F) complete: {15511210043330985984000000}
            fact(N, 24), between(1, 9, N) complete: {4}
            fib(200, F) complete: {280571172992510140037611932413038677189525}"#]],
    );
}

#[test]
fn ranges_and_sums_run_in_every_direction() {
    check_answers(
        "",
        &[
            "between(1, 3, X), between(X, 2, Y)",
            "between(1, inf, X), X = 7",
            "between(1, inf, X)",
            "between(1, H, 2)",
            "between(9223372036854775807, 9223372036854775808, X)",
            "succ(X, 0)",
            "succ(X, 4), succ(4, Y)",
            "succ(X, Y)",
            "plus(A, 2, 5), plus(A, B, 1), plus(A, B, C)",
            "plus(1.0, 2, X)",
        ],
        expect![[r#"
            between(1, 3, X), between(X, 2, Y) complete: {1 1} {1 2} {2 2}
            between(1, inf, X), X = 7 complete: {7}
            between(1, inf, X) partial (Results(100)): {1} {2} {3} {4} {5} {6} … 100 in all
            between(1, H, 2) partial (unbound between(1,A,2)):
            between(9223372036854775807, 9223372036854775808, X) complete: {9223372036854775807} {9223372036854775808}
            succ(X, 0) complete:
            succ(X, 4), succ(4, Y) complete: {3 5}
            succ(X, Y) partial (unbound succ(A,B)):
            plus(A, 2, 5), plus(A, B, 1), plus(A, B, C) complete: {3 -2 1}
            plus(1.0, 2, X) complete:"#]],
    );
}

#[test]
fn lengths_run_in_every_direction() {
    check_answers(
        "",
        &[
            "length([a, b], N)",
            "length([a|T], 3)",
            "length([a|T], N)",
            "length([a, b|T], 1)",
            "length(L, L)",
            "length([a|b], N)",
            "length(L, N), N = 2",
            "length(L, 1000000000000)",
        ],
        expect![[r#"
            length([a, b], N) complete: {2}
            length([a|T], 3) complete: {[A,B]}
            length([a|T], N) partial (Results(100)): {[] 1} {[A] 2} {[A,B] 3} {[A,B,C] 4} {[A,B,C,D] 5} {[A,B,C,D,E] 6} … 100 in all
            length([a, b|T], 1) complete:
            length(L, L) complete:
            length([a|b], N) complete:
            length(L, N), N = 2 complete: {[A,B] 2}
            length(L, 1000000000000) partial (TermSize):"#]],
    );
}

#[test]
fn the_list_library_runs_in_every_direction() {
    check_answers(
        "",
        &[
            "nth1(I, [a, b], X)",
            "nth0(2, L, x)",
            "reverse(L, [1, 2, 3])",
            "permutation(L, [1, 2, 3])",
            "append(X, [_], [a, b])",
            "select(x, L, [a])",
            "member(X, [a, b, a])",
        ],
        expect![[r#"
            nth1(I, [a, b], X) complete: {1 a} {2 b}
            nth0(2, L, x) complete: {[A,B,x|C]}
            reverse(L, [1, 2, 3]) complete: {[3,2,1]}
            permutation(L, [1, 2, 3]) complete: {[1,2,3]} {[2,1,3]} {[2,3,1]} {[1,3,2]} {[3,1,2]} {[3,2,1]}
            append(X, [_], [a, b]) complete: {[a]}
            select(x, L, [a]) complete: {[x,a]} {[a,x]}
            member(X, [a, b, a]) complete: {a} {b}"#]],
    );
}

#[test]
fn functions_wait_for_their_inputs() {
    check_answers(
        "",
        &[
            "msort(L, S), L = [b, a]",
            "N > 1, atom_length(A, N), member(A, [a, bc, f(x)])",
            "atom_concat(X, Y, ab)",
            "integer(X), member(X, [a, 1])",
            "X @< Y, member(X-Y, [a-b, b-a])",
            "atom(X)",
            "memberchk(a-V, [a-1, a-2])",
            "X == Y",
        ],
        expect![[r#"
            msort(L, S), L = [b, a] complete: {[b,a] [a,b]}
            N > 1, atom_length(A, N), member(A, [a, bc, f(x)]) complete: {2 bc}
            atom_concat(X, Y, ab) complete: {'' ab} {a b} {ab ''}
            integer(X), member(X, [a, 1]) complete: {1}
            X @< Y, member(X-Y, [a-b, b-a]) complete: {a b}
            atom(X) by prolog:
            memberchk(a-V, [a-1, a-2]) by prolog: {1}
            X == Y by prolog:"#]],
    );
}

#[test]
fn a_conversion_checks_the_value_that_an_earlier_goal_gives() {
    check_model("p(X) :- member(X, [1, 2]), atom_chars(X, ['1']).", expect!["p/1 complete: p(1)"]);
}
