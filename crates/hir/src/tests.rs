use std::fmt::Write;

use expect_test::{Expect, expect};
use herbrand_logic::{Clause, MemoryProgram, Printer, Statement, Term, names};
use herbrand_syntax::read_located;

use crate::{Body, DependencyGraph, Effects, Goal, GoalKind, Position, Semantics};

fn program(text: &str) -> MemoryProgram {
    herbrand_syntax::read_program(text, &names::USER).unwrap()
}

fn first_clause(program: &MemoryProgram) -> &Clause {
    &program.predicates[0].clauses[0]
}

/// Shows the body of the first clause: each goal with its kind, and its local variables in braces.
fn check(text: &str, expected: Expect) {
    let program = program(text);
    let clause = first_clause(&program);
    let body = Body::of_clause(&program, &names::USER, clause);
    let printer = Printer::default().named(clause.variables());
    let mut shown = String::new();
    for goal in body.goals() {
        let depth = std::iter::successors(goal.parent(), |it| it.parent()).count();
        write!(shown, "{}{:?}", "  ".repeat(depth), goal.kind).unwrap();
        if goal.parts().len() == 0 || goal.kind == GoalKind::Call {
            write!(shown, " {}", printer.print(&goal.shown())).unwrap();
        }
        let locals = goal.term.variables().into_iter().filter(|&var| !goal.is_shared(var));
        locals.for_each(|var| write!(shown, " {{{}}}", printer.print(&Term::Var(var))).unwrap());
        if goal.position != Position::Direct {
            write!(shown, " {:?}", goal.position).unwrap();
        }
        shown += if goal.is_negative { " -\n" } else { "\n" };
    }
    expected.assert_eq(&shown);
}

/// Shows the text that each call of a sentence comes from.
fn check_sources(text: &str, expected: Expect) {
    let sentence = read_located(text, 0.into(), &Default::default()).unwrap();
    let statement = Statement::new(sentence.term.clone(), sentence.variables.clone());
    let (nothing, clause) = (MemoryProgram::default(), statement.as_clause().unwrap());
    let (body, sources) = Body::of_sentence(&nothing, &names::USER, clause, sentence.root());
    let show = |(goal, _): (Goal<'_>, _)| {
        format!("{} {}\n", goal.name().unwrap(), &text[sources[goal].range()])
    };
    expected.assert_eq(&body.calls().map(show).collect::<String>());
    let kinds = |body: &Body| body.goals().map(|goal| goal.kind).collect::<Vec<_>>();
    assert_eq!(kinds(&body), kinds(&Body::of_clause(&nothing, &names::USER, clause)));
}

fn effects(text: &str) -> Effects {
    let program = program(text);
    program.lowered(&program.predicates[0]).summary.effects
}

