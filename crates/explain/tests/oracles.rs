//! E, the theorem prover, reads the completion as TPTP and reasons from it.

use std::{fs, process::Command};

use herbrand_engine::{Budget, ModelCache};
use herbrand_logic::names;

/// Whether E proves `conjecture` from the completion of `program`.
fn proves(program: &str, conjecture: &str) -> bool {
    let program = herbrand_syntax::read_program(program, &names::USER).unwrap();
    let models = ModelCache::new(&program, Budget::default());
    let axioms = herbrand_explain::clark(models.context(), None).tptp();
    let folder = tempfile::tempdir().unwrap();
    let problem = folder.path().join("problem.p");
    fs::write(&problem, format!("{axioms}fof(goal, conjecture, {conjecture}).\n")).unwrap();
    let output = Command::new("eprover")
        .args(["--auto", "--silent", "--processed-clauses-limit=5000"])
        .arg(problem)
        .output()
        .expect("this test needs E: install the package `eprover`");
    let (verdict, errors) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(verdict.contains("SZS status"), "{errors}\n{axioms}");
    assert!(!verdict.contains("ContradictoryAxioms"), "{axioms}");
    verdict.contains("SZS status Theorem")
}

const FAMILY: &str = "
    parent(ann, bob). parent(bob, cy).
    ancestor(X, Y) :- parent(X, Y).
    ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).
    childless(X) :- parent(_, X), \\+ parent(X, _).
";

#[test]
fn a_fact_follows() {
    assert!(proves(FAMILY, "ancestor(ann, cy)"));
    assert!(proves(FAMILY, "childless(cy)"));
}

#[test]
fn the_negation_of_a_finitely_failed_atom_follows() {
    assert!(proves(FAMILY, "~ancestor(cy, ann)"));
    assert!(proves(FAMILY, "~childless(bob)"));
    assert!(proves("even(z). even(s(s(X))) :- even(X).", "~even(s(s(s(z))))"));
    assert!(proves("p :- missing.", "~p"));
}

#[test]
fn a_failure_by_the_occurs_check_follows() {
    assert!(proves("same(X, X). p :- same(X, f(g(X))).", "~p"));
}

#[test]
fn neither_a_false_atom_nor_the_negation_of_a_looping_one_follows() {
    assert!(!proves(FAMILY, "ancestor(cy, ann)"));
    assert!(!proves("p :- p.", "~p"));
}

#[test]
fn constants_are_distinct_however_many_they_are() {
    let facts: String = (0..150).map(|number| format!("q(c{number}).\n")).collect();
    assert!(proves(&format!("p(c1).\n{facts}"), "~p(c2)"));
}

#[test]
fn symbols_that_prolog_tells_apart_stay_apart() {
    let program = r#"
        p(1). p(1, p). q('1'). q("1"). q(p(p)). q(['<b>&$_', 'é\\''', '$true', '', 1.5]).
        r :- p(X), q(X).
        s(_Ä, V_0) :- _Ä < V_0, (q(_) -> true ; forall(p(Y), q(Y))).
    "#;
    assert!(proves(program, "~r"));
}
