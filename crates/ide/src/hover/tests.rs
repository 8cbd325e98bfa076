use expect_test::{Expect, expect};

use super::*;
use crate::fixture::at_cursor;

const FAMILY: &str = "\
parent(ann, bob). parent(bob, cal). parent(dan, eve).
% An ancestor is a parent,
% or the parent of an ancestor.
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).
";

fn markdown(text: &str) -> String {
    let (fixture, at) = at_cursor(text);
    let found = hover(&fixture.db, at, Evaluation::Allowed);
    found.map_or(String::new(), |hover| hover.text.markdown().to_owned() + "\n")
}

#[track_caller]
fn check(text: &str, expected: Expect) {
    expected.assert_eq(&markdown(text));
}

#[test]
fn a_predicate_shows_its_comment_and_its_facts() {
    check(
        &FAMILY.replace("ancestor(X, Z)", "$0ancestor(X, Z)"),
        expect![[r#"
        `ancestor/2` · 2 clauses

        `ancestor(-atom, -atom) is multi`

        Types: `ancestor(ann | bob | dan, bob | cal | eve)`

        An ancestor is a parent, or the parent of an ancestor.

        ---

        **4 facts** · complete

        ```prolog
        ancestor(ann, bob).  % stage 2
        ancestor(ann, cal).  % stage 3
        ancestor(bob, cal).  % stage 2
        ancestor(dan, eve).  % stage 2
        ```
    "#]],
    );
}

#[test]
fn a_model_that_rests_on_the_occurs_check_says_so() {
    assert!(markdown("same(X, X).\n$0p :- same(Y, f(Y)).").contains("The occurs check made"));
    assert!(!markdown("same(X, X).\n$0p :- same(Y, f(_)).").contains("occurs check"));
}

#[test]
fn the_facts_that_match_a_goal_come_first() {
    check(
        &format!("{FAMILY}% ?- $0parent(_, eve)."),
        expect![[r#"
        `parent/2` · 3 clauses

        ---

        **3 facts** · complete

        The first matches this goal.

        ```prolog
        parent(dan, eve).

        parent(ann, bob).
        parent(bob, cal).
        ```
    "#]],
    );
    assert!(markdown(&format!("{FAMILY}p :- $0ancestor(eve, _).")).contains("None matches"));
}

#[test]
fn a_goal_beyond_a_partial_listing_is_solved() {
    let text = "f(0, 1).\nf(N, F) :- N > 0, M is N - 1, f(M, G), F is N * G.\n% ?- $0f(5, F).";
    assert!(markdown(text).contains("```prolog\nf(5, 120)."), "{}", markdown(text));
}

#[test]
fn only_the_first_twenty_facts_are_listed() {
    let finite = markdown("$0n(X) :- between(1, 1234, X).");
    assert_eq!(finite.lines().filter(|line| line.starts_with("n(")).count(), 20);
    assert!(finite.contains("**1,234 facts** · complete") && finite.contains("% … and 1,214 more"));
    let infinite = markdown("$0nat(0). nat(s(X)) :- nat(X).");
    assert!(infinite.contains("· partial: stopped at") && infinite.contains("nat(s(s(0)))."));
}

#[test]
fn an_impure_predicate_names_the_goal_at_fault() {
    check(
        "$0p(X) :- q(X).\nq(X) :- write(X).",
        expect![[r#"
            `p/1` · 1 clause

            `p(+) is det`

            ---

            **no least model** · unknown: `write(X)` on line 2 does input or output

            **Examples** · as Prolog runs them; calls from small inputs

            ```prolog
            p(c) → true
              % writes: c
            p(b) → true
              % writes: b
            p(a) → true
              % writes: a
            ```
        "#]],
    );
}

#[test]
fn undefined_atoms_are_listed_apart() {
    check(
        "move(a, a). move(b, c).\n$0win(X) :- move(X, Y), \\+ win(Y).",
        expect![[r#"
        `win/1` · 1 clause

        `win(-)` loops

        Types: `win(a | b)`

        ---

        **1 fact, 1 undefined** · complete

        ```prolog
        win(b).  % stage 2
        % undefined: win(a)
        ```
    "#]],
    );
}

#[test]
fn pldoc_is_rendered_and_stays_text() {
    let text = "\
%!  p(+In, -Out) is det.
%
%   Uses `q/1` for <b>*all*</b> [links](command:x).
%
%   ==
%   p(a, X)
%   ==
%   @arg In the input
% ?- p(a, b).

:- dynamic p/2.
$0p('```', '<b>').
";
    check(
        text,
        expect![[r#"
        `p/2` · 1 clause · dynamic

        `p(+In, -Out) is det.`

        Uses `q/1` for \<b\>\*all\*\</b\> \[links\](command:x).

        ```prolog
        p(a, X)
        ```
        - **arg** In the input

        ---

        **1 fact** · complete

        ````prolog
        p('```', '<b>').
        ````
    "#]],
    );
    assert!(!markdown("q. % Of q.\n$0p.").contains("Of q"));
    assert!(!markdown("% A heading\n\n$0p.").contains("heading"));
    assert!(markdown("/* Of p. */\r\n$0p.").contains("Of p."));
}

#[test]
fn a_predicate_of_another_file_says_so() {
    assert!(markdown(":- [b].\n:- $0p.\n%- b.pl\np.\n").starts_with("`p/0` · 1 clause in b.pl\n"));
    assert!(markdown(":- [b].\n%- b.pl\n$0p.\n").contains("· as loaded by main.pl"));
}

#[test]
fn without_evaluation_the_rest_is_still_shown() {
    let (fixture, at) = at_cursor("% Of p.\n$0p(a).");
    let found = hover(&fixture.db, at, Evaluation::Skipped).unwrap();
    assert_eq!(found.text.plain(), "p/1 · 1 clause\n\nOf p.\n\nStill evaluating…");
    assert_eq!(fixture.take_executions("evaluate"), 0);
}

#[test]
fn a_variable_shows_its_values() {
    check(
        &FAMILY.replace("(Y, Z)", "($0Y, Z)"),
        expect![[r#"
        `Y` · **1 value** for which the body holds

        ```prolog
        Y = bob
        ```
    "#]],
    );
    check(
        "p(X) :- member($0X, [b, f(_)]).",
        expect![[r#"
        `X` · **2 values** for which the body holds

        ```prolog
        X = b
        X = f(_A)
        ```
    "#]],
    );
    check(
        "p(X) :- member($0X, []).",
        expect![[r#"
        `X` · **no value** · the body never holds
    "#]],
    );
    check(
        "same($0X, X).",
        expect![[r#"
        `X` · stands for every term, as no goal binds it
    "#]],
    );
    check(
        "p($0X) :- X > 0.",
        expect![[r#"
            `X` · **3 values** when Prolog runs `p(1)` and 2 other examples

            ```prolog
            X = 1
            X = 3
            X = 4
            ```
        "#]],
    );
    check(
        "% ?- findall(X, member(X, [a]), $0L).",
        expect![[r#"
        `L` · **1 value** for which the query holds

        ```prolog
        L = [a]
        ```
    "#]],
    );
}

#[test]
fn built_ins_functions_and_operators_are_documented() {
    check(
        "p :- $0append(_, _, []).",
        expect![[r#"
        `append/3` · library(lists)

        ```prolog
        append(Front, Back, List)
        ```

        List is Front followed by Back.
    "#]],
    );
    check(
        "p :- $0!.",
        expect![[r#"
        `!/0` · built-in

        Commits to this clause and to the choices made since it was entered.

        Impure: it cuts off alternatives, so what calls it has no least model.
    "#]],
    );
    check(
        "p(X) :- X is 5 $0mod 2.",
        expect![[r#"
        `X mod Y` · arithmetic function

        The remainder of div, which has the sign of Y.
    "#]],
    );
    check(
        "p(a $0- b).",
        expect![[r#"
        `-` · operator, yfx 500

        X - Y is the difference in arithmetic, and elsewhere the usual way to write a pair.
    "#]],
    );
    check(
        ":- $0dynamic p/1.",
        expect![[r#"
        `dynamic/1` · built-in

        ```prolog
        dynamic Indicators
        ```

        Declares predicates whose clauses may be added and removed.
    "#]],
    );
    check(
        "p :- $0nowhere(a).",
        expect![[r#"
        `nowhere/1` · not defined

        It has no facts in the model, and Prolog raises an error if it is called.
    "#]],
    );
    assert_eq!(markdown("p($0a)."), "");
}

#[test]
fn the_neck_shows_the_other_notations() {
    check(
        "grandparent(X, Z) $0:- parent(X, Y), parent(Y, Z).",
        expect![[r#"
        **As an implication**

        ```text
        ∀X ∀Z ∀Y (parent(X, Y) ∧ parent(Y, Z) → grandparent(X, Z))
        ```

        **As a disjunction of literals** · one positive literal: a definite clause

        ```text
        grandparent(X, Z) ∨ ¬parent(X, Y) ∨ ¬parent(Y, Z)
        ```

        **In relational algebra**

        ```text
        grandparent ⊇ π[X, Z](ρ[X, Y](parent) ⋈ ρ[Y, Z](parent))
        ```
    "#]],
    );
    check(
        "nat(s(X)) $0:- nat(X).",
        expect![[r#"
        **As an implication**

        ```text
        ∀X (nat(X) → nat(s(X)))
        ```

        **As a disjunction of literals** · one positive literal: a definite clause

        ```text
        nat(s(X)) ∨ ¬nat(X)
        ```
    "#]],
    );
    check(
        "s $0--> [a], s.",
        expect![[r#"
        **As a clause**

        ```prolog
        s(S0, S1) :- S0 = [a|S2], s(S2, S1).
        ```

        **As an implication**

        ```text
        ∀S0 ∀S1 ∀S2 (S0 = [a|S2] ∧ s(S2, S1) → s(S0, S1))
        ```

        **As a disjunction of literals** · one positive literal: a definite clause

        ```text
        s(S0, S1) ∨ ¬(S0 = [a|S2]) ∨ ¬s(S2, S1)
        ```
    "#]],
    );
    check(
        "$0:- dynamic p/1.",
        expect![[r#"
        `:-` · operator, fx 1200

        A directive: a declaration, or a goal to run when the file is loaded.
    "#]],
    );
}

#[test]
fn a_clause_with_a_cut_is_not_passed_off_as_a_formula() {
    check(
        "n(1).\nfirst(X) $0:- n(X), !.\n",
        expect![[r#"
        **No formula of logic** · `!` cuts off alternatives
    "#]],
    );
}

#[test]
fn the_modes_do_not_wait_for_the_model() {
    let (fixture, at) = at_cursor("$0rev([], []).\nrev([H|T], R) :- rev(T, S), append(S, [H], R).");
    let text = hover(&fixture.db, at, Evaluation::Skipped).unwrap().text;
    assert!(text.plain().contains("rev(+list, -list) is det · rev(-, +) loops: rev("), "{text:?}");
}

const MAX: &str =
    "max(X, Y, X) :- X >= Y, !.\nmax(_, Y, Y).\ntop(M) :- max(7, 9, M), write(M).\n% ?- top(M).\n";

#[test]
fn a_predicate_without_a_model_shows_examples() {
    check(
        &MAX.replace("max(_", "$0max(_"),
        expect![[r#"
        `max/3` · 2 clauses

        `max(+number, +number, -number) is det`

        ---

        **no least model** · unknown: `!` on line 1 cuts off alternatives

        **Examples** · as Prolog runs them; calls from the program's queries and tests, then from small inputs

        ```prolog
        max(7, 9, M) → M = 9
        max(4, 3, R) → R = 4
        ```
    "#]],
    );
}

#[test]
fn a_variable_shows_its_values_in_the_examples() {
    check(
        &MAX.replace("_, Y, Y", "_, $0Y, Y"),
        expect![[r#"
        `Y` · **1 value** when Prolog runs `max(7, 9, M)`

        ```prolog
        Y = 9
        ```
    "#]],
    );
    check(
        "fact(0, 1).\nfact(N, F) :- N > 0, M is N - 1, fact(M, $0G), F is N * G.",
        expect![[r#"
        `G` · **3 values** when Prolog runs `fact(3, F)` and `fact(4, F)`

        ```prolog
        G = 1
        G = 2
        G = 6
        ```
    "#]],
    );
}

#[test]
fn a_conditional_atom_shows_its_constraint() {
    let text = markdown(":- use_module(library(clpfd)).\n$0small(A) :- A #> 2, A #< 6.");
    assert!(text.contains("**1 conditional atom** · partial"), "{text}");
    assert!(text.contains("small(A) :- A in 3..5."), "{text}");
}
