//! E, the theorem prover, reads the completion as TPTP and reasons from it. clingo lists the stable
//! models.

#[path = "properties/small_programs.rs"]
#[allow(dead_code, reason = "the property tests use the rest")]
mod small_programs;

use std::{fs, process::Command};

use herbrand_engine::{Budget, ModelCache};
use herbrand_explain::ModelKind;
use herbrand_logic::names;

use crate::small_programs::{Class, SmallProgram, set_of};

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

#[test]
fn the_stable_models_are_clingos_answer_sets() {
    let (mut rng, mut counts) = (fastrand::Rng::with_seed(1), std::collections::BTreeSet::new());
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program.lp");
    for round in 0..150 {
        let program =
            SmallProgram::random(&mut rng, [Class::Normal, Class::Disjunctive][round % 2]);
        fs::write(&file, program.for_clingo()).unwrap();
        let output = Command::new("clingo")
            .args(["0", "--verbose=0", "--warn=none"])
            .arg(&file)
            .output()
            .expect("this test needs clingo: install the package `gringo`");
        let output = String::from_utf8(output.stdout).unwrap();
        let mut lines: Vec<_> = output.lines().collect();
        assert!(lines.pop().is_some_and(|last| last.ends_with("SATISFIABLE")), "{output}");
        let mut expected: Vec<_> =
            lines.iter().map(|line| set_of(line.split_whitespace())).collect();
        expected.sort_unstable();
        assert_eq!(program.models(ModelKind::Stable), expected, "{}", program.text());
        counts.insert(expected.len().min(3));
    }
    assert_eq!(counts.len(), 4, "programs with no, one, two and more stable models");
}
