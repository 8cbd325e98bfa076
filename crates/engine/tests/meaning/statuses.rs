//! When a predicate has no model, or only a part of one.

use expect_test::expect;
use herbrand_engine::{Caveats, ModelCache, Models, Reason};
use herbrand_hir::{Effects, Reach, Semantics};
use herbrand_logic::{Gap, Lookup, MemoryProgram, Notation, PredicateId, Program, Symbol};

use crate::{BUDGET, check_answers_within, check_model, check_model_within, query, read};

#[test]
fn impurity_names_its_goal_and_spreads_upwards() {
    check_model(
        r"
        p0(1). p0(2).
        p1(X) :- p0(X), !.
        p2(X) :- p0(X), \+ p1(X).
        p3(X) :- var(X).
        p4(L) :- findall(X, p0(X), L).
        p5 :- forall(p0(X), write(X)).
        p6 :- maplist(assertz, [a]).
        p7(X) :- p0(X), X > 1.
        ",
        expect![[r#"
            p0/1 complete: p0(1) p0(2)
            p1/1 unknown (Cut !):
            p2/1 unknown (Cut !):
            p3/1 unknown (VariableTest var(A)):
            p4/1 unknown (AllSolutions findall(B,p0(B),A)):
            p5/0 unknown (InputOutput write(A)):
            p6/0 unknown (Database assertz):
            p7/1 complete: p7(2)"#]],
    );
}

#[test]
fn what_exists_and_cannot_be_evaluated_is_not_empty() {
    check_model(
        r"
        p1 :- shell(ls).
        p2 :- \+ p1.
        p3(X) :- X is random(9).
        p4 :- nowhere.
        p5 :- \+ nowhere.
        p6 ; p7.
        p8 :- p6.
        ",
        expect![[r#"
            p1/0 unknown (forbidden shell(ls)):
            p2/0 unknown (forbidden shell(ls)):
            p3/1 unknown (unavailable A is random(9)):
            p4/0 complete:
            p5/0 complete: p5
            p6/0 unknown (DisjunctiveHead p6/0):
            p7/0 unknown (DisjunctiveHead p7/0):
            p8/0 unknown (DisjunctiveHead p6/0):"#]],
    );
}

#[test]
fn a_file_that_was_not_read_may_define_anything() {
    struct WithUnread(MemoryProgram);

    impl Semantics for WithUnread {}
    impl Program for WithUnread {
        fn lookup(&self, id: &PredicateId) -> Lookup {
            self.0.lookup(id)
        }

        fn predicates(&self) -> Vec<PredicateId> {
            self.0.predicates()
        }

        fn unread(&self) -> Option<Symbol> {
            Some("lost.pl".into())
        }

        fn notation(&self) -> Notation {
            self.0.notation()
        }
    }

    let program = WithUnread(read(r"p1(a). p2(X) :- p1(X), \+ other(X)."));
    check_model_within(
        BUDGET,
        &program,
        expect![[r#"
        p1/1 complete: p1(a)
        p2/1 unknown (other(A) in lost.pl):"#]],
    );
}

#[test]
fn nothing_is_concluded_from_a_broken_predicate() {
    let mut program = read(
        r"
        item(a). item(b).
        p1(a).
        p2(X) :- item(X), \+ p1(X).
        p3(X) :- p1(X).
        p4(X) :- item(X), \+ p3(X).
        p5 :- \+ p1(a).
        p6(X) :- member(X, [a, b]), p3(X).
        ",
    );
    program.entry(PredicateId::user("p1", 1)).add_gap(Gap::BrokenClause);
    check_model_within(
        BUDGET,
        &program,
        expect![[r#"
        p1/1 partial (BrokenClause p1/1): p1(a)
        p2/1 partial (BrokenClause p1/1):
        p3/1 partial (BrokenClause p1/1): p3(a)
        p4/1 partial (BrokenClause p1/1):
        p5/0 complete:
        p6/1 partial (BrokenClause p1/1): p6(a)"#]],
    );
    check_answers_within(
        BUDGET,
        &program,
        &["p1(b)", "p3(a)", r"\+ p3(b)"],
        expect![[r#"
        p1(b) partial (BrokenClause p1/1):
        p3(a) complete: {}
        \+ p3(b) partial (BrokenClause p1/1):"#]],
    );
}

#[test]
fn resting_on_a_dynamic_predicate_is_passed_on() {
    let program = read(":- dynamic d/1. a :- d(_). b :- a. c. run(G) :- G. e :- run(a).");
    let cache = ModelCache::new(&program, BUDGET);
    let model = |name: &str| cache.model(&PredicateId::user(name, 0));
    assert!(model("b").status.is_complete());
    assert_eq!(
        ["a", "b", "c", "e"].map(|it| model(it).caveats.contains(Caveats::DYNAMIC)),
        [true, true, false, true]
    );
}

#[test]
fn the_goal_at_fault_is_found_with_its_clause() {
    let program = read("a :- b. b. b :- c, nl. c.");
    let no_model = |goal| Reach::of_query(&program, &query(goal)).no_model.map(Reason::from);
    let Some(Reason::Impure(at, _)) = no_model("c, a") else {
        panic!("`nl` is impure");
    };
    assert_eq!(at.clause, Some(PredicateId::user("b", 0).clause(1)));
    assert_eq!(no_model("c"), None);
}

#[test]
fn building_terms_is_told_from_the_clauses() {
    let builds = |text| {
        let program = read(text);
        program.predicates.values().any(|predicate| {
            program.lowered(predicate).summary.effects.contains(Effects::BUILDS_TERMS)
        })
    };
    for text in ["p(s(X)) :- q(X).", "p(X) :- q(f(X)).", "p(X) :- q(Y), X is Y.", "p(G) :- G."] {
        assert!(builds(text), "{text}");
    }
    for text in ["p(f(a)).", r"p(X) :- q(X, Y), X + 1 < Y, X \= f(_).", "p(X) :- X = f(a)."] {
        assert!(!builds(text), "{text}");
    }
}