#[test]
fn every_spelling_of_a_negation_has_local_variables() {
    check(
        r"n(X) :- v(X), call(\+ t(X, A)), call(not, t(B, X)), X \= f(C), forall(t(X, D), t(D, E)).",
        expect![[r#"
            And
              Call v(X)
              Apply
                Not(Plain) {A}
                  Call t(X,A) -
              Apply
                Not(Plain) {B}
                  Call t(B,X) -
              NotUnifiable X\=f(C) {C}
              Not(ForAll) {D} {E}
                And -
                  Call t(X,D) -
                  Not(Plain) {E} -
                    Call t(D,E) -
        "#]],
    );
}

#[test]
fn a_variable_is_shared_only_with_goals_that_run_beside_it() {
    check(
        r"p :- ( q(X) ; \+ r(X) ), \+ s(Y), \+ t(Y), \+ u(Z), v(Z).",
        expect![[r#"
        And
          Or {X}
            Call q(X)
            Not(Plain) {X}
              Call r(X) -
          Not(Plain) {Y}
            Call s(Y) -
          Not(Plain) {Y}
            Call t(Y) -
          Not(Plain)
            Call u(Z) -
          Call v(Z)
    "#]],
    );
}

#[test]
fn a_condition_commits_if_it_gives_a_value_to_another_goal() {
    check(
        "p(X) :- ( q(X, A) -> true ; r(A) ), ( q(X, B) -> r(B) ).",
        expect![[r#"
        And
          If { is_soft: false, commits: false } {A}
            Call q(X,A) {A} -
            And true
            Call r(A)
          If { is_soft: false, commits: true } {B}
            Call q(X,B) -
            Call r(B)
    "#]],
    );
}

#[test]
fn a_program_may_define_the_meta_predicates_for_itself() {
    check(
        "p :- not(q), forall(a, b). not(_). forall(_, _).",
        expect![[r#"
        And
          Call not(q)
          Call forall(a,b)
    "#]],
    );
}

#[test]
fn closures_lambdas_and_grammar_bodies_are_goals() {
    check(
        "p(G, L) :- maplist(q(a), L), maplist([X]>>r(X), L), maplist(G, L), G, \
         setof(X, Y^q(X, Y), _), phrase(([a], s), L).",
        expect![[r#"
            And
              Call maplist(q(a),L)
                Call q(a) Passed
              Call maplist([X]>>r(X),L)
                Lambda Passed
                  Call r(X) Passed
              Call maplist(G,L)
                Dynamic G Passed
              Dynamic G
              Aggregate { is_grouped: true } {Y} {_}
                Call q(X,Y) Passed
              Apply
                And
                  Call L=[a|_D]
                  Call s
        "#]],
    );
}

#[test]
fn an_argument_that_the_callee_runs_is_inferred_with_its_sign() {
    check(
        r"p :- outer(q), keep(q). outer(G) :- no(G). no(G) :- \+ call(G, a). keep(_). q(a).",
        expect![[r#"
            And
              Call outer(q)
                Call q Inferred -
              Call keep(q)
        "#]],
    );
}

#[test]
fn goals_lead_back_to_their_text() {
    check_sources(
        "p(X) :- call(not, q(X)), m:maplist(r, X), forall(a, b).",
        expect![[r#"
        call/2 call(not, q(X))
        not/1 not
        q/1 q(X)
        maplist/2 maplist(r, X)
        r/1 r
        forall/2 forall(a, b)
        a/0 a
        b/0 b
    "#]],
    );
    check_sources(
        r"s, [x], t --> a(X), [X], !, { b, c }, ( \+ d | call(e, 1) ).",
        expect![[r#"
            a/3 a(X)
            b/0 b
            c/0 c
            d/2 d
            call/4 call(e, 1)
            e/3 e
            t/2 t
        "#]],
    );
}

#[test]
fn a_cut_that_is_data_has_no_effect() {
    assert!(!effects(r"p(X) :- q(X), X \== !. q(!).").contains(Effects::IMPURE));
    assert!(effects("p :- call((q, !)). q.").contains(Effects::IMPURE));
}

#[test]
fn the_graph_has_strata_and_inferred_edges() {
    let program = program(r"a :- no(b). b :- c. c :- b, gone. no(G) :- \+ G.");
    let graph = DependencyGraph::of(&program);
    let strata = graph.strata();
    let stratum = |node| strata[graph.component_of(node)];
    assert_eq!((0..graph.nodes.len()).map(stratum).collect::<Vec<_>>(), [1, 0, 0, 0, 0]);
    assert_eq!(graph.component_of(1), graph.component_of(2));
    assert!(graph.edges_from(0).iter().any(|it| it.to == 1 && it.is_negative && it.is_inferred));
    assert_eq!(graph.nodes.values().filter(|is_defined| !**is_defined).count(), 1);
}

#[test]
fn a_long_chain_of_conditionals_is_lowered() {
    let arms: String = (0..20_000).map(|n| format!(r"\+ a(Y, {n}) -> b(X{n}, X{n}) ; ")).collect();
    let program = program(&format!("p :- {arms} c(Y)."));
    let body = Body::of_clause(&program, &names::USER, first_clause(&program));
    assert_eq!(body.root().branches().len(), 20_001);
    assert_eq!(body.quantified_variables().len(), 1);
}
