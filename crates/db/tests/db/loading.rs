use expect_test::expect;
use herbrand_db::{fixture::Fixture, programs_of};

use crate::check;

#[test]
fn modules_keep_their_helpers_and_share_their_operators() {
    check(
        "\
:- use_module(lib/m).
aux(outer).
both(X feeds Y) :- pub(X), aux(Y).
inside(X) :- m:aux(X).
%- lib/m.pl
:- module(m, [pub/1, op(700, xfx, feeds)]).
pub(X) :- aux(X).
aux(inner).
",
        expect![[r#"
            m:pub/1 = {pub(inner)}
            m:aux/1 = {aux(inner)}
            user:aux/1 = {aux(outer)}
            user:both/1 = {both(feeds(inner,outer))}
            user:inside/1 = {inside(inner)}
        "#]],
    );
}

#[test]
fn import_lists_rename_and_reexport() {
    check(
        "\
:- use_module(outer, [p/1 as mine]).
got(X) :- mine(X).
hidden(X) :- q(X).
%- outer.pl
:- module(outer, []).
:- reexport(inner).
%- inner.pl
:- module(inner, [p/1, q/1]).
p(1). q(2).
",
        expect![[r#"
            inner:p/1 = {p(1)}
            inner:q/1 = {q(2)}
            user:got/1 = {got(1)}
            user:hidden/1 = {}
        "#]],
    );
}

#[test]
fn files_may_load_each_other_and_themselves() {
    check(
        ":- [b, main].\np(1).\n%- b.pro\n:- include(main).\nq(X) :- p(X).\n",
        expect![[r#"
        user:q/1 = {q(1)}
        user:p/1 = {p(1)}
    "#]],
    );
}

#[test]
fn what_was_not_read_may_define_anything() {
    check(
        ":- consult(gone).\nknown(a).\nopen(X) :- known(X), \\+ other(X).\n",
        expect![[r#"
        user:known/1 = {known(a)}
        user:open/1 (unknown) = {}
    "#]],
    );
    check(
        ":- consult(gone.\nopen :- \\+ other.\n",
        expect![[r#"
        user:open/0 (unknown) = {}
    "#]],
    );
}

#[test]
fn nothing_is_concluded_from_a_broken_clause() {
    check(
        "item(a).\nsold(b c).\nleft(X) :- item(X), \\+ sold(X).\n",
        expect![[r#"
        user:item/1 = {item(a)}
        user:left/1 (BrokenClause) = {}
    "#]],
    );
}

#[test]
fn conditions_are_decided_or_leave_a_gap() {
    check(
        "\
:- if(current_prolog_flag(dialect, swi)).
p(swi).
:- elif(true).
p(other).
:- else.
p(broken here).
:- endif.
:- if(current_predicate(x/1)).
q(1).
:- endif.
",
        expect![[r#"
            user:p/1 = {p(swi)}
            user:q/1 (Unsupported("a `:- if` condition")) = {}
        "#]],
    );
}

#[test]
fn rewritten_clauses_have_no_model_and_asserted_ones_do() {
    check(
        "term_expansion(edge(A, B), arc(A, B)).\nedge(a, b).\nnode(a).\n",
        expect![[r#"
        user:term_expansion/2 = {term_expansion(edge(A,B),arc(A,B))}
        user:edge/2 (Unsupported("term expansion")) = {}
        user:node/1 = {node(a)}
    "#]],
    );
    check(
        ":- assertz(seen(a)).\nfresh :- \\+ seen(a).\n",
        expect![[r#"
        user:seen/1 = {seen(a)}
        user:fresh/0 = {}
    "#]],
    );
}

#[test]
fn a_file_belongs_to_the_outermost_programs_that_load_it() {
    let fixture = Fixture::new(
        "\
%- shared.pl
p.
%- middle.pl
:- ensure_loaded(shared).
%- top.pl
:- [middle].
%- other.pl
x. :- consult('shared.pl').
%- commented.pl
/*
:- consult(shared).
*/
",
    );
    let db = &fixture.db;
    let programs = programs_of(db, fixture.files[0]).iter();
    let roots: Vec<_> = programs.map(|it| it.roots(db)[0].path(db).file_name().unwrap()).collect();
    assert_eq!(roots, ["other.pl", "top.pl"]);
}

#[test]
fn a_long_chain_of_predicates_needs_no_deep_stack() {
    use herbrand_engine::Models;
    let rules: String = (0..3000).map(|n| format!("p{n}(X) :- p{}(X).\n", n + 1)).collect();
    let mut fixture = Fixture::new(&format!("{rules}p3000(a).\n"));
    let top = herbrand_logic::PredicateId::user("p0", 1);
    assert_eq!(fixture.program().model(&top).facts.len(), 1);
    fixture.write("main.pl", &format!("{rules}p3000(a). p3000(b).\n"));
    assert_eq!(fixture.program().model(&top).facts.len(), 2);
}

#[test]
fn directives_run_again_only_when_what_they_use_changes() {
    let text = ":- forall(e(X), assertz(copy(X))).\n?- other(_).\n";
    let mut fixture = Fixture::new(&format!("e(1).\nother(1).\n{text}"));
    let mut runs_after = |start: &str| {
        fixture.write("main.pl", &format!("{start}\n{text}"));
        crate::models(fixture.program());
        fixture.take_executions("run_steps")
    };
    assert_eq!(runs_after("e(1).\nother(1)."), 1);
    assert_eq!(runs_after("% A comment.\ne(1).\nother(1)."), 0);
    assert_eq!(runs_after("e(1).\nother(2)."), 0);
    assert_eq!(runs_after("e(2).\nother(2)."), 1);
}
